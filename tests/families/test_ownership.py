"""Code outside `families` asks a family what it can do, and never which family it is."""

import ast
from pathlib import Path

import pytest

from stats_core.families import FAMILIES, Family, Standard, standards

ROOT = Path(__file__).parents[2]
SOURCES = [
    path
    for package in ("stats_core", "widgets/intervalab")
    for path in sorted((ROOT / package).rglob("*.py"))
    if not path.is_relative_to(ROOT / "stats_core/families")
]


def descendants(cls):
    return {name for child in cls.__subclasses__() for name in {child.__name__, *descendants(child)}}


CLASSES = descendants(Family) | descendants(Standard)
#: The standard distributions, and the lists that hold the families of one class.
CONSTANTS = {name for name, value in vars(standards).items() if isinstance(value, Standard)}
CONSTANTS |= {"LOCATION_SCALE", "SHAPED"}
#: A forecast's method and a font's style can be "normal" too.
ALSO_NORMAL = {"method", "font.style"}


def identifies(node, known):
    """Whether an expression is a family's name, one of the `known` identifiers, or a collection with one."""
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str) and node.value in FAMILIES
    if isinstance(node, ast.Name | ast.Attribute):
        return (node.id if isinstance(node, ast.Name) else node.attr) in known
    if isinstance(node, ast.Subscript):  # FAMILIES["weibull"]
        return identifies(node.slice, ())
    parts = [node.left, node.right] if isinstance(node, ast.BinOp) else getattr(node, "elts", [])
    return any(identifies(part, known) for part in parts)


def compared(node):
    """The expressions with which `node` compares something."""
    if isinstance(node, ast.Compare) and ast.unparse(node.left) not in ALSO_NORMAL:
        return [node.left, *node.comparators]
    if isinstance(node, ast.MatchValue | ast.MatchClass):
        return [node.value if isinstance(node, ast.MatchValue) else node.cls]
    if isinstance(node, ast.Call):
        function = ast.unparse(node.func).rpartition(".")[2]
        return node.args[-1:] if function in ("isinstance", "issubclass", "startswith", "endswith") else []
    return []


def switches(source):
    """The numbers of the lines that test a family's name or class."""
    nodes = list(ast.walk(ast.parse(source)))
    imported = {
        alias.asname or alias.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and "stats_core.families" in (node.module or "")
        for alias in node.names
        if alias.name in CLASSES | CONSTANTS
    }
    listed = {  # HEAVY = ("gev", "gpd") stands for those names wherever it is used
        ast.unparse(node.targets[0])
        for node in nodes
        if isinstance(node, ast.Assign) and getattr(node.value, "elts", None)
        if all(identifies(part, ()) for part in node.value.elts)
    }
    known = imported | listed
    return sorted({node.lineno for node in nodes if any(identifies(part, known) for part in compared(node))})


def test_no_code_outside_families_tests_a_class_or_a_name():
    assert len(SOURCES) > 100
    found = [f"{path.relative_to(ROOT)}:{n}" for path in SOURCES for n in switches(path.read_text("utf-8"))]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "fit.family == 'weibull'",
        "'gpd' in (s.family, *s.overlay)",
        "name not in ('lfp', 'glfp')",
        "name.startswith('weibull')",
        "family is FAMILIES['gev']",
        "HEAVY = ('gev', 'gpd'); name in HEAVY",
        "from stats_core.families import Shaped as S; isinstance(family, S | None)",
        "from stats_core.families import SHAPED; name in SHAPED",
        "from stats_core.families.gamma import Gamma; type(family) is Gamma",
        "from stats_core.families.standards import NORMAL; family.standard is NORMAL",
        "match name:\n case 'gamma': pass",
    ],
)
def test_the_check_sees_each_way_of_asking(source):
    assert switches(source)


def test_choosing_a_family_is_not_testing_one():
    assert switches("sc.fit(data, 'weibull' if family.log else 'normal')") == []
