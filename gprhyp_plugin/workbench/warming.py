"""Opens lines before they are wanted, so that the section can follow the cursor."""

import contextlib
import threading
import time
from collections.abc import Iterator

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.workbench.session import Session

QUIET = 0.15  # s without a request, after which the next line is opened


class Warming:
    """It gives way to the page's requests, with which it shares the interpreter."""

    def __init__(self, session: Session) -> None:
        self._session, self._requests, self._last = session, set[object](), 0.0
        self._stopped, self._thread = threading.Event(), threading.Thread()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self._requests.add(request := object())
        try:
            yield
        finally:
            self._last = time.monotonic()
            self._requests.discard(request)

    def start(self) -> None:
        if not self._thread.is_alive():
            self._thread = threading.Thread(target=self._run, daemon=True)
            self._thread.start()

    def stop(self) -> None:
        """A thread that is still computing when the interpreter ends can crash it."""
        self._stopped.set()
        if self._thread.is_alive():
            self._thread.join()

    def _run(self) -> None:
        for number in range(1, len(self._session.editor.jobs) + 1):
            while self._requests or time.monotonic() < self._last + QUIET:
                if self._stopped.wait(QUIET / 3):
                    return
            editor = self._session.editor
            if self._stopped.is_set() or not editor.has_room:
                return
            if number not in editor.open_lines:
                with contextlib.suppress(InputError, OSError):  # it is said when the line is shown
                    editor.line(number)
