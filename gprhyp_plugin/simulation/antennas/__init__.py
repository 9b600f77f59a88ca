"""Tables of a real antenna, computed from its gprMax model."""
