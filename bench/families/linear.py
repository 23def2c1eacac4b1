"""Linear problems over permutations."""

from random import Random

from bench.problem import Constraint, Numbers, Objective, Permutations, Problem, dot


def weights(rng: Random, n: int) -> list[int]:
    return [rng.randint(1, 100) for _ in range(n)]


def distinct(rng: Random, n: int) -> list[int]:
    """Return n different values, ascending: below 1,000, or below 10 n if n is over 100."""
    return sorted(rng.sample(range(1, max(1000, 10 * n)), n))


def capacities(rng: Random, values: Numbers, m: int, share: float = 1) -> list[Constraint]:
    """Return m rows, each limited to a share of what one thrifty arrangement uses of it.

    That arrangement puts the large values where the sum of the rows is small, and then makes n/6
    random swaps. So the rows bind, and a feasible point exists.
    """
    n = len(values)
    rows = [weights(rng, n) for _ in range(m)]
    dearest_first = sorted(range(n), key=lambda i: -sum(row[i] for row in rows))
    for _ in range(n // 6):
        i, j = rng.sample(range(n), 2)
        dearest_first[i], dearest_first[j] = dearest_first[j], dearest_first[i]
    used = [dot([row[i] for i in dearest_first], sorted(values)) for row in rows]
    return [{"expression": {"linear": row}, "max": int(share * use)} for row, use in zip(rows, used, strict=True)]


def _profit(rng: Random, domain: Permutations, rows: list[Constraint]) -> Problem:
    n = domain.get("length", len(domain["values"]))
    return {
        "domain": {"permutations": domain},
        "objectives": [{"maximize": {"linear": weights(rng, n)}}],
        "constraints": rows,
    }


def capacity(rng: Random, n: int, m: int) -> Problem:
    """The most profit from n different values under m capacities."""
    values = distinct(rng, n)
    return _profit(rng, {"values": values}, capacities(rng, values, m))


def correlated(rng: Random, n: int, m: int) -> Problem:
    """Like capacity, with each profit the sum of its position's weights plus 0 to 10.

    Every arrangement that fills the capacities is then worth nearly the same, so bounds cut little.
    """
    values = distinct(rng, n)
    rows = capacities(rng, values, m)
    columns = zip(*(row["expression"]["linear"] for row in rows), strict=True)
    return {
        "domain": {"permutations": {"values": values}},
        "objectives": [{"maximize": {"linear": [sum(column) + rng.randint(0, 10) for column in columns]}}],
        "constraints": rows,
    }


def repeats(rng: Random, n: int, k: int, m: int) -> Problem:
    """Like capacity, with k different values in equal numbers."""
    kinds = distinct(rng, k)
    values = [kinds[i * k // n] for i in range(n)]
    return _profit(rng, {"values": values}, capacities(rng, values, m))


def signed(rng: Random, n: int, m: int) -> Problem:
    """Like capacity, with capacities halved so that some values must be negative."""
    values = distinct(rng, n)
    return _profit(rng, {"values": values, "signed": True}, capacities(rng, values, m, 0.5))


def partial(rng: Random, n: int, k: int, m: int) -> Problem:
    """Like capacity, with n positions filled from k values."""
    values = distinct(rng, k)
    return _profit(rng, {"values": values, "length": n}, capacities(rng, rng.sample(values, n), m))


def cargo(rng: Random, n: int) -> Problem:
    """The cheapest stowage of n loads in two lanes, with both moments held in narrow ranges."""
    values = sorted(rng.sample(range(300, 4500), n))
    cost = [rng.randint(5, 60) for _ in range(n)]
    along = [32 * (i // 2 - n // 4) + rng.randint(0, 9) for i in range(n)]
    across = [(-1) ** i * rng.randint(11, 14) for i in range(n)]
    stowed = rng.sample(values, n)
    moments = [(arms, dot(arms, stowed)) for arms in (along, across)]
    return {
        "domain": {"permutations": {"values": values}},
        "objectives": [{"minimize": {"linear": cost}}],
        "constraints": [
            {"expression": {"linear": arms}, "min": moment - 200, "max": moment + 200} for arms, moment in moments
        ],
    }


def assignment(rng: Random, n: int, m: int) -> Problem:
    """The cheapest assignment under m budgets, each a little over half the mean use."""
    return {
        "domain": {"permutations": {"values": list(range(1, n + 1))}},
        "objectives": [{"minimize": {"assignment": weights(rng, n * n)}}],
        "constraints": [{"expression": {"assignment": weights(rng, n * n)}, "max": 28 * n} for _ in range(m)],
    }


def bicapacity(rng: Random, n: int, m: int) -> Problem:
    """Two profits from n different values below 100, under m capacities."""
    values = sorted(rng.sample(range(1, max(100, 2 * n)), n))
    problem = _profit(rng, {"values": values}, capacities(rng, values, m))
    problem["objectives"].append({"maximize": {"linear": weights(rng, n)}})
    return problem


def biassignment(rng: Random, n: int) -> Problem:
    """Two assignment costs from 0 to 19, as in the instances of Tuyttens and others."""
    costs: list[Objective] = [{"minimize": {"assignment": [rng.randrange(20) for _ in range(n * n)]}} for _ in range(2)]
    return {
        "domain": {"permutations": {"values": list(range(1, n + 1))}},
        "objectives": costs,
        "constraints": [],
    }
