"""The names in a problem, by which formulas are written and answers are read."""

import difflib
import keyword
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from permopt.v1 import problem_pb2

# What formulas mean by these names is fixed.
_RESERVED = {"x", "n", "p", "before", "items", "pos", "abs", "min", "max", "sum", "all", "any", "len", "range"}


@dataclass(frozen=True, eq=False)
class Scope:
    """The names of a problem's positions and items. Its expressions hold it, which tells them from another's."""

    size: int
    variables: tuple[str, ...] = ()
    items: tuple[str, ...] = ()

    @cached_property
    def position_of(self) -> dict[str, int]:
        return {self.variable(p): p for p in range(self.size)}

    @cached_property
    def number_of(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.items)}

    def variable(self, position: int) -> str:
        return self.variables[position] if self.variables else f"x{position}"

    def item(self, name: str) -> int:
        """Return the number of an item."""
        if not self.items:
            raise ValueError(f"{name!r} is text, but the problem has no items")
        if name not in self.number_of:
            raise ValueError(unknown("item", name, self.items))
        return self.number_of[name]

    def hides(self, name: str) -> bool:
        """Report whether a formula could take a list of this name, or an entry of it, for a variable."""
        return any(variable.partition("[")[0] == name for variable in self.variables or self.position_of)

    def spell_variable(self, position: int) -> str:
        return quote(self.variables[position]) if self.variables else f"x{position}"

    def spell_text(self, text: str) -> str:
        """Return an item or a category as a formula has it. There, quoted text means a variable first."""
        if text not in self.position_of:
            return quote(text)
        if text in self.number_of:
            return str(self.number_of[text])
        raise ValueError(f"{text!r} names both a category and a variable: rename one")


def scope_of(problem: problem_pb2.Problem) -> Scope:
    kind = problem.domain.permutations
    size = problem.domain.booleans.size or kind.length or len(kind.values) or len(kind.items)
    return Scope(size, tuple(problem.variables), tuple(kind.items))


def check_new_name(name: object, scope: Scope, problem: problem_pb2.Problem) -> None:
    """Refuse a name that data or a series cannot have."""
    if not isinstance(name, str) or not name.isidentifier():
        raise ValueError(f"{name!r} cannot be a name in formulas: use letters, digits and _, and start with no digit")
    if name in _RESERVED or keyword.iskeyword(name):
        raise ValueError(f"{name!r} has a meaning of its own in formulas: choose another name")
    if scope.hides(name) or name in problem.data.fields or any(name == series.name for series in problem.series):
        raise ValueError(f"the problem already has something called {name!r}")


@dataclass(frozen=True)
class Legend:
    """What a problem calls the parts of an answer, at the time of a request."""

    scope: Scope
    objectives: tuple[str, ...]
    constraints: tuple[str, ...]
    series: tuple[str, ...]


def legend_of(problem: problem_pb2.Problem) -> Legend:
    """Return the names. A constraint without one goes by its formula, or else by its place."""
    return Legend(
        scope_of(problem),
        tuple(objective.name for objective in problem.objectives),
        tuple(c.name or c.require or f"constraints[{i}]" for i, c in enumerate(problem.constraints)),
        tuple(series.name for series in problem.series),
    )


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """Return the words for a name that is not among the known ones, with the nearest of those."""
    return f"unknown {kind} {name!r}{suggestion(name, known)}"


def suggestion(name: object, known: Iterable[object]) -> str:
    by_text = {str(other).casefold(): other for other in known}
    near = difflib.get_close_matches(str(name).casefold(), by_text, n=1)
    return f"; did you mean {by_text[near[0]]!r}?" if near else ""
