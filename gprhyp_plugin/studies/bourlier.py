"""Bourlier (2024): Table II, Figs. 3 to 5 and the noise test, with H along the axis."""

from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods.polynomial import from_series, regression
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.scene import SCENARIOS, Scene, scenario
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.physics.fullwave.solvers import scattered_field
from gprhyp_plugin.physics.rays.bourlier import reflection_point
from gprhyp_plugin.physics.rays.laws import hyperbola, travel_time
from gprhyp_plugin.physics.rays.refraction import surface_crossing
from gprhyp_plugin.processing.time_zero import peaks, refine_peak
from gprhyp_plugin.reports.study import Panel, Part, scan_image
from gprhyp_plugin.simulation.bscan import Band

X = np.linspace(-0.5, 0.5, 41)
# Table II: x0 in cm, apex in ns and slope in ns/cm, each for MoM and M1; then M1 from M2 in cm.
PUBLISHED = {
    1: (4.99, 5.0, 7.39, 7.35, 0.0825, 0.0909, 0.011, 0.001),
    2: (4.94, 5.0, 4.42, 4.37, 0.1251, 0.1234, 0.092, 0.023),
    3: (4.94, 5.0, 6.06, 6.02, 0.0821, 0.0909, 0.022, 0.003),
    4: (4.99, 5.0, 4.72, 4.68, 0.0836, 0.0818, 0.015, 0.002),
    5: (15.0, 15.0, 7.49, 7.45, 0.0855, 0.0915, 0.011, 0.001),
    6: (4.96, 5.0, 6.22, 6.17, 0.0888, 0.0778, 0.024, 0.004),
}
RAYS = ("m1", "m2", "m1_approx", "m2_approx", "m1_hyperbola")
LEGENDS = {
    "m1": "M1",
    "m2": "M2",
    "m1_approx": "M1+App",
    "m2_approx": "M2+App",
    "m1_hyperbola": "M1+App+Hyp",
    "mom_hyperbola": "MoM+Hyp",
    "mom_quartic": "MoM+degree of 4",
}


@dataclass(frozen=True, eq=False)
class Solved:
    """`times` are the maxima of the real signal, and `envelope` the apex's envelope maximum."""

    scene: Scene
    scan: Profile
    times: FloatArray
    envelope: float

    @property
    def series(self) -> FloatArray:
        """The quartic's coefficients in the receiver's position, which the paper fits against."""
        curves = Curves(X[None], self.times[None], np.ones((1, X.size), dtype=bool), Antenna())
        return regression(curves, np.array([[-self.scene.offset / 2]]), 4, curves.t)[:, 0, 0]

    @property
    def curves(self) -> dict[str, FloatArray]:
        a, b, x0, t0 = from_series(self.series)
        receiver = X + self.scene.offset / 2
        return {ray: travel_time(self.scene, X, ray) for ray in RAYS} | {
            "mom_quartic": np.polyval(self.series[::-1], receiver),
            "mom_hyperbola": b * np.sqrt(1 + ((receiver - x0) / a) ** 2) - t0,
        }


def follow_maximum(data: FloatArray, t: FloatArray, guide: FloatArray) -> FloatArray:
    """The largest maximum of the middle trace, followed outward along the slope of `guide`.

    Taking each trace's largest would jump a cycle in scenario 2.
    """
    step, middle = t[1] - t[0], guide.size // 2
    times = np.empty(guide.size)
    times[middle] = t[0] + step * refine_peak(data[:, middle], int(data[:, middle].argmax()))
    for k in (*range(middle + 1, guide.size), *range(middle - 1, -1, -1)):
        before = k - np.sign(k - middle)
        tops = peaks(data[:, k])
        near = tops[np.abs(t[tops] - (times[before] + guide[k] - guide[before])) < 0.2]
        times[k] = t[0] + step * refine_peak(data[:, k], int(near[data[near, k].argmax()]))
    return times


