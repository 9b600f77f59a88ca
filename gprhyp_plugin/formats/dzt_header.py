"""The DZT header. readgssi raises on ordinary ones and uses the first for every channel."""

import functools
import itertools
import math
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gprhyp_plugin.formats.dzt_gain import range_gain
from gprhyp_plugin.formats.evidence import ALIKE, likeness
from gprhyp_plugin.formats.files import MAX_CHANNELS, MAX_SAMPLES, MIN_SAMPLES
from gprhyp_plugin.formats.notes import parse_notes
from gprhyp_plugin.formats.passport import TAG
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import MIN_TRACES

HEADER_BYTES = 1024
WORDS = {8: "<u1", 16: "<u2", 32: "<i4"}
USUAL_SAMPLES = (128, 256, 512, 1024, 2048, 4096, 8192)
EVIDENCE_BYTES = 2**19
PLAIN = 0.7  # a correlation that only the right layout gives
SMALL = 2**28  # unsigned samples of 8 or 16 bits, read as 32, are far larger than this


@dataclass(frozen=True)
class Header:
    data_field: int
    samples: int
    bits: int
    zero_field: int
    scans_per_second: float
    scans_per_meter: float
    meters_per_mark: float
    position: float
    range: float
    modified: int  # a packed date, or 0
    channels: int
    permittivity: float
    antenna: str
    notes: dict[str, float]
    gain: tuple[float, ...] = ()
    text: str = ""

    @classmethod
    def unpack(cls, block: bytes) -> "Header":
        fields = struct.unpack_from("<2xHHHh5f6xI12xHf", block)
        name = block[98:112].split(b"\0")[0].decode("latin-1")
        antenna = "".join(filter(str.isprintable, name)).strip()
        text = block[128:].decode("latin-1")
        values: list[Any] = [*fields, antenna, parse_notes(text)]
        header = cls(*values)
        channels = header.channels or 1  # some writers leave it at 0
        return replace(header, channels=channels, gain=range_gain(block), text=text)

    @property
    def data_start(self) -> int:
        blocks = self.data_field if self.data_field < HEADER_BYTES else self.channels
        # Some writers count one block whatever the number of channels.
        return HEADER_BYTES * max(blocks, self.channels)

    @property
    def scan_bytes(self) -> int:
        return self.channels * self.samples * self.bits // 8


def read_headers(path: Path, warnings: list[Notice]) -> list[Header]:
    """One header for each channel, checked against each other and against the file's size."""

    def refuse(cause: str) -> InputError:
        return InputError(f"{path}: not a DZT file, or a damaged one: {cause}")

    size = path.stat().st_size
    if size < HEADER_BYTES:
        raise refuse(f"its {size} bytes are fewer than a header's {HEADER_BYTES}")
    with path.open("rb") as file:
        first = Header.unpack(file.read(HEADER_BYTES))
        if first.bits not in (8, 16, 32):
            raise refuse(f"the header gives {first.bits} bits a sample, not 8, 16 or 32")
        if not MIN_SAMPLES <= first.samples <= MAX_SAMPLES:
            raise refuse(f"the header gives {first.samples} samples, not 8 to {MAX_SAMPLES}")
        if not 1 <= first.channels <= MAX_CHANNELS:
            raise refuse(f"the header gives {first.channels} channels, not 1 to {MAX_CHANNELS}")
        if size < first.data_start + first.scan_bytes:
            raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
        first = _with_all_channels(file, first, warnings)
        others = [Header.unpack(file.read(HEADER_BYTES)) for _ in range(first.channels - 1)]
    for number, header in enumerate(others, 2):
        if header.samples and (header.samples, header.bits) != (first.samples, first.bits):
            raise refuse(f"channels 1 and {number} disagree on the size of a trace")
    headers = [first] + [header if header.samples else first for header in others]
    for header in headers:
        if not (math.isfinite(header.range) and 1e-2 <= header.range <= 1e6):
            raise refuse(f"the header gives a time range of {header.range:g} ns")
    # Processed samples need not look like a recording's.
    samples, bits = (first.samples, first.bits) if TAG in first.text else _borne_out(path, first)
    if (samples, bits) != (first.samples, first.bits):
        warnings.append(
            Notice(
                "sample_layout_corrected",
                stated_samples=first.samples,
                stated_bits=first.bits,
                samples=samples,
                bits=bits,
            )
        )
    return [replace(header, samples=samples, bits=bits) for header in headers]


