"""One target's picks as a user made them."""

from dataclasses import dataclass

from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.units import FloatArray


@dataclass(frozen=True, eq=False)
class PickedCurve:
    """`lines` are the picks' line numbers in their file, for messages."""

    x: FloatArray
    t: FloatArray
    label: str = ""
    lines: tuple[int, ...] = ()

    def error(self, cause: str, pick: int | None = None) -> InputError:
        where = [f"target {self.label}"] if self.label else []
        if self.lines and pick is not None:
            where.append(f"line {self.lines[pick]}")
        elif self.lines:
            where.append(f"lines {min(self.lines)} to {max(self.lines)}")
        return InputError(f"{', '.join(where)}: {cause}" if where else cause)
