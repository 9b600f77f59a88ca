"""Targets as rows of text and as CSV. Everything here works on the JSON's own dictionaries."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from gprhyp_plugin.model.notices.wording import in_feet_or_inches
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.reports.units import METRIC, Units, plain, with_interval
from gprhyp_plugin.reports.wording import name_of
from gprhyp_plugin.workflows.truth import outcome_of, stray_outcome

ESTIMATES = ("x_m", "cover_m", "permittivity", "radius_m")
EXTRAS = ("elevation_m", "bore_m")  # estimates that have columns only where a target has them
# Plain values that have a column only where a target has the key.
LATER = ("condition_db", "cover_check", "crossing_angle_deg", "link")
ADVICE = {
    "pick noise": "a second pass, or closer traces",
    "radius": "the radius from drawings, or one known cover",
    "time zero": "one known cover, or a measured time zero",
    "offset": "the antenna's true offset",
    "model": "one known cover, a known permittivity, or from the air a metal plate",
    "calibration": "known covers at more targets",
}
Rows = tuple[list[str], list[list[str]]]


def target_table(targets: Sequence[Entry], units: Units) -> Rows:
    head = ["#", f"x ({units.along})", f"Cover ({units.name})", "Permittivity"]
    head += [f"Radius ({units.name})", "Conf."]
    rows = [
        [
            str(target["id"]) + "*" * bool(target.get("edited")),
            units.position(target["x_m"]["value"]),
            units.estimate(target["cover_m"]),
            with_interval(target["permittivity"]),
            units.estimate(target["radius_m"]),
            f"{target['confidence']:.2f}",
        ]
        for target in targets
    ]
    more: dict[str, list[str]] = {}
    if any(target.get("elevation_m") for target in targets):
        heights = [(target.get("elevation_m") or {}).get("value") for target in targets]
        decimals = 3 if units.name == "mm" else units.decimals
        more[f"Elevation ({units.along})"] = [units.position(one, decimals) for one in heights]
    if any(target["material"] for target in targets):
        more["Material"] = [target["material"] or "–" for target in targets]
    if any("cover_check" in target for target in targets):
        more["Check"] = [target["cover_check"] for target in targets]
    return [*head, *more], [
        [*row, *(cells[k] for cells in more.values())] for k, row in enumerate(rows)
    ]


def layer_table(profile: Entry, system: str) -> tuple[list[str], list[list[str]]]:
    layers, rows = profile["layers"], []
    units = Units.for_targets([{"cover_m": one["thickness_m"]} for one in layers], system)
    for number, one in enumerate(layers, 1):
        along = (one["along"] or {}).get("thickness_m")
        rows.append(
            [
                str(number),
                units.estimate(one["thickness_m"]),
                f"{units.length(min(along))} to {units.length(max(along))}" if along else "–",
                with_interval(one["permittivity"]),
            ]
        )
    return [
        "Layer",
        f"Thickness ({units.name})",
        f"Along the line ({units.name})",
        "Permittivity",
    ], rows


def truth_table(profile: Entry, units: Units) -> tuple[list[str], list[list[str]]]:
    """A simulation's own cylinders, each beside the target that was found for it, and then the
    targets that are none of theirs."""
    targets, rows = {target["id"]: target for target in profile["targets"]}, []
    for true in profile["truth"]:
        found = targets.get(true["target"])
        cells = target_table([found], units)[1][0] if found else [outcome_of(true), *"––––"]
        rows.append(
            [
                *(cells[0], cells[1], units.position(true["x_m"])),
                *(cells[2], units.length(true["cover_m"])),
                *(cells[3], plain(true["permittivity"])),
                *(cells[4], units.length(true["radius_m"]), true["material"]),
            ]
        )
    for stray in profile.get("false_targets", ()):
        label, *cells = target_table([targets[stray]], units)[1][0][:5]
        beside = (text for cell in cells for text in (cell, "–"))
        rows.append([f"{label} ({stray_outcome(profile)})", *beside, "–"])
    number, *values = target_table([], units)[0][:5]
    return [number, *(name for value in values for name in (value, "True")), "Material"], rows


def method_table(target: Entry, units: Units) -> tuple[list[str], list[list[str]]]:
    head = [
        "Method",
        f"x ({units.along})",
        f"Cover ({units.name})",
        "Permittivity",
        f"Radius ({units.name})",
    ]
    rows = []
    for name, fit in target["fits"].items():
        x, misfit = fit.get("x_m"), fit.get("rms_ns")
        rows.append(
            [
                name,
                units.position(x),
                units.length(fit.get("cover_m")),
                plain(fit.get("permittivity")),
                units.length(fit.get("radius_m")),
                "–" if misfit is None else f"{misfit:.4f}",
                f"failed: {fit['reason']}" if "reason" in fit else fit.get("caution", ""),
            ]
        )
    return [*head, "Misfit (ns)", "Remark"], rows


def largest_error(target: Entry) -> str | None:
    errors = target["cover_errors_m"]
    return max(errors, key=errors.get) if errors else None


def _with_error(value: float, error: float | None, unit: str, units: Units) -> str:
    texts = [f"{value:.4g}", f"{error:.2g}"] if error else [f"{value:.4g}"]
    if unit == "m" and units.imperial:
        texts, unit = in_feet_or_inches([value, error] if error else [value])
    return f"{' ± '.join(texts)} {unit}"


def assumption_rows(profile: Entry, units: Units = METRIC) -> list[tuple[str, str, str]]:
    """Name, value and origin of each fact that the result rests on."""
    names = {
        "trace_spacing_m": ("Trace spacing", "m"),
        "frequency_ghz": ("Center frequency", "GHz"),
        "time_zero_ns": ("Time zero", "ns"),
        "height_m": ("Antenna height", "m"),
        "offset_m": ("Offset", "m"),
        "surface_permittivity": ("Permittivity at the surface", ""),
    }
    rows = []
    for key, fact in profile["assumptions"].items():
        name, unit = names.get(key, (key, ""))
        origin = ", ".join(filter(None, (fact["origin"], fact["note"])))
        rows.append((name, _with_error(profile[key], fact["standard_error"], unit, units), origin))
    if antenna := profile.get("antenna_type"):
        rows.append(("Antenna type", antenna["name"], antenna["origin"]))
    if model := profile.get("antenna_model"):
        scaled = f", scaled by {model['scale']:g}" * (model["scale"] != 1)
        left = model["direct_wave_unexplained"]
        match = "" if left is None else f"; it leaves {left:.1%} of the direct wave unexplained"
        rows.append(("Antenna model", model["name"] + scaled, f"from gprMax{match}"))
    return rows


def assumed(profile: Entry, units: Units) -> dict[str, list[list[str]]]:
    """The facts and the settings, for a page that a client may see."""
    facts = [list(row) for row in assumption_rows(profile, units)]
    named = ("plate", "elevation", "antenna")
    settings = [
        [key, name_of(value) if key in named and value else str(value)]
        for key, value in (profile["settings"] | profile["processing"]).items()
    ]
    return {"facts": facts, "settings": settings}


def inert(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if (
        isinstance(cell, str)
        and (cell[:1] in "\t\r\n" or cell.lstrip()[:1] in "=+-@")
        and cell.strip()
    ):
        return "'" + cell
    return cell


def csv_text(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(head)
    writer.writerows([inert(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def estimate_columns(keys: Sequence[str]) -> list[str]:
    """cover_m gives cover_m, cover_low_m, cover_high_m and cover_status."""
    columns = []
    for key in keys:
        name, cut, unit = key.partition("_")
        columns += [key, f"{name}_low{cut}{unit}", f"{name}_high{cut}{unit}", f"{name}_status"]
    return columns


def estimate_cells(entry: Entry, keys: Sequence[str]) -> list[Any]:
    return [
        (entry.get(key) or {}).get(part)
        for key in keys
        for part in ("value", "low", "high", "status")
    ]


def target_rows(profiles: Sequence[Entry]) -> tuple[list[str], Iterable[list[Any]]]:
    plain_keys: tuple[str, ...] = ("confidence", "apex_time_ns", "method", "material", "edited")
    plain_keys += ("latitude", "longitude")
    head = ["source", "channel", "id", *estimate_columns(ESTIMATES), *plain_keys, "notes"]
    targets = [target for profile in profiles for target in profile.get("targets", ())]
    extras = [key for key in EXTRAS if any(target.get(key) for target in targets)]
    measured = any("extent_m" in profile for profile in profiles)  # which 0.1.0 did not write
    later = ["amplitude_db"] * measured
    later += [key for key in LATER if any(target.get(key) is not None for target in targets)]
    if len(profiles) > 1 and any(target.get("object") for target in targets):
        later.append("object")
    placed = any("plan_m" in target for target in targets)
    imperial = any(profile.get("report", {}).get("units") == "imperial" for profile in profiles)
    rows = (
        [profile["source"], profile["channel"], target["id"], *estimate_cells(target, ESTIMATES)]
        + [target[key] for key in plain_keys]
        + ["; ".join(target["notes"])]
        + estimate_cells(target, extras)
        + [target.get(key) for key in later]
        + target.get("plan_m", [None, None]) * placed
        + (imperial_cells(target) if imperial else [])
        for profile in profiles
        for target in profile.get("targets", ())
    )
    head += [*estimate_columns(extras), *later, *("plan_x_m", "plan_y_m") * placed]
    return head + [*IMPERIAL] * imperial, rows


IMPERIAL = ("x_ft", "cover_in", "cover_low_in", "cover_high_in")


def imperial_cells(target: Entry) -> list[float | None]:
    values = [target["x_m"]["value"], *(target["cover_m"][end] for end in ("value", "low", "high"))]
    sizes = (METERS[name.rpartition("_")[2]] for name in IMPERIAL)
    return [value and round(value / size, 3) for value, size in zip(values, sizes, strict=True)]
