"""One gprMax 4 run of an antenna model on plain ground, which records the fields around it.

It runs as a script under gprMax's own Python, and so imports nothing of gprhyp:

    python record.py '{"model": "module:function", "cell": 0.002, ...}'

Lengths are in m, times in ns and frequencies in GHz. In the result, z counts up from the surface,
and x and y from the point midway between the two feeds.
"""

import importlib
import json
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np

ABSORBING, CLEAR, SNUG = 10, 5, 3  # cells: of the absorbing layer, before it, and around the case
PERIODS, SAMPLES_PER_PERIOD = 7, 10
PROBE = 1.3  # the center of the current that drives the receiver, over the antenna's frequency
IMPEDANCE = 376.730313  # of free space, in ohms


def model_function(name: str) -> Callable[..., list[Any]]:
    place, function = name.rsplit(":", 1)
    names = runpy.run_path(place) if place.endswith(".py") else vars(importlib.import_module(place))
    if function not in names:
        raise ValueError(f"{place} has no function {function}")
    return names[function]


def corners(parts: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    points = [one.kwargs[key] for one in parts for key in ("p1", "p2", "p3") if key in one.kwargs]
    return np.min(points, axis=0), np.max(points, axis=0)


def feeds(parts: list[Any]) -> tuple[Any, Any]:
    """The source that is driven, and the output point."""
    import gprMax

    silent = {
        one.kwargs["id"]
        for one in parts
        if isinstance(one, gprMax.Waveform) and one.kwargs.get("amp") == 0
    }
    sources = [
        one
        for one in parts
        if "waveform_id" in one.kwargs and one.kwargs["waveform_id"] not in silent
    ]
    outputs = [one for one in parts if isinstance(one, gprMax.Rx)]
    if len(sources) != 1 or len(outputs) != 1 or sources[0].kwargs["polarisation"] != "y":
        raise ValueError("the model needs one driven source along y, and one Rx beside it in x")
    return sources[0], outputs[0]


def record(job: dict[str, Any]) -> dict[str, np.ndarray]:
    import gprMax

    cell, period, build = job["cell"], 1 / job["frequency"], model_function(job["model"])
    low, high = corners(build(1.0, 1.0, 1.0, resolution=cell))
    margin = ABSORBING + CLEAR + SNUG
    before = np.ceil((1 - low) / cell - 1e-6) + margin
    size = before + np.ceil((high - 1) / cell - 1e-6) + margin
    parts = build(*(before * cell), resolution=cell)
    source, output = feeds(parts)
    # gprMax puts a point on the nearest node, and the lower one of two.
    ends = np.ceil(np.divide([source.kwargs["p1"], output.kwargs["p1"]], cell) - 0.5 - 1e-6)
    origin = np.array([ends[:, 0].mean(), ends[:, 1].mean() + 0.5, before[2]])
    parts = [one for one in parts if one is not output]
    parts.append(gprMax.Rx(p1=output.kwargs["p1"], id="output", outputs=["Ey"]))
    if job["port"] == "receiver":
        source.kwargs["waveform_id"] = source.waveform_id = "silent"
        parts += [
            gprMax.Waveform(wave_type="gaussian", amp=0, freq=1e9 / period, id="silent"),
            gprMax.Waveform(wave_type="ricker", amp=1, freq=PROBE * 1e9 / period, id="probe"),
            gprMax.HertzianDipole(polarisation="y", p1=output.kwargs["p1"], waveform_id="probe"),
        ]

    step = cell / 0.299792458 / np.sqrt(3)
    every = round(period / SAMPLES_PER_PERIOD / step)
    iterations = np.arange(every, PERIODS * period / step, every).astype(int)
    first, last = np.full(3, margin - SNUG), size - margin + SNUG
    faces = {}
    for axis in range(3):
        for side, place in enumerate((first[axis], last[axis] - 1)):
            start, stop = first.copy(), last.copy()
            start[axis], stop[axis] = place, place + 1
            faces[f"{axis}{side}"] = start, stop
    ground = {"er": job["permittivity"], "se": job["conductivity"], "mr": 1, "sm": 0}
    scene = gprMax.Scene()
    for one in [
        gprMax.Title(name="antenna"),
        gprMax.Domain(p1=tuple(size * cell)),
        gprMax.Discretisation(p1=(cell,) * 3),
        gprMax.TimeWindow(iterations=int(iterations[-1]) + 2),
        gprMax.OMPThreads(n=1),
        gprMax.Material(**ground, id="plain_ground"),
        gprMax.Box(
            p1=(0, 0, 0), p2=(*size[:2] * cell, before[2] * cell), material_id="plain_ground"
        ),
        *parts,
    ]:
        scene.add(one)
    for name, (start, stop) in faces.items():
        for iteration in iterations.tolist():
            box = {"p1": tuple(start * cell), "p2": tuple(stop * cell), "dl": (cell,) * 3}
            file = {"filename": f"{name}_{iteration}", "fileext": ".h5"}
            scene.add(gprMax.Snapshot(**box, **file, iterations=iteration))
    # A model's absorbers and gaskets conduct so well that no cell resolves the waves inside them.
    quiet = {"log_level": 30, "hide_progress_bars": True}
    gprMax.run(scenes=[scene], n=1, outputfile="run", allow_underresolved=True, **quiet)

    frequencies, written = np.array(job["frequencies"]), {p.stem: p for p in Path().rglob("*.h5")}

    def transform(t: np.ndarray) -> np.ndarray:
        fade = np.sin(np.pi / 2 * np.minimum((t[-1] - t) / period, 1)) ** 2
        return np.exp(2j * np.pi * np.outer(frequencies, t)) * fade * (t[1] - t[0])

    with h5py.File(written["run"]) as file:
        trace = next(rx["Ey"][:] for rx in file["rxs"].values() if rx.attrs["Name"] == "output")
    t = step * np.arange(trace.size)
    drive = np.ones(frequencies.size)
    if job["port"] == "receiver":
        squared = (np.pi * (PROBE * t / period - np.sqrt(2))) ** 2
        drive = transform(t) @ ((1 - 2 * squared) * np.exp(-squared)) * cell
    result = {"direct": transform(t) @ trace, "feeds": (ends[:, 0] - origin[0]) * cell}
    for axis in range(3):
        result[f"axis{axis}"] = (np.arange(first[axis], last[axis]) + 0.5 - origin[axis]) * cell
    for name in faces:
        fields = []
        for iteration in iterations:
            with h5py.File(written[f"{name}_{iteration}"]) as file:
                fields.append([[file[kind + part][:] for part in "xyz"] for kind in "EH"])
        electric, magnetic = np.swapaxes(fields, 0, 1)
        result[f"face{name}"] = np.array(
            [
                np.tensordot(transform(step * (iterations - early)) / drive[:, None], values, 1)
                for values, early in ((electric, 0), (IMPEDANCE * magnetic, 0.5))
            ],
            dtype=np.complex64,
        )
    return result


if __name__ == "__main__":
    np.savez("fields.npz", **record(json.loads(sys.argv[1])))  # type: ignore[arg-type]
