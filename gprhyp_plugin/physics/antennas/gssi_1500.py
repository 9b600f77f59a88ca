"""GSSI's 1.5 or 1.6 GHz antenna, model 5100 or 51600. The offset is that of gprMax's model."""

from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.physics.antennas import shielded

TYPE = replace(
    shielded.MODELLED,
    table=Path(__file__).with_suffix(".npz"),
    name="gssi-1500",
    header=r"^(5100|51600|1\.[56](/1\.6)? ?GHz|1[56]00 ?MHz)",
    frequency=1.5,
    offset=0.06,
)
