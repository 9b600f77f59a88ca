"""Every notice can be worded for every reader, and keeps its code wherever it travels."""

import ast
import copy
import inspect
import io
import json
import pickle
import re
import string
from dataclasses import replace
from pathlib import Path

import interface
import numpy as np
import pytest
from jobs_on_disk import QUICK, User, result, write_line
from report_text import page_text, pdf_text
from synthetic import DATA, DEMO

import gprhyp_plugin as gh
from gprhyp_plugin.formats.values import read_value, write_value
from gprhyp_plugin.model.notices import Notice, stored_notices
from gprhyp_plugin.model.notices.catalogue import CATALOGUE, SUBJECTS
from gprhyp_plugin.model.notices.wording import READERS
from gprhyp_plugin.model.presentation import SYSTEMS
from gprhyp_plugin.workflows.site.lines import SiteLine

PACKAGE = Path(gh.__file__).parent
FLAG = re.compile(r"--[a-z][a-z-]*")
CORE = Notice(
    "core_not_used",
    cover_m=np.float32(0.0508),
    x_m=3.048,
    cause=Notice("core_off_target", x_m=3.048, nearest_m=np.float64(6.096)),
)


def fields(code):
    """The words of each of its values."""
    parts = string.Formatter().parse("".join(CATALOGUE[code]))
    return {name: words.split() for _, name, words, _ in parts if name and name[0] != "-"}


def sample(code):
    def value(words):
        if "option" in words:
            return "--trace-spacing"
        if any(word[-1] in "fg" for word in words):
            return 1.5
        return "/my day/a.DZT" if "path" in words else "word"

    return Notice(code, **{name: value(words) for name, words in fields(code).items()})


@pytest.mark.parametrize("code", CATALOGUE)
def test_each_code_is_worded_for_every_reader_in_both_systems(code):
    notice = sample(code)
    texts = {(who, units): notice.worded(who, units) for who in READERS for units in SYSTEMS}
    assert texts["terminal", "metric"] == notice
    assert all(text and not re.search("[{}]", text) for text in texts.values())
    for units in SYSTEMS:
        assert not re.search("--|`|my day", texts["client", units])
        assert set(FLAG.findall(texts["python", units])) <= {"--config", "--without"}
    # A slip of the unit is about the meters that were typed.
    assert code == "unit_slip" or not re.search(r"[0-9] m?m\b", texts["terminal", "imperial"])
    for name, words in fields(code).items():
        assert name.endswith("_m") == bool({"m", "mm"} & set(words))


def test_each_flag_and_keyword_in_a_notice_exists():
    flags = {flag for own in interface.options().values() for flag in own}
    functions = (gh.read, gh.analyze, gh.analyze_site, gh.analyze_grid)
    keywords = {name for one in functions for name in inspect.signature(one).parameters}
    notices = [sample(code) for code in CATALOGUE]
    named = {flag for one in notices for flag in FLAG.findall(one)}
    typed = {name for one in notices for name in re.findall(r"`(\w+)", one.worded("python"))}
    assert "--time-zero" in named and named <= flags
    assert "time_zero" in typed and typed <= keywords


def test_the_package_makes_each_code_with_just_its_values():
    made = {"other"}
    for path in PACKAGE.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_notice = isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Notice"
            if is_notice and isinstance(call.args[0], ast.Constant):
                made.add(code := call.args[0].value)
                assert {one.arg for one in call.keywords} == set(fields(code)), (path.name, code)
    assert made == set(CATALOGUE)
    codes = [code for subject in SUBJECTS for code in subject.WORDINGS]
    assert len(codes) == len(set(codes))


def test_the_reference_lists_every_code():
    page = (Path(__file__).parents[2] / "docs/reference.md").read_text()
    table = page.partition("| Subject | Codes |")[2].partition("\n\n")[0]
    stored = set(CATALOGUE) - set(SUBJECTS[-1].WORDINGS)
    assert set(re.findall(r"`(\w+)`", table)) == stored


def test_advice_is_worded_for_each_reader():
    notice, fact = Notice("permittivity_low", permittivity=1.53), "every cover is wrong"
    assert [notice.worded(who).partition(fact)[1:] for who in READERS] == [
        (fact, ": give --height, or --height auto"),
        (fact, ': give `height`, or `height="auto"`'),
        (fact, ""),
    ]
    with pytest.raises(gh.InputError, match="terminal, python, client"):
        notice.worded("imperial")


def test_lengths_are_converted_and_names_are_not():
    assert CORE.about("C:\\day\\pier 3 m --x; give.DZT").worded("client", "imperial") == (
        "pier 3 m --x; give.DZT: its core of 2 in at 10 ft is not used: no target lies near "
        "x = 10 ft; the nearest is at 20 ft"
    )


def through_the_cache(value):
    write_value(file := io.BytesIO(), value, [])
    return read_value(io.BytesIO(file.getvalue()), [])


def through_json(notice):
    return Notice.from_dict(json.loads(json.dumps(notice.to_dict(), allow_nan=False)))


