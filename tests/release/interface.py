"""The public interface as plain data: what a program may rely on.

Running this file against a checkout of a release writes `interface.json`, the record of that release.
"""

import dataclasses
import functools
import importlib
import inspect
import json
from pathlib import Path

import intervalab
from intervalab import command
from intervalab.shell.source import READING
from intervalab.shell.workbench import Workbench

RECORD = Path(__file__).with_suffix(".json")
MODULES = [f"stats_core{name}" for name in ("", ".data", ".tolerance", ".fiducial", ".copulas", ".credit")]


def module(path):
    """`stats_core.datasets` is an attribute of the package, and no import path."""
    if path == "stats_core.datasets":
        return importlib.import_module("stats_core").datasets
    return importlib.import_module(path)


def arguments(function):
    """Each argument as "name kind default", in order."""
    return [
        f"{p.name} {p.kind.name} {'required' if p.default is p.empty else repr(p.default)}"
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]


def members(kind):
    """The public attributes (as None) and methods (as their arguments) that the project gives to a class."""
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith(("stats_core", "intervalab")):
            found |= dict.fromkeys(inspect.get_annotations(base))
            for name, value in vars(base).items():
                if isinstance(value, property | functools.cached_property):
                    found[name] = None
                elif inspect.isfunction(value) or isinstance(value, classmethod):
                    found[name] = arguments(getattr(kind, name))
    return {name: value for name, value in found.items() if not name.startswith("_")}


def describe_class(kind):
    ancestors = [base.__name__ for base in kind.__mro__[1:]]
    found = {
        "members": members(kind),
        "bases": [name for name in ancestors if name in ("Interval", "ValueError", "UserWarning")],
    }
    shown_in_examples = f"{kind.__name__}(" in (inspect.getdoc(kind) or "")
    if shown_in_examples and (dataclasses.is_dataclass(kind) or "__init__" in vars(kind)):
        found["arguments"] = arguments(kind)
    return found


def describe(thing):
    if inspect.ismodule(thing):
        return {}
    if inspect.isclass(thing):
        return describe_class(thing)
    return {"arguments": arguments(thing)} if callable(thing) else {"choices": list(thing)}


def describe_widget(widget):
    blueprint = widget._blueprint
    traits = blueprint.settings.class_traits()
    return {
        "members": members(Workbench),
        "settings": {name: repr(trait.default()) for name, trait in traits.items() if name != "data"},
        "views": list(blueprint.views),
        "keywords": sorted({*READING, *blueprint.reader.roles, *blueprint.reader.options}),
    }


def interface():
    """A description of each public name, by its dotted path."""
    found = {
        f"{path}.{name}": describe(getattr(module(path), name))
        for path in [*MODULES, "stats_core.datasets"]
        for name in module(path).__all__
    }
    found |= {f"intervalab.{name}": describe_widget(getattr(intervalab, name)) for name in intervalab.__all__}
    return found | {
        f"intervalab.command.{name}": describe(getattr(command, name)) for name in ("main", "copy_tutorials")
    }


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in sorted(interface().items())]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
