"""Steps that turn a raw section into one that shows echoes, on plain arrays."""
