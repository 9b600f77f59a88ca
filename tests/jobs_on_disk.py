"""Small jobs, a user at the workbench, and the accidents that a job meets."""

import contextlib
import json
import os
from pathlib import Path

import cubes
import pytest
from synthetic import as_dzt, drawn_line

from gprhyp_plugin.cli.view import open_session
from gprhyp_plugin.model.quantities import measured

QUICK = ["--methods", "fermat", "--jobs", 1]
BARS = (0.2, 0.5, 0.8)
RODS = [cubes.Rod(x, 0.15, 0.1, 90, 0, 0.35, 0.01) for x in BARS]


def write_line(name, number=0):
    """Three bars at a cover of 60 mm. Each `number` gives other samples."""
    bars = [(x + 0.002 * number, 0.06, 0.5) for x in BARS]
    return as_dzt(drawn_line(bars, length=1.0), Path(name))


def write_deck(folder="deck", count=3):
    return [write_line(f"{folder}/L{number}.DZT", number) for number in range(count)]


def grid_lines(count):
    """They lie 3 cm apart, over three rods."""
    return cubes.grid(RODS, width=1.0, lines=count, traces=67, window=6)


def write_grid(folder="rods", count=10):
    lines = enumerate(grid_lines(count), 1)
    return [as_dzt(line, Path(f"{folder}/L{k}.DZT"), antenna=b"?") for k, line in lines]


def contents(folder="out"):
    """All that a user sees there."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {k.relative_to(folder): k.read_bytes() for k in files if ".gprhyp" not in k.parts}


def result(folder="out"):
    return json.loads(Path(folder, "result.json").read_text())


def counts(folder="out"):
    """Of targets, by the line's source."""
    return {one["source"]: len(one.get("targets", ())) for one in result(folder)["profiles"]}


class User:
    """Opens `files` with -o `folder`, or without files the project in `folder`."""

    def __init__(self, files, folder, as_grid=None, **given):
        arguments = ([str(files)], folder and Path(folder)) if files else ([str(folder)], None)
        self.session = open_session(*arguments, given, as_grid, jobs=1)
        self.session.load()
        if self.session.failure:
            raise self.session.failure

    def do(self, action, number=None, line=1, **values):
        """On the target of that number. Returns the numbers that it changed or made."""
        with self.session.changing() as editor:
            if action in ("undo", "redo"):
                return getattr(editor, action)()
            own, place = editor.line(line), (values.get("x"), values.get("time"))
            cover = values.get("cover")
            proposals = {
                "add": lambda: own.added(place, values.get("force", False)),
                "dismiss": lambda: own.dismissed(place),
                "move": lambda: own.moved(number, place),
                "accept": lambda: own.accepted(number),
                "reject": lambda: own.rejected(number),
                "refit": lambda: own.refitted(number),
                "set": lambda: own.set_by_eye(number, values),
                "core": lambda: own.cored(number, cover and measured("cover", cover)),
                "check": own.checked,
            }
            return editor.apply(proposals[action]())[1].numbers

    def edit(self, method, *arguments, **keywords):
        """Of the objects, whether or not it is worse. Returns the first that it changed or made."""
        with self.session.changing() as editor:
            proposal = getattr(editor.objects, method)(*arguments, **keywords)
            return editor.apply(proposal)[1].numbers[0]

    def on(self, line):
        return self.session.editor.line(line).result.targets

    @property
    def targets(self):
        return self.on(1)

    @property
    def cylinders(self):
        return self.session.editor.site.cylinders

    def owner(self, cylinder):
        """The id of the object that has the cylinder of that id."""
        own = self.objects.values()
        return next(one.id for one in own if one.cylinder and one.cylinder.id == cylinder)

    @property
    def objects(self):
        return {one.id: one for one in self.session.editor.site.objects}


class Killed(BaseException):
    pass


@contextlib.contextmanager
def killed_at(step):
    """The program dies at its `step`th rename, from 0: after that, nothing changes on the disk.
    Gives a list that holds True if it came to that."""
    dead, renames = [], iter(range(step))

    def guarded(function, counted):
        def call(*arguments, **keywords):
            if dead or (counted and next(renames, None) is None):
                dead.append(True)
                raise Killed
            return function(*arguments, **keywords)

        return call

    with pytest.MonkeyPatch.context() as patch, contextlib.suppress(Killed):
        for name in ("replace", "unlink", "rmdir", "mkdir"):
            patch.setattr(os, name, guarded(getattr(os, name), name == "replace"))
        yield dead
