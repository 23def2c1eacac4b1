"""Problems whose feasible points are to be listed or counted."""

from random import Random

from bench.families.linear import distinct, weights
from bench.problem import Problem, dot, equality

_SAMPLES = 2001


def band(rng: Random, n: int, w: int) -> Problem:
    """One row held to w consecutive values, at about the first decile of its distribution."""
    values, row = distinct(rng, n), weights(rng, n)
    low = sorted(dot(row, rng.sample(values, n)) for _ in range(_SAMPLES))[_SAMPLES // 10]
    return {
        "domain": {"permutations": {"values": values}},
        "objectives": [],
        "constraints": [{"expression": {"linear": row}, "min": low, "max": low + w - 1}],
    }


def spearman(_: Random, n: int) -> Problem:
    """The rankings of n items whose correlation with the natural order is at least one half."""
    ranks = list(range(1, n + 1))
    least, most = dot(ranks, ranks[::-1]), dot(ranks, ranks)
    return {
        "domain": {"permutations": {"values": ranks}},
        "objectives": [],
        "constraints": [{"expression": {"linear": ranks}, "min": most - (most - least) // 4}],
    }


def _magic(lines: list[list[int]], total: int) -> Problem:
    n = len(lines[0])
    return {
        "domain": {"permutations": {"values": list(range(1, n + 1))}},
        "objectives": [],
        "constraints": [equality({"linear": line}, total) for line in lines],
    }


def square(_: Random, n: int) -> Problem:
    """The magic squares of order n."""
    cells = [divmod(cell, n) for cell in range(n * n)]
    lines = [[int(cell[axis] == k) for cell in cells] for axis in range(2) for k in range(n)]
    lines += [[int(i == j) for i, j in cells], [int(i + j == n - 1) for i, j in cells]]
    return _magic(lines, n * (n * n + 1) // 2)


def hexagon(_: Random) -> Problem:
    """The magic hexagons of 19 cells."""
    span = range(-2, 3)
    cells = [(q, r, -q - r) for q in span for r in span if -q - r in span]
    return _magic([[int(cell[axis] == k) for cell in cells] for axis in range(3) for k in span], 38)
