"""Processing steps. Each takes a Profile and keywords, and gives a new Profile with the step in its
history. Lengths are in m, times in ns and frequencies in GHz, or text with a unit.

Examples
--------
>>> import gprhyp_plugin as gh
>>> line = gh.steps.crop(gh.read(gh.example_file()), x=(0, "50cm"))
>>> gh.steps.dewow(line, window=1.5).history
('crop:x=0:0.5', 'dewow:window=1.5')
"""

from gprhyp_plugin.steps.clock import drift, time_zero
from gprhyp_plugin.steps.gains import agc, gain, ungain
from gprhyp_plugin.steps.imaging import depth, migrate, topography
from gprhyp_plugin.steps.lateral import background, fk
from gprhyp_plugin.steps.layout import crop, resample, reverse, stack
from gprhyp_plugin.steps.repairs import balance, declip, despike, restore
from gprhyp_plugin.steps.spectra import bandpass, deconvolve, dewow, envelope, notch

__all__ = [
    "agc",
    "background",
    "balance",
    "bandpass",
    "crop",
    "declip",
    "deconvolve",
    "depth",
    "despike",
    "dewow",
    "drift",
    "envelope",
    "fk",
    "gain",
    "migrate",
    "notch",
    "resample",
    "restore",
    "reverse",
    "stack",
    "time_zero",
    "topography",
    "ungain",
]
