"""B-scans from any solver, and writing and running gprMax models."""
