"""Symmetric Toeplitz matrices, given by their first column, applied to many rows by FFT."""

import itertools
from functools import partial

import numpy as np

from gprhyp_plugin.model.units import ComplexArray

RESIDUAL = 1e-6  # about what the rows' single precision can hold
MOST_STEPS = 100  # of conjugate gradients, which usually take ten to twenty

# With its default scaling, numpy takes nine times as long in single precision.
fft, ifft = partial(np.fft.fft, norm="ortho"), partial(np.fft.ifft, norm="ortho")


def fast_length(least: int, bits: int = 8) -> int:
    """One a little longer with no prime factor above 11, so that its FFT is fast. Only its
    leading `bits` are searched, and the rest are zero."""
    twos = max(least.bit_length() - bits, 0)
    sizes = itertools.count(-(-least >> twos))
    return next(size for size in sizes if (2 * 3 * 5 * 7 * 11) ** 8 % size == 0) << twos


def times_toeplitz(column: ComplexArray, rows: ComplexArray, part: range) -> ComplexArray:
    """A `part` of each row's product with the matrix, in the rows' own precision."""
    count = column.size
    padded = np.zeros((len(rows), fast_length(count + len(part))), rows.dtype)
    padded[:, :count] = rows
    lags = column[np.abs(np.arange(part.start - count + 1, part.stop))]
    spectra = fft(padded)
    spectra *= np.fft.fft(lags, padded.shape[1]).astype(rows.dtype)
    return ifft(spectra)[:, count - 1 : lags.size]


def solve_toeplitz(first: ComplexArray, rows: ComplexArray) -> ComplexArray:
    """Solve for each row, in the rows' own precision, given the inverse's `first` column x.

    By Ammar and Gader's formula, the inverse is (C S' + C' S) / (2 x[0]). C is the circulant and
    S the skew-circulant matrix of x.
    """
    count = first.size
    twist = np.exp(1j * np.pi / count * np.arange(count))  # makes a skew-circulant circulant
    circulant, skew = np.fft.fft(first) / (2 * first[0]), np.fft.fft(first * twist)
    pairs = (circulant, np.roll(skew[::-1], 2)), (np.roll(circulant[::-1], 1), skew)
    twist = twist.astype(rows.dtype)
    spectra, terms = fft(rows * twist), []
    for outer, inner in pairs:
        term = ifft(spectra * inner.astype(rows.dtype))
        term *= twist.conj()
        terms.append(fft(term))
        terms[-1] *= outer.astype(rows.dtype)
    return ifft(np.add(terms[0], terms[1], out=spectra))


def first_of_inverse(column: ComplexArray) -> ComplexArray:
    """By conjugate gradients for complex symmetric matrices, with the nearest circulant as the
    preconditioner (T. Chan's). Levinson's recursion never stalls, but takes count^2 steps."""
    count, size = column.size, fast_length(2 * column.size)
    ring = np.fft.fft(np.concatenate([column, np.zeros(size - 2 * count + 1), column[:0:-1]]))
    faded = column * (1 - np.arange(count) / count)
    nearest = 1 / np.fft.fft(faded + np.append(0, faded[:0:-1]))
    unit = np.eye(1, count, dtype=complex)[0]
    found, way, residual, last = 0 * unit, 0 * unit, unit, 1.0
    for _ in range(MOST_STEPS):
        guess = ifft(fft(residual) * nearest)
        product = residual @ guess
        way, last = guess + product / last * way, product
        image = ifft(fft(way, size) * ring)[:count]
        length = product / (way @ image)
        found, residual = found + length * way, residual - length * image
        if np.vdot(residual, residual).real < RESIDUAL**2:
            return found
    from scipy import linalg

    return linalg.solve_toeplitz((column, column), unit)
