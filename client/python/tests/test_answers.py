"""Answers under the user's names."""

import itertools
import pickle
import re
from html.parser import HTMLParser

import pytest

import permopt
from permopt import Check, Optimize, Problem, Status

TIME = {"frame": 4, "paint": 2, "wiring": 3, "seats": 1}
DUE = {"frame": 4, "paint": 9, "wiring": 6, "seats": 8}
SETUP = [[0, 1, 2, 1], [3, 0, 3, 3], [2, 1, 0, 1], [1, 1, 1, 0]]


def finishes(order):
    numbers = [list(TIME).index(job) for job in order]
    setups = [0, *(SETUP[a][b] for a, b in itertools.pairwise(numbers))]
    return tuple(itertools.accumulate(TIME[job] + setup for job, setup in zip(order, setups, strict=True)))


def tardiness(order):
    return sum(max(0, finish - DUE[job]) for job, finish in zip(order, finishes(order), strict=True))


FEASIBLE = [o for o in itertools.permutations(TIME) if o.index("frame") < o.index("paint") and o[-1] != "paint"]


@pytest.fixture
def shop():
    problem = Problem.permutations(items=list(TIME), variables=["first", "second", "third", "last"])
    x, pos = problem.x, problem.pos
    time, due, setup = problem.data("time", TIME), problem.data("due", DUE), problem.data("setup", SETUP)
    needs = problem.data("needs", [("frame", "paint")])
    finish = problem.series(
        "finish", lambda p, before: before + time[x[p]] + permopt.where(p > 0, setup[x[p - 1], x[p]], 0)
    )
    problem.minimize(sum(permopt.max(0, finish[pos(job)] - due[job]) for job in problem.items), name="late")
    problem.require({f"{a} before {b}": pos(a) < pos(b) for a, b in needs})
    problem.require(x["last"] != "paint")
    return problem


def test_the_best_point_by_name(client, shop):
    result = pickle.loads(pickle.dumps(client.solve(shop)))
    best, order = result.best, result.best.items
    assert (result.status, best.objectives) == (Status.OPTIMAL, (min(map(tardiness, FEASIBLE)),))
    assert order in FEASIBLE
    assert best.to_dict() == dict(zip(["first", "second", "third", "last"], order, strict=True))
    assert (best["last"], best.pos("paint")) == (order[-1], order.index("paint"))
    assert best["finish"] == best.series["finish"] == finishes(order)
    assert result.statistics.engines
    for name, words in [("lst", "did you mean 'last'"), ("paint", "is an item")]:
        with pytest.raises(KeyError, match=words):
            best[name]


def test_values_by_name(client, deck):
    load = deck.series("load", lambda p, before: before + deck.x[p], start=10)
    best = client.solve(deck).best
    assert (best["bow"], best.pos(80), best[load], best[load[-1] - load[0]]) == (95, 2, [105, 140, 220], 115)


def test_the_best_few(client, shop):
    result = client.solve(shop, Optimize(best=3))
    assert [s.objectives[0] for s in result.solutions] == sorted(map(tardiness, FEASIBLE))[:3]
    assert [s.objectives[0] for s in result.solutions] == [tardiness(s.items) for s in result.solutions]
    third = result.solutions[2]
    assert client.solve(shop, Check(third)).verdict.series == {"finish": finishes(third.items)}


def test_violations_and_conflicts_by_name(client, shop):
    point = {"last": "paint", "first": "seats", "second": "wiring", "third": "frame"}
    verdict = client.solve(shop, Check(point)).verdict
    assert [violation.name for violation in verdict.violations] == ["'last' != 'paint'"]
    shop.require("x[0] == 'paint'", name="paint first")
    conflict = client.solve(shop, Optimize(explain=True)).conflict
    assert conflict.names == ("frame before paint", "paint first")


def test_a_job_found_by_its_id_has_the_names(client, shop):
    job = client.job(client.submit(shop, Optimize(hint=FEASIBLE[0])).id)
    assert job.result().best.items == client.job(job.id).info().result.best.items in FEASIBLE


def test_a_job_too_large_to_fetch_takes_the_names_from_its_problem(client, shop):
    shop.message.name = "long" * 2**20
    job = client.submit(shop, Check(["paint", "frame", "wiring", "seats"]))
    for same, name in [(client.job(job.id), ""), (client.job(job.id, shop), "frame before paint")]:
        assert [(v.constraint, v.name) for v in same.result().verdict.violations] == [(0, name)]


class Page(HTMLParser):
    def __init__(self, answer):
        super().__init__()
        self.tags, self.cells = set(), []
        self.feed(answer._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)

    def handle_data(self, data):
        self.cells.append(data)


def test_a_notebook_shows_users_text_as_text(client):
    item, position, objective, rule = (f"<b>{word} &amp; co</b>" for word in ("item", "position", "goal", "rule"))
    problem = Problem.permutations(items=[item, "b"], variables=[position, "other"])
    problem.minimize(problem.x[0], name=objective)
    problem.require(problem.x[0] == item, name=rule)
    result = client.solve(problem)
    for answer, texts in [
        (result, {"Optimal", item, position, objective}),
        (result.best, {item, position, objective}),
        (client.solve(problem, permopt.Enumerate()), {f"{item}, b", objective}),
        (client.solve(problem, Check(["b", item])), {rule}),
        (permopt.groups({item: 1, "b": 1}, 2), {item}),
        (permopt.balance({item: 1, "b": 1}), {item}),
    ]:
        page = Page(answer)
        assert page.tags == {"div", "table", "tr", "th", "td"}
        assert texts <= set(page.cells)


def test_a_notebook_shows_the_start_of_a_large_answer(client):
    large = Problem.permutations(range(2000))
    assert Page(client.solve(large)).cells[-1] == "… 1,940 more"
    assert any(
        re.fullmatch(r"about 3\.316275e\+5735", cell) for cell in Page(client.solve(large, permopt.Count())).cells
    )
