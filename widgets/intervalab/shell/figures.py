"""A call of a result's `plot`. A tab draws it and a script spells it out, so the two cannot differ."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from intervalab.shell.code import Name, call
from intervalab.shell.job import Job
from stats_core.plots.description import Plot
from stats_core.plots.views import Builder


@dataclass(frozen=True)
class Figure:
    """``subject.plot(view=view, **options)``, where `views` are those behind that method."""

    subject: Any
    views: Mapping[str, Builder]
    view: str
    job: Job
    options: Mapping[str, Any] = field(default_factory=dict)
    #: What the script calls `subject`, and the options that are no plain values.
    name: str = "result"
    spelled: Mapping[str, Any] = field(default_factory=dict)
    #: The function that draws `subject`, if that is a table and has no `plot` of ours.
    function: str = ""
    #: A line of the script that must come first, since it defines `name`.
    before: str = ""

    def plots(self) -> list[Plot]:
        return list(self.views[self.view](self.subject, self.job, **self.options))

    def code(self) -> str:
        """The call, without the options that are at their defaults."""
        usual = inspect.signature(self.views[self.view]).parameters
        given = {**self.options, **self.spelled}
        changed = {key: value for key, value in given.items() if value != usual[key].default}
        if self.function:
            drawing = call(self.function, Name(self.name), **changed)
        else:
            drawing = call(f"{self.name}.plot", view=self.view, **changed)
        return f"{self.before}\n{drawing}".lstrip()
