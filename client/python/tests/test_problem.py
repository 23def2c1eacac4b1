import json
import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from permopt import Problem, Solution


def sent(build):
    """Return the JSON of an expression over three variables."""
    problem = Problem.permutations([1, 2, 3])
    problem.minimize(build(problem.x))
    return json.loads(problem.to_json())["objectives"][0]["minimize"]


THIRD = "1/3"


@pytest.mark.parametrize(
    ("build", "want"),
    [
        (lambda x: 0.1 * x[0] + 0.2 * x[0] + 1, {"constant": 1, "linear": [0.3, 0, 0]}),
        (lambda x: x[0] / 3 * 3 - x[1] / 8, {"linear": [1, -0.125, 0]}),
        (lambda x: Decimal("0.1") * x[0] + Fraction(1, 4) * x[2], {"linear": [0.1, 0, 0.25]}),
        (lambda x: x[0] / 3, {"formula": f"{THIRD}*x0"}),
        (lambda x: (x[0] / 3 + 1) ** 2, {"formula": f"({THIRD}*x0 + 1)^2"}),
        (lambda x: (2**53 + 1) * x[1], {"formula": "9007199254740993*x1"}),
        (lambda x: 2 * (1 - x[1]) ** 2, {"squares": [{"weight": 2, "constant": 1, "linear": [0, -1, 0]}]}),
        (lambda x: x[2] * x[0] ** 2, {"terms": [{"coefficient": 1, "variables": [0, 0, 2]}]}),
        (lambda x: x[0] - x[0], {}),
        (lambda x: 5, {"constant": 5}),
        (lambda x: "x0 + x1", {"formula": "x0 + x1"}),
        (lambda x: np.array([1, 2, 3]) @ x, {"linear": [1, 2, 3]}),
        (lambda x: x @ [1, 2, 3], {"linear": [1, 2, 3]}),
        (lambda x: np.float64(0.5) * x[0] - np.int32(2), {"constant": -2, "linear": [0.5, 0, 0]}),
        (lambda x: np.sum(np.arange(3) * x), {"linear": [0, 1, 2]}),
        (lambda x: np.dot([1, 2, 3], x), {"linear": [1, 2, 3]}),
        (lambda x: sum(x[1:] - x[:-1]), {"linear": [-1, 0, 1]}),
        (lambda x: sum(x[np.array([True, False, True])]) + x[np.int64(0)], {"linear": [2, 0, 1]}),
        (lambda x: sum(1 - x[[2, 2]] / 2), {"constant": 2, "linear": [0, 0, -1]}),
        (lambda x: (np.array([[1, 2, 3], [4, 5, 6]]) @ x)[1], {"linear": [4, 5, 6]}),
        (lambda x: (x @ np.array([[1, 2], [3, 4], [5, 6]]))[1], {"linear": [2, 4, 6]}),
        (lambda x: x @ np.diag([0, 7, 0]) @ x, {"terms": [{"coefficient": 7, "variables": [1, 1]}]}),
    ],
)
def test_expression(build, want):
    assert sent(build) == want


def test_arithmetic_agrees_with_fractions():
    rng, x = random.Random(1), Problem.permutations([1, 2, 3]).x
    point = Solution((2, -0.5, 3), ())
    for _ in range(100):
        pool = [(x[i], Fraction(point.point[i])) for i in range(3)]
        for _ in range(5):
            (e, a), (f, b), tenths = rng.choice(pool), rng.choice(pool), rng.randint(1, 30)
            c = Fraction(tenths, 10)
            steps = [(e + f, a + b), (e - f, a - b), (e * f, a * b), (e**2, a**2), (tenths / 10 - e, c - a)]
            pool.append(rng.choice([*steps, (e / (tenths / 10), a / c)]))
        assert [point[e] for e, _ in pool] == [float(a) for _, a in pool]


