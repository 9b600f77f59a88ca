"""How well gprhyp does on lines whose truth is known.

    python tools/scorecard.py [--seed N] [--lines N] [--gprmax|--fresh] [--waveform] [--cache DIR]

Thresholds and error sizes were set on seed 1, and the manual reports seed 2. --gprmax scores the
scenes of fdtd_scenes.py that the cache holds, in place of the seeded lines. --fresh scores its
FRESH ones. --waveform needs gprMax's scenes, since its own solver would prove nothing.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import time
from collections import defaultdict
from pathlib import Path

import joblib
import numpy as np
from fdtd_scenes import FRESH, MODELS
from population import Line, cached_line

import gprhyp_plugin as gh

PERMITTIVITIES = {"pec": None, "free_space": 1, "empty pipe": 1, "water pipe": 80}
MATERIALS = {None: ("metal",), 1: ("void", "plastic"), 80: ("wet filling",)}


def gprmax_line(folder, model):
    """With 3 % noise, and with neither time zero nor the wavelet given."""
    stored = np.load(folder / f"{model.name}.npz")
    data = stored["data"].astype(float)
    echo = np.abs(data - np.median(data, axis=1, keepdims=True)).max()
    data += np.random.default_rng(0).normal(0, 0.03 * echo, data.shape)
    settings = {"offset": model.offset, "height": model.height or None}
    level = np.linspace(0, model.width, 1001)
    wheel = np.cumsum([0, *np.hypot(np.diff(level), np.diff(model.surface(level)))])
    if model.relief:
        settings["elevation"] = folder / f"{model.name}.csv"
        table = np.column_stack([wheel, model.surface(level)])[::25]
        np.savetxt(settings["elevation"], table, "%.4f", ",", header="x,elevation", comments="")
    x = np.interp(stored["x"], level, wheel)
    profile = gh.Profile(data, stored["t"], x, model.name, antenna=model.antenna or "gprMax")
    cylinders = [
        gh.Cylinder(np.interp(place, level, wheel), cover, radius, PERMITTIVITIES[material])
        for place, cover, radius, material in model.targets
    ]
    wavelength = 0.3 / model.frequency / np.sqrt(model.permittivity or 7)
    uniform = 0 if model.layers else model.permittivity
    return Line(model.name, model.kind, profile, settings, cylinders, uniform, wavelength)


def holds(estimate, truth):
    return float(estimate.low <= truth <= estimate.high) if truth else np.nan


def error(estimate, truth):
    return estimate.value / truth - 1 if estimate.value is not None and truth else np.nan


def score(line, waveform):
    """The line's kind, its counts of true and found targets, and one record for each match."""
    start = time.perf_counter()
    found = gh.analyze(line.profile, **line.settings, methods="fermat", waveform=waveform).targets
    seconds, left, records = time.perf_counter() - start, list(found), []
    for true in line.cylinders:
        near = [
            target
            for target in left
            if abs(target.x.value - true.x) < 0.3 * line.wavelength
            and target.cover.low / 1.5 < true.cover < target.cover.high * 1.5
        ]
        if not near:
            continue
        target = min(near, key=lambda one: abs(one.cover.low + one.cover.high - 2 * true.cover))
        left.remove(target)
        resolved = target.radius.status == "resolved"
        records.append(
            {
                "cover": error(target.cover, true.cover),
                "cover holds": holds(target.cover, true.cover),
                "width": (target.cover.high - target.cover.low) / 2 / true.cover,
                "permittivity": error(target.permittivity, line.permittivity),
                "permittivity holds": holds(target.permittivity, line.permittivity),
                "x holds": holds(target.x, true.x),
                "radius": error(target.radius, true.radius),
                "radius holds": holds(target.radius, true.radius) if resolved else np.nan,
                "material": target.material in MATERIALS[true.permittivity]
                if target.material
                else np.nan,
                "seconds": seconds / len(found),
            }
        )
    return line.kind, len(line.cylinders), len(found), records


def summary(name, scores, waveform):
    true, found = (sum(one[k] for one in scores) for k in (1, 2))
    records = [record for one in scores for record in one[3]]

    def of(key, statistic, form="{:.1%}"):
        values = np.array([record[key] for record in records], dtype=float)
        values = values[np.isfinite(values)]
        return form.format(statistic(values)) if values.size else "-"

    def typical(values):
        return np.median(np.abs(values))

    row = {
        "Kind": name,
        "Targets": true,
        "Precision": f"{len(records) / found:.3f}" if found else "-",
        "Recall": f"{len(records) / true:.3f}" if true else "-",
        "Cover error": of("cover", typical),
        "90th pct.": of("cover", lambda values: np.percentile(np.abs(values), 90)),
        "Bias": of("cover", np.mean, "{:+.1%}"),
        "Cover held": of("cover holds", np.mean),
        "Half-width": of("width", np.median),
        "Perm. error": of("permittivity", typical),
        "Perm. held": of("permittivity holds", np.mean),
        "x held": of("x holds", np.mean),
        "Radii resolved": of("radius", len, "{}"),
        "Radius error": of("radius", typical),
        "Radius held": of("radius holds", np.mean),
    }
    if waveform:
        row |= {
            "Material right": of("material", np.mean),
            "s a target": of("seconds", np.mean, "{:.1f}"),
        }
    return row


def missed_aims(scores):
    """Of forty intervals that hold in 95 % of cases, nine in ten nearly always do."""
    true, found = (sum(one[k] for one in scores) for k in (1, 2))
    held = [record["cover holds"] for one in scores for record in one[3]]
    aims = {
        "a precision of 0.95": len(held) >= 0.95 * found,
        "a recall of 0.95": len(held) >= 0.95 * true,
        "90 % of the covers held": np.nanmean(held) >= 0.9,
    }
    return [aim for aim, met in aims.items() if not met]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--lines", type=int, default=200)
    parser.add_argument("--gprmax", action="store_true")
    parser.add_argument("--fresh", action="store_true")
    parser.add_argument("--waveform", action="store_true")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--cache", type=Path, default=Path("gprhyp-results/scorecard"))
    parser.add_argument("--check", action="store_true", help="fails where an aim is missed")
    options = parser.parse_args()
    if options.gprmax or options.fresh or options.waveform:
        scenes = FRESH if options.fresh else MODELS
        models = [model for model in scenes if (options.cache / f"{model.name}.npz").exists()]
        if not models:
            raise SystemExit(f"first run: python tools/fdtd_scenes.py {options.cache}")
        makers = [(gprmax_line, options.cache, model) for model in models]
    else:
        makers = [(cached_line, options.cache, options.seed, k) for k in range(options.lines)]

    def work(make, *arguments):
        return score(make(*arguments), options.waveform)

    scores = joblib.Parallel(options.jobs)(joblib.delayed(work)(*maker) for maker in makers)
    kinds = defaultdict(list)
    for one in scores:
        kinds[one[0]].append(one)
    rows = [summary(k, group, options.waveform) for k, group in [*kinds.items(), ("all", scores)]]
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print("| " + " | ".join(map(str, cells)) + " |")
    if options.check and (missed := missed_aims(scores)):
        raise SystemExit(f"missed: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
