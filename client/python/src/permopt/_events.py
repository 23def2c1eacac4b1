"""What a run reports. The comments in event.proto are the full reference."""

from dataclasses import dataclass, field
from enum import Enum

from permopt import _html
from permopt._solution import Solution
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


@dataclass(frozen=True)
class Violation:
    """A broken constraint: its index, the value of its expression, the excess, and its name.

    A required formula has the value 0 and the excess 1. A constraint without a name goes by its formula or its place.
    """

    constraint: int
    value: float
    amount: float
    name: str = field(default="", compare=False)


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
    series: dict[str, tuple[float, ...]] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Conflict:
    """The indices and the names of constraints that cannot all be met."""

    constraints: tuple[int, ...]
    irreducible: bool
    names: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Statistics:
    """The work that a run did, and the names of the engines that did it."""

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

    def _repr_html_(self) -> str:
        return _html.of_result(self)
