"""A line's echoes that its site has shown to be the ground's own."""

from dataclasses import replace

import numpy as np

from gprhyp_plugin.model.results import Candidate
from gprhyp_plugin.workflows.site.covers import Depths
from gprhyp_plugin.workflows.site.lines import Clutter, SiteLine
from gprhyp_plugin.workflows.site.underground import Underground

SAME_TRACE = 1e-6  # m, since a candidate is not fitted again, and keeps its x


def with_clutter(line: SiteLine, number: int, underground: Underground, depths: Depths) -> SiteLine:
    """The line with its `clutter` listed. `number` is the line's place on the site.

    A candidate that is clutter is no candidate any more. A target stays one, since its curve is
    real and tells the wave's speed.
    """
    seen = underground.tracing.seen
    rows = np.flatnonzero(underground.clutter & (seen.line == number))
    own = seen[rows[seen.target[rows] == 0]]

    def is_clutter(one: Candidate) -> bool:
        near = np.abs(own.time - one.apex_time) < own.period / 2
        return bool(np.any(near & (np.abs(own.x - one.x) < SAME_TRACE)))

    targets = (depths.targets[row] for row in depths.own(rows))
    clutter = [Clutter(Candidate(k.x.likely(), k.apex_time, k.confidence), k.id) for k in targets]
    candidates = []
    for one in line.candidates:
        if is_clutter(one):
            clutter.append(Clutter(one, None))
        else:
            candidates.append(one)
    clutter.sort(key=lambda one: one.echo)
    return replace(line, candidates=tuple(candidates), clutter=tuple(clutter))
