"""Medium problems that mix the everyday objectives and rules, each as a formula and for CP-SAT."""

from collections.abc import Callable
from itertools import combinations, pairwise
from random import Random
from typing import Any

from ortools.sat.python import cp_model

from bench.families.everyday import ordering
from bench.outcome import Outcome
from bench.peers import cpsat
from bench.problem import Problem, Series


class _Mix:
    """Draws one problem. Each objective and rule returns its formula, and states itself for CP-SAT."""

    def __init__(self, seed: int) -> None:
        self.rng, self.model = Random(seed), cp_model.CpModel()
        n = self.n = self.rng.choice([9, 10, 11, 12])
        self.x, self.pos = ([self.model.new_int_var(0, n - 1, "") for _ in range(n)] for _ in range(2))
        self.model.add_inverse(self.x, self.pos)
        table = [[self.rng.randint(0, 30) for _ in range(n)] for _ in range(n)]
        if self.rng.random() < 0.5:
            table = [[table[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
        links = [[a, b, self.rng.randint(1, 9)] for a, b in self.rng.sample(list(combinations(range(n), 2)), n)]
        self.data: dict[str, Any] = {"d": table, "links": links, "kind": [i % 4 for i in range(n)]}
        self.data |= {name: [self.rng.randint(1, 20) for _ in range(n)] for name in ("w", "v")}
        self.costs: list[Any] = []

    def number(self) -> cp_model.IntVar:
        return self.model.new_int_var(0, 10_000, "")

    def look_up(self, table: list[int], index: Any) -> cp_model.IntVar:
        entry = self.model.new_int_var(min(table), max(table), "")
        self.model.add_element(index, table, entry)
        return entry

    def truth(self, holds: Any, fails: Any) -> cp_model.IntVar:
        truth = self.model.new_bool_var("")
        self.model.add(holds).only_enforce_if(truth)
        self.model.add(fails).only_enforce_if(~truth)
        return truth

    def table_of(self, item: int) -> cp_model.IntVar:
        return self.look_up([p // 3 for p in range(self.n)], self.pos[item])

    def distance(self, a: int, b: int) -> cp_model.IntVar:
        distance = self.number()
        self.model.add_abs_equality(distance, self.pos[a] - self.pos[b])
        return distance

    def finishes(self) -> list[Any]:
        times = [self.look_up(self.data["w"], item) for item in self.x]
        return [sum(times[: p + 1]) for p in range(self.n)]

    def legs(self) -> str:
        first = self.rng.randint(0, 1)  # a ring, or an open path
        for a, b in list(pairwise([self.x[-1], *self.x]))[first:]:
            self.costs.append(self.look_up([cost for row in self.data["d"] for cost in row], self.n * a + b))
        return f"sum(d[x[p-1], x[p]] for p in range({first}, n))"

    def disagreements(self) -> str:
        for a, b in combinations(range(self.n), 2):
            later = self.truth(self.pos[a] > self.pos[b], self.pos[a] < self.pos[b])
            self.costs.append(self.data["d"][a][b] * later + self.data["d"][b][a] * (1 - later))
        return "sum(d[i, j] * (pos(i) > pos(j)) for i in items for j in items)"

    def waits(self) -> str:
        self.costs += [weight * place for weight, place in zip(self.data["w"], self.pos, strict=True)]
        return "sum(w[i] * pos(i) for i in items)"

    def moments(self) -> str:
        self.costs += [v * self.look_up(self.data["w"], item) for v, item in zip(self.data["v"], self.x, strict=True)]
        return "sum(v[p] * w[x[p]] for p in range(n))"

    def lateness(self) -> str:
        for item, finish in zip(self.x, self.finishes(), strict=True):
            self.costs.append(self.number())
            self.model.add(self.costs[-1] >= finish - 4 * self.look_up(self.data["v"], item))
        return "sum(max(0, finish[pos(i)] - 4 * v[i]) for i in items)"

    def company(self) -> str:
        for a, b, weight in self.data["links"]:
            first, second = self.table_of(a), self.table_of(b)
            self.costs.append(-weight * self.truth(first == second, first != second))
        return "-sum(u * (pos(a) // 3 == pos(b) // 3) for a, b, u in links)"

    def wires(self) -> str:
        self.costs += [weight * self.distance(a, b) for a, b, weight in self.data["links"]]
        return "sum(u * abs(pos(a) - pos(b)) for a, b, u in links)"

    def longest(self) -> str:
        self.costs.append(self.number())
        self.model.add_max_equality(self.costs[-1], map(self.look_up, self.data["d"], self.x))
        return "max(d[p, x[p]] for p in range(n))"

    def before(self, a: int, b: int) -> str:
        self.model.add(self.pos[a] < self.pos[b])
        return f"pos({a}) < pos({b})"

    def apart(self, a: int, b: int) -> str:
        self.model.add(self.table_of(a) != self.table_of(b))
        return f"pos({a}) // 3 != pos({b}) // 3"

    def not_beside(self, a: int, b: int) -> str:
        self.model.add(self.distance(a, b) > 1)
        return f"abs(pos({a}) - pos({b})) > 1"

    def fixed(self, a: int, b: int) -> str:
        self.model.add(self.x[a % 2 - 1] == b)
        return f"x[{a % 2 - 1}] == {b}"

    def heavier(self, a: int, b: int) -> str:
        self.model.add(self.look_up(self.data["w"], self.x[a]) >= self.look_up(self.data["w"], self.x[b]))
        return f"w[x[{a}]] >= w[x[{b}]]"

    def varied(self, _a: int, _b: int) -> str:
        for first, second in pairwise(self.look_up(self.data["kind"], item) for item in self.x):
            self.model.add(first != second)
        return "all(kind[x[p]] != kind[x[p+1]] for p in range(n - 1))"

    def deadline(self, a: int, b: int) -> str:
        for item, finish in zip(self.x, self.finishes(), strict=True):
            self.model.add(finish <= 20 + 6 * b).only_enforce_if(self.truth(item == a, item != a))
        return f"finish[pos({a})] <= {20 + 6 * b}"

    def draw(self) -> Problem:
        objectives: list[Callable[[], str]] = [
            *(self.legs, self.disagreements, self.waits, self.moments),
            *(self.lateness, self.company, self.wires, self.longest),
        ]
        rules = [
            self.before,
            self.before,
            self.apart,
            self.not_beside,
            self.fixed,
            self.heavier,
            self.varied,
            self.deadline,
        ]
        cost = " + ".join(objective() for objective in self.rng.sample(objectives, self.rng.choice([1, 1, 2])))
        required = [
            rule(*self.rng.sample(range(self.n), 2)) for rule in self.rng.choices(rules, k=self.rng.randint(0, 6))
        ]
        self.model.minimize(sum(self.costs))
        finish: Series = {"name": "finish", "formula": "before + w[x[p]]"}
        return ordering(self.n, self.data, cost, required, [finish])


def solve(seed: int, limit: float) -> tuple[Problem, Outcome]:
    """Return the problem of a seed, and CP-SAT's answer."""
    mix = _Mix(seed)
    return mix.draw(), cpsat.minimum(mix.model, limit)
