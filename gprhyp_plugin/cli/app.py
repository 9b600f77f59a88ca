"""The `gprhyp` program. Commands import what they need only when they run."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Iterable
from typing import Annotated

import typer

from gprhyp_plugin._version import __version__
from gprhyp_plugin.cli import (
    analyze,
    antenna,
    crosscheck,
    demo,
    fit,
    generate,
    grid,
    info,
    reproduce,
    simulate,
    update,
    view,
)
from gprhyp_plugin.cli.console import complain
from gprhyp_plugin.model.errors import InputError, SettingError, unexpected
from gprhyp_plugin.runtime.heap import keep_freed_memory

MODULES = (
    demo,
    analyze,
    info,
    fit,
    grid,
    update,
    view,
    generate,
    simulate,
    antenna,
    crosscheck,
    reproduce,
)
COMMANDS = {module.__name__.rpartition(".")[2]: module for module in MODULES}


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
        commands.command()(getattr(COMMANDS[name], name))
    return commands


app = application(COMMANDS)


def run(arguments: list[str]) -> int:
    """The exit status: 0 done, 1 some input failed, 2 wrong usage."""
    # typer builds the options of every command that it has before it runs one.
    chosen = application(arguments[:1]) if COMMANDS.keys() & arguments[:1] else app
    try:
        return chosen(arguments, prog_name="gprhyp", standalone_mode=False) or 0
    except InputError as error:
        complain(str(error))
        return 2 if isinstance(error, SettingError) else 1
    except (KeyboardInterrupt, typer.Abort):
        return 130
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


def main() -> None:
    # The matrices are small, and idle BLAS threads slow a busy machine many times over.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Imports make millions of lasting objects, which the collector would scan again and again.
    gc.set_threshold(500_000, 20, 20)
    keep_freed_memory()
    # joblib replaces a worker that has grown by 300 MB. No work is lost by that.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # So that a polite kill also stops the gprMax processes and workers that were started.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status = run(sys.argv[1:])
    if status == 130:
        complain("interrupted; the same command goes on from what is finished")
    gc.freeze()  # and once more on the way out
    sys.exit(status)
