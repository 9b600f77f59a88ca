"""How well one bar of known cover and radius gives those of the others in its row.

    python tools/row_scorecard.py FOLDER [NAME...]    the rows of fdtd_rows.py, made if need be
    python tools/row_scorecard.py LINE.DZT            a real line whose bars are all of one size

Each bar is the known one in turn. A gprMax row is analyzed under the name of an antenna that
borrows the other maker's table, so the fit never sees the table of the model that made it.
"""

import sys
from pathlib import Path

import numpy as np
from fdtd_rows import ROWS, simulated

import gprhyp_plugin as gh

# For each model, the name that it is analyzed under, and its offset.
DISGUISES = {"mala-1200": ("gssi-2000", 0.076), "gssi-1500": ("gssi-400", 0.06)}
NOISE = 0.03  # of the strongest echo
GOAL = 0.25
ANY_RADIUS = 0.008  # of a real line's known bar: only the others' ratios to it are scored


def row_profile(name: str, folder: Path) -> gh.Profile:
    stored, (antenna, offset) = np.load(simulated(name, folder)), DISGUISES[ROWS[name].antenna]
    data = stored["data"]
    echo = np.abs(data - np.median(data, axis=1, keepdims=True)).max()
    data = data + np.random.default_rng(0).normal(0, NOISE * echo, data.shape)
    return gh.Profile(data, stored["t"], stored["x"], name, offset=offset, antenna=antenna)


def fitted(target: gh.Target, key: str) -> float:
    """The fit's value, also where its interval is too wide to report one."""
    return target.fits["waveform"].values.get(key, np.nan)


def summary(name: str, errors: list[float]) -> str:
    sizes = np.abs(errors)
    return (
        f"  {name}: {np.sum(sizes <= GOAL)} of {sizes.size} within {GOAL:.0%}, median "
        f"{np.nanmedian(sizes):.1%}, worst {np.nanmax(sizes):.1%}, {np.isnan(sizes).sum()} refused"
    )


def score_row(name: str, folder: Path) -> None:
    line, bars = row_profile(name, folder), ROWS[name].bars
    errors: dict[str, list[float]] = {}
    held, resolved = [], []
    for known in bars:
        by_times = gh.analyze(line, known=[known[:2]]).targets
        by_waveform = gh.analyze(line, known=[known], waveform=True).targets
        for x, cover, radius in (bar for bar in bars if bar != known):
            rays, one = (min(k, key=lambda t: abs(t.model.x - x)) for k in (by_times, by_waveform))
            ratios = {
                "radius": fitted(one, "radius_m") / radius,
                "radius, if the known one were copied": known[2] / radius,
                "cover": one.model.cover / cover,
                "cover from arrival times": rays.model.cover / cover,
            }
            for key, ratio in ratios.items():
                errors.setdefault(key, []).append(ratio - 1)
            held.append(
                [k.low <= true <= k.high for k, true in ((one.cover, cover), (one.radius, radius))]
            )
            resolved.append(one.radius.value is not None)
        print(
            " ",
            *(
                f"{1e3 * k.model.cover:5.1f}/{1e3 * fitted(k, 'radius_m'):4.1f}"
                for k in by_waveform
            ),
        )
    print(f"{name}, truly", *(f"{1e3 * cover:g}/{1e3 * radius:g}" for _, cover, radius in bars))
    print(*(summary(*item) for item in errors.items()), sep="\n")
    covers, radii = np.sum(held, axis=0)
    print(f"  intervals hold: {covers} covers, {radii} radii; {sum(resolved)} radii are resolved")


def score_line(path: Path) -> None:
    line, errors, resolved, held = gh.read(path), [], 0, 0
    for number, known in enumerate(gh.analyze(line).targets):
        core = known.model.x, known.model.cover, ANY_RADIUS
        bars = gh.analyze(line, known=[core], waveform=True).targets
        radii = np.array([fitted(one, "radius_m") for one in bars])
        others = np.delete(radii, number) / ANY_RADIUS - 1
        errors += others.tolist()
        resolved += sum(one.radius.status == "resolved" for one in bars)
        alike = np.sum(np.abs(radii / np.nanmedian(radii) - 1) <= GOAL)
        listed = " ".join(f"{1e3 * radius:4.1f}" for radius in radii)
        print(f"{core[0]:.2f} m: {listed}; {alike} within {GOAL:.0%} of their median", flush=True)
        held += sum(one.radius.low <= ANY_RADIUS <= one.radius.high for one in bars) - 1
    print(summary("radius", errors), f"{resolved} resolved, {held} intervals hold", sep="; ")


if __name__ == "__main__":
    given = Path(sys.argv[1])
    if given.is_file():
        score_line(given)
    else:
        for row in sys.argv[2:] or ROWS:
            score_row(row, given)
