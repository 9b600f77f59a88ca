import base64
import csv
import dataclasses
import doctest
import inspect
import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import interface
import numpy as np
import pytest
from synthetic import DEMO, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.model.settings import Settings

PUBLIC = [name for name in gh.__all__ if name != "__version__"]


@pytest.fixture(scope="module")
def slab():
    return gh.analyze(DEMO, offset=0.04)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_every_argument_and_has_an_example(name):
    value = getattr(gh, name)
    assert doctest.DocTestParser().get_examples(value.__doc__)
    if inspect.isfunction(value) or dataclasses.is_dataclass(value):
        listed = " ".join(re.findall(r"^(\w[\w, ]*)(?: : .*)?$", inspect.getdoc(value), re.M))
        assert set(interface.parameters(value)) <= set(re.findall(r"\w+", listed))
    assert f"`{name}" in (Path(__file__).parents[2] / "docs/python.md").read_text()


def test_the_keywords_are_the_settings():
    keywords = inspect.signature(gh.analyze).parameters
    defaults = vars(Settings()) | {"velocity": None}  # which stands for a permittivity
    assert {k: v.default for k, v in keywords.items() if k != "profile"} == defaults


def test_text_with_units_means_the_same_as_numbers():
    numbers = {"offset": 0.04, "known": [(0.34, 0.07)], "band": (0.5, 3), "dewow": False}
    text = {"offset": "4 cm", "known": [("34cm", "70mm")], "band": ("500MHz", 3), "dewow": "off"}
    assert gh.analyze(DEMO, **text).to_dict() == gh.analyze(DEMO, **numbers).to_dict()
    assert (
        Settings(known=["0.34:70mm"])
        == Settings(known="34cm:7cm")
        == Settings(known=[(0.34, 0.07)])
    )
    bar = gh.Cylinder("1ft", "2in", "8mm")
    assert gh.Scene(permittivity=4, height="5cm", cylinders=[bar]) == gh.Scene(
        permittivity=4, height=0.05, cylinders=[gh.Cylinder(0.3048, 0.0508, 0.008)]
    )
    assert replace(gh.read(DEMO, sample_interval="20ps"), offset="4cm").offset == 0.04


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: gh.analyze(DEMO, ofset=0.04), "did you mean 'offset'"),
        (lambda: gh.analyze(DEMO, offset="4ns"), "offset: '4ns' is not a length"),
        (lambda: gh.analyze(DEMO, known=[("a", 1)]), "is not a length"),
        (lambda: gh.analyze(DEMO, known=(0.3, 0.07)), "list of"),
        (lambda: gh.analyze(DEMO, methods="m3"), "one of default, all, fermat"),
        (lambda: gh.analyze(DEMO, antenna="horn"), "one of gssi-400"),
        (lambda: gh.analyze_grid([DEMO], waveform=True), "single lines"),
        (lambda: gh.generate("six-bars", ".", frequency=1), "does not apply"),
        (lambda: gh.generate(gh.scenario(1), ".", name="../up"), "without a folder"),
    ],
)
def test_a_wrong_keyword_names_its_cause(call, cause):
    with pytest.raises(gh.InputError, match=cause):
        call()


@pytest.mark.parametrize(("factor", "unit"), [(1e-9, "in seconds"), (1e-3, "in microseconds")])
def test_a_time_axis_in_another_unit_is_named_as_the_cause(factor, unit):
    line = drawn_line([(0.7, 0.1, 1)])
    line = replace(line, t=line.t * factor)
    with pytest.raises(gh.InputError, match=unit):
        gh.analyze(line)
    with pytest.raises(gh.InputError, match=unit):
        gh.analyze_grid([line] * 3, line_spacing=0.03)


def test_a_target_comes_back_whole(slab):
    for target in slab.targets:
        stored = json.loads(json.dumps(target.to_dict()))
        again = gh.Target.from_dict(stored)
        assert again.to_dict() == stored
        assert again.model == pytest.approx(target.model, rel=1e-6)
        assert again.residuals == pytest.approx(target.residuals, abs=1e-6)
        assert np.array(again.trade_off) == pytest.approx(np.array(target.trade_off), abs=1e-6)


def test_the_data_frame_is_the_csv(slab, tmp_path):
    frame = slab.to_dataframe()
    with (slab.save(tmp_path) / "targets.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(frame.columns) == list(rows[0])
    assert frame["cover_m"].tolist() == [float(row["cover_m"]) for row in rows]
    assert np.isnan(frame["radius_m"].to_numpy()).all()
    assert gh.analyze(drawn_line([])).to_dataframe().shape == (0, frame.shape[1])


def test_a_notebook_shows_picture_and_table(slab):
    page = slab._repr_html_()
    assert base64.b64decode(re.search('base64,([^"]+)', page)[1]).startswith(b"\x89PNG")
    assert page.count("<tr>") == 6
    assert "does not show the ground to be clear" in gh.analyze(drawn_line([]))._repr_html_()


def test_generate_writes_what_the_command_does(gprhyp):
    gprhyp("generate", "--permittivity", 6, "--offset", "4cm", "--cylinder", "0:6cm:8mm", "-o", "a")
    scene = gh.Scene(permittivity=6, offset="4cm", cylinders=[gh.Cylinder(0, "6cm", "8mm")])
    (model,) = gh.generate(scene, "b")
    assert Path(model["input"]).read_text() == Path("a/scene_e.in").read_text()
    assert len(gh.generate("sandbox", "c", cell="1cm", dip=30)) == 21


def test_without_gprmax_a_new_python_is_told_why(monkeypatch):
    from gprhyp_plugin.simulation.fdtd import runner

    monkeypatch.setattr(runner, "PROBES", ["import no_gprmax_here"])
    monkeypatch.setattr(runner, "TOO_NEW", sys.version_info[:2])
    with pytest.raises(gh.InputError, match=r"does not install on Python 3.*--gprmax-python"):
        gh.simulate(gh.scenario(1), [0], "fdtd")
