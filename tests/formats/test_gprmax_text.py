"""Finding a gprMax input file, and reading it with its includes in any encoding."""

import codecs
import json

import h5py
import pytest
from radar_files import MODEL, merged

import gprhyp_plugin as gh
from gprhyp_plugin.formats.reading import files_of

GROUND = "#box: 0 0 0 1.4 0.2 0.002 concrete\n"
LOWER = GROUND.replace("0.2 ", "0.17 ")  # which leaves the antennas 30 mm up
RAISED = MODEL.replace(GROUND, LOWER)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path


def including(folder, name):
    folder.mkdir(exist_ok=True)
    return merged(folder, MODEL.replace(GROUND, f"#include_file: {name}\n"))


def output_alone(folder):
    folder.mkdir(parents=True, exist_ok=True)
    path = merged(folder)
    (folder / "line.in").unlink()
    return path


@pytest.mark.parametrize(
    "name",
    [
        "parts/a.txt",
        "parts\\a.txt",
        "{home}/parts/a.txt",
        "models/parts/a.txt",
        "C:\\work\\models\\parts\\a.txt",
    ],
)
def test_includes_are_read_in_their_place_and_listed(tmp_path, name):
    home = tmp_path / "models"
    path = including(home, name.format(home=home))
    parts = write(home / "parts/a.txt", "#include_file: b.txt"), write(home / "parts/b.txt", LOWER)
    write(home / "b.txt", GROUND)
    profile = gh.read(path)
    assert (profile.height, len(profile.truth), profile.warnings) == (0.03, 2, ())
    assert files_of(path) == [path, home / "line.in", *parts]


@pytest.mark.parametrize(
    ("inside", "cause"),
    [
        ("#include_file: gone.txt", "#include_file gone.txt is missing"),
        ("#include_file: .", "#include_file . is missing"),
        ("#include_file: a.txt", "circle, back to a.txt"),
        ("#include_file: line.in", "circle, back to line.in"),
    ],
)
def test_a_broken_include_is_named_and_leaves_the_height_open(tmp_path, inside, cause):
    path = including(tmp_path, "a.txt")
    write(tmp_path / "a.txt", LOWER + inside)
    profile = gh.read(path)
    assert (profile.height, profile.truth, profile.trace_spacing) == (None, (), 0.01)
    assert [cause in warning for warning in profile.warnings] == [True]
    assert files_of(path) == [path, tmp_path / "line.in", tmp_path / "a.txt"]


@pytest.mark.parametrize("lost", ["#src_steps: 0.01 0 0", "#dx_dy_dz: 0.002 0.002 0.002"])
def test_a_missing_include_is_blamed_for_what_it_held(tmp_path, lost):
    with pytest.raises(gh.InputError, match=r"--trace-spacing.*gone\.txt is missing"):
        gh.analyze(merged(tmp_path, MODEL.replace(lost, "#include_file: gone.txt")))


def test_includes_that_multiply_are_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr("gprhyp_plugin.formats.gprmax_text.MAX_INCLUDES", 50)
    for level in range(40):
        write(tmp_path / f"{level}.txt", f"#include_file: {level + 1}.txt\n" * 2)
    write(tmp_path / "40.txt", "")
    assert "too many #include_file" in gh.read(including(tmp_path, "0.txt")).warnings[0]


def test_an_included_script_is_not_run(tmp_path):
    write(tmp_path / "a.txt", f"#python:\nopen({str(tmp_path / 'ran')!r}, 'w')\n#end_python:\n")
    assert "scripted" in gh.read(including(tmp_path, "a.txt")).warnings[0]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("home", "folder", "named"),
    [
        ("p", "p/out", "out"),
        ("p", "p/a/b/c/d/e f", "./a/b/c/d/e f/"),
        ("p/models/bars", "p/results/bars", "../../results/bars"),
        ("p/models", "p", ".."),
        ("p/models", "p/out", "{root}/p/out"),
        ("p", "p/out", "D:\\elsewhere\\out"),
    ],
)
@pytest.mark.slow
def test_the_input_file_is_found_by_its_output_dir(tmp_path, home, folder, named):
    path = output_alone(tmp_path / folder)
    text = f"{RAISED}#output_dir: {named.format(root=tmp_path)}\n"
    model = write(tmp_path / home / "line.in", text)
    assert (gh.read(path).height, files_of(path)) == (0.03, [path, model])


