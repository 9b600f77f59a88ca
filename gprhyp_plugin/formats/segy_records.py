"""Where a SEG-Y file's traces lie. Radar programs fill its header so freely that segyio refuses
many of their files, so each possible layout is tried against the file itself."""

import itertools
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES, check_size
from gprhyp_plugin.formats.segy_samples import WORDS, decode
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray

TEXT, HEADER, TRACE_HEADER = 3200, 3600, 240  # bytes
WITH_GAIN = 4  # an obsolete sample format
IN_PAIRS = bytes([2, 1, 4, 3])  # revision 2's mark of a big-endian file with each byte pair swapped
MOST_EXTENSIONS = 8  # of the text, that are looked for without being stated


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
        return max(decoded, key=lambda text: len(re.findall("[ A-Z0-9]", text)))


def read_records(path: Path, warnings: list[Notice]) -> Records:
    with path.open("rb") as file:
        head = file.read(HEADER).ljust(HEADER, b"\0")
    codes = {order: struct.unpack_from(f"{order}H", head, 3224)[0] for order in "><"}
    order = next((order for order, code in codes.items() if code in WORDS), None)
    if WITH_GAIN in codes.values():
        raise InputError(
            f"{path}: its samples are fixed point with gain (format 4), which is obsolete; export "
            "it again with floats or integers"
        )
    if order is None:
        raise InputError(f"{path}: not a SEG-Y file, or one with an unknown sample format")
    if path.stat().st_size <= HEADER + TRACE_HEADER:
        raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
    content, word = np.asarray(np.memmap(path, "u1", "r")), WORDS[codes[order]]
    if head[3296:3300] == IN_PAIRS:
        if word.size % 2:
            raise InputError(
                f"{path}: its bytes are swapped in pairs, which leaves samples of {word.size} "
                "bytes in doubt; export it again as big-endian"
            )
        content = content[: content.size // 2 * 2].view("u2").byteswap().view("u1")
        head, order = head[:TEXT] + content[TEXT:HEADER].tobytes(), ">"
    (stated,) = struct.unpack_from(f"{order}H", head, 3220)
    fits = list(_layouts(content, order, word.size))
    if not fits:
        raise InputError(
            f"{path}: its size is no whole number of traces of {stated} samples, so it is cut off "
            "or its header is wrong; export or copy it again"
        )
    (_, whole), rows, samples = max(fits, key=lambda fit: fit[0])
    check_size(path, len(rows) * samples)
    if not whole:
        warnings.append(Notice("file_cut_off", traces=len(rows)))
    if stated not in (0, samples):
        warnings.append(Notice("sample_count_corrected", stated=stated, samples=samples))
    data = decode(rows[:, -samples * word.size :], word, order, warnings)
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
