"""Simulated sections for the detector's network, and its training.

Times are in periods and distances in wavelengths in air. The solvers run at 1 GHz, where a period
is 1 ns and a wavelength is `C` meters.
"""
