"""The problems that people bring, written with items, data and formulas."""

import math
from collections.abc import Sequence
from itertools import combinations
from random import Random
from typing import Any

from bench.problem import Problem, Series

# Tables, teams and shelves hold this many items.
GROUP = 4


def ordering(
    n: int, data: dict[str, Any], cost: str, rules: Sequence[str] = (), series: Sequence[Series] = ()
) -> Problem:
    """Return the problem of putting n items in the order of least cost."""
    return {
        "domain": {"permutations": {"items": [f"i{i}" for i in range(n)]}},
        "data": data,
        "series": list(series),
        "objectives": [{"minimize": {"formula": cost}}],
        "constraints": [{"require": rule} for rule in rules],
    }


def _numbers(rng: Random, n: int, low: int, high: int) -> list[int]:
    return [rng.randint(low, high) for _ in range(n)]


def _distances(places: list[list[int]]) -> list[list[int]]:
    return [[round(math.dist(a, b)) for b in places] for a in places]


def tour(rng: Random, n: int) -> Problem:
    """A round trip through random points of a square."""
    places = [_numbers(rng, 2, 0, 1000 if n < 200 else 100_000) for _ in range(n)]
    data = {"distance": _distances(places), "places": places}
    return ordering(n, data, "sum(distance[x[p-1], x[p]] for p in range(n))")


