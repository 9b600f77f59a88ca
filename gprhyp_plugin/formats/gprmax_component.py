"""Which of a gprMax receiver's field components is the trace."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats.gprmax_output import VOLTAGE, Receiver
from gprhyp_plugin.formats.gprmax_sources import MAGNETIC, Source
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice

IMPEDANCE = 376.73  # ohms, to compare H with E
# Shares of the strongest component. A dipole across the line leaves the others a few percent, and
# one along it has about half as much in its own direction as in the vertical.
RIVAL, PREFERRED = 0.1, 0.3


def choose_component(
    path: Path, receiver: Receiver, source: Source, dimensions: float | None, wanted: str | None
) -> tuple[str, list[Notice]]:
    """The component, and any doubt about it.

    Only the one that lies as the source does gives a symmetric curve. In 3-D, the vertical field
    of a dipole that points along the line can be stronger, and its curve is lopsided.
    """
    strength = {
        name: float(np.abs(values[np.isfinite(values)]).max(initial=0))
        * (IMPEDANCE if name[0] == "H" else 1)
        for name, values in receiver.fields.items()
    }
    live = [name for name in strength if strength[name] > 0]
    if wanted is not None:
        if wanted.capitalize() not in live:
            raise InputError(
                f"{path}: component {wanted} is missing or all zero; choose --component from "
                f"{', '.join(live) or 'another file'}"
            )
        return wanted.capitalize(), []
    electric, magnetic = ([name for name in live if name[0] == kind] for kind in "EH")
    # A 2-D model has one component of one field, along the cylinders, and two of the other.
    if dimensions != 3 and sorted([len(electric), len(magnetic)]) == [1, 2]:
        return min(electric, magnetic, key=len)[0], []
    own = source.axis and ("H" if source.kind == MAGNETIC else "E") + source.axis
    if own and own in live:
        return own, []
    choice = (magnetic if source.kind == MAGNETIC else electric) or live or list(strength)
    strongest = max(choice, key=strength.__getitem__)
    if not live or strongest == VOLTAGE or (dimensions == 2 and len(choice) == 1):
        return strongest, []
    if own:
        return strongest, [Notice("component_missing", wanted=own, used=strongest)]
    rivals = [name for name in choice if strength[name] > RIVAL * strength[strongest]]
    if len(rivals) < 2:
        return strongest, []
    travel = np.zeros(3) if receiver.places is None else np.ptp(receiver.places, axis=0)
    along = strongest[0] + "xyz"[int(travel.argmax())]
    preferred = travel.any() and strength.get(along, 0) > PREFERRED * strength[strongest]
    chosen = along if preferred else strongest
    return chosen, [Notice("polarization_unknown", rivals=rivals, used=chosen)]
