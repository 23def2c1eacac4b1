import itertools
import math
import os
import pickle
import re
import subprocess
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import permopt
from permopt import Limit, Problem, Status


def test_solve(client, deck):
    result = client.solve(deck, threads=1, time_limit=timedelta(minutes=1))
    assert (result.status, result.limit, result.exact, result.bound, result.gap) == (Status.OPTIMAL, None, True, 572, 0)
    assert result.best == permopt.Solution((95, 35, 80), (572,))
    assert result.best[deck.x[2] - deck.x[0]] == -15
    assert result.best[deck.x] == [95, 35, 80]
    assert result.statistics.threads == 1


def test_events_are_numbered_and_end_with_the_result(client, deck):
    run = client.stream(deck)
    events = list(run)
    assert [event.sequence for event in events] == list(range(1, len(events) + 1))
    assert events[-1] == run.result()
    assert (run.best, run.bound) == (events[-1].best, 572)


def test_arrays_against_brute_force(client):
    rng = np.random.default_rng(1)
    values, rows, costs = np.array([1, 2, 4, 7, 8, 9]), rng.integers(1, 20, (2, 6)), rng.integers(0, 30, (6, 6))
    flow, distance = rng.integers(0, 5, (2, 6, 6))
    problem = Problem.permutations(values)
    x = problem.x
    problem.minimize(problem.assignment(costs) + 2 * problem.quadratic_assignment(flow, distance) + (x[0] - x[1]) ** 2)
    problem.require(rows @ x <= rows @ values)
    assert client.solve(problem).best.objectives[0] == min(
        costs[range(6), r].sum() + 2 * (flow * distance[np.ix_(r, r)]).sum() + (values[r[0]] - values[r[1]]) ** 2
        for r in map(list, itertools.permutations(range(6)))
        if all(rows @ values[r] <= rows @ values)
    )


def test_a_third_is_not_taken_for_its_decimal(client):
    problem = Problem.permutations([1, 3], variables=["o'clock", "b"])
    problem.require(problem.x[0] / 3 >= 1)
    result = client.solve(problem)
    assert (result.best.point, result.exact) == ((3, 1), True)


def test_a_table_can_be_divided_by_three(client):
    problem = Problem.permutations([1, 2])
    problem.require(problem.assignment([[1, 5], [5, 2]]) / 3 == 1)
    result = client.solve(problem, permopt.Count())
    assert (result.count, result.exact) == (1, True)


@pytest.mark.parametrize(
    ("problem", "count"),
    [
        (Problem.permutations([1, 1, 2]), 3),
        (Problem.permutations([1, 2, 3], length=2, signed=True), 24),
        (Problem.permutations(range(5), subset="cyclic"), 24),
        (Problem.booleans(4, spins=True), 16),
    ],
)
def test_enumerate(client, problem, count):
    result = client.solve(problem, permopt.Enumerate())
    assert (result.status, result.count, len(set(result.solutions))) == (Status.COMPLETE, count, count)


def test_a_count_may_have_any_number_of_digits(client):
    assert client.solve(Problem.permutations(range(2000)), permopt.Count()).count == math.factorial(2000)


def test_relax(client, deck):
    result = client.solve(deck, permopt.Relax())
    assert 572 <= result.bound <= 617
    assert len(result.multipliers) == 1


def test_check(client, deck):
    verdict = client.solve(deck, permopt.Check(np.array([95, 80, 35]))).verdict
    assert (verdict.feasible, verdict.in_domain) == (False, True)
    assert verdict.violations == (permopt.Violation(constraint=0, value=-60, amount=40),)


def test_pareto(client, deck):
    deck.minimize("bow")
    result = client.solve(deck, permopt.Pareto())
    assert {solution.objectives for solution in result.solutions} == {(572, 95), (527, 80)}


def test_explain(client, deck):
    deck.require([deck.x[2] >= 0, deck.x[1] >= 80])
    result = client.solve(deck, permopt.Optimize(explain=True))
    assert (result.status, result.best, result.conflict.constraints) == (Status.INFEASIBLE, None, (0, 2))


def test_an_infinite_time_limit_is_none(client, deck):
    assert client.solve(deck, time_limit=float("inf")).status is Status.OPTIMAL


@pytest.mark.parametrize(("options", "limit"), [({"time_limit": 1e-9}, Limit.TIME), ({"node_limit": 9}, Limit.NODES)])
def test_limits(client, endless, options, limit):
    assert client.solve(endless, **options).limit is limit


def test_leaving_a_run_frees_its_worker(serve, endless, deck):
    with permopt.Client(serve("--workers=1", "--no-jobs").address) as client:
        with client.stream(endless) as run:
            while run.best is None:
                next(run)
        assert client.solve(deck).status is Status.OPTIMAL
    assert sorted(run.best.point) == list(range(40))
    with pytest.raises(permopt.Error, match="closed"):
        run.result()


def test_a_refusal_names_the_field(client, deck):
    with pytest.raises(permopt.FieldError) as caught:
        client.solve(deck, permopt.Optimize(hint=[1, 2]))
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.field == "solve.hint"
    assert str(error) == f"solve.hint: {error.reason}"


@pytest.mark.parametrize(
    ("task", "options", "words"),
    [(permopt.Count, {}, "not a task"), (None, {"timeout": 1}, "time_limit"), (permopt.Count(method="x"), {}, "auto")],
)
def test_mistaken_requests(client, deck, task, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        client.solve(deck, task, **options)


def test_a_lost_server(serve, server, endless, deck):
    lost = serve()
    with permopt.Client(lost.address) as client, client.stream(endless) as run:
        next(run)
        lost.kill()
        with pytest.raises(permopt.UnavailableError):
            run.result()
    for nodes in itertools.permutations([lost.address, server.address]):
        with permopt.Client(",".join(nodes)) as client:
            assert client.solve(deck).status is Status.OPTIMAL


def test_no_server_is_said_plainly(serve, deck):
    gone = serve("--no-jobs")
    gone.kill()
    with permopt.Client(gone.address) as client, pytest.raises(permopt.UnavailableError) as caught:
        client.solve(deck)
    assert str(caught.value).startswith(f"no permopt server answers at {gone.address} (connection refused). Start")


def test_the_command_has_the_version_of_the_package():
    printed = subprocess.check_output([os.environ["PERMOPT_BINARY"], "version"], text=True)
    assert printed.strip().partition("+")[0] == f"permopt {permopt.__version__}"


@pytest.mark.parametrize("path", ["docs/python.md", "client/python/README.md"])
def test_the_manual_runs_and_prints_what_it_says(server, capsys, path):
    page = (Path(__file__).parents[3] / path).read_text("utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    scope = {}
    exec(code.replace("127.0.0.1:50051", server.address), scope)
    if "client" in scope:
        scope["client"].close()
    promised = re.findall(r"print\(.*\)  # (.*)", code)
    assert capsys.readouterr().out.splitlines()[: len(promised)] == promised != []
