"""Linear problems over Boolean vectors."""

from collections.abc import Iterable
from itertools import combinations
from random import Random

from bench.problem import Constraint, Expression, Objective, Problem, equality


def _total(variables: Iterable[int]) -> Expression:
    return {"terms": [{"coefficient": 1, "variables": [i]} for i in sorted(variables)]}


def _problem(n: int, objective: Objective, rows: list[Constraint]) -> Problem:
    return {"domain": {"booleans": {"size": n}}, "objectives": [objective], "constraints": rows}


def knapsack(rng: Random, n: int, m: int, t: int) -> Problem:
    """Chu and Beasley's multidimensional knapsack; each capacity is t percent of its row's sum."""
    rows = [[rng.randint(1, 1000) for _ in range(n)] for _ in range(m)]
    profit = [int(sum(column) / m + 500 * rng.random()) for column in zip(*rows, strict=True)]
    limits: list[Constraint] = [{"expression": {"linear": row}, "max": sum(row) * t // 100} for row in rows]
    return _problem(n, {"maximize": {"linear": profit}}, limits)


def cover(rng: Random, n: int, m: int) -> Problem:
    """The cheapest of n sets that cover m elements; each element is in 5% of the sets."""
    rows: list[Constraint] = [{"expression": _total(rng.sample(range(n), max(1, n // 20))), "min": 1} for _ in range(m)]
    return _problem(n, {"minimize": {"linear": [rng.randint(1, 100) for _ in range(n)]}}, rows)


def independent(rng: Random, n: int, d: int) -> Problem:
    """The heaviest independent set of a random graph with d percent of all edges."""
    edges = [edge for edge in combinations(range(n), 2) if rng.randrange(100) < d]
    rows: list[Constraint] = [{"expression": _total(edge), "max": 1} for edge in edges]
    return _problem(n, {"maximize": {"linear": [rng.randint(1, 100) for _ in range(n)]}}, rows)


def auction(rng: Random, n: int, m: int) -> Problem:
    """The best of n bids for bundles of m goods, no good sold twice: set packing."""
    bundles = [set(rng.sample(range(m), min(m, rng.randint(2, 6)))) for _ in range(n)]
    prices = [sum(rng.randint(50, 150) for _ in bundle) for bundle in bundles]
    rows: list[Constraint] = [
        {"expression": _total(i for i in range(n) if good in bundles[i]), "max": 1} for good in range(m)
    ]
    return _problem(n, {"maximize": {"linear": prices}}, rows)


def facility(rng: Random, n: int, m: int) -> Problem:
    """Open some of m sites with capacities, and serve each of n customers from one of them."""
    demand = [rng.randint(5, 35) for _ in range(n)]
    cost = [rng.randint(10, 100) for _ in range(n * m)] + [rng.randint(200, 400) for _ in range(m)]
    rows = [equality(_total(range(i * m, (i + 1) * m)), 1) for i in range(n)]
    for site in range(m):
        use = [(demand[i], i * m + site) for i in range(n)] + [(-2 * sum(demand) // m, n * m + site)]
        load: Expression = {"terms": [{"coefficient": c, "variables": [j]} for c, j in use]}
        rows.append({"expression": load, "max": 0})
    return _problem(n * m + m, {"minimize": {"linear": cost}}, rows)
