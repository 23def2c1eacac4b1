"""What a run reports. The comments in event.proto are the full reference."""

import math
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from typing import Any, overload

from google.protobuf.message import Message

from permopt._expression import Expression
from permopt._numbers import exact
from permopt._vector import Vector
from permopt.v1 import event_pb2


class Status(Enum):
    """What a run proved."""

    OPTIMAL = event_pb2.STATUS_OPTIMAL
    COMPLETE = event_pb2.STATUS_COMPLETE
    FEASIBLE = event_pb2.STATUS_FEASIBLE
    INFEASIBLE = event_pb2.STATUS_INFEASIBLE
    UNKNOWN = event_pb2.STATUS_UNKNOWN

    @classmethod
    def _missing_(cls, value: object) -> "Status":
        return cls.UNKNOWN


class Limit(Enum):
    """What stopped a run early. OTHER is a reason that is newer than this package."""

    TIME = event_pb2.LIMIT_TIME
    NODES = event_pb2.LIMIT_NODES
    SOLUTIONS = event_pb2.LIMIT_SOLUTIONS
    GAP = event_pb2.LIMIT_GAP
    TARGET = event_pb2.LIMIT_TARGET
    MEMORY = event_pb2.LIMIT_MEMORY
    CANCELLED = event_pb2.LIMIT_CANCELLED
    OTHER = -1

    @classmethod
    def _missing_(cls, value: object) -> "Limit":
        return cls.OTHER


@dataclass(frozen=True, slots=True)
class Solution:
    """A feasible point, and the value of each objective."""

    point: tuple[float, ...]
    objectives: tuple[float, ...]

    @overload
    def __getitem__(self, variables: Expression) -> float: ...
    @overload
    def __getitem__(self, variables: Vector) -> list[float]: ...
    def __getitem__(self, variables: Expression | Vector) -> float | list[float]:
        """Return the value here of a variable, of an expression without tables, or of a vector."""
        if isinstance(variables, Vector):
            return [self[item] for item in variables]
        if not isinstance(variables, Expression):
            raise TypeError("index a solution with the problem's variables, or use its point")
        terms = variables._polynomial().items()
        return float(sum(exact(c) * math.prod(exact(self.point[i]) for i in m) for m, c in terms))


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its index, the value of its expression, and the excess."""

    constraint: int
    value: float
    amount: float


@dataclass(frozen=True)
class Verdict:
    """The answer to Check. An efficiency is None if a limit came before its proof."""

    feasible: bool
    in_domain: bool
    domain_error: str
    violations: tuple[Violation, ...]
    objectives: tuple[float, ...]
    pareto: bool | None
    slater: bool | None
    smale: bool | None
    better: Solution | None


@dataclass(frozen=True)
class Conflict:
    """The indices of constraints that cannot all be met."""

    constraints: tuple[int, ...]
    irreducible: bool


@dataclass(frozen=True)
class Statistics:
    """The work that a run did."""

    nodes: int
    iterations: int
    evaluated: int
    cuts: int
    gap_closed_by_cuts: float | None
    threads: int
    engines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Event:
    """One step of a run: its number from 1, and the seconds since the run began.

    An event of a kind that is newer than this package is a plain Event.
    """

    sequence: int
    elapsed: float


@dataclass(frozen=True)
class Bound(Event):
    """No feasible point is better than this value."""

    value: float
    source: str


@dataclass(frozen=True)
class Solutions(Event):
    """Feasible points. Final ones belong to the answer; the others are the best so far."""

    items: tuple[Solution, ...]
    final: bool


@dataclass(frozen=True)
class Progress(Event):
    """The nodes so far, the nodes a second, and the points counted so far."""

    nodes: int
    rate: float
    count: int | None


@dataclass(frozen=True)
class Attempt(Event):
    """Another worker took over a job. With resends_final, discard the final solutions so far."""

    number: int
    resends_final: bool


@dataclass(frozen=True)
class Result(Event):
    """The last event: what is known, and what stopped the run early, if anything.

    Only a result from Client.solve, Run.result or Job.result has the final `solutions`.
    """

    status: Status
    limit: Limit | None
    best: Solution | None
    bound: float | None
    gap: float | None
    exact: bool
    count: int | None
    verdict: Verdict | None
    multipliers: tuple[float, ...]
    statistics: Statistics
    conflict: Conflict | None
    error: str
    solutions: tuple[Solution, ...] = ()


_CLASSES: dict[str, type] = {
    kind.__name__: kind
    for kind in (Solution, Violation, Verdict, Conflict, Statistics, Bound, Solutions, Progress, Attempt, Result)
}


def decode(message: event_pb2.Event) -> Event:
    """Return an event as the class of its kind."""
    stamp = message.sequence, message.elapsed.ToNanoseconds() / 1e9
    kind = message.WhichOneof("kind")
    return Event(*stamp) if kind is None else convert(getattr(message, kind), *stamp)


def convert(message: Message, *leading: object) -> Any:
    """Return a message as the class of the same name, whose attributes are named as its fields."""
    if isinstance(message, event_pb2.Solution):  # by far the most frequent
        return Solution(tuple(message.point), tuple(message.objectives))
    fields = {field.name: _attribute(message, field) for field in message.DESCRIPTOR.fields if field.name != "series"}
    return _CLASSES[message.DESCRIPTOR.name](*leading, **fields)


def _attribute(message: Message, field: Any) -> object:
    value = getattr(message, field.name)
    if field.is_repeated:
        return tuple(map(convert, value) if field.message_type else value)
    if field.has_presence and field.name != "statistics" and not message.HasField(field.name):
        return None
    match field.name:
        case "status":
            return Status(value)
        case "limit":
            return Limit(value) if value else None
        case "count":  # int() refuses text of more than 4,300 digits
            return int(Decimal(value)) if value else None
    return convert(value) if field.message_type else value
