"""Rays, full-wave solvers, the near field and antennas. It knows nothing of data."""
