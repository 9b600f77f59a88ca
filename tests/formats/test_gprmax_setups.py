"""Sources, receivers and folders as the real gprMax writes them."""

import os
import subprocess
import sys

import h5py
import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.formats.reading import files_of

pytestmark = [pytest.mark.gprmax, pytest.mark.slow]

WAVES = """#time_window: 1.2e-9
#material: 4 0 1 0 sand
#waveform: ricker 1 2e9 pulse
#waveform: ricker 0 2e9 silence
"""
FLAT = f"""#domain: 0.160 0.100 0.002
#dx_dy_dz: 0.002 0.002 0.002
{WAVES}#box: 0 0 0 0.160 0.050 0.002 sand
"""
SOLID = f"""#domain: 0.140 0.100 0.100
#dx_dy_dz: 0.004 0.004 0.004
#pml_cells: 6
{WAVES}#box: 0 0 0 0.140 0.100 0.048 sand
"""
STEPS = "#src_steps: 0.004 0 0\n#rx_steps: 0.004 0 0\n"
WAY = 0.004 * np.arange(3)
EMISSION = np.sqrt(2) / 2


def python(folder, *words):
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    call = [sys.executable, *words]
    done = subprocess.run(call, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


def run(folder, model):
    (folder / "m.in").write_text(model)
    python(folder, "-m", "gprMax", "m.in", "-n", "3")
    return folder / "m1.h5"


def merge(folder):
    python(folder, "-m", "gprMax.toolboxes.Utilities.outputfiles_merge", "m")
    return folder / "m_merged.h5"


def without_positions(path):
    """A copy with no more than version 3 keeps when it merges."""
    bare = path.with_suffix(".out")
    with h5py.File(path) as full, h5py.File(bare, "w") as file:
        file.attrs.update({key: full.attrs[key] for key in ("Title", "Iterations", "dt", "nrx")})
        for name, group in full["rxs"].items():
            for component, values in group.items():
                file[f"rxs/{name}/{component}"] = values[()]
    return bare


def layouts(folder, model):
    first, merged = run(folder, model), merge(folder)
    return first, merged, without_positions(merged)


def scripted(lines):
    """Commands in which {tx} and {rx} move along x, as feeds do only by a script."""
    places = "tx = 0.04 + 0.004 * (current_model_run - 1)\nrx = tx + 0.04\n"
    return f"#python:\n{places}" + "".join(f"print(f'{one}')\n" for one in lines) + "#end_python:\n"


def stored(path, name):
    with h5py.File(path) as file:
        return file[name][()].astype(np.float32)


def test_nested_includes_and_an_output_folder(tmp_path):
    models = tmp_path / "models"
    (models / "parts").mkdir(parents=True)
    (models / "parts/ground.txt").write_text("#include_file: ../../grid.txt\n")
    (tmp_path / "grid.txt").write_text(FLAT + "#output_dir: ../results/first run\n")
    antennas = "#hertzian_dipole: z 0.04 0.06 0 pulse\n#rx: 0.06 0.06 0\n"
    run(models, f"#title: Run 2: Süd\n#include_file: parts/ground.txt\n{antennas}{STEPS}")
    folder = tmp_path / "results/first run"
    inputs = {models / "m.in", models / "parts/ground.txt", tmp_path / "grid.txt"}
    for path in (folder / "m2.h5", merge(folder)):
        profile = gh.read(path)
        assert (profile.height, profile.warnings) == (0.01, ())
        assert inputs < set(files_of(path))


def test_arrays_and_named_receivers_keep_their_places(tmp_path):
    receivers = (
        "#rx_array: 0.07 0.06 0 0.091 0.064 0 0.01 0.004 0\n"
        "#rx: 0.1 0.06 0 zeta Ez\n#rx: 0.11 0.06 0 current Iz\n#rx: 0.06 0.06 0 alpha Ez\n"
    )
    paths = layouts(tmp_path, f"{FLAT}#hertzian_dipole: z 0.04 0.06 0 pulse\n{receivers}{STEPS}")
    for channel, number in enumerate([1, *range(3, 10)], 1):
        with h5py.File(paths[0]) as file:
            x, y, _ = file[f"rxs/rx{number}"].attrs["Position"]
        for path in paths:
            profile = gh.read(path, channel=channel)
            assert profile.x == pytest.approx((x + 0.04) / 2 + WAY)
            assert profile.offset == pytest.approx(np.hypot(x - 0.04, y - 0.06))
            assert profile.height == pytest.approx((y + 0.06) / 2 - 0.05)
            assert np.array_equal(profile.data, stored(paths[1], f"rxs/rx{number}/Ez"))


@pytest.mark.parametrize("feed", ["voltage_source", "transmission_line"])
def test_a_feed_that_stays_behind_is_refused(tmp_path, feed):
    model = f"{SOLID}#{feed}: y 0.04 0.048 0.056 50 pulse\n#rx: 0.08 0.048 0.056\n{STEPS}"
    # gprMax cannot merge its own transmission lines, which hold one sample more than it expects.
    paths = layouts(tmp_path, model) if feed == "voltage_source" else [run(tmp_path, model)]
    for path in paths:
        with pytest.raises(gh.InputError, match=r"does not move.*from 0\.04 to 0\.048 m"):
            gh.read(path)
    (tmp_path / "m.in").unlink()
    for path in paths[:2]:
        with pytest.raises(gh.InputError, match="does not move"):
            gh.read(path)


def test_a_receiver_is_paired_with_the_driven_source_that_moves_with_it(tmp_path):
    sources = (
        "#hertzian_dipole: z 0.076 0.06 0 silence\n#voltage_source: z 0.07 0.06 0 50 pulse\n"
        "#hertzian_dipole: z 0.04 0.06 0 pulse 1e-10 1e-8\n"
    )
    for path in layouts(tmp_path, f"{FLAT}{sources}#rx: 0.08 0.06 0\n{STEPS}"):
        profile = gh.read(path)
        assert (profile.offset, profile.height) == (0.04, 0.01)
        assert profile.time_zero == pytest.approx(EMISSION + 0.1)
        assert ["has 2 sources" in warning for warning in profile.warnings] == [True]


@pytest.mark.parametrize(
    ("dipole", "component"),
    [
        ("hertzian_dipole: x", "Ex"),
        ("hertzian_dipole: y", "Ey"),
        ("hertzian_dipole: z", "Ez"),
        ("magnetic_dipole: y", "Hy"),
    ],
)
def test_the_component_lies_as_the_source_does(tmp_path, dipole, component):
    model = f"{SOLID}#{dipole} 0.04 0.048 0.048 pulse\n#rx: 0.092 0.048 0.048\n{STEPS}"
    paths = layouts(tmp_path, model)
    for path in paths:
        profile = gh.read(path)
        assert (profile.facts["component"], profile.warnings) == (component, ())
        assert np.array_equal(profile.data, stored(paths[1], f"rxs/rx1/{component}"))
    (tmp_path / "m.in").unlink()
    assert gh.read(paths[0]).facts["component"] == component
    guessed = gh.read(paths[1])  # merging drops the polarization
    if component in ("Ex", "Ey"):
        assert guessed.facts["component"] == component
        assert any("--component" in one for one in guessed.warnings) == (component == "Ex")


def test_a_load_is_not_the_transmitter(tmp_path):
    parts = [
        "#voltage_source: y {rx:.3f} 0.048 0.056 50 silence",
        "#voltage_source: y {tx:.3f} 0.048 0.056 50 pulse",
        "#rx: {rx:.3f} 0.048 0.056 bowtie Ey",
    ]
    first, merged = run(tmp_path, SOLID + scripted(parts)), merge(tmp_path)
    (tmp_path / "m.in").unlink()
    series, joined = gh.read(first), gh.read(merged)
    assert (series.offset, series.warnings, series.antenna) == (0.04, (), None)
    assert (joined.offset, "taken for its load" in joined.warnings[0]) == (0.04, True)


def test_a_script_may_move_the_feed_and_steps_the_receiver(tmp_path):
    feed = scripted(["#voltage_source: z {tx:.3f} 0.06 0 50 pulse"])
    first = run(tmp_path, f"{FLAT}{feed}#rx: 0.08 0.06 0\n#rx_steps: 0.004 0 0\n")
    assert gh.read(first).x == pytest.approx(0.06 + WAY)


@pytest.mark.parametrize(
    ("receiver", "item"),
    [
        (["#voltage_source: y {rx:.3f} 0.048 0.056 50 silence 0 1e-9 back 10"], "ports/back"),
        (["#transmission_line: y {rx:.3f} 0.048 0.056 50 silence"], "tls/tl1"),
        (
            [
                "#rational_network: load 0.02 0 0",
                "#network_terminal: y {rx:.3f} 0.048 0.056 load back",
                "#network_port: back",
            ],
            "ports/back",
        ),
    ],
    ids=["port", "line", "network"],
)
def test_the_terminal_that_is_not_driven_receives(tmp_path, receiver, item):
    parts = [*receiver, "#voltage_source: y {tx:.3f} 0.048 0.056 50 pulse"]
    first = run(tmp_path, SOLID + scripted(parts))
    voltages = np.transpose([stored(tmp_path / f"m{k}.h5", f"{item}/Vtotal") for k in (1, 2, 3)])
    for path in [first, merge(tmp_path)] if item.startswith("ports") else [first]:
        profile = gh.read(path)
        assert (profile.facts["channels"], profile.facts["receiver"]) == (1, item)
        assert profile.x == pytest.approx(0.06 + WAY)
        assert (profile.offset, profile.warnings) == (pytest.approx(0.04), ())
        assert np.array_equal(profile.data, voltages)


def test_feeds_that_steps_do_not_move_are_no_line(tmp_path):
    feeds = (
        "#voltage_source: y 0.04 0.048 0.056 50 pulse\n"
        "#voltage_source: y 0.08 0.048 0.056 50 silence\n"
    )
    for path in (run(tmp_path, SOLID + feeds + STEPS), merge(tmp_path)):
        profile = gh.read(path)
        assert (profile.x, "never move" in profile.warnings[0]) == (None, True)


SUBGRID = """
import gprMax as g

def scene(shift):
    whole, part = g.Scene(), g.SubGridHSG(p1=(0.084,) * 3, p2=(0.12, 0.096, 0.096), ratio=3, id="a")
    whole.add(g.Discretisation(p1=(0.006,) * 3))
    whole.add(g.Domain(p1=(0.204, 0.18, 0.18)))
    whole.add(g.TimeWindow(time=1.1e-9))
    whole.add(g.PMLThickness(thickness=4))
    whole.add(part)
    part.add(g.Waveform(wave_type="ricker", amp=1, freq=2e9, id="pulse"))
    place = (0.088 + shift, 0.09, 0.09)
    part.add(g.HertzianDipole(polarisation="y", p1=place, waveform_id="pulse"))
    part.add(g.Rx(p1=(0.108 + shift, 0.09, 0.09)))
    whole.add(g.Rx(p1=(0.15 + shift, 0.09, 0.09)))
    return whole

g.run(scenes=[scene(0), scene(0.006)], n=2, outputfile="m", subgrid=True, autotranslate=True)
"""
ALL_FINE = f"""#domain: 0.08 0.06 0.06
#dx_dy_dz: 0.002 0.002 0.002
{WAVES}#hertzian_dipole: y 0.03 0.03 0.03 pulse
#rx: 0.05 0.03 0.03
"""


def test_a_subgrid_has_its_own_time_step(tmp_path):
    (tmp_path / "build.py").write_text(SUBGRID)
    python(tmp_path, "build.py")
    merged = merge(tmp_path)
    for path in (tmp_path / "m2.h5", merged):
        outer, inner = gh.read(path), gh.read(path, channel=2)
        assert (outer.offset, inner.offset) == pytest.approx((0.062, 0.02))
        assert inner.x == pytest.approx([0.098, 0.104])
        assert inner.sample_interval == pytest.approx(outer.sample_interval / 3)
        assert np.array_equal(inner.data, stored(merged, "subgrids/a/rxs/rx1/Ey"))
    (tmp_path / "fine").mkdir()
    fine = gh.read(run(tmp_path / "fine", ALL_FINE))
    expected = np.interp(inner.t, fine.t, fine.data[:, 0])
    assert np.abs(inner.data[:, 0] - expected).max() < 0.02 * np.abs(expected).max()
