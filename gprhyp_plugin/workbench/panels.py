"""A straight object in the four panels of Yufryakov and Linnikov's Fig. 3."""

import numpy as np

from gprhyp_plugin.model.oriented import Axis, cover_of
from gprhyp_plugin.model.results import Entry
from gprhyp_plugin.model.units import C, FloatArray
from gprhyp_plugin.reports.pictures import cut_image
from gprhyp_plugin.workbench.packing import edges, picture, points
from gprhyp_plugin.workflows.grid_views import Cut, Views


def model_of(axis: Axis, origin: complex) -> Entry:
    """Its values as they can be set by eye, and its ends on the page's plan."""
    model = {"x": axis.x - origin.real, "y": axis.y - origin.imag, "cover": cover_of(axis)}
    model |= {"azimuth": np.degrees(axis.azimuth), "dip": np.degrees(axis.dip)}
    model |= {"velocity": C / float(axis.ground.index), "radius": axis.radius}
    model |= {"start": axis.start, "end": axis.end}
    x, y, _ = np.transpose([axis.point(along) for along in (axis.start, axis.end)])
    return {
        "model": {name: float(value) for name, value in model.items()},
        "ends": points(x - origin.real, y - origin.imag),
    }


class Panels:
    def __init__(self, views: Views, origin: complex) -> None:
        self.views, self.origin = views, origin
        self._plan = self._map(views.plan())
        self._cuts: tuple[Axis, list[Cut]] | None = None

    def pictures(self, axis: Axis) -> list[Entry]:
        """Along it, across it, the oblique slice, and the plan."""
        whole = self.views.cube.whole
        images = (cut_image(cut.signal, cut.distance, whole) for cut in self._cuts_of(axis))
        cuts = [picture(image.values, image.x, image.t) for image in images]
        return [*cuts, self._map(self.views.oblique(axis)), self._plan]

    def curves(self, stored: Axis, tried: Axis) -> list[list[list[float]]]:
        """Those of an axis that is `tried`, in the sections through the `stored` one."""
        return [points(cut.distance, cut.curve(tried)) for cut in self._cuts_of(stored)]

    def _cuts_of(self, axis: Axis) -> list[Cut]:
        if self._cuts is None or self._cuts[0] != axis:
            self._cuts = axis, [self.views.cut(axis, across) for across in (False, True)]
        return self._cuts[1]

    def _map(self, values: FloatArray) -> Entry:
        views, origin = self.views, self.origin
        return picture(values, edges(views.x, origin.real), edges(views.y, origin.imag))
