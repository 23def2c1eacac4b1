"""Problems."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from typing import Any, Literal, Self, SupportsFloat

from google.protobuf import json_format, struct_pb2

from permopt._data import Contents, Data, item_names
from permopt._encode import encode
from permopt._expression import Constraint, Expression, Operand, apply, lift
from permopt._labels import Arrangement, by_label, check_columns
from permopt._names import check_new_name, scope_of, unknown
from permopt._numbers import doubles
from permopt._parts import Assignment, Formula, Parts, QuadraticAssignment
from permopt._request import enum_name
from permopt._spelling import spell
from permopt._vector import Array, Vector
from permopt.v1 import problem_pb2

Table = Sequence[Sequence[float]] | Array
Requirement = Constraint | str
# The service's own limit, checked here since each position gets an object.
_MAX_POSITIONS = 100_000


class Problem:
    """Asks for points x of a domain that meet some constraints.

    Attributes:
        x: The variables, one for each position.
        items: The names of the items, if the problem has any.
        message: The problem as the service gets it.
    """

    def __init__(self, message: problem_pb2.Problem) -> None:
        """Wrap a message. The class methods are the usual way to start."""
        self.message = message
        self._scope = scope_of(message)
        n = self._scope.size
        if n > _MAX_POSITIONS:
            raise ValueError(f"{n} positions pass the limit of {_MAX_POSITIONS}")
        if len(message.variables) not in (0, n):
            raise ValueError(f"{len(message.variables)} names for {n} positions")
        self._data: dict[str, Contents] = {}
        self.items = self._scope.items
        variables = (Expression({(i,): 1}, self._scope) for i in range(n))
        whole = None if self._scope.hides("x") else self._leaf("x", "point")
        self.x = Vector(variables, self._scope.variables, whole)

    @classmethod
    def permutations(
        cls,
        values: Iterable[SupportsFloat] | None = None,
        *,
        items: Iterable[str] | None = None,
        length: int = 0,
        signed: bool = False,
        subset: Literal["even", "odd", "cyclic"] | None = None,
        variables: Iterable[str] = (),
        name: str = "",
    ) -> Self:
        """Start a problem over the orders of some values, which may repeat, or of named items.

        Args:
            values: What to place.
            items: Names to place, which stand for 0, 1, ... A data frame gives its index, and its columns as data.
            length: The number of positions, if fewer than the values.
            signed: Whether each value, given as 0 or more, may take either sign.
            subset: Only such permutations. Needs distinct, unsigned values and full length.
            variables: The names of the positions.
            name: A label for people.
        """
        if (values is None) == (items is None):
            raise TypeError("give values, which are numbers, or items=, which are names")
        if isinstance(values, list | tuple) and values and isinstance(values[0], str):
            raise TypeError(f"{values[0]!r} is not a number; give names as items=[...]")
        kind = problem_pb2.Permutations(
            values=None if values is None else doubles(values),
            items=None if items is None else item_names(items),
            length=length,
            signed=signed,
            subset=enum_name(problem_pb2.Subset, subset or "unspecified"),
        )
        domain = problem_pb2.Domain(permutations=kind)
        problem = cls(problem_pb2.Problem(name=name, variables=variables, domain=domain))
        frame: Any = items
        for heading in getattr(frame, "columns", ()):
            problem.data(heading, frame[heading])
        return problem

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

    def data(self, name: str, values: Any = None) -> Any:
        """Add a number, list or table that formulas know by name, or without values, return one that is there.

        A list or table comes back as Data, in which expressions can look entries up. Its entries are numbers, names
        of items, or other text, which is a category. The labels of a dict, Series or data frame are matched to the
        items or to the names of the positions.
        """
        if values is not None:
            check_new_name(name, self._scope, self.message)
            message = self._read(name, values)
            self.message.data.fields[name].CopyFrom(message)
        elif name not in self.message.data.fields:
            raise KeyError(unknown("data", name, self.message.data.fields))
        elif name not in self._data:  # it came with the message
            self._read(name, json_format.MessageToDict(self.message.data.fields[name]))
        contents = self._data[name]
        return Data(contents) if isinstance(contents.entries, list) else contents.entries

    def _read(self, name: str, values: Any) -> struct_pb2.Value:
        try:
            arrangement = Arrangement(values, self._scope)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
        contents, message = Contents(name, self._scope, arrangement.axes), struct_pb2.Value()
        contents.fill(arrangement.entries, message)
        self._data[name] = contents
        return message

    def series(
        self, name: str, formula: Callable[[Expression, Expression], Operand] | str, *, size: int = 0, start: float = 0
    ) -> Vector:
        """Add a list that depends on the point, such as the finishing times, and that answers show.

        Args:
            name: What formulas and answers call it.
            formula: Gives entry p from p and the entry before it: a function of those two expressions, or text.
            size: The number of entries, if it is not that of the positions.
            start: What comes before the first entry.
        """
        check_new_name(name, self._scope, self.message)
        if not 0 <= size <= _MAX_POSITIONS:
            raise ValueError(f"the size of a series is 0 to {_MAX_POSITIONS}, not {size}")
        if not isinstance(formula, str):
            formula = spell(self._parts(formula(self._leaf("p", "step"), self._leaf("before", "step"))), self._scope)
        self.message.series.add(name=name, formula=formula, size=size, start=doubles([start])[0])
        whole, size = self._leaf(name, "series"), size or len(self.x)
        labels = self._scope.variables if size == len(self.x) else ()
        return Vector((apply("index", whole, p) for p in range(size)), labels, whole)

    def pos(self, item: Operand | str) -> Expression:
        """Return where an item or a value stands, or the number of positions if it is left out."""
        if isinstance(item, str):
            self._scope.item(item)  # refuses an unknown one
            return apply("pos", self._leaf(self._scope.spell_text(item), "constant", item))
        return apply("pos", Expression(self._parts(item), self._scope))

    def assignment(self, costs: Table) -> Expression:
        """Return the sum of costs[i][r(i)], where x[i] is the r(i)-th smallest distinct value."""
        check_columns("costs", costs, self.items)
        rows = by_label(costs, self._scope.variables, self.items)
        part = Assignment(_flatten("costs", rows, len(self.x), self._distinct()))
        return Expression({part: 1}, self._scope)

    def quadratic_assignment(self, flow: Table, distance: Table) -> Expression:
        """Return the sum over all i and j of flow[i][j] * distance[r(i)][r(j)]."""
        n, k = len(self.x), self._distinct()
        check_columns("distance", distance, self.items)
        flow = by_label(flow, self._scope.variables, self._scope.variables)
        distance = by_label(distance, self.items, self.items)
        part = QuadraticAssignment(_flatten("flow", flow, n, n), _flatten("distance", distance, k, k))
        return Expression({part: 1}, self._scope)

    def minimize(self, objective: Operand | str, name: str = "") -> None:
        """Add an objective: an expression, or a formula as text."""
        self.message.objectives.add(name=name, minimize=self._encode(objective))

    def maximize(self, objective: Operand | str, name: str = "") -> None:
        """Add an objective, as minimize does."""
        self.message.objectives.add(name=name, maximize=self._encode(objective))

    def require(
        self, constraints: Requirement | Iterable[Requirement] | Mapping[str, Requirement], name: str = ""
    ) -> None:
        """Add a condition, or a formula as text, that must be true.

        Several are called name[0], name[1] and so on, or by their keys if they come as a dict.
        """
        keyed: Iterable[tuple[str, object]]
        if isinstance(constraints, Mapping):
            keyed = ((f"{name}[{key}]" if name else str(key), c) for key, c in constraints.items())
        elif isinstance(constraints, Iterable) and not isinstance(constraints, str):
            keyed = ((name and f"{name}[{i}]", c) for i, c in enumerate(constraints))
        else:
            keyed = [(name, constraints)]
        messages = [self._constraint(*entry) for entry in keyed]  # so that a mistake adds none
        self.message.constraints.extend(messages)

    def _constraint(self, name: str, required: object) -> problem_pb2.Constraint:
        if isinstance(required, str):
            return problem_pb2.Constraint(name=name, require=required)
        if not isinstance(required, Constraint):
            raise TypeError(f"{required!r} is not a comparison of the problem's variables")
        if required._is_formula():
            return problem_pb2.Constraint(name=name, require=spell(self._parts(required), self._scope))
        expression = self._encode(required.expression)
        return problem_pb2.Constraint(name=name, expression=expression, min=required.min, max=required.max)

    def _distinct(self) -> int:
        kind = self.message.domain.permutations
        if kind.signed or not (kind.values or kind.items):
            raise ValueError("a table needs a domain of unsigned permutations")
        return len(set(kind.values)) or len(kind.items)

    def _leaf(self, text: str, kind: str, content: object = None) -> Expression:
        return Expression({Formula(text, kind, content=content): 1}, self._scope)

    def _parts(self, operand: object) -> Parts:
        if (expression := lift(operand)) is None:
            raise TypeError(f"{operand!r} is not one expression")
        if expression._owner not in (None, self._scope):
            raise ValueError("these variables belong to another problem")
        return expression._collected()

    def _encode(self, operand: Operand | str) -> problem_pb2.Expression:
        if isinstance(operand, str):
            return problem_pb2.Expression(formula=operand)
        return encode(self._parts(operand), self._scope)


def _flatten(name: str, rows: Any, height: int, width: int) -> list[float]:
    if len(rows) != height or any(not isinstance(r, Sized) or len(r) != width for r in rows):
        raise ValueError(f"{name} must have {height} rows of {width} numbers")
    return [x for row in rows for x in doubles(row)]
