"""A problem file, as far as the benchmark uses the format."""

from typing import Any, Literal, NotRequired, TypedDict

Numbers = list[int] | list[float]


class Term(TypedDict):
    coefficient: float
    variables: list[int]


class Square(TypedDict):
    linear: Numbers
    constant: float


class QuadraticAssignment(TypedDict):
    flow: list[int]
    distance: list[int]


class Expression(TypedDict, total=False):
    constant: float
    linear: Numbers
    terms: list[Term]
    squares: list[Square]
    assignment: list[int]
    quadraticAssignment: QuadraticAssignment
    formula: str


class Constraint(TypedDict, total=False):
    expression: Expression
    min: int
    max: int
    require: str


class Series(TypedDict):
    name: str
    formula: str
    size: NotRequired[int]


class Objective(TypedDict, total=False):
    minimize: Expression
    maximize: Expression


class Permutations(TypedDict):
    values: NotRequired[Numbers]
    items: NotRequired[list[str]]
    length: NotRequired[int]
    signed: NotRequired[bool]
    subset: NotRequired[Literal["SUBSET_EVEN", "SUBSET_ODD", "SUBSET_CYCLIC"]]


class Booleans(TypedDict):
    size: int
    spins: NotRequired[bool]


class Domain(TypedDict, total=False):
    permutations: Permutations
    booleans: Booleans


class Problem(TypedDict):
    name: NotRequired[str]
    domain: Domain
    objectives: list[Objective]
    constraints: list[Constraint]
    data: NotRequired[dict[str, Any]]
    series: NotRequired[list[Series]]


def goal(objective: Objective) -> tuple[int, Expression]:
    """Return the sign that makes the objective one to minimise, and its expression."""
    if "minimize" in objective:
        return 1, objective["minimize"]
    return -1, objective["maximize"]


def dot(a: Numbers, x: Numbers) -> int:
    """Return the scalar product of two vectors of integers."""
    return round(sum(p * q for p, q in zip(a, x, strict=True)))


def equality(expression: Expression, value: int) -> Constraint:
    return {"expression": expression, "min": value, "max": value}


def positions(domain: Domain) -> int:
    if "booleans" in domain:
        return domain["booleans"]["size"]
    return domain["permutations"].get("length", len(domain["permutations"]["values"]))


def levels(domain: Domain) -> list[float]:
    """Return the values that a position may take, ascending."""
    if "booleans" in domain:
        return [-1, 1] if domain["booleans"].get("spins") else [0, 1]
    signs = (1, -1) if domain["permutations"].get("signed") else (1,)
    return sorted({sign * value for value in domain["permutations"]["values"] for sign in signs})
