"""Where a hole may be drilled or dug. It all follows from a site's `result.json`."""
