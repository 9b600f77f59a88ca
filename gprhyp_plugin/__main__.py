from gprhyp_plugin.cli.app import main

if __name__ == "__main__":
    main()
