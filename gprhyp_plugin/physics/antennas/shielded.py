"""Any real antenna that has no model of its own."""

from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.model.antenna import AntennaType, WaveformLimits
from gprhyp_plugin.physics.antennas.table import AntennaTable

TYPE = AntennaType(
    name="shielded",
    skid=0.02,
    spreading=1.0,
    lag_error=0.5,
    moveout_errors=(0.05, 0.05),
    ground_wave_error=0.17,
    timing_error=0.05,
    waveform_limits=WaveformLimits(0.15, 0.7, 0.6),
)
# What is left once the model is the antenna's own: a real unit still differs from it.
MODELLED = replace(
    TYPE, lag_error=0.25, moveout_errors=(0.04, 0.05), ground_wave_error=0.08, timing_error=0.035
)


def with_table(path: Path, table: AntennaTable) -> AntennaType:
    return replace(
        MODELLED, name=path.name, table=path, frequency=table.frequency, offset=table.offset
    )
