"""Vectors of expressions, which combine with lists and NumPy arrays."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, SupportsFloat, SupportsIndex, TypeVar, overload

from permopt._expression import Constraint, Expression, Operand
from permopt._numbers import plain

T = TypeVar("T")


class Array(Protocol):
    """A NumPy array or the like."""

    def tolist(self) -> Any: ...


Operands = Operand | Iterable[Operand]


class Constraints(list[Constraint]):
    """What comparing a vector gives. Like one constraint, it refuses a chained comparison."""

    __bool__ = Constraint.__bool__


class Vector:
    """A sequence of expressions. Operators apply to each, and @ is the scalar or matrix product."""

    __array_ufunc__ = None  # makes NumPy's arrays leave the operators to this class

    def __init__(self, items: Iterable[Expression]) -> None:
        self._items = tuple(items)

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Expression]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Expression: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int]) -> Vector: ...
    @overload
    def __getitem__(self, index: Array) -> Any: ...
    def __getitem__(self, index: Any) -> Any:
        """Pick by position, slice, list of positions, or mask."""
        index = plain(index)
        if isinstance(index, slice):
            return Vector(self._items[index])
        if not isinstance(index, Sequence):
            return self._items[index]
        if index and all(isinstance(i, bool) for i in index):
            return Vector(item for item, keep in self._pairs(index) if keep)
        return Vector(self._items[i] for i in index)

    def _pairs(self, other: Any) -> Iterable[tuple[Expression, Any]]:
        """Pair each item with its own operand, or with the only one."""
        other = plain(other)
        others = list(other) if isinstance(other, Iterable) else [other] * len(self)
        if len(others) != len(self):
            raise ValueError(f"{len(others)} operands for {len(self)} expressions")
        return zip(self._items, others, strict=True)

    def _each(self, apply: Callable[[Expression, Any], T], other: object) -> list[T]:
        return [apply(item, operand) for item, operand in self._pairs(other)]

    def __add__(self, other: Operands) -> Vector:
        return Vector(self._each(operator.add, other))

    __radd__ = __add__

    def __neg__(self) -> Vector:
        return self * -1

    def __sub__(self, other: Operands) -> Vector:
        return Vector(self._each(operator.sub, other))

    def __rsub__(self, other: Operands) -> Vector:
        return -self + other

    def __mul__(self, other: Operands) -> Vector:
        return Vector(self._each(operator.mul, other))

    __rmul__ = __mul__

    def __truediv__(self, other: SupportsFloat | Iterable[SupportsFloat]) -> Vector:
        return Vector(self._each(operator.truediv, other))

    def __pow__(self, exponent: SupportsIndex) -> Vector:
        return Vector(item**exponent for item in self)

    def sum(self, axis: None = None, out: None = None) -> Expression:
        """Return the sum of the expressions. The parameters are what numpy.sum passes."""
        return sum(self, Expression({}))

    def _dot(self, other: Any) -> Expression:
        if not isinstance(other, Iterable):
            raise TypeError("@ needs a vector or a matrix; scale with *")
        return (self * other).sum()

    @overload
    def __matmul__(self, other: Vector | Sequence[float]) -> Expression: ...
    @overload
    def __matmul__(self, other: Sequence[Sequence[float]]) -> Vector: ...
    @overload
    def __matmul__(self, other: Array) -> Any: ...
    def __matmul__(self, other: Any) -> Any:
        other = plain(other)
        return self.__rmatmul__(list(zip(*other, strict=True)) if _is_matrix(other) else other)

    @overload
    def __rmatmul__(self, other: Sequence[float]) -> Expression: ...
    @overload
    def __rmatmul__(self, other: Sequence[Sequence[float]]) -> Vector: ...
    @overload
    def __rmatmul__(self, other: Array) -> Any: ...
    def __rmatmul__(self, other: Any) -> Any:
        other = plain(other)
        return Vector(map(self._dot, other)) if _is_matrix(other) else self._dot(other)

    def between(self, low: Operands, high: Operands) -> Constraints:
        """Return the constraints low <= self <= high. Each limit is a number, or one for each."""
        highs = [limit for _, limit in self._pairs(high)]
        return Constraints(e.between(a, b) for (e, a), b in zip(self._pairs(low), highs, strict=True))

    def __le__(self, other: Operands) -> Constraints:
        return Constraints(self._each(operator.le, other))

    def __ge__(self, other: Operands) -> Constraints:
        return Constraints(self._each(operator.ge, other))

    def __eq__(self, other: Operands) -> Constraints:  # type: ignore[override]
        return Constraints(self._each(operator.eq, other))

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<Vector of {len(self)} expressions>"


def _is_matrix(array: object) -> bool:
    return isinstance(array, Sequence) and bool(array) and isinstance(array[0], Iterable)
