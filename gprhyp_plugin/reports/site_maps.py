"""A site's maps, drawn by other processes while its tables are written.

Only the process that draws one loads matplotlib.
"""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.reports.units import Units
from gprhyp_plugin.runtime.parallel import meanwhile
from gprhyp_plugin.workflows.kept import once
from gprhyp_plugin.workflows.site.result import Site

KEPT_MAPS = 2  # of each kind, so that a change of mind finds the earlier ones


class Maps(NamedTuple):
    """PNGs by file name. The `narrow` ones are in the page alone. `undrawn` are the letters that
    show as boxes."""

    files: dict[str, bytes]
    narrow: dict[str, bytes]
    undrawn: str = ""


def start_maps(
    site: Site, units: Units, limit: float | None, kept: Path | None = None
) -> Callable[[], Maps]:
    """Returns the function that waits for them. Those that need no cover `limit` are `kept`."""
    if not site.placed:
        return lambda: Maps({}, {})
    lean = site.lean()
    drawn = meanwhile(_drawn, [(lean, units, limit, kept, lasting) for lasting in (True, False)])

    def maps() -> Maps:
        lasting, covers = drawn
        return Maps(lasting.files | covers.files, covers.narrow, lasting.undrawn)

    return maps


def _drawn(site: Site, units: Units, limit: float | None, kept: Path | None, lasting: bool) -> Maps:
    if lasting:
        return once(kept, KEPT_MAPS, lasting_maps, site, units)
    from gprhyp_plugin.reports.maps import cover_maps

    return cover_maps(site, units, limit)


def lasting_maps(site: Site, units: Units) -> Maps:
    from gprhyp_plugin.reports import maps

    return maps.lasting_maps(site, units)
