"""CP-SAT on a plain model of a problem in integers, under a limit on processor time."""

import threading
import time
from collections import Counter

from ortools.sat.python import cp_model

from bench.outcome import Outcome
from bench.problem import Expression, Problem, goal, levels, positions

# Seconds between two looks at the processor time.
_POLL = 0.02
_NO_LIMIT = 2**62


class _Model:
    """A binary for each position and value, and an integer for each position."""

    def __init__(self, problem: Problem) -> None:
        self.model = cp_model.CpModel()
        domain = problem["domain"]
        self.values = [round(v) for v in levels(domain)]
        self.x = [
            self.model.new_int_var_from_domain(cp_model.Domain.from_values(self.values), "")
            for _ in range(positions(domain))
        ]
        self.takes: list[list[cp_model.IntVar]] = []
        if "permutations" in domain:
            self._draw_from(
                Counter(map(round, domain["permutations"]["values"])), domain["permutations"].get("signed", False)
            )
        for row in problem["constraints"]:
            total = self._total(row["expression"])
            self.model.add_linear_constraint(total, row.get("min", -_NO_LIMIT), row.get("max", _NO_LIMIT))
        self.sign, expression = goal(problem["objectives"][0])
        self.objective = self._total(expression)
        self.model.minimize(self.sign * self.objective)

    def _draw_from(self, stocks: Counter[int], signed: bool) -> None:
        for x in self.x:
            row = [self.model.new_bool_var("") for _ in self.values]
            self.model.add_exactly_one(row)
            self.model.add(x == cp_model.LinearExpr.weighted_sum(row, self.values))
            self.takes.append(row)
        for value, supply in stocks.items():
            ranks = {self.values.index(value), self.values.index(-value if signed else value)}
            uses = cp_model.LinearExpr.sum([row[rank] for row in self.takes for rank in ranks])
            self.model.add_linear_constraint(uses, supply if stocks.total() == len(self.x) else 0, supply)

    def _product(self, factors: list[cp_model.IntVar], size: int) -> cp_model.IntVar:
        if len(factors) == 1:
            return factors[0]
        product = self.model.new_int_var(-size, size, "")
        self.model.add_multiplication_equality(product, factors)
        return product

    def _total(self, expression: Expression) -> cp_model.LinearExpr:
        largest = max(map(abs, self.values))
        parts = list(zip(self.x, expression.get("linear", []), strict=False))
        parts += zip([cell for row in self.takes for cell in row], expression.get("assignment", []), strict=False)
        for term in expression.get("terms", []):
            factors = [self.x[i] for i in term["variables"]]
            parts.append((self._product(factors, largest ** len(factors)), term["coefficient"]))
        for square in expression.get("squares", []):
            weights = [round(c) for c in square["linear"]]
            size = round(abs(square["constant"])) + largest * sum(map(abs, weights))
            inner = self.model.new_int_var(-size, size, "")
            self.model.add(inner == cp_model.LinearExpr.weighted_sum(self.x, weights) + round(square["constant"]))
            parts.append((self._product([inner, inner], size * size), 1))
        total = cp_model.LinearExpr.weighted_sum([x for x, _ in parts], [round(c) for _, c in parts])
        return total + round(expression.get("constant", 0))


def _search(model: cp_model.CpModel, solver: cp_model.CpSolver, limit: float) -> cp_model.CpSolverStatus:
    end, done = time.process_time() + limit, threading.Event()

    def watch() -> None:
        while not done.wait(_POLL):
            if time.process_time() > end:
                solver.stop_search()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        return solver.solve(model)
    finally:
        done.set()
        watcher.join()


def solve(problem: Problem, limit: float) -> Outcome:
    """Give the default search the limit, and then the search with every row in its linear programme."""
    stated = _Model(problem)
    for linearization in 1, 2:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = linearization
        solver.parameters.absolute_gap_limit = 0
        status = _search(stated.model, solver, limit)
        if status == cp_model.INFEASIBLE:
            return Outcome(limit, finished=True)
        if status == cp_model.OPTIMAL:
            point = [float(solver.value(x)) for x in stated.x]
            return Outcome(limit, finished=True, value=solver.value(stated.objective), point=point)
    return Outcome(limit, finished=False)
