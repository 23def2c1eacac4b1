"""What operators on items, data and series mean, and what is sent for them."""

import functools
import operator
import random
from fractions import Fraction

import numpy as np
import pytest

import permopt
from permopt import Problem, Solution

ITEMS = ["a", "o'clock", "c", "d"]
TIME, TEAM = [4, 2.5, -3, 1], ["red", "it's blue", "red", "green"]
SETUP = [[(3 * i + 5 * j) % 7 for j in range(4)] for i in range(4)]
COMPARISONS = [operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne]


def draw(rng, problem, point):
    """Yield random expressions, each with its value at the point as plain Python has it."""
    x, time, team, setup = problem.x, problem.data("time"), problem.data("team"), problem.data("setup")
    pool = [(x[0], point[0])]
    for _ in range(7):
        (e, a), (f, b), (g, c) = (rng.choice(pool[-4:]) for _ in range(3))
        p, q, k, compare = rng.randrange(4), rng.randrange(4), rng.randint(1, 4), rng.choice(COMPARISONS)
        leaves = [
            (time[x[p]], Fraction(TIME[point[p]])),
            (setup[x[p], x[q]] - setup[x[q]][p], SETUP[point[p]][point[q]] - SETUP[point[q]][p]),
            (problem.pos(ITEMS[p]), point.index(p)),
            (x[x[p]] + (x + 1)[::-1][x[q]], point[point[p]] + point[3 - point[q]] + 1),
            (team[x[p]] == team[x[q]], TEAM[point[p]] == TEAM[point[q]]),
            (team[x[p]] != TEAM[q], TEAM[point[p]] != TEAM[q]),
            (x[p].isin({ITEMS[q], "c"}), point[p] in (q, 2)),
            ((x[p] - 2 * x[q]) ** 2, (point[p] - 2 * point[q]) ** 2),
        ]
        steps = [
            (e + f, a + b),
            (k - e, k - a),
            (-e, -a),
            (e * f, a * b),
            (e**2, a**2),
            (e / 3 - 0.1 * f, Fraction(a, 3) - Fraction(b, 10)),
            (e // k, a // k),
            (-(e % k) + f, -(a % k) + b),
            (abs(e), abs(a)),
            (permopt.min(e, k), min(a, k)),
            (permopt.max([e, f, g]), max(a, b, c)),
            (compare(e, f), compare(a, b)),
            (compare(k, e), compare(k, a)),
            (e.between(1, k), 1 <= a <= k),
            (e & f | ~g, bool((a and b) or not c)),
            (permopt.all([e, permopt.any([f, g])]), bool(a and (b or c))),
            (permopt.where(e, f, g), b if a else c),
        ]
        pool.append(rng.choice(leaves if rng.random() < 0.3 else steps))
        if abs(pool[-1][1]) > 1000:
            return
        yield pool[-1]


def shop(variables=()):
    problem = Problem.permutations(items=ITEMS, variables=variables)
    for name, values in {"time": TIME, "team": TEAM, "setup": SETUP}.items():
        problem.data(name, values)
    return problem


@pytest.mark.parametrize("variables", [(), ("x", "c", "port side", "n")])
def test_python_the_solution_and_the_service_agree(client, variables):
    rng = random.Random(1)
    for _ in range(60):
        problem, point = shop(variables), rng.sample(range(4), 4)
        expressions, values = zip(*draw(rng, problem, point), strict=True)
        assert [Solution(tuple(point), ())[e] for e in expressions] == list(map(float, values))
        for expression in expressions:
            problem.minimize(expression)
        verdict = client.solve(problem, permopt.Check(point), node_limit=1, threads=1).verdict
        assert verdict.objectives == pytest.approx(list(map(float, values)), abs=1e-9), problem.to_json()


@pytest.mark.parametrize(
    ("build", "text"),
    [
        (lambda p: p.pos("a") < p.pos("o'clock"), "pos('a') < pos('o''clock')"),
        (lambda p: p.x[-1] != "c", "x3 != 'c'"),
        (lambda p: (p.x[0] <= 1) | ~(p.x[1] == "d") | (p.x[2] > 0), "x0 <= 1 or not (x1 == 'd') or x2 > 0"),
        (lambda p: p.data("time")[p.x[0]] <= p.data("setup")[p.x[0]]["c"], "time[x0] <= setup[x0, 2]"),
        (lambda p: p.data("team")[p.x[0]].isin(["red", "pink"]), "team[x0] in ['red', 'pink']"),
        (lambda p: permopt.any(p.x[:2] == "a"), "x0 == 'a' or x1 == 'a'"),
        (
            lambda p: permopt.all(~(p.x[:2] < 1) | (p.x[2:] > 2)),
            "(not (x0 < 1) or x2 > 2) and (not (x1 < 1) or x3 > 2)",
        ),
        (lambda p: permopt.any([]) | permopt.all([]), "0 == 1 or 1 == 1"),
        (lambda p: "x[0] < x[1]", "x[0] < x[1]"),
    ],
)
def test_required_formulas_read_as_written(build, text):
    problem = shop()
    problem.require(build(problem))
    assert problem.message.constraints[0].require == text


def test_a_limit_on_a_formula_stays_a_limit_and_linear_parts_stay_numbers():
    problem = shop()
    first = problem.data("time")[problem.x[0]]
    problem.require(first + 2 * first + sum(problem.x) <= 9)
    (constraint,) = problem.message.constraints
    assert (constraint.expression.formula, constraint.expression.linear, constraint.max) == ("3*time[x0]", [1] * 4, 9)


def test_data_multiplies_like_an_array():
    problem = shop()
    assert Solution((1, 0, 0, 0), ())[problem.data("setup") @ problem.x] == [row[0] for row in SETUP]


def test_a_tour_of_a_thousand_cities_sends_one_table():
    n = 1000
    tour = Problem.permutations(items=[f"city {i}" for i in range(n)])
    distance = tour.data("distance", np.random.default_rng(1).integers(1, 1000, (n, n)))
    tour.minimize(sum(distance[tour.x[p - 1], tour.x[p]] for p in range(n)))
    assert tour.message.ByteSize() - tour.message.data.ByteSize() < 40 * n
    assert tour.message.data.ByteSize() < 12 * n * n


def test_a_long_chain_does_not_nest():
    x = Problem.booleans(300).x
    assert Solution((0,) * 299 + (1,), ())[functools.reduce(operator.or_, x)] == 1


def running_value(problem):
    total = problem.x[0]
    for _ in range(200):
        total = abs(total) + abs(total - 1)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda p: max(p.x[0], 1), "permopt.min, max"),
        (lambda p: p.x[0] and p.x[1], "no truth value"),
        (lambda p: p.x[0] in (1, 2), "isin"),
        (lambda p: TIME[p.x[0]], "Problem.data"),
        (lambda p: p.x[0] == "oclock", "unknown item 'oclock'; did you mean \"o'clock\""),
        (lambda p: p.pos("A"), "did you mean 'a'"),
        (lambda p: p.data("time")["e"], "unknown item 'e'"),
        (lambda p: p.data("time")[4], "outside a list of 4"),
        (lambda p: p.data("time")[p.x[0], 1], "too many indices"),
        (lambda p: p.data("time")[shop().x[0]], "different problems"),
        (lambda p: p.data("team")[p.x[0]] == "x1", "both a category and a variable"),
        (lambda p: p.x[0] // p.x[1], "positive number"),
        (lambda p: p.x[0] % 0, "positive number"),
        (lambda p: permopt.max([]), "at least one"),
        (lambda p: abs(p.assignment(SETUP)), "can only be added"),
        (lambda p: p.series("time", "before + 1"), "already has"),
        (lambda p: p.series("load", lambda p, before: before if p > 0 else 0), "permopt.where"),
        (running_value, "Problem.series"),
    ],
)
def test_mistakes_are_named_and_change_nothing(mistake, words):
    problem = shop()
    before = problem.to_json()
    with pytest.raises((TypeError, ValueError, LookupError), match=words):
        mistake(problem)
    assert problem.to_json() == before
