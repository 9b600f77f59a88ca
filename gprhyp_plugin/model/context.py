"""What the rest of a site knows about one of its lines."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gprhyp_plugin.model.course import Course
from gprhyp_plugin.model.evidence import IndexEvidence
from gprhyp_plugin.model.relief import Relief

Core = tuple[float, ...]  # x, cover and perhaps the radius, in m


@dataclass(frozen=True)
class Calibration:
    """A summary of the cores behind a line's covers: their log index `value`, what each source of
    error `shifts` it by, and their usual `cover`.

    `own` is the log index that the line's curves give alone. The cores of a line that has none of
    its own lie `elsewhere`. They are `disputed` if one contradicts the others.
    """

    value: float
    shifts: tuple[float, ...]
    cover: float
    own: float
    own_error: float
    elsewhere: bool = False
    disputed: bool = False


class Crossing(NamedTuple):
    """The target with this apex is crossed at `angle` degrees, with that standard `error`."""

    x: float
    time: float
    angle: float
    error: float


class Support(NamedTuple):
    """The echo with this apex is also seen on the lines `beside` it, at that mean confidence."""

    x: float
    time: float
    beside: float


@dataclass(frozen=True, eq=False)
class Context:
    """The line's own `cores`, its slanted `crossings`, and the `evidence` of the other lines of
    its antenna. That lies on the plan on which the line has its `course`, in the coordinate system
    `crs` if GPS placed it. `relief` is its surface, if the site has a table of heights.
    `supports` are for its targets on the site's objects."""

    cores: tuple[Core, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    evidence: IndexEvidence | None = None
    course: Course | None = None
    crs: str | None = None
    relief: Relief | None = None
    supports: tuple[Support, ...] = ()

    @property
    def digest(self) -> bytes:
        """The same for two contexts that would give the same result."""
        digest = hashlib.sha256(
            repr((self.cores, self.crossings, self.crs, self.supports)).encode()
        )
        for part in (self.evidence, self.course, self.relief):
            for values in vars(part).values() if part else ():
                digest.update(np.round(values, 9).tobytes())
        return digest.digest()


ALONE = Context()
