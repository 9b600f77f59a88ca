"""A line as a labelled array of xarray's, and as a NetCDF file."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gprhyp_plugin._version import __version__
from gprhyp_plugin.formats.files import Format, ReadOptions, check_size
from gprhyp_plugin.formats.passport import TAG, passport_in, passport_of, with_passport
from gprhyp_plugin.model.acquisition import ASSUMED
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.history import DIRECT_WAVE, IMAGE, Step, Timing
from gprhyp_plugin.model.notices import notice_keys, stored_notices
from gprhyp_plugin.model.profile import LevelledTrack, Profile, Track
from gprhyp_plugin.model.quantities import METERS, NANOSECONDS
from gprhyp_plugin.model.units import FloatArray

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

NAME, PASSPORT = "amplitude", "gprhyp"  # of the variable, and of its attribute
TIMES, PLACES = ("t", "time", "twt", "twtt"), ("x", "distance", "position")
SPELLED = {"nanoseconds": "ns", "seconds": "s", "picoseconds": "ps", "microseconds": "us"}
SPELLED |= {"meters": "m", "metres": "m", "meter": "m", "metre": "m", "feet": "ft"}
LABELS = {
    "t": ("Two-way time", "ns"),
    "x": ("Distance along the line", "m"),
    "depth": ("Depth", "m"),
    "elevation": ("Elevation", "m"),
    "surface": ("Elevation of the surface", "m"),
    "latitude": ("Latitude", "degrees_north"),
    "longitude": ("Longitude", "degrees_east"),
    "altitude": ("Height of the GPS fix", "m"),
}
SIGNATURE = b"\x89HDF"


def to_xarray(profile: Profile) -> "DataArray":
    """Whatever belongs to a trace or a sample is a coordinate, so that it follows a selection."""
    import xarray

    scale, track, every = profile.depth_scale, profile.track, np.arange(profile.traces)
    down = "t" if not scale else "depth" if scale.datum is None else "elevation"
    along = "trace" if profile.x is None else "x"
    rows = {"t": profile.t, "depth": profile.depth, "elevation": profile.elevation}
    columns: dict[str, Any] = {
        "x": profile.x,
        "trace": every + 1,
        "surface": scale and scale.surface,
    }
    if profile.marks:
        columns["mark"] = np.isin(every, profile.marks)
    if track:
        parts: dict[str, Any] = {"latitude": track.latitude, "longitude": track.longitude}
        if isinstance(track, LevelledTrack):
            parts |= {"altitude": track.heights, "rtk": track.precise}
        columns |= {k: np.interp(every, track.traces, v, np.nan, np.nan) for k, v in parts.items()}
        columns["fix"] = np.isin(every, np.rint(track.traces.clip(0, every[-1])))
    coords = {
        name: (dim, values, dict(zip(("long_name", "units"), LABELS.get(name, ()), strict=False)))
        for dim, group in ((down, rows), (along, columns))
        for name, values in group.items()
        if values is not None
    }
    passport = passport_of(profile) | notice_keys(profile.warnings)
    attrs: dict[str, Any] = {
        "long_name": "Amplitude",
        "source": profile.source.encode(errors="replace").decode(),
        "channel": profile.channel,
        "history": "\n".join(profile.history),
        **{f"{key}_m": passport[key] for key in ("offset", "height") if key in passport},
        PASSPORT: TAG + json.dumps(passport),
    }
    coords["t"][2][PASSPORT] = attrs[PASSPORT]  # arithmetic may drop the array's own attributes
    return xarray.DataArray(profile.data.copy(), coords, (down, along), NAME, attrs)


def from_xarray(array: "DataArray | Dataset", source: str | None = None) -> Profile:
    import xarray

    if isinstance(array, xarray.Dataset):
        names = [k for k, one in array.data_vars.items() if one.ndim == 2]
        if NAME not in names and len(names) != 1:
            raise InputError(f"{source or 'the dataset'}: needs one variable of times and traces")
        array = array[NAME if NAME in names else names[0]]
    if not isinstance(array, xarray.DataArray) or array.ndim != 2:
        raise InputError(f"{source or 'the array'}: a line is a DataArray of times and traces")
    source = source or str(array.attrs.get("source", "xarray"))
    times = next((array[k] for k in TIMES if k in array.coords and array[k].ndim == 1), None)
    if times is None:
        raise InputError(f"{source}: needs a coordinate t or time, with each sample's time in ns")
    array = array.transpose(times.dims[0], ...)
    own = {str(k): v for k, v in array.coords.items() if v.dims == array.dims[1:]}
    x = next((_in_units(source, own[name], METERS) for name in PLACES if name in own), None)
    profile = Profile(
        np.array(array.values),
        _in_units(source, times, NANOSECONDS),
        x,
        source,
        marks=tuple(np.flatnonzero(own["mark"].values).tolist()) if "mark" in own else (),
        track=_track({name: one.values for name, one in own.items()}),
    )
    if passport := passport_in(str((times.attrs | array.attrs).get(PASSPORT, "")), source):
        profile = replace(with_passport(profile, passport), warnings=stored_notices(passport))
        if profile.depth_scale and "surface" in own:
            scale = profile.depth_scale._replace(surface=own["surface"].values)
            profile = replace(profile, depth_scale=scale)
        return _as_selected(profile, passport)
    if array.dims[0] in ("depth", "elevation"):
        return replace(profile, history=(Step("depth", [IMAGE]),))
    return profile


def _as_selected(profile: Profile, passport: dict[str, Any]) -> Profile:
    """Without what no longer holds, if a part of the array has been selected."""
    (samples, traces), stale, history = passport["shape"], list[str](), profile.history
    if profile.traces != traces:
        stale += ["start_m", "end_m"]
    if profile.samples != samples:
        stale += ["header_gain_db", "zeroed_samples", "chosen_zero_sample"]
    if profile.t[0] > passport["t"][0] + profile.sample_interval / 2:
        history += (Step.of("crop", [DIRECT_WAVE], t=(float(profile.t[0]), None)),)
        if profile.timing is None and profile.time_zero is None:
            profile = replace(
                profile, timing=Timing(passport["t"][0], float(np.ptp(profile.t)), ASSUMED)
            )
    facts = {key: value for key, value in profile.facts.items() if key not in stale}
    return replace(profile, history=history, facts=facts)


def _in_units(source: str, axis: "DataArray", units: dict[str, float]) -> FloatArray:
    if axis.dtype.kind == "m":
        return np.asarray(axis.values / np.timedelta64(1, "ns"))
    unit = str(axis.attrs.get("units", next(iter(units)))).strip().lower()
    if (unit := SPELLED.get(unit, unit)) not in units or axis.dtype.kind not in "fiu":
        raise InputError(f"{source}: {axis.name} must be numbers in one of {', '.join(units)}")
    return np.asarray(axis.values * units[unit])


def _track(columns: dict[str, np.ndarray]) -> Track | None:
    if not {"latitude", "longitude"} <= columns.keys():
        return None
    known = np.flatnonzero(np.isfinite(columns["latitude"] + columns["longitude"]))
    if known.size < 2:
        return None
    if "fix" in columns:
        known = np.union1d(known[columns["fix"][known] > 0], known[[0, -1]])
    parts = (known.astype(float), columns["latitude"][known], columns["longitude"][known])
    if not {"altitude", "rtk"} <= columns.keys():
        return Track(*parts)
    return LevelledTrack.of(*parts, columns["altitude"][known], columns["rtk"][known] == 1)


def netcdf_bytes(array: "DataArray") -> bytes:
    """NetCDF-4, with the array's history where its conventions look for one."""
    whole = array.to_dataset()
    whole.attrs = {"source": f"gprhyp {__version__}", "history": array.attrs.get("history", "")}
    with tempfile.TemporaryDirectory() as folder:  # older xarrays close a stream that they write to
        whole.to_netcdf(file := Path(folder, "array.nc"), engine="h5netcdf")
        return file.read_bytes()


def read_netcdf(path: Path, options: ReadOptions) -> list[Profile]:
    import xarray

    options.channels(path, 1)
    with path.open("rb") as file:
        engine = "h5netcdf" if file.read(4) == SIGNATURE else "scipy"
    try:
        with xarray.open_dataset(
            path, engine=engine, decode_times=False, decode_timedelta=False
        ) as whole:
            check_size(path, sum(one.size for one in whole.variables.values()))
            profile = from_xarray(whole, str(path))
    except InputError:
        raise
    except (OSError, ValueError, TypeError, LookupError) as error:
        raise InputError(f"{path}: not a NetCDF file, or a damaged one") from error
    return [replace(profile, facts={"format": "NetCDF", "channels": 1, **profile.facts})]


def is_export(path: Path) -> bool:
    """Whether it is a line that gprhyp wrote. Most NetCDF files hold something else."""
    import h5py

    try:
        with h5py.File(path, "r") as file:
            return NAME in file and PASSPORT in file[NAME].attrs
    except OSError:
        return False


FORMAT = Format(read_netcdf, (".nc",), recognizes=is_export)
