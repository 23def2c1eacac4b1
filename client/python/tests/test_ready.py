import cmath
import itertools
import math
import statistics

import pandas as pd
import pytest

import permopt
from permopt import Limit, Status

MASSES = {"A": 10.2, "B,\n=1": 10.9, "C": 9.7, 4: 10.2, "E": 11.3, "F": 10.0}


def test_balance_against_brute_force():
    def unbalance(order):
        moments = (cmath.rect(MASSES[blade], math.tau * slot / 6) for slot, blade in enumerate(order))
        return sum(moments) + cmath.rect(0.5, math.radians(130))

    def is_allowed(order):
        return order[2] == 4 and all(abs(MASSES[order[i]] - MASSES[order[i + 3]]) <= 1 for i in range(3))

    rotor = permopt.balance(MASSES, disc=0.5, disc_angle=130, pins={4: 2}, max_opposite=1, time_limit=math.inf)
    assert (rotor.result.status, is_allowed(rotor.blades)) == (Status.OPTIMAL, True)
    assert rotor.residual == pytest.approx(
        min(abs(unbalance(o)) for o in itertools.permutations(MASSES) if is_allowed(o))
    )
    assert cmath.rect(rotor.residual, math.radians(rotor.angle)) == pytest.approx(unbalance(rotor.blades))


def test_a_rotor_that_cannot_be_arranged():
    rotor = permopt.balance([1, 2, 3, 4], min_neighbour=3)
    assert (rotor.result.status, rotor.blades, rotor.residual) == (Status.INFEASIBLE, (), None)


def test_groups_against_brute_force(monkeypatch):
    monkeypatch.setenv("PERMOPT_SIZE", "5")  # the command's variables are not the package's
    cells = pd.Series([2.501, 2.62, 2.45, 2.58, 2.71, 2.39, 1.9], index=list("abcdefg"))
    pack = permopt.groups(cells, 3, time_limit=60)
    assert (pack.result.status, sorted(sum(pack.groups, pack.spare))) == (Status.OPTIMAL, list("abcdefg"))
    assert pack.totals == pytest.approx([cells[list(group)].sum() for group in pack.groups])
    assert pack.spread == pytest.approx(max(pack.totals) - min(pack.totals))
    orders = itertools.permutations(cells.tolist(), 6)
    assert pack.deviation == pytest.approx(min(statistics.pstdev([a + b, c + d, e + f]) for a, b, c, d, e, f in orders))


def test_groups_of_a_list_go_by_index():
    pack = permopt.groups([4, 1, 3, 2, 0], size=2, keep="largest")
    assert (pack.groups, pack.totals, pack.spare) == (((0, 1), (2, 3)), (5, 5), (4,))


def test_a_limit_is_passed_on():
    assert permopt.balance([100 + math.sin(i) for i in range(41)], time_limit=0.05).result.limit is Limit.TIME


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: permopt.groups([1, 2]), "give count, size or both"),
        (lambda: permopt.groups([1, 2, 3], 2, size=2), "^3 items cannot fill 2 groups of 2$"),
        (lambda: permopt.groups({"a": 1, "b": math.nan}, 2), "item 'b': nan is not a finite number"),
        (lambda: permopt.groups(pd.DataFrame({"mass": [1, 2]}), 2), "one column"),
        (lambda: permopt.groups([1, 2], 2, timeout=1), "time_limit"),
        (lambda: permopt.balance([]), "no items"),
        (lambda: permopt.balance([1, 2, 3], max_opposite=1), "3 blades have no opposites"),
        (lambda: permopt.balance({"B01": 1, "B02": 2}, pins={"b01": 0}), "did you mean 'B01'"),
        (lambda: permopt.balance([1, 2], pins={0: 2}), "slots are 0 to 1"),
    ],
)
def test_mistakes(mistake, words):
    with pytest.raises((TypeError, ValueError), match=words):
        mistake()
