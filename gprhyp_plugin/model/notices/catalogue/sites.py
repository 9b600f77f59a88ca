"""Doubts about a site: its lines' places, its tables and its holes."""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "not_analyzed": Wording("not analyzed: {error}", client="not analyzed: {file:path}"),
    "length_unlike_layout": Wording(
        "{file:path} is {recorded_m:.3g m} long, not {layout_m:.3g m} as in the layout; it keeps "
        "its own length from the layout's start"
    ),
    "line_far_from_others": Wording(
        "{file:path} lies {distance_m:.3g m} from any other line", "; check the layout"
    ),
    "cylinders_disagree": Wording(
        "the cylinders disagree on the permittivity", "; compare with {--no-joint}"
    ),
    "removed_cylinder_lost": Wording(
        "the object that was removed at x = {x_m:.2f m}, y = {y_m:.2f m} is not found now; its "
        "removal is kept"
    ),
    "named_object_lost": Wording(
        "the object that was named at x = {x_m:.2f m}, y = {y_m:.2f m} is not found now; its name "
        "is kept"
    ),
    "accepted_by_user": Wording("it was only suspected, and counts as found on the analyst's word"),
    "partly_unseen": Wording("no echo shows a stretch of it, where its path is interpolated"),
    "echo_faint": Wording("its echo is faint or short, and could be chance"),
    "echo_shorter": Wording(
        "its echo shows along only {shown_m:.2f m} of the {drawn_m:.2f m} that were drawn"
    ),
    "drawn_twice": Wording("it runs along object {object}, which would stay beside it"),
    "drawn_over": Wording("it takes the place of object {objects:and}"),
    "drawn_up_to": Wording(
        "it stops where it meets object {objects:and}", "; join them if they are one"
    ),
    "fit_shorter": Wording("the fit is only {length_m:.2f m} long, in place of {before_m:.2f m}"),
    "fit_moved": Wording("the fit lies on another echo, {distance_m:.0f mm} away"),
    "fit_promises_more": Wording(
        "the new fit puts it at least {least_m:.0f mm} deep, and the old one {before_m:.0f mm}"
    ),
    "fit_wider": Wording(
        "the fit's interval is {width_m:.0f mm} wide, in place of {before_m:.0f mm}"
    ),
    "fit_on_neighbor": Wording("the fit lies on object {object}"),
    "join_at_other_cover": Wording("the two ends differ by {step_m:.0f mm} in cover"),
    "join_off_course": Wording("the two do not run toward each other"),
    "edits_of_another_order": Wording(
        "some edits were made while the lines lay in another order or direction; they are kept, "
        "and apply again when the lines lie as they did"
    ),
    "core_on_unfitted_object": Wording(
        "the core of {cover_m:.4g mm} at {x_m:.2f m} is not used: it lies on an object for which "
        "that line has no curve",
        "; core a target of the line's own table",
    ),
    "clutter_set_aside": Wording(
        "{echoes} faint echoes are taken for the ground's own, such as gravel, and are no objects: "
        "they lie on no path, and are far fainter than all that was found. A short piece of "
        "plastic could be among them"
    ),
    "objects_suspected": Wording(
        "suspected objects are dashed in the plan: {objects:most=8}",
        "; keep a drill away from each",
    ),
    "slope_steep": Wording(
        "the heights give a slope of {percent:.0f} % near x, y = {place_m:.2f m}, which changes "
        "the covers there",
        "; check them",
    ),
    "names_conflict": Wording("lines {rows:and} differ on object {object}"),
    "name_off_object": Wording("no object lies at its place"),
    "name_at_other_cover": Wording("no object at its place has that cover"),
    "name_on_bars": Wording(
        "only bars lie at its place", "; if it means one of them, give its cover"
    ),
    "name_ambiguous": Wording(
        "it could mean object {objects:or}", "; give its cover, or another place"
    ),
    "name_not_used": Wording("{file}: line {row}, {name!r}, names no object: {cause}"),
    "layout_rows_spare": Wording(
        "{file}: {rows} of its rows place none of the lines given; the first is line {first_row}, "
        "{first_name!r}"
    ),
    "offsets_spare": Wording(
        "{--channel-offsets} places {antennas} antennas, but no line has a channel {channel}; "
        "each is moved to the side by its own channel's offset"
    ),
    "cores_without_line": Wording(
        "{file:path}: cores whose line is not here are not used: {lines}"
    ),
    "lines_without_gps": Wording(
        "these have no GPS track on this site, and are on no map: {lines:most=6}"
    ),
    "names_need_plan": Wording(
        "{file} is not used: names need a plan, of two or more lines with places"
    ),
    "lines_without_core": Wording(
        "no core counts for lines with another antenna than the cored ones: {lines:most=6}"
    ),
    "slices_too_deep": Wording(
        "the slices run from {span_m:g m to}, but the record reaches only {reach_m:.2g m}",
        "; lengths are in meters, or carry a unit (5cm)",
    ),
    "lines_too_far_apart": Wording(
        "the lines are over half a wavelength apart, so a pipe that runs along them can be missed",
        "; add cross lines",
    ),
    "mat_direction_uncertain": Wording(
        "a mat's bars line up about equally well in two directions, so they may not run as drawn "
        "between the lines; drill only on a line",
        ", or scan lines closer together than half the bars' spacing",
    ),
    "files_as_channels": Wording(
        "files such as {files:and} are taken for the channels of one line",
        "; if they are separate lines, rename them or give {--layout}",
    ),
    "files_like_channels": Wording(
        "files such as {files:and} are named like the channels of one line, but are placed as "
        "separate lines",
        "; if they are channels, give {--layout}",
    ),
    "holes_without_unsaved_edits": Wording(
        "unsaved edits are left out", "; save them in gprhyp view, and ask again"
    ),
    "result_outdated": Wording(
        "the project has changed since its result", "; run gprhyp update first"
    ),
    "result_edited": Wording(
        "the analyst has edited this result, and what was rejected blocks no hole"
    ),
    "letters_unprinted": Wording(
        "{file:path} shows boxes for {letters}, since no font on this computer has them",
        "; install one that does, such as Noto Sans CJK, and run again",
    ),
    "sheets_moved": Wording(
        "sheets of an earlier result, or changed ones, moved to {folder:path}: {files:most=4}"
    ),
}
