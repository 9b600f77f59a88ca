import csv
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from synthetic import as_dzt, drawn_line, exact_line

import gprhyp_plugin as gh
from gprhyp_plugin.workflows.site import jobs

QUICK = ["--methods", "fermat"]


def write(name, x):
    return as_dzt(drawn_line([(x, 0.07, 1)], length=0.8), Path(name))


def stamps():
    """Of the lines that are finished, also in a draft."""
    return {
        path.parent.name: path.stat().st_mtime_ns
        for path in Path("out").glob("**/lines/*/result.json")
        if "gprhyp-earlier" not in path.parts
    }


def found(outcome):
    return [
        p["targets"][0]["x_m"]["value"] if p["status"] == "ok" else None
        for p in outcome.json["profiles"]
    ]


def test_a_folder_with_a_bad_file_and_equal_names(gprhyp):
    for name, x in (("day/a/L2.DZT", 0.2), ("day/a/L10.dzt", 0.3), ("day/b/L2.DZT", 0.5)):
        write(name, x)
    Path("day/a/L3.DZT").write_text("notes")
    Path("day/a/job.out").write_text("a cluster's log")
    outcome = gprhyp("analyze", "day", "-o", "out", "--json", "--jobs", 2, *QUICK)
    assert (outcome.status, "L3.DZT" in outcome.err) == (1, True)
    assert [x and round(x, 2) for x in found(outcome)] == [0.2, None, 0.3, 0.5]
    assert len(stamps()) == 3
    with Path("out/targets.csv").open() as file:
        assert len(list(csv.DictReader(file))) == 3
    index = Path("out/index.html").read_text()
    assert all(f"lines/{name}/report.html" in index for name in stamps())
    assert found(gprhyp("analyze", "day/*/L2.*", "--json", "--jobs", 1, *QUICK)) == pytest.approx(
        [0.2, 0.5], abs=0.003
    )


def test_a_second_run_redoes_only_what_changed(gprhyp):
    for name in "abc":
        write(f"day/{name}.DZT", 0.3)
    command = ["analyze", "day", "-o", "out", "--json", "--jobs", 1, *QUICK]
    first, before = gprhyp(*command).json, stamps()
    assert (gprhyp(*command).json, stamps()) == (first, before)

    write("day/a.DZT", 0.5)
    Path("out/lines/b/report.html").unlink()
    assert found(gprhyp(*command))[0] == pytest.approx(0.5, abs=0.003)
    assert [name for name, stamp in stamps().items() if stamp == before[name]] == ["c"]

    Path("site.toml").write_text('offset = "40mm"\nmin-confidence = 0.6\n')
    profiles = gprhyp(*command, "--config", "site.toml", "--min-confidence", 0.7).json["profiles"]
    assert {(p["offset_m"], p["settings"]["min_confidence"]) for p in profiles} == {(0.04, 0.7)}


@pytest.mark.parametrize(
    "text", ["ofset = 0.04", "offset = true", "offset = ", "band = [3]", '{"a": 1}']
)
def test_a_bad_config_is_named(gprhyp, text):
    Path("site.toml").write_text(text)
    outcome = gprhyp("analyze", write("a.DZT", 0.3), "--config", "site.toml")
    assert (outcome.status, "site.toml" in outcome.err) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
@pytest.mark.slow
def test_an_interrupted_run_is_finished_by_the_same_command(gprhyp, stop):
    for number in range(5):
        write(f"day/{number}.DZT", 0.3)
    command = ["analyze", "day", "-o", "out", "--json", "--jobs", "1", *QUICK]
    running = subprocess.Popen(
        [sys.executable, "-m", "gprhyp_plugin", *command],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not stamps() and running.poll() is None:
        time.sleep(0.02)
    running.send_signal(getattr(signal, stop))
    assert b"Traceback" not in running.communicate()[1]
    done = stamps()
    assert 0 < len(done) < 5
    assert found(gprhyp(*command)) == pytest.approx([0.3] * 5, abs=0.003)
    assert done.items() <= stamps().items()


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.slow
def test_a_cluster_gives_equal_results_though_a_worker_is_killed(gprhyp):
    distributed = pytest.importorskip("distributed")
    for number in range(6):
        write(f"day/{number}.DZT", 0.2 + 0.05 * number)
    local = gprhyp("analyze", "day", "-o", "local", "--json", "--jobs", 1, *QUICK).json
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster:
        victim, midway = cluster.workers[0].pid, []

        def kill():
            deadline = time.monotonic() + 90
            while not stamps() and time.monotonic() < deadline:
                time.sleep(0.02)
            os.kill(victim, signal.SIGKILL)
            midway.append(len(stamps()))

        killer = threading.Thread(target=kill)
        killer.start()
        outcome = gprhyp(
            "analyze",
            "day",
            "-o",
            "out",
            "--json",
            *QUICK,
            "--scheduler",
            cluster.scheduler_address,
        )
        killer.join()
    assert 0 < midway[0] < 6
    assert outcome.json == local


def test_one_worker_in_another_folder_does_the_work_and_finds_the_plate(
    gprhyp, tmp_path, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    scene = gh.Scene(
        permittivity=6, height=0.4, offset=0.1, cylinders=[gh.Cylinder(0.5, 0.1, 0.02)]
    )
    for name, ground in (("a.DZT", scene), ("plate.DZT", replace(scene, permittivity=99))):
        as_dzt(exact_line(ground, np.arange(0, 1, 0.02), window=9), Path(name))
    command = [
        "analyze",
        "a.DZT",
        "--plate",
        "plate.DZT",
        "--height",
        0.4,
        "--offset",
        0.1,
        "--json",
    ]
    local = gprhyp(*command)
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        with distributed.Client(cluster) as client:
            client.run(os.chdir, tmp_path)
        monkeypatch.setattr(jobs, "examine", None)  # so this process cannot
        outcome = gprhyp(*command, "--scheduler", cluster.scheduler_address)
    assert "surface_permittivity" in local.json["profiles"][0]
    assert outcome.json == local.json
