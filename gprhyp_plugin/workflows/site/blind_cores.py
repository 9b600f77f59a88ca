"""Cores on objects that a site shows, but for which their line has no curve."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.fitting.constraints import unlike_a_core
from gprhyp_plugin.model.context import Core
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.physics.rays.refraction import point_depth
from gprhyp_plugin.workflows.site.jobs import Job
from gprhyp_plugin.workflows.site.scans import Scan, scan
from gprhyp_plugin.workflows.site.underground import Underground


def without_blind_cores(
    jobs: list[Job],
    owners: list[int],
    scans: dict[int, Scan],
    underground: Underground,
    warnings: list[Notice],
) -> tuple[list[Job], dict[int, Scan]]:
    """Such a core would go to the nearest curve, and a conduit's cover to the wire above it. Its
    line is scanned again without it. `owners` holds each line's job."""
    jobs, scans = list(jobs), dict(scans)
    for number in underground.placing.courses:
        job, old = jobs[owners[number]], scans[number]
        blind = [core for core in job.cores if _is_blind(core, number, old, underground)]
        warnings += [
            Notice("core_on_unfitted_object", cover_m=cover, x_m=x).about(old.source)
            for x, cover, *_ in blind
        ]
        if blind:
            job = jobs[owners[number]] = replace(
                job, cores=tuple(core for core in job.cores if core not in blind)
            )
            profile = next(one for one in job.profiles() if one.channel == old.channel)
            scans[number] = replace(old, evidence=scan(job, profile, 0).evidence)
    return jobs, scans


def _is_blind(core: Core, number: int, line: Scan, underground: Underground) -> bool:
    seen = underground.tracing.seen
    traced = seen.target > 0
    for one in underground.tracing.traced:
        traced[one.path.rows] = True
    own = seen[traced & (seen.line == number)]
    covers = np.maximum(point_depth(own.time, underground.ground, line.antenna), 1e-3)
    unlike = unlike_a_core(core, own.x, covers)
    return bool(np.isfinite(unlike).any() and not own.target[unlike.argmin()])