@pytest.mark.parametrize(
    "travel",
    [lambda one: pickle.loads(pickle.dumps(one)), copy.deepcopy, through_the_cache, through_json],
)
@pytest.mark.parametrize("notice", [CORE, Notice("gain_changes", ratio=np.inf)])
def test_a_notice_survives(travel, notice):
    again = travel(notice)
    assert again.to_dict() == notice.to_dict()
    assert again.worded("client", "imperial") == notice.worded("client", "imperial")


@pytest.mark.parametrize(
    "entry",
    [
        {},
        {"notices": [{"code": "of_a_later_version", "text": "3 m {x}", "values": {}}]},
        {"notices": [{"code": "dead_traces", "text": "3 m {x}", "values": {}}]},
    ],
)
def test_a_stored_text_without_a_known_notice_stays_as_it_is(entry):
    (notice,) = stored_notices({"warnings": ["3 m {x}"]} | entry)
    assert (notice.code, notice.worded("client", "imperial")) == ("other", "3 m {x}")


def test_results_from_before_notices_open_whole(gprhyp):
    (profile,) = json.loads((DATA / "version_1/line_result.json").read_text())["profiles"]
    target = gh.Target.from_dict(profile["targets"][0] | {"notes": ["old"]})
    assert (target.notes, target.notices[0].code) == (("old",), "other")
    (entry,) = gprhyp("analyze", write_line("a.DZT"), *QUICK, "--json").json["profiles"]
    del entry["notices"]
    again = SiteLine.from_dict(entry | {"warnings": ["old"]}).to_dict()
    assert again["notices"] == [{"code": "other", "text": "old", "values": {"text": "old"}}]


def test_python_keeps_its_warnings_and_gets_notices():
    profile = replace(gh.read(DEMO), warnings=("wet at 3 m",))
    line = gh.analyze(profile, offset="4cm", trace_spacing="6mm", methods="fermat")
    assert line.warnings[:2] == [
        "wet at 3 m",
        "--trace-spacing is 0.006 m, where the file says 0.008 m",
    ]
    assert {type(text) for text in line.warnings} == {str}
    assert [one.code for one in line.notices[:2]] == ["other", "spacing_overridden"]
    assert line.notices[1].text.startswith("`trace_spacing` is")
    assert [one.code for one in profile.notices] == ["other"]
    site = gh.analyze_site([DEMO, "none.DZT"], trace_spacing="6mm", methods="fermat")
    assert [one.code for one in site.notices[:2]] == ["not_analyzed", "spacing_overridden"]
    assert site.notices[1].values["source"] == str(DEMO)


def paired(value):
    """The notices of a document, each of which stands beside its text."""
    if isinstance(value, list):
        return [code for one in value for code in paired(one)]
    if not isinstance(value, dict):
        return []
    for key in value.keys() & {"warnings", "notes"}:
        assert [one["text"] for one in value["notices"]] == value[key]
    return [one["code"] for one in value.get("notices", ())] + paired(list(value.values()))


@pytest.mark.slow
def test_notices_stand_beside_every_list_of_warnings(gprhyp):
    for k in range(3):
        write_line(f"day/{k}.DZT", k)
    options = ["--trace-spacing", "15mm", "--line-spacing", "3cm", "--json"]
    documents = [
        gprhyp("info", "day", "--trace-spacing", "15mm", "--json").json,
        gprhyp("analyze", "day", *options, *QUICK, "-o", "out").json,
        gprhyp("update", "out", "--min-cover", "1cm", "--jobs", 1, "--json").json,
        result(),
        gprhyp("grid", "day", *options, "-o", "grid").json,
    ]
    for codes in map(paired, documents):
        assert codes.count("spacing_overridden") >= 3 and "other" not in codes
    write_line("day/3.DZT", 3)
    holes = gprhyp("holes", "out", "--diameter", "1cm", "--depth", "5cm", "--json").json
    assert paired(holes) == ["result_outdated"]


def test_a_files_name_is_no_length(gprhyp):
    write_line("day/pier 3 m.DZT")
    write_line("day/b.DZT", 1)
    Path("day/pier 3 m.DZG").write_text("$GSSIS,1,0\n$GPGGA,,,,,,0,,,,,,,,\n")
    Path("day/slab 2 m.DZT").write_bytes(b"broken")
    options = ["--units", "imperial", "--trace-spacing", "0.5in", "--pdf", *QUICK, "-o", "out"]
    outcome = gprhyp("analyze", "day", *options)
    assert "--trace-spacing is 0.5 in" in outcome.err
    for text in (outcome.err, page_text("out/index.html"), pdf_text("out/report.pdf")):
        text = " ".join(text.split())
        assert "pier 3 m.DZG holds no usable" in text and "slab 2 m.DZT" in text
        assert " ft.DZ" not in text


def test_an_edited_target_keeps_its_cautions_in_the_readers_units(gprhyp):
    write_line("a.DZT")
    user = User("a.DZT", "out", offset=0.0508)
    user.do("accept", 1)
    user.session.save()
    gprhyp("update", "out", "--units", "imperial", "--jobs", 1)
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert result()["profiles"][0]["targets"][0]["edited"]
    assert "but it is 2 in" in page and "0.0508 m" not in page
