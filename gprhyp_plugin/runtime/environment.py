"""A variable for a library that reads it as it starts."""

import contextlib
import os
import threading
from collections.abc import Iterator

_LOCK = threading.RLock()  # or else a second thread would put back the first one's value


@contextlib.contextmanager
def variable(name: str, value: str) -> Iterator[None]:
    """Set the environment variable `name` to `value`, and then put back what was there."""
    with _LOCK:
        before = os.environ.get(name)
        os.environ[name] = value
        try:
            yield
        finally:
            if before is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = before
