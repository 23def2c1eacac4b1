"""Checks answers against the problem, and against each other."""

import math
from collections import Counter
from itertools import combinations

from bench import formulas
from bench.outcome import Outcome, Task
from bench.problem import Domain, Expression, Problem, goal, levels, positions

# Both sides stop a first-order or interior-point method short of the exact optimum.
_RELAXATION_TOLERANCE = 1e-3
# A rotor's residual is what is left of sums near 1e3, so the order of summation shows in it.
# The objective is its square, whose error is about the residual times that.
_ROUNDING = 1e-10


def evaluate(domain: Domain, expression: Expression, x: list[float]) -> float:
    """Return the value of an expression at a point of the domain."""
    rank = {value: r for r, value in enumerate(levels(domain))}
    n, k = len(x), len(rank)
    parts = [expression.get("constant", 0), *map(math.prod, zip(expression.get("linear", []), x, strict=False))]
    for term in expression.get("terms", []):
        parts.append(term["coefficient"] * math.prod(x[i] for i in term["variables"]))
    for square in expression.get("squares", []):
        inner = math.fsum(map(math.prod, zip(square["linear"], x, strict=True)))
        parts.append((square["constant"] + inner) ** 2)
    if table := expression.get("assignment"):
        parts += [table[i * k + rank[x[i]]] for i in range(n)]
    if tables := expression.get("quadraticAssignment"):
        flow, distance = tables["flow"], tables["distance"]
        parts += [flow[i * n + j] * distance[rank[x[i]] * k + rank[x[j]]] for i in range(n) for j in range(n)]
    return math.fsum(parts)


def contains(domain: Domain, x: list[float]) -> bool:
    """Report whether a point is in the domain."""
    values = levels(domain)
    if len(x) != positions(domain) or not set(x) <= set(values):
        return False
    if "booleans" in domain:
        return True
    kind = domain["permutations"]
    if Counter(map(abs, x) if kind.get("signed") else x) - Counter(kind["values"]):
        return False
    if "subset" not in kind:
        return True
    if kind["subset"] == "SUBSET_CYCLIC":
        visited, i = set(), 0
        while i not in visited:
            visited.add(i)
            i = values.index(x[i])
        return len(visited) == len(x)
    inversions = sum(a > b for a, b in combinations(x, 2))
    return inversions % 2 == (kind["subset"] == "SUBSET_ODD")


def fault(problem: Problem, outcome: Outcome) -> str | None:
    """Say what is wrong with an outcome's point, if anything."""
    domain, x = problem["domain"], outcome.point
    if x is None:
        return None
    if "data" in problem:
        return formulas.fault(problem, x, outcome.value)
    if not contains(domain, x):
        return "its point is not in the domain"
    for i, row in enumerate(problem["constraints"]):
        value = evaluate(domain, row["expression"], x)
        if not row.get("min", value) <= value <= row.get("max", value):
            return f"its point breaks constraint {i}"
    value = evaluate(domain, goal(problem["objectives"][0])[1], x)
    if outcome.value is None or abs(outcome.value - value) > _ROUNDING * math.sqrt(abs(value)):
        return f"its point is worth {value}, not {outcome.value}"
    return None


def contradicts(task: Task, problem: Problem, proof: Outcome, other: Outcome) -> bool:
    """Report whether what one solver proved is at odds with what another found."""
    if not proof.finished or task is Task.APPROACH:
        return False
    if task is Task.FRONT:
        return other.finished and proof.front != other.front
    if proof.value is None or other.value is None:
        return proof.value != other.value and (other.finished or proof.value is None)
    if task is Task.RELAX:
        close = math.isclose(proof.value, other.value, rel_tol=_RELAXATION_TOLERANCE)
        return other.finished and not close
    if task is Task.LIST:
        return other.value > proof.value
    sign, _ = goal(problem["objectives"][0])
    return sign * (proof.value - other.value) > 0


def disagreements(task: Task, problem: Problem, outcomes: dict[str, Outcome]) -> list[str]:
    """Describe every wrong point, and every pair of solvers that cannot both be right."""
    found = [f"{name}: {why}" for name, o in outcomes.items() if (why := fault(problem, o))]
    for (first, a), (second, b) in combinations(outcomes.items(), 2):
        if contradicts(task, problem, a, b) or contradicts(task, problem, b, a):
            found.append(f"{first} has {a.front or a.value}, but {second} has {b.front or b.value}")
    return found
