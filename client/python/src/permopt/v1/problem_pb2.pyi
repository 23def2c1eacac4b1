from google.protobuf import struct_pb2 as _struct_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Subset(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SUBSET_UNSPECIFIED: _ClassVar[Subset]
    SUBSET_EVEN: _ClassVar[Subset]
    SUBSET_ODD: _ClassVar[Subset]
    SUBSET_CYCLIC: _ClassVar[Subset]
SUBSET_UNSPECIFIED: Subset
SUBSET_EVEN: Subset
SUBSET_ODD: Subset
SUBSET_CYCLIC: Subset

class Problem(_message.Message):
    __slots__ = ("name", "variables", "domain", "objectives", "constraints", "data", "series")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    DOMAIN_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    SERIES_FIELD_NUMBER: _ClassVar[int]
    name: str
    variables: _containers.RepeatedScalarFieldContainer[str]
    domain: Domain
    objectives: _containers.RepeatedCompositeFieldContainer[Objective]
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    data: _struct_pb2.Struct
    series: _containers.RepeatedCompositeFieldContainer[Series]
    def __init__(self, name: _Optional[str] = ..., variables: _Optional[_Iterable[str]] = ..., domain: _Optional[_Union[Domain, _Mapping]] = ..., objectives: _Optional[_Iterable[_Union[Objective, _Mapping]]] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., data: _Optional[_Union[_struct_pb2.Struct, _Mapping]] = ..., series: _Optional[_Iterable[_Union[Series, _Mapping]]] = ...) -> None: ...

class Series(_message.Message):
    __slots__ = ("name", "formula", "size", "start")
    NAME_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    name: str
    formula: str
    size: int
    start: float
    def __init__(self, name: _Optional[str] = ..., formula: _Optional[str] = ..., size: _Optional[int] = ..., start: _Optional[float] = ...) -> None: ...

class Domain(_message.Message):
    __slots__ = ("permutations", "booleans")
    PERMUTATIONS_FIELD_NUMBER: _ClassVar[int]
    BOOLEANS_FIELD_NUMBER: _ClassVar[int]
    permutations: Permutations
    booleans: Booleans
    def __init__(self, permutations: _Optional[_Union[Permutations, _Mapping]] = ..., booleans: _Optional[_Union[Booleans, _Mapping]] = ...) -> None: ...

class Permutations(_message.Message):
    __slots__ = ("values", "length", "signed", "subset", "items")
    VALUES_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    SIGNED_FIELD_NUMBER: _ClassVar[int]
    SUBSET_FIELD_NUMBER: _ClassVar[int]
    ITEMS_FIELD_NUMBER: _ClassVar[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    length: int
    signed: bool
    subset: Subset
    items: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, values: _Optional[_Iterable[float]] = ..., length: _Optional[int] = ..., signed: bool = ..., subset: _Optional[_Union[Subset, str]] = ..., items: _Optional[_Iterable[str]] = ...) -> None: ...

class Booleans(_message.Message):
    __slots__ = ("size", "spins")
    SIZE_FIELD_NUMBER: _ClassVar[int]
    SPINS_FIELD_NUMBER: _ClassVar[int]
    size: int
    spins: bool
    def __init__(self, size: _Optional[int] = ..., spins: bool = ...) -> None: ...

class Objective(_message.Message):
    __slots__ = ("minimize", "maximize", "name")
    MINIMIZE_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    minimize: Expression
    maximize: Expression
    name: str
    def __init__(self, minimize: _Optional[_Union[Expression, _Mapping]] = ..., maximize: _Optional[_Union[Expression, _Mapping]] = ..., name: _Optional[str] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ("name", "expression", "min", "max", "require")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EXPRESSION_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    REQUIRE_FIELD_NUMBER: _ClassVar[int]
    name: str
    expression: Expression
    min: float
    max: float
    require: str
    def __init__(self, name: _Optional[str] = ..., expression: _Optional[_Union[Expression, _Mapping]] = ..., min: _Optional[float] = ..., max: _Optional[float] = ..., require: _Optional[str] = ...) -> None: ...

class Expression(_message.Message):
    __slots__ = ("constant", "linear", "terms", "squares", "assignment", "quadratic_assignment", "formula", "divisor")
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    LINEAR_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    SQUARES_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    QUADRATIC_ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    DIVISOR_FIELD_NUMBER: _ClassVar[int]
    constant: float
    linear: _containers.RepeatedScalarFieldContainer[float]
    terms: _containers.RepeatedCompositeFieldContainer[Term]
    squares: _containers.RepeatedCompositeFieldContainer[Square]
    assignment: _containers.RepeatedScalarFieldContainer[float]
    quadratic_assignment: QuadraticAssignment
    formula: str
    divisor: int
    def __init__(self, constant: _Optional[float] = ..., linear: _Optional[_Iterable[float]] = ..., terms: _Optional[_Iterable[_Union[Term, _Mapping]]] = ..., squares: _Optional[_Iterable[_Union[Square, _Mapping]]] = ..., assignment: _Optional[_Iterable[float]] = ..., quadratic_assignment: _Optional[_Union[QuadraticAssignment, _Mapping]] = ..., formula: _Optional[str] = ..., divisor: _Optional[int] = ...) -> None: ...

class Term(_message.Message):
    __slots__ = ("coefficient", "variables")
    COEFFICIENT_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    coefficient: float
    variables: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, coefficient: _Optional[float] = ..., variables: _Optional[_Iterable[int]] = ...) -> None: ...

class Square(_message.Message):
    __slots__ = ("weight", "linear", "constant")
    WEIGHT_FIELD_NUMBER: _ClassVar[int]
    LINEAR_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    weight: float
    linear: _containers.RepeatedScalarFieldContainer[float]
    constant: float
    def __init__(self, weight: _Optional[float] = ..., linear: _Optional[_Iterable[float]] = ..., constant: _Optional[float] = ...) -> None: ...

class QuadraticAssignment(_message.Message):
    __slots__ = ("flow", "distance")
    FLOW_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_FIELD_NUMBER: _ClassVar[int]
    flow: _containers.RepeatedScalarFieldContainer[float]
    distance: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, flow: _Optional[_Iterable[float]] = ..., distance: _Optional[_Iterable[float]] = ...) -> None: ...
