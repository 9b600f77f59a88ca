import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from at_the_page import Bench

from gprhyp_plugin.cli.app import run
from gprhyp_plugin.cli.view import open_session
from gprhyp_plugin.studies.demo_deck import write_deck
from gprhyp_plugin.workbench.server import Workbench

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
    screen = {"width": 1366, "height": 700}
    context, errors = browser.new_context(viewport=screen, has_touch=True), []
    context.set_default_timeout(int(os.environ.get("GPRHYP_TEST_WAIT", 120_000)))
    one = context.new_page()
    one.on("pageerror", lambda error: errors.append(error))
    yield one
    context.close()
    assert not errors


@pytest.fixture
def view(page):
    """Starts the real command, opens its address, and returns the page and its process."""
    started = []

    def start(*arguments):
        call = [sys.executable, "-m", "gprhyp_plugin", "view", *map(str, arguments), "--no-browser"]
        started.append(subprocess.Popen(call, stdout=subprocess.PIPE, text=True))
        address = re.search(r"http://\S+", started[-1].stdout.readline())[0]
        return Bench(page, address), started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def opened(page, tmp_path):
    """Serves a copy of a finished project, or else a file, from this process."""
    servers = []

    def start(source, **given):
        out = tmp_path / f"out{len(servers)}"
        if Path(source).is_dir():
            shutil.copytree(source, out)
        session = open_session([] if out.exists() else [str(source)], out, given, jobs=1)
        session.load()
        servers.append(server := Workbench(session))
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        return Bench(page, server.address, session)

    yield start
    page.goto("about:blank")
    for server in servers:
        server.shutdown()
        server.server_close()


def analyzed(source, folder, *options):
    assert run(["analyze", *map(str, (source, "-o", folder, "--jobs", 1, *options))]) == 0
    return folder


@pytest.fixture(scope="session")
def deck_files(tmp_path_factory):
    write_deck(folder := tmp_path_factory.mktemp("demo") / "deck", print)
    return folder


@pytest.fixture(scope="session")
def deck(deck_files):
    options = ("--line-spacing", 0.25, "--min-cover", "40mm", "--methods", "fermat")
    return analyzed(deck_files, deck_files.parent / "out", *options)


@pytest.fixture(scope="session")
def mesh(shared, tmp_path_factory):
    source = shared / "data/field/conquest/mesh.gpz"
    return analyzed(source, tmp_path_factory.mktemp("mesh") / "out", "--methods", "fermat")


@pytest.fixture(scope="session")
def slab(shared):
    return shared / "data/public/charisma/Lab_specimen_data.DZT"
