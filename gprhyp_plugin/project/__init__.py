"""An output folder as a project: its inputs and options, found again wherever they have moved."""
