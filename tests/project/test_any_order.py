"""Whatever a user does, in any order, no edit is lost and none is invented.

The model keeps each line's edits as a list of plain states, one for each edit. A state says for
each of three bars whether it is rejected, set by eye to a cover, or cored.
"""

import os
import shutil
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from tempfile import mkdtemp

import pytest
from hypothesis import Phase, note, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    rule,
    run_state_machine_as_test,
)
from jobs_on_disk import BARS, User, grid_lines, killed_at, result, write_line
from synthetic import as_dzt

from gprhyp_plugin.cli.app import run

REJECTED, SET, CORED = "rejected", "set", "cored"
GRID_LINES = 8
STEPS = {
    "reject": 2, "set_by_eye": 3, "core": 3, "undo": 3, "redo": 1, "save": 2, "kill_a_save": 2,
    "kill_a_run": 1, "kill_an_edit": 1, "rename": 2, "move": 1, "add_a_file": 1, "run_again": 1,
}  # fmt: skip


@dataclass
class Edits:
    states: list = field(default_factory=lambda: [{}])
    done: int = 0
    saved: dict = field(default_factory=dict)

    @property
    def latest(self):
        return self.states[self.done]

    def then(self, bar, edit):
        self.states[self.done + 1 :] = [self.latest | {bar: edit}]
        self.done += 1


def bar_of(thing):
    (bar,) = [k for k, x in enumerate(BARS) if abs(thing["x_m"]["value"] - x) < 0.05]
    return bar


def state_of(things, cored=True):
    """As the model has it, from the JSON of targets or cylinders."""
    state = dict.fromkeys(range(len(BARS)), (REJECTED, None))
    for one in things:
        bar = bar_of(one)
        assert state.pop(bar) == (REJECTED, None)
        cover = one["cover_m"]
        if one["edited"] and one["permittivity"]["status"] == "fixed":
            state[bar] = SET, round(cover["value"], 4)
        elif cored and cover["status"] == "fixed":
            state[bar] = CORED, round(cover["value"], 4)
        else:
            assert not one["edited"]
    return state


