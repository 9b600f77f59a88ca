"""Settings from a TOML file, or from an earlier result.json."""

import json
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.quantities import TEXT_FORMS
from gprhyp_plugin.model.settings import Settings

GRID_KEYS = ("line_spacing", "zigzag", "layout")
READ_KEYS = ("channel", "component", "sample_interval")


def load_config(path: Path) -> dict[str, Any]:
    """Keys are the options' names. A value may be text as on the command line ("40mm")."""
    try:
        text = read_text(path)
        stored = _from_result(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        values = {str(key).replace("-", "_"): value for key, value in stored.items()}
        known = [field.name for field in fields(Settings)]
        for key, value in values.items():
            if key not in (*known, *READ_KEYS, *GRID_KEYS):
                raise SettingError(f"{key!r} is not a setting; they are {', '.join(known)}")
            values[key] = _parsed(key, value)
        Settings(**{key: value for key, value in values.items() if key in known})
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


def _parsed(key: str, value: Any) -> Any:
    if key == "known" and isinstance(value, list | str):
        items = [value] if isinstance(value, str) else value
        return [TEXT_FORMS[key](item) if isinstance(item, str) else item for item in items]
    return TEXT_FORMS[key](value) if isinstance(value, str) and key in TEXT_FORMS else value
