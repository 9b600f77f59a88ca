"""Frequency-domain solutions for line sources over a half-space."""
