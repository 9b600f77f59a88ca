"""The site of a line that is alone."""

import numpy as np

from gprhyp_plugin.fitting.mats import in_mats
from gprhyp_plugin.model.objects import BAR, FOUND, PIPE, BuriedObject, TargetName
from gprhyp_plugin.workflows.bar_rows import rows_of_bars
from gprhyp_plugin.workflows.site.lines import SiteLine
from gprhyp_plugin.workflows.site.result import Site


def lone_site(line: SiteLine) -> Site:
    return Site((line,)).with_objects(_objects_on(line))


def _objects_on(line: SiteLine) -> list[BuriedObject]:
    """Every target is an object. Bars are known by their rows, and nothing tells a pipe from a
    point."""
    x, cover = np.reshape([one.model[:2] for one in line.targets], (-1, 2)).T
    rows = in_mats(x, cover)
    groups = {one.id: k for k, row in enumerate(rows_of_bars(line.targets), 1) for one in row}
    return [
        BuriedObject(
            id=one.id,
            kind=PIPE if row < 0 else BAR,
            status=FOUND,
            path=np.array([[one.x.likely(), 0, one.cover.likely()]]),
            cover_low=np.array([one.cover.low]),
            cover_high=np.array([one.cover.high]),
            plan_error=(one.x.high - one.x.low) / 2,
            targets=(TargetName(line.source, line.channel, one.id),),
            group=groups.get(one.id),
            open_ends=2,
            edited=one.edited,
            elevation=np.array([one.elevation.value])
            if one.elevation and one.elevation.value
            else None,
        )
        for one, row in zip(line.targets, rows.tolist(), strict=True)
    ]
