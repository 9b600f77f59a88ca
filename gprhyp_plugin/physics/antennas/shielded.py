"""Any real antenna that has no model of its own."""

from dataclasses import replace
from pathlib import Path

from gprhyp_plugin.model.antenna import AntennaType
from gprhyp_plugin.physics.antennas.table import AntennaTable

TYPE = AntennaType(
    name="shielded",
    skid=0.02,
    spreading=1.0,
    lag_error=0.5,
    moveout_errors=(0.05, 0.05),
    ground_wave_error=0.17,
    timing_error=0.05,
)
# What is left once the model is the antenna's own. No real unit has been measured: these give
# about the errors that one antenna's table makes on the other's simulations.
MODELLED = replace(
    TYPE, lag_error=0.2, moveout_errors=(0.035, 0.05), ground_wave_error=0.06, timing_error=0.03
)
# Shares of the direct wave's energy that a table leaves unexplained. gprMax's own antenna leaves
# under the first, with noise. From the second on, a unit has all of those errors.
MATCHED, UNLIKE = 0.001, 0.003


def as_matched(kind: AntennaType, misfit: float) -> AntennaType:
    """The better its direct wave matches its own table, the nearer its errors come to those of a
    bare source, whose field is known as exactly."""
    if kind.table is None:
        return kind
    share, exact = min(misfit / UNLIKE, 1), AntennaType()

    def between(least: float, most: float) -> float:
        return least + share * (most - least)

    on_ground = between(exact.moveout_errors[0], kind.moveout_errors[0])
    return replace(
        kind,
        lag_error=between(exact.lag_error, kind.lag_error),
        moveout_errors=(on_ground, kind.moveout_errors[1]),
        ground_wave_error=between(0, kind.ground_wave_error),
        timing_error=between(exact.timing_error, kind.timing_error),
    )


def with_table(path: Path, table: AntennaTable) -> AntennaType:
    return replace(
        MODELLED, name=path.name, table=path, frequency=table.frequency, offset=table.offset
    )
