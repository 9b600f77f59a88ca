"""gprMax against the method of moments, on a model that the user wrote."""
