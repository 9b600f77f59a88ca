"""Where a hole may go, on a drawn slab whose truth is exact."""

import copy
import json
import re
from pathlib import Path

import numpy as np
import pytest
from drawn_sites import Drawn, Thing, holes_scored, mat, random_site, with_a_faint_pipe
from pypdf import PdfReader
from report_text import pdf_text
from synthetic import DATA, DEMO, as_dzt, drawn_line

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.drilling.holes import Drilling

SIZE = (0.8, 0.6)
CONDUIT = Thing([(-0.2, 0.02, 0.16), (1.0, 0.62, 0.16)], 0.8)  # through (0.4, 0.32)
# Its grains are too faint to be echoes of their own, so that a free place is free.
SLAB = Drawn(SIZE, 0.1, [*mat(SIZE, 90, 0.3, 0.05), CONDUIT], clutter=0.006)
BAR, OVER_THE_CONDUIT, FREE = (0.45, 0.1), (0.6, 0.42), (0.6, 0.15)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return SLAB.analyzed(tmp_path_factory.mktemp("slab"))


@pytest.fixture(scope="module")
def folder(site, tmp_path_factory):
    return site.save(tmp_path_factory.mktemp("result"))


def verdicts(document, places, diameter=0.04, depth=0.2, margin=None):
    holes = Drilling(document, diameter, depth, margin).answer(places)
    return [one.unseen if one.verdict == "unseen" else one.verdict for one in holes]


def test_a_hole_is_blocked_only_by_what_reaches_its_depth(site):
    places, document = [BAR, OVER_THE_CONDUIT, FREE], site.to_dict()
    assert verdicts(document, places) == ["blocked", "blocked", "clear"]
    assert verdicts(document, places, depth=0.1) == ["blocked", "clear", "clear"]
    assert verdicts(document, places, depth=0.1, margin=0.07)[1] == "blocked"
    assert verdicts(document, [FREE], diameter=0.29) == ["blocked"]


def test_no_hole_that_hits_something_is_clear_and_most_others_are(site):
    score = holes_scored(SLAB, site, 0.04, 0.2)
    assert score["hits"].size > 100 and not score["hits"].any()
    assert score["roomy"].mean() > 0.7


def test_clearance_is_never_more_than_the_true_room(site):
    (hole,) = site.holes("40mm", "10cm", at=[FREE])
    assert 0.1 < hole.clearance < 0.15 - 0.02
    assert hole.nearest["kind"] in ("bar", "pipe", "target")


def test_what_the_radar_could_not_see(site):
    document = site.to_dict()
    assert verdicts(document, [(0.6, 0.01), (0.6, -0.3)]) == ["outside"] * 2
    assert verdicts(document, [FREE], depth=0.4) == ["depth"]
    one_way = document | {"profiles": [k for k in document["profiles"] if k["source"][0] == "X"]}
    assert verdicts(one_way, [FREE]) == ["directions"]
    lifted = copy.deepcopy(document)
    for line in (k for k in lifted["profiles"] if k["source"][0] == "Y"):
        line["lifted_m"] = [[0, 0.3]]
    assert verdicts(lifted, [FREE]) == ["directions"]
    aliased = [one | {"unique": False, "group": 1} for one in document["objects"]]
    assert verdicts(document | {"objects": aliased}, [FREE]) == ["mat"]


def test_a_candidate_and_a_suspected_object_block(site):
    document = copy.deepcopy(site.to_dict())
    line = next(one for one in document["profiles"] if one["source"] == "X02")
    line["candidates"].append({"x_m": 0.6, "apex_time_ns": 2.5, "confidence": 0.2})
    (hole,) = Drilling(document, 0.04, 0.2).answer([FREE])
    assert (hole.verdict, hole.nearest["kind"]) == ("blocked", "candidate")
    assert verdicts(document, [FREE], depth=0.08) == ["clear"]
    suspected = [one | {"status": "suspected"} for one in document["objects"]]
    assert verdicts(document | {"objects": suspected}, [(0.55, 0.395)]) == ["blocked"]


