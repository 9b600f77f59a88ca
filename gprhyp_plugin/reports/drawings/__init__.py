"""The plan for CAD and GIS programs."""
