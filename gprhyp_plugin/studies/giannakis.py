"""Giannakis et al. (2022): how little travel times say about a radius."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods import run_methods
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.formats.reading import read
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.ground import Ground
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.rays.coupled import ground_coupled_time
from gprhyp_plugin.reports.pictures import fitted_curve, processed_image
from gprhyp_plugin.reports.study import Panel, Part
from gprhyp_plugin.simulation.fdtd.papers import PIPES, three_pipes
from gprhyp_plugin.simulation.fdtd.runner import Progress, Runner, execute, plan_run
from gprhyp_plugin.workflows.line import run

REALIZATIONS = 120
KEYS = {"cover_m": "Cover (m)", "radius_m": "Radius (m)", "permittivity": "Permittivity"}


class Study(NamedTuple):
    """`alike` holds the truth and the two look-alikes of its figure, as in KEYS."""

    name: str
    figures: tuple[int, int]
    x: FloatArray
    alike: tuple[tuple[float, float, float], ...]
    widest: str

    def times(self, which: int = 0) -> FloatArray:
        cover, radius, permittivity = self.alike[which]
        return ground_coupled_time(self.x, cover, radius, Ground.of(permittivity), Antenna())


UTILITY = Study(
    "utility",
    (2, 3),
    np.linspace(-2, 2, 81),
    ((1, 0.1, 10), (0.97, 0.2, 10.6), (0.91, 0.4, 12.1)),
    "0 to 0.6 m at 2 %",
)
REBAR = Study(
    "rebar",
    (4, 5),
    np.linspace(-0.5, 0.5, 101),
    ((0.12, 0.01, 8), (0.118, 0.03, 8.5), (0.116, 0.05, 9.1)),
    "0 to 0.06 m under 2 %",
)


def _spread(
    study: Study, noise: float, late: float, rng: np.random.Generator, method: str
) -> FloatArray:
    """The least, median and greatest of each of KEYS over the realizations."""
    t = study.times() * (1 + rng.normal(0, noise, (REALIZATIONS, study.x.size))) + late
    curves = Curves(np.tile(study.x, (REALIZATIONS, 1)), t, np.ones(t.shape, dtype=bool), Antenna())
    fits = run_methods(curves, least_squares(curves, first_guess(curves))[0], [method])
    return np.percentile(
        [[fit[method].values[key] for key in KEYS] for fit in fits], [0, 50, 100], axis=0
    )


def _sweep(
    name: str,
    title: str,
    text: str,
    study: Study,
    axis: tuple[str, str],
    values: FloatArray,
    spreads: FloatArray,
) -> Part:
    rows = [
        {axis[0]: float(value)}
        | {
            f"{end}_{key}": float(spread[e, k])
            for k, key in enumerate(KEYS)
            for e, end in ((0, "least"), (2, "most"))
        }
        for value, spread in zip(values, spreads, strict=True)
    ]
    panels = [
        Panel(
            f"True value {truth:g}",
            axis[1],
            label,
            [
                ("median", values, spreads[:, 1, k], "C0-"),
                ("true", values, 0 * values + truth, "k--"),
            ],
            [(f"range of {REALIZATIONS} fits", values, spreads[:, 0, k], spreads[:, 2, k])],
        )
        for k, (label, truth) in enumerate(zip(KEYS.values(), study.alike[0], strict=True))
    ]
    return Part(name, title, text, rows, panels)


def _look_alikes(study: Study) -> Part:
    rows, lines = [], []
    for which, (values, style) in enumerate(zip(study.alike, ("-", "o", "*"), strict=True)):
        gap = float(np.abs(study.times(which) / study.times() - 1).max() * 100)
        rows.append(
            dict(zip(KEYS, map(float, values), strict=True)) | {"largest_difference_percent": gap}
        )
        lines.append((f"radius {values[1]:g} m", study.x, study.times(which), style))
    return Part(
        f"giannakis_figure_{study.figures[1]}",
        f"Giannakis, Fig. {study.figures[1]}: three {study.name} curves that look alike",
        "The paper's three sets of values, and how far each curve lies from the first.",
        rows,
        [Panel("", "Position (m)", "Time (ns)", lines, downward=True)],
    )


def giannakis(method: str = "ground_coupled") -> list[Part]:
    rng, parts, levels = np.random.default_rng(0), [], np.array([0, 0.25, 0.5, 1, 1.5, 2])
    for study in (UTILITY, REBAR):
        spreads = np.array([_spread(study, level / 100, 0, rng, method) for level in levels])
        half = study.x[np.abs(study.x) < study.x[-1] / 2 + 1e-9]
        narrow = _spread(study._replace(x=half), 0.02, 0, rng, method)
        text = (
            f"Published radii: {study.widest}. Ours at 2 %: {spreads[-1, 0, 1]:.2g} to "
            f"{spreads[-1, 2, 1]:.2g} m. The paper's aperture of {study.x[-1]:g} m can be read in "
            f"two ways, and it decides the result. We take it to each side of the target. Taken as "
            f"the whole width, it gives radii of {narrow[0, 1]:.2g} to {narrow[2, 1]:.2g} m. The "
            "paper does not define its noise; ours is Gaussian, with that share of each time as "
            "its standard deviation. Only a permittivity of 121 stops our search. Eq. 4 is "
            f"minimized by the method {method}."
        )
        number = study.figures[0]
        title = f"Giannakis, Fig. {number}: fits of noisy {study.name} picks"
        axis = ("noise_percent", "Noise (%)")
        parts += [
            _sweep(f"giannakis_figure_{number}", title, text, study, axis, levels, spreads),
            _look_alikes(study),
        ]
    late = np.linspace(-0.2, 0.2, 5)
    spreads = np.array([_spread(REBAR, 0.01, shift, rng, method) for shift in late])
    text = (
        "The rebar at 1 % noise; the range of errors is ours. As published, cover and radius take "
        "up the error. The permittivity moves only once the radius is stopped at 0."
    )
    title, axis = "Giannakis, Fig. 6: an error in time zero", ("added_ns", "Time added (ns)")
    return [*parts, _sweep("giannakis_figure_6", title, text, REBAR, axis, late, spreads)]


def three_pipe_study(runner: Runner, work: Path, progress: Progress | None) -> Part:
    (model,) = three_pipes()
    traces = plan_run(model.name, model.text, model.traces, work, runner.version())
    execute(runner, [traces], model.bytes, progress)
    result = run(read(traces.path(1)), Settings(min_confidence=0.1))  # the paper picks by eye
    published = ((0.76, 0.0, 6.2), (0.95, 0.32, 7.1), (1.08, 0.0, 5.1))
    rows = []
    for pipe, theirs in zip(PIPES, published, strict=True):
        near = [target for target in result.targets if abs(target.model.x - pipe.x) < 0.2]
        found = min(near, key=lambda target: target.apex_time, default=None)
        plain = found.fits["ground_coupled"].values if found else {}
        ours = (
            (found.cover.value, found.radius.value, found.permittivity.value)
            if found
            else (None,) * 3
        )
        sources = {
            "true": (pipe.cover, pipe.radius, None),
            "published": theirs,
            "their fit of our picks": tuple(plain.get(key) for key in KEYS),
            "our default": ours,
        }
        ours_name = f"our default, confidence {found.confidence:.2f}" if found else "our default"
        sources[ours_name] = sources.pop("our default")
        rows += [
            {"x_m": pipe.x, "from": name} | dict(zip(KEYS, row, strict=True))
            for name, row in sources.items()
        ]
    lines = [("", *fitted_curve(target), "r-") for target in result.targets]
    return Part(
        "giannakis_figure_8",
        "Giannakis, Figs. 7 and 8: three plastic pipes in patchy soil",
        "The paper gives neither its soil's random seed nor the pipes' positions, so the numbers "
        "cannot match. The finding can: covers come out about right, and radii do not. A dash "
        "for our default radius means that it is reported as unresolved. A pipe with a confidence "
        "under 0.5 would not be reported by default.",
        rows,
        [
            Panel(
                "Processed B-scan",
                "Position (m)",
                "Time (ns)",
                lines,
                image=processed_image(result),
            )
        ],
    )
