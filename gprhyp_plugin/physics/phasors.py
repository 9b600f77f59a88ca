"""Complex exponentials in single precision, where real functions are many times as fast."""

import numpy as np

from gprhyp_plugin.model.units import ComplexArray, FloatArray


def phasor(turns: FloatArray) -> ComplexArray:
    """exp(2 pi i turns)."""
    angle = (turns - np.rint(turns)).astype(np.float32, copy=False) * np.float32(2 * np.pi)
    values = np.empty(angle.shape, dtype=np.complex64)
    values.real, values.imag = np.cos(angle), np.sin(angle)
    return values


def decaying(phase: ComplexArray) -> ComplexArray:
    """exp(i phase)."""
    return phasor(phase.real / (2 * np.pi)) * np.exp(-phase.imag.astype(np.float32))
