"""The errors that gprhyp raises on purpose, and the checks on numbers that raise them."""

import math
from numbers import Real
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gprhyp_plugin.model.units import FloatArray


class InputError(ValueError):
    """A file, scene or setting that cannot be used. The message names the cause and the way out.

    Examples
    --------
    >>> import gprhyp_plugin as gh
    >>> try:
    ...     gh.read("missing.DZT")
    ... except gh.InputError as error:
    ...     print(error)
    missing.DZT: no such file or folder
    """


class SettingError(InputError):
    """A setting that is wrong whatever the file."""


class WriteError(InputError):
    """An output folder that cannot take a result. It ends a whole run, and not just one line."""


class CoreError(InputError):
    """A core that fits none of its line's curves. `number` is its place among the line's cores."""

    def __init__(self, message: str, number: int = 0) -> None:
        super().__init__(message)
        self.number = number


def check_number(
    name: str,
    value: object,
    *,
    at_least: float = -math.inf,
    above: float = -math.inf,
    at_most: float = math.inf,
) -> float:
    """`value` as a float, if it is a finite number within the limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise SettingError(f"{name} must be a finite number, not {value!r}")
    number = float(value)
    if number < at_least:
        raise SettingError(f"{name} must be at least {at_least:g}, not {number:g}")
    if number <= above:
        raise SettingError(f"{name} must be greater than {above:g}, not {number:g}")
    if number > at_most:
        raise SettingError(f"{name} must be at most {at_most:g}, not {number:g}")
    return number


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise SettingError(f"{name} must be one of {', '.join(choices)}, not {value!r}")


def check_array(name: str, values: object, **limits: float) -> "FloatArray":
    """`values` as an array of floats, if each passes `check_number`."""
    import numpy as np

    try:
        array = np.asarray(values)
        if array.dtype.kind not in "fiuO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise SettingError(f"{name} must be real numbers") from None
    for extreme in (array.min(), array.max()) if array.size else ():
        check_number(name, float(extreme), **limits)
    return array


def unexpected(error: BaseException) -> str:
    """One line for an error that gprhyp did not raise itself."""
    if isinstance(error, OSError) and error.strerror:
        where = f" ({error.filename})" if error.filename else ""
        return f"{error.strerror}{where}; check the path, its permissions and the free space"
    if isinstance(error, MemoryError):
        return "out of memory; use fewer --jobs, one --channel, or a shorter line"
    return f"internal error, please report it: {type(error).__name__}: {error}".splitlines()[0]
