"""Echoes followed across a whole grid, from the apexes of its lines."""
