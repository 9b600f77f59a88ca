"""readgssi's decoder, without the libraries that only its GPS reader needs.

Importing pandas and geopy takes nearly as long as analyzing a slab. gprhyp keeps all sidecars
from readgssi, so the decoder gets no further with them than making an empty table.
"""

import builtins
import functools
import importlib.util
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

DECODER = "readgssi.dzt"
KNOWN_VERSION = "0.0.22"  # of any other, the module is imported as it is
UNUSED = {"pandas": SimpleNamespace(DataFrame=list), "readgssi.gps": SimpleNamespace(readdzg=None)}


def decoder() -> Callable[..., Any]:
    """readgssi's `readdzt`."""
    import readgssi

    if DECODER in sys.modules or readgssi.__version__ != KNOWN_VERSION:
        return importlib.import_module(DECODER).readdzt
    return _lean_decoder()


@functools.cache
def _lean_decoder() -> Callable[..., Any]:
    """From a private copy of the module, so that a program's own readgssi stays whole."""

    def lean_import(name: str, *rest: Any) -> Any:
        return UNUSED.get(name) or builtins.__import__(name, *rest)

    spec = importlib.util.find_spec(DECODER)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": lean_import}
    spec.loader.exec_module(module)
    return module.readdzt
