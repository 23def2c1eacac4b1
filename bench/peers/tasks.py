"""The benchmark's tasks, done with a general solver. Only the solver's own time counts."""

from collections.abc import Callable
from dataclasses import replace

from bench.judge import evaluate
from bench.outcome import Outcome
from bench.peers.program import Answer, Program, combine, value
from bench.problem import Problem, goal

Solver = Callable[[Program, float], Answer]
Model = Callable[[Problem], Program]


def _objectives(problem: Problem, point: list[float]) -> list[float]:
    return [evaluate(problem["domain"], goal(o)[1], point) for o in problem["objectives"]]


def optimum(solver: Solver, model: Model, problem: Problem, limit: float) -> Outcome:
    program = model(problem)
    seconds, finished, values = solver(program, limit)
    if values is None:
        return Outcome(seconds, finished)
    point = [value(terms, values) for terms in program.point]
    return Outcome(seconds, finished, _objectives(problem, point)[0], point)


def listing(lister: Callable[[Program, float], Outcome], model: Model, problem: Problem, limit: float) -> Outcome:
    return lister(model(problem), limit)


def front(solver: Solver, model: Model, problem: Problem, limit: float, *, augmented: bool = False) -> Outcome:
    """The epsilon-constraint method for two integer objectives.

    Each step minimises the first, with the second held below its last value. A step that only
    ties the first replaces the point before it. Augmented steps never tie, since they add the
    second objective with a tiny weight, but their coefficients are larger.
    """
    base = model(problem)
    first, second = base.objectives
    seconds, objective = 0.0, first
    if augmented:
        objective = combine((_range(problem) + 1, first), (1, second))
    program = replace(base, objectives=[objective])
    found: dict[float, list[float]] = {}
    while seconds < limit:
        answer = solver(program, limit - seconds)
        seconds += answer.seconds
        if not answer.finished:
            break
        if answer.values is None:
            return Outcome(seconds, True, len(found), front=sorted(found.values()))
        point = [value(terms, answer.values) for terms in base.point]
        found[value(first, answer.values)] = _objectives(problem, point)
        program.rows = list(base.rows)
        program.require(second, high=value(second, answer.values) - 1)
    return Outcome(seconds, False)


def _range(problem: Problem) -> float:
    """Bound the difference between two values of the second objective, over permutations."""
    _, expression = goal(problem["objectives"][1])
    values = sorted(problem["domain"]["permutations"]["values"])
    row, table = sorted(expression.get("linear", [])), expression.get("assignment", [0])
    rearranged = sum(c * (a - b) for c, a, b in zip(row, values, values[::-1], strict=False))
    return rearranged + len(values) * (max(table) - min(table))
