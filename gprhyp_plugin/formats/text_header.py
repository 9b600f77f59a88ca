"""The `NAME: value` headers that lie beside many makers' data."""

import re
from pathlib import Path

from gprhyp_plugin.formats.files import MAX_SAMPLES, MIN_SAMPLES, sidecar
from gprhyp_plugin.formats.table import to_number
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice


class TextHeader:
    """Names match in any letter case and spacing. Numbers may have a decimal comma."""

    def __init__(self, data: Path, suffix: str) -> None:
        found = sidecar(data, suffix)
        if found is None:
            name = data.with_suffix(suffix).name
            raise InputError(
                f"{data}: its header {name} is missing; copy that into the same folder"
            )
        self.path, self.text = found, read_text(found).replace("\0", "")
        self._values: dict[str, list[str]] = {}
        for line in self.text.split("\n"):
            name, *rest = re.split("[:=]", line, maxsplit=1)
            self._values.setdefault(" ".join(name.upper().split()), []).extend(
                v.strip() for v in rest if v.strip()
            )

    def get(self, name: str) -> str:
        values = self._values.get(name, [])
        if len({value if to_number(value) is None else to_number(value) for value in values}) > 1:
            raise InputError(
                f"{self.path}: gives {name} twice, as {values[0]!r} and {values[-1]!r}"
            )
        return values[0] if values else ""

    def number(self, name: str, low: float, high: float) -> float | None:
        """None if it is absent. A value that is there must be a number within the limits."""
        text = self.get(name)
        if not text:
            return None
        value = to_number(text)
        if value is None or not low <= value <= high:
            raise InputError(
                f"{self.path}: {name} is {text[:40]!r}, not a number from {low:g} to {high:g}"
            )
        return value

    def required(self, name: str, low: float, high: float) -> float:
        value = self.number(name, low, high)
        if value is None:
            raise InputError(
                f"{self.path}: has no {name}, so it is damaged or not this kind of header"
            )
        return value

    def samples(self, name: str) -> int:
        value = self.required(name, MIN_SAMPLES, MAX_SAMPLES)
        if value % 1:
            raise InputError(f"{self.path}: {name} is {value:g}, not a whole number")
        return int(value)


def whole_traces(path: Path, trace_bytes: int, stated: float | None, warnings: list[Notice]) -> int:
    """How many traces a file holds. Its size counts for more than its header."""
    traces, rest = divmod(path.stat().st_size, trace_bytes)
    if not traces:
        raise InputError(f"{path}: the file ends before its first whole trace; copy it again")
    if stated and traces > stated + 1:
        warnings.append(Notice("more_traces_than_stated", stated=stated, traces=traces))
    elif stated and (rest or traces < stated):
        warnings.append(Notice("fewer_traces_than_stated", traces=traces, stated=stated))
    elif rest:
        warnings.append(Notice("file_cut_off", traces=traces))
    return traces
