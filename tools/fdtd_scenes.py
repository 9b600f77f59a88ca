"""gprMax scenes with known truth, for what the harmonic solver cannot model or must not judge.

    python tools/fdtd_scenes.py FOLDER [NAME...]

Writes NAME.npz for each scene that FOLDER lacks. The 2-D scenes take about a minute each on one
core, and those under a 3-D antenna model ten minutes. MODELS were in view while gprhyp was written;
FRESH are drawn from a seed, and are scored once the code is settled.
"""

import sys
from pathlib import Path

import numpy as np
from fdtd_models import Model, run


def concrete(name, permittivity, targets, kind="concrete", **changes):
    sizes = {"width": 0.9, "depth": 0.24, "cell": 0.002, "step": 0.01, "offset": 0.04, "window": 6}
    sizes = {"frequency": 1.5, "conductivity": 0.01} | sizes | changes
    return Model(name, kind, permittivity=permittivity, targets=metal(targets), **sizes)


def soil(name, permittivity, targets, kind="utilities", **changes):
    sizes = {"width": 3.2, "depth": 1.2, "cell": 0.008, "step": 0.04, "offset": 0.16, "window": 28}
    sizes = {"frequency": 0.4, "conductivity": 0.003} | sizes | changes
    return Model(name, kind, permittivity=permittivity, targets=metal(targets), **sizes)


def metal(targets):
    return tuple((*target, "pec")[:4] for target in targets)


PATCHES = """#soil_peplinski: 0.7 0.3 2.0 2.66 0.04 0.07 mixture
#fractal_box: 0 0 0 3.2 1.2 0.008 1.5 1 1 1 20 mixture patches {seed}"""
ROUGH = """#fractal_box: 0 0 0 3.2 1.2 0.008 1.5 1 1 1 1 ground rough
#add_surface_roughness: 0 1.2 0 3.2 1.2 0.008 1.5 1 1 1.176 1.224 rough 5"""
LAYERS = """#material: 12 0.005 1 0 clay
#triangle: 0 0 0 3.2 0 0 3.2 0.45 0 0.008 clay
#box: 0 0 0 3.2 0.1 0.008 clay"""
SLAB_BOTTOM = "#box: 0 0 0 0.9 0.06 0.002 free_space"

MODELS = (
    concrete("dense", 7, [(0.15 + 0.1 * k, 0.05, 0.008) for k in range(7)], "dense"),
    concrete("deep_mat", 7, [(0.05 + 0.1 * k, 0.1, 0.008) for k in range(9)], "deep mat"),
    concrete("tight_mat", 8, [(0.18 + 0.076 * k, 0.066, 0.006) for k in range(8)], "deep mat"),
    concrete(
        "two_layers",
        6,
        [(x, 0.04, 0.006) for x in (0.15, 0.35, 0.55, 0.75)]
        + [(x, 0.13, 0.008) for x in (0.23, 0.45, 0.68)],
        "dense",
    ),
    soil("pipes", 9, [(0.8, 0.4, 0.048), (1.6, 0.8, 0.08), (2.4, 0.56, 0.104, "free_space")]),
    soil("layers", 5, [(1.0, 0.48, 0.056), (2.2, 0.32, 0.04)], "layers", extra=LAYERS),
    concrete("slab", 8, [(0.25, 0.07, 0.01), (0.6, 0.1, 0.014)], "layers", extra=SLAB_BOTTOM),
    concrete("air_bars", 6, [(0.3, 0.08, 0.012), (0.62, 0.11, 0.02)], "air", height=0.1),
    concrete("low", 9, [(0.22, 0.06, 0.01), (0.5, 0.1, 0.016), (0.72, 0.08, 0.008)], height=0.01),
    soil("rough", 6, [(1.0, 0.48, 0.064), (2.2, 0.64, 0.08)], "rough", extra=ROUGH, height=0.048),
    soil(
        "patchy", 0, [(1.0, 0.48, 0.064), (2.2, 0.64, 0.08)], "patchy", extra=PATCHES.format(seed=3)
    ),
    soil("patchy_empty", 0, [], "patchy", extra=PATCHES.format(seed=4)),
    concrete("shallow", 5, [(0.2, 0.024, 0.006), (0.45, 0.034, 0.008), (0.7, 0.044, 0.01)]),
    soil("wet", 16, [(1.0, 0.32, 0.048), (2.2, 0.48, 0.072)], frequency=0.3, conductivity=0.01),
    soil("big_pipe", 4, [(1.6, 0.56, 0.2)]),
    concrete("ducts", 6.5, [(0.24, 0.08, 0.02, "free_space"), (0.62, 0.1, 0.024)]),
    concrete("deep_bars", 5.5, [(0.2, 0.12, 0.012), (0.46, 0.15, 0.016), (0.7, 0.1, 0.01)]),
    soil("air_pipes", 7, [(1.1, 0.4, 0.08), (2.1, 0.32, 0.056)], "air", height=0.32),
    soil("high", 6, [(1.6, 0.2, 0.048)], "air", height=0.904, frequency=0.7, depth=0.48, window=16),
    soil("slope", 6, [(1.2, 0.48, 0.056), (2.2, 0.4, 0.048)], "relief", relief=(0.2, 0, 1)),
    soil("hill", 8, [(1.52, 0.64, 0.056)], "relief", relief=(0, 0.16, 0.8), step=0.056, depth=1.0),
)


