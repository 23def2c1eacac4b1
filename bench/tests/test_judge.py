from itertools import product

import pytest

from bench import families, judge
from bench.outcome import Outcome, Task
from bench.suites import SUITES

# The optimum is 4, at (2, 1).
PROBLEM = {
    "domain": {"permutations": {"values": [1, 2, 3], "length": 2}},
    "objectives": [{"minimize": {"linear": [1, 2]}}],
    "constraints": [{"expression": {"linear": [1, 0]}, "max": 2}],
}
OPTIMAL = Outcome(1, True, 4, [2, 1])


@pytest.mark.parametrize(
    ("task", "a", "b", "agree"),
    [
        (Task.PROVE, OPTIMAL, OPTIMAL, True),
        (Task.PROVE, OPTIMAL, Outcome(1, False, 5, [1, 2]), True),
        (Task.PROVE, OPTIMAL, Outcome(1, False), True),
        (Task.PROVE, Outcome(1, True), Outcome(1, True), True),
        (Task.PROVE, OPTIMAL, Outcome(1, True), False),
        (Task.PROVE, Outcome(1, False, 4, [2, 1]), Outcome(1, True), False),
        (Task.PROVE, Outcome(1, False, 4, [2, 1]), Outcome(1, True, 5, [1, 2]), False),
        (Task.PROVE, OPTIMAL, Outcome(1, True, 4, [1, 2]), False),
        (Task.PROVE, OPTIMAL, Outcome(1, False, 5, [3, 1]), False),
        (Task.PROVE, OPTIMAL, Outcome(1, False, 6, [2, 2]), False),
        (Task.LIST, Outcome(1, True, 7), Outcome(1, False, 6), True),
        (Task.LIST, Outcome(1, True, 7), Outcome(1, True, 6), False),
        (Task.FRONT, Outcome(1, True, 1, front=[[1, 2]]), Outcome(1, True, 1, front=[[1, 3]]), False),
        (Task.RELAX, Outcome(1, True, 1000), Outcome(1, True, 1000.5), True),
        (Task.RELAX, Outcome(1, True, 1000), Outcome(1, True, 1002), False),
    ],
)
def test_disagreements(task, a, b, agree):
    for outcomes in {"a": a, "b": b}, {"b": b, "a": a}:
        assert (not judge.disagreements(task, PROBLEM, outcomes)) == agree


@pytest.mark.parametrize(
    ("extra", "size"),
    [({}, 24), ({"signed": True}, 192), ({"subset": "SUBSET_ODD"}, 12), ({"subset": "SUBSET_CYCLIC"}, 6)],
)
def test_domain_sizes(extra, size):
    domain = {"permutations": {"values": [0, 1, 2, 3], **extra}}
    assert sum(judge.contains(domain, list(x)) for x in product(range(-3, 4), repeat=4)) == size


def test_every_family_is_measured_and_repeats():
    cases = {case.partition("-")[0]: case for suite in SUITES.values() for case in suite.cases}
    assert cases.keys() == families.FAMILIES.keys()
    for case in cases.values():
        assert families.generate(case, 1) == families.generate(case, 1)
