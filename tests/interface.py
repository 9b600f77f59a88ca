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


def check(released):
    """Every name, argument and option of a release is still there, and nothing new is required."""
    now = python_names()
    for name, arguments in released["python"].items():
        for argument, (place, default) in arguments.items():
            new_place, new_default = now[name][argument]
            assert place in (None, new_place), (name, argument)
            assert default == new_default or "empty" in default, (name, argument)
        added = [now[name][key][1] for key in now[name].keys() - arguments.keys()]
        assert not any("empty" in default for default in added), name
    flags = options()
    for command, old in released["options"].items():
        assert set(old) <= set(flags[command]), command


def missing_keys(released, document):
    # These appear only where a method fails, or its assumptions are broken.
    gone = set(released) - keys(document)
    return {key for key in gone if not key.endswith(("/reason", "/caution"))}


if __name__ == "__main__":
    print(json.dumps({"python": python_names(), "options": options()}))
