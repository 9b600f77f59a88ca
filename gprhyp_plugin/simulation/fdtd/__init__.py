"""Writing and running gprMax models."""
