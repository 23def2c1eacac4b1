from bench import hunt
from bench.problem import positions


def test_problems_repeat_and_stay_small():
    for seed in range(120):
        problem = hunt.generate(seed)
        n = positions(problem["domain"])
        assert problem == hunt.generate(seed)
        assert n <= 60
        assert all(len(row["expression"].get("linear", [])) in (0, n) for row in problem["constraints"])
