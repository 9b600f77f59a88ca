"""One target's part of a report: its fit, residuals, trade-off, errors and methods."""

from typing import Any

import numpy as np

from gprhyp_plugin.model.results import Entry, Target, Traces
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.pictures import waveform_images
from gprhyp_plugin.reports.sketch import Sketch, of_image, padded
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import for_client


def card(
    target: Target, entry: Entry, units: Units, traces: Traces | None = None
) -> dict[str, Any]:
    x, t, residuals = target.picks.x, target.picks.t, target.residuals
    across = padded(x)
    fit = Sketch(across, padded(t), "", "Time (ns)").along(units)
    fit.add("curve", x, t - residuals).add("dots", x, t)
    reach = max(1.15 * float(np.abs(residuals).max()), 1e-4)
    misfit = Sketch(across, (reach, -reach), "", "Pick − fit (ns)").along(units)
    misfit.add("rule", np.array(across), np.zeros(2)).add("dots", x, residuals)
    images = waveform_images(traces) if traces else []
    largest = tables.largest_error(entry)
    errors = sorted(entry["cover_errors_m"].items(), key=lambda item: -item[1])
    radius, (head, rows) = entry["radius_m"], tables.method_table(entry, units)
    for row, own in zip(rows, target.fits.values(), strict=True):
        if own.caution and not own.reason:
            row[-1] = for_client(own.caution, units)
    return {
        "id": target.id,
        "summary": tables.target_table([entry], units)[1][0],
        "sketches": [fit, misfit, *_trade_off(target, units)],
        "errors": [
            (name, units.length(size)) for name, size in errors if size > 0.05 * errors[0][1]
        ],
        "largest": largest,
        "advice": largest and tables.ADVICE[largest],
        "radius_bounds": radius["value"] is None
        and (units.length(radius["low"]), units.length(radius["high"])),
        "methods": (head, rows),
        "notes": [for_client(note, units) for note in target.notes],
        "waveform": entry["fits"].get("waveform"),
        "traces": [
            of_image(image, "Time (ns)", 150, 250).along(units, f"{name}, by position")
            for name, image in zip(("Data", "Model", "Residual"), images, strict=False)
        ],
    }


def _trade_off(target: Target, units: Units) -> list[Sketch]:
    allowed, model = target.trade_off, target.model
    if allowed is None or allowed.radius.size < 2 or target.permittivity.status == "fixed":
        return []
    # Where the radius is many times the cover, leave that part off the plot.
    shown = allowed.radius <= max(2 * model.cover, 3 * model.radius, allowed.radius[1])
    radius, low, high = allowed.radius[shown] * units.scale, allowed.low[shown], allowed.high[shown]
    x, y = padded(radius, 1e-6), padded(np.r_[low, high], 1e-3)
    sketch = Sketch((max(x[0], 0), x[1]), y[::-1], f"Radius ({units.name})", "Permittivity")
    sketch.add("band", np.r_[radius, radius[::-1]], np.r_[low, high[::-1]])
    sketch.add("dots best", np.array([model.radius * units.scale]), np.array([model.permittivity]))
    return [sketch]
