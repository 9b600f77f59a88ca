"""Text files as people and instruments write them."""

import codecs
from pathlib import Path

from gprhyp_plugin.formats.files import sidecar
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

MAX_BYTES = 2**28


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, or else a Windows code page."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: too large to be a text file of this kind")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    head = content[:400]
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head[1::2].count(0) > len(head) / 3:
        encoding = "utf-16-le"
    elif head[::2].count(0) > len(head) / 3:
        encoding = "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")


def sidecar_lines(path: Path, suffix: str, warnings: list[Notice]) -> tuple[str, list[str]] | None:
    """The name and the lines of a file that a line can do without."""
    found = sidecar(path, suffix)
    try:
        return (found.name, read_text(found).replace("\0", "").split("\n")) if found else None
    except InputError:
        warnings.append(Notice("sidecar_unreadable", suffix=suffix))
        return None
