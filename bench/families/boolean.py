"""Linear problems over Boolean vectors."""

import math
from collections.abc import Iterable
from itertools import combinations, permutations, product
from random import Random

from bench.problem import Constraint, Expression, Objective, Problem, equality


def _weighted(coefficients: dict[int, int]) -> Expression:
    return {"terms": [{"coefficient": c, "variables": [i]} for i, c in coefficients.items()]}


def _total(variables: Iterable[int]) -> Expression:
    return _weighted(dict.fromkeys(sorted(variables), 1))


def _implies(i: int, j: int) -> Constraint:
    return {"expression": _weighted({i: 1, j: -1}), "max": 0}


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


def guards(rng: Random, n: int, m: int) -> Problem:
    """The cheapest vertex cover of a sparse random graph with n vertices and m edges."""
    rows: list[Constraint] = [{"expression": _total(rng.sample(range(n), 2)), "min": 1} for _ in range(m)]
    return _problem(n, {"minimize": {"linear": [rng.randint(1, 100) for _ in range(n)]}}, rows)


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
        use = {i * m + site: demand[i] for i in range(n)} | {n * m + site: -2 * sum(demand) // m}
        rows.append({"expression": _weighted(use), "max": 0})
    return _problem(n * m + m, {"minimize": {"linear": cost}}, rows)


def partition(rng: Random, n: int, m: int) -> Problem:
    """The cheapest of n duties that work each of m flights exactly once, as in crew scheduling.

    A duty is one flight, or a run of up to twelve with one left out of every fifth duty. So the
    relaxation is nearly whole, as in airlines' models.
    """
    duties = [{flight} for flight in range(m)]
    while len(duties) < n:
        first = rng.randrange(m)
        run = range(first, min(m, first + rng.randint(2, 12)))
        skipped = {rng.choice(run)} if len(duties) % 5 == 0 else set()
        duties.append(set(run) - skipped)
    cost = [400 + 100 * len(duty) + rng.randint(0, 400) for duty in duties]
    rows = [equality(_total(i for i, duty in enumerate(duties) if flight in duty), 1) for flight in range(m)]
    return _problem(len(duties), {"minimize": {"linear": cost}}, rows)


def agents(rng: Random, n: int, m: int) -> Problem:
    """Generalised assignment of n jobs to m agents, each with 80% of the mean load as its capacity."""
    rows = [equality(_total(range(job * m, (job + 1) * m)), 1) for job in range(n)]
    for agent in range(m):
        use = {job * m + agent: rng.randint(5, 25) for job in range(n)}
        rows.append({"expression": _weighted(use), "max": int(0.8 * sum(use.values()) / m)})
    return _problem(n * m, {"minimize": {"linear": [rng.randint(10, 50) for _ in range(n * m)]}}, rows)


def median(rng: Random, n: int, p: int) -> Problem:
    """The p-median problem: make p of n towns depots, for the least weighted distance to a depot."""
    towns = [(rng.randrange(1000), rng.randrange(1000)) for _ in range(n)]
    demand = [rng.randint(1, 10) for _ in range(n)]
    # Variable i n + j serves town i from town j, and a town that serves itself is a depot.
    cost = [demand[i] * round(math.dist(towns[i], towns[j])) for i in range(n) for j in range(n)]
    rows = [equality(_total(range(i * n, (i + 1) * n)), 1) for i in range(n)]
    rows += [_implies(i * n + j, j * n + j) for i, j in permutations(range(n), 2)]
    rows.append(equality(_total(j * n + j for j in range(n)), p))
    return _problem(n * n, {"minimize": {"linear": cost}}, rows)


def mine(rng: Random, w: int, d: int) -> Problem:
    """A knapsack with precedences: dig the best blocks of an open pit, w by w wide and d deep.

    A block can be dug once the five above it are. Ore is richer at depth, and a third of all can be moved.
    """
    blocks = {block: i for i, block in enumerate(product(range(d), range(w), range(w)))}
    profit = [round(rng.expovariate(1) * 30 * (1 + depth)) - 50 for depth, _, _ in blocks]
    rows = [
        _implies(i, blocks[depth - 1, x + dx, y + dy])
        for (depth, x, y), i in blocks.items()
        for dx, dy in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
        if (depth - 1, x + dx, y + dy) in blocks
    ]
    tonnes = [rng.randint(80, 120) for _ in blocks]
    rows.append({"expression": {"linear": tonnes}, "max": sum(tonnes) // 3})
    return _problem(len(blocks), {"maximize": {"linear": profit}}, rows)
