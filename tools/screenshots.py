"""Make the manual's pictures: python tools/screenshots.py. It needs Chromium."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from benchmarks.browser import opened, settle
from benchmarks.measure import GPRHYP
from site_scorecard import random_site

from gprhyp_plugin.formats.writers import dzt_bytes
from gprhyp_plugin.simulation.rods import over_rods
from gprhyp_plugin.studies.yufryakov import sandbox

IMAGES = Path(__file__).parents[1] / "docs/images"


def shoot(page, name, keys):
    for key in keys:
        page.keyboard.press(key)
        settle(page)
    page.screenshot(path=IMAGES / f"{name}.png")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([*GPRHYP, "demo", "-o", folder], check=True, capture_output=True)
        shutil.copy(folder / "site/plan.png", IMAGES / "demo.png")
        shutil.copy(folder / "survey/cover_map.png", IMAGES / "cover_map.png")
        with opened(folder / "deck", "-o", folder / "survey") as (page, _):
            shoot(page, "view_site", "nn")
        random_site(20).analyzed(folder / "street").save(folder / "street")
        shutil.copy(folder / "street/plan.png", IMAGES / "site_plan.png")
        (folder / "box").mkdir()
        x, y = np.linspace(0, 1.4, 94), 0.02 * np.arange(55)
        for number, line in enumerate(over_rods(sandbox(30), x, y, 1.5, 0.04, 10, 0.03)):
            (folder / f"box/L{number}.DZT").write_bytes(dzt_bytes(line, bits=16))
        options = "--line-spacing", 0.02, "--no-near-field", "--grid", "-o", folder / "grid"
        with opened(folder / "box", *options) as (page, _):
            page.click("#tabs [value=objects]")
            page.click("button[value=panels]")
            shoot(page, "view_panels", ["o", "ArrowDown", "ArrowDown"])


if __name__ == "__main__":
    main()
