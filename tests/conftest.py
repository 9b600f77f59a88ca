import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import importlib.util
import json
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gprhyp_plugin.cli.app import run

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("gprmax") and not importlib.util.find_spec("gprMax"):
        pytest.skip("needs gprMax, which needs Python under 3.14")


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("GPRHYP_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("needs other people's field files: set GPRHYP_TEST_DATA")
    return folder


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))


@pytest.fixture
def gprhyp(capfd, tmp_path, monkeypatch):
    """The command line, in this process and in an empty folder."""
    (tmp_path / "cwd").mkdir()
    monkeypatch.chdir(tmp_path / "cwd")

    def call(*arguments):
        capfd.readouterr()
        status = run([str(argument) for argument in arguments])
        outcome = Outcome(status, *capfd.readouterr())
        assert "internal error" not in outcome.err + outcome.out
        return outcome

    return call