@pytest.mark.parametrize("more", ["", "#output_dir: other", "#output_dir: /other/place"])
@pytest.mark.slow
def test_an_input_file_that_writes_elsewhere_is_not_used(tmp_path, more):
    path = output_alone(tmp_path / "out")
    write(tmp_path / "line.in", RAISED + more)
    assert (gh.read(path).height, files_of(path)) == (None, [path])


def test_two_input_files_that_claim_one_folder_are_not_chosen_between(tmp_path):
    path = output_alone(tmp_path / "out")
    for name, model in (("a", MODEL), ("b", RAISED)):
        write(tmp_path / name / "line.in", f"{model}#output_dir: ../out")
    profile = gh.read(path)
    assert (profile.height, "#output_dir" in profile.warnings[0]) == (None, True)


def test_a_height_that_no_input_file_gives_is_warned_of(tmp_path):
    path, given = output_alone(tmp_path), {"trace_spacing": 0.01, "offset": 0.04}
    assert any("no input file" in one for one in gh.analyze(path, **given).warnings)
    assert not any("no input file" in one for one in gh.analyze(path, height=0, **given).warnings)


def titled(folder, content, stored, version="3.1.7"):
    path = merged(folder)
    (folder / "line.in").write_bytes(content)
    with h5py.File(path, "a") as file:
        file.attrs.update(Title=stored, gprMax=version)
    return gh.read(path)


@pytest.mark.parametrize(
    ("title", "written", "read"),
    [
        ("两根钢筋", "gbk", "gbk"),
        ("鉄筋の表", "cp932", "cp932"),
        ("철근 두 개", "cp949", "cp949"),
        ("два стержня", "cp1251", "cp1251"),
        ("два стержня", "cp866", "cp866"),
        ("dwa pręty", "cp1250", "cp1250"),
        ("zwei Stäbe à 8", "cp1252", "cp1252"),
        ("zwei Stäbe à 8", "utf-8", "cp1252"),
        ("两根钢筋", "utf-8", "gbk"),
        ("zwei Stäbe", "utf-16", "utf-16"),
        ("zwei Stäbe", "utf-8-sig", "utf-8-sig"),
    ],
)
def test_a_title_matches_in_any_encoding(tmp_path, title, written, read):
    content = RAISED.replace("two bars", title).replace("\n", "\r\n").encode(written)
    profile = titled(tmp_path, content, title.encode(written).decode(read))
    assert (profile.height, profile.warnings) == (0.03, ())


@pytest.mark.parametrize(
    ("title", "stored", "version", "matches"),
    [
        ("Run 2: bars: two", "Run 2", "3.1.7", True),
        ("Run 2: bars", "Run 2: bars", "4.0.1", True),
        ("Run 2: bars", "Run 2", "4.0.1", False),
        ("Run 2: bars", "Run 3", "3.1.7", False),
        ("钢筋: 二", "钢筋", "3.1.7", True),
        ("钢筋", "管道", "3.1.7", False),
    ],
)
def test_only_version_3_cuts_a_title_at_its_colon(tmp_path, title, stored, version, matches):
    profile = titled(tmp_path, RAISED.replace("two bars", title).encode("gbk"), stored, version)
    assert profile.height == (0.03 if matches else None)


def test_version_3_misses_a_title_behind_a_byte_order_mark(tmp_path):
    assert titled(tmp_path, codecs.BOM_UTF8 + RAISED.encode(), "").height == 0.03
    assert titled(tmp_path, RAISED.encode(), "").height is None


def test_names_in_a_code_page_are_followed_and_can_be_shown(tmp_path):
    write(tmp_path / "地面.txt", LOWER)
    model = MODEL.replace(GROUND, "#include_file: 地面.txt\n").replace("pec", "钢")
    profile = titled(tmp_path, model.encode("gbk"), "two bars")
    assert profile.height == 0.03
    assert json.dumps(profile.truth, ensure_ascii=False).encode()


def test_a_fixed_feed_is_refused_from_its_input_file_alone(tmp_path):
    model = MODEL.replace("hertzian_dipole: z 0.08 0.2 0", "transmission_line: z 0.08 0.2 0 50")
    with pytest.raises(gh.InputError, match=r"does not move.*only dipoles"):
        gh.read(merged(tmp_path, model))
    with pytest.raises(gh.InputError, match="#src_steps and #rx_steps differ"):
        gh.read(merged(tmp_path, MODEL.replace("#src_steps: 0.01", "#src_steps: 0.008")))
