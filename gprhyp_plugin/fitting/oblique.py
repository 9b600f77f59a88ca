"""A line that crosses its targets at an angle, as the square crossing that it amounts to."""

from dataclasses import replace

from gprhyp_plugin.model.results import Estimate, Target


def on_the_line(target: Target, sine: float, origin: float = 0.0) -> Target:
    """From distances across the cylinder, which are `sine` times those along the line. Both are
    the same at the `origin`."""
    x, shift = target.x, origin * (1 - 1 / sine)
    fits = {
        name: replace(fit, values={**fit.values, "x_m": fit.values["x_m"] / sine + shift})
        if fit.values
        else fit
        for name, fit in target.fits.items()
    }
    place, low, high = (value / sine + shift for value in (target.model.x, x.low, x.high))
    return replace(
        target,
        x=Estimate(place, low, high, x.status),
        picks=target.picks._replace(x=target.picks.x / sine + shift),
        fits=fits,
        model=target.model._replace(x=place),
    )