def test_long_sums_and_sparse_rows():
    problem = Problem.booleans(20_000)
    problem.require([sum(problem.x) == 7, problem.x[5] >= problem.x[9]], "rule")
    total, order = problem.message.constraints
    assert (total.name, total.min, total.max, set(total.expression.linear)) == ("rule[0]", 7, 7, {1})
    assert [(t.coefficient, *t.variables) for t in order.expression.terms] == [(1, 5), (-1, 9)]
    assert (order.HasField("min"), order.min, order.HasField("max")) == (True, 0, False)


def test_vector_comparisons():
    problem = Problem.booleans(2)
    problem.require(np.array([3, 4]) >= np.eye(2) @ problem.x)
    problem.require(problem.x.between(-1, np.array([5, 6])))
    assert [(c.min, c.max) for c in problem.message.constraints] == [(0, 3), (0, 4), (-1, 5), (-1, 6)]


def test_tables_add_and_scale():
    problem = Problem.permutations([7, 7, 9])
    table = problem.assignment(np.array([[1, 2], [3, 4], [5, 6]]))
    problem.minimize(0.1 * table + problem.assignment([[0.2, 0]] * 3))
    assert problem.message.objectives[0].minimize.assignment == [0.3, 0.2, 0.5, 0.4, 0.7, 0.6]


def test_a_data_frame_is_read_by_rows():
    class Frame:
        def __iter__(self):
            return iter(["first heading", "second heading"])

        def to_numpy(self):
            return np.array([[1, 2], [3, 4]])

    problem = Problem.permutations([7, 9])
    problem.minimize(problem.assignment(Frame()))
    assert problem.message.objectives[0].minimize.assignment == [1, 2, 3, 4]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_round_trip(deck, encoding):
    assert Problem.from_json(deck.to_json().encode(encoding)).message == deck.message


@pytest.mark.parametrize(
    ("mistake", "error", "words"),
    [
        (lambda p: p.require(1 <= p.x[0] <= 2), TypeError, "between"),
        (lambda p: p.require(1 <= p.x <= 2), TypeError, "between"),
        (lambda p: p.require([p.x[0] <= 2, True]), TypeError, "not a comparison"),
        (lambda p: p.require(p.x[0] + 1), TypeError, "not a comparison"),
        (lambda p: p.minimize(p.x), TypeError, "not one expression"),
        (lambda p: p.x[0] / p.x[1], TypeError, "unsupported"),
        (lambda p: p.x[0] ** -1, ValueError, "negative"),
        (lambda p: p.x[0] * float("nan"), ValueError, "finite"),
        (lambda p: [1, 2] @ p.x, ValueError, "2 operands for 3"),
        (lambda p: p.x[0] + Problem.booleans(3).x[0], ValueError, "different problems"),
        (lambda p: p.minimize(Problem.booleans(3).x[0]), ValueError, "another problem"),
        (lambda p: p.assignment([[1, 2]] * 3), ValueError, "3 rows of 3"),
        (lambda p: p.assignment(np.eye(3)) * p.x[0], TypeError, "table"),
        (lambda p: Problem.permutations([2**53 + 1]), ValueError, "more digits"),
        (lambda p: Problem.permutations("123"), TypeError, "not a number"),
        (lambda p: Problem.permutations([1], subset="uneven"), ValueError, "even, odd, cyclic"),
        (lambda p: Problem.permutations([1], variables=["a", "b"]), ValueError, "2 names for 1"),
        (lambda p: Problem.booleans(10**9), ValueError, "limit"),
        (lambda p: Problem.from_json('{"domian": {}}'), ValueError, "domian"),
        (lambda p: Problem.from_json('{"constraints": [{"max": 9007199254740993}]}'), ValueError, "more digits"),
    ],
)
def test_mistakes_are_named_and_change_nothing(mistake, error, words):
    problem = Problem.permutations([1, 2, 3])
    before = problem.to_json()
    with pytest.raises(error, match=words):
        mistake(problem)
    assert problem.to_json() == before
