"""Formats from other packages. Each is a function from a path to one Profile or to several."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from gprhyp_plugin.formats.files import Format, ReadOptions
from gprhyp_plugin.model import plugins
from gprhyp_plugin.model.errors import InputError
from gprhyp_plugin.model.profile import Profile


def plugged_formats(own: Iterable[str]) -> list[Format]:
    """The entry point's name is the suffix, unless its object lists `suffixes`. None can take over
    one of gprhyp's `own`."""
    taken = set(own)

    def accepted(name: str, loaded: Any) -> Format:
        read = getattr(loaded, "read", loaded)
        if not callable(read):
            raise TypeError("it is not a function that reads a file")
        suffixes = _endings(getattr(loaded, "suffixes", [name]))
        if clashing := taken & set(suffixes):
            raise ValueError(f"another format reads {', '.join(sorted(clashing))}")
        taken.update(suffixes)

        def channels(path: Path, options: ReadOptions) -> list[Profile]:
            try:
                found = read(path, ReadOptions()) if isinstance(loaded, Format) else read(path)
            except (InputError, OSError):
                raise
            except plugins.FAILURES as error:
                cause = plugins.cause_of(error)
                raise InputError(f"{path}: the plug-in {name} cannot read it: {cause}") from error
            listed = found if isinstance(found, list | tuple) else [found]
            if not listed or not all(isinstance(one, Profile) for one in listed):
                raise InputError(f"{path}: the plug-in {name} gave no Profile")
            facts = {"format": f"{name} (plug-in)", "channels": len(listed)}
            return [
                replace(
                    listed[k - 1],
                    source=str(path),
                    channel=k,
                    facts={**facts, **listed[k - 1].facts},
                )
                for k in options.channels(path, len(listed))
            ]

        return Format(channels, suffixes, _endings(getattr(loaded, "sidecars", ())))

    return [one.value for one in plugins.plugins(plugins.FORMATS, accepted)]


def _endings(names: str | Iterable[str]) -> tuple[str, ...]:
    listed = [names] if isinstance(names, str) else names
    return tuple(f".{name.lstrip('.').lower()}" for name in listed)
