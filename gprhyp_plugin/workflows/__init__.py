"""A line, a grid, a survey and a user's edits, each from end to end."""
