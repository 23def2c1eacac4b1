"""A point of an answer, by number and by name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, overload

from permopt import _html
from permopt._evaluation import Evaluation
from permopt._expression import Expression
from permopt._names import Legend, Scope, unknown
from permopt._vector import Vector


@dataclass(frozen=True)
class Solution:
    """A feasible point, and the value of each objective. With items, the point holds their numbers."""

    point: tuple[float, ...]
    objectives: tuple[float, ...]

    # Defaults that _attach overrides in an instance. They are not fields, so that solutions compare, print and
    # convert by their numbers alone.
    _legend: ClassVar[Legend | None] = None
    _series: ClassVar[Mapping[str, tuple[float, ...]]] = {}

    def _attach(self, attribute: Literal["_legend", "_series"], value: object) -> None:
        object.__setattr__(self, attribute, value)

    @property
    def series(self) -> dict[str, tuple[float, ...]]:
        """The entries of each series by its name. Only Result.best and Verdict.better have them."""
        return dict(self._series)

    @property
    def _scope(self) -> Scope:
        return self._legend.scope if self._legend else Scope(len(self.point))

    @property
    def items(self) -> tuple[str, ...]:
        """The names of the items, in the order of their positions."""
        names = self._scope.items
        if not names:
            raise AttributeError("this solution knows no names of items; its values are in .point")
        return tuple(names[int(number)] for number in self.point)

    def pos(self, item: str | float) -> int:
        """Return where an item or a value stands, or the number of positions if it is left out."""
        value = self._scope.item(item) if isinstance(item, str) else item
        return self.point.index(value) if value in self.point else len(self.point)

    def to_dict(self) -> dict[str, Any]:
        """Return the item or the value in each position, by the position's name."""
        scope = self._scope
        return dict(zip(scope.position_of, self.items if scope.items else self.point, strict=True))

    @overload
    def __getitem__(self, variables: Expression) -> float: ...
    @overload
    def __getitem__(self, variables: Vector) -> list[float]: ...
    @overload
    def __getitem__(self, variables: str) -> Any: ...
    def __getitem__(self, variables: Expression | Vector | str) -> Any:
        """Return the value here of an expression without assignment tables, or of a vector.

        The name of a position gives its item or value, and that of a series its entries.
        """
        if isinstance(variables, str):
            return self._named(variables)
        if isinstance(variables, Vector):
            return [self[entry] for entry in variables]
        if not isinstance(variables, Expression):
            raise TypeError("index a solution with a name or the problem's variables, or use its point")
        value = Evaluation(self.point, self.series, variables._owner or self._scope).value(variables._collected())
        return value if isinstance(value, str) else float(value)

    def _named(self, name: str) -> Any:
        scope = self._scope
        series = self._legend.series if self._legend else tuple(self.series)
        if name in scope.position_of:
            value = self.point[scope.position_of[name]]
            return scope.items[int(value)] if scope.items else value
        if name in series:
            return Evaluation(self.point, self.series, scope).entries(name)
        if name in scope.number_of:
            raise KeyError(f"{name!r} is an item; .pos({name!r}) says where it stands")
        raise KeyError(unknown("position or series", name, [*scope.position_of, *series]))

    def _repr_html_(self) -> str:
        return _html.of_solution(self)