class Job(RuleBasedStateMachine):
    """`files` holds each line's path within the job, by the number that made its samples."""

    def __init__(self, kind, root, deck, taken):
        super().__init__()
        self.deck, self.taken = deck, taken
        self.kind, self.grid, self.names = kind, kind == "grid", iter(range(1000))
        self.home = Path(mkdtemp(dir=root), "job")
        self.home.mkdir()
        os.chdir(self.home)
        self.files, self.edits, self.cored, self.user = {}, {}, None, None
        self.spare = grid_lines(GRID_LINES + 3) if self.grid else None
        for _ in range({"line": 1, "survey": 3, "grid": GRID_LINES}[kind]):
            self.write("data")
        command = {
            "line": ["analyze", "data", "--offset", "0", "--methods", "fermat"],
            "survey": ["analyze", "data", "--offset", "0", "--methods", "fermat", "--jobs", "1"],
            "grid": ["grid", "data"],
        }[kind]
        spacing = {
            "line": [],
            "survey": ["--line-spacing", "0.2"],
            "grid": ["--line-spacing", "3cm"],
        }
        assert run([*command, *spacing[kind], "-o", "out"]) == 0

    def write(self, folder):
        number = len(self.files)
        # A survey's new file takes a name that is in use, if its folder allows.
        name = f"L{number if folder == 'data' else 0}.DZT"
        path = self.files[number] = Path(folder, name)
        if self.grid:
            as_dzt(self.spare[number], self.home / path, antenna=b"?")
        else:
            write_line(self.home / path, number)
        self.edits.setdefault(0 if self.grid else number, Edits())

    @property
    def out(self):
        return Path(os.path.relpath(self.home / "out"))

    def number_of(self, source):
        """By the end of its path, since the job may have moved."""
        (number,) = [k for k, path in self.files.items() if source.endswith(path.as_posix())]
        return number

    def opened(self):
        self.user = self.user or User(None, self.out)
        return self.user

    def on_screen(self):
        """For each line of the workbench: its number in the model, and its targets' JSON."""
        user = self.opened()
        if self.grid:
            return [(0, [one.to_dict() for one in user.cylinders])]
        sources = [job.source for job in user.session.editor.jobs]
        return [
            (self.number_of(source), [one.to_dict() for one in user.on(line)])
            for line, source in enumerate(sources, 1)
        ]

    def choose(self, which):
        lines = self.on_screen()
        number, things = lines[which % len(lines)]
        return which % len(lines) + 1, self.edits[number], things

    @rule(seed=st.integers())
    def step(self, seed):
        """One rule deals all steps from a shuffled deck. With a rule for each, Hypothesis leaves
        most kinds out of the few jobs that there is time for."""
        self.random = Random(f"{self.kind} {seed} {self.taken.total()}")
        if not self.deck:
            self.deck += Counter(STEPS).elements()
        name = self.deck.pop(self.random.randrange(len(self.deck)))
        note(name)
        getattr(self, name)()
        self.taken[name] += 1

    def edit(self, action):
        line, edits, things = self.choose(self.random.randrange(60))
        # A core needs a fitted curve, and must be taken off before its target is changed.
        barred = SET if action == CORED else CORED
        free = [k for k in things if edits.latest.get(bar_of(k), ("",))[0] != barred]
        if not free:
            return
        thing, cover = self.random.choice(free), self.random.randint(55, 65) / 1000
        if action == REJECTED:
            self.reject_one(thing, line)
        elif action == SET and self.grid:
            self.user.edit("set_by_eye", self.user.owner(thing["id"]), {"cover": cover})
        elif action == SET:
            self.user.do("set", thing["id"], line, cover=cover)
        else:
            self.user.do("core", thing["id"], line, cover=f"{cover}m")
        edits.then(bar_of(thing), (action, None if action == REJECTED else cover))

    def reject_one(self, thing, line):
        if self.grid:
            self.user.edit("rejected_one", self.user.owner(thing["id"]))
        else:
            self.user.do("reject", thing["id"], line)

    def reject(self):
        self.edit(REJECTED)

    def set_by_eye(self):
        self.edit(SET)

    def core(self):
        """A grid's cores come in a table."""
        if not self.grid:
            self.edit(CORED)
        elif not self.cored:
            self.cored, self.user = self.random.randint(2, 5), None
            (table := self.home / "cores.csv").write_text(f"{self.files[self.cored].stem},0.5,0.09")
            assert run(["update", str(self.out), "--cores", str(table)]) == 0

    def undo(self):
        if edits := self.undo_or_redo("undo"):
            edits.done -= 1
            assert edits.done >= 0

    def redo(self):
        if edits := self.undo_or_redo("redo"):
            edits.done += 1
            assert edits.done < len(edits.states)

    def undo_or_redo(self, action):
        """The model's edits of the line that it says it has changed."""
        done = self.opened().do(action)
        return done and self.edits[self.on_screen()[max(done[0] - 1, 0)][0]]

    def save(self):
        self.opened().session.save()
        for edits in self.edits.values():
            edits.saved = edits.latest
        self.check_results()

    def kill_a_save(self):
        user = self.opened()
        with killed_at(self.random.randrange(40)) as dead:
            user.session.save()
        for edits in () if dead else self.edits.values():
            edits.saved = edits.latest
        self.user = None
        self.run_again()

    def kill_a_run(self):
        with killed_at(step := self.random.randrange(40)):
            run(["update", str(self.out), "--min-cover", f"{30 + step}mm", "--jobs", "1"])
        self.user = None

    def kill_an_edit(self):
        line, _, things = self.choose(0)
        if things and things[0]["cover_m"]["status"] != "fixed":
            with killed_at(0) as dead:
                self.reject_one(things[0], line)
            assert dead
        self.user = None

    def rename(self):
        """A grid's line keeps its place in the order of the names."""
        old = self.files[number := self.random.randrange(len(self.files))]
        stem = f"L{number} v{next(self.names)}" if self.grid else f"N{next(self.names)}"
        self.files[number], self.user = old.with_stem(stem), None
        (self.home / old).rename(self.home / self.files[number])

    def move(self):
        new = self.home.with_name(f"place {next(self.names)}") / "job"
        os.chdir(self.home.parent)
        self.home, self.user = Path(shutil.move(self.home, new)), None
        os.chdir(self.home / "data" if self.random.random() < 0.5 else self.home.parent)

    def add_a_file(self):
        if self.grid and len(self.files) == len(self.spare):
            return
        self.write("data" if self.grid else f"data/day{len(self.files)}")
        self.user = None

    def run_again(self):
        assert run(["update", str(self.out), "--jobs", "1"]) == 0
        self.check_results()

    def check_results(self):
        document = result(self.out)
        lines = {self.number_of(one["source"]): one for one in document["profiles"]}
        assert lines.keys() == self.files.keys()
        if self.grid:
            assert state_of(document["cylinders"], cored=False) == self.edits[0].saved
            assert [k for k in lines if lines[k]["cores"]] == ([self.cored] if self.cored else [])
        else:
            shown = {number: state_of(one["targets"]) for number, one in lines.items()}
            assert shown == {number: edits.saved for number, edits in self.edits.items()}

    @invariant()
    def the_screen_shows_the_latest_edits(self):
        if self.user:
            shown = {k: state_of(things, not self.grid) for k, things in self.on_screen()}
            assert shown == {number: edits.latest for number, edits in self.edits.items()}

    def teardown(self):
        """After a restart, every step is still there to be undone."""
        self.user = None
        for _ in range(sum(self.edits[number].done for number, _ in self.on_screen())):
            self.the_screen_shows_the_latest_edits()
            self.undo_or_redo("undo").done -= 1
        self.the_screen_shows_the_latest_edits()


@pytest.mark.parametrize(
    ("kind", "jobs"),
    [("line", 2), *(pytest.param(k, 3, marks=pytest.mark.slow) for k in ("survey", "grid"))],
)
def test_no_edit_is_lost_or_invented(gprhyp, tmp_path, kind, jobs):
    """GPRHYP_TEST_JOBS sets the number of jobs, for a longer hunt."""
    jobs, deck, taken = int(os.environ.get("GPRHYP_TEST_JOBS", jobs)), [], Counter()
    limits = settings(max_examples=jobs, stateful_step_count=30, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Job(kind, tmp_path, deck, taken), settings=limits)
    assert taken.keys() == STEPS.keys()
