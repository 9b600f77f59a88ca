"""Every method on picks that a user made."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gprhyp_plugin.fitting.constraints import Constraints, fit_line
from gprhyp_plugin.fitting.curves import Curves, padded, padding_mask
from gprhyp_plugin.fitting.error_model import ErrorModel
from gprhyp_plugin.fitting.groups import Group, grouped
from gprhyp_plugin.fitting.methods import method_names
from gprhyp_plugin.fitting.ray_fit import first_guess
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.errors import (
    CoreError,
    InputError,
    SettingError,
    check_array,
    check_number,
)
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.picked_curve import PickedCurve
from gprhyp_plugin.model.quantities import Quantity, measured, parsed
from gprhyp_plugin.model.results import Target
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.unit_slips import unit_slip

MIN_PICKS = 5  # one more than the parameters
DRIEST, WETTEST = 2.5, 100  # permittivities beyond which the units are more likely wrong
# Of so many picks or more, a fit that leaves this share of the scatter explains little.
MANY, UNEXPLAINED = 12, 0.6
LOW_PERMITTIVITY = Notice("picks_permittivity_low")


def fit_picks(
    x: ArrayLike,
    t: ArrayLike,
    *,
    height: Quantity = 0.0,
    offset: Quantity = 0.0,
    time_zero: Quantity = 0.0,
    time_zero_error: Quantity = 0.0,
    permittivity: float | None = None,
    radius: Quantity | None = None,
    cover: Quantity | None = None,
    methods: str | Sequence[str] = "all",
) -> Target:
    """Fit one curve that you picked yourself, by every method.

    Lengths are in m and times in ns. Single values may be text with a unit, such as "4cm".

    Parameters
    ----------
    x, t : array of (picks,)
        Midpoints in m and two-way times in ns, five or more, in any order. They are taken as ray
        times.
    height, offset : length
        Of the antennas above the surface, and from transmitter to receiver.
    time_zero, time_zero_error : time
        The emission on the axis of `t`, and its standard error.
    permittivity : float
        The ground's, held fixed.
    radius, cover : length
        Held fixed.
    methods : str or list of str
        "all", "default" (without the slow `pso_simplex`), or names.

    Returns
    -------
    Target
        Its intervals hold the picks' scatter, the unknown radius and `time_zero_error`, and no
        other error that the picks share.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> import numpy as np
    >>> x = np.linspace(-0.5, 0.5, 21)
    >>> target = gh.fit_picks(x, gh.travel_time(gh.scenario(1), x), height="50cm", offset="10cm")
    >>> round(target.cover.value, 3), round(target.radius.value, 3)
    (0.3, 0.1)
    """
    curve = PickedCurve(check_array("x", x), check_array("t", t))
    if curve.x.ndim != 1 or curve.x.shape != curve.t.shape:
        raise SettingError(
            f"x and t must be flat lists of one length, not {curve.x.shape} and {curve.t.shape}"
        )
    settings = Settings(
        height=measured("height", height),
        offset=parsed("offset", offset),
        time_zero=parsed("time_zero", time_zero),
        permittivity=permittivity,
        radius=parsed("radius", radius),
        methods=methods,  # type: ignore[arg-type]
    )
    if cover is not None:
        apex = fit_tables([curve], replace(settings, methods="fermat"), 0.0)[0][0].model.x
        settings = replace(settings, known=((apex, parsed("cover", cover)),))
    return fit_tables([curve], settings, parsed("time_zero_error", time_zero_error))[0][0]


def fit_tables(
    curves: Sequence[PickedCurve], settings: Settings, time_zero_error: float
) -> tuple[list[Target], list[Notice]]:
    """A target for each curve, and warnings."""
    errors = ErrorModel(time_zero=check_number("time zero error", time_zero_error, at_least=0))
    antenna = Antenna(float(settings.height or 0), settings.offset or 0.0)
    curves = [replace(curve, t=curve.t - (settings.time_zero or 0)) for curve in curves]
    for curve in curves:
        _check(curve, antenna.surface_time)
    orders = [np.lexsort((curve.t, curve.x)) for curve in curves]
    groups = []
    for numbers in grouped([curve.x.size for curve in curves]):
        x = [curves[number].x[orders[number]] for number in numbers]
        t = padded([curves[number].t[orders[number]] for number in numbers])
        batch = Curves(
            padded(x), t, padding_mask(x), antenna, settings.permittivity, settings.radius
        )
        groups.append(Group(numbers, batch, t, first_guess(batch), errors))
    try:
        targets, warnings, *_ = fit_line(
            groups, Constraints(settings.known, settings.joint), method_names(settings.methods)
        )
    except CoreError as error:
        place, cover, *_ = settings.known[error.number]
        raise InputError(f"--known {place:g}:{cover:g}: {error}") from None
    for curve, target in zip(curves, targets, strict=True):
        if np.sqrt(np.mean(target.residuals**2)) > np.ptp(curve.t):
            raise curve.error("no cylinder's curve comes near the picks; x must be in m, t in ns")
        if not (antenna.height or settings.permittivity) and target.model.permittivity < DRIEST:
            warnings = [*dict.fromkeys([*warnings, LOW_PERMITTIVITY])]
    # Picks name no antenna, so a radius is judged by how far they reach.
    warnings += unit_slip("radius", settings.radius, 2 * max(float(np.ptp(c.x)) for c in curves))
    return [_remarked(number, target) for number, target in enumerate(targets, 1)], warnings


def _check(curve: PickedCurve, earliest: float) -> None:
    x, t = curve.x, curve.t
    if np.unique(x).size < MIN_PICKS:
        raise curve.error(
            f"{np.unique(x).size} distinct positions are too few; a fit needs {MIN_PICKS}"
        )
    if 0 < t.max() < 1e-3:
        raise curve.error(
            f"the latest time is {t.max():g}, so they look like seconds; times must be in ns, or "
            "in a file have their unit in the header"
        )
    if t.min() <= earliest:
        raise curve.error(
            f"{t.min():g} ns is earlier than any echo from the ground ({earliest:.3g} ns); check "
            "the time zero, the height and the units",
            int(t.argmin()),
        )
    u = (x - x.mean()) / np.ptp(x)
    # Residuals from a line are clipped, so that one wild pick cannot decide it.
    line = np.polyfit(u, t, 1)
    off_line = t - np.polyval(line, u)
    limit = 3 * np.percentile(np.abs(off_line), 75)
    bend = np.polyfit(u, np.clip(off_line, -limit, limit), 2)[0]
    if bend <= 1e-9 * t.max():
        raise curve.error(
            "the picks are straight or bend the wrong way: time must rise on both sides of an "
            "apex; check that x comes first and that times are not negated"
        )


def _remarked(number: int, target: Target) -> Target:
    x, t = target.picks.x, target.picks.t
    if np.std(target.residuals) > UNEXPLAINED * np.std(t) and x.size >= MANY:
        note = Notice("picks_unexplained")
    elif not x[0] <= target.model.x <= x[-1]:
        note = Notice("apex_outside_picks")
    elif target.model.permittivity > WETTEST:
        note = Notice("picks_units_doubtful")
    else:
        return replace(target, id=number)
    return replace(target, id=number, notes=(*target.notes, note))