def test_noise_ends_the_depth_that_a_line_saw():
    def fading_ground(t, x):
        rng = np.random.default_rng(0)
        waves = sum(np.cos(9.4 * t + rng.normal(0, 25) * x + rng.uniform(0, 7)) for _ in range(9))
        return 0.03 * waves * (t > 1) * (t < 4)

    line = gh.analyze(drawn_line([], window=12, extra=fading_ground), methods="fermat")
    assert line.to_dict()["profiles"][0]["time_seen_ns"] == pytest.approx(4, abs=0.6)


def test_proposals_are_clear_apart_and_near_a_wanted_place(site):
    best = site.holes(0.04, 0.2)
    assert len(best) >= 3
    assert {one.verdict for one in site.holes(0.04, 0.2, at=[(k.x, k.y) for k in best])} == {
        "clear"
    }
    places = np.array([complex(one.x, one.y) for one in best])
    assert np.sort(np.abs(places - places[:, None]))[:, 1].min() > 0.08
    (near,) = site.holes(0.04, 0.2, near=BAR, count=1)
    assert near.verdict == "clear"
    assert abs(complex(near.x, near.y) - complex(*BAR)) < 0.08
    assert site.holes(0.04, 0.5) == []


def test_the_command_and_its_sheet(gprhyp, folder):
    at = ["--at", "45cm,10cm", "--at", "0.6,0.15"]
    answer = gprhyp("holes", folder, "--diameter", "40mm", "--depth", 0.2, *at, "--json").json
    assert [(k["x_m"], k["verdict"]) for k in answer["holes"]] == [
        (0.45, "blocked"),
        (0.6, "clear"),
    ]
    pages = PdfReader(answer["sheet"]).pages
    texts = [" ".join(page.extract_text().split()) for page in pages]
    assert "start of line X00" in texts[0] and "Scale 1:10" in texts[0]
    # 0.8 by 0.6 m in tiles of 170 by 210 mm. The clear hole lies in the fourth, at 90 and 150 mm.
    tiles = [page for page, text in zip(pages, texts, strict=True) if "Full size if" in text]
    assert len(tiles) == 5 * 3
    starts = re.findall(
        r"([-\d.]+) ([-\d.]+) m\s", tiles[3].get_contents().get_data().decode("latin1")
    )
    rim = np.array([90 + 20, 150]) * 72 / 25.4
    assert np.abs(np.array(starts, dtype=float) - rim).max(axis=1).min() < 0.05

    none = gprhyp("holes", folder, "--diameter", "40mm", "--depth", 0.5)
    assert "No place is clear: the radar did not see so deep" in none.out
    assert len(list((folder / "holes").glob("*.pdf"))) == 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--at", "0.3"], "give X,Y"),
        (["--at", "nan,1"], "not a length"),
        (["--at", "0,0", "--near", "0,0"], "one of the two"),
        (["--margin", "-1"], "margin must be at least 0"),
    ],
)
def test_a_wrong_question_is_refused(gprhyp, folder, options, cause):
    outcome = gprhyp("holes", folder, "--diameter", 0.04, "--depth", 0.2, *options)
    assert outcome.status == 2 and cause in outcome.err


def test_one_line_clears_nothing_and_a_changed_project_says_so(gprhyp, tmp_path):
    ask = ["holes", "out", "--diameter", 0.03, "--depth", 0.12, "--at", "0.34,0", "--at", "0.45,0"]
    line = as_dzt(gh.read(DEMO), tmp_path / "line.DZT")
    gprhyp("analyze", line, "--offset", 0.04, "-o", "out")
    fresh = gprhyp(*ask, "--json")
    assert [one["verdict"] for one in fresh.json["holes"]] == ["blocked", "unseen"]
    assert not fresh.json["warnings"]
    as_dzt(drawn_line([(0.45, 0.05, 1)]), line)
    assert "run gprhyp update first" in gprhyp(*ask).err
    assert "run gprhyp holes again" in gprhyp("update", "out").err


