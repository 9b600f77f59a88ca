"""Options by their names: from keywords, from a TOML file, or from an earlier result.json."""

import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, fields
from itertools import accumulate
from pathlib import Path
from typing import Any

from gprhyp_plugin.fitting.methods import method_names
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.formats.text import read_text
from gprhyp_plugin.model.errors import SettingError
from gprhyp_plugin.model.presentation import HEADING, Presentation
from gprhyp_plugin.model.quantities import parsed, without_velocity
from gprhyp_plugin.model.settings import REPEATED, Settings
from gprhyp_plugin.physics.antennas import type_named
from gprhyp_plugin.steps.chain import check_before_analysis

GRID_KEYS = ("line_spacing", "zigzag", "layout")
SITE_KEYS = (*GRID_KEYS, "cores", "names", "channel_offsets", "slices")
REPORT_KEYS = tuple(field.name for field in fields(Presentation))
READ_KEYS = ("channel", "component", "sample_interval")
SETTING_KEYS = tuple(field.name for field in fields(Settings))
KEYS = (*SETTING_KEYS, "velocity", *READ_KEYS, *SITE_KEYS, *REPORT_KEYS)
# An option takes the place of the stored ones that cannot stand beside it.
EXCLUDES = {
    "known": ("permittivity",),
    "permittivity": ("known",),
    "trace_spacing": ("mark_spacing",),
    "mark_spacing": ("trace_spacing",),
    "layout": ("line_spacing", "zigzag"),
    "line_spacing": ("layout",),
}
DEEPEST = 20  # brackets, or parts of a key. No setting needs more than three
QUOTED = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"(?:\\.|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*',
    re.DOTALL,
)
TOO_DEEP = "is nested too deeply to be a file of settings"
Options = dict[str, Any]


def checked_settings(values: Mapping[str, Any]) -> Settings:
    """With methods, antenna and steps checked too, so that no work starts on a typo."""
    settings = Settings(**without_velocity(values))
    check_before_analysis(settings.step)
    method_names(settings.methods)
    if settings.antenna is not None:
        type_named(settings.antenna)
    return settings


def settings_in(options: Options) -> tuple[Settings, ReadOptions]:
    reading = ReadOptions(**{key: options.get(key) for key in READ_KEYS})
    return checked_settings({k: options[k] for k in SETTING_KEYS if k in options}), reading


def overlaid(stored: Options, given: Options) -> Options:
    excluded = {other for name in given for other in EXCLUDES.get(name, ()) if given[name]}
    return {name: value for name, value in stored.items() if name not in excluded} | given


def with_config(given: Options) -> Options:
    """The options of the command line, over those of any `config` file among them."""
    typed = {name: value for name, value in given.items() if name != "config"}
    return overlaid(load_config(given["config"]), typed) if "config" in given else typed


def chosen(options: Options, grid: bool = False) -> Options:
    """Those that differ from their defaults, as JSON holds them."""
    defaults = asdict(Settings(joint=grid)) | asdict(Presentation())
    defaults |= {"zigzag": False, "channel_offsets": (), "channel": 1 if grid else None}
    plain, usual = json.loads(json.dumps([options, defaults], default=str))
    return {k: v for k, v in plain.items() if v is not None and v != usual.get(k)}


def flag_of(name: str) -> str:
    """An option as the user would name it."""
    of_the_report = name in (*HEADING, "logo", "conclusions")
    return f"the report's {name}" if of_the_report else f"--{name.replace('_', '-')}"


def load_config(path: Path) -> Options:
    """Keys are the options' names. A value may be text as on the command line ("40mm").

    The logo and the tables of cores and names are looked for beside the file first.
    """
    try:
        text = read_text(path)
        stored = _from_result(text) if text.lstrip().startswith("{") else _from_toml(text)
        for table in ("report", "project"):
            if isinstance(stored.get(table), dict):
                stored = stored.pop(table) | stored
        values = {str(key).replace("-", "_"): value for key, value in stored.items()}
        for key, value in values.items():
            if key not in KEYS:
                raise SettingError(f"{key!r} is not a setting; they are {', '.join(KEYS)}")
            values[key] = value if key in REPEATED else parsed(key, value)
        for key in ("logo", "cores", "names"):
            if not isinstance(values.get(key), str | None):
                raise SettingError(f"{key} must be the path of a file, not {values[key]!r}")
            if values.get(key) and (path.parent / values[key]).is_file():
                values[key] = str(path.parent / values[key])
        values = without_velocity(values)
        # Its steps may be meant for `process`, and so are checked where they are used.
        Settings(step=values.get("step", ()))
        checked_settings({k: v for k, v in values.items() if k in SETTING_KEYS and k != "step"})
        Presentation(**{key: value for key, value in values.items() if key in REPORT_KEYS})
    except RecursionError:
        raise SettingError(f"{path}: {TOO_DEEP}") from None
    except ValueError as error:
        raise SettingError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    return values


def _from_toml(text: str) -> Options:
    """tomllib's time grows with the square of a key's parts, so those are counted first."""
    bare = QUOTED.sub("", text)
    depths = accumulate(1 if one in "[{" else -1 for one in re.findall(r"[][{}]", bare))
    parts = (piece.count(".") for piece in re.split(r"[][{}=,\n]", bare))
    if max([0, *depths, *parts]) > DEEPEST:
        raise SettingError(TOO_DEEP)
    return tomllib.loads(text)


def _from_result(text: str) -> Options:
    try:
        return options_in(json.loads(text))
    except (KeyError, TypeError, AttributeError):
        raise SettingError(
            "holds no settings; give a TOML file or a result.json of analyze"
        ) from None


def options_in(result: Mapping[str, Any]) -> Options:
    """All that the content of a `result.json` was made with. A KeyError if it does not say."""
    entries = [one for one in (result, *result.get("profiles", ())) if "settings" in one]
    entry = entries[0] if entries else {}
    values = dict(entry["settings"]) | dict(entry.get("read", {}))
    values |= result.get("arrangement", {}) | (result.get("report") or entry.get("report", {}))
    return values | {key: result[key] for key in SITE_KEYS if result.get(key)}
