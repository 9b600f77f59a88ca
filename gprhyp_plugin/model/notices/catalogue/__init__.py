"""The wording of every notice, by its code. Programs rely on the codes and their values' names."""

from gprhyp_plugin.model.notices.catalogue import (
    files,
    gprmax,
    lines,
    positions,
    projects,
    signals,
    sites,
    steps,
    targets,
)
from gprhyp_plugin.model.notices.wording import Wording

OTHER = "other"
SUBJECTS = (files, gprmax, positions, signals, lines, targets, sites, steps, projects)
CATALOGUE = {OTHER: Wording("{text}"), "several": Wording("{parts:;}")} | {
    code: wording for subject in SUBJECTS for code, wording in subject.WORDINGS.items()
}
