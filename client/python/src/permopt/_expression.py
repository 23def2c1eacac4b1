"""Expressions over a problem's variables, and the constraints that comparing them gives."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NoReturn, SupportsFloat, SupportsIndex, TypeVar

from permopt._numbers import Number, add, doubles, exact, is_double, multiply, number

# The positions of a product of variables, ascending. The constant has none.
Monomial = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Square:
    """The square of a linear expression, which the solver handles better than its monomials."""

    inner: dict[Monomial, Number]


@dataclass(frozen=True, eq=False)
class Assignment:
    costs: list[float]


@dataclass(frozen=True, eq=False)
class QuadraticAssignment:
    flow: list[float]
    distance: list[float]


Part = Monomial | Square | Assignment | QuadraticAssignment
K = TypeVar("K", bound=Part)


class Expression:
    """A sum of parts. Start from Problem.x, and combine with + - * / ** and numbers."""

    __slots__ = ("_earlier", "_owner", "_parts")
    __array_ufunc__ = None  # makes NumPy's scalars leave the operators to this class

    def __init__(self, parts: dict[Part, Number], owner: object = None) -> None:
        self._parts = parts
        self._owner = owner
        # A sum links to its left operand until it is read, so sum() takes linear time.
        self._earlier: Expression | None = None

    def _collected(self) -> dict[Part, Number]:
        if self._earlier is not None:
            chain = [self]
            while (earlier := chain[-1]._earlier) is not None:
                chain.append(earlier)
            self._parts = _collect(item for link in reversed(chain) for item in link._parts.items())
            self._earlier = None
        return self._parts

    def _polynomial(self) -> dict[Monomial, Number]:
        """Return the parts with their squares multiplied out."""
        items: list[tuple[Monomial, Number]] = []
        for part, weight in self._collected().items():
            if isinstance(part, tuple):
                items.append((part, weight))
            elif isinstance(part, Square):
                items += [(m, multiply(weight, c)) for m, c in _products(part.inner, part.inner)]
            else:
                raise TypeError("an assignment table can only be added, or scaled by a number")
        return _collect(items)

    def _scaled(self, factor: Number) -> Expression:
        parts = self._collected().items() if factor else ()
        return Expression({part: multiply(c, factor) for part, c in parts}, self._owner)

    def _shared_owner(self, other: Expression) -> object:
        if self._owner and other._owner and self._owner is not other._owner:
            raise ValueError("these variables belong to different problems")
        return self._owner or other._owner

    def __add__(self, other: Operand) -> Expression:
        if (right := lift(other)) is None:
            return NotImplemented
        total = Expression(right._collected(), self._shared_owner(right))
        total._earlier = self
        return total

    __radd__ = __add__

    def __neg__(self) -> Expression:
        return self._scaled(-1)

    def __pos__(self) -> Expression:
        return self

    def __sub__(self, other: Operand) -> Expression:
        return NotImplemented if (right := lift(other)) is None else self + -right

    def __rsub__(self, other: Operand) -> Expression:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> Expression:
        if not isinstance(other, Expression):
            return NotImplemented if (factor := number(other)) is None else self._scaled(factor)
        products = _products(self._polynomial(), other._polynomial())
        return Expression(_collect(products), self._shared_owner(other))

    __rmul__ = __mul__

    def __truediv__(self, other: SupportsFloat) -> Expression:
        if (divisor := number(other)) is None:
            return NotImplemented
        return self._scaled(1 / Fraction(exact(divisor)))

    def __pow__(self, exponent: SupportsIndex) -> Expression:
        if (n := operator.index(exponent)) < 0:
            raise ValueError("an exponent must not be negative")
        if n == 2 and len(inner := self._polynomial()) > 1 and max(map(len, inner)) == 1:
            return Expression({Square(inner): 1}, self._owner)
        power = self if n else Expression({(): 1})
        for _ in range(n - 1):
            power *= self
        return power

    def between(self, low: SupportsFloat, high: SupportsFloat) -> Constraint:
        """Return the constraint low <= self <= high."""
        return Constraint(self, *doubles([low, high]))

    def _compare(self, other: object, *, least: bool, most: bool) -> Constraint:
        if (right := lift(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        limit, expression = number(other), self
        if limit is None or not is_double(limit):
            limit, expression = 0, self - right
        return Constraint(expression, float(limit) if least else None, float(limit) if most else None)

    def __le__(self, other: Operand) -> Constraint:
        return self._compare(other, least=False, most=True)

    def __ge__(self, other: Operand) -> Constraint:
        return self._compare(other, least=True, most=False)

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return self._compare(other, least=True, most=True)

    def __ne__(self, other: object) -> NoReturn:
        raise TypeError("a constraint compares with <=, >= or ==")

    __lt__ = __gt__ = __ne__
    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<Expression {_describe(self._collected().items())}>"


Operand = Expression | SupportsFloat


@dataclass(frozen=True, eq=False)
class Constraint:
    """An expression within limits, for Problem.require."""

    expression: Expression
    min: float | None
    max: float | None

    def __bool__(self) -> NoReturn:
        # Python would drop half of a chained comparison without a word.
        raise TypeError("a constraint has no truth value; for a <= e <= b write e.between(a, b)")


def lift(operand: object) -> Expression | None:
    """Return an expression or a number as an expression, and anything else as None."""
    if isinstance(operand, Expression):
        return operand
    return None if (x := number(operand)) is None else Expression({(): x} if x else {})


def _collect(items: Iterable[tuple[K, Number]]) -> dict[K, Number]:
    total: dict[K, Number] = {}
    for part, coefficient in items:
        total[part] = add(total[part], coefficient) if part in total else coefficient
    return {part: coefficient for part, coefficient in total.items() if coefficient}


def _products(p: dict[Monomial, Number], q: dict[Monomial, Number]) -> Iterable[tuple[Monomial, Number]]:
    return ((tuple(sorted(m + n)), multiply(a, b)) for m, a in p.items() for n, b in q.items())


def _describe(items: Iterable[tuple[Part, Number]]) -> str:
    def factors(part: Part) -> str:
        if isinstance(part, tuple):
            return "".join(f"*x[{i}]" for i in part)
        return f"*({_describe(part.inner.items())})**2" if isinstance(part, Square) else "*table"

    return " + ".join(f"{float(c):g}{factors(part)}" for part, c in items) or "0"
