"""Problems mixed from a domain, a style of numbers, and rows of several shapes."""

from collections.abc import Callable
from random import Random

from bench import judge
from bench.problem import Constraint, Domain, Expression, Problem, levels, positions

_Numbers = Callable[[Random, int], list[int]]


def _two_weights(rng: Random, n: int) -> list[int]:
    return rng.choices(rng.sample(range(20, 200), rng.randint(2, 3)), k=n)


def _multiples(rng: Random, n: int) -> list[int]:
    """Return multiples of a small number, but for one or two."""
    step = rng.choice([2, 3, 5, 10])
    numbers = [step * rng.randint(1, 50) for _ in range(n)]
    for i in rng.sample(range(n), rng.randint(1, 2)):
        numbers[i] += 1
    return numbers


_STYLES: dict[str, _Numbers] = {
    "uniform": lambda rng, n: [rng.randint(1, 100) for _ in range(n)],
    "tiny": lambda rng, n: [rng.randint(-2, 2) for _ in range(n)],
    "ones": lambda rng, n: [int(rng.random() < 0.7) for _ in range(n)],
    "ramp": lambda _, n: list(range(1, n + 1)),
    "near equal": lambda rng, n: [1000 + rng.randint(0, 10) for _ in range(n)],
    "offset": lambda rng, n: [10**10 + rng.randint(0, 20) for _ in range(n)],
    "scales": lambda rng, n: [rng.randint(-9, 9) * 10 ** rng.randint(0, 9) for _ in range(n)],
    "two weights": _two_weights,
    "multiples": _multiples,
}


def _domain(rng: Random, kind: str) -> Domain:
    if kind in ("booleans", "spins"):
        return {"booleans": {"size": rng.randint(25, 60), "spins": kind == "spins"}}
    if kind == "repeats":
        return {
            "permutations": {"values": rng.choices(rng.sample(range(20), rng.randint(2, 6)), k=rng.randint(20, 60))}
        }
    n = rng.randint(10, 18 if kind == "signed" else 30)
    values = list(range(1, n + 1)) if rng.random() < 0.6 else rng.sample(range(1, 200), n)
    if kind == "partial":
        return {"permutations": {"values": values, "length": n - rng.randint(1, n // 2)}}
    return {"permutations": {"values": values, "signed": kind == "signed"}}


def random_point(rng: Random, domain: Domain) -> list[float]:
    if "booleans" in domain:
        return rng.choices(levels(domain), k=positions(domain))
    signs = [1, -1] if domain["permutations"].get("signed") else [1]
    return [rng.choice(signs) * x for x in rng.sample(domain["permutations"]["values"], positions(domain))]


def on(n: int, coefficients: dict[int, int]) -> Expression:
    """Return the linear expression with these coefficients by position."""
    return {"linear": [coefficients.get(i, 0) for i in range(n)]}


def _rows(rng: Random, n: int, shape: str, style: _Numbers) -> list[Expression]:
    if shape == "long":
        return [{"linear": style(rng, n)} for _ in range(rng.choice([1, 1, 2]))]
    if shape == "pins":
        return [on(n, {i: 1}) for i in rng.sample(range(n), rng.randint(1, 3))]
    if shape == "links":
        pairs = [rng.sample(range(n), 2) for _ in range(rng.randint(1, n // 3))]
        return [on(n, {i: 1, j: rng.choice([1, -1])}) for i, j in pairs]
    size = rng.randint(3, 6)
    if shape == "short":
        scopes = [rng.sample(range(n), size) for _ in range(rng.randint(2, n // 2))]
        return [on(n, dict(zip(scope, style(rng, size), strict=True))) for scope in scopes]
    starts = range(0, n - size + 1, size if shape == "blocks" else 1)
    return [on(n, dict.fromkeys(range(start, start + size), 1)) for start in starts]


def _limit(rng: Random, expression: Expression, level: int, sense: str) -> Constraint:
    level += rng.choice([1, -1]) if rng.random() < 0.05 else 0
    if sense == "max":
        return {"expression": expression, "max": level}
    if sense == "min":
        return {"expression": expression, "min": level}
    return {"expression": expression, "min": level, "max": level + (rng.randint(1, 3) if sense == "band" else 0)}


def _objective(rng: Random, n: int, goal: str, rows: list[Constraint]) -> Expression:
    first = [round(c) for c in rows[0]["expression"]["linear"]]
    if goal == "none":
        return {"constant": 0}
    if goal == "position":
        return on(n, {rng.randrange(n): 1})
    if goal == "row":
        return {"linear": first}
    if goal == "correlated":
        extra = rng.choice([0, 10])
        return {"linear": [c + (extra or rng.randint(0, 10)) for c in first]}
    return {"linear": _STYLES[goal](rng, n)}


def mixture(rng: Random) -> Problem:
    """Return a linear problem whose limits lie at a random point, or now and then one off."""
    kind = rng.choice(["booleans", "booleans", "spins", "repeats", "distinct", "distinct", "partial", "signed"])
    domain = _domain(rng, kind)
    n, near = positions(domain), random_point(rng, domain)
    rows: list[Constraint] = []
    words = [kind]
    for _ in range(rng.randint(1, 2)):
        shape = rng.choice(["long", "long", "long", "pins", "links", "short", "blocks", "windows"])
        style, sense = rng.choice(list(_STYLES)), rng.choice(["equal", "equal", "band", "max", "min"])
        words.append(f"{shape} {style} {sense}" if shape in ("long", "short") else f"{shape} {sense}")
        for expression in _rows(rng, n, shape, _STYLES[style]):
            rows.append(_limit(rng, expression, round(judge.evaluate(domain, expression, near)), sense))
    goal = rng.choice(["none", "position", "row", "correlated", "uniform", "uniform", *_STYLES])
    objective = _objective(rng, n, goal, rows)
    return {
        "name": ", ".join([*words, f"objective {goal}"]),
        "domain": domain,
        "objectives": [{"minimize": objective} if rng.random() < 0.5 else {"maximize": objective}],
        "constraints": rows,
    }
