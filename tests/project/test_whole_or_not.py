"""A result is replaced whole or not at all, and what it replaces is not lost."""

import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from jobs_on_disk import (
    QUICK,
    User,
    contents,
    counts,
    killed_at,
    result,
    write_deck,
    write_grid,
    write_line,
)

import gprhyp_plugin as gh
from gprhyp_plugin.formats import earlier
from gprhyp_plugin.reports import report
from gprhyp_plugin.reports.output import new_result, writing

AGAIN = ["update", "out", "--permittivity", 12, "--jobs", 1]


@pytest.fixture
def deck(gprhyp):
    write_deck()
    gprhyp("analyze", "deck", "-o", "out", *QUICK)
    return contents()


@pytest.mark.parametrize("name", ["targets.csv", "lines/L1/targets.csv"])
def test_a_file_that_windows_holds_open(gprhyp, deck, monkeypatch, name):
    def refusing(function):
        def call(*paths, **keywords):
            if any(Path(path).absolute() == Path("out", name).absolute() for path in paths):
                raise PermissionError(errno.EACCES, "used by another process", os.fspath(paths[0]))
            return function(*paths, **keywords)

        return call

    with monkeypatch.context() as held:
        for function in ("replace", "rename", "unlink"):
            held.setattr(os, function, refusing(getattr(os, function)))
        outcome = gprhyp(*AGAIN)
    assert (outcome.status, contents()) == (1, deck)
    assert f"out/{name}: cannot be written" in outcome.err and "close it" in outcome.err
    assert "3 files were already done" in gprhyp(*AGAIN).out
    assert result("out/lines/L1")["profiles"][0]["settings"]["permittivity"] == 12


@pytest.mark.parametrize("pages", [0, 1, 2])
def test_a_disk_that_fills_in_the_middle_of_a_survey(gprhyp, deck, monkeypatch, pages):
    write_page, room = report.write_page, iter(range(pages))

    def filling(*arguments, **keywords):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_page(*arguments, **keywords)

    monkeypatch.setattr(report, "write_page", filling)
    outcome = gprhyp(*AGAIN)
    assert (outcome.status, contents()) == (1, deck)
    assert "No space left" in outcome.err and "another input" not in outcome.err
    assert not Path("out/.gprhyp/draft").exists()


