"""Dynamic programmes for didppy's complete anytime beam search. Each function reads a family's data."""

import time
from typing import Any

import didppy as dp

from bench.outcome import THREADS, Outcome
from bench.problem import Problem

Data = dict[str, Any]


def _remaining(model: dp.Model, n: int, first: int = 0) -> tuple[Any, Any]:
    """Return the type of the items, and the set of those that are still to be placed."""
    item = model.add_object_type(number=n + 1)
    return item, model.add_set_var(object_type=item, target=list(range(first, n)))


def _step(model: dp.Model, cost: Any, effects: list[Any], preconditions: list[Any]) -> None:
    total = cost + dp.IntExpr.state_cost()
    model.add_transition(dp.Transition(name="place", cost=total, effects=effects, preconditions=preconditions))


def tardiness(model: dp.Model, n: int, data: Data) -> None:
    _, left = _remaining(model, n)
    times = model.add_int_table([*data["time"], 0])
    for i in range(n):
        finish = sum(data["time"]) - times[left] + data["time"][i]
        _step(
            model, data["weight"][i] * dp.max(0, finish - data["due"][i]), [(left, left.remove(i))], [left.contains(i)]
        )
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(0)


def layout(model: dp.Model, n: int, data: Data) -> None:
    _, left = _remaining(model, n)
    weights = [[0] * (n + 1) for _ in range(n + 1)]
    for a, b, weight in data["links"]:
        weights[a][b] = weights[b][a] = weight
    table, cut = model.add_int_table(weights), model.add_int_var(target=0)
    for i in range(n):
        after = cut + 2 * table[i, left] - sum(weights[i])
        _step(model, after, [(left, left.remove(i)), (cut, after)], [left.contains(i)])
    model.add_base_case([left.is_empty()])
    model.add_dual_bound(table[left, left] // 2)


def windows(model: dp.Model, n: int, data: Data) -> None:
    item, left = _remaining(model, n, first=1)
    here, clock = model.add_element_var(object_type=item, target=0), model.add_int_resource_var(0, less_is_better=True)
    travel = model.add_int_table([[*row, 0] for row in [*data["travel"], [0] * n]])
    for i in range(1, n):
        arrival = clock + travel[here, i]
        effects = [(left, left.remove(i)), (here, i), (clock, dp.max(arrival, data["opens"][i]))]
        _step(model, travel[here, i], effects, [left.contains(i), arrival <= data["closes"][i]])
        # Rounded distances may make a detour shorter by a little.
        model.add_state_constr(~left.contains(i) | (arrival <= data["closes"][i] + 2))
    model.add_base_case([left.is_empty()], cost=travel[here, 0])
    nearest = [min(row[i] for j, row in enumerate(data["travel"]) if j != i) for i in range(n)]
    model.add_dual_bound(model.add_int_table([*nearest, 0])[left])


def playlist(model: dp.Model, n: int, data: Data) -> None:
    item, left = _remaining(model, n)
    last, earlier = model.add_element_var(object_type=item, target=n), model.add_int_var(target=-1)
    tempo, artists = data["tempo"], [data["artist"].index(name) for name in data["artist"]]
    artist = model.add_int_table([*artists, -1])
    steps = model.add_int_table([[*(abs(a - b) for b in tempo), 0] for a in tempo] + [[0] * (n + 1)])
    for i in range(n):
        allowed = [left.contains(i), artist[last] != artists[i], earlier != artists[i]]
        _step(model, steps[last, i], [(left, left.remove(i)), (last, i), (earlier, artist[last])], allowed)
    model.add_base_case([left.is_empty()])
    tempos = model.add_int_table([*tempo, 0])
    model.add_dual_bound(left.is_empty().if_then_else(0, tempos.max(left) - tempos.min(left)))


MODELS = {m.__name__: m for m in (tardiness, layout, windows, playlist)}


def optimum(family: str, problem: Problem, limit: float) -> Outcome:
    model = dp.Model()
    MODELS[family](model, len(problem["domain"]["permutations"]["items"]), problem["data"])
    start = time.perf_counter()
    solution = dp.CABS(model, time_limit=limit, threads=THREADS, quiet=True).search()
    return Outcome(time.perf_counter() - start, solution.is_optimal or solution.is_infeasible, solution.cost)
