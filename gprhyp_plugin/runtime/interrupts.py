"""Ctrl-C in a program that owns its process, and in the processes that it starts.

It is loaded before anything else can catch a Ctrl-C, so it imports next to nothing.
"""

import contextlib
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from types import FrameType

INTERRUPTED = 130  # the exit status, as shells report it
PATIENCE = 2.0  # s for cleaning up. Launchers such as `timeout` deliver one signal twice
SIGNALS = (signal.SIGINT, signal.SIGTERM)


class _Handler:
    """Raises KeyboardInterrupt once, at a place where it will be taken for one."""

    def __init__(self) -> None:
        self.since: float | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.since is not None:
            if time.monotonic() - self.since > PATIENCE:
                os._exit(INTERRUPTED)
        elif _shielding():
            signal.raise_signal(signal.SIGINT)  # it now waits for this thread's shield to end
        else:
            self.since = time.monotonic()
            # Compiled modules turn an interrupt into an ImportError, which others then catch.
            if importer := _importer(frame):
                _interrupt_on_return_to(importer)
            else:
                raise KeyboardInterrupt

    def unraisable(self, event: "sys.UnraisableHookArgs") -> None:
        """In a finalizer, Python would print the KeyboardInterrupt and go on."""
        if event.exc_type is KeyboardInterrupt:
            frame = sys._getframe(1)  # noqa: SLF001
            _interrupt_on_return_to(_importer(frame) or frame)
        elif self.since is None:  # after an interrupt, a half-made object may well fail
            sys.__unraisablehook__(event)


def _importer(frame: FrameType | None) -> FrameType | None:
    """The frame that began the imports that are under way, if any are."""
    found = None
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            found = frame.f_back
        frame = frame.f_back
    return found


def _interrupt_on_return_to(frame: FrameType | None) -> None:
    """As a debugger stops there. Python ends the tracing when it raises."""

    def interrupt(*_: object) -> None:
        raise KeyboardInterrupt

    while frame:  # its callers too, since Python traces no hook
        frame.f_trace = interrupt
        frame = frame.f_back
    sys.settrace(lambda *_: None)


def _shielding() -> bool:
    """Another thread can receive a signal that this one has blocked."""
    return sys.platform != "win32" and signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, ())


def interruptible(program: Callable[[], int]) -> int:
    """Run a whole program, which Ctrl-C or a polite kill ends without a traceback.

    Parameters
    ----------
    program : callable
        Returns an exit status. Signals are ignored after it, so the caller must then exit.

    Returns
    -------
    int
        That status, or INTERRUPTED.
    """
    handler = _Handler()
    try:
        try:
            sys.unraisablehook = handler.unraisable
            for number in SIGNALS:
                # A shell has its background jobs ignore Ctrl-C.
                if signal.getsignal(number) != signal.SIG_IGN:
                    signal.signal(number, handler)
            status = program()
        finally:
            for number in SIGNALS:
                signal.signal(number, signal.SIG_IGN)
    except BaseException as error:
        if handler.since is None and not isinstance(error, KeyboardInterrupt):
            raise
        return INTERRUPTED
    # A library may have turned the interrupt into an error of its own.
    return INTERRUPTED if status and handler.since is not None else status


@contextlib.contextmanager
def shielded() -> Iterator[None]:
    """Processes that this thread starts here are deaf to Ctrl-C from their first instruction."""
    if sys.platform != "win32":
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
    elif isinstance(signal.getsignal(signal.SIGINT), _Handler):
        import ctypes

        # This is inherited too, but it holds for the whole process. So a caller's is left alone.
        ignore = ctypes.windll.kernel32.SetConsoleCtrlHandler
        ignore(None, True)
        try:
            yield
        finally:
            ignore(None, False)
    else:
        yield
