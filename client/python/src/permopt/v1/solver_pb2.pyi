import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from permopt.v1 import event_pb2 as _event_pb2
from permopt.v1 import problem_pb2 as _problem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Method(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    METHOD_UNSPECIFIED: _ClassVar[Method]
    METHOD_AUTO: _ClassVar[Method]
    METHOD_BRANCH: _ClassVar[Method]
    METHOD_HORIZONTAL: _ClassVar[Method]
    METHOD_CCM: _ClassVar[Method]
    METHOD_MCCM: _ClassVar[Method]
    METHOD_CPCM: _ClassVar[Method]
    METHOD_SCM: _ClassVar[Method]
    METHOD_PSCM: _ClassVar[Method]
    METHOD_CONVEX: _ClassVar[Method]
    METHOD_PENALTY: _ClassVar[Method]

class Relaxation(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RELAXATION_UNSPECIFIED: _ClassVar[Relaxation]
    RELAXATION_POLYHEDRAL: _ClassVar[Relaxation]
    RELAXATION_SEPARATION: _ClassVar[Relaxation]
    RELAXATION_SEMIDEFINITE: _ClassVar[Relaxation]
    RELAXATION_CONVEX: _ClassVar[Relaxation]

class Efficiency(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    EFFICIENCY_UNSPECIFIED: _ClassVar[Efficiency]
    EFFICIENCY_PARETO: _ClassVar[Efficiency]
    EFFICIENCY_SLATER: _ClassVar[Efficiency]
    EFFICIENCY_SMALE: _ClassVar[Efficiency]
METHOD_UNSPECIFIED: Method
METHOD_AUTO: Method
METHOD_BRANCH: Method
METHOD_HORIZONTAL: Method
METHOD_CCM: Method
METHOD_MCCM: Method
METHOD_CPCM: Method
METHOD_SCM: Method
METHOD_PSCM: Method
METHOD_CONVEX: Method
METHOD_PENALTY: Method
RELAXATION_UNSPECIFIED: Relaxation
RELAXATION_POLYHEDRAL: Relaxation
RELAXATION_SEPARATION: Relaxation
RELAXATION_SEMIDEFINITE: Relaxation
RELAXATION_CONVEX: Relaxation
EFFICIENCY_UNSPECIFIED: Efficiency
EFFICIENCY_PARETO: Efficiency
EFFICIENCY_SLATER: Efficiency
EFFICIENCY_SMALE: Efficiency

class SolveRequest(_message.Message):
    __slots__ = ("problem", "options", "solve", "enumerate", "count", "bound", "pareto", "check")
    PROBLEM_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SOLVE_FIELD_NUMBER: _ClassVar[int]
    ENUMERATE_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    BOUND_FIELD_NUMBER: _ClassVar[int]
    PARETO_FIELD_NUMBER: _ClassVar[int]
    CHECK_FIELD_NUMBER: _ClassVar[int]
    problem: _problem_pb2.Problem
    options: Options
    solve: SolveTask
    enumerate: EnumerateTask
    count: CountTask
    bound: BoundTask
    pareto: ParetoTask
    check: CheckTask
    def __init__(self, problem: _Optional[_Union[_problem_pb2.Problem, _Mapping]] = ..., options: _Optional[_Union[Options, _Mapping]] = ..., solve: _Optional[_Union[SolveTask, _Mapping]] = ..., enumerate: _Optional[_Union[EnumerateTask, _Mapping]] = ..., count: _Optional[_Union[CountTask, _Mapping]] = ..., bound: _Optional[_Union[BoundTask, _Mapping]] = ..., pareto: _Optional[_Union[ParetoTask, _Mapping]] = ..., check: _Optional[_Union[CheckTask, _Mapping]] = ...) -> None: ...

class Options(_message.Message):
    __slots__ = ("time_limit", "node_limit", "threads", "seed", "memory_limit")
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    NODE_LIMIT_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    MEMORY_LIMIT_FIELD_NUMBER: _ClassVar[int]
    time_limit: _duration_pb2.Duration
    node_limit: int
    threads: int
    seed: int
    memory_limit: int
    def __init__(self, time_limit: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., node_limit: _Optional[int] = ..., threads: _Optional[int] = ..., seed: _Optional[int] = ..., memory_limit: _Optional[int] = ...) -> None: ...

class SolveTask(_message.Message):
    __slots__ = ("method", "all", "hint", "gap", "relative_gap", "target", "explain", "best")
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    HINT_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    EXPLAIN_FIELD_NUMBER: _ClassVar[int]
    BEST_FIELD_NUMBER: _ClassVar[int]
    method: Method
    all: bool
    hint: _containers.RepeatedScalarFieldContainer[float]
    gap: float
    relative_gap: float
    target: float
    explain: bool
    best: int
    def __init__(self, method: _Optional[_Union[Method, str]] = ..., all: bool = ..., hint: _Optional[_Iterable[float]] = ..., gap: _Optional[float] = ..., relative_gap: _Optional[float] = ..., target: _Optional[float] = ..., explain: bool = ..., best: _Optional[int] = ...) -> None: ...

class EnumerateTask(_message.Message):
    __slots__ = ("method", "limit")
    METHOD_FIELD_NUMBER: _ClassVar[int]
    LIMIT_FIELD_NUMBER: _ClassVar[int]
    method: Method
    limit: int
    def __init__(self, method: _Optional[_Union[Method, str]] = ..., limit: _Optional[int] = ...) -> None: ...

class CountTask(_message.Message):
    __slots__ = ("method",)
    METHOD_FIELD_NUMBER: _ClassVar[int]
    method: Method
    def __init__(self, method: _Optional[_Union[Method, str]] = ...) -> None: ...

class BoundTask(_message.Message):
    __slots__ = ("relaxation",)
    RELAXATION_FIELD_NUMBER: _ClassVar[int]
    relaxation: Relaxation
    def __init__(self, relaxation: _Optional[_Union[Relaxation, str]] = ...) -> None: ...

class ParetoTask(_message.Message):
    __slots__ = ("efficiency", "all", "weights", "method")
    EFFICIENCY_FIELD_NUMBER: _ClassVar[int]
    ALL_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    efficiency: Efficiency
    all: bool
    weights: _containers.RepeatedScalarFieldContainer[float]
    method: Method
    def __init__(self, efficiency: _Optional[_Union[Efficiency, str]] = ..., all: bool = ..., weights: _Optional[_Iterable[float]] = ..., method: _Optional[_Union[Method, str]] = ...) -> None: ...

class CheckTask(_message.Message):
    __slots__ = ("point",)
    POINT_FIELD_NUMBER: _ClassVar[int]
    point: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, point: _Optional[_Iterable[float]] = ...) -> None: ...
