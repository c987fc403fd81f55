"""Writes a widget's settings into the code of a cell. It changes literal arguments, and otherwise only adds.

Where the cell makes the widget by one plain call, that call's arguments are brought up to date. If that would
replace anything but a literal, the settings go into a call of the widget's `update`, after the user's code.
"""

import ast
import io
import re
import tokenize
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from intervalab.shell.code import Name, call, literal

#: The value of an argument that a call does not give, and of one that is computed.
_ABSENT, _COMPUTED = object(), object()
#: IPython's line magics and shell commands, which Python cannot parse.
_MAGIC = re.compile(rb"^([ \t]*(?:[\w, ]+= *)?)([%!][^\r\n]*)", re.MULTILINE)
_CHANGERS = ("load", "update", "set_trait")


@dataclass(frozen=True)
class Argument:
    """What the screen asks of one argument."""

    value: Any
    #: Whether a constructor gives this value unasked.
    usual: bool
    #: Whether the cell, as it was run, gave another.
    changed: bool
    #: Whether a call of `update` must give it. With new data that is not the same, as new data resets some.
    needed: bool


@dataclass(frozen=True)
class Subject:
    """How a cell can refer to the widget."""

    kind: str
    #: The variables that hold it.
    names: Collection[str]
    #: Whether this cell made it; whether later lines left it as it was made; whether it is the cell's value.
    made_here: bool
    as_made: bool
    is_result: bool


class Cell:
    """The source of a cell. Python counts its columns in bytes, so the text is held as bytes."""

    def __init__(self, source: str) -> None:
        self._text = source.encode()
        self._starts = [0]
        for line in self._text.splitlines(keepends=True):
            self._starts.append(self._starts[-1] + len(line))
        self._body = _statements(self._text)
        self._nodes = [node for statement in self._body for node in ast.walk(statement)]

    def in_place(self, subject: Subject, wanted: Mapping[str, Argument]) -> str | None:
        """The source with the constructor's arguments changed; None if that would lose or miss something."""
        made = self._constructor(subject)
        if made is None or not subject.as_made or self._changes_it(subject, made):
            return None
        return self._rewritten(made, wanted, constructs=True)

    def with_update(self, subject: Subject, wanted: Mapping[str, Argument]) -> str | None:
        """The source with a call of `update`; None if the cell has no way to name the widget."""
        if not self._body:
            return None
        last, made = self._body[-1], self._constructor(subject)
        earlier = self._last_update(subject, made)
        if earlier and (rewritten := self._rewritten(earlier, wanted, constructs=False)) is not None:
            return rewritten
        needed = {name: one.value for name, one in wanted.items() if one.needed}
        if not needed:
            return self._text.decode()
        if subject.is_result and isinstance(last, ast.Expr) and self._is_it(last.value, subject, made, True):
            return self._insert(self._span(last.value)[1], _call(".update", needed))
        if name := next((name for name in subject.names if self._mentions(name)), None):
            line = _call(f"{name}.update", needed)
            if isinstance(last, ast.Expr) and not self._alters(last, subject) and not last.col_offset:
                return self._insert(self._span(last)[0], f"{line}\n")  # the last line stays the cell's value
            return f"{self._text.decode().rstrip()}\n{line};"
        return self._insert(self._span(earlier or made)[1], _call(".update", needed)) if made else None

    def _constructor(self, subject: Subject) -> ast.Call | None:
        """The call that made the widget, if it is the only one of its kind and ran just once."""
        calls = [node for node in self._nodes if isinstance(node, ast.Call) and _called(node) == subject.kind]
        if len(calls) != 1 or not subject.made_here:
            return None
        (statement,) = (one for one in self._body if calls[0] in ast.walk(one))
        repeats = any(isinstance(node, ast.comprehension | ast.Lambda) for node in ast.walk(statement))
        return (
            calls[0] if isinstance(statement, ast.Assign | ast.AnnAssign | ast.Expr) and not repeats else None
        )

    def _is_it(
        self, node: ast.expr, subject: Subject, made: ast.Call | None, any_value: bool = False
    ) -> bool:
        """Whether `node` stands for the widget. As the cell's value, any call or look-up does."""
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "update":
            return self._is_it(node.func.value, subject, made, any_value)
        if isinstance(node, ast.Name):
            return node.id in subject.names
        return node is made or (any_value and isinstance(node, ast.Call | ast.Subscript | ast.Attribute))

    def _alters(self, statement: ast.AST, subject: Subject, made: ast.Call | None = None) -> bool:
        return any(
            isinstance(node, ast.Attribute)
            and (isinstance(node.ctx, ast.Store) or node.attr in _CHANGERS)
            and self._is_it(node.value, subject, made)
            for node in ast.walk(statement)
        )

    def _changes_it(self, subject: Subject, made: ast.Call) -> bool:
        return any(self._alters(statement, subject, made) for statement in self._body)

    def _mentions(self, name: str) -> bool:
        return any(isinstance(node, ast.Name) and node.id == name for node in self._nodes)

    def _last_update(self, subject: Subject, made: ast.Call | None) -> ast.Call | None:
        """A call of the widget's `update` that nothing later overrides."""
        for statement in reversed(self._body):
            last = subject.is_result and statement is self._body[-1]
            plain = isinstance(statement, ast.Expr | ast.Assign)
            for node in ast.walk(statement) if plain else ():  # the outermost comes first
                shown = last and node is getattr(statement, "value", None)
                is_update = isinstance(node, ast.Call) and _called(node) == "update"
                if is_update and isinstance(node, ast.Call) and self._is_it(node, subject, made, shown):
                    return node
            if self._alters(statement, subject, made):
                break
        return None

    def _rewritten(self, node: ast.Call, wanted: Mapping[str, Argument], constructs: bool) -> str | None:
        """The source with the arguments of `node` changed; None if one that must change is no literal."""
        unpacks = any(isinstance(one, ast.Starred) for one in node.args)
        if unpacks or len(node.args) > 1 or any(keyword.arg is None for keyword in node.keywords):
            return None
        given = dict(zip(["data"], node.args, strict=False)) | {
            str(one.arg): one.value for one in node.keywords
        }
        written: dict[str, Any] = {name: Name(self._source(value)) for name, value in given.items()}
        before = dict(written)
        for name, one in wanted.items():
            now = _value(given.get(name))
            if now is _COMPUTED:
                if one.changed or (one.needed and not constructs):
                    return None
            elif now is _ABSENT:
                implied = one.usual if constructs and name != "data" else not one.needed
                written |= {} if implied else {name: Name(literal(one.value))}
            elif _plain(now) != _plain(one.value):
                written[name] = Name(literal(one.value))
                if constructs and one.usual:
                    del written[name]
        if written == before:
            return self._text.decode()
        start, end = self._span(node.func)[1], self._span(node)[1]
        if not (old := self._text[start:end]).startswith(b"(") or _has_comment(old):
            return None
        # The function's name is measured with the rest, since it decides where the line breaks.
        name = _called(node)
        return self._replace(start, end, _call(name, written, old).removeprefix(name))

    def _span(self, node: Any) -> tuple[int, int]:
        start = self._starts[node.lineno - 1] + node.col_offset
        return start, self._starts[node.end_lineno - 1] + node.end_col_offset

    def _source(self, node: ast.expr) -> str:
        text = self._text[slice(*self._span(node))].decode()
        return f"({text})" if isinstance(node, ast.NamedExpr) else text

    def _replace(self, start: int, end: int, text: str) -> str:
        return (self._text[:start] + text.encode() + self._text[end:]).decode()

    def _insert(self, at: int, text: str) -> str:
        return self._replace(at, at, text)


