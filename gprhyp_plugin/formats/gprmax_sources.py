"""A gprMax model's sources, and which of them a receiver listens to.

An output and an input file each know a part of this, so both describe a source in the same way.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gprhyp_plugin.model.units import FloatArray

# A feed is a voltage source, a transmission line, a frill or a network's terminal.
ELECTRIC, MAGNETIC, FEED = "electric dipole", "magnetic dipole", "feed"
DIPOLES = (ELECTRIC, MAGNETIC)  # #src_steps moves no others
SAME_PLACE = 1e-5  # m: ports store their positions in single precision
# When each waveform's envelope peaks, in periods after the source starts.
SOURCE_DELAY = {"ricker": math.sqrt(2), "gaussiandot": 1.0, "gaussiandotnorm": 1.0}
SOURCE_DELAY |= {"gaussian": 1.0, "gaussianprime": 1.0, "gaussiandoubleprime": 1.0}
SOURCE_DELAY |= {"gaussiandotdot": math.sqrt(2), "gaussiandotdotnorm": math.sqrt(2)}


@dataclass(frozen=True, eq=False)
class Source:
    """`places` is (traces, 3) in m, `axis` is "x", "y" or "z", and `emission` is in ns.

    A source that is not `driven` is only a load. Whatever a file does not say is None.
    """

    places: FloatArray | None = None
    kind: str | None = None
    axis: str | None = None
    driven: bool | None = None
    emission: float | None = None

    def completed(self, other: "Source") -> "Source":
        """With the gaps filled from another description of the same source."""
        gaps = (name for name, value in vars(self).items() if value is None)
        return replace(self, **{name: getattr(other, name) for name in gaps})

    def lies_at(self, places: FloatArray | None, within: float | FloatArray = SAME_PLACE) -> bool:
        if self.places is None or places is None:
            return False
        return bool(np.all(np.abs(self.places - places) <= within))

    def may_be(self, other: "Source", within: float | FloatArray = SAME_PLACE) -> bool:
        facts = ((self.kind, other.kind), (self.axis, other.axis))
        agree = all(None in pair or pair[0] == pair[1] for pair in facts)
        return agree and self.lies_at(other.places, within)


def emission_time(waveform: str, hertz: float, start: float = 0.0) -> float | None:
    """In ns, for a source that starts so many seconds in."""
    periods = SOURCE_DELAY.get(waveform)
    return (periods / hertz + start) * 1e9 if periods and hertz > 0 else None


def transmitters(
    sources: Sequence[Source], receivers: Sequence[FloatArray | None]
) -> tuple[list[Source], bool]:
    """The sources that send, and whether some were only presumed to be loads.

    Older and merged outputs store no waveforms. There, a source that sits on one of the
    `receivers` is taken for its load, as long as another is left to send.
    """
    possible = [one for one in sources if one.driven is not False]
    senders = [
        one
        for one in possible
        if one.driven or one.kind in DIPOLES or not any(map(one.lies_at, receivers))
    ]
    return senders or possible, 0 < len(senders) < len(possible)


def keeps_offset(source: Source, receiver: FloatArray | None) -> bool:
    if source.places is None or receiver is None:
        return False
    return bool(np.ptp(receiver - source.places, axis=0).max() <= SAME_PLACE)


def paired(senders: Sequence[Source], receiver: FloatArray | None) -> Source:
    """The nearest of those that travel with the receiver, or else of all."""

    def rank(source: Source) -> tuple[bool, float]:
        if source.places is None or receiver is None:
            return True, math.inf
        distance = float(np.linalg.norm(source.places[0] - receiver[0]))
        return not keeps_offset(source, receiver), distance

    return min(senders, key=rank, default=Source())