def test_a_kill_at_every_step_of_a_delivery(gprhyp, deck):
    """The new result is drafted once. Then its delivery, with a copy, is cut off at each rename."""
    shutil.copytree("out", "before")
    Path("deck/L2.DZT").unlink()
    gprhyp(*AGAIN)
    Path("out").rename("after")
    new = {name: text for name, text in contents("after").items() if "earlier" not in name.parts[0]}
    for step in itertools.count():
        shutil.rmtree("out", ignore_errors=True)
        shutil.copytree("before", "out")
        with killed_at(step) as dead, new_result(Path("out"), print) as draft:
            shutil.copytree("after", draft, ignore=shutil.ignore_patterns(".*", "*earlier"))
        seen = {k: text for k, text in contents().items() if "earlier" not in k.parts[0]}
        assert seen.items() <= deck.items() or seen.items() <= new.items()
        assert Path("result.json") not in seen or seen in (deck, new)
        with killed_at(step // 2), writing(Path("out"), print):  # and so is the repair
            pass
        with writing(Path("out"), print):
            assert contents() == deck or (seen == new and contents("out/gprhyp-earlier/1") == deck)
        if not dead:
            break
    assert (step > 20, seen) == (True, new)


def test_saving_from_two_threads(gprhyp):
    analyses = [gh.analyze(write_line(f"{k}.DZT", 20 * k), methods="fermat") for k in range(2)]
    with warnings.catch_warnings(), ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("ignore", UserWarning)
        list(pool.map(lambda one: one.save("out"), analyses * 2))
    for folder in (Path("out"), *Path("out").glob("gprhyp-earlier/*/")):
        (line,) = result(folder)["profiles"]
        assert line["source"] in (folder / "targets.csv").read_text()
        assert line["source"] in (folder / "report.html").read_text()
        assert (folder / "radargram.png").is_file()


def test_a_second_process_waits_for_the_first(gprhyp, deck):
    command = [sys.executable, "-m", "gprhyp_plugin", "update", "out", "--min-cover", "5cm"]
    with writing(Path("out"), print):
        second = subprocess.Popen([*command, "--jobs", "1"], stderr=subprocess.PIPE, text=True)
        assert "waits for it" in second.stderr.readline()
        gprhyp(*AGAIN)
    second.communicate()
    line = result()["profiles"][0]
    assert (line["settings"]["permittivity"], line["report"]["min_cover"]) == (12, 0.05)


def test_a_save_goes_on_from_what_another_command_did_meanwhile(gprhyp, deck):
    user = User(None, "out")
    user.do("reject", 1)
    write_line("deck/A.DZT", 4)
    gprhyp("update", "out", "--min-cover", "5cm", "--jobs", 1)
    user.session.save()
    assert (list(counts().values()), "cover_check" in result()) == ([3, 2, 3, 3], True)


@pytest.mark.parametrize("name", ["radargram.png", "report.html", "result.json", "targets.csv"])
def test_any_changed_file_is_kept(gprhyp, name):
    gprhyp("analyze", write_line("a.DZT"), "-o", "out", *QUICK)
    Path("out", name).write_bytes(changed := Path("out", name).read_bytes() + b" ")
    assert f"{name} had been changed" in gprhyp("update", "out").err
    assert contents("out/gprhyp-earlier/1") == {Path(name): changed}


def test_a_pdf_is_kept_though_its_result_json_is_gone(gprhyp):
    gprhyp("analyze", write_line("a.DZT"), "-o", "out", "--pdf", *QUICK)
    Path("out/result.json").unlink()
    assert "dropped --pdf" in gprhyp("analyze", "a.DZT", "-o", "out", *QUICK).err
    assert Path("out/gprhyp-earlier/1/report.pdf").is_file()


@pytest.mark.slow
def test_a_grid_keeps_a_changed_plan_and_what_fewer_options_drop(gprhyp):
    write_grid()
    command = ["grid", "rods", "--line-spacing", "3cm", "-o", "out"]
    gprhyp(*command, "--pdf")
    Path("out/plan.png").write_bytes(b"marked up")
    said = gprhyp(*command).err
    assert ("dropped --pdf" in said, "plan.png had been changed" in said) == (True, True)
    assert Path("out/gprhyp-earlier/1/plan.png").read_bytes() == b"marked up"
    assert Path("out/gprhyp-earlier/1/report.pdf").is_file()


def test_copies_are_bounded_but_a_users_own_work_stays(gprhyp, monkeypatch):
    monkeypatch.setattr(earlier, "MOST_COPIES", 2)
    analyses = [gh.analyze(write_line(f"{k}.DZT", k), methods="fermat") for k in range(2)]
    analyses[0].save("out")
    Path("out/targets.csv").write_text("checked on site")
    with pytest.warns(UserWarning) as said:
        for number in range(1, 7):
            analyses[number % 2].save("out")
            if number == 2:
                Path("out/gprhyp-earlier/2/notes.txt").write_text("sent to the client")
    assert sorted(os.listdir("out/gprhyp-earlier")) == ["1", "2", "5", "6", "copies.json"]
    assert list(json.loads(Path("out/gprhyp-earlier/copies.json").read_text())) == [*"1256"]
    assert sum("is deleted" in str(one.message) for one in said) == 2


def test_a_list_of_files_cannot_lead_out_of_the_folder(gprhyp, deck):
    Path("mine.txt").write_text("mine")
    Path("out/.gprhyp/moves.json").write_text('[["taken.txt", "../mine.txt"]]')
    listed = json.loads(Path("out/.gprhyp/written.json").read_text()) | {"../mine.txt": ""}
    Path("out/.gprhyp/written.json").write_text(json.dumps(listed))
    assert not gprhyp(*AGAIN).status
    assert Path("mine.txt").read_text() == "mine"
