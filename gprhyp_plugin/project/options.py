"""A project's options: laid over each other, with the files that they name, and as typed values."""

import contextlib
import itertools
import json
import os
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from gprhyp_plugin.formats.atomic import write_bytes
from gprhyp_plugin.formats.files import ReadOptions
from gprhyp_plugin.model.errors import InputError, SettingError
from gprhyp_plugin.model.folders import WORK
from gprhyp_plugin.model.notices import Notice
from gprhyp_plugin.model.presentation import Presentation
from gprhyp_plugin.model.settings import Settings
from gprhyp_plugin.physics.antennas import TABLE_SUFFIX
from gprhyp_plugin.processing.layout import Arrangement
from gprhyp_plugin.project.contents import Contents
from gprhyp_plugin.project.manifest import GRID, Named, Project
from gprhyp_plugin.project.whereabouts import exists, named_from, whole_path
from gprhyp_plugin.reports.client.blocks import logo_of
from gprhyp_plugin.workflows.config import (
    GRID_KEYS,
    READ_KEYS,
    REPORT_KEYS,
    Options,
    load_config,
    overlaid,
    settings_in,
)
from gprhyp_plugin.workflows.site.options import SiteOptions

FILE_OPTIONS = ("plate", "elevation", "antenna", "layout", "cores", "names", "logo")


class Typed(NamedTuple):
    settings: Settings
    reading: ReadOptions
    site: SiteOptions
    shown: Presentation


def files_in(options: Options) -> dict[str, str]:
    """The options whose values are names of files."""
    names = {k: options[k] for k in FILE_OPTIONS if isinstance(options.get(k), str)}
    if names.get("elevation") in ("gps", "off"):
        del names["elevation"]
    if not names.get("antenna", TABLE_SUFFIX).lower().endswith(TABLE_SUFFIX):
        del names["antenna"]
    return names


def reading_of(options: Options) -> ReadOptions:
    return ReadOptions(**{key: options.get(key) for key in READ_KEYS})


def typed_options(project: Project) -> Typed:
    """Every value is checked here. Names of files count from the project's base."""
    options: Options = {"joint": project.command == GRID} | project.options
    options |= {k: str(project.files[k].path) for k in ("antenna", "logo") if k in project.files}
    settings, reading = settings_in(options)
    site = SiteOptions(
        Arrangement(**{name: options[name] for name in GRID_KEYS if name in options}),
        options.get("cores"),
        options.get("channel_offsets", ()),
        options.get("slices"),
        names=options.get("names"),
    )
    shown = Presentation(**{name: options[name] for name in REPORT_KEYS if name in options})
    return Typed(settings, reading, site, shown)


def with_options(project: Project, given: Options, without: Sequence[str] = ()) -> Project:
    """With what its settings file says anew, less the options `without`, and then with those
    `given`. Names of files in `given` count from the working folder."""
    if "config" in given:
        project = replace(project, config={}, files=_less(project.files, ["config"]))
        file = Path(given["config"])
        values = load_config(file)
        project = _laid_over(project, values, Path.cwd())
        if file.suffix.lower() != ".json":  # an earlier result is read just once
            named = named_from(Named(str(file), whole_path(file)), project.base)
            plain = _comparable(values, file, Path.cwd())
            project = replace(project, files=project.files | {"config": named}, config=plain)
    elif "config" in project.files and "config" not in without:
        project = _with_config_anew(project)
    names = [name.removeprefix("--").replace("-", "_") for name in without]
    for name in (name for name in names if name not in project.options | project.files):
        held = ", ".join(project.options | project.files).replace("_", "-") or "none"
        raise SettingError(f"--without {name}: the project has no such option; it has {held}")
    project = replace(project, options=_less(project.options, names))
    project = replace(project, files=_less(project.files, names))
    return _laid_over(project, _less(given, ["config"]), Path.cwd())


def _less(values: dict, names: Sequence[str]) -> dict:
    return {name: value for name, value in values.items() if name not in names}


def _laid_over(project: Project, given: Options, start: Path) -> Project:
    for new, old in itertools.permutations(("cores", "permittivity")):
        if given.get(new) and project.options.get(old):
            raise SettingError(
                f"cores and --permittivity both set the speed; give one (update: --without {old})"
            )
    options = overlaid(project.options, given)
    files = {k: v for k, v in project.files.items() if k in options or k == "config"}
    files = _less(files, list(given))
    for option, name in files_in(given).items():
        files[option] = named_from(Named(name, whole_path(start / name)), project.base)
    options |= {option: one.named for option, one in files.items() if option != "config"}
    return replace(project, options=options, files=files)


def _comparable(values: Options, file: Path, start: Path) -> Options:
    """As JSON holds them. A file beside the settings is named from there, so that the two can
    move together."""
    beside = {
        option: os.path.relpath(start / name, start / file.parent)
        for option, name in files_in(values).items()
        if option in ("logo", "cores", "names") and Path(name).is_relative_to(file.parent)
    }
    return dict(json.loads(json.dumps(values | beside, default=str)))


def _with_config_anew(project: Project) -> Project:
    file = project.files["config"]
    if not file.path.is_file():
        warning = Notice("config_gone", file=file.named)
        return replace(project, warnings=(*project.warnings, warning))
    values, then = load_config(file.path), project.config
    now = _comparable(values, file.path, project.base)
    changed = [name for name in now | then if now.get(name) != then.get(name)]
    if not changed:
        return project
    change = f"changed in {file.named}: {', '.join(changed)}"
    options = _less(project.options, changed)
    project = replace(project, options=options, config=now, changes=(*project.changes, change))
    return _laid_over(project, {k: values[k] for k in changed if k in values}, project.base)


def settled(project: Project, contents: Contents) -> Project:
    """With its options checked and in their plainest form, and with its files' digests."""
    files, options, warnings = dict(project.files), dict(project.options), list(project.warnings)
    for option, one in project.files.items():
        if not exists(one.path) and one.digest and option not in ("logo", "config"):
            raise InputError(
                f"{one.named}: the project's --{option} file is gone; put it back, name another "
                f"with --{option}, or go on with --without {option}"
            )
        if not exists(one.path) and option == "logo" and project.run:
            if (copy := logo_copy(project)).is_file():
                one = named_from(one._replace(path=whole_path(copy)), project.base)
                options["logo"] = one.named
            else:
                warnings.append(Notice("logo_missing", file=one.named))
                del files[option], options[option]
                continue
        with contextlib.suppress(OSError):
            files[option] = one._replace(
                size=one.path.stat().st_size, digest=contents.digest(one.path)
            )
    project = replace(project, options=options, files=files, warnings=tuple(warnings))
    settings, reading, site, shown = typed_options(project)
    logo_of(shown)  # so that no work is lost on a bad one
    values = asdict(settings) | asdict(reading) | asdict(site.arrangement) | asdict(shown)
    values |= {
        name: getattr(site, name) for name in ("cores", "names", "channel_offsets", "slices")
    }
    values |= {option: one.named for option, one in files.items() if option != "config"}
    # One that was set to its default stays, so that it does not count as dropped.
    plain = json.loads(json.dumps(values))
    return replace(project, options={k: plain[k] for k in options if plain[k] is not None})


def logo_copy(project: Project) -> Path:
    return project.folder / WORK / "logo"


def keep_logo(project: Project) -> None:
    """A logo often lies outside the job, and would be left behind when the job moves."""
    if logo := project.files.get("logo"):
        write_bytes(logo_copy(project), logo.path.read_bytes())
