"""The Python face of `gprhyp process`."""

import os
from collections.abc import Callable, Sequence

from gprhyp_plugin.formats.reading import read
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.profile import Profile
from gprhyp_plugin.model.quantities import Quantity, without_velocity
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.steps.chain import processed, with_settings

Step = str | Callable[[Profile], Profile]
DEFAULTS = Settings()


def process(
    profile: Profile | str | os.PathLike[str],
    steps: Sequence[Step] | Step = (),
    *,
    height: Quantity | None = None,
    offset: Quantity | None = None,
    antenna: str | None = None,
    trace_spacing: Quantity | None = None,
    mark_spacing: Quantity | None = None,
    time_zero: Quantity | None = None,
    permittivity: float | None = None,
    velocity: Quantity | None = None,
) -> Profile:
    """Run processing steps on a line, in their order.

    Parameters
    ----------
    profile : Profile or path
        A line, which stays as it is, or a radar file, of which the first channel is read.
    steps : list of str
        Each is NAME[:KEY=VALUE,...], as in "crop:x=0:5,t=0:40", with the names and keywords of the
        functions in `steps`. "auto" is the analysis's own chain. A function of your own from a
        Profile to a Profile may stand among them.
    height, offset, antenna, trace_spacing, mark_spacing, time_zero
        How the line was recorded, as for `analyze`.
    permittivity, velocity : float
        The ground's relative permittivity, or its speed in m/ns, for steps that give neither.

    Returns
    -------
    Profile
        Its `history` lists the steps with the values that they measured, and runs them again.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> steps = ["crop:x=0:0.5", "background", "migrate:permittivity=6"]
    >>> gh.process(gh.example_file(), steps).history
    ('crop:x=0:0.5', 'background:kind=mean', 'migrate:permittivity=6,method=stolt')
    """
    given = {name: value for name, value in locals().items() if name not in ("profile", "steps")}
    stated = any(value is not None for value in given.values())
    settings = Settings(**without_velocity(given)) if stated else DEFAULTS
    if not isinstance(profile, Profile | str | os.PathLike):
        raise SettingError("process takes one path, or a Profile(data, t, x) made of your arrays")
    line = with_settings(profile if isinstance(profile, Profile) else read(profile), settings)
    return processed(line, steps if isinstance(steps, list | tuple) else [steps], settings)  # type: ignore[list-item]
