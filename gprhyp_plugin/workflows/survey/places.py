"""Where a survey's lines and targets lie on a plan. It works on the JSON's own dictionaries."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.gpz import project_of
from gprhyp_plugin.formats.inputs import natural_key
from gprhyp_plugin.formats.layout import Ends, read_layout, row_of
from gprhyp_plugin.model.errors import SettingError, check_number
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.unit_slips import unit_slip
from gprhyp_plugin.model.units import ComplexArray, FloatArray, Floats
from gprhyp_plugin.processing import layout as layouts
from gprhyp_plugin.processing.layout import Arrangement

Course = tuple[FloatArray, ComplexArray]  # distances along a line, and its places there as x + iy
ONE_SITE = 100e3  # m: lines further apart share no plan


def check(arrangement: Arrangement, paths: Sequence[Path]) -> None:
    """Before any work is done."""
    spaced = arrangement.line_spacing is not None
    if (spaced and arrangement.layout) or (arrangement.zigzag and not spaced):
        raise SettingError("give either --line-spacing, with or without --zigzag, or --layout")
    if spaced:
        check_number("line spacing", arrangement.line_spacing, at_least=1e-4, at_most=1e3)
    if arrangement.layout and len(paths) > 1:
        _laid_out(Path(arrangement.layout), paths)


def _laid_out(layout: Path, paths: Sequence[Path]) -> list[Ends]:
    table = read_layout(layout)
    return [row_of(layout, table, path) for path in paths]


def place(profiles: list[Entry], arrangement: Arrangement, warnings: list[str]) -> Entry | None:
    """Gives each line that has a place its `path_m`, and its targets their `plan_m`. Returns what
    the plan rests on, if there is one."""
    done = [entry for entry in profiles if entry["status"] == "ok"]
    about: Entry = {"crs": None}
    if arrangement.line_spacing is not None:
        about["from"], courses = "line spacing", _parallel(profiles, arrangement, warnings)
    elif arrangement.layout:
        ends = _laid_out(Path(arrangement.layout), [Path(entry["source"]) for entry in done])
        about["from"], courses = "layout", _between(done, ends, warnings)
    elif _one_project(done):
        ends = [(complex(*one["file"]["start_m"]), complex(*one["file"]["end_m"])) for one in done]
        about["from"], courses = "project", _between(done, ends, warnings)
    elif any(entry["track"] for entry in done):
        about["from"], (about["crs"], courses) = "GPS", _tracked(done, warnings)
    else:
        return None
    for entry, course in zip(done, courses, strict=True):
        if course is None:
            continue
        entry["path_m"] = np.round([course[0], course[1].real, course[1].imag], 4).T.tolist()
        for target in entry["targets"]:
            if about["crs"] is None or target["latitude"] is not None:
                at = complex(on_the_plan(entry, target["x_m"]["value"]))
                target["plan_m"] = [round(at.real, 4), round(at.imag, 4)]
    return about if any(courses) else None


def on_the_plan(entry: Entry, x: Floats) -> ComplexArray:
    """As x + iy. Beyond its ends, the line goes straight on."""
    along, east, north = np.transpose(sorted(entry["path_m"]))
    places = east + 1j * north
    after = np.clip(np.searchsorted(along, x), 1, along.size - 1)
    share = (x - along[after - 1]) / (along[after] - along[after - 1])
    return np.asarray(places[after - 1] + share * (places[after] - places[after - 1]))


def _straight(entry: Entry, placed: layouts.Placed) -> Course:
    x = np.array(entry["extent_m"])
    return x, placed.origin + placed.direction * x + 0j


def _parallel(
    profiles: list[Entry], arrangement: Arrangement, warnings: list[str]
) -> list[Course | None]:
    """A file that failed keeps its place, so that the others keep theirs."""

    def slot(entry: Entry) -> tuple[str, int]:
        return entry["source"], entry["channel"] if "lines" in entry.get("file", ()) else 1

    done = [entry for entry in profiles if entry["status"] == "ok"]
    extents = {slot(entry): np.array(entry["extent_m"]) for entry in done}
    slots = sorted(set(map(slot, profiles)), key=lambda one: (natural_key(Path(one[0])), one))
    longest = max(extents.values(), key=np.ptp)
    spacing = arrangement.line_spacing or 0
    warnings += unit_slip("line_spacing", spacing, 2 * float(np.ptp(longest)))
    places = layouts.parallel(
        [extents.get(one, longest) for one in slots], spacing, arrangement.zigzag
    )
    return [_straight(entry, places[slots.index(slot(entry))]) for entry in done]


def _between(done: list[Entry], ends: list[Ends], warnings: list[str]) -> list[Course | None]:
    return [
        _straight(one, layouts.between(one["source"], np.array(one["extent_m"]), pair, warnings))
        for one, pair in zip(done, ends, strict=True)
    ]


def _one_project(done: list[Entry]) -> bool:
    """Each grid of a project has an origin of its own."""
    grids = {(project_of(Path(one["source"])), one["file"].get("grid")) for one in done}
    return len(grids) == 1 and all("start_m" in one["file"] for one in done)


def _tracked(done: list[Entry], warnings: list[str]) -> tuple[str, list[Course | None]]:
    """In the UTM zone of the first fix."""
    import pyproj

    _, north, east = next(entry["track"][0] for entry in done if entry["track"])
    crs = f"EPSG:{(32601 if north >= 0 else 32701) + int((east + 180) % 360 // 6)}"
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    first, courses = complex(*project(east, north)), list[Course | None]()
    for entry in done:
        along, latitude, longitude = np.reshape(entry["track"] or [], (-1, 3)).T
        places = np.array(
            [complex(*project(*fix)) for fix in zip(longitude, latitude, strict=True)]
        )
        near = places.size and bool(np.all(np.abs(places - first) < ONE_SITE))
        courses.append((along, places) if near else None)
    if missing := courses.count(None):
        warnings.append(f"{missing} of the lines have no GPS track on this site, and are on no map")
    return crs, courses
