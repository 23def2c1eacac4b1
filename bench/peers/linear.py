"""The models of a linear problem."""

import math
from collections import Counter
from collections.abc import Callable
from itertools import combinations, permutations

from bench.peers.program import Linear, Lookup, Program, combine
from bench.problem import Domain, Expression, Problem, goal, levels, positions


def binaries(problem: Problem) -> Program:
    """Rows written straight on the assignment binaries, or on the Booleans themselves."""
    program = Program()
    takes = place(program, problem["domain"])
    return _state(program, problem, lambda table: _on_binaries(takes, table))


def linked(problem: Problem) -> Program:
    """Rows on one integer variable for each position, linked to the assignment binaries."""
    program = Program()
    takes = place(program, problem["domain"])
    values = levels(problem["domain"])
    for i, terms in enumerate(program.point):
        x = program.variable(values[0], values[-1])
        program.require(terms | {x: -1}, 0, 0)
        program.point[i] = {x: 1}
    return _state(program, problem, lambda table: _on_binaries(takes, table))


def different(problem: Problem) -> Program:
    """One variable for each position, all different. Needs distinct integer values."""
    program, domain = Program(), problem["domain"]
    values, kind = [round(v) for v in levels(domain)], domain["permutations"]
    x = [program.one_of(values) for _ in range(positions(domain))]
    program.point = [{j: 1} for j in x]
    program.different = x
    if kind.get("signed"):
        program.different = [program.lookup([abs(v) for v in values], _rank(program, values, j)) for j in x]
    if len(x) == len(kind["values"]):
        program.require(dict.fromkeys(program.different, 1), sum(kind["values"]), sum(kind["values"]))

    def on_lookups(table: list[int]) -> Linear:
        k = len(values)
        rows = [table[start : start + k] for start in range(0, len(table), k)]
        return {program.lookup(row, _rank(program, values, j)): 1 for row, j in zip(rows, x, strict=True)}

    return _state(program, problem, on_lookups)


def _rank(program: Program, values: list[int], x: int) -> Linear:
    """Return the index of a variable's value among the values, adding it on first use."""
    for lookup in program.lookups:
        if lookup.result == x:
            return lookup.key
    rank: Linear = {program.variable(0, len(values) - 1): 1}
    program.lookups.append(Lookup(x, values, rank))
    return rank


def place(program: Program, domain: Domain) -> list[list[int]]:
    """Add a domain. Return for each position and value the binary that says it takes it."""
    n, values = positions(domain), levels(domain)
    if values == [0, 1] and "booleans" in domain:
        program.point = [{program.variable(): 1} for _ in range(n)]
        return []
    takes = [[program.variable() for _ in values] for _ in range(n)]
    program.point = [dict(zip(row, values, strict=True)) for row in takes]
    for row in takes:
        program.require(dict.fromkeys(row, 1), 1, 1)
    if "booleans" in domain:
        return takes
    kind = domain["permutations"]
    for given, copies in Counter(kind["values"]).items():
        ranks = {values.index(given), values.index(-given if kind.get("signed") else given)}
        uses: Linear = {row[r]: 1 for row in takes for r in ranks}
        program.require(uses, copies if n == len(kind["values"]) else -math.inf, copies)
    if kind.get("subset") == "SUBSET_CYCLIC":
        _one_cycle(program, takes)
    elif "subset" in kind:
        _parity(program, takes, int(kind["subset"] == "SUBSET_ODD"))
    return takes


def _one_cycle(program: Program, takes: list[list[int]]) -> None:
    """Forbid short cycles by the ordering constraints of Miller, Tucker and Zemlin."""
    n = len(takes)
    order = [program.variable(0, n - 1) for _ in range(n)]
    for i, j in permutations(range(1, n), 2):
        program.require({order[i]: 1, order[j]: -1, takes[i][j]: n}, high=n - 1)
    for i in range(n):
        program.require({takes[i][i]: 1}, high=0)


def _parity(program: Program, takes: list[list[int]], parity: int) -> None:
    """Fix the parity of the number of inversions."""
    n = len(takes)
    ranks: list[Linear] = [dict(zip(row, range(n), strict=True)) for row in takes]
    count: Linear = {program.variable(0, n * n): -2}
    for earlier, later in combinations(ranks, 2):
        inverted = program.variable()
        program.require(combine((1, later), (-1, earlier)) | {inverted: n}, 1, n - 1)
        count[inverted] = 1
    program.require(count, parity, parity)


def _on_binaries(takes: list[list[int]], table: list[int]) -> Linear:
    return dict(zip((j for row in takes for j in row), table, strict=True))


def _state(program: Program, problem: Problem, tabulate: Callable[[list[int]], Linear]) -> Program:
    """Add the objectives, less their constants, and the constraints."""

    def terms(expression: Expression) -> Linear:
        parts = list(zip(expression.get("linear", []), program.point, strict=False))
        for term in expression.get("terms", []):
            (i,) = term["variables"]
            parts.append((term["coefficient"], program.point[i]))
        if "assignment" in expression:
            parts.append((1, tabulate(expression["assignment"])))
        return combine(*parts)

    for sign, expression in map(goal, problem["objectives"]):
        program.objectives.append(combine((sign, terms(expression))))
    for row in problem["constraints"]:
        shift = row["expression"].get("constant", 0)
        low, high = row.get("min", -math.inf) - shift, row.get("max", math.inf) - shift
        program.require(terms(row["expression"]), low, high)
    return program
