"""A bare current: the source of the 2-D solvers, or a gprMax dipole with no antenna around it."""

from gprhyp_plugin.model.antenna import AntennaType

TYPE = AntennaType(header=r"^(gprMax|line[ _-]?source)$")
