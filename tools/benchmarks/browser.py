"""The workbench in a headless Chromium from the PATH."""

import contextlib
import re
import shutil
import subprocess

from playwright.sync_api import sync_playwright

from benchmarks.measure import GPRHYP

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


@contextlib.contextmanager
def opened(*arguments):
    call = [*GPRHYP, "view", *map(str, arguments), "--no-browser"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as process:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=QUIET
                )
                page = browser.new_page(viewport={"width": 1300, "height": 720})
                page.goto(re.search(r"http://\S+", process.stdout.readline())[0])
                page.wait_for_selector("#busy", state="hidden", timeout=600_000)
                yield page
        finally:
            process.kill()
