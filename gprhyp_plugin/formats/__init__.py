"""Reading and writing: one file for each radar format, typed tables, and GPS."""
