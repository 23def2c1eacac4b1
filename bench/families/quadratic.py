"""Quadratic problems."""

import math
from collections.abc import Callable
from itertools import combinations
from random import Random

from bench.problem import Expression, Numbers, Problem, Square, Term


def _least(values: Numbers, objective: Expression) -> Problem:
    return {
        "domain": {"permutations": {"values": values}},
        "objectives": [{"minimize": objective}],
        "constraints": [],
    }


def rotor(rng: Random, n: int) -> Problem:
    """The least squared unbalance of n blades of 100 ± 1.7 g, weighed to 0.01 g, on a disc."""
    masses = [round(rng.gauss(100, 1.7), 2) for _ in range(n)]
    angles = [2 * math.pi * i / n for i in range(n)]
    squares: list[Square] = [
        {"linear": [axis(angle) for angle in angles], "constant": round(rng.uniform(-1, 1), 2)}
        for axis in (math.cos, math.sin)
    ]
    return _least(masses, {"squares": squares})


def _symmetric(n: int, entry: Callable[[int, int], int]) -> list[int]:
    table = [0] * (n * n)
    for i, j in combinations(range(n), 2):
        table[i * n + j] = table[j * n + i] = entry(i, j)
    return table


def _placement(n: int, flow: list[int], distance: list[int]) -> Problem:
    return _least(list(range(n)), {"quadraticAssignment": {"flow": flow, "distance": distance}})


def qap(rng: Random, n: int) -> Problem:
    """Quadratic assignment with uniform flows and distances, like Taillard's series a."""
    flow, distance = (_symmetric(n, lambda i, j: rng.randrange(100)) for _ in range(2))
    return _placement(n, flow, distance)


def grid(rng: Random, n: int) -> Problem:
    """Quadratic assignment with sparse flows and the distances of a grid, like Nugent's."""
    width = math.ceil(math.sqrt(n))
    flow = _symmetric(n, lambda i, j: rng.randint(1, 10) if rng.random() < 0.6 else 0)
    distance = _symmetric(n, lambda i, j: abs(i // width - j // width) + abs(i % width - j % width))
    return _placement(n, flow, distance)


def maxcut(rng: Random, n: int, d: int) -> Problem:
    """The largest cut of a random graph with d percent of all edges."""
    edges = [edge for edge in combinations(range(n), 2) if rng.randrange(100) < d]
    terms: list[Term] = [{"coefficient": -0.5, "variables": list(edge)} for edge in edges]
    return {
        "domain": {"booleans": {"size": n, "spins": True}},
        "objectives": [{"maximize": {"constant": len(edges) / 2, "terms": terms}}],
        "constraints": [],
    }