def solve(number: int, solver: str = "mom") -> Solved:
    scene, band = scenario(number), Band.of("paper", 2.5, 19.1)
    mesh = {"sampling": 20.0, "surface_length": 4.0} if solver == "mom" else {}
    traces = band.traces(scattered_field(scene, X, band.frequencies, solver, "h", **mesh))
    envelope = np.abs(traces[:, X.size // 2])
    return Solved(
        scene,
        band.profile(traces.real, scene, X, solver, "h"),
        follow_maximum(traces.real, band.t, travel_time(scene, X)),
        float(band.t[0] + 0.01 * refine_peak(envelope, int(envelope.argmax()))),
    )


def bourlier(solver: str = "mom") -> list[Part]:
    solved = {number: solve(number, solver) for number in SCENARIOS}
    return [
        *_table(solved),
        _points(),
        _figure_3(solved[1]),
        _figures_4_and_5(solved),
        _noise(solved),
    ]


def _table(solved: dict[int, Solved]) -> list[Part]:
    apexes, slopes = [], []
    for number, one in solved.items():
        x0, _, mom_apex, m1_apex, mom_slope, m1_slope = PUBLISHED[number][:6]
        (a, b, center, t0), closed = from_series(one.series), hyperbola(one.scene)
        apexes.append(
            {"scenario": number, "mom_published_ns": mom_apex}
            | {"mom_ns": float(one.times[X.size // 2]), "mom_eq_20_ns": float(b - t0)}
            | {"mom_envelope_ns": one.envelope}
            | {"m1_published_ns": m1_apex, "m1_ns": float(closed.apex_time)}
        )
        slopes.append(
            {"scenario": number, "x0_published_cm": x0, "x0_cm": float(100 * center)}
            | {"mom_published": mom_slope, "mom": float(b / a / 100)}
            | {"m1_published": m1_slope, "m1": float(closed.slope / 100)}
            | {"eq_21": float(closed.series_slope / 100)}
        )
    return [
        Part(
            "bourlier_table_2_apex",
            "Bourlier, Table II: apex times",
            "The paper's TM behaves as H along the axis, and its MoM times are maxima of the real "
            "signal. Their 0.04 ns lag behind M1 is the 45° phase of a line source, not an error "
            "of the rays: the envelope's maximum lies on M1. The paper takes c as 0.3 m/ns, which "
            "shortens its M1 times by up to 0.005 ns.",
            apexes,
        ),
        Part(
            "bourlier_table_2_slope",
            "Bourlier, Table II: slopes in ns/cm",
            "The MoM slopes come from eq. 20 and depend on the aperture, which the paper does not "
            "state. Ours is ±50 cm, and was not chosen to match. Eq. 21, corrected, is of second "
            "order in the index less 1, and so is far off at these permittivities.",
            slopes,
        ),
    ]


def _point_gap(scene: Scene) -> list[float]:
    pipe, x = scene.cylinders[0], np.linspace(-0.4, 0.4, 81)
    down, up = (
        surface_crossing(x + side * scene.offset, pipe.depth, scene.ground, scene.antenna)
        for side in (-0.5, 0.5)
    )
    m1, m2 = (
        np.array(reflection_point(down, up, pipe.depth, specular)) for specular in (False, True)
    )
    return (100 * pipe.radius * np.abs(m1 - m2).mean(axis=1)).tolist()


def _points() -> Part:
    rows: list[dict[str, float]] = []
    for number, published in PUBLISHED.items():
        stated, wide = (
            _point_gap(s) for s in (scenario(number), replace(scenario(number), offset=0.3))
        )
        rows.append({"scenario": number})
        for axis, name in enumerate("xz"):
            rows[-1] |= {
                f"{name}_published": published[6 + axis],
                f"{name}_table_1": stated[axis],
                f"{name}_offset_30_cm": wide[axis],
            }
    return Part(
        "bourlier_table_2_points",
        "Bourlier, Table II: distance between the reflection points of M1 and M2, in cm",
        "Means over ±40 cm. With the offsets of Table I they are about nine times smaller than "
        "published. The published column is met only with an offset of 30 cm in every scenario, "
        "and then scenario 2 still comes out low.",
        rows,
    )


def _figure_3(one: Solved) -> Part:
    lines = [("maximum", X, one.times, "c--")]
    panel = Panel(
        "Scenario 1", "Midpoint (m)", "Time (ns)", lines, image=scan_image(one.scan, 5.5, 11)
    )
    text = "The cylinder's share of the field, without the direct and surface waves."
    return Part("bourlier_figure_3", "Bourlier, Fig. 3: the B-scan", text, panels=[panel])


def _figures_4_and_5(solved: dict[int, Solved]) -> Part:
    rows, panels, data = [], [], []
    shown = {"m1": "-", "m1_approx": "--", "m1_hyperbola": "-.", "mom_hyperbola": ":"}
    for number, one in solved.items():
        curves, receiver = one.curves, X + one.scene.offset / 2
        rows.append(
            {"scenario": number}
            | {k: float(np.abs(v - one.times).mean()) for k, v in curves.items()}
        )
        lines = [("mom", receiver[::2], one.times[::2], "ko")]
        lines += [(LEGENDS[name], receiver, curves[name], style) for name, style in shown.items()]
        panels.append(
            Panel(f"Scenario {number}", "Receiver (m)", "Time (ns)", lines, downward=True)
        )
        data += [
            {"scenario": number, "x_m": float(x), "mom_ns": float(one.times[k])}
            | {f"{name}_ns": float(values[k]) for name, values in curves.items()}
            for k, x in enumerate(X)
        ]
    for number in (1, 2):
        one = solved[number]
        lines = [
            (LEGENDS[name], X + 0.05, values - one.times, "-")
            for name, values in one.curves.items()
        ]
        panels.append(
            Panel(f"Scenario {number}, less MoM", "Receiver (m)", "Difference (ns)", lines)
        )
    return Part(
        "bourlier_figures_4_5",
        "Bourlier, Figs. 4 and 5: mean distance from the MoM times, in ns",
        "Over ±50 cm. The paper gives its means only in the figures' legends, and calls them of "
        "the order of 0.06 ns. As it finds, M1 and M2 cannot be told apart, and the closed-form "
        "hyperbola fails in scenario 2. There we follow one phase, since the largest maximum "
        "jumps a cycle beyond 35 cm.",
        rows,
        panels,
        data,
    )


def _noise(solved: dict[int, Solved]) -> Part:
    rng, rows = np.random.default_rng(0), []
    for number, one in solved.items():
        data = one.scan.data
        row = {"scenario": number, "published_at_most_ns": 0.06}
        for name, power in (("mean", np.mean(data**2, axis=0)), ("peak", np.max(data**2, axis=0))):
            noisy = data + rng.normal(0, np.sqrt(power / 10), data.shape)
            near = np.abs(one.scan.t[:, None] - one.times) < 0.2
            picked = one.scan.t[np.where(near, noisy, -np.inf).argmax(axis=0)]
            row[f"against_{name}_power_ns"] = float(np.abs(picked - one.times).max())
        rows.append(row)
    return Part(
        "bourlier_noise",
        "Bourlier: the largest shift of the maxima under noise of 10 dB",
        "White noise on each 0.01 ns sample, with the maximum sought within half a period of the "
        "clean one. The paper does not say what its 10 dB refers to, so both usual readings are "
        "shown: a trace's mean power over 20 ns, and its peak power.",
        rows,
    )
