"""The `gprhyp` program. It takes charge of Ctrl-C before it loads anything else."""

import gc
import os
import sys
import warnings

from gprhyp_plugin.runtime.interrupts import INTERRUPTED, interruptible

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Each is a module of this package, with a function of the same name.
MODULES = (
    "demo",
    "analyze",
    "info",
    "process",
    "fit",
    "grid",
    "update",
    "view",
    "holes",
    "generate",
    "simulate",
    "antenna",
    "crosscheck",
    "reproduce",
)


def __getattr__(name: str) -> object:
    """`app` is the typer application with every command."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from gprhyp_plugin.cli.commands import application

    return application(MODULES)


def run(arguments: list[str]) -> int:
    """The exit status: 0 done, 1 some input failed, 2 wrong usage, 130 interrupted."""
    from gprhyp_plugin.cli.commands import application, invoke

    # typer builds the options of every command that it has before it runs one.
    chosen = [name for name in arguments[:1] if name in MODULES]
    return invoke(application(chosen or MODULES), arguments)


def _showing_notices(usual: "Callable[..., None]") -> "Callable[..., None]":
    """A broken plug-in is reported as gprhyp's other warnings are."""

    def show(message: object, category: type, *more: object) -> None:
        if category.__name__ != "PluginWarning":
            return usual(message, category, *more)
        from gprhyp_plugin.cli.console import warn

        return warn(str(message))

    return show


def _as_a_process() -> int:
    """What is set here holds for the whole process, so no other module may set it."""
    # The matrices are small, and idle BLAS threads slow a busy machine many times over.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Imports make millions of lasting objects, which the collector would scan again and again.
    gc.set_threshold(500_000, 20, 20)
    # joblib replaces a worker that has grown by 300 MB. No work is lost by that.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs")
    # Its helper process cleans up after a kill, and need not say so.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    warnings.showwarning = _showing_notices(warnings.showwarning)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    return run(sys.argv[1:])


def main() -> None:
    status = interruptible(_as_a_process)
    if status == INTERRUPTED:
        from gprhyp_plugin.cli.console import complain

        complain("interrupted; the same command goes on from what is finished")
    gc.freeze()  # spares the collector a last scan of everything
    sys.exit(status)
