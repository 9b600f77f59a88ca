"""How soon the workbench's page answers. Times run from the event to the last frame it causes."""

import os
import shutil

import numpy as np

from benchmarks.browser import opened, settle
from benchmarks.measure import DATA, GPRHYP, process
from benchmarks.scale import deck_line

MOVING = """async zoom => {
    const plot = bench.section, start = performance.now();
    for (let frame = 0; frame < 120; frame++) {
        const [left, right] = plot.view;
        if (zoom > 1) plot.zoom([(left + right) / 2, 0], zoom, true);
        else plot.pan((right - left) / 20, 0);
        await new Promise(requestAnimationFrame);
    }
    return 120e3 / (performance.now() - start);
}"""
ANSWER = """async what => {
    const start = performance.now();
    if (what.startsWith("#")) document.querySelector(what).click();
    else document.dispatchEvent(new KeyboardEvent("keydown", { key: what }));
    while (document.body.dataset.settled !== "true") await new Promise(go => setTimeout(go));
    return performance.now() - start;
}"""


def _answers(page, actions, before=None):
    """Each action is a key, or an element to click."""
    times = []
    for action in actions:
        if before:
            page.evaluate(ANSWER, before)
        times.append(page.evaluate(ANSWER, action))
    return f"{np.median(times):.0f} ms, and {max(times):.0f} at most"


def workbench(folder):
    """a line of 100,000 traces in Chromium: frames while it moves, and a refit"""
    deck_line(folder / "line.DZT", 100_000)
    with opened(folder / "line.DZT", "-o", folder / "out") as (page, (_, seconds)):
        yield f"analyzed and open in {seconds:.0f} s"
        rates = [page.evaluate(MOVING, zoom) for zoom in (1, 1.05)]
        yield f"{rates[0]:.0f} frames a second panning, and {rates[1]:.0f} zooming out to all of it"
        yield f"a refit: {_answers(page, 'f' * 8, before='.')}"


def site_page(folder):
    """splash-pad's finished project in Chromium, or the one in GPRHYP_BENCHMARK_PROJECT"""
    if finished := os.environ.get("GPRHYP_BENCHMARK_PROJECT"):
        shutil.copytree(finished, folder / "out")
    elif (lines := DATA / "data/field/splash-pad").exists():
        process([*GPRHYP, "analyze", lines, "-o", folder / "out"], 1)
    else:
        yield "needs splash-pad: set GPRHYP_TEST_DATA"
        return
    with opened(folder / "out"):
        pass  # so that its files are in the system's cache
    with opened(folder / "out") as (page, (usable, whole)):
        yield f"usable {usable:.1f} s after the command starts; section and slices by {whole:.1f} s"
        yield f"a slice: {_answers(page, ']' * 15)}"
        page.click("#tabs [value=objects]")
        settle(page)
        rows = [f"#row-{k}" for k in range(0, 100, 10)]
        yield f"an object, with a section that is not open yet: {_answers(page, rows)}"
        yield f"the same again: {_answers(page, rows)}"
        yield f"a target: {_answers(page, '.' * 10)}"
        yield f"rejecting a target: {_answers(page, 'x' * 5, before='.')}"
        yield f"fitting a target again: {_answers(page, 'f' * 5, before='.')}"
        for name, key in (("accepting", "a"), ("fitting again", "f")):
            page.click("#row-20")
            page.focus("#list")
            yield f"an object, {name}: {_answers(page, key * 5, before='n')}"
