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
from gprhyp_plugin.model.quantities import parsed
from gprhyp_plugin.model.settings import REPEATED, Settings
from gprhyp_plugin.physics.antennas import type_named

GRID_KEYS = ("line_spacing", "zigzag", "layout")
READ_KEYS = ("channel", "component", "sample_interval")


def checked_settings(values: Mapping[str, Any]) -> Settings:
    """With the names of methods and antenna checked too, so that no work starts on a typo."""
    settings = Settings(**values)
    method_names(settings.methods)
    if settings.antenna is not None:
        type_named(settings.antenna)
    return settings


def load_config(path: Path) -> dict[str, Any]:
    """Keys are the options' names. A value may be text as on the command line ("40mm")."""
    try:
        text = read_text(path)
        stored = _from_result(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        values = {str(key).replace("-", "_"): value for key, value in stored.items()}
        names = [field.name for field in fields(Settings)]
        for key, value in values.items():
            if key not in (*names, *READ_KEYS, *GRID_KEYS):
                raise SettingError(f"{key!r} is not a setting; they are {', '.join(names)}")
            values[key] = value if key in REPEATED else parsed(key, value)
        checked_settings({key: value for key, value in values.items() if key in names})
    except ValueError as error:
        raise SettingError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return values


def _from_result(text: str) -> dict[str, Any]:
    try:
        result = json.loads(text)
        profiles = result.get("profiles", [result])
        entry = next(profile for profile in profiles if "settings" in profile)
        return dict(entry["settings"]) | dict(entry.get("read", {})) | entry.get("arrangement", {})
    except (KeyError, TypeError, StopIteration):
        raise SettingError(
            "holds no settings; give a TOML file or a result.json of analyze"
        ) from None