def new_cell(kind: str, arguments: Mapping[str, Any]) -> str:
    """A cell that shows a widget of its own."""
    return f"from intervalab import {kind}\n\n{_call(kind, arguments)}"


def _call(function: str, arguments: Mapping[str, Any], old: bytes = b"") -> str:
    """Unlike `call`, it writes None too. It indents nothing that the user wrote: that may be a string."""
    spelled = {name: literal(value) for name, value in arguments.items()}
    data = [spelled.pop("data")] if "data" in spelled else []
    parts = [*data, *(f"{name}={text}" for name, text in spelled.items())]
    line = call(function, *map(Name, parts))
    if "\n" not in line and b"\n" not in old:
        return line
    return f"{function}(\n" + "".join(f"    {part},\n" for part in parts) + ")" if parts else f"{function}()"


def _statements(text: bytes) -> list[ast.stmt]:
    """Those of the cell; none if it cannot be parsed. A magic counts as a number that is just as long."""
    for attempt in (text, _MAGIC.sub(lambda found: found[1] + b"0" * len(found[2]), text)):
        try:
            return [] if text.lstrip().startswith(b"%%") else ast.parse(attempt.decode()).body
        except (SyntaxError, ValueError):
            continue
    return []


def _called(node: ast.Call) -> str:
    return getattr(node.func, "id", None) or getattr(node.func, "attr", "")


def _value(node: ast.expr | None) -> Any:
    if node is None:
        return _ABSENT
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return _COMPUTED


def _plain(value: Any) -> str:
    """`value` as it is written, but for the differences between tuples and lists, and between 1.0 and 1."""
    if isinstance(value, Mapping):
        return repr([(_plain(key), _plain(item)) for key, item in value.items()])
    if isinstance(value, tuple | list):
        return repr([*map(_plain, value)])
    return literal(int(value) if isinstance(value, float) and value.is_integer() else value)


def _has_comment(arguments: bytes) -> bool:
    return any(token.type == tokenize.COMMENT for token in tokenize.tokenize(io.BytesIO(arguments).readline))
