"""Problems."""

import json
from collections.abc import Iterable, Sequence, Sized
from typing import Literal, Self, SupportsFloat

from google.protobuf import json_format

from permopt._encode import encode
from permopt._expression import (
    Assignment,
    Constraint,
    Expression,
    Operand,
    QuadraticAssignment,
    lift,
)
from permopt._numbers import doubles, plain
from permopt._request import enum_name
from permopt._vector import Array, Vector
from permopt.v1 import problem_pb2

Table = Sequence[Sequence[float]] | Array
# The service's own limit, checked here since each position gets an object.
_MAX_POSITIONS = 100_000


class Problem:
    """Asks for points x of a domain that meet some constraints.

    Attributes:
        x: The variables, one for each position.
        message: The problem as the service gets it.
    """

    def __init__(self, message: problem_pb2.Problem) -> None:
        """Wrap a message. The class methods are the usual way to start."""
        self.message = message
        kind = message.domain.permutations
        n = message.domain.booleans.size or kind.length or len(kind.values)
        if n > _MAX_POSITIONS:
            raise ValueError(f"{n} positions pass the limit of {_MAX_POSITIONS}")
        if len(message.variables) not in (0, n):
            raise ValueError(f"{len(message.variables)} names for {n} positions")
        self._identity = object()
        self.x = Vector(Expression({(i,): 1}, self._identity) for i in range(n))

    @classmethod
    def permutations(
        cls,
        values: Iterable[SupportsFloat],
        *,
        length: int = 0,
        signed: bool = False,
        subset: Literal["even", "odd", "cyclic"] | None = None,
        variables: Iterable[str] = (),
        name: str = "",
    ) -> Self:
        """Start a problem over the orders of some values, which may repeat.

        Args:
            values: What to place.
            length: The number of positions, if fewer than the values.
            signed: Whether each value, given as 0 or more, may take either sign.
            subset: Only such permutations. Needs distinct, unsigned values and full length.
            variables: The names of the positions.
            name: A label for people.
        """
        kind = problem_pb2.Permutations(
            values=doubles(values),
            length=length,
            signed=signed,
            subset=enum_name(problem_pb2.Subset, subset or "unspecified"),
        )
        domain = problem_pb2.Domain(permutations=kind)
        return cls(problem_pb2.Problem(name=name, variables=variables, domain=domain))

    @classmethod
    def booleans(cls, size: int, *, spins: bool = False, variables: Iterable[str] = (), name: str = "") -> Self:
        """Start a problem over vectors of 0 and 1, or with spins, of -1 and 1."""
        domain = problem_pb2.Domain(booleans=problem_pb2.Booleans(size=size, spins=spins))
        return cls(problem_pb2.Problem(name=name, variables=variables, domain=domain))

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read the text of a problem file. Bytes may be in UTF-8, UTF-16 or UTF-32."""
        if isinstance(text, bytes):
            text = text.decode(json.detect_encoding(text))
        text = text.removeprefix("\ufeff")
        json.loads(text, parse_int=lambda digits: doubles([int(digits)]))  # protobuf would round long ones
        try:
            return cls(json_format.Parse(text, problem_pb2.Problem()))
        except json_format.ParseError as error:
            raise ValueError(str(error)) from None

    def to_json(self) -> str:
        """Return the text of a problem file, which the permopt command reads."""
        return json_format.MessageToJson(self.message, indent=None)

    def assignment(self, costs: Table) -> Expression:
        """Return the sum of costs[i][r(i)], where x[i] is the r(i)-th smallest distinct value."""
        part = Assignment(_flatten("costs", costs, len(self.x), self._distinct()))
        return Expression({part: 1}, self._identity)

    def quadratic_assignment(self, flow: Table, distance: Table) -> Expression:
        """Return the sum over all i and j of flow[i][j] * distance[r(i)][r(j)]."""
        n, k = len(self.x), self._distinct()
        part = QuadraticAssignment(_flatten("flow", flow, n, n), _flatten("distance", distance, k, k))
        return Expression({part: 1}, self._identity)

    def minimize(self, objective: Operand | str, name: str = "") -> None:
        """Add an objective: an expression, or a formula over the names of the variables."""
        self.message.objectives.add(name=name, minimize=self._encode(objective))

    def maximize(self, objective: Operand | str, name: str = "") -> None:
        """Add an objective, as minimize does."""
        self.message.objectives.add(name=name, maximize=self._encode(objective))

    def require(self, constraints: Constraint | Iterable[Constraint], name: str = "") -> None:
        """Add a constraint, or several, which are then called name[0], name[1] and so on."""
        several = list(constraints) if isinstance(constraints, Iterable) and not isinstance(constraints, str) else None
        messages = []
        for i, constraint in enumerate([constraints] if several is None else several):
            if not isinstance(constraint, Constraint):
                raise TypeError(f"{constraint!r} is not a comparison of the problem's variables")
            messages.append(
                problem_pb2.Constraint(
                    name=f"{name}[{i}]" if name and several else name,
                    expression=self._encode(constraint.expression),
                    min=constraint.min,
                    max=constraint.max,
                )
            )
        self.message.constraints.extend(messages)

    def _distinct(self) -> int:
        kind = self.message.domain.permutations
        if kind.signed or not kind.values:
            raise ValueError("a table needs a domain of unsigned permutations")
        return len(set(kind.values))

    def _encode(self, operand: Operand | str) -> problem_pb2.Expression:
        if isinstance(operand, str):
            return problem_pb2.Expression(formula=operand)
        if (expression := lift(operand)) is None:
            raise TypeError(f"{operand!r} is not one expression")
        if expression._owner not in (None, self._identity):
            raise ValueError("these variables belong to another problem")
        return encode(expression._collected(), self.message.variables, len(self.x))


def _flatten(name: str, table: Table, height: int, width: int) -> list[float]:
    rows = plain(table)
    if len(rows) != height or any(not isinstance(r, Sized) or len(r) != width for r in rows):
        raise ValueError(f"{name} must have {height} rows of {width} numbers")
    return [x for row in rows for x in doubles(row)]
