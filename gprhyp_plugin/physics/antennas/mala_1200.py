"""MALA's 1.2 GHz antenna. The offset is that of gprMax's model."""

from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.physics.antennas import shielded

TYPE = replace(
    shielded.MODELLED,
    table=Path(__file__).with_suffix(".npz"),
    name="mala-1200",
    header=r"^(MALA ?)?(1\.2 ?GHz|1200 ?MHz)",
    frequency=1.2,
    offset=0.076,
)
