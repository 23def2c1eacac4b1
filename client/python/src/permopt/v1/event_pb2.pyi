import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_OPTIMAL: _ClassVar[Status]
    STATUS_COMPLETE: _ClassVar[Status]
    STATUS_FEASIBLE: _ClassVar[Status]
    STATUS_INFEASIBLE: _ClassVar[Status]
    STATUS_UNKNOWN: _ClassVar[Status]

class Limit(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LIMIT_UNSPECIFIED: _ClassVar[Limit]
    LIMIT_TIME: _ClassVar[Limit]
    LIMIT_NODES: _ClassVar[Limit]
    LIMIT_SOLUTIONS: _ClassVar[Limit]
    LIMIT_GAP: _ClassVar[Limit]
    LIMIT_TARGET: _ClassVar[Limit]
    LIMIT_MEMORY: _ClassVar[Limit]
    LIMIT_CANCELLED: _ClassVar[Limit]
STATUS_UNSPECIFIED: Status
STATUS_OPTIMAL: Status
STATUS_COMPLETE: Status
STATUS_FEASIBLE: Status
STATUS_INFEASIBLE: Status
STATUS_UNKNOWN: Status
LIMIT_UNSPECIFIED: Limit
LIMIT_TIME: Limit
LIMIT_NODES: Limit
LIMIT_SOLUTIONS: Limit
LIMIT_GAP: Limit
LIMIT_TARGET: Limit
LIMIT_MEMORY: Limit
LIMIT_CANCELLED: Limit

class Event(_message.Message):
    __slots__ = ("sequence", "elapsed", "bound", "solutions", "progress", "result", "attempt")
    SEQUENCE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    SOLUTIONS_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    ATTEMPT_FIELD_NUMBER: _ClassVar[int]
    sequence: int
    elapsed: _duration_pb2.Duration
    bound: Bound
    solutions: Solutions
    progress: Progress
    result: Result
    attempt: Attempt
    def __init__(self, sequence: _Optional[int] = ..., elapsed: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., bound: _Optional[_Union[Bound, _Mapping]] = ..., solutions: _Optional[_Union[Solutions, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., result: _Optional[_Union[Result, _Mapping]] = ..., attempt: _Optional[_Union[Attempt, _Mapping]] = ...) -> None: ...

class Bound(_message.Message):
    __slots__ = ("value", "source")
    VALUE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    value: float
    source: str
    def __init__(self, value: _Optional[float] = ..., source: _Optional[str] = ...) -> None: ...

class Solutions(_message.Message):
    __slots__ = ("items", "final")
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    FINAL_FIELD_NUMBER: _ClassVar[int]
    items: _containers.RepeatedCompositeFieldContainer[Solution]
    final: bool
    def __init__(self, items: _Optional[_Iterable[_Union[Solution, _Mapping]]] = ..., final: bool = ...) -> None: ...

class Solution(_message.Message):
    __slots__ = ("point", "objectives", "series")
    POINT_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    point: _containers.RepeatedScalarFieldContainer[float]
    objectives: _containers.RepeatedScalarFieldContainer[float]
    series: _containers.RepeatedCompositeFieldContainer[SeriesValues]
    def __init__(self, point: _Optional[_Iterable[float]] = ..., objectives: _Optional[_Iterable[float]] = ..., series: _Optional[_Iterable[_Union[SeriesValues, _Mapping]]] = ...) -> None: ...

class SeriesValues(_message.Message):
    __slots__ = ("name", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ("nodes", "rate", "count")
    NODES_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    nodes: int
    rate: float
    count: str
    def __init__(self, nodes: _Optional[int] = ..., rate: _Optional[float] = ..., count: _Optional[str] = ...) -> None: ...

class Attempt(_message.Message):
    __slots__ = ("number", "resends_final")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    RESENDS_FINAL_FIELD_NUMBER: _ClassVar[int]
    number: int
    resends_final: bool
    def __init__(self, number: _Optional[int] = ..., resends_final: bool = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("status", "limit", "best", "bound", "gap", "exact", "count", "verdict", "multipliers", "statistics", "conflict", "error")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    EXACT_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIERS_FIELD_NUMBER: _ClassVar[int]
    STATISTICS_FIELD_NUMBER: _ClassVar[int]
    CONFLICT_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    status: Status
    limit: Limit
    best: Solution
    bound: float
    gap: float
    exact: bool
    count: str
    verdict: Verdict
    multipliers: _containers.RepeatedScalarFieldContainer[float]
    statistics: Statistics
    conflict: Conflict
    error: str
    def __init__(self, status: _Optional[_Union[Status, str]] = ..., limit: _Optional[_Union[Limit, str]] = ..., best: _Optional[_Union[Solution, _Mapping]] = ..., bound: _Optional[float] = ..., gap: _Optional[float] = ..., exact: bool = ..., count: _Optional[str] = ..., verdict: _Optional[_Union[Verdict, _Mapping]] = ..., multipliers: _Optional[_Iterable[float]] = ..., statistics: _Optional[_Union[Statistics, _Mapping]] = ..., conflict: _Optional[_Union[Conflict, _Mapping]] = ..., error: _Optional[str] = ...) -> None: ...

class Verdict(_message.Message):
    __slots__ = ("feasible", "pareto", "slater", "smale", "in_domain", "domain_error", "violations", "objectives", "better", "series")
    FEASIBLE_FIELD_NUMBER: _ClassVar[int]
    PARETO_FIELD_NUMBER: _ClassVar[int]
    SLATER_FIELD_NUMBER: _ClassVar[int]
    SMALE_FIELD_NUMBER: _ClassVar[int]
    IN_DOMAIN_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_ERROR_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    BETTER_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    feasible: bool
    pareto: bool
    slater: bool
    smale: bool
    in_domain: bool
    domain_error: str
    violations: _containers.RepeatedCompositeFieldContainer[Violation]
    objectives: _containers.RepeatedScalarFieldContainer[float]
    better: Solution
    series: _containers.RepeatedCompositeFieldContainer[SeriesValues]
    def __init__(self, feasible: bool = ..., pareto: bool = ..., slater: bool = ..., smale: bool = ..., in_domain: bool = ..., domain_error: _Optional[str] = ..., violations: _Optional[_Iterable[_Union[Violation, _Mapping]]] = ..., objectives: _Optional[_Iterable[float]] = ..., better: _Optional[_Union[Solution, _Mapping]] = ..., series: _Optional[_Iterable[_Union[SeriesValues, _Mapping]]] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("constraint", "value", "amount")
    CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    constraint: int
    value: float
    amount: float
    def __init__(self, constraint: _Optional[int] = ..., value: _Optional[float] = ..., amount: _Optional[float] = ...) -> None: ...

class Conflict(_message.Message):
    __slots__ = ("constraints", "irreducible")
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    IRREDUCIBLE_FIELD_NUMBER: _ClassVar[int]
    constraints: _containers.RepeatedScalarFieldContainer[int]
    irreducible: bool
    def __init__(self, constraints: _Optional[_Iterable[int]] = ..., irreducible: bool = ...) -> None: ...

class Statistics(_message.Message):
    __slots__ = ("nodes", "iterations", "evaluated", "cuts", "gap_closed_by_cuts", "threads", "engines")
    NODES_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    EVALUATED_FIELD_NUMBER: _ClassVar[int]
    CUTS_FIELD_NUMBER: _ClassVar[int]
    GAP_CLOSED_BY_CUTS_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    ENGINES_FIELD_NUMBER: _ClassVar[int]
    nodes: int
    iterations: int
    evaluated: int
    cuts: int
    gap_closed_by_cuts: float
    threads: int
    engines: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, nodes: _Optional[int] = ..., iterations: _Optional[int] = ..., evaluated: _Optional[int] = ..., cuts: _Optional[int] = ..., gap_closed_by_cuts: _Optional[float] = ..., threads: _Optional[int] = ..., engines: _Optional[_Iterable[str]] = ...) -> None: ...
