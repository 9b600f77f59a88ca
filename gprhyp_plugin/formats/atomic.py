"""Files that are either whole or absent."""

import contextlib
import hashlib
import os
import secrets
from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath

Tell = Callable[[str], None]  # says one line to the user


@contextlib.contextmanager
def replacing(path: Path, durable: bool = False) -> Iterator[Path]:
    """A scratch path that takes the place of `path` once the block has ended without an error.

    A `durable` file is on the disk before that, so that a power cut cannot leave it empty.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name[-50:]}.{secrets.token_hex(4)}.part")
    try:
        yield scratch
        if durable:
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def encoded(text: str) -> bytes:
    return text.encode(errors="replace")  # file names can hold bytes that are not text


def write_bytes(path: Path, content: bytes, durable: bool = False) -> None:
    with replacing(path, durable) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, encoded(text))


def holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def stays_inside(name: str) -> bool:
    """Whether a path that was read from a file stays in the folder from which it counts."""
    path = PureWindowsPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts
