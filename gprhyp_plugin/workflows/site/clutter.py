"""A line's echoes that its site has shown to be the ground's own."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.results import Candidate
from gprhyp_plugin.workflows.site.covers import Depths
from gprhyp_plugin.workflows.site.lines import Clutter, SiteLine
from gprhyp_plugin.workflows.site.underground import Underground

SAME_TRACE = 1e-6  # m, since a candidate is not fitted again, and keeps its x


def with_clutter(line: SiteLine, number: int, underground: Underground, depths: Depths) -> SiteLine:
    """Such candidates move to its `clutter`. Such targets are listed there too, and stay targets:
    their curves are real, and tell the wave's speed. `number` is the line's on the site."""
    seen = underground.tracing.seen
    rows = np.flatnonzero(underground.clutter & (seen.line == number))
    own = seen[rows[seen.target[rows] == 0]]

    def is_clutter(one: Candidate) -> bool:
        near = np.abs(own.time - one.apex_time) < own.period / 2
        return bool(np.any(near & (np.abs(own.x - one.x) < SAME_TRACE)))

    targets = (depths.targets[row] for row in depths.own(rows))
    clutter = [Clutter(Candidate(k.x.likely(), k.apex_time, k.confidence), k.id) for k in targets]
    clutter += [Clutter(one, None) for one in line.candidates if is_clutter(one)]
    return replace(
        line,
        candidates=tuple(one for one in line.candidates if not is_clutter(one)),
        clutter=tuple(sorted(clutter, key=lambda one: one.echo)),
    )
