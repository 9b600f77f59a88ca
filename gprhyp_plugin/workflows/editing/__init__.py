"""Changes that a user makes to a result: what they compute, how they are undone and kept."""
