"""Frequency-domain solutions for sources over flat ground."""
