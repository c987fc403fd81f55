"""Write docs/api.md from the public names' signatures and docstrings.

python scripts/api_page.py
"""

import dataclasses
import functools
import inspect
from pathlib import Path

import intervalab
import stats_core as sc
from intervalab.shell.workbench import Workbench

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
MODULES = (sc, sc.datasets, sc.data, sc.tolerance, sc.fiducial, sc.regression, sc.copulas, sc.credit)
INTRODUCTION = """# API reference

These are the public names; anything else may change. `help()` on a name gives its arguments in full.
This page is written by `python scripts/api_page.py`.

Calls that simulate share three arguments. `rng` is a seed or a NumPy Generator. `n_jobs` is the number of
workers, and never changes a result. `progress` is `True` for a bar, or a function of `(done, total)`.
"""


def signature(function):
    """The arguments, without annotations or `self`."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def entry(name, thing, called=True):
    summary = " ".join((inspect.getdoc(thing) or "").split("\n\n")[0].split())
    return f"- `{name}{signature(thing) if called else ''}`" + (f": {summary}" if summary else "")


def members(kind):
    """The attributes and the methods that the project gives to a class."""
    attributes, methods = {}, {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith(("stats_core", "intervalab")):
            attributes |= dict.fromkeys(inspect.get_annotations(base))
            for name, value in vars(base).items():
                if isinstance(value, property | functools.cached_property):
                    attributes[name] = None
                elif inspect.isfunction(value) or isinstance(value, classmethod):
                    methods[name] = getattr(kind, name)
    if names := [f"`{name}`" for name in attributes if name[0] != "_"]:
        yield f"  - Attributes: {', '.join(names)}"
    yield from (f"  {entry(name, method)}" for name, method in methods.items() if name[0] != "_")


def made_by_users(kind):
    """Results come from functions, so their constructors are not public."""
    examples = inspect.getdoc(kind) or ""
    return f"{kind.__name__}(" in examples and (dataclasses.is_dataclass(kind) or "__init__" in vars(kind))


def statistics():
    listed = []
    for module in MODULES:
        yield f"\n## `{module.__name__.replace('data.datasets', 'datasets')}`\n"
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            thing = getattr(module, name)
            if inspect.ismodule(thing) or any(thing is other for other in listed):
                continue
            listed.append(thing)
            if inspect.isclass(thing):
                yield entry(name, thing, made_by_users(thing))
                yield from members(thing)
            else:
                yield entry(name, thing) if callable(thing) else f"- `{name}`: {', '.join(thing)}"


def widgets():
    yield "\n## `intervalab`\n\n- Every widget takes `(data, **settings)`, and has the trait `view`."
    yield from members(Workbench)
    for name in intervalab.__all__:
        widget = getattr(intervalab, name)
        traits = widget._blueprint.settings.class_traits()
        settings = [f"`{key}={trait.default()!r}`" for key, trait in traits.items() if key != "data"]
        yield entry(name, widget, called=False)
        yield f"  - Settings: {', '.join(settings)}"
        yield f"  - Views: {', '.join(f'`{view}`' for view in widget._blueprint.views)}"


def page():
    return INTRODUCTION + "\n".join([*statistics(), *widgets()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
