import re
import subprocess
import sys
from pathlib import Path

import pytest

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
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for name, anchor in re.findall(r"\]\(([^)# ]*)(?:#([^) ]+))?", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in titles]
