"""Processes, memory and temporary files. Nothing here knows of radar."""
