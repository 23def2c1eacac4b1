"""The exact value of an expression at a point."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from permopt._names import Scope
from permopt._numbers import exact
from permopt._parts import ONLY_ADDED, Formula, Part, Square, only_formula

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "in": lambda entry, entries: entry in entries,
    "not": operator.not_,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "^": lambda base, exponent: base ** int(exponent),
    "abs": abs,
    "min": min,
    "max": max,
    "list": lambda *entries: entries,
}


@dataclass(frozen=True)
class Evaluation:
    """A point, and the entries of the series there, which come from the service."""

    point: Sequence[float]
    series: Mapping[str, Sequence[float]]
    scope: Scope

    def value(self, parts: dict[Any, Any]) -> Any:
        """Return a number, or a category, or for the operand of a look-up a list."""
        if formula := only_formula(parts):
            return self._formula(formula)
        return sum(exact(weight) * self._part(part) for part, weight in parts.items())

    def _part(self, part: Part) -> Any:
        if isinstance(part, tuple):
            return math.prod(exact(self.point[position]) for position in part)
        if isinstance(part, Square):
            return self.value(part.inner) ** 2
        if isinstance(part, Formula):
            return self._formula(part)
        raise TypeError(ONLY_ADDED)

    def _formula(self, formula: Formula) -> Any:
        values = map(self.value, formula.operands)  # lazy, since a condition may guard a look-up
        match formula.operator:
            case "constant":
                return self._entry(formula.content)
            case "point":
                return self.point
            case "series":
                return self.entries(formula.text)
            case "step":
                raise ValueError(f"{formula.text} has a value only within its series")
            case "and":
                return all(values)
            case "or":
                return any(values)
            case "if":
                then, condition, otherwise = formula.operands
                return self.value(then if self.value(condition) else otherwise)
            case "pos":
                wanted = next(values)
                return next((p for p, value in enumerate(self.point) if exact(value) == wanted), len(self.point))
            case "index":
                entry = next(values)
                for index in values:
                    if index != int(index):
                        raise ValueError(f"an index in {formula.text} is not whole")
                    entry = entry[int(index)]
                return self._entry(entry)
        return _FUNCTIONS[formula.operator](*values)

    def _entry(self, entry: Any) -> Any:
        return self.scope.number_of.get(entry, entry) if isinstance(entry, str) else exact(entry)

    def entries(self, series: str) -> Sequence[float]:
        if series not in self.series:
            raise ValueError(
                f"only a result's best point comes with the series {series!r}; "
                "for another, solve with permopt.Check(solution) and read verdict.series"
            )
        return self.series[series]
