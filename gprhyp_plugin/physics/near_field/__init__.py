"""How far picks stray from ray times within a few wavelengths of the antenna."""
