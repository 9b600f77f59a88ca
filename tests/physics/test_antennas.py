from dataclasses import replace

import pytest
from synthetic import DEMO

import gprhyp_plugin as gh
from gprhyp_plugin.physics.antennas import type_in_header


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("gprMax", "line-source"),
        ("GPRMAX ", "line-source"),
        ("Line Source", "line-source"),
        ("1.5/1.6GHz", "gssi-1500"),
        ("50400S", "gssi-400"),
        ("2GHz Palm", "gssi-2000"),
        ("MALA 1.2GHz", "mala-1200"),
        ("SS MINI #454", "shielded"),
        (None, "shielded"),
    ],
)
def test_a_header_names_its_antenna(header, name):
    assert type_in_header(header).name == name


def test_the_option_overrides_the_header():
    def covers(header, **settings):
        line = replace(gh.read(DEMO), antenna=header)
        return [one.cover for one in gh.analyze(line, offset=0.04, **settings).targets]

    assert covers("5100", antenna="line-source") == covers("GPRMAX") != covers("5100")


def test_a_chosen_antenna_brings_its_offset(gprhyp):
    (profile,) = gprhyp("info", DEMO, "--antenna", "MALA 1200", "--json").json["profiles"]
    assert profile["antenna_type"] == {"name": "mala-1200", "origin": "given"}
    assert profile["offset_m"] == 0.076
    assert gprhyp("analyze", DEMO, "--antenna", "horn").status == 2
