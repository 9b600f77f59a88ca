"""Layers over a line's targets: how they are found, and what they do to the covers."""
