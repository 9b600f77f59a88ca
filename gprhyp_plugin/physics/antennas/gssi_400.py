"""GSSI's 400 MHz antenna, model 5103 or 50400. The offset is that of gprMax's model."""

from dataclasses import replace

from gprhyp_plugin.physics.antennas import shielded

TYPE = replace(
    shielded.TYPE, name="gssi-400", header=r"^(5103|50400|400 ?MHz)", frequency=0.4, offset=0.162
)
