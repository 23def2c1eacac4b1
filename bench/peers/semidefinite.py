"""The semidefinite bound on a greatest quadratic form of spins.

It is the greatest C·X over positive semidefinite X with a unit diagonal, or by duality the least
sum of y such that Diag(y) - C is positive semidefinite.
"""

import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import scs
from scipy import sparse

from bench.outcome import Outcome
from bench.problem import Problem, positions


def _form(problem: Problem) -> tuple[int, float, dict[tuple[int, int], float]]:
    """Return the order, the constant, and the entries of C above its diagonal."""
    objective = problem["objectives"][0]["maximize"]
    upper = {(min(term["variables"]), max(term["variables"])): term["coefficient"] / 2 for term in objective["terms"]}
    return positions(problem["domain"]), objective.get("constant", 0), upper


def splitting(problem: Problem, limit: float) -> Outcome:
    """SCS, at its default accuracy."""
    n, constant, upper = _form(problem)
    entries = [(i, j) for i in range(n) for j in range(i, n)]
    diagonal = [row for row, (i, j) in enumerate(entries) if i == j]
    data = {
        "A": sparse.csc_matrix((-np.ones(n), (diagonal, range(n))), shape=(len(entries), n)),
        "b": np.array([-math.sqrt(2) * upper.get(entry, 0) for entry in entries]),
        "c": np.ones(n),
    }
    start = time.perf_counter()
    info = scs.SCS(data, {"s": [n]}, verbose=False, time_limit_secs=limit).solve()["info"]
    return Outcome(time.perf_counter() - start, info["status"] == "solved", constant + info["pobj"])


def csdp(problem: Problem, limit: float) -> Outcome:
    """The csdp command, stopped at SCS's accuracy. Its time includes reading a small file."""
    n, constant, upper = _form(problem)
    lines = [str(n), "1", str(n), "1 " * n]
    lines += [f"0 1 {i + 1} {j + 1} {entry}" for (i, j), entry in upper.items()]
    lines += [f"{i} 1 {i} {i} 1" for i in range(1, n + 1)]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem").write_text("\n".join(lines) + "\n")
        Path(folder, "param.csdp").write_text("axtol=1e-4\natytol=1e-4\nobjtol=1e-4\n")
        start = time.perf_counter()
        try:
            output = subprocess.check_output(["csdp", "problem"], cwd=folder, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return Outcome(limit, False)
        seconds = time.perf_counter() - start
    (bound,) = re.findall(r"Dual objective value: (\S+)", output)
    return Outcome(seconds, True, constant + float(bound))
