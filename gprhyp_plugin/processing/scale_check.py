"""Refusing a distance scale that cannot be right, before it sets the size of any array."""

import numpy as np

from gprhyp_plugin.model.acquisition import GIVEN, MEASURED
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.unit_slips import unit_slips
from gprhyp_plugin.model.units import BoolArray, C, FloatArray, IntArray
from gprhyp_plugin.processing.distance import Distances
from gprhyp_plugin.processing.filters import remove_dc
from gprhyp_plugin.processing.traces import fill_holes, sampled

# Wavelengths in air between traces. Surveys use 0.005 to 0.2, and the search for curves costs in
# proportion to it. Under the second limit, the traces themselves must bear the scale out.
WIDEST, CLOSEST = 1.0, 1e-3
NEAR, SLOW = 0.01, 0.25  # over so many wavelengths, echoes make under this share of their change
USUAL = 1 / 40  # wavelengths: closer traces are averaged, so gaps count in these steps at least
MOSTLY_GAPS = 20  # steps in a line for each recorded trace
OUTER, ASTRAY = 0.02, 20  # so few traces, so many wavelengths beyond the others, are misplaced


def check_scale(
    profile: Profile, settings: Settings, scale: Distances, live: BoolArray, frequency: float
) -> None:
    """Raise an InputError that names the scale, its origin, and the option that sets it right.

    Parameters
    ----------
    profile, settings : Profile, Settings
    scale : Distances
        In m. A spacing of 0 stands for a line with no scale, which passes.
    live : array of (traces,)
        Which traces hold a signal. At least two of them have different positions.
    frequency : float
        Of the echoes, in GHz.
    """
    spacing, wavelength = scale.spacing.value, C / frequency
    if not spacing:
        return
    rows = np.flatnonzero(live)
    length = float(np.ptp(scale.x[rows]))
    origin, option = _origin(profile, settings, scale)

    def refusal(fault: str) -> InputError:
        advice = [f"give the true spacing with {option}", *unit_slips(settings, wavelength)]
        return InputError(f"{profile.source}: {fault}; {'; '.join(advice)}")

    def stated(step: float) -> str:
        return (
            f"by {origin}, traces are {step:.3g} m apart ({1 / step:.4g} a meter) and the line is "
            f"{length:.4g} m long. At {frequency:.2g} GHz that is {step / wavelength:.2g} "
            "wavelengths a trace"
        )

    if spacing <= WIDEST * wavelength and (gap := _gap(scale.x, rows, spacing, wavelength)):
        raise refusal(f"by {origin}, {gap}, where traces are usually {spacing:.3g} m apart")
    mean = length / int(np.ptp(rows))
    if (step := max(spacing, mean)) > WIDEST * wavelength:
        raise refusal(f"{stated(step)}, too far to follow a curve (if the time scale is right)")
    if step < CLOSEST * wavelength and (
        length < wavelength or not _changes_slowly(profile, rows, NEAR * wavelength / step)
    ):
        raise refusal(f"{stated(step)}, too close to be true (if the time scale is right)")


def _origin(profile: Profile, settings: Settings, scale: Distances) -> tuple[str, str]:
    """Where the scale came from, and the option that replaces it."""
    if scale.spacing.origin == GIVEN:
        return f"--trace-spacing {scale.spacing.value:g}", "--trace-spacing"
    if settings.mark_spacing is not None:
        return f"--mark-spacing {settings.mark_spacing:g}", "--mark-spacing or --trace-spacing"
    if scale.spacing.origin == MEASURED:
        return "the GPS track", "--trace-spacing"
    return "the file's own scale" if "format" in profile.facts else "its x", "--trace-spacing"


def _gap(x: FloatArray, rows: IntArray, spacing: float, wavelength: float) -> str | None:
    """A description of the widest gap, if it sets a few traces apart or the line is mostly gaps."""
    order = rows[np.argsort(x[rows])]
    gaps = np.diff(x[order])
    at, length = int(gaps.argmax()), float(gaps.sum())
    beyond = min(at + 1, gaps.size - at)
    far = max(min(length - gaps[at], ASTRAY * wavelength), wavelength, MOSTLY_GAPS * spacing)
    if beyond <= max(1, OUTER * rows.size) and gaps[at] > far:
        trace = order[at if beyond == at + 1 else at + 1]
        return f"trace {trace + 1} lies {gaps[at]:.4g} m off the line"
    if length > MOSTLY_GAPS * x.size * max(spacing, USUAL * wavelength):
        return f"the line is mostly gaps, with {gaps[at]:.4g} m after trace {order[at] + 1}"
    return None


def _changes_slowly(profile: Profile, rows: IntArray, near: float) -> bool:
    """Whether traces that are `near` traces apart differ by little more than their noise."""

    def change(lag: int) -> float:
        first = sampled(np.arange(rows.size - lag))
        one, other = (remove_dc(fill_holes(profile.data.T[rows[first + k]])) for k in (0, lag))
        return float(np.mean(np.subtract(one, other, dtype=float) ** 2))

    noise, far = change(1), max(change(rows.size // parts) for parts in (2, 3, 5))
    return change(min(round(near), rows.size - 1)) - noise < SLOW * (far - noise)