def drawn(kind, number):
    """Lengths are whole cells, so that gprMax builds what is listed."""
    rng = np.random.default_rng([13, number])
    small = (kind == "layered" and number % 3) or kind == "from the air"
    make, cell = (concrete, 0.002) if small else (soil, 0.008)

    def cells(low, high):
        return round(cell * int(rng.integers(low, high + 1)), 3)

    under = round(rng.uniform(4, 11), 1)
    places = [round(cell * (x + int(rng.integers(-10, 11))), 3) for x in (90, 205, 320)]
    options, top = {"offset": 2 * cells(9, 14), "step": 6 * cell}, 0
    if kind == "walled":
        materials = rng.permutation(["water pipe", "empty pipe", "water pipe", "pec"])[:3]
        targets = [
            (x, cells(50, 105), cells(6, 9), str(m)) for x, m in zip(places, materials, strict=True)
        ]
        return soil(f"fresh_{number}", under, targets, kind, frequency=0.35, window=34, **options)
    contrast = rng.uniform(1.5, 2.6) ** (1 if under < 6.5 else -1)
    top = cells(22, 40)
    options["layers"] = ((top, round(max(under * contrast, 3), 1)),)
    targets = [(x, round(top + cells(12, 40), 3), cells(3, 6)) for x in places]
    if kind == "from the air":
        options |= {"height": cells(90, 140), "window": 7.5, "step": 0.018}
        targets = targets[:1] + targets[2:]
    return make(f"fresh_{number}", under, targets, kind, **options)


def under_antenna(name, antenna, permittivity, conductivity, cover, radius):
    frequency, offset = {"gssi-1500": (1.5, 0.06), "mala-1200": (1.2, 0.076)}[antenna]
    sizes = {"depth": cover + 2 * radius + 0.036, "step": 0.014, "offset": offset}
    sizes |= {"window": round(5 / frequency + 12 * cover, 1), "frequency": frequency}
    bar = [(0.28, cover, radius)]
    return concrete(
        name, permittivity, bar, "3-D antenna", antenna=antenna, conductivity=conductivity, **sizes
    )


FRESH = (
    *(
        drawn(kind, k)
        for k, kind in enumerate(["layered"] * 9 + ["from the air"] * 3 + ["walled"] * 6)
    ),
    under_antenna("fresh_gssi_a", "gssi-1500", 7.6, 0.02, 0.036, 0.006),
    under_antenna("fresh_mala_a", "mala-1200", 5.3, 0.006, 0.08, 0.012),
    under_antenna("fresh_gssi_b", "gssi-1500", 5.2, 0.012, 0.07, 0.012),
    under_antenna("fresh_mala_b", "mala-1200", 10.8, 0.02, 0.046, 0.01),
)


def main():
    folder, names = Path(sys.argv[1]), sys.argv[2:]
    folder.mkdir(parents=True, exist_ok=True)
    for model in (*MODELS, *FRESH):
        path = folder / f"{model.name}.npz"
        if not path.exists() and (not names or model.name in names):
            data, t, x = run(model)
            np.savez(path, data=data, t=t, x=x)
            print(path, flush=True)


if __name__ == "__main__":
    main()