def changeover(rng: Random, n: int) -> Problem:
    """An open path, where a change to a lighter colour costs more than one to a darker."""
    shade = _numbers(rng, n, 0, 100)
    setup = [[(a - b if a > b else (b - a) // 4) + rng.randint(5, 40) for b in shade] for a in shade]
    return ordering(n, {"setup": setup}, "sum(setup[x[p], x[p+1]] for p in range(n - 1))")


def backlog(rng: Random, n: int) -> Problem:
    """Urgent tasks first, with one and a half precedences a task."""
    data = {"urgency": _numbers(rng, n, 1, 50), "needs": rng.sample(list(combinations(range(n), 2)), 3 * n // 2)}
    return ordering(n, data, "sum(urgency[i] * pos(i) for i in items)", ["all(pos(a) < pos(b) for a, b in needs)"])


def ranking(rng: Random, n: int) -> Problem:
    """The consensus of seven judges, who see each item's merit through noise."""
    merit = [rng.gauss() for _ in range(n)]
    scores = [[own + rng.gauss(0, 1.5) for own in merit] for _ in range(7)]
    wins = [[sum(score[i] > score[j] for score in scores) for j in range(n)] for i in range(n)]
    return ordering(n, {"wins": wins}, "sum(wins[i, j] * (pos(i) > pos(j)) for i in items for j in items)")


def tardiness(rng: Random, n: int) -> Problem:
    """Weighted lateness on one machine."""
    time = _numbers(rng, n, 1, 100)
    data = {
        "time": time,
        "due": _numbers(rng, n, sum(time) // 10, 6 * sum(time) // 10),
        "weight": _numbers(rng, n, 1, 10),
    }
    cost = "sum(weight[x[p]] * max(0, finish[p] - due[x[p]]) for p in range(n))"
    return ordering(n, data, cost, series=[{"name": "finish", "formula": "before + time[x[p]]"}])


def windows(rng: Random, n: int) -> Problem:
    """A tour from item 0, with windows around the times of a random one."""
    travel = _distances([_numbers(rng, 2, 0, 50) for _ in range(n)])
    opens, closes, clock, last = [0] * n, [0] * n, 0, 0
    for stop in rng.sample(range(1, n), n - 1):
        clock += travel[last][stop]
        opens[stop], closes[stop], last = max(0, clock - rng.randint(0, 80)), clock + rng.randint(0, 80), stop
    visit: Series = {"name": "visit", "formula": "0 if p == 0 else max(before + travel[x[p-1], x[p]], opens[x[p]])"}
    rules = ["x[0] == 'i0'", "all(visit[p] <= closes[x[p]] for p in range(n))"]
    data = {"travel": travel, "opens": opens, "closes": closes}
    return ordering(n, data, "sum(travel[x[p-1], x[p]] for p in range(n))", rules, [visit])


def flowshop(rng: Random, n: int, m: int) -> Problem:
    """Jobs that pass m machines in one order, finished soonest."""
    ends: list[Series] = [{"name": "end0", "formula": "before + time[0, x[p]]"}]
    ends += [{"name": f"end{k}", "formula": f"max(before, end{k - 1}[p]) + time[{k}, x[p]]"} for k in range(1, m)]
    return ordering(n, {"time": [_numbers(rng, n, 1, 99) for _ in range(m)]}, f"end{m - 1}[-1]", series=ends)


def seating(rng: Random, n: int) -> Problem:
    """Guests at tables with those whom they like, and some kept apart."""
    likes = [[rng.randint(1, 9) * (i < j and rng.random() < 0.4) for j in range(n)] for i in range(n)]
    data = {"likes": likes, "apart": rng.sample(list(combinations(range(n), 2)), n // 4)}
    cost = f"-sum(likes[i, j] * (pos(i) // {GROUP} == pos(j) // {GROUP}) for i in items for j in items)"
    return ordering(n, data, cost, [f"all(pos(a) // {GROUP} != pos(b) // {GROUP} for a, b in apart)"])


def teams(rng: Random, n: int) -> Problem:
    """Teams of equal skill, each with a keeper."""
    count = n // GROUP
    data = {"skill": _numbers(rng, n, 1000, 2000), "role": ["keeper"] * (count + 1) + ["field"] * (n - count - 1)}
    total: Series = {"name": "total", "size": count, "formula": f"sum(skill[i] for i in x[{GROUP}*p:{GROUP}*(p+1)])"}
    rule = f"all(any(role[i] == 'keeper' for i in x[{GROUP}*g:{GROUP}*(g+1)]) for g in range({count}))"
    return ordering(n, data, "max(total) - min(total)", [rule], [total])


def layout(rng: Random, n: int) -> Problem:
    """Linked items in a row, near each other."""
    links = [[a, b, rng.randint(1, 9)] for a, b in rng.sample(list(combinations(range(n), 2)), 2 * n)]
    return ordering(n, {"links": links}, "sum(w * abs(pos(a) - pos(b)) for a, b, w in links)")


def playlist(rng: Random, n: int) -> Problem:
    """Small steps in tempo, and no artist twice in three songs."""
    data = {"tempo": _numbers(rng, n, 70, 180), "artist": [f"band {i % max(3, n // 4)}" for i in range(n)]}
    rule = "all(artist[x[p]] != artist[x[p+k]] for k in range(1, 3) for p in range(n - k))"
    return ordering(n, data, "sum(abs(tempo[x[p+1]] - tempo[x[p]]) for p in range(n - 1))", [rule])


def bottleneck(rng: Random, n: int) -> Problem:
    """The assignment whose longest task is shortest, within a budget."""
    hours, cost = ([_numbers(rng, n, 1, 999) for _ in range(n)] for _ in range(2))
    rule = "sum(cost[p, x[p]] for p in range(n)) <= budget"
    return ordering(
        n, {"hours": hours, "cost": cost, "budget": 240 * n}, "max(hours[p, x[p]] for p in range(n))", [rule]
    )


def shelves(rng: Random, n: int) -> Problem:
    """Heavy things low, on shelves that a random arrangement just fits."""
    mass = _numbers(rng, n, 20, 400)
    fitting = rng.sample(mass, n)
    limit = [sum(fitting[start : start + GROUP]) + 40 for start in range(0, n, GROUP)]
    data = {"mass": mass, "height": [10 * (p // GROUP) + rng.randint(1, 9) for p in range(n)], "limit": limit}
    rule = f"all(sum(mass[i] for i in x[{GROUP}*s:{GROUP}*(s+1)]) <= limit[s] for s in range({n // GROUP}))"
    return ordering(n, data, "sum(height[p] * mass[x[p]] for p in range(n))", [rule])


def stowage(rng: Random, n: int) -> Problem:
    """Containers in stacks of two, the heavier below, in trim, with the cold ones at a plug."""
    mass, arm = rng.sample(range(30, 300), n), _numbers(rng, n, -60, 60)
    data = {
        "mass": mass,
        "arm": arm,
        "height": _numbers(rng, n, 10, 95),
        "cold": rng.sample([int(i < n // 5) for i in range(n)], n),
        "plug": rng.sample([p % 2 for p in range(n)], n),
        "trim": sum(arm) * sum(mass) // n,
    }
    rules = [
        "abs(sum(arm[p] * mass[x[p]] for p in range(n)) - trim) <= 300",
        "all(cold[x[p]] <= plug[p] for p in range(n))",
        "all(mass[x[p]] >= mass[x[p+1]] for p in range(0, n - 1, 2))",
    ]
    return ordering(n, data, "sum(height[p] * mass[x[p]] for p in range(n))", rules)


FAMILIES = (
    *(tour, changeover, backlog, ranking, tardiness, windows, flowshop),
    *(seating, teams, layout, playlist, bottleneck, shelves, stowage),
)
