"""Where a SEG-Y file's traces lie. Radar programs fill its header so freely that segyio refuses
many of their files, so each possible layout is tried against the file itself."""

import itertools
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES, check_size
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import FloatArray

TEXT, HEADER, TRACE_HEADER = 3200, 3600, 240  # bytes
IBM = 1
WORDS = {IBM: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8"}
WORDS |= {10: "u4", 11: "u2", 12: "u8", 16: "u1"}
MOST_EXTENSIONS = 8  # of the text, that are looked for without being stated
UNNORMALIZED = 0.01  # of the words: IBM floats have next to none, and IEEE floats one in sixteen


@dataclass(frozen=True, eq=False)
class Records:
    """`headers` is (traces, 240) bytes, and `data` (traces, samples)."""

    head: bytes
    order: str
    headers: np.ndarray
    data: FloatArray

    def stated(self, kind: str, byte: int) -> float:
        """From the file's header. Bytes count from 1, as in the standard."""
        return struct.unpack_from(self.order + kind, self.head, byte - 1)[0]

    def column(self, kind: str, byte: int) -> FloatArray:
        """From every trace's header."""
        word = np.dtype(self.order + kind)
        part = np.ascontiguousarray(self.headers[:, byte - 1 : byte - 1 + word.itemsize])
        with np.errstate(invalid="ignore"):
            return part.view(word).ravel().astype(float)

    @property
    def text(self) -> str:
        decoded = (
            self.head[:TEXT].decode(code, "replace").upper() for code in ("latin-1", "cp037")
        )
        return max(decoded, key=lambda text: text.count(" "))


def read_records(path: Path, warnings: list[str]) -> Records:
    with path.open("rb") as file:
        head = file.read(HEADER).ljust(HEADER, b"\0")
    codes = {order: struct.unpack_from(f"{order}H", head, 3224)[0] for order in "><"}
    order = next((order for order, code in codes.items() if code in WORDS), None)
    if order is None:
        raise InputError(f"{path}: not a SEG-Y file, or one with an unknown sample format")
    if path.stat().st_size <= HEADER + TRACE_HEADER:
        raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
    content, word = np.memmap(path, "u1", "r"), np.dtype(order + WORDS[codes[order]])
    (stated,) = struct.unpack_from(f"{order}H", head, 3220)
    fits = list(_layouts(content, order, word.itemsize))
    if not fits:
        raise InputError(
            f"{path}: its size is no whole number of traces of {stated} samples, so it is cut off "
            "or its header is wrong; export or copy it again"
        )
    (_, whole), rows, samples = max(fits, key=lambda fit: fit[0])
    check_size(path, len(rows) * samples)
    if not whole:
        warnings.append(f"the file is cut off: it holds {len(rows)} whole traces")
    if stated not in (0, samples):
        warnings.append(f"the header gives {stated} samples, but its traces hold {samples}")
    words = np.array(rows[:, -samples * word.itemsize :]).view(word)
    data = _values(words, codes[order], warnings)
    return Records(head, order, np.array(rows[:, :TRACE_HEADER]), data)


def _layouts(
    content: np.ndarray, order: str, width: int
) -> Iterator[tuple[tuple[bool, bool], np.ndarray, int]]:
    """Whether its trace headers agree and it ends on a trace; its rows of bytes; its samples."""

    def number(kind: str, at: int) -> int:
        inside = at + struct.calcsize(kind) <= content.size
        return int(struct.unpack_from(order + kind, content.data, at)[0]) if inside else 0

    texts = dict.fromkeys([max(number("h", 3504), 0), *range(MOST_EXTENSIONS)])
    extras = dict.fromkeys([0, number("I", 3506), number("H", 3506)])
    trailers = dict.fromkeys([0, max(number("i", 3528), 0)])
    for text, extra, trailer in itertools.product(texts, extras, trailers):
        start, end = HEADER + TEXT * text, content.size - TEXT * trailer
        own = number("H", start + 114)
        for samples in dict.fromkeys([number("H", 3220), own, number("I", 3268)]):
            length = TRACE_HEADER * (1 + extra) + samples * width
            count, rest = divmod(end - start, length)
            if not MIN_SAMPLES <= samples <= MAX_SAMPLES or count < 1:
                continue
            rows = content[start : start + count * length].reshape(count, length)
            # Each trace's header repeats the number of samples and their interval, if anything.
            fields = rows[:: count // 50 + 1, 114:118]
            alike = bool((fields == fields[0]).all())
            agree = alike and own == samples and count > 1
            as_stated = samples == number("H", 3220) and text == next(iter(texts))
            if agree or (not rest and (as_stated or (alike and not text))):
                yield (agree, not rest), rows, samples


def _values(words: np.ndarray, code: int, warnings: list[str]) -> FloatArray:
    if code == IBM:
        some = words[:: len(words) // 200 + 1]
        some = some[some & 0x7FFFFFFF != 0]
        if not some.size or np.mean(some & 0x00F00000 == 0) < UNNORMALIZED:
            from segyio.tools import native

            return native(words.astype(">u4").view(np.float32), format=IBM)
        warnings.append("its samples are called IBM floats, but are IEEE ones, and are read so")
        words = words.view(words.dtype.str.replace("u", "f"))
    with np.errstate(over="ignore", invalid="ignore"):
        if words.dtype.kind == "u":
            return (words - 2.0 ** (8 * words.itemsize - 1)).astype(np.float32)
        return words.astype(np.float32)
