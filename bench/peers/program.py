"""An integer programme, in a form that each general solver can load."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

# Coefficients by variable.
Linear = dict[int, float]


class Variable(NamedTuple):
    low: float
    high: float
    integer: bool


class Row(NamedTuple):
    terms: Linear
    low: float
    high: float


class Lookup(NamedTuple):
    """The constraint that result = table[key]."""

    result: int
    table: list[int]
    key: Linear


class Answer(NamedTuple):
    seconds: float  # in the solver alone, after the programme is loaded
    finished: bool
    values: list[float] | None


@dataclass
class Program:
    """Minimise the first objective. Only CP-SAT reads the last three fields."""

    variables: list[Variable] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objectives: list[Linear] = field(default_factory=list)
    # For each position of the problem, the sum that is its value.
    point: list[Linear] = field(default_factory=list)
    allowed: dict[int, list[int]] = field(default_factory=dict)
    different: list[int] = field(default_factory=list)
    lookups: list[Lookup] = field(default_factory=list)

    def variable(self, low: float = 0, high: float = 1, *, integer: bool = True) -> int:
        self.variables.append(Variable(low, high, integer))
        return len(self.variables) - 1

    def one_of(self, values: list[int]) -> int:
        variable = self.variable(min(values), max(values))
        self.allowed[variable] = values
        return variable

    def lookup(self, table: list[int], key: Linear) -> int:
        result = self.one_of(table)
        self.lookups.append(Lookup(result, table, key))
        return result

    def require(self, terms: Linear, low: float = -math.inf, high: float = math.inf) -> None:
        self.rows.append(Row(terms, low, high))

    def closed_gap(self) -> float:
        """Return the gap that proves an optimum: just under 1 if the objective is an integer."""
        whole = all(self.variables[j].integer and c % 1 == 0 for j, c in self.objectives[0].items())
        return 0.99 if whole else 0


def combine(*parts: tuple[float, Linear]) -> Linear:
    """Return the sum of the parts, each times its weight."""
    total: Linear = {}
    for weight, terms in parts:
        for j, coefficient in terms.items():
            total[j] = total.get(j, 0) + weight * coefficient
    return {j: coefficient for j, coefficient in total.items() if coefficient}


def value(terms: Linear, values: list[float]) -> float:
    """Return a sum over integer variables, without the solver's tolerance on them."""
    return sum(coefficient * round(values[j]) for j, coefficient in terms.items())