def _with_all_channels(file: BinaryIO, first: Header, warnings: list[Notice]) -> Header:
    """Each channel has a header block, which starts like the first one."""
    file.seek(0)
    starts = [file.read(HEADER_BYTES)[:8] for _ in range(MAX_CHANNELS)]
    file.seek(HEADER_BYTES)
    count = len(list(itertools.takewhile(starts[0].__eq__, starts)))
    if count <= first.channels or 1 < first.data_field < HEADER_BYTES:  # or the rest is padding
        return first
    warnings.append(Notice("channel_count_corrected", stated=first.channels, channels=count))
    return replace(first, channels=count)


def _borne_out(path: Path, header: Header) -> tuple[int, int]:
    """The samples in a trace and their bits. Others than the header's need plain evidence."""
    content = np.fromfile(path, "u1", EVIDENCE_BYTES, offset=header.data_start)

    @functools.cache
    def words(bits: int) -> np.ndarray:
        values = content[: content.size // 4 * 4].view(WORDS[bits]).astype(float)
        # The two words that start a trace are no signal, and may dwarf it. A prime stride
        # meets every sample of a trace alike.
        return np.clip(values, *np.percentile(values[::13], [2, 98]))

    def alike(values: np.ndarray, size: int, lag: int = 1) -> float:
        rows = values[: values.size // size * size].reshape(-1, size)
        enough = len(rows) >= MIN_TRACES * lag
        return likeness(rows[::lag] - rows[::lag].mean(axis=1, keepdims=True)) if enough else 0.0

    def smoothness(values: np.ndarray) -> float:
        return likeness(np.array([values[1:], values[:-1]]))

    # The halves of small negative words are alike, and would pass for smooth samples.
    sure = header.bits == 32 and np.abs(words(32)).max() < SMALL
    smooth = {bits: smoothness(words(bits)) for bits in ([32] if sure else WORDS)}
    bits = max(smooth, key=smooth.__getitem__)
    bits = (
        bits if smooth[bits] > PLAIN and smooth[header.bits] < smooth[bits] - ALIKE else header.bits
    )
    values = words(bits)
    stated = alike(values, header.samples, header.channels)
    fitting = []
    for samples in USUAL_SAMPLES:
        own = alike(values, samples, header.channels)
        parts = samples < header.samples and header.samples % samples == 0 and own > stated - 0.05
        # The first halves of two like channels are alike too, but not like the second halves.
        parts = parts and alike(values, samples) > PLAIN
        if own > PLAIN and (stated < ALIKE or parts):
            fitting.append(samples)
    for samples in fitting:  # the first at which the second channel repeats as well
        if alike(values[samples:], samples, header.channels) > PLAIN:
            return samples, bits
    if fitting:
        return fitting[0], bits
    return header.samples, bits if stated > PLAIN else header.bits


def plain_header(samples: int, bits: int) -> bytearray:
    """A one-channel header that readgssi can read too."""
    block = bytearray(HEADER_BYTES)
    struct.pack_into("<4H", block, 0, 0x00FF, HEADER_BYTES, samples, bits)
    struct.pack_into("<2f", block, 10, 1.0, 1.0)
    struct.pack_into("<f", block, 26, 1.0)
    struct.pack_into("<Hf", block, 52, 1, 1.0)
    struct.pack_into("<f", block, 62, 1.0)
    return block
