"""A line, a survey and a grid, as a release analyzes and edits them.

Run with that release installed, `python tests/released.py FOLDER` records what it wrote and the
interface that it offered. Pictures and the like are left out, since they follow from the rest.
"""

import contextlib
import io
import json
import shutil
import sys
import tempfile
from pathlib import Path

import cubes
import interface
from jobs_on_disk import User
from synthetic import DEMO, as_dzt, drawn_line

from gprhyp_plugin.cli.app import run

COMMANDS = {
    "line": "analyze slab.DZT --offset 4cm --min-cover 6cm -o line",
    "survey": "analyze deck --offset 0 --line-spacing 0.2 --min-cover 5cm --jobs 1 -o survey",
    "grid": "grid rods --line-spacing 3cm --offset 4cm --min-cover 5cm -o grid",
}
FOLLOWING = ("*.png", "*.html", "*.npz", "*.xlsx", "*.dxf", "lines", ".gprhyp")
RODS = [cubes.Rod(x, 0.3, 0.1, 80, 0, 0.35, 0.01) for x in (0.2, 0.5, 0.8)]


def write_inputs(kind):
    """Into the working folder. Returns what `view` opens."""
    if kind == "line":
        Path("slab.DZT").write_bytes(DEMO.read_bytes())
    for k in range(3 * (kind == "survey")):
        bars = [(x + 0.004 * k, 0.06, 0.5) for x in (0.2, 0.5, 0.8)]
        as_dzt(drawn_line(bars, length=1.0), Path(f"deck/L{k}.DZT"))
    if kind == "grid":
        for k, line in enumerate(cubes.grid(RODS, width=1.0, lines=21, traces=67, window=6)):
            as_dzt(line, Path(f"rods/L{k}.DZT"), antenna=b"?")
    return COMMANDS[kind].split()[1]


def edit(kind, files):
    user = User(files, kind)
    do, session = user.do, user.session

    if kind == "line":
        do("core", 3, cover="102mm")
        do("set", 2, cover=0.075)
        do("accept", 4)
        do("reject", 1)
    elif kind == "survey":
        do("core", 1, cover="58mm")
        do("reject", 2, line=2)
        user.edit("named", 1, name="Feeder", utility="electric")
        user.edit("drawn", [0.35, 0.35 + 0.3j], (0.1, 0.14), snap=False)
    else:
        user.edit("set_by_eye", user.owner(2), {"azimuth": 70, "cover": 0.12})
        user.edit("rejected_one", user.owner(1))
    session.save()
    if kind == "grid":  # and this is left unsaved
        user.edit("rejected_one", user.owner(2))
    else:
        do("reject", *{"line": (5,), "survey": (3, 3)}[kind])


def record(folder):
    found = {"python": interface.python_names(), "options": interface.options(), "json": {}}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        for kind, command in COMMANDS.items():
            files = write_inputs(kind)
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                run([*command.split(), "--json"])
            found["json"][kind] = sorted(interface.keys(json.loads(printed.getvalue())))
            edit(kind, files)
            shutil.copytree(kind, folder / kind, ignore=shutil.ignore_patterns(*FOLLOWING))
            project = folder / kind / "gprhyp-project.json"
            project.write_text(project.read_text().replace(Path.cwd().as_posix(), "/job"))
    (folder / "interface.json").write_text(json.dumps(found))


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
