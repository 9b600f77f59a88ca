"""GSSI's 2 GHz Palm antenna, model 62000. The offset is that of gprMax's model."""

from dataclasses import replace

from gprhyp_plugin.physics.antennas import shielded

TYPE = replace(shielded.TYPE, name="gssi-2000", header=r"Palm|^62000", frequency=2.0, offset=0.04)
