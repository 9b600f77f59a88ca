"""The report on one line."""

import numpy as np

from gprhyp_plugin.model.notices import stored_notices
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import FloatArray
from gprhyp_plugin.reports import tables
from gprhyp_plugin.reports.client import edits, passages, reinforcement
from gprhyp_plugin.reports.client.blocks import Block, Report, Table, Text, heading, quiet
from gprhyp_plugin.reports.sketch import Sketch
from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.reports.wording import counted, for_client, name_of
from gprhyp_plugin.workflows.truth import is_simulated

MOST_ROWS = 100  # a longer line is summed up in stretches
STRETCHES = 25


def line_report(
    entry: Entry,
    figures: Entry,
    gaps: FloatArray,
    sections: list[Sketch],
    shown: Presentation,
    of_a_site: bool,
) -> Report:
    """`figures` are those of its reinforcement, and `gaps` lie between the targets of its top
    layer, in m. The line `of_a_site` leaves the conclusions to that."""
    targets, source, check = entry["targets"], entry["source"], entry.get("cover_check")
    units, names = Units.for_targets(targets, shown.units), passages.names_of([entry])
    changes = edits.edits_in({}, [entry], [""])
    overruled = any(edits.overruled(changes, shown.min_cover))
    length = f"{units.position(float(np.ptp(entry['extent_m'])), 2)} {units.along}"
    found = (
        f"{counted(len(targets), 'bar or pipe was', 'bars or pipes were')}"
        if targets
        else "No bar or pipe was"
    )
    blocks: list[Block] = [
        heading(passages.FINDINGS),
        *([reinforcement.answer(check, units, overruled)] if check else []),
        Text(f"{found} found along {length}.", "plain" if check else "lead"),
        *edits.summary(changes, shown.min_cover, units),
        *passages.items(reinforcement.why_uncertain(targets)),
        *passages.items(reinforcement.group_sentences(figures, names, units, False)),
        *passages.covers(targets, units, whole=not figures["groups"]),
        *([] if figures["groups"] else passages.spacing(gaps, units)),
        *passages.items(reinforcement.thickness_sentences(figures, 1, shown.units)),
        *passages.doubtful(len(entry["candidates"]), "marked yellow in the section"),
        *passages.disputed_cores([entry]),
        *passages.warnings(stored_notices(entry), units),
        *([] if of_a_site else passages.conclusions(shown.conclusions)),
        *reinforcement.check_tables(check, figures, names, units),
        heading("Radar section"),
        *sections,
        *reinforcement.group_tables(figures, names, units, False),
    ]
    if len(targets) > 1:
        blocks += [
            heading("Cover along the line"),
            _profile(entry, sections, units, shown.min_cover),
        ]
    if targets:
        blocks += [heading("Targets"), *_targets(entry, units)]
    blocks += edits.listing(changes, units, several=False)
    if entry["layers"]:
        blocks += [heading("Layers"), Table(*tables.layer_table(entry, shown.units))]
    if "truth" in entry:
        model = entry["file"].get("input_file")
        blocks += [
            heading("Beside the model's own cylinders"),
            Table(*tables.truth_table(entry, units)),
            quiet(
                f"The true values are from {name_of(model) if model else 'the simulation'}. They "
                "play no part in finding or fitting the targets."
            ),
        ]
    angle = entry["settings"]["crossing_angle"]
    crossing = (
        "The line is taken to cross each target at "
        f"{'right angles' if angle == 90 else f'{angle:g}°'}"
        + ", unless a note says otherwise" * any(one["crossing_angle_deg"] for one in targets)
        + ". A more slanting crossing makes a target seem deeper than it is."
    )
    blocks += passages.method([entry], targets, crossing)
    channel = f", channel {entry['channel']}" * (entry["file"].get("channels", 1) != 1)
    kind = "Simulated line" if is_simulated(entry["file"]) else "Radar survey: line"
    return Report.of(f"{kind} {name_of(source)}{channel}", shown, blocks)


def _profile(entry: Entry, sections: list[Sketch], units: Units, limit: float | None) -> Sketch:
    targets, span = entry["targets"], (sections[0].x[0], sections[-1].x[1])
    x = np.array([one["x_m"]["value"] for one in targets])
    cover = units.scale * np.array([one["model"]["cover_m"] for one in targets])
    ends = units.scale * np.array([[one["cover_m"][k] for k in ("low", "high")] for one in targets])
    deepest = max(min(ends.max(), 1.5 * cover.max()), (limit or 0) * units.scale)
    sketch = Sketch(span, (0, 1.1 * deepest), "", f"Cover ({units.name})", 900, 170).along(units)
    if limit:
        sketch.add("limit", np.array(span), np.full(2, limit * units.scale))
    if len(targets) <= 3 * MOST_ROWS:
        sketch.add("bars", np.repeat(x, 2), np.minimum(ends, sketch.y[1]).ravel())
    checks = np.array([one.get("cover_check", "large") for one in targets])
    for kind in np.unique(checks):
        sketch.add(f"dots {kind}", x[checks == kind], cover[checks == kind])
    return sketch


def _targets(entry: Entry, units: Units) -> list[Block]:
    targets = entry["targets"]
    if len(targets) > MOST_ROWS:
        return [_stretches(targets, units), quiet("The table targets.csv lists every target.")]
    head, rows = tables.target_table(targets, units)
    if all(one["radius_m"]["value"] is None for one in targets):
        head, *rows = ([*row[:4], *row[5:]] for row in (head, *rows))
    notes = [
        (str(one["id"]), for_client(note, units))
        for one in targets
        for note in stored_notices(one, "notes")
        if note.code != "stray_picks"
    ]
    return [
        Table(head, rows).verdict_first(),
        quiet(
            f"{passages.KEY} Conf., from 0 to 1, is how often such an echo is a buried object's."
        ),
        *passages.grouped(notes, "Target", len(targets), "quiet"),
    ]


def _stretches(targets: list[Entry], units: Units) -> Table:
    head = [f"From ({units.along})", f"To ({units.along})", "Targets"]
    head += [f"{word} cover ({units.name})" for word in ("Least", "Median")]
    judged, rows = ["fail", "uncertain"] * ("cover_check" in targets[0]), []
    for numbers in np.array_split(np.arange(len(targets)), min(STRETCHES, len(targets) // 20)):
        part = [targets[k] for k in numbers]
        covers = np.percentile([one["model"]["cover_m"] for one in part], [0, 50]).tolist()
        counts = [sum(one["cover_check"] == word for one in part) for word in judged]
        ends = [units.position(one["x_m"]["value"], 2) for one in (part[0], part[-1])]
        rows.append([*ends, str(len(part)), *map(units.length, covers), *map(str, counts)])
    return Table(head + [word.capitalize() for word in judged], rows)
