"""From the bytes of a SEG-Y file's traces to numbers."""

from typing import NamedTuple

import numpy as np

from gprhyp_plugin.formats.evidence import ENOUGH_TRACES
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.units import FloatArray


class Word(NamedTuple):
    """A sample's `kind` is NumPy's letter for it, or "x" for IBM's hexadecimal floats."""

    kind: str
    size: int


# By the header's format code.
WORDS = {1: Word("x", 4), 5: Word("f", 4), 6: Word("f", 8)}
WORDS |= {code: Word("i", size) for code, size in {8: 1, 3: 2, 7: 3, 2: 4, 9: 8}.items()}
WORDS |= {code: Word("u", size) for code, size in {16: 1, 11: 2, 15: 3, 10: 4, 12: 8}.items()}
FLOATS = {"x": "IBM", "f": "IEEE"}
# Shares of the words whose fraction, read as IBM's, starts with a zero digit. IBM floats have next
# to none, or very many if their writer does not normalize them. IEEE floats have one in twelve.
FEW, MANY = 0.01, 0.3
TELLING = 200  # different values, among which such a share is no chance
NOISE, SMOOTHER = 0.5, 4  # the roughness of misread bytes, and by what factor the truth is less
LARGEST = 1e20  # misread floats exceed it, and no recording does
BLOCK = 1024  # traces that are decoded at a time, which bounds the memory


def decode(raw: np.ndarray, word: Word, order: str, warnings: list[Notice]) -> FloatArray:
    """(traces, samples) from (traces, bytes), as the header says unless the samples disprove it."""
    some = raw[:: len(raw) // ENOUGH_TRACES + 1]
    word, order = _borne_out(some, word, order, warnings)
    if word.kind in FLOATS and word.size == 4:
        kind = _float_kind(np.ascontiguousarray(some).view(f"{order}u4"), word.kind)
        if kind != word.kind:
            warnings.append(
                Notice("float_kind_corrected", stated=FLOATS[word.kind], used=FLOATS[kind])
            )
        word = Word(kind, 4)
    data = np.empty((len(raw), raw.shape[1] // word.size), np.float32)
    for start in range(0, len(raw), BLOCK):
        data[start : start + BLOCK] = _values(raw[start : start + BLOCK], word, order)
    return data


def _values(raw: np.ndarray, word: Word, order: str) -> FloatArray:
    raw = np.ascontiguousarray(raw)
    with np.errstate(over="ignore", invalid="ignore"):
        if word.kind == "x":
            bits = raw.view(f"{order}u4").astype(np.int64)
            size = np.ldexp((bits & 0xFFFFFF).astype(float), 4 * ((bits >> 24 & 0x7F) - 64) - 24)
            return np.where(bits >> 31, -size, size).astype(np.float32)
        if word.size == 3:
            digits = raw.reshape(len(raw), -1, 3)[..., :: 1 if order == "<" else -1]
            values = digits @ np.array([1, 2**8, 2**16])
            values -= (values >> 23 << 24) * (word.kind == "i")
        else:
            values = raw.view(f"{order}{word.kind}{word.size}")
        if word.kind == "u":
            values = values - 2.0 ** (8 * word.size - 1)
        return values.astype(np.float32)


def _borne_out(raw: np.ndarray, word: Word, order: str, warnings: list[Notice]) -> tuple[Word, str]:
    """Some writers swap the bytes of their headers alone, or mistake the sign. The stated reading
    gives way only if it is noise where another is a smooth signal."""
    stated = _roughness(_values(raw, word, order))
    if stated < NOISE:
        return word, order
    others = {"have the other byte order": (word, "<" if order == ">" else ">")}
    if word.kind not in FLOATS:
        kind, name = ("u", "unsigned") if word.kind == "i" else ("i", "signed")
        others[f"are {name}"] = Word(kind, word.size), order
    for cause, reading in others.items():
        values = _values(raw, *reading)
        if (np.abs(values) < LARGEST).all() and SMOOTHER * _roughness(values) < min(stated, 1):
            warnings.append(Notice("sample_type_corrected", cause=cause))
            return reading
    return word, order


def _roughness(traces: FloatArray) -> float:
    """1 for white noise, and near 0 for a well sampled signal."""
    values = np.nan_to_num(traces, posinf=0, neginf=0).astype(float)
    values[np.abs(values) < np.finfo(np.float32).tiny] = 0  # as swapped whole numbers come out
    power = 2 * float(values.var(axis=1).mean())
    return float(np.mean(np.diff(values) ** 2)) / power if power else 1.0


def _float_kind(bits: np.ndarray, stated: str) -> str:
    """Either kind read as the other still looks like a signal, so the bits must tell."""
    bits = np.unique(bits[bits & 0xFFFFFF != 0])
    if not bits.size:
        return stated
    exponents, leading_zero = bits >> 24 & 0x7F, bits & 0xF00000 == 0
    if stated == "f":
        # Between the least and the greatest exponent, IEEE floats take on every leading digit.
        inner = (exponents > exponents.min()) & (exponents < exponents.max())
        return "x" if inner.sum() >= TELLING and not leading_zero.any() else stated
    unnormalized = bits.size >= TELLING and (leading_zero.mean() > MANY or not np.ptp(exponents))
    return "x" if leading_zero.mean() < FEW or (unnormalized and np.ptp(bits >> 31)) else "f"
