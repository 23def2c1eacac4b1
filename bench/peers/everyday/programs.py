"""Integer programmes, which CP-SAT and HiGHS both take. Each function reads a family's data."""

from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any

from bench.families.everyday import GROUP
from bench.outcome import Outcome
from bench.peers.program import Linear, Program, combine, value
from bench.peers.tasks import Solver
from bench.problem import Problem

Data = dict[str, Any]
_LARGE = 10**6


def _placements(program: Program, places: int, n: int) -> list[list[int]]:
    """Return a binary for each place and item. The places share the items evenly."""
    holds = [[program.variable() for _ in range(n)] for _ in range(places)]
    for place in holds:
        program.require(dict.fromkeys(place, 1), n // places, n // places)
    for item in zip(*holds, strict=True):
        program.require(dict.fromkeys(item, 1), 1, 1)
    return holds


def _of(place: list[int], attribute: list[int]) -> Linear:
    return dict(zip(place, attribute, strict=True))


def _pairs(program: Program, n: int) -> Callable[[int, int], Linear]:
    """Return whether one item comes before another, with a binary for each pair and no cycle of three."""
    one, first = program.variable(1, 1), {pair: program.variable() for pair in combinations(range(n), 2)}
    for i, j, k in combinations(range(n), 3):
        program.require({first[i, j]: 1, first[j, k]: 1, first[i, k]: -1}, 0, 1)
    return lambda i, j: {first[i, j]: 1} if i < j else {one: 1, first[j, i]: -1}


def _others(n: int) -> list[tuple[int, int]]:
    return [(i, j) for i in range(n) for j in range(n) if i != j]


def ranking(program: Program, n: int, data: Data) -> Linear:
    before = _pairs(program, n)
    return combine(*((data["wins"][i][j], before(j, i)) for i, j in _others(n)))


def backlog(program: Program, n: int, data: Data) -> Linear:
    before = _pairs(program, n)
    for a, b in data["needs"]:
        program.require(before(a, b), 1, 1)
    return combine(*((data["urgency"][i], before(j, i)) for i, j in _others(n)))


def tardiness(program: Program, n: int, data: Data) -> Linear:
    before, late = _pairs(program, n), [program.variable(0, _LARGE) for _ in range(n)]
    for i in range(n):
        waiting = combine(*((-data["time"][j], before(j, i)) for j in range(n) if j != i))
        program.require(waiting | {late[i]: 1}, data["time"][i] - data["due"][i])
    return _of(late, data["weight"])


def flowshop(program: Program, n: int, data: Data) -> Linear:
    holds = _placements(program, n, n)
    ends = [[program.variable(0, _LARGE) for _ in range(n)] for _ in data["time"]]
    for k, times in enumerate(data["time"]):
        for p in range(n):
            start = combine((1, {ends[k][p]: 1}), (-1, _of(holds[p], times)))
            program.require(start | ({ends[k][p - 1]: -1} if p else {}), 0)
            program.require(start | ({ends[k - 1][p]: -1} if k else {}), 0)
    return {ends[-1][-1]: 1}


def seating(program: Program, n: int, data: Data) -> Linear:
    together = {pair: program.variable() for pair in combinations(range(n), 2)}
    for i, j, k in combinations(range(n), 3):
        sides = together[i, j], together[j, k], together[i, k]
        for side in sides:
            program.require({other: -1 if other == side else 1 for other in sides}, high=1)
    for i in range(n):
        program.require({binary: 1 for pair, binary in together.items() if i in pair}, GROUP - 1, GROUP - 1)
    for a, b in data["apart"]:
        program.require({together[a, b]: 1}, 0, 0)
    return {binary: -data["likes"][i][j] for (i, j), binary in together.items()}


def teams(program: Program, n: int, data: Data) -> Linear:
    holds, least, most = _placements(program, n // GROUP, n), program.variable(0, _LARGE), program.variable(0, _LARGE)
    for g, team in enumerate(holds):
        program.require(_of(team, data["skill"]) | {least: -1}, 0)
        program.require(_of(team, data["skill"]) | {most: -1}, high=0)
        program.require(_of(team, [role == "keeper" for role in data["role"]]), 1)
        program.require({later[g]: 1 for later in holds[: g + 1]}, 1, 1)  # the teams are alike
    return {most: 1, least: -1}


def bottleneck(program: Program, n: int, data: Data) -> Linear:
    holds, longest = _placements(program, n, n), program.variable(0, _LARGE)
    for place, hours in zip(holds, data["hours"], strict=True):
        program.require(_of(place, hours) | {longest: -1}, high=0)
    program.require(combine(*((1, _of(*row)) for row in zip(holds, data["cost"], strict=True))), high=data["budget"])
    return {longest: 1}


def shelves(program: Program, n: int, data: Data) -> Linear:
    masses = [_of(place, data["mass"]) for place in _placements(program, n, n)]
    for s, limit in enumerate(data["limit"]):
        program.require(combine(*((1, mass) for mass in masses[GROUP * s : GROUP * (s + 1)])), high=limit)
    return combine(*zip(data["height"], masses, strict=True))


def stowage(program: Program, n: int, data: Data) -> Linear:
    holds = _placements(program, n, n)
    masses = [_of(place, data["mass"]) for place in holds]
    program.require(combine(*zip(data["arm"], masses, strict=True)), data["trim"] - 300, data["trim"] + 300)
    for place, plug in zip(holds, data["plug"], strict=True):
        program.require(_of(place, data["cold"]), high=plug)
    for below, above in list(pairwise(masses))[::2]:
        program.require(combine((1, below), (-1, above)), 0)
    return combine(*zip(data["height"], masses, strict=True))


MODELS = {m.__name__: m for m in (ranking, backlog, tardiness, flowshop, seating, teams, bottleneck, shelves, stowage)}


def optimum(solve: Solver, family: str, problem: Problem, limit: float) -> Outcome:
    program = Program()
    cost = MODELS[family](program, len(problem["domain"]["permutations"]["items"]), problem["data"])
    program.objectives.append(cost)
    answer = solve(program, limit)
    return Outcome(answer.seconds, answer.finished, value(cost, answer.values) if answer.values else None)
