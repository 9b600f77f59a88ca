import os
import re
import shutil
import subprocess
import sys

import pytest

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
]


@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("GPRHYP_TEST_BROWSER")
    names = [named] if named else ["chromium", "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if named else pytest.skip)("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    context, errors = browser.new_context(viewport={"width": 1400, "height": 800}), []
    context.set_default_timeout(120_000)
    one = context.new_page()
    one.on("pageerror", lambda error: errors.append(error))
    yield one
    context.close()
    assert not errors


@pytest.fixture
def view(page):
    """Starts the real command, opens its address, and returns its process."""
    started = []

    def start(*arguments):
        call = [sys.executable, "-m", "gprhyp_plugin", "view", *map(str, arguments), "--no-browser"]
        started.append(subprocess.Popen(call, stdout=subprocess.PIPE, text=True))
        page.goto(re.search(r"http://\S+", started[-1].stdout.readline())[0])
        page.wait_for_selector("#busy", state="hidden")
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
