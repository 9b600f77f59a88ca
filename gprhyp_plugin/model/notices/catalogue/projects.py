"""What happens to inputs and output folders.

These are said once, and stored in no result. `--config` and `--without` have no keywords in
Python, so they stand here as plain text.
"""

from gprhyp_plugin.model.notices.wording import Wording

WORDINGS = {
    "copy_deleted": Wording(
        "the copy {copy:path} of {made} is deleted, since the last {kept} are kept"
    ),
    "files_moved_aside": Wording("{reason}, so {files} moved to {copy:path}"),
    "passed_over": Wording("passed over: {files:path most=8} ({reason})"),
    "written_under_other_name": Wording(
        "{file:path} exists and is not gprhyp's own simulation, so this one is written as "
        "{written:path}"
    ),
    "older_edits_unreadable": Wording("edits are left out", ": {error}"),
    "edits_not_applied": Wording(
        "the edits of {line:path} are not applied, as {cause}; they are kept in {file:path}"
    ),
    "edit_file_unreadable": Wording("{error}", client="a file of edits cannot be read"),
    "lines_moved": Wording(
        "{--line-spacing} places lines in the order of their names, so {count} moved on the plan: "
        "{lines}",
        "; if that is wrong, give a {--layout}",
    ),
    "rows_follow_data": Wording(
        "rows of {tables} stay with their data, so there {names}",
        "; once you change a table, its names are taken as they are now",
    ),
    "names_taken_as_now": Wording(
        "names in {tables} are taken as they are now, though files have changed names"
    ),
    "config_gone": Wording(
        "{file:path} is gone, and its settings stay", "; --without config forgets the file"
    ),
    "logo_missing": Wording("the logo {file:path} is not found", "; name it in a --config file"),
    "unsaved_edits_left_out": Wording(
        "the unsaved edits in {folder:path} are left out ({lines})",
        "; save them in gprhyp view {folder:path}",
    ),
    "folder_busy": Wording("another gprhyp is writing to {folder:path}; this one waits for it"),
    "run_cut_off": Wording(
        "a run on {folder:path} was cut off; the result before it is back in place"
    ),
    "sheets_outdated": Wording(
        "the sheets in {folder:path} rest on the earlier result", "; run gprhyp holes again"
    ),
    "result_moved_aside": Wording("{reason}; so {files} moved to {copy:path}"),
    "lines_not_named": Wording(
        "passed over: {files:path most=8}",
        " (the project's files were named one by one; name these, or their folder, to add them)",
    ),
    "edits_not_saved": Wording(
        "the edits are kept, but not yet in the results", ": save them in gprhyp view {folder:path}"
    ),
    "volume_needs_plan": Wording(
        "no volume is written, since that needs two lines or more with places",
        ": give {--line-spacing} or {--layout}",
    ),
    "no_browser": Wording("no browser could be started", "; open that address in one"),
}
