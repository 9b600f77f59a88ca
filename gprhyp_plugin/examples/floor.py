"""The demo's floor, as plain numbers in m: a mesh of bars, and a steel conduit that runs under it
at a slant. It is scanned both ways."""

SIZE, LINE_SPACING, TRACE_SPACING = 1.2, 0.15, 0.01
PERMITTIVITY, CONDUCTIVITY, OFFSET, FREQUENCY = 7.0, 0.01, 0.04, 1.5
BAR_RADIUS, CONDUIT_RADIUS = 0.006, 0.012
# By the axis along which a line crosses them: the bars' places on it, and their cover.
BARS = {"x": ((0.09, 0.36, 0.66, 0.96), 0.05), "y": ((0.22, 0.52, 0.82, 1.11), 0.065)}
CONDUIT_THROUGH, CONDUIT_AZIMUTH, CONDUIT_COVER = (0.52, 0.66), 40.0, 0.14  # degrees from x
# A core is wanted between four bars, where only the conduit is in the way.
HOLE_AT, HOLE_DIAMETER, HOLE_DEPTH = (0.51, 0.67), 0.05, 0.2
