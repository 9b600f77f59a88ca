"""The typer application, and how a command's errors become an exit status."""

import os
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from gprhyp_plugin._version import __version__
from gprhyp_plugin.cli.console import complain
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.runtime.interrupts import INTERRUPTED


def program(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Find pipes and rebar in ground-penetrating radar data. Start with `gprhyp demo`.

    Lengths are in meters, or carry a unit (40mm, 2in). Times are in nanoseconds.
    """
    if version or context.invoked_subcommand is None:
        print(f"gprhyp {__version__}" if version else context.get_help())
        raise typer.Exit()


def application(names: Iterable[str]) -> typer.Typer:
    commands = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    commands.callback(invoke_without_command=True)(program)
    for name in names:
        commands.command()(getattr(import_module(f"{__package__}.{name}"), name))
    return commands


def invoke(commands: typer.Typer, arguments: list[str]) -> int:
    try:
        return commands(arguments, prog_name="gprhyp", standalone_mode=False) or 0
    except InputError as error:
        complain(str(error))
        return 2 if isinstance(error, SettingError) else 1
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        return 1
    except Exception as error:
        if hasattr(error, "format_message"):  # typer's usage errors, whose class moves about
            complain(f"{error.format_message()} (see --help)")
            return 2
        if os.environ.get("GPRHYP_TRACEBACK"):
            raise
        complain(unexpected(error))
        return 1
