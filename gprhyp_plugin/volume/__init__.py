"""Grids of lines, and the oriented cylinders under them."""
