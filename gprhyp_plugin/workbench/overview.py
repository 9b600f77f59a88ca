"""All that the page knows of a site, apart from its pictures. It is sent whole after each edit, so
that the screen shows what is stored, and a selection needs no request."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from gprhyp_plugin.model.notices import Notice, as_notice
from gprhyp_plugin.model.objects import FOUND, POINT, BuriedObject
from gprhyp_plugin.model.results import Entry, Estimate, Target
from gprhyp_plugin.reports.client.objects import cautions, census
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import for_operator, line_names, name_of, sentence
from gprhyp_plugin.workbench.edit_list import edit_list
from gprhyp_plugin.workbench.packing import origin_of, points
from gprhyp_plugin.workbench.session import Session
from gprhyp_plugin.workflows.editing.line_edits import is_cored
from gprhyp_plugin.workflows.measures import verdict
from gprhyp_plugin.workflows.site.jobs import Failure
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.result import Site

SLAB = 0.15  # m: a wave that is shorter in the ground is for concrete


def overview(session: Session, units: Units) -> Entry:
    """The caller holds the session's lock."""
    editor, limit = session.editor, session.shown.min_cover
    site, names, ahead = editor.site, names_of(editor.found), editor.ahead_of_objects
    origin, histories = origin_of(site), editor.histories
    lines = [
        {
            "number": number,
            "name": name,
            "checked": editor.is_checked(number),
            "unsaved": number in histories and histories[number].unsaved,
            "ahead": len(names) > 1 and number in ahead,
            **_line(one, site, limit, units, origin),
        }
        for number, (name, one) in enumerate(zip(names, site.listed, strict=True), 1)
    ]
    objects = site.objects if site.underground else ()
    rejected = editor.objects.rejected if editor.objects else ()
    return {
        "revision": session.revision,
        "title": session.shown.project or _title(session, names),
        "folder": str(session.folder),
        "units": {"name": units.name, "decimals": units.decimals, "along": units.along},
        "limit": limit,
        "unsaved": editor.unsaved,
        "coreWaits": bool(site.underground and ahead) and _cores(site) != _cores(editor.found),
        "plan": _plan(site, origin),
        "lines": lines,
        "objects": [object_entry(one, units, origin) for one in objects],
        "rejected": [object_entry(one, units, origin) for one in rejected],
        "summary": [census(objects), *cautions(site, units)] if site.underground else [],
        "warnings": _warnings(session, units),
        **edit_list(editor, names, units),
    }


def names_of(site: Site) -> list[str]:
    return line_names([{"source": one.source, "channel": one.channel} for one in site.listed])


def _cores(site: Site) -> list[list[float | None]]:
    """Each line's measured covers."""
    return [[_rounded(k.cover.value) for k in one.targets if is_cored(k)] for one in site.lines]


def _title(session: Session, names: Sequence[str]) -> str:
    """The one line's name, or that of the folder or archive that holds them all."""
    if len(names) == 1:
        return names[0]
    first, *others = (job.path.absolute() for job in session.editor.jobs)
    shared = (k for k in first.parents if all(one.is_relative_to(k) for one in others))
    folders = [one for one in shared if one.exists()]
    return name_of(str(folders[0] if folders else session.folder)) or f"{len(names)} lines"


@functools.lru_cache(maxsize=4096)
def worded(text: str, units: Units) -> str:
    return sentence(for_operator(text, units))


def _line(
    line: SiteLine | Failure, site: Site, limit: float | None, units: Units, origin: complex
) -> Entry:
    if isinstance(line, Failure):
        empty: Entry = {"targets": [], "candidates": [], "warnings": [], "path": []}
        return empty | {"error": sentence(line.error)}
    clutter, path = {one.target for one in line.clutter}, []
    if site.underground and line.course:
        places = line.course.places - origin
        path = points(places.real, places.imag, line.course.along)
    return {
        "error": None,
        "path": path,
        "targets": [
            target_entry(one, limit if site.judges(one) else None, units)
            | {"clutter": one.id in clutter, "object": one.object if site.underground else None}
            for one in line.targets
        ],
        "candidates": [
            {"x": float(x), "time": float(time), "confidence": float(confidence)}
            for x, time, confidence in line.candidates
        ],
        "warnings": [worded(one, units) for one in line.warnings],
    }


def _rounded(value: float | None) -> float | None:
    """Digits that mean nothing would be a third of what is sent."""
    return round(float(value), 6) if value is not None and math.isfinite(value) else None


def _estimate(one: Estimate) -> list[float | str | None]:
    values = (one.value, one.low, one.high)
    return [*(_rounded(k) for k in values), one.status]


def target_entry(one: Target, limit: float | None, units: Units) -> Entry:
    misfit = math.sqrt(one.residuals @ one.residuals / max(one.residuals.size, 1))
    return {
        "id": one.id,
        "x": float(one.model.x),
        "time": float(one.apex_time),
        "cover": _estimate(one.cover),
        "permittivity": _estimate(one.permittivity),
        "radius": _estimate(one.radius),
        "model": [*map(_rounded, one.model)],
        "verdict": verdict(one, limit) if limit else None,
        "confidence": round(float(one.confidence), 2),
        "misfit": round(misfit, 3) if math.isfinite(misfit) else None,
        "material": one.material,
        "edited": one.edited,
        "cored": is_cored(one),
        "byEye": one.method == "manual",
        "notes": [worded(note, units) for note in one.notes],
    }


def object_entry(one: BuriedObject, units: Units, origin: complex) -> Entry:
    x, y, cover = one.path.T
    return {
        "id": one.id,
        "kind": one.kind,
        "found": one.status == FOUND,
        "path": points(x - origin.real, y - origin.imag, cover),
        "least": float(one.cover_low.min()),
        "aside": float(one.plan_error),
        "edited": one.edited,
        "name": one.name,
        "utility": one.utility,
        "color": one.color,
        "notes": [worded(note, units) for note in one.notes],
    }


def _plan(site: Site, origin: complex) -> Entry | None:
    if not (underground := site.underground):
        return None
    net, start = underground.tracing.net, [origin.real, origin.imag]
    areas = [one for one in shapely.get_parts(net.outline) if isinstance(one, shapely.Polygon)]
    rings = [ring for area in areas for ring in shapely.get_rings(area)]
    return {
        "outline": [points(*(np.array(ring.coords) - start).T) for ring in rings],
        "origin": start,
        "crs": underground.placing.crs,
        "gap": net.gap,
        "slab": bool(underground.wavelength < SLAB),
    }


def _warnings(session: Session, units: Units) -> list[Entry]:
    """One entry for each kind, with its cases. The site's own come before those of its lines."""
    site, groups = session.editor.site, defaultdict[str, list[Entry]](list)
    own = [*site.warnings, *session.notices]
    if suspected := [k.id for k in site.objects if k.status != FOUND and k.kind != POINT]:
        own.insert(0, Notice("objects_suspected", objects=suspected))
    for text in dict.fromkeys(own):
        groups[text].append({"line": None, "text": worded(text, units)})
    for number, line in enumerate(site.listed, 1):
        if isinstance(line, Failure):
            failed = Notice("not_analyzed", file=line.source, error=line.error)
        for text in [failed] if isinstance(line, Failure) else line.warnings:
            code = as_notice(text).code
            case = {"line": number, "text": worded(text, units)}
            groups[text if code == "other" else code].append(case)
    return [{"cases": cases} for cases in groups.values()]
