"""Another cover limit or heading gives what a first run would, without the work of one."""

import shutil
from pathlib import Path

import pytest
from jobs_on_disk import QUICK, User, contents, counts, result, write_deck, write_line

from gprhyp_plugin.workflows.site import jobs, together

ANALYZE = ["analyze", "deck", "--line-spacing", 0.2, "--jobs", 1]
RADARGRAM = Path("out/lines/L1/radargram.png")


@pytest.fixture
def deck(gprhyp):
    write_deck()
    assert not gprhyp(*ANALYZE, "--min-cover", "3cm", "-o", "out").status


def fresh(gprhyp, *options):
    """In the same folder, whose name is in some of the files."""
    shutil.rmtree("out")
    assert not gprhyp(*ANALYZE, *options, "-o", "out").status
    return contents()


def differing(one, other):
    names = {*one, *other} - {Path("gprhyp-project.json")}
    return sorted(str(name) for name in names if one.get(name) != other.get(name))


def test_no_line_is_read_or_traced_and_every_file_is_a_first_runs(gprhyp, deck, monkeypatch):
    options = "--min-cover", "9cm"
    assert result()["cover_check"]["counts"]["fail"] == 0
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "read_channels", None)
        patch.setattr(together, "explore", None)
        assert not gprhyp("update", "out", "--jobs", 1, *options).status
    assert result()["cover_check"]["counts"]["fail"] == 9
    assert differing(contents(), fresh(gprhyp, *options)) == []


@pytest.mark.slow
def test_other_units_draw_the_lines_again(gprhyp, deck):
    before, options = RADARGRAM.read_bytes(), ("--min-cover", "2in", "--units", "imperial")
    assert not gprhyp("update", "out", "--jobs", 1, *options).status
    assert RADARGRAM.read_bytes() != before
    assert differing(contents(), fresh(gprhyp, *options)) == []


def test_a_picture_that_the_user_drew_on_is_kept_aside(gprhyp, deck):
    drawn = RADARGRAM.read_bytes()
    RADARGRAM.write_bytes(b"my marks")
    outcome = gprhyp("update", "out", "--jobs", 1, "--min-cover", "9cm")
    assert "radargram.png had been changed" in outcome.err
    assert RADARGRAM.read_bytes() == drawn
    assert b"my marks" in contents().values()


@pytest.mark.slow
@pytest.mark.parametrize("damage", [b"", b"PK\x03\x04 cut"])
def test_damaged_steps_are_done_again(gprhyp, deck, damage):
    kept = [*Path("out/.gprhyp/steps").rglob("*.npz")]
    assert {"drawn", "found", "lettered"} < {path.name.partition("-")[0] for path in kept}
    for path in kept:
        path.write_bytes(damage)
    assert not gprhyp("update", "out", "--jobs", 1, "--min-cover", "9cm").status
    assert differing(contents(), fresh(gprhyp, "--min-cover", "9cm")) == []


def test_new_data_and_edits_are_not_passed_over(gprhyp, deck):
    user = User(None, "out")
    user.do("reject", 1, line=2)
    user.session.save()
    gprhyp("update", "out", "--jobs", 1, "--min-cover", "9cm")
    assert [*counts().values()] == [3, 2, 3]
    write_line("deck/L0.DZT", 15)
    gprhyp("update", "out", "--jobs", 1, "--min-cover", "4cm")
    assert result()["profiles"][0]["targets"][0]["x_m"]["value"] == pytest.approx(0.23, abs=0.003)


@pytest.mark.slow
def test_processes_and_a_cluster_give_the_same_site(gprhyp):
    distributed = pytest.importorskip("distributed")
    write_deck()
    command = ["analyze", "deck", "--line-spacing", 0.2, *QUICK[:2], "-o"]
    gprhyp(*command, "one", "--jobs", 1)
    gprhyp(*command, "two", "--jobs", 2)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        gprhyp(*command, "dask", "--scheduler", cluster.scheduler_address)
    assert len(result("one")["objects"]) == 3
    assert result("one")["objects"] == result("two")["objects"] == result("dask")["objects"]
    assert Path("one/plan.png").read_bytes() == Path("two/plan.png").read_bytes()
