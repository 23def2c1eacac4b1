"""The parts of which an expression is the weighted sum."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import Any, TypeVar

from permopt._numbers import Number, add, multiply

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


class Binding(IntEnum):
    """How tightly the text of a formula holds together, from the loosest, as in Python."""

    CHOICE = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    SUM = auto()
    PRODUCT = auto()
    POWER = auto()
    ATOM = auto()


@dataclass(frozen=True, slots=True)
class Formula:
    """Whatever is neither a polynomial nor a table: a look-up, a comparison, a maximum.

    The service gets its text, by which it also equals another. The operator and the operands, each the parts of an
    expression, give its value at a solution. A leaf, such as a table's name, has `content` and no operands.
    """

    text: str
    operator: str = field(compare=False)
    operands: tuple["Parts", ...] = field(default=(), compare=False)
    content: Any = field(default=None, compare=False)
    binding: Binding = field(default=Binding.ATOM, compare=False)
    depth: int = field(default=0, compare=False)
    is_category: bool = field(default=False, compare=False)


Part = Monomial | Square | Assignment | QuadraticAssignment | Formula
Parts = dict[Part, Number]
K = TypeVar("K", bound=Part)

ONLY_ADDED = "an assignment table can only be added, or scaled by a number"


def collect(items: Iterable[tuple[K, Number]]) -> dict[K, Number]:
    """Add up the weights of equal parts, and drop those that come to 0."""
    total: dict[K, Number] = {}
    for part, weight in items:
        total[part] = add(total[part], weight) if part in total else weight
    return {part: weight for part, weight in total.items() if weight}


def products(p: dict[Monomial, Number], q: dict[Monomial, Number]) -> Iterable[tuple[Monomial, Number]]:
    return ((tuple(sorted(m + n)), multiply(a, b)) for m, a in p.items() for n, b in q.items())


def polynomial(parts: Parts) -> dict[Monomial, Number]:
    """Return parts without formulas, with their squares multiplied out."""
    items: list[tuple[Monomial, Number]] = []
    for part, weight in parts.items():
        if isinstance(part, tuple):
            items.append((part, weight))
        elif isinstance(part, Square):
            items += [(m, multiply(weight, c)) for m, c in products(part.inner, part.inner)]
        else:
            raise TypeError(ONLY_ADDED)
    return collect(items)


def is_table(part: Part) -> bool:
    return isinstance(part, Assignment | QuadraticAssignment)


def has_formula(parts: Parts) -> bool:
    return any(isinstance(part, Formula) for part in parts)


def only_formula(parts: Parts) -> Formula | None:
    """Return the formula that the parts amount to, if they are just one."""
    if len(parts) != 1:
        return None
    ((part, weight),) = parts.items()
    return part if isinstance(part, Formula) and weight == 1 else None
