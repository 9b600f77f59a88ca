"""What a program can rely on, as lists of names. Run on a release, it prints that release's."""

import dataclasses
import inspect
import json

import typer

import gprhyp_plugin as gh
from gprhyp_plugin.cli.app import app


def parameters(function):
    """Each one's place, or None for a keyword alone, and its default."""
    return {
        name: [None if one.kind is one.KEYWORD_ONLY else place, repr(one.default)]
        for place, (name, one) in enumerate(inspect.signature(function).parameters.items())
        if not name.startswith("_") and one.kind is not one.VAR_KEYWORD
    }


def python_names():
    found = {}
    for name in gh.__all__:
        value = getattr(gh, name)
        if inspect.isclass(value):
            members = {k: v for k, v in inspect.getmembers(value) if not k.startswith("_")}
            fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
            found |= {f"{name}.{one.name}": {} for one in fields if one.name[0] != "_"}
            found |= {
                f"{name}.{k}": parameters(v) if inspect.isfunction(v) or inspect.ismethod(v) else {}
                for k, v in members.items()
            }
            found[name] = parameters(value) if fields else {}
        else:
            found[name] = parameters(value) if callable(value) else {}
    return found


def options():
    return {
        name: sorted(flag for one in command.params for flag in (*one.opts, *one.secondary_opts))
        for name, command in typer.main.get_command(app).commands.items()
    }


def keys(document, path=""):
    if isinstance(document, list):
        return {key for item in document for key in keys(item, path)}
    if isinstance(document, dict):
        return {k for key, item in document.items() for k in keys(item, f"{path}/{key}")}
    return {path}


if __name__ == "__main__":
    print(json.dumps({"python": python_names(), "options": options()}))
