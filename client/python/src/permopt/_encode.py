"""Expressions as messages."""

from math import lcm

from permopt._names import Scope
from permopt._numbers import Number, add, exact, is_double, multiply
from permopt._parts import Assignment, Formula, Monomial, Parts, QuadraticAssignment, Square, is_table
from permopt._spelling import spell
from permopt.v1 import problem_pb2

# The greatest divisor that a message holds.
_MOST_DIVISOR = 2**31 - 1
# A row is sent in full if at least one in so many of its coefficients is not zero.
_DENSE = 3


def encode(parts: Parts, scope: Scope) -> problem_pb2.Expression:
    """Return the message of an expression.

    A number such as 1/3 goes into the formula, and a table's into the divisor. The service would take
    0.3333333333333333 at its word, and find that x/3 >= 1 fails for x = 3.
    """
    message, n = problem_pb2.Expression(), scope.size
    formula: Parts = {}
    if (divisor := _divisor(parts)) > 1:
        message.divisor = divisor
        parts = {part: multiply(weight, divisor) for part, weight in parts.items()}
    row: dict[Monomial, Number] = {}
    tables: list[tuple[Number, Assignment]] = []
    for part, weight in parts.items():
        if isinstance(part, Assignment):
            tables.append((weight, part))
        elif isinstance(part, QuadraticAssignment):
            if message.HasField("quadratic_assignment"):
                raise ValueError("an expression can hold only one quadratic assignment")
            message.quadratic_assignment.flow.extend(float(multiply(weight, f)) for f in part.flow)
            message.quadratic_assignment.distance.extend(part.distance)
        elif (
            isinstance(part, Formula)
            or not is_double(weight)
            or (isinstance(part, Square) and not all(map(is_double, part.inner.values())))
        ):
            formula[part] = weight
        elif isinstance(part, Square):
            constant = float(part.inner.get((), 0))
            message.squares.add(weight=float(weight), linear=_dense(part.inner, n), constant=constant)
        elif len(part) == 0:
            message.constant = float(weight)
        elif len(part) == 1:
            row[part] = weight
        else:
            message.terms.add(coefficient=float(weight), variables=part)
    if len(row) * _DENSE >= n:
        message.linear.extend(_dense(row, n))
    else:
        message.terms.extend(problem_pb2.Term(coefficient=float(c), variables=m) for m, c in row.items())
    message.assignment.extend(_total(tables))
    message.formula = spell(formula, scope) if formula else ""
    return message


def _divisor(parts: Parts) -> int:
    """Return the least number that makes doubles of the weights of the tables."""
    weights = (w for part, w in parts.items() if is_table(part))
    divisor = lcm(*(exact(w).denominator for w in weights if not is_double(w)))
    if divisor > _MOST_DIVISOR:
        raise ValueError(f"a table is divided by {divisor}, past the limit of {_MOST_DIVISOR}: divide its numbers")
    return divisor


def _dense(terms: dict[Monomial, Number], n: int) -> list[float]:
    return [float(terms.get((i,), 0)) for i in range(n)]


def _total(tables: list[tuple[Number, Assignment]]) -> list[float]:
    total: list[Number] = [0] * len(tables[0][1].costs) if tables else []
    for weight, table in tables:
        total = [add(t, multiply(weight, cost)) for t, cost in zip(total, table.costs, strict=True)]
    return [float(t) for t in total]
