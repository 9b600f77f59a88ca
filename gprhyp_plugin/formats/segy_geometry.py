"""What a SEG-Y file's trace headers say of its lines and their positions."""

from pathlib import Path

import numpy as np

from gprhyp_plugin.formats import positions
from gprhyp_plugin.formats.files import MAX_CHANNELS
from gprhyp_plugin.formats.gps import checked_track, from_degrees_and_minutes
from gprhyp_plugin.formats.segy_records import Records
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.profile import MIN_TRACES, Track
from gprhyp_plugin.model.quantities import METERS
from gprhyp_plugin.model.units import FloatArray, IntArray

# The first bytes of the fields in a trace's header.
IN_LINE, RECORD, IN_RECORD, OFFSET, SCALAR, UNITS, INLINE = 1, 9, 13, 37, 71, 89, 189
SOURCE, GROUP, MIDDLE, ZOND = 73, 81, 181, 183
ARC_SECONDS, DEGREES, DMS = 2, 3, 4
NEXT_TRACE = 3  # usual steps, within which a new record only goes on with the line


class Geometry:
    """`places` are x + iy in m, or longitude + i latitude if they are `angles`."""

    def __init__(self, records: Records, warnings: list[Notice]) -> None:
        self.records, self.offsets = records, None
        source, group, middle = (
            records.column("i4", at) + 1j * records.column("i4", at + 4)
            for at in (SOURCE, GROUP, MIDDLE)
        )
        both = source.any() and group.any()
        places = (
            (source + group) / 2 if both else next((p for p in (source, group) if p.any()), middle)
        )
        scalars, kind = records.column("i2", SCALAR), np.median(records.column("i2", UNITS))
        scale = np.where(scalars == 0, 1, np.abs(scalars)) ** np.where(scalars < 0, -1, 1)
        zond = self._zond()
        self.angles = zond is not None or kind in (ARC_SECONDS, DEGREES, DMS)
        if self.angles:
            self.places = _degrees(places * scale, float(kind)) if zond is None else zond
            return
        usual, scalar = positions.usual_step(places), np.median(scalars)
        if scalar > 1 and usual / scalar <= positions.LONGEST_STEP < usual * scalar:
            # RGPR states 1000 also for whole meters, which it writes where mm would overflow.
            in_meters = usual < 2 and np.abs(places).max() * scalar > 2**31
            scale = np.ones_like(scale) if in_meters else 1 / scale
            warnings.append(
                Notice("scalar_ignored", scalar=scalar)
                if in_meters
                else Notice("scalar_divides", scalar=scalar)
            )
        scale = scale * (METERS["ft"] if records.stated("H", 3255) == 2 else 1.0)
        self.places, self.rounding = places * scale, 2 * float(np.median(scale))
        if both:
            whole = positions.recorded(source) & positions.recorded(group)
            still = not np.ptp(np.abs(source)) or not np.ptp(np.abs(group))
            self.offsets = np.where(whole | still, np.abs(group - source) * scale, np.nan)

    def _zond(self) -> np.ndarray | None:
        """Zond and UgCS write DDMM.MMMM as two doubles, where the standard has whole numbers."""
        packed = np.nan_to_num([self.records.column("f8", ZOND + at) for at in (0, 8)])
        size = np.abs(packed)
        sound = ((size > 1e-3) & (size <= [[18000], [9000]]) & (size % 100 < 60)).all(axis=0)
        if not sound.any() or sound.sum() < 0.9 * packed.any(axis=0).sum():
            return None
        east, north = from_degrees_and_minutes(np.where(sound, packed, 0))  # type: ignore[misc]
        return east + 1j * north

    def parts(self) -> tuple[list[IntArray], str]:
        """The traces of each line or channel in the file, and which of the two they are."""
        every = np.arange(self.places.size)
        numbers = self.records.column("i4", IN_RECORD)
        channels = [every[numbers == one] for one in np.unique(numbers)[: MAX_CHANNELS + 1]]
        if 1 < len(channels) <= MAX_CHANNELS and all(
            rows.size >= max(MIN_TRACES, len(channels)) and set(np.diff(rows)) == {len(channels)}
            for rows in channels
        ):
            return channels, "channels"
        starts = [np.diff(self.records.column("i4", at)) != 0 for at in (INLINE, RECORD)]
        starts.append(np.diff(self.records.column("i4", IN_LINE)) < 0)
        usual = positions.usual_step(self.places)
        leaps = (np.abs(np.diff(self.places)) > NEXT_TRACE * usual) | (not usual) | self._turns()
        for new in [*(np.flatnonzero(one) + 1 for one in starts), None]:
            cuts = positions.line_starts(self.places) if new is None else new[leaps[new - 1]]
            long = np.diff(np.r_[0, cuts if new is None else new, every.size]) >= MIN_TRACES
            if cuts.size and long.all():
                return np.split(every, cuts), "lines"
        return [every], "channels"

    def _turns(self) -> np.ndarray:
        """Between which traces the walk turns back, as from one line of a zigzag to the next."""
        padded = np.pad(self.places, MIN_TRACES - 1, mode="edge")
        reach, count = MIN_TRACES - 1, self.places.size
        before = self.places[:-1] - padded[: count - 1]
        after = padded[2 * reach + 1 :] - self.places[1:]
        return (before * after.conj()).real < 0

    def positions(
        self, rows: IntArray, warnings: list[Notice]
    ) -> tuple[FloatArray | None, Track | None]:
        places = self.places[rows]
        if not self.angles:
            return positions.along_line(places, warnings), None
        fixes = np.column_stack([np.arange(rows.size), places.imag, places.real])
        return None, checked_track(fixes, "the trace headers", warnings) if places.any() else None

    def offset(self, path: Path, rows: IntArray) -> float | None:
        stated = np.abs(self.records.column("i4", OFFSET)[rows])  # in a unit of the writer's own
        offsets = np.zeros(0) if self.offsets is None else self.offsets[rows]
        offsets = offsets[np.isfinite(offsets)]
        # Some programs keep the position in that field, so it counts only for a fixed antenna.
        fixed = not positions.usual_step(self.places[rows]) and self.places[rows].any()
        if (offsets.any() and positions.changing(offsets, self.rounding)) or (
            fixed and positions.changing(stated, 1)
        ):
            raise InputError(
                f"{path}: the offset changes from trace to trace, as in a CMP or WARR sounding; "
                "gprhyp needs a common-offset line"
            )
        offset = float(np.median(offsets)) if offsets.size else 0.0
        return round(offset, 9) if 0 < offset < 100 else None


def _degrees(places: np.ndarray, kind: float) -> np.ndarray:
    if kind != DMS:
        return places / (3600 if kind == ARC_SECONDS else 1)
    east, north = (
        from_degrees_and_minutes(np.trunc(part / 100)) + np.fmod(part, 100) / 3600
        for part in (places.real, places.imag)
    )
    return east + 1j * north
