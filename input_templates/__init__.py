"""gprMax input files, as Jinja templates."""
