import numpy as np

import gprhyp_plugin as gh
from benchmarks.measure import timed
from gprhyp_plugin.examples import example_file
from gprhyp_plugin.fitting.curves import Curves
from gprhyp_plugin.fitting.methods import run_methods
from gprhyp_plugin.fitting.own_picks import fit_tables
from gprhyp_plugin.fitting.ray_fit import first_guess, least_squares
from gprhyp_plugin.model.antenna import Antenna
from gprhyp_plugin.model.picked_curve import PickedCurve
from gprhyp_plugin.model.settings import Settings


def fits(folder, count=120):
    """the default fit against pso_simplex, on Giannakis's rebar with 1 % noise"""
    x = np.linspace(-0.25, 0.25, 51)
    clean = gh.travel_time(gh.Scene(permittivity=8, cylinders=[gh.Cylinder(0, 0.12, 0.01)]), x)
    t = clean * (1 + np.random.default_rng(0).normal(0, 0.01, (count, x.size)))
    curves = Curves(np.tile(x, (count, 1)), t, np.ones(t.shape, dtype=bool), Antenna())
    picked, settings = [PickedCurve(x, row) for row in t], Settings(methods="fermat")

    swarm, slow = timed(lambda: run_methods(curves, first_guess(curves), ["pso_simplex"]), 1)
    whole, (targets, _) = timed(lambda: fit_tables(picked, settings, 0))
    singles = [curves.rows(slice(row, row + 1)) for row in range(count)]
    alone, _ = timed(lambda: [least_squares(one, first_guess(one)) for one in singles])
    yield f"pso_simplex {1e3 * swarm / count:.1f} ms a curve"
    yield f"default, {count} curves a call, with intervals: {swarm / whole:.0f} times faster"
    yield f"default, one curve a call, without intervals: {swarm / alone:.0f} times faster"
    ratios = [
        ours.fits["fermat"].values["rms_ns"] / theirs["pso_simplex"].values["rms_ns"]
        for ours, theirs in zip(targets, slow, strict=True)
    ]
    yield f"misfit over pso_simplex's: median {np.median(ratios):.6f}, worst {max(ratios):.6f}"


def waveform(folder):
    """--waveform on the demo's five bars, against the pass without it"""
    line = gh.read(example_file())
    plain, _ = timed(lambda: gh.analyze(line, offset=0.04))
    whole, found = timed(lambda: gh.analyze(line, offset=0.04, waveform=True), 1)
    each = (whole - plain) / len(found.targets)
    yield f"{each:.2f} s a target, {whole / plain:.0f} times the pass"