def test_a_result_without_a_plan_or_of_an_earlier_version_is_refused(site):
    document = site.to_dict()
    unplaced = [{k: v for k, v in one.items() if k != "path_m"} for one in document["profiles"]]
    with pytest.raises(gh.InputError, match="no places"):
        Drilling(document | {"profiles": unplaced}, 0.04, 0.2)
    older = json.loads((DATA / "version_1/line_result.json").read_text())
    with pytest.raises(gh.InputError, match="gprhyp update"):
        Drilling(older, 0.04, 0.2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2000, 2002, 2003])
def test_no_hit_is_clear_on_a_random_site(seed, tmp_path):
    drawn = random_site(seed)
    score = holes_scored(drawn, drawn.analyzed(tmp_path))
    assert score["hits"].size > 100 and not score["hits"].any()


@pytest.mark.slow
def test_gravel_is_set_aside_in_the_open_and_blocks_no_hole(tmp_path):
    drawn = random_site(2004)
    analysis = drawn.analyzed(tmp_path)
    document = analysis.to_dict()
    (notice,) = (one for one in analysis.notices if one.code == "clutter_set_aside")
    assert notice.values["echoes"] == sum(len(one["clutter"]) for one in document["profiles"]) > 100
    for line in document["profiles"]:
        aside = {one["target"] for one in line["clutter"]}
        assert all((one["object"] is None) == (one["id"] in aside) for one in line["targets"])
    points = np.array([one.path[0, :2] for one in analysis.objects if one.kind == "point"])
    for x, y, depth, _ in drawn.stones:
        assert depth > 1.3 or np.hypot(*(points - (x, y)).T).min() < drawn.gap
    score = holes_scored(drawn, analysis)
    assert score["roomy"].mean() > 0.6 and not score["hits"].any()


@pytest.mark.slow
def test_a_pipe_a_tenth_as_strong_as_the_others_is_not_taken_for_gravel(tmp_path):
    drawn = with_a_faint_pipe(random_site(2004), 0.08)
    assert not holes_scored(drawn, drawn.analyzed(tmp_path))["hits"].any()


@pytest.mark.slow
def test_sheets_say_what_was_asked_and_those_of_an_earlier_result_move_aside(gprhyp, site):
    def ask(*options):
        answer = gprhyp("holes", "out", "--diameter", "40mm", "--depth", 0.2, *options, "--json")
        return Path(answer.json["sheet"]), [one["code"] for one in answer.json["notices"]]

    site.save("out")
    (first, _), (second, codes) = ask("--at", "0.45,0.1"), ask("--near", "60cm,15cm")
    assert first.name.startswith("40x200mm-margin-10mm-at-x0.45-y0.10-")
    assert second.name.startswith("40x200mm-margin-10mm-near-x0.60-y0.15-")
    assert (first.exists(), codes) == (True, [])
    assert "Asked for: a verdict on x, y = 0.450, 0.100 m" in pdf_text(first)
    first.write_bytes(b"signed")
    assert ask("--at", "0.45,0.1") == (first, ["sheets_moved"])
    kept = {b"signed", first.read_bytes(), second.read_bytes()}
    (own := Path("out/holes/permit.pdf")).write_bytes(b"the user's")

    with pytest.warns(UserWarning, match="earlier result"):
        site.save("out", min_cover="30mm")
    newest, codes = ask("--at", "0.45,0.1")
    assert (set(Path("out/holes").glob("*.pdf")), codes) == ({newest, own}, ["sheets_moved"])
    assert {path.read_bytes() for path in Path("out/holes/earlier").iterdir()} == kept


def test_a_length_that_is_none_is_named(site):
    with pytest.raises(gh.InputError, match="depth: 'deep' is not a length"):
        site.holes("40mm", "deep")
