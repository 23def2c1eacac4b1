"""SCIP."""

import math
import time

import pyscipopt

from bench.outcome import THREADS
from bench.peers.program import Answer, Linear, Program


def solve(program: Program, limit: float, *, concurrent: bool = False) -> Answer:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("limits/time", limit)
    model.setParam("limits/absgap", program.closed_gap())
    model.setParam("parallel/minnthreads", THREADS)
    model.setParam("parallel/maxnthreads", THREADS)
    x = [
        model.addVar(lb=low, ub=high, vtype="C" if not integer else "B" if (low, high) == (0, 1) else "I")
        for low, high, integer in program.variables
    ]

    def total(terms: Linear) -> pyscipopt.Expr:
        return pyscipopt.quicksum(coefficient * x[j] for j, coefficient in terms.items())

    model.setObjective(total(program.objectives[0]))
    for terms, low, high in program.rows:
        sides = [None if math.isinf(side) else side for side in (low, high)]
        model.addCons(pyscipopt.ExprCons(total(terms), *sides))

    start = time.perf_counter()
    if concurrent:
        model.solveConcurrent()
    else:
        model.optimize()
    seconds = time.perf_counter() - start
    values = [model.getVal(variable) for variable in x] if model.getNSols() else None
    return Answer(seconds, model.getStatus() in ("optimal", "gaplimit", "infeasible"), values)
