"""Find the echoes of cylinders and pick their flanks."""
