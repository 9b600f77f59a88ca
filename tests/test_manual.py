import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import gprhyp_plugin as gh

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "reader",
    [
        "surveyor",
        pytest.param("gprmax", marks=[pytest.mark.gprmax, pytest.mark.slow]),
        "researcher",
        pytest.param("processing", marks=pytest.mark.slow),
    ],
)
def test_a_worked_example_prints_what_it_shows(reader):
    call = [sys.executable, ROOT / "tools/examples.py", ROOT / f"docs/example-{reader}.md"]
    done = subprocess.run(call, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_architecture_page_shows_every_folder():
    page, package = (ROOT / "docs/architecture.md").read_text(), ROOT / "gprhyp_plugin"
    folders = {path.parent.name for path in package.rglob("*") if path.suffix in (".py", ".j2")}
    assert {name for name in folders if f"{name}/" not in page} == set()


def test_every_link_leads_somewhere():
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\(([^)# ]*)(?:#([^) ]+))?", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in titles]


def test_the_site_lists_every_page():
    trees = re.findall(r"```\{toctree\}(.*?)```", (ROOT / "docs/index.md").read_text("utf-8"), re.S)
    assert {page.stem for page in ROOT.glob("docs/*.md")} - {*"".join(trees).split()} == {"index"}


def test_the_api_reference_has_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    listed = re.findall(r"^\.\. auto\w+:: (?:gprhyp_plugin\.)?(\w+)", page, re.M)
    assert set(gh.__all__) - set(listed) == {"__version__"}


def test_the_citation_has_the_version():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^version: (.*)", citation, re.M) == [gh.__version__]


def format_example(language: str) -> list[str]:
    page = (ROOT / "docs/adding-a-format.md").read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.M | re.S)


def check_the_examples_test_passes(folder: Path) -> None:
    """In a process of its own, which imports from `folder` first."""
    (folder / "test_ezr.py").write_text(format_example("python")[1])
    call = [sys.executable, "-m", "pytest", "-q", "--basetemp=temporary", "test_ezr.py"]
    done = subprocess.run(call, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_example_format_works_from_another_package(tmp_path):
    (tmp_path / "gprhyp_ezr.py").write_text(format_example("python")[0])
    project = tomllib.loads(format_example("toml")[0])["project"]
    ((group, points),) = project["entry-points"].items()
    (record := tmp_path / "gprhyp_ezr-1.0.dist-info").mkdir()  # as pip leaves it
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: gprhyp-ezr\nVersion: 1.0\n")
    rows = [f"[{group}]", *(f"{name} = {value}" for name, value in points.items())]
    (record / "entry_points.txt").write_text("\n".join(rows))
    check_the_examples_test_passes(tmp_path)


def test_the_example_format_works_inside_the_package(tmp_path):
    package = shutil.copytree(ROOT / "gprhyp_plugin", tmp_path / "gprhyp_plugin")
    (package / "formats/ezr.py").write_text(format_example("python")[2])
    reading = package / "formats/reading.py"
    reading.write_text(reading.read_text().replace("MODULES = [", 'MODULES = ["ezr",'))
    check_the_examples_test_passes(tmp_path)
