"""Problems with a structure that has a name."""

from collections.abc import Callable
from itertools import combinations
from random import Random

from bench import judge
from bench.hunt.mixtures import on, random_point
from bench.problem import Constraint, Domain, Expression, Problem, Term, equality


def _problem(name: str, domain: Domain, objective: Expression, rows: list[Constraint]) -> Problem:
    return {"name": name, "domain": domain, "objectives": [{"minimize": objective}], "constraints": rows}


def _booleans(n: int) -> Domain:
    return {"booleans": {"size": n}}


def _orders(n: int) -> Domain:
    return {"permutations": {"values": list(range(1, n + 1))}}


def _costs(rng: Random, n: int, sign: int = 1) -> Expression:
    """Return costs that are all equal, nearly so, or spread."""
    low, high = rng.choice([(1, 1), (100, 103), (1, 100)])
    return {"linear": [sign * rng.randint(low, high) for _ in range(n)]}


def _perhaps_costs(rng: Random, n: int) -> Expression:
    return _costs(rng, n) if rng.random() < 0.5 else {"constant": 0}


def _count(n: int, members: list[int]) -> Expression:
    return on(n, dict.fromkeys(members, 1))


def _edges(rng: Random, n: int, degree: int) -> list[tuple[int, int]]:
    return rng.sample(list(combinations(range(n), 2)), n * degree // 2)


def stable_set(rng: Random) -> Problem:
    n = rng.randint(30, 60)
    rows: list[Constraint] = [{"expression": _count(n, [*e]), "max": 1} for e in _edges(rng, n, rng.randint(3, 15))]
    return _problem("stable set", _booleans(n), _costs(rng, n, -1), rows)


def cover(rng: Random) -> Problem:
    """Set covering or, with equalities, partitioning."""
    n, exact = rng.randint(30, 60), rng.random() < 0.5
    sets = [rng.sample(range(n), rng.randint(3, 8)) for _ in range(rng.randint(n // 4, n // 2 if exact else 2 * n))]
    rows: list[Constraint] = [{"expression": _count(n, s), "min": 1, "max": 1 if exact else n} for s in sets]
    return _problem("partition" if exact else "cover", _booleans(n), _costs(rng, n), rows)


def clauses(rng: Random) -> Problem:
    """Random 3-SAT near its threshold."""
    n, rows = rng.randint(40, 60), list[Constraint]()
    for _ in range(round(n * rng.uniform(3.5, 4.5))):
        signs = {i: rng.choice([1, -1]) for i in rng.sample(range(n), 3)}
        rows.append({"expression": on(n, signs), "min": 1 - list(signs.values()).count(-1)})
    return _problem("clauses", _booleans(n), _perhaps_costs(rng, n), rows)


def packing(rng: Random) -> Problem:
    """Items of few sizes into like bins that are nearly full, as a 0/1 model."""
    bins = rng.randint(3, 5)
    items = 60 // bins
    sizes, n = rng.choices(rng.sample(range(10, 60), rng.randint(3, 10)), k=items), items * bins
    rows = [equality(_count(n, list(range(i * bins, (i + 1) * bins))), 1) for i in range(items)]
    room = -(-sum(sizes) // bins) + rng.randint(0, 2)
    rows += [{"expression": on(n, {i * bins + b: s for i, s in enumerate(sizes)}), "max": room} for b in range(bins)]
    return _problem("packing", _booleans(n), _perhaps_costs(rng, n), rows)


def local_products(rng: Random) -> Problem:
    """Products of two to four Booleans that lie near each other on a ring."""
    n, reach = rng.randint(40, 60), rng.randint(4, 10)
    terms: list[Term] = [
        {
            "coefficient": rng.randint(-20, 20),
            "variables": [(i + d) % n for d in rng.sample(range(reach), rng.randint(2, 4))],
        }
        for i in list(range(n)) * rng.randint(1, 2)
    ]
    rows = [equality(_count(n, list(range(n))), n // 2)] * rng.randint(0, 1)
    return _problem(
        "local products", _booleans(n), {"terms": terms, "linear": [rng.randint(-9, 9) for _ in range(n)]}, rows
    )


def sparse_products(rng: Random) -> Problem:
    n = rng.randint(40, 60)
    terms: list[Term] = [
        {"coefficient": rng.randint(-20, 20), "variables": rng.sample(range(n), rng.randint(2, 3))}
        for _ in range(rng.randint(n, 2 * n))
    ]
    return _problem(
        "sparse products", _booleans(n), {"terms": terms, "linear": [rng.randint(-9, 9) for _ in range(n)]}, []
    )


def apart(rng: Random) -> Problem:
    """The ends of each edge of a path, a ring or a sparse graph differ by some least amount."""
    n = rng.randint(10, 30)
    path = [(i, i + 1) for i in range(n - 1)]
    edges, least = rng.choice([(path, n // 2), ([*path, (0, n - 1)], n // 2), (_edges(rng, n, 3), n // 4)])
    least += rng.randint(-2, 1)
    rows: list[Constraint] = [
        {"expression": {"squares": [{"linear": on(n, {i: 1, j: -1})["linear"], "constant": 0}]}, "min": least**2}
        for i, j in edges
    ]
    return _problem("apart", _orders(n), {"constant": 0}, rows)


def near(rng: Random) -> Problem:
    """Bandwidth: the ends of each edge differ by some most amount."""
    n = rng.randint(12, 30)
    most = n // 4 + rng.randint(-1, 1)
    rows: list[Constraint] = [
        {"expression": on(n, {i: 1, j: -1}), "min": -most, "max": most} for i, j in _edges(rng, n, 3)
    ]
    return _problem("near", _orders(n), {"constant": 0}, rows)


def precedences(rng: Random) -> Problem:
    n = rng.randint(12, 30)
    rows: list[Constraint] = [
        {"expression": on(n, {j: 1, i: -1}), "min": 1} for i, j in _edges(rng, n, rng.randint(1, 4))
    ]
    return _problem("precedences", _orders(n), _costs(rng, n), rows)


def magic(rng: Random) -> Problem:
    """A rectangle whose lines have equal sums, with a few cells given."""
    height, width = rng.randint(3, 5), rng.randint(3, 6)
    n = height * width
    total = n * (n + 1) // 2
    lines = [(list(range(r * width, (r + 1) * width)), height) for r in range(height)]
    lines += [(list(range(c, n, width)), width) for c in range(width)]
    rows: list[Constraint] = [
        {"expression": _count(n, cells), "min": total // k, "max": -(-total // k)} for cells, k in lines
    ]
    rows += [equality(on(n, {i: 1}), rng.randint(1, n)) for i in rng.sample(range(n), rng.randint(0, 3))]
    return _problem("magic", _orders(n), on(n, {0: rng.randint(0, 1)}), rows)


def groups(rng: Random) -> Problem:
    """Blocks of positions whose totals are as equal as can be."""
    count, size = rng.randint(3, 10), rng.randint(3, 6)
    n = count * size
    values = rng.choices(rng.sample(range(1, 40), rng.choice([3, 5, 30])), k=n)
    mean = sum(values) // count
    rows: list[Constraint] = [
        {"expression": _count(n, list(range(g * size, (g + 1) * size))), "min": mean, "max": mean + 1}
        for g in range(count)
    ]
    return _problem("groups", {"permutations": {"values": values}}, _perhaps_costs(rng, n), rows)


def assignment(rng: Random) -> Problem:
    """Costs by position and value, with forbidden cells and a second table that is limited."""
    n = rng.randint(10, 30)
    domain = _orders(n)
    cost, use = ([rng.randint(0, rng.choice([3, 50])) for _ in range(n * n)] for _ in range(2))
    level = round(judge.evaluate(domain, {"assignment": use}, random_point(rng, domain)))
    rows: list[Constraint] = [
        {"expression": {"assignment": [int(rng.random() < 0.6) for _ in range(n * n)]}, "max": 0},
        {"expression": {"assignment": use}, "min": rng.choice([0, level // 2]), "max": level // 2},
    ]
    return _problem("assignment", domain, {"assignment": cost}, rows)


KINDS: list[Callable[[Random], Problem]] = [
    stable_set,
    cover,
    clauses,
    packing,
    local_products,
    sparse_products,
    apart,
    near,
    precedences,
    magic,
    groups,
    assignment,
]
