"""gprhyp's own values in a file: numbers, bytes, arrays, lists, dataclasses and named tuples.

A pickle would run code when a folder from someone else is opened. Reading this calls none.
"""

import dataclasses
import hashlib
import json
import sys
from pathlib import Path
from typing import IO, Any

import numpy as np

from gprhyp_plugin.formats.atomic import file_digest
from gprhyp_plugin.model.notices import Notice

PACKAGE = __name__.partition(".")[0]
PACKED = 2**16  # bytes, up to which an array shares one block with the others
PLAIN = (type(None), bool, int, float, str)


def _fields(kind: type) -> tuple[str, ...]:
    if kind.__module__.partition(".")[0] == PACKAGE:
        if dataclasses.is_dataclass(kind):
            return tuple(field.name for field in dataclasses.fields(kind))
        if issubclass(kind, tuple):
            return kind._fields  # type: ignore[attr-defined]
    raise TypeError(f"a {kind.__name__} cannot be stored")


def _tree(value: Any, leaves: list[Any]) -> Any:
    """As JSON. Arrays, numpy's numbers and paths go to `leaves`, and are named by their places."""
    kind = type(value)
    if kind in PLAIN:
        return value
    if isinstance(value, np.ndarray | np.generic | Path):
        leaves.append(value)
        return ["leaf", len(leaves) - 1]
    if kind is bytes:
        return ["bytes", _tree(np.frombuffer(value, np.uint8), leaves)]
    if kind is Notice:
        return ["notice", value.to_dict()]
    if kind is complex:
        return ["complex", value.real, value.imag]
    if kind in (list, tuple, dict):
        parts = value.items() if kind is dict else value
        return [kind.__name__, *(_tree(one, leaves) for one in parts)]
    parts = (getattr(value, name) for name in _fields(kind))
    return [f"{kind.__module__}:{kind.__name__}", *(_tree(one, leaves) for one in parts)]


def _value(tree: Any, leaves: list[Any]) -> Any:
    if not isinstance(tree, list):
        return tree
    tag, parts = tree[0], [_value(one, leaves) for one in tree[1:]]
    if tag == "leaf":
        return leaves[parts[0]]
    if tag == "bytes":
        return parts[0].tobytes()
    if tag == "notice":
        return Notice.from_dict(parts[0])
    if tag == "complex":
        return complex(*parts)
    if tag in ("list", "tuple", "dict"):
        return {"list": list, "tuple": tuple, "dict": dict}[tag](parts)
    module, name = tag.split(":")
    kind = vars(sys.modules[module])[name]
    named = dict(zip(_fields(kind), parts, strict=True))
    if issubclass(kind, tuple):
        return tuple.__new__(kind, parts)
    value = object.__new__(kind)
    for field, part in named.items():
        object.__setattr__(value, field, part)
    return value


def digest_and_leaves(value: Any) -> tuple[str, list[Any]]:
    """A digest of all that a value holds, with the content of any file that it names."""
    leaves = list[Any]()
    digest = hashlib.sha256(json.dumps(_tree(value, leaves)).encode())
    for leaf in leaves:
        if isinstance(leaf, Path):
            digest.update(file_digest(leaf).encode())
        else:
            digest.update(f"{leaf.dtype.str}{leaf.shape}".encode())
            digest.update(np.ascontiguousarray(leaf).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()[:32], leaves


def write_value(file: IO[bytes], value: Any, known: list[Any]) -> None:
    """Any of the `known` leaves is only referred to."""
    leaves, block, large = list[Any](), bytearray(), dict[str, Any]()
    tree, places, notes = _tree(value, leaves), {id(k): n for n, k in enumerate(known)}, list[Any]()
    for leaf in leaves:
        if id(leaf) in places:
            notes.append(places[id(leaf)])
        elif isinstance(leaf, Path):
            notes.append({"path": str(leaf)})
        elif leaf.nbytes > PACKED:
            notes.append(name := f"array{len(large)}")
            large[name] = leaf
        else:
            block += bytes(-len(block) % 16)
            shape = None if isinstance(leaf, np.generic) else leaf.shape
            notes.append([leaf.dtype.str, shape, leaf.size, len(block)])
            block += leaf.tobytes()
    text = np.frombuffer(json.dumps([tree, notes]).encode(), np.uint8)
    np.savez(file, text=text, block=np.frombuffer(block, np.uint8), **large)


def read_value(file: IO[bytes], known: list[Any]) -> Any:
    with np.load(file) as stored:
        (tree, notes), block = json.loads(stored["text"].tobytes()), stored["block"]

        def leaf(note: Any) -> Any:
            if isinstance(note, dict):
                return Path(note["path"])
            if not isinstance(note, list):
                return known[note] if isinstance(note, int) else stored[note]
            dtype, shape, size, start = note
            flat = np.frombuffer(block, dtype, size, start)
            return flat[0] if shape is None else flat.reshape(shape)

        return _value(tree, list(map(leaf, notes)))
