"""Fitting the traces themselves with the exact 2-D solution."""
