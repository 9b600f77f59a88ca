"""The workbench in a headless Chromium from the PATH."""

import contextlib
import re
import shutil
import subprocess
import time

from playwright.sync_api import sync_playwright

from benchmarks.measure import GPRHYP

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


def settle(page):
    page.wait_for_selector("body[data-settled=true]", state="attached", timeout=600_000)


@contextlib.contextmanager
def opened(*arguments):
    """The page, and the seconds from the command's start until it can be used, and until all of it
    is drawn. The browser runs already, as a user's does."""
    call = [*GPRHYP, "view", *map(str, arguments), "--no-browser"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page, start = browser.new_page(viewport={"width": 1366, "height": 720}), time.perf_counter()
        with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as process:
            try:
                page.goto(re.search(r"http://\S+", process.stdout.readline())[0])
                page.wait_for_selector("#starting", state="hidden", timeout=600_000)
                usable = time.perf_counter() - start
                settle(page)
                yield page, (usable, time.perf_counter() - start)
            finally:
                process.kill()
