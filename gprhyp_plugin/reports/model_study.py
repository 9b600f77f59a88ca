"""A study of gprMax models as rows of text and sentences, for the terminal and the page."""

import re
from collections import Counter

from gprhyp_plugin.model.results import MODEL_KEYS
from gprhyp_plugin.reports.tables import Rows
from gprhyp_plugin.reports.units import Units, plain
from gprhyp_plugin.reports.wording import counted, line_names, listed
from gprhyp_plugin.workflows import truth
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.model_study import (
    COMPARED,
    DEFAULT,
    FAILED,
    NO_TRUTH,
    Case,
    ModelStudy,
    Reading,
    Score,
    StudiedModel,
)

TITLES = dict(zip(MODEL_KEYS, ("x", "Cover", "Permittivity", "Radius"), strict=True))
ERRORS = "An error is the result less the truth. At a ! the 95 % interval does not hold the truth."
SCORES = "Each method's median error without its sign, and in brackets its worst."


def model_names(study: ModelStudy) -> list[str]:
    """Without the ending that all outputs have, unless that tells two apart."""
    names = line_names([one.key for one in study.models])
    short = [re.sub(r"(_merged)?\.(out|h5|hdf5)\b", "", name) for name in names]
    return short if all(short) and len(set(short)) == len(set(names)) else names


def error_unit(key: str, units: Units) -> tuple[str, float]:
    """Its name in brackets, and how many of it make one of the JSON's."""
    if key == "permittivity":
        return "", 1.0
    small = Units("in" if units.imperial else "mm", 0)
    return f" ({small.name})", small.scale


def _error(value: float, key: str, units: Units, sign: str = "+") -> str:
    value *= error_unit(key, units)[1]
    decimals = 2 if key == "permittivity" or units.imperial else 1
    return f"{value:{sign}z.{decimals}f}" if abs(value) < 1e4 else f"{value:{sign}.0e}"


def _value(value: float | None, key: str, units: Units) -> str:
    return {"x_m": units.position, "permittivity": plain}.get(key, units.length)(value)


def _error_cell(reading: Reading, key: str, units: Units) -> str:
    if reading.given:
        return "given"
    if reading.true is None or reading.estimate is None:
        return "–"
    text = "unresolved" if reading.error is None else _error(reading.error, key, units)
    return text if reading.holds else f"{text} !"


def _cells(case: Case, units: Units) -> list[str]:
    """A target with no cylinder shows its own values, in brackets."""
    cells = []
    for key in MODEL_KEYS:
        one = case.reading(key)
        own = "–" if case.cylinder or one.value is None else f"({_value(one.value, key, units)})"
        cells += [own if one.true is None else _value(one.true, key, units)]
        cells += [_error_cell(one, key, units)]
    return cells


def without_cases(model: StudiedModel) -> str:
    """Why a model has no cylinder and no false target to show."""
    if model.status == NO_TRUTH and isinstance(model.line, SiteLine):
        return f"{NO_TRUTH}, {counted(len(model.line.targets), 'target')}"
    return "empty, no target" if model.status == COMPARED else model.status


def truth_table(study: ModelStudy, units: Units) -> Rows:
    """A row for each case of the default fit, and one for a model that has none."""
    head, rows = ["Model", "Outcome"], []
    for key, title in TITLES.items():
        unit = {"x_m": f" ({units.along})", "permittivity": ""}.get(key, f" ({units.name})")
        head += [title + unit, f"Error{error_unit(key, units)[0]}"]
    for model, name in zip(study.models, model_names(study), strict=True):
        rows += [[name, case.outcome, *_cells(case, units)] for case in model.cases]
        if not model.cases:
            rows.append([name, without_cases(model), *["–"] * (len(head) - 2)])
    return head, rows


def method_table(study: ModelStudy, units: Units) -> Rows:
    def cell(one: Score) -> str:
        if one.median is None or one.worst is None:
            return "–"
        return f"{_error(one.median, one.key, units, '')} ({_error(one.worst, one.key, units)})"

    head = ["Method", *(title + error_unit(key, units)[0] for key, title in TITLES.items())]
    return [*head, "With a radius", "Failed"], [
        [name, *map(cell, own.values()), str(len(own["radius_m"].errors)), str(own["x_m"].failed)]
        for name, own in study.scores.items()
    ]


def findings(study: ModelStudy) -> list[str]:
    """The first sentence sums it up."""
    counts, models = Counter(one.outcome for one in study.cases), study.models
    compared = len({one.line.source for one in models if one.status == COMPARED})
    found, missed = counts[truth.FOUND], counts[truth.MISSED]
    texts = [
        f"In {counted(compared, 'model')} with a known truth, {found} of "
        f"{counted(found + missed, 'cylinder')} found, {missed} missed, and "
        f"{counted(counts[truth.FALSE], 'false target')}."
        if compared
        else "No model has a known truth, so nothing is compared."
    ]
    remarks = {
        truth.OFF_LINE: ("cylinder", "outside the scanned stretch"),
        truth.OFF_RECORD: ("cylinder", "whose echo would come after the record's end"),
        truth.UNMATCHED: ("target", "with no cylinder, in a model that has other shapes too"),
    }
    for outcome, (noun, why) in remarks.items():
        if counts[outcome]:
            texts.append(f"Not counted: {counted(counts[outcome], noun)} {why}.")
    scores = study.scores.get(DEFAULT, {}).values()
    if held := [
        f"{TITLES[k.key].lower()} {k.held} of {k.intervals}" for k in scores if k.intervals
    ]:
        texts.append(f"The 95 % intervals that hold the truth: {', '.join(held)}.")
    causes = {
        NO_TRUTH: "No truth is known without a matching .in that has a flat surface and no script",
        FAILED: "Could not be analyzed",
    }
    for status, cause in causes.items():
        named = zip(models, model_names(study), strict=True)
        if names := [name for one, name in named if one.status == status]:
            texts.append(f"{cause}: {listed(names)}.")
    return texts
