"""A line that crosses its targets at an angle, as the square crossing that it amounts to."""

from dataclasses import replace

from gprhyp_plugin.model.results import Estimate, Target


def on_the_line(target: Target, sine: float) -> Target:
    """From distances across the cylinders, which are `sine` times those along the line."""
    x = target.x
    fits = {
        name: replace(fit, values={**fit.values, "x_m": fit.values["x_m"] / sine})
        if fit.values
        else fit
        for name, fit in target.fits.items()
    }
    return replace(
        target,
        x=Estimate(target.model.x / sine, x.low / sine, x.high / sine, x.status),
        picks=target.picks._replace(x=target.picks.x / sine),
        fits=fits,
        model=target.model._replace(x=target.model.x / sine),
    )
