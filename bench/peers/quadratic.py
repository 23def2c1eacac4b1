"""The models of rotors and of symmetric quadratic assignment."""

import statistics
from collections.abc import Callable
from itertools import combinations, permutations

from bench.peers.linear import place
from bench.peers.program import Linear, Program
from bench.problem import Problem, dot, goal, levels, positions

# CP-SAT knows only integers, so it counts the residual in these parts of the unit of mass.
_PARTS = 10**7


def largest_component(problem: Problem) -> Program:
    """A rotor: minimise the larger component of the residual, which is linear."""
    return _rotor(problem, lambda x: x, integer=False)


def scaled_component(problem: Problem) -> Program:
    """The same in integers."""
    return _rotor(problem, lambda x: round(x * _PARTS), integer=True)


def _rotor(problem: Problem, scale: Callable[[float], float], *, integer: bool) -> Program:
    program, masses = Program(), levels(problem["domain"])
    takes = place(program, problem["domain"])
    # The slots are evenly spaced, so the mean mass cancels, and the rows are better without it.
    mean = statistics.fmean(masses)
    largest = program.variable(0, scale(len(takes) * (masses[-1] - masses[0])), integer=integer)
    program.objectives = [{largest: 1}]
    for square in goal(problem["objectives"][0])[1]["squares"]:
        component = {
            j: scale(round(arm * (mass - mean), 8))
            for arm, row in zip(square["linear"], takes, strict=True)
            for j, mass in zip(row, masses, strict=True)
        }
        program.require(component | {largest: -1}, high=-scale(square["constant"]))
        program.require(component | {largest: 1}, low=-scale(square["constant"]))
    return program


def _tables(problem: Problem) -> tuple[list[list[int]], list[list[int]]]:
    n = positions(problem["domain"])
    tables = goal(problem["objectives"][0])[1]["quadraticAssignment"]
    flow, distance = tables["flow"], tables["distance"]
    starts = range(0, n * n, n)
    return [flow[s : s + n] for s in starts], [distance[s : s + n] for s in starts]


def products(problem: Problem) -> Program:
    """Adams and Johnson's linearisation: a variable for each product of two binaries."""
    program, (flow, distance) = Program(objectives=[{}]), _tables(problem)
    takes, n = place(program, problem["domain"]), len(flow)
    for i, j in combinations(range(n), 2):
        if not flow[i][j]:
            continue
        both = {pair: program.variable(integer=False) for pair in permutations(range(n), 2)}
        program.objectives[0] |= {y: flow[i][j] * distance[r][s] for (r, s), y in both.items()}
        for r in range(n):
            others = [s for s in range(n) if s != r]
            program.require({takes[i][r]: -1, **{both[r, s]: 1 for s in others}}, 0, 0)
            program.require({takes[j][r]: -1, **{both[s, r]: 1 for s in others}}, 0, 0)
    return program


def shares(problem: Problem) -> Program:
    """Xia and Yuan's linearisation: a variable for each binary's share of the cost."""
    program, (flow, distance) = Program(objectives=[{}]), _tables(problem)
    takes, n = place(program, problem["domain"]), len(flow)
    for i, r in ((i, r) for i in range(n) for r in range(n)):
        flows = sorted(flow[i][:i] + flow[i][i + 1 :])
        distances = sorted(distance[r][:r] + distance[r][r + 1 :])
        least, most = dot(flows, distances[::-1]), dot(flows, distances)
        excess = program.variable(0, most - least, integer=False)
        program.objectives[0] |= {takes[i][r]: least, excess: 1}
        cost: Linear = {
            takes[j][s]: flow[i][j] * distance[r][s] for j in range(n) for s in range(n) if j != i and s != r
        }
        program.require(cost | {takes[i][r]: most - least, excess: -1}, high=most)
    return program


def distances(problem: Problem) -> Program:
    """All-different places, and the distance of each pair looked up. Needs the values 0 to n-1."""
    program, (flow, distance) = Program(objectives=[{}]), _tables(problem)
    n = len(flow)
    x = program.different = [program.variable(0, n - 1) for _ in range(n)]
    program.point = [{j: 1} for j in x]
    table = [d for row in distance for d in row]
    for i, j in combinations(range(n), 2):
        if flow[i][j]:
            program.objectives[0][program.lookup(table, {x[i]: n, x[j]: 1})] = flow[i][j]
    return program
