"""Settings from keywords, from a TOML file, or from an earlier result.json."""

import json
import tomllib
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from gprhyp_plugin.fitting.methods import method_names
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.quantities import parsed
from gprhyp_plugin.model.settings import REPEATED, Settings
from gprhyp_plugin.physics.antennas import type_named

GRID_KEYS = ("line_spacing", "zigzag", "layout")
SITE_KEYS = (*GRID_KEYS, "cores", "channel_offsets", "slices")
REPORT_KEYS = tuple(field.name for field in fields(Presentation))
READ_KEYS = ("channel", "component", "sample_interval")


def checked_settings(values: Mapping[str, Any]) -> Settings:
    """With the names of methods and antenna checked too, so that no work starts on a typo."""
    settings = Settings(**values)
    method_names(settings.methods)
    if settings.antenna is not None:
        type_named(settings.antenna)
    return settings


def load_config(path: Path) -> dict[str, Any]:
    """Keys are the options' names. A value may be text as on the command line ("40mm").

    The logo and the table of cores are looked for beside the file first.
    """
    try:
        text = read_text(path)
        stored = _from_result(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        for table in ("report", "project"):
            if isinstance(stored.get(table), dict):
                stored = stored.pop(table) | stored
        values = {str(key).replace("-", "_"): value for key, value in stored.items()}
        names = [field.name for field in fields(Settings)]
        for key, value in values.items():
            if key not in (known := (*names, *READ_KEYS, *SITE_KEYS, *REPORT_KEYS)):
                raise SettingError(f"{key!r} is not a setting; they are {', '.join(known)}")
            values[key] = value if key in REPEATED else parsed(key, value)
        for key in ("logo", "cores"):
            if not isinstance(values.get(key), str | None):
                raise SettingError(f"{key} must be the path of a file, not {values[key]!r}")
            if values.get(key) and (path.parent / values[key]).is_file():
                values[key] = str(path.parent / values[key])
        checked_settings({key: value for key, value in values.items() if key in names})
        Presentation(**{key: value for key, value in values.items() if key in REPORT_KEYS})
    except ValueError as error:
        raise SettingError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return values


def _from_result(text: str) -> dict[str, Any]:
    try:
        result = json.loads(text)
        profiles = [result, *result.get("profiles", ())]
        entry = next(profile for profile in profiles if "settings" in profile)
        values = dict(entry["settings"]) | dict(entry.get("read", {}))
        values |= result.get("arrangement", {}) | (result.get("report") or entry.get("report", {}))
        return values | {key: result[key] for key in SITE_KEYS if result.get(key)}
    except (KeyError, TypeError, StopIteration):
        raise SettingError(
            "holds no settings; give a TOML file or a result.json of analyze"
        ) from None
