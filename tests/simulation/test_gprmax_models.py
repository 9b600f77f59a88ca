import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gprhyp_plugin as gh
from gprhyp_plugin.simulation.bscan import compute
from gprhyp_plugin.simulation.fdtd.cylinders import lay_out
from gprhyp_plugin.simulation.fdtd.runner import Runner, execute, plan_run

SMALL = gh.Scene(
    permittivity=4, height=0.04, offset=0.04, cylinders=[gh.Cylinder(0.008, 0.06, 0.02)]
)
X = 0.04 * np.arange(-2, 2)
FAST = {"frequency": 1.0, "cell": 0.004}


def gprmax(*arguments):
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-m", "gprMax", *arguments],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-800:] + done.stderr[-800:]


@pytest.mark.parametrize(
    "options",
    [
        "--scenario 2",
        "--model three-pipes",
        "--model six-bars",
        "--model sandbox --dip 30 --cell 1cm",
        "--permittivity 6 --conductivity 0.01 --cylinder 0:0.1:2cm:1 --cylinder 0.2:5cm:8mm",
        "--permittivity 6 --layer 4cm:4 --pipe 0:0.1:3cm:6mm:water --cell 2mm --frequency 0.5",
    ],
)
@pytest.mark.gprmax
def test_gprmax_builds_every_template(gprhyp, options):
    models = gprhyp("generate", *options.split(), "-o", "models", "--json").json["models"]
    for model in models[-2:] if "scenario" in options else models[-1:]:
        gprmax(model["input"], "--geometry-only")
        assert "#cylinder" in Path(model["input"]).read_text()
        assert "#cylinder" not in Path(model["empty"]).read_text()


def test_all_twelve_scenario_models_are_written(gprhyp):
    outcome = gprhyp("generate", "--scenario", "all", "-o", "models")
    assert outcome.out.count("python -m gprMax") == len(list(Path("models").glob("*.in"))) == 24
    for path in Path("models").glob("*_e.in"):
        commands = [line for line in path.read_text().splitlines() if not line.startswith("##")]
        assert "inf" not in " ".join(commands).split()


@pytest.mark.gprmax
def test_the_recorded_values_are_those_that_gprmax_uses(gprhyp):
    scene = "--permittivity 4 --cover 0.0613 --radius 2cm --height 0.033 --offset 0.051"
    line = "--start -0.021 --stop 0.021 --trace-spacing 0.021 --frequency 1 --cell 4mm"
    gprhyp("generate", *scene.split(), *line.split(), "-o", ".")
    facts = json.loads(Path("scene_e.json").read_text())
    gprmax(*facts["commands"][0].split()[3:])
    profile = gh.read("scene_e1.h5")
    assert profile.x - facts["x_origin_m"] == pytest.approx(facts["x_m"], abs=1e-9)
    assert (
        (profile.height, profile.offset)
        == (facts["scene"]["height"], facts["scene"]["offset"])
        == (0.032, 0.048)
    )


@pytest.mark.parametrize("polarization", "eh")
@pytest.mark.gprmax
@pytest.mark.slow
def test_fdtd_matches_the_exact_solution_in_shape_and_scale(polarization):
    scene = replace(SMALL, cylinders=[gh.Cylinder(-0.02, 0.06, 0.02)])  # symmetric, so mirrored
    layout = lay_out(scene, X, 1.0, polarization, 0.004)
    options = {"polarization": polarization, "frequency": 1.0, "direct": False, "window": 6}
    ours = gh.simulate(scene, X, "fdtd", cell=0.004, **options).data
    exact = gh.simulate(layout.scene, layout.x, **options).data
    assert np.linalg.norm(ours - exact) < 0.12 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    "changes",
    [
        {"layers": [(0.032, 9, 0.01)]},
        {"cylinders": [gh.Cylinder(-0.02, 0.06, 0.032, 1, 0.012, 9)]},
        {"cylinders": [gh.Cylinder(-0.02, 0.06, 0.024, 20, 0.008, conductivity=0.02)]},
    ],
    ids=["a layer", "an empty pipe", "a filled pipe"],
)
@pytest.mark.gprmax
@pytest.mark.slow
def test_layers_and_walls_match_fdtd(changes):
    plain = replace(SMALL, cylinders=[gh.Cylinder(-0.02, 0.06, 0.02)])
    scene, options = replace(plain, **changes), {"frequency": 0.7, "direct": False, "window": 7}
    layout = lay_out(scene, X, 0.7, "e", 0.004)
    fdtd = gh.simulate(scene, X, "fdtd", cell=0.004, **options).data
    bare = [replace(one, wall=0) for one in layout.scene.cylinders]
    exact, without = (
        gh.simulate(one, layout.x, **options).data
        for one in (layout.scene, replace(layout.scene, layers=(), cylinders=bare))
    )
    assert np.linalg.norm(fdtd - exact) < 0.12 * np.linalg.norm(exact)
    assert np.linalg.norm(fdtd - without) > 0.3 * np.linalg.norm(exact)


@pytest.mark.gprmax
@pytest.mark.slow
def test_a_run_resumes_and_never_mixes_models(tmp_path):
    def interrupt(done):
        if done:
            raise KeyboardInterrupt

    options = FAST | {"work": tmp_path, "runner": Runner(jobs=1)}
    with pytest.raises(KeyboardInterrupt):
        compute(SMALL, X, "fdtd", **options, progress=interrupt)
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("scene-*/*.h5")}
    assert kept
    resumed = compute(SMALL, X, "fdtd", **options, direct=False)
    assert all(path.stat().st_mtime_ns == time for path, time in kept.items())
    assert gh.read(next(iter(kept))).x == pytest.approx(gh.read(next(iter(kept))).x[0] + X - X[0])

    other = compute(replace(SMALL, conductivity=0.05), X, "fdtd", **options, direct=False)
    assert np.abs(other.data).max() < 0.7 * np.abs(resumed.data).max()


@pytest.mark.gprmax
def test_a_failed_run_shows_gprmax_own_message(tmp_path):
    text = lay_out(SMALL, X, 1.0, "e", 0.004).model("m", "").text.replace(" pec", " unobtainium")
    with pytest.raises(gh.InputError, match=r"gprMax failed: .*unobtainium"):
        execute(Runner(), [plan_run("m", text, 1, tmp_path, Runner().version())], 1e8)


def test_flags_are_passed_in_each_versions_words():
    assert Runner(gpu=True).command("4.0.1", 5, 3)[4:9] == ["-n", "3", "-i", "5", "-gpu"]
    assert Runner(ranks=4).command("3.1.7", 5, 3)[4:] == ["-n", "3", "-restart", "5", "-mpi", "4"]


def test_a_python_that_is_not_there_is_named(gprhyp):
    outcome = gprhyp(
        "simulate", "--scenario", 1, "--solver", "fdtd", "--gprmax-python", "no/python"
    )
    assert (outcome.status, "no/python" in outcome.err) == (1, True)
