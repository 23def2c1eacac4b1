"""Dicts, Series and data frames are matched by label."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from permopt import Problem, Solution

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = ["ann", "bob", "cy"]


@pytest.fixture
def relay():
    return Problem.permutations(items=ITEMS, variables=["back", "fly", "free"])


def sent(problem):
    return json.loads(problem.to_json())["data"]


@pytest.mark.parametrize(
    ("values", "want"),
    [
        (pd.Series({"cy": 3, "dee": math.nan, "ann": 1, "bob": 2}), [1, 2, 3]),
        ({"free": 3, "back": 1, "fly": 2}, [1, 2, 3]),
        (pd.Series([3, 1, 2]), [3, 1, 2]),
        (np.array([[1, 2], [3, 4]]), [[1, 2], [3, 4]]),
        (pd.Series([True, False, True], index=ITEMS[::-1]), [1, 0, 1]),
        (pd.Series(["red", "blue", "red"], index=["bob", "ann", "cy"], dtype="category"), ["blue", "red", "red"]),
        ({"cy": [], "bob": ("ann", "cy"), "ann": {"bob"}}, [["bob"], ["ann", "cy"], []]),
        (pd.DataFrame({"first": ["cy", "bob"], "then": ["ann", "cy"]}), [["cy", "ann"], ["bob", "cy"]]),
        (
            pd.DataFrame(
                [[9, 7, 8], [3, 1, 2], [6, 4, 5]], index=["cy", "ann", "bob"], columns=["free", "back", "fly"]
            ),
            [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
        ),
        ({"bob": {"b": 4, "a": 3}, "ann": {"b": 2, "a": 1}, "cy": {"a": 5, "b": 6}}, [[2, 1], [4, 3], [6, 5]]),
        (np.float64(2.5), 2.5),
        (0, 0),
    ],
)
def test_data_is_arranged(relay, values, want):
    relay.data("table", values)
    assert sent(relay) == {"table": want}


def test_a_frame_of_items_gives_its_columns():
    frame = pd.DataFrame({"age": [30, 41, 25], "team": ["red", "blue", "red"]}, index=ITEMS)
    problem = Problem.permutations(items=frame)
    assert (problem.items, sent(problem)) == (tuple(ITEMS), {"age": [30, 41, 25], "team": ["red", "blue", "red"]})
    for same in (problem, Problem.from_json(problem.to_json())):
        assert (same.data("age")["bob"], same.data("team")[-1], list(same.data("age"))) == (41, "red", [30, 41, 25])


def test_a_table_keeps_labels_of_its_own(relay):
    times = relay.data("times", pd.DataFrame({2: [1, 2, 3], 1: [4, 5, 6]}, index=ITEMS))
    assert (times["bob", 1], times["bob"]["2"], times[:, 2]) == (5, 2, [1, 2, 3])
    assert Solution((2, 0, 1), ())[times[relay.x, 1]] == [6, 4, 5]
    with pytest.raises(ValueError, match="name no item and no position"):
        times["ann", relay.x[0]]


WEIGHTS = pd.Series({"stern": 3, "keel": 9, "bow": 1, "middle": 2})


@pytest.mark.parametrize(
    ("build", "want"),
    [
        (lambda x: (WEIGHTS * x).sum(), [1, 2, 3]),
        (lambda x: sum(x * WEIGHTS), [1, 2, 3]),
        (lambda x: x @ WEIGHTS, [1, 2, 3]),
        (lambda x: WEIGHTS @ x, [1, 2, 3]),
        (lambda x: WEIGHTS.to_dict() @ x, [1, 2, 3]),
        (lambda x: WEIGHTS @ (2 * x[::-2]), [2, 0, 6]),
        (lambda x: (WEIGHTS.to_frame().T @ x).iloc[0], [1, 2, 3]),
        (lambda x: (x @ WEIGHTS.to_frame())[0], [1, 2, 3]),
        (lambda x: (pd.Series([3, 1, 2]) * x).sum(), [3, 1, 2]),
        (lambda x: pd.Series([3, 1, 2], index=list("cab")) @ x, [3, 1, 2]),
        (lambda x: x["stern"] + sum(x[["bow"]]), [1, 0, 1]),
    ],
)
def test_vectors_match_the_names_of_the_positions(deck, build, want):
    deck.minimize(build(deck.x))
    assert deck.message.objectives[1].minimize.linear == want


def test_limits_and_assignment_tables_are_matched(deck, relay):
    deck.require(deck.x <= WEIGHTS)
    assert [c.max for c in deck.message.constraints[1:]] == [1, 2, 3]
    costs = pd.DataFrame(np.arange(9).reshape(3, 3), index=["back", "fly", "free"], columns=ITEMS)
    relay.minimize(relay.assignment(costs.iloc[::-1, [1, 2, 0]]))
    assert relay.message.objectives[0].minimize.assignment == list(range(9))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda p: p.data("age", {"ann": 1, "Bob": 2, "cy": 3}), "age: no label is 'bob'; did you mean 'Bob'"),
        (lambda p: p.data("age", {"ANN": 1, "BOB": 2, "CY": 3}), "name no item and no position; did you mean 'ann'"),
        (lambda p: p.data("age", pd.Series([1, 2, 3], index=[2, 0, 1])), "name no item.*to_numpy"),
        (lambda p: p.data("age", pd.Series([1, 2, 3, 4], index=[*ITEMS, "cy"])), "'cy' is there twice"),
        (lambda p: p.data("age", {"ann": 1, "bob": math.nan, "cy": 3}), r"age\['bob'\]: nan is not a finite"),
        (lambda p: p.data("age", [[1], [None]]), r"age\[1\]\[0\]: None is not a number"),
        (lambda p: p.data("age", [2**53 + 1]), "more digits"),
        (lambda p: p.data("due date", [1]), "cannot be a name"),
        (lambda p: p.data("p", [1]), "meaning of its own"),
        (lambda p: p.data("fly", [1]), "already has"),
        (lambda p: p.data("age"), "unknown data 'age'"),
        (lambda p: pd.Series({"back": 1, "fly": 2, "fre": 3}) * p.x, "no label is 'free'"),
        (lambda p: p.assignment(pd.DataFrame(np.eye(3), index=ITEMS, columns=list("abc"))), "name no item"),
        (lambda p: Problem.permutations(items=[101, 102]), "astype"),
        (lambda p: Problem.permutations([1], items=["a"]), "values, which are numbers, or items"),
        (lambda p: Problem.permutations(items=ITEMS, variables=ITEMS[::-1]).data("a", dict.fromkeys(ITEMS, 1)), "both"),
    ],
)
def test_mistakes_are_named_and_change_nothing(relay, mistake, words):
    before = relay.to_json()
    with pytest.raises((TypeError, ValueError, KeyError), match=words):
        mistake(relay)
    assert relay.to_json() == before
