"""OR-Tools CP-SAT."""

import math
import time
from typing import Any

from ortools.sat.python import cp_model

from bench.outcome import THREADS, Outcome
from bench.peers.program import Answer, Linear, Program


def _load(program: Program) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
    """Load a programme whose numbers are integers. Continuous variables become integers too."""
    model = cp_model.CpModel()
    x = [
        model.new_int_var_from_domain(cp_model.Domain.from_values(program.allowed[j]), "")
        if j in program.allowed
        else model.new_int_var(round(low), round(high), "")
        for j, (low, high, _) in enumerate(program.variables)
    ]

    def total(terms: Linear) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([x[j] for j in terms], [round(c) for c in terms.values()])

    for terms, low, high in program.rows:
        model.add_linear_constraint(
            total(terms),
            cp_model.INT_MIN if math.isinf(low) else round(low),
            cp_model.INT_MAX if math.isinf(high) else round(high),
        )
    if program.different:
        model.add_all_different(x[j] for j in program.different)
    for result, table, key in program.lookups:
        index = model.new_int_var(0, len(table) - 1, "")
        model.add(index == total(key))
        model.add_element(index, table, x[result])
    if program.objectives:
        model.minimize(total(program.objectives[0]))
    return model, x


def _run(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    limit: float,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> tuple[float, cp_model.CpSolverStatus]:
    solver.parameters.max_time_in_seconds = limit
    start = time.perf_counter()
    status = solver.solve(model, callback)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    return time.perf_counter() - start, status


def _solver(*, full_lp: bool = False, workers: int = THREADS) -> cp_model.CpSolver:
    """With two workers the default search has a light LP; full_lp gives it every row and cut."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    if full_lp:
        solver.parameters.subsolvers.append("max_lp")
    return solver


def minimum(model: cp_model.CpModel, limit: float, **settings: Any) -> Outcome:
    """Solve a model in CP-SAT's own terms, for its value alone."""
    solver = _solver(**settings)
    seconds, status = _run(solver, model, limit)
    value = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return Outcome(seconds, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), value)


def solve(program: Program, limit: float, **settings: Any) -> Answer:
    model, x = _load(program)
    solver = _solver(**settings)
    seconds, status = _run(solver, model, limit)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [float(solver.value(variable)) for variable in x] if found else None
    return Answer(seconds, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), values)


class _Counter(cp_model.CpSolverSolutionCallback):
    """Counts points without reading them, so that Python costs CP-SAT next to nothing."""

    count = 0

    def on_solution_callback(self) -> None:
        self.count += 1


def enumerate_all(program: Program, limit: float, *, lp: bool) -> Outcome:
    """Count the feasible points by listing them, which CP-SAT does on one worker."""
    model, _ = _load(program)
    solver, counter = cp_model.CpSolver(), _Counter()
    solver.parameters.enumerate_all_solutions = True
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = int(lp)
    seconds, status = _run(solver, model, limit, counter)
    return Outcome(seconds, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), counter.count)
