"""Every input that might hold lines is read or named."""

import os
from pathlib import Path

import pytest
from jobs_on_disk import QUICK, counts, write_line

from gprhyp_plugin.formats.inputs import expand


def search(*arguments):
    said = []
    return [path.as_posix() for path in expand(arguments, said.append)], " ".join(said)


def test_a_linked_folder_is_read_and_no_folder_twice(gprhyp):
    write_line("deck/a.DZT"), write_line("elsewhere/b.DZT")
    for name, goal in (("day2", "../elsewhere"), ("again", "."), ("up", ".."), ("lost", "../none")):
        Path("deck", name).symlink_to(goal)
    paths, said = search("deck")
    assert paths == ["deck/a.DZT", "deck/day2/b.DZT"]
    assert all(f"deck/{name}" in said for name in ("again", "up", "lost"))


def test_an_unreadable_folder_is_named(gprhyp, monkeypatch):
    write_line("deck/a.DZT"), write_line("deck/day2/b.DZT")
    listdir = os.listdir

    def refusing(path):  # permissions do not bind an administrator
        if Path(path).name == "day2":
            raise PermissionError(13, "Permission denied")
        return listdir(path)

    monkeypatch.setattr(os, "listdir", refusing)
    said = gprhyp("analyze", "deck", "-o", "out", *QUICK).err
    assert "passed over: deck/day2 (the folder cannot be read: Permission denied)" in said


def test_a_data_folder_as_the_output_folder_is_still_read(gprhyp):
    write_line("deck/a.DZT"), write_line("deck/day2/b.DZT", 1)
    for _ in range(2):
        assert "warning" not in gprhyp("analyze", "deck", "-o", "deck/day2", *QUICK).err
        assert list(counts("deck/day2")) == ["deck/a.DZT", "deck/day2/b.DZT"]


@pytest.mark.parametrize(
    "name",
    ["site.gpz", ".b.DZT", ".old/b.DZT", "b.HD", "day2.zip", "job.out", "gprhyp-results/b.DZT"],
)
def test_what_is_left_out_is_named(gprhyp, name):
    write_line("deck/a.DZT"), write_line(f"deck/{name}")
    paths, said = search("deck")
    assert (paths, f"deck/{name.partition('/')[0]}" in said) == (["deck/a.DZT"], True)


def test_sidecars_and_notes_need_no_word(gprhyp):
    for name in ("a.DZT", "a.DZX", "a.DZG", "._a.DZT", "notes.txt", "photo.jpg"):
        write_line(f"deck/{name}")
    assert search("deck", "deck/a.DZT") == (["deck/a.DZT"], "")
