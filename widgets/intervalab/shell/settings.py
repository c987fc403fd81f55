"""Validated traits, and the base of each widget's settings."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, TypeVar

from traitlets import HasTraits, TraitError, TraitType

from intervalab.shell.source import Reader, Source
from stats_core.base.checks import check_choice, check_number, check_probability, check_whole
from stats_core.base.errors import DataError

T = TypeVar("T")


class Checked(TraitType[T, T]):
    """A trait that passes through one of `stats_core`'s checks, so that both refuse in the same words.

    A default of None makes the trait optional. Tag it ``redraw=True`` if only plots depend on it, and
    ``without_data=True`` if the widget's constructor refuses it together with data.
    """

    def __init__(self, default: T, check: Callable[[str, Any], T]) -> None:
        super().__init__(default, allow_none=default is None)
        self._check = check

    def validate(self, obj: HasTraits, value: Any) -> T:
        try:
            return self._check(str(self.name), value)
        except DataError as error:
            raise TraitError(str(error)) from None


class Suggested(Checked[T]):
    """A trait that follows the data until the user gives it a value. The widget calls `suggest`."""

    def set(self, obj: Any, value: Any) -> None:
        self.validate(obj, value)
        obj._named |= {self.name}
        super().set(obj, value)


def is_named(settings: Any, name: str) -> bool:
    """Whether the user has set this `Suggested` trait of a widget."""
    return name in settings._named


def suggest(settings: Any, name: str, value: Any) -> None:
    """Set a `Suggested` trait, and leave it to follow the data."""
    setattr(settings, name, value)
    settings._named -= {name}


def probability(default: Any) -> Checked[Any]:
    return Checked(default, check_probability)


def real(default: Any) -> Checked[Any]:
    return Checked(default, check_number)


def whole(default: Any, least: int = 1, most: int | None = None) -> Checked[Any]:
    return Checked(default, partial(check_whole, least=least, most=most))


def numbers(count: int) -> Checked[Any]:
    """A tuple of `count` numbers, such as a point clicked in a plot; or None."""

    def check(name: str, value: Any) -> tuple[float, ...]:
        if not isinstance(value, Collection) or len(value) != count:
            raise DataError(f"{name}: expected {count} numbers or None, got {value!r}.")
        return tuple(check_number(name, part) for part in value)

    return Checked[Any](None, check)


def choice(default: Any, choices: Iterable[str]) -> Checked[Any]:
    return Checked(default, partial(check_choice, choices=tuple(choices)))


def several(default: tuple[str, ...], choices: Iterable[str]) -> Checked[tuple[str, ...]]:
    """Any number of `choices`, each once."""
    known = tuple(choices)

    def check(name: str, value: Any) -> tuple[str, ...]:
        listed = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        return tuple(dict.fromkeys(check_choice(name, item, known) for item in listed))

    return Checked(default, check)


class Data(TraitType[Any, Any]):
    """The data in use. It can be given anything that `reader` opens; bad data raises and changes nothing."""

    def __init__(self, reader: Reader) -> None:
        super().__init__(None)
        self.allow_none = False  # None, too, goes through `validate`
        self.reader = reader

    def get(self, obj: HasTraits, cls: Any = None) -> Any:
        return source_of(obj).data

    def validate(self, obj: Any, value: Any) -> Any:
        if isinstance(value, Source):
            obj._source = value
        elif value is not obj._source.data:
            obj._source = self.reader.open(value)
        return obj._source.data


class Settings(HasTraits):
    """A widget's traits. Each job gets its own copy, which later changes do not reach."""

    _source = Source()
    _named: frozenset[str] = frozenset()
    data: Data
    seed = whole(0, least=0)


def source_of(settings: Any) -> Source:
    """Where the data of `settings` came from, and how it was read."""
    return settings._source
