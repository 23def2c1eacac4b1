"""SciPy's quadratic_assignment, restarted until the time is up."""

import time

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import quadratic_assignment

from bench.judge import evaluate
from bench.outcome import Outcome
from bench.problem import Expression, Problem, goal

Matrix = NDArray[np.float64]


def _matrices(objective: Expression, values: Matrix) -> tuple[Matrix, Matrix]:
    """Return flows and distances. A rotor's disc is one more blade, of mass 1, in one more slot."""
    if tables := objective.get("quadraticAssignment"):
        shape = (len(values), len(values))
        return np.reshape(tables["flow"], shape) * 1.0, np.reshape(tables["distance"], shape) * 1.0
    arms = np.array([[*square["linear"], square["constant"]] for square in objective["squares"]])
    masses = np.append(values - values.mean(), 1)
    return arms.T @ arms, np.outer(masses, masses)


def search(methods: list[str], problem: Problem, limit: float) -> Outcome:
    """Apply the methods in turn from random starts. The last start may overrun the limit."""
    _, objective = goal(problem["objectives"][0])
    values = np.sort(problem["domain"]["permutations"]["values"]) * 1.0
    flow, distance = _matrices(objective, values)
    n, rng = len(values), np.random.default_rng(1)
    common = {"rng": rng, "partial_match": np.array([[n, n]]) if len(flow) > n else None}
    results = []
    start = time.perf_counter()
    while time.perf_counter() - start < limit:
        options: dict[str, object] = {"P0": "randomized"}
        for method in methods:
            result = quadratic_assignment(flow, distance, method, common | options)
            options = {"partial_guess": np.column_stack([np.arange(n), result.col_ind[:n]])}
        results.append(result)
    seconds = time.perf_counter() - start
    point = values[min(results, key=lambda result: result.fun).col_ind[:n]].tolist()
    return Outcome(seconds, False, evaluate(problem["domain"], objective, point), point)
