"""SciPy's quadratic_assignment, restarted until the time is up."""

import math
import time
from contextlib import suppress
from unittest import mock

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import _qap, quadratic_assignment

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


class _Watch:
    """Stands in for the function with which SciPy scores each permutation that it tries.

    One start of 2-opt can take many seconds, and SciPy has no time limit. This keeps the best
    permutation so far, and ends the search when the time is up.
    """

    def __init__(self, limit: float) -> None:
        self._score, self._deadline = _qap._calc_score, time.perf_counter() + limit
        self._least, self.best = math.inf, np.arange(0)

    def __call__(self, flow: Matrix, distance: Matrix, permutation: NDArray[np.int64]) -> float:
        score: float = self._score(flow, distance, permutation)
        if score < self._least:
            self._least, self.best = score, permutation.copy()
        if time.perf_counter() > self._deadline:
            raise TimeoutError
        return score


def search(methods: list[str], problem: Problem, limit: float) -> Outcome:
    """Apply the methods in turn, from one random start after another."""
    _, objective = goal(problem["objectives"][0])
    values = np.sort(problem["domain"]["permutations"]["values"]) * 1.0
    flow, distance = _matrices(objective, values)
    n, rng = len(values), np.random.default_rng(1)
    common = {"rng": rng, "partial_match": np.array([[n, n]]) if len(flow) > n else None}
    start, watch = time.perf_counter(), _Watch(limit)
    with mock.patch.object(_qap, "_calc_score", watch), suppress(TimeoutError):
        while True:
            options: dict[str, object] = {"P0": "randomized"} if methods[0] == "faq" else {}
            for method in methods:
                result = quadratic_assignment(flow, distance, method, common | options)
                options = {"partial_guess": np.column_stack([np.arange(n), result.col_ind[:n]])}
    seconds = time.perf_counter() - start
    point = values[watch.best[:n]].tolist()
    return Outcome(seconds, False, evaluate(problem["domain"], objective, point), point)
