"""Refraction and travel-time laws. Knows nothing of data."""
