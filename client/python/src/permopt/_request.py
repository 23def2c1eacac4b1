"""Tasks and options. The comments in solver.proto are their full reference."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal, SupportsFloat, TypedDict, Unpack

from permopt._labels import by_label
from permopt._names import Scope, scope_of
from permopt._numbers import doubles
from permopt._solution import Solution
from permopt.v1 import problem_pb2, solver_pb2

Method = Literal["auto", "branch", "horizontal", "ccm", "mccm", "cpcm", "scm", "pscm", "convex", "penalty"]
# Values or the names of items: in the order of the positions, or by the names of those.
Point = Solution | Mapping[str, SupportsFloat | str] | Iterable[SupportsFloat | str]


def enum_name(enum: Any, word: str) -> str:
    """Return a word as an enum of the API spells it: "odd" is SUBSET_ODD."""
    kind = enum.DESCRIPTOR.name
    names = {name.removeprefix(f"{kind.upper()}_").lower(): str(name) for name, _ in enum.items()}
    if word not in names:
        raise ValueError(f"{kind.lower()} {word!r} is not one of {', '.join(list(names)[1:])}")
    return names[word]


@dataclass(frozen=True, kw_only=True)
class Optimize:
    """Find an optimum, or with `all`, every optimum, or the `best` so many points.

    It starts from `hint`, and stops early at `gap`, `relative_gap` or `target`. With `explain`, an
    infeasible problem's result names conflicting constraints.
    """

    method: Method = "auto"
    all: bool = False
    hint: Point = ()
    gap: float = 0
    relative_gap: float = 0
    target: float | None = None
    explain: bool = False
    best: int = 0


@dataclass(frozen=True, kw_only=True)
class Enumerate:
    """List the feasible points: all, or the first `limit`."""

    method: Method = "auto"
    limit: int = 0


@dataclass(frozen=True, kw_only=True)
class Count:
    """Count the feasible points."""

    method: Method = "auto"


@dataclass(frozen=True)
class Relax:
    """Bound the objective by a relaxation."""

    relaxation: Literal["polyhedral", "separation", "semidefinite", "convex"] = "polyhedral"


@dataclass(frozen=True, kw_only=True)
class Pareto:
    """Find a point for each efficient vector, `all` such points, or the one that `weights` pick."""

    efficiency: Literal["pareto", "slater", "smale"] = "pareto"
    all: bool = False
    weights: Iterable[SupportsFloat] = ()
    method: Method = "auto"


@dataclass(frozen=True)
class Check:
    """Judge one point."""

    point: Point


Task = Optimize | Enumerate | Count | Relax | Pareto | Check

_FIELDS = {
    Optimize: "solve",
    Enumerate: "enumerate",
    Count: "count",
    Relax: "bound",
    Pareto: "pareto",
    Check: "check",
}
_ENUMS = {
    "method": solver_pb2.Method,
    "relaxation": solver_pb2.Relaxation,
    "efficiency": solver_pb2.Efficiency,
}


class Options(TypedDict, total=False):
    """The keywords that every task takes. 0 means no limit, or the server's choice."""

    time_limit: float | timedelta  # seconds
    node_limit: int
    threads: int
    seed: int
    memory_limit: int  # bytes


def request(problem: problem_pb2.Problem, task: Task | None, **options: Unpack[Options]) -> solver_pb2.SolveRequest:
    """Return the message of a request. A task's attributes are named as its message's fields."""
    task = task or Optimize()
    if type(task) not in _FIELDS:
        raise TypeError(f"{task!r} is not a task, such as permopt.Count()")
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unknown option {min(unknown)!r}; there are {', '.join(Options.__annotations__)}")
    fields = dict(vars(task))
    for name, value in fields.items():
        if name in _ENUMS:
            fields[name] = enum_name(_ENUMS[name], value)
        elif name in ("hint", "point") and value is not None:
            fields[name] = _point(value, scope_of(problem))
        elif isinstance(value, Iterable):
            fields[name] = doubles(value)
    limit = options.get("time_limit") or 0
    if limit == math.inf:
        limit = 0
    span = limit if isinstance(limit, timedelta) else timedelta(seconds=float(limit))
    # A tiny limit must not round to 0, which is none.
    settings = {**options, "time_limit": span or timedelta(microseconds=bool(limit))}
    parts: dict[str, Any] = {"options": settings, _FIELDS[type(task)]: fields}
    return solver_pb2.SolveRequest(problem=problem, **parts)


def _point(point: Point, scope: Scope) -> list[float]:
    entries: Any = point
    if isinstance(point, Solution):  # by name, since it may come from a problem with the items in another order
        entries = point.items if scope.items and point._scope.items else point.point
    return doubles(scope.item(e) if isinstance(e, str) else e for e in by_label(entries, scope.variables))
