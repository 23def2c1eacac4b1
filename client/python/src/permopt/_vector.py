"""Vectors of expressions, which combine with lists and NumPy arrays."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, SupportsFloat, SupportsIndex, TypeVar, overload

from permopt._expression import Constraint, Expression, Operand, apply
from permopt._labels import by_label, labels_of, order_by
from permopt._names import unknown
from permopt._numbers import plain

T = TypeVar("T")


class Array(Protocol):
    """A NumPy array or the like."""

    def tolist(self) -> Any: ...


Operands = Operand | str | Iterable[Operand | str]


class Constraints(list[Constraint]):
    """What comparing a vector gives. Like one constraint, it refuses a chained comparison."""

    __bool__ = Constraint.__bool__

    def __and__(self, other: Operands) -> Constraints:
        return Constraints(Vector(self)._each(operator.and_, other))

    def __or__(self, other: Operands) -> Constraints:
        return Constraints(Vector(self)._each(operator.or_, other))

    def __invert__(self) -> Constraints:
        return Constraints(~constraint for constraint in self)


class Vector:
    """A sequence of expressions. Operators apply to each, and @ is the scalar or matrix product.

    A dict, Series or data frame is matched by label if its labels name the positions that the entries come from.
    """

    # NumPy's arrays, and pandas' Series and data frames, then leave the operators to this class.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def __init__(
        self, items: Iterable[Expression], labels: Sequence[str] = (), whole: Expression | None = None
    ) -> None:
        """Take expressions, the names of their positions if they have any, and the list's name in formulas."""
        self._items = tuple(items)
        self._labels = labels
        self._whole = whole

    def _like(self, items: Iterable[Expression]) -> Vector:
        return Vector(items, self._labels)

    def _picked(self, positions: Sequence[int]) -> Vector:
        return Vector((self._items[p] for p in positions), [self._labels[p] for p in positions if self._labels])

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Expression]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int | str | Expression) -> Expression: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | Vector) -> Vector: ...
    @overload
    def __getitem__(self, index: Array) -> Any: ...
    def __getitem__(self, index: Any) -> Any:
        """Pick by position, name, expression, slice, list of positions, or mask."""
        if isinstance(index, Vector):
            return index._like(self[entry] for entry in index)
        if isinstance(index, Expression):
            return apply("index", apply("list", *self) if self._whole is None else self._whole, index)
        index = plain(index)
        if isinstance(index, slice):
            return self._picked(range(len(self))[index])
        if isinstance(index, str) or not isinstance(index, Sequence):
            return self._items[self._position(index)]
        if index and all(isinstance(i, bool) for i in index):
            return self._picked([p for p, (_, keep) in enumerate(self._pairs(index)) if keep])
        return self._picked([self._position(i) for i in index])

    def _position(self, key: int | str) -> int:
        if isinstance(key, str) and key not in self._labels:
            raise KeyError(unknown("position", key, self._labels))
        return self._labels.index(key) if isinstance(key, str) else key

    def _pairs(self, other: Any) -> Iterable[tuple[Expression, Any]]:
        """Pair each item with its own operand, or with the only one."""
        other = by_label(other, self._labels)
        others = list(other) if isinstance(other, Iterable) and not isinstance(other, str) else [other] * len(self)
        if len(others) != len(self):
            raise ValueError(f"{len(others)} operands for {len(self)} expressions")
        return zip(self._items, others, strict=True)

    def _each(self, operation: Callable[[Expression, Any], T], other: object) -> list[T]:
        return [operation(item, operand) for item, operand in self._pairs(other)]

    def __add__(self, other: Operands) -> Vector:
        return self._like(self._each(operator.add, other))

    __radd__ = __add__

    def __neg__(self) -> Vector:
        return self * -1

    def __sub__(self, other: Operands) -> Vector:
        return self._like(self._each(operator.sub, other))

    def __rsub__(self, other: Operands) -> Vector:
        return -self + other

    def __mul__(self, other: Operands) -> Vector:
        return self._like(self._each(operator.mul, other))

    __rmul__ = __mul__

    def __truediv__(self, other: SupportsFloat | Iterable[SupportsFloat]) -> Vector:
        return self._like(self._each(operator.truediv, other))

    def __pow__(self, exponent: SupportsIndex) -> Vector:
        return self._like(item**exponent for item in self)

    def __floordiv__(self, other: SupportsFloat | Iterable[SupportsFloat]) -> Vector:
        return self._like(self._each(operator.floordiv, other))

    def __mod__(self, other: SupportsFloat | Iterable[SupportsFloat]) -> Vector:
        return self._like(self._each(operator.mod, other))

    def __abs__(self) -> Vector:
        return self._like(map(abs, self))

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
        other = by_label(other, self._labels)
        return self.__rmatmul__(list(zip(*other, strict=True)) if _is_matrix(other) else other)

    @overload
    def __rmatmul__(self, other: Sequence[float]) -> Expression: ...
    @overload
    def __rmatmul__(self, other: Sequence[Sequence[float]]) -> Vector: ...
    @overload
    def __rmatmul__(self, other: Array) -> Any: ...
    def __rmatmul__(self, other: Any) -> Any:
        other = by_label(other, (), self._labels) if hasattr(other, "columns") else by_label(other, self._labels)
        return Vector(map(self._dot, other)) if _is_matrix(other) else self._dot(other)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        """Return the expressions as a NumPy array.

        Unlike its other operators, pandas' @ never asks the right operand: its method dot converts that and goes by
        position. So that `series @ x` is `x @ series`, this gives dot the entries in the order of its labels.
        """
        entries = self._items
        caller = sys._getframe(1)
        if caller.f_code.co_name == "dot" and caller.f_globals["__name__"].startswith("pandas."):
            left = caller.f_locals.get("self")
            labels = list(getattr(left, "columns", labels_of(left) or []))
            if order := order_by(self._labels, labels):
                entry_at = dict(zip(order, entries, strict=True))
                entries = tuple(entry_at.get(i, Expression({})) for i in range(len(labels)))
        return sys.modules["numpy"].array(entries, dtype=dtype or object)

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

    def __lt__(self, other: Operands) -> Constraints:
        return Constraints(self._each(operator.lt, other))

    def __gt__(self, other: Operands) -> Constraints:
        return Constraints(self._each(operator.gt, other))

    def __ne__(self, other: Operands) -> Constraints:  # type: ignore[override]
        return Constraints(self._each(operator.ne, other))

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<Vector of {len(self)} expressions>"


def _is_matrix(array: object) -> bool:
    return isinstance(array, Sequence) and bool(array) and isinstance(array[0], Iterable)
