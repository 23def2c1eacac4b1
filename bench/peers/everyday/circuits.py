"""CP-SAT's own models, most of them a circuit. Each function reads a family's data."""

from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from bench.outcome import Outcome
from bench.peers import cpsat
from bench.problem import Problem

Data = dict[str, Any]
Arcs = dict[tuple[int, int], cp_model.IntVar]


def _circuit(model: cp_model.CpModel, nodes: int, allows: Callable[[int, int], bool] = lambda _a, _b: True) -> Arcs:
    arcs = {(a, b): model.new_bool_var("") for a in range(nodes) for b in range(nodes) if a != b and allows(a, b)}
    model.add_circuit([(a, b, used) for (a, b), used in arcs.items()])
    return arcs


def _length(arcs: Arcs, costs: list[list[int]]) -> Any:
    """Add up the arcs. A node beyond the costs closes an open path, for nothing."""
    return sum(costs[a][b] * used for (a, b), used in arcs.items() if max(a, b) < len(costs))


def tour(model: cp_model.CpModel, n: int, data: Data) -> Any:
    return _length(_circuit(model, n), data["distance"])


def changeover(model: cp_model.CpModel, n: int, data: Data) -> Any:
    return _length(_circuit(model, n + 1), data["setup"])


def windows(model: cp_model.CpModel, n: int, data: Data) -> Any:
    travel, opens, closes = data["travel"], data["opens"], data["closes"]
    arcs = _circuit(model, n, lambda a, b: b == 0 or opens[a] + travel[a][b] <= closes[b])
    visit = [model.new_int_var(opens[i], closes[i], "") for i in range(n)]
    for (a, b), used in arcs.items():
        if b != 0:
            model.add(visit[b] >= visit[a] + travel[a][b]).only_enforce_if(used)
    return _length(arcs, travel)


def playlist(model: cp_model.CpModel, n: int, data: Data) -> Any:
    artist = [*data["artist"], None]
    arcs = _circuit(model, n + 1, lambda a, b: artist[a] != artist[b])
    for song in range(n):
        for other in set(data["artist"]):  # at most one of its two neighbours is by the same artist
            model.add_at_most_one(
                used for (a, b), used in arcs.items() if song in (a, b) and artist[a + b - song] == other
            )
    return _length(arcs, [[abs(a - b) for b in data["tempo"]] for a in data["tempo"]])


def layout(model: cp_model.CpModel, n: int, data: Data) -> Any:
    place = [model.new_int_var(0, n - 1, "") for _ in range(n)]
    model.add_all_different(place)
    distances = [model.new_int_var(1, n - 1, "") for _ in data["links"]]
    for distance, (a, b, _) in zip(distances, data["links"], strict=True):
        model.add_abs_equality(distance, place[a] - place[b])
    return sum(link[2] * distance for link, distance in zip(data["links"], distances, strict=True))


MODELS = {m.__name__: m for m in (tour, changeover, windows, playlist, layout)}


def optimum(family: str, problem: Problem, limit: float, **settings: Any) -> Outcome:
    model = cp_model.CpModel()
    model.minimize(MODELS[family](model, len(problem["domain"]["permutations"]["items"]), problem["data"]))
    return cpsat.minimum(model, limit, **settings)
