"""The antennas that gprhyp knows. To add one, write a file with its TYPE and list it here."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from gprhyp_plugin.model.antenna import AntennaType
from gprhyp_plugin.model.errors import check_choice
from gprhyp_plugin.model.registry import registered
from gprhyp_plugin.physics.antennas.shielded import with_table
from gprhyp_plugin.physics.antennas.table import AntennaTable, load_table

MODULES = [
    "gssi_400",
    "gssi_1500",
    "gssi_2000",
    "mala_1200",
    "line_source",
    "shielded",  # last, because it matches every header
]
TABLE_SUFFIX = ".npz"
# An antenna is not its model if the echoes' frequency or the offset is off by these factors.
OTHER_FREQUENCY, OTHER_OFFSET = 2.2, 1.15
TYPES: dict[str, AntennaType] = {one.name: one for one in registered(__name__, "TYPE", MODULES)}


def type_named(name: str) -> AntennaType:
    """Or that of a table which `gprhyp antenna` wrote, by its path."""
    if name.lower().endswith(TABLE_SUFFIX):
        return with_table(Path(name).absolute(), load_table(Path(name)))
    key = re.sub(r"[ _]", "-", name.strip().lower())
    check_choice("antenna", key, tuple(TYPES))
    return TYPES[key]


def type_in_header(text: str | None) -> AntennaType:
    """The first type that a file's name for its antenna matches."""
    name = (text or "").strip()
    matching = (one for one in TYPES.values() if re.search(one.header, name, re.IGNORECASE))
    return TYPES.get(name.lower()) or next(matching)


def as_measured(kind: AntennaType, frequency: float, offset: float) -> AntennaType:
    """Without its own table and its small errors, if the line shows it to be another antenna."""
    if kind.table is None:
        return kind
    table = load_table(kind.table)
    ratios = np.array([frequency / table.echo_frequency, offset / table.offset])
    if np.all(
        (ratios < (OTHER_FREQUENCY, OTHER_OFFSET)) & (ratios * (OTHER_FREQUENCY, OTHER_OFFSET) > 1)
    ):
        return kind
    return replace(TYPES["shielded"], name=kind.name, header=kind.header)


def model_for(kind: AntennaType, frequency: float) -> tuple[AntennaType, AntennaTable, float]:
    """The antenna whose table stands for this one, that table, and how much it is enlarged."""
    if kind.table:
        return kind, load_table(kind.table), 1.0
    nearest = min(
        (one for one in TYPES.values() if one.table),
        key=lambda one: abs(math.log((one.frequency or 1) / (kind.frequency or frequency))),
    )
    _, table, _ = model_for(nearest, frequency)
    return nearest, table, table.echo_frequency / frequency
