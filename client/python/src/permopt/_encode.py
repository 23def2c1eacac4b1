"""Expressions as messages."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from permopt._expression import Assignment, Monomial, Part, QuadraticAssignment, Square
from permopt._numbers import Number, add, exact, is_double, multiply
from permopt.v1 import problem_pb2

# The greatest divisor that a message holds.
_MOST_DIVISOR = 2**31 - 1
# A row is sent in full if at least one in so many of its coefficients is not zero.
_DENSE = 3


def encode(parts: dict[Part, Number], names: Sequence[str], n: int) -> problem_pb2.Expression:
    """Return the message of an expression over n positions, whose names may be empty.

    A number such as 1/3 goes into the formula, and a table's into the divisor. The service would take
    0.3333333333333333 at its word, and find that x/3 >= 1 fails for x = 3.
    """
    message, formula = problem_pb2.Expression(), []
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
        elif not is_double(weight) or (isinstance(part, Square) and not all(map(is_double, part.inner.values()))):
            formula.append(_text(part, weight, names))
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
    message.formula = " + ".join(formula)
    return message


def _divisor(parts: dict[Part, Number]) -> int:
    """Return the least number that makes doubles of the weights of the tables."""
    weights = (w for part, w in parts.items() if isinstance(part, Assignment | QuadraticAssignment))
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


def _text(part: Monomial | Square, weight: Number, names: Sequence[str]) -> str:
    factor = _quotient(Fraction(exact(weight)))
    if isinstance(part, Square):
        return f"{factor}*({' + '.join(_text(m, c, names) for m, c in part.inner.items())})^2"
    quoted = ("'" + names[i].replace("'", "''") + "'" if names else f"x{i}" for i in part)
    return "*".join([factor, *quoted])


def _quotient(x: Fraction) -> str:
    if x.denominator == 1:
        return _whole(x.numerator)
    return f"{_whole(x.numerator)}/{_whole(x.denominator)}"


def _whole(x: int) -> str:
    """Spell an integer. With an exponent, one too long for exact arithmetic is rounded and not refused."""
    return str(x) if abs(x) < 2**63 else f"{x}e0"
