"""Targets as rows of text and as CSV. Everything here works on the JSON's own dictionaries."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from gprhyp_plugin.model.results import Entry

ESTIMATES = ("x_m", "cover_m", "permittivity", "radius_m")
EXTRAS = ("elevation_m", "bore_m")  # estimates that have columns only where a target has them
ADVICE = {
    "pick noise": "a second pass, or closer traces",
    "radius": "the radius from drawings (--radius), or one known cover (--known)",
    "time zero": "one known cover (--known), or a measured --time-zero",
    "offset": "the antenna's true --offset",
    "model": "one known cover (--known), the --permittivity, or from the air a --plate",
    "calibration": "known covers at more targets (--known)",
}


@dataclass(frozen=True)
class Units:
    """Covers and radii are shown in mm on a line of shallow targets, and in m otherwise."""

    name: str
    scale: float
    decimals: int

    @classmethod
    def for_targets(cls, targets: Sequence[Entry]) -> "Units":
        deepest = max((target["cover_m"]["low"] for target in targets), default=0)
        return cls("mm", 1000, 0) if deepest < 0.3 else cls("m", 1, 3 if deepest < 1 else 2)

    def length(self, value: float | None) -> str:
        if value is None:
            return "–"
        finer = self.name == "mm" and 0 < abs(value) < 0.00995
        return f"{value * self.scale:.{self.decimals + finer}f}"

    def estimate(self, estimate: Entry) -> str:
        return with_interval(estimate, self.length)


def plain(value: float | None) -> str:
    return "–" if value is None else f"{value:z.1f}" if value < 1e4 else f"{value:.1e}"


def with_interval(estimate: Entry, show: Any = plain) -> str:
    low, high = show(estimate["low"]), show(estimate["high"])
    if estimate["status"] == "fixed":
        return f"{show(estimate['value'])} (given)"
    if estimate["value"] is None:
        return "unresolved"
    return f"{show(estimate['value'])} ({low} to {high})"


def target_table(targets: Sequence[Entry], units: Units) -> tuple[list[str], list[list[str]]]:
    head = [
        "#",
        "x (m)",
        f"Cover ({units.name})",
        "Permittivity",
        f"Radius ({units.name})",
        "Conf.",
    ]
    rows = [
        [
            str(target["id"]) + "*" * bool(target.get("edited")),
            f"{target['x_m']['value']:z.3f}",
            units.estimate(target["cover_m"]),
            with_interval(target["permittivity"]),
            units.estimate(target["radius_m"]),
            f"{target['confidence']:.2f}",
        ]
        for target in targets
    ]
    if any(target.get("elevation_m") for target in targets):
        head.append("Elevation (m)")
        for row, target in zip(rows, targets, strict=True):
            height = (target.get("elevation_m") or {}).get("value")
            row.append(
                "–"
                if height is None
                else f"{height:z.{3 if units.name == 'mm' else units.decimals}f}"
            )
    if any("waveform" in target["fits"] for target in targets):
        head.append("Material")
        rows = [
            [*row, target["material"] or "–"] for row, target in zip(rows, targets, strict=True)
        ]
    return head, rows


def layer_table(profile: Entry) -> tuple[list[str], list[list[str]]]:
    layers, rows = profile["layers"], []
    units = Units.for_targets([{"cover_m": one["thickness_m"]} for one in layers])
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
    """A simulation's own cylinders, each beside the target that was found for it."""
    targets, rows = {target["id"]: target for target in profile["targets"]}, []
    for true in profile["truth"]:
        found = targets.get(true["target"])
        cells = target_table([found], units)[1][0] if found else ["missed", "–", "–", "–", "–"]
        rows.append(
            [
                *(cells[0], cells[1], f"{true['x_m']:z.3f}"),
                *(cells[2], units.length(true["cover_m"])),
                *(cells[3], plain(true["permittivity"])),
                *(cells[4], units.length(true["radius_m"]), true["material"]),
            ]
        )
    number, *values = target_table([], units)[0][:5]
    return [number, *(name for value in values for name in (value, "True")), "Material"], rows


def method_table(target: Entry, units: Units) -> tuple[list[str], list[list[str]]]:
    head = ["Method", "x (m)", f"Cover ({units.name})", "Permittivity", f"Radius ({units.name})"]
    rows = []
    for name, fit in target["fits"].items():
        x, misfit = fit.get("x_m"), fit.get("rms_ns")
        rows.append(
            [
                name,
                "–" if x is None else f"{x:z.3f}",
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


def assumption_rows(profile: Entry) -> list[tuple[str, str, str]]:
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
        error = f" ± {fact['standard_error']:.2g}" if fact["standard_error"] else ""
        origin = ", ".join(filter(None, (fact["origin"], fact["note"])))
        rows.append((name, f"{profile[key]:.4g}{error} {unit}", origin))
    if antenna := profile.get("antenna_type"):
        rows.append(("Antenna type", antenna["name"], antenna["origin"]))
    if model := profile.get("antenna_model"):
        scaled = f", scaled by {model['scale']:g}" * (model["scale"] != 1)
        left = model["direct_wave_unexplained"]
        match = "" if left is None else f"; it leaves {left:.1%} of the direct wave unexplained"
        rows.append(("Antenna model", model["name"] + scaled, f"from gprMax{match}"))
    return rows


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
    rows = (
        [profile["source"], profile["channel"], target["id"], *estimate_cells(target, ESTIMATES)]
        + [target[key] for key in plain_keys]
        + ["; ".join(target["notes"])]
        + estimate_cells(target, extras)
        for profile in profiles
        for target in profile.get("targets", ())
    )
    return head + estimate_columns(extras), rows
