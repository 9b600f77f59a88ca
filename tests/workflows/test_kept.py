"""A step that is taken from its file gives what doing it would."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pytest
from synthetic import DEMO

import gprhyp_plugin as gh
from gprhyp_plugin.detection import detect
from gprhyp_plugin.fitting import detected
from gprhyp_plugin.formats.values import read_value, write_value
from gprhyp_plugin.workflows.kept import once


@pytest.mark.parametrize(
    "options",
    [
        "--known 0.77:80mm --antenna gssi-1500",
        "--layer 3cm:5 --elevation heights.csv",
        "--layer auto --crossing-angle 70 --joint --methods fermat",
    ],
)
def test_a_second_run_neither_searches_nor_fits(gprhyp, monkeypatch, options):
    Path("heights.csv").write_text("x, elevation\n0, 10\n2, 10.1\n")
    first = gprhyp("analyze", DEMO, "--json", *options.split()).json
    monkeypatch.setattr(detect, "propose", None)
    monkeypatch.setattr(detected, "fit_line", None)
    assert gprhyp("analyze", DEMO, "--json", *options.split()).json == first
    assert len(first["profiles"][0]["targets"]) == 5


def test_any_change_of_an_argument_is_a_new_step_and_old_ones_go(tmp_path):
    calls, table = [], tmp_path / "table"

    def step(*arguments):
        calls.append(1)
        return len(calls)

    table.write_text("a")
    arguments = [
        np.zeros(4),
        np.zeros((2, 2)),
        np.zeros(8, "f4"),
        0,
        0.0,
        gh.Estimate.fixed(1),
        table,
    ]
    for _ in range(2):
        assert [once(tmp_path / "kept", 7, step, one) for one in arguments] == [*range(1, 8)]
    table.write_text("b")
    assert (once(tmp_path / "kept", 3, step, table), len(os.listdir(tmp_path / "kept"))) == (8, 3)


def test_values_come_back_as_they_were():
    large = np.random.default_rng(0).normal(size=(300, 100))
    value = {(1, "a"): [np.float32(0.1), 1j, np.arange(3) > 1, np.zeros((0, 2)), large, np.inf]}
    write_value(file := io.BytesIO(), value, [])
    file.seek(0)
    for old, new in zip(value[1, "a"], read_value(file, [])[1, "a"], strict=True):
        assert type(new) is type(old)
        np.testing.assert_array_equal(new, old, strict=True)


@pytest.mark.parametrize("name", ["os:mkdir", "pathlib:Path", "gprhyp_plugin.formats.atomic:holds"])
def test_a_file_can_name_nothing_but_our_own_values(name):
    text = np.frombuffer(json.dumps([[name, "made"], []]).encode(), np.uint8)
    np.savez(file := io.BytesIO(), text=text, block=text)
    file.seek(0)
    with pytest.raises(TypeError):
        read_value(file, [])
