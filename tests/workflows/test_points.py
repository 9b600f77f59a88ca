"""Two sightings fit some point, also when they are of two things."""

import pytest
from synthetic import drawn_line

import gprhyp_plugin as gh


@pytest.mark.parametrize("apart", [0.0, 0.02])
def test_a_point_holds_its_target_where_nothing_tests_its_place(tmp_path, apart):
    covers, rows = {"A": 0.05, "B": 0.06}, ["C,0,0.6,0.79,0.6"]
    lines = {name: drawn_line([(0.4, cover, 0.5)], length=0.8) for name, cover in covers.items()}
    lines["C"] = drawn_line([], length=0.8)
    rows += [f"{name},0,{k * apart},0.79,{k * apart}" for k, name in enumerate(covers)]
    (tmp_path / "layout.csv").write_text("\n".join(rows))
    profiles = [gh.Profile(k.data, k.t, k.x, name, offset=0.0) for name, k in lines.items()]
    site = gh.analyze_site(profiles, layout=tmp_path / "layout.csv", permittivity=6.5)
    point = min(site.objects, key=lambda one: one.path[0, 2])
    target = site.lines[0].targets[0]
    assert (point.kind, len(point.targets)) == ("point", 2)
    assert point.cover_low[0] < target.cover.value < point.cover_high[0]
    assert abs(point.path[0, 1]) <= point.plan_error
