"""Compares permopt with a peer on problems too large for brute force."""

import json
import sys
from collections import Counter
from pathlib import Path
from random import Random

from bench import judge, peers
from bench.outcome import Outcome, Task
from bench.problem import Constraint, Domain, Expression, Permutations, Problem, levels, positions
from bench.product import COMMANDS, Permopt
from bench.worker import Worker

_KINDS = ("plain", "repeats", "partial", "signed", "signed partial", "even", "odd", "cycle")
_DOMAINS = (*_KINDS, "booleans", "spins")
# Seconds beyond the limit for the peer to load and build its model.
_GRACE = 60


def _domain(rng: Random, kind: str) -> Domain:
    if kind not in _KINDS:
        return {"booleans": {"size": rng.randint(22, 40), "spins": kind == "spins"}}
    n = rng.randint(10, 14) if kind != "repeats" else rng.randint(14, 24)
    pool = range(0 if "signed" in kind else rng.choice([-10, 1]), rng.choice([20, 60]))
    values = rng.sample(pool, n) if kind != "repeats" else rng.choices(rng.sample(pool, 5), k=n)
    domain: Permutations = {"values": values, "signed": "signed" in kind}
    if "partial" in kind:
        values[1] = rng.choice(values)
        domain["length"] = n - rng.randint(1, 4)
    elif kind == "even":
        domain["subset"] = "SUBSET_EVEN"
    elif kind == "odd":
        domain["subset"] = "SUBSET_ODD"
    elif kind == "cycle":
        domain["subset"] = "SUBSET_CYCLIC"
    return {"permutations": domain}


def _expression(rng: Random, domain: Domain) -> Expression:
    n, size = positions(domain), rng.choice([3, 20])
    least = rng.choice([0, -size])
    shapes = ["dense", "dense", "sparse"]
    if "permutations" in domain and not domain["permutations"]["signed"]:
        shapes += ["table", "dense table"]
    shape = rng.choice(shapes)
    expression: Expression = {"constant": rng.randint(-5, 5)}
    if "dense" in shape:
        expression["linear"] = [rng.randint(least, size) for _ in range(n)]
    if "table" in shape:
        expression["assignment"] = [rng.randint(least, size) for _ in range(n * len(levels(domain)))]
    if shape == "sparse":
        chosen = rng.choices(range(n), k=4)
        expression["terms"] = [{"coefficient": rng.randint(least, size), "variables": [i]} for i in chosen]
    return expression


def _point(rng: Random, domain: Domain) -> list[float]:
    """Return a random point, which need not be in the domain's subset."""
    n = positions(domain)
    if "booleans" in domain:
        return rng.choices(levels(domain), k=n)
    signs = [1, -1] if domain["permutations"]["signed"] else [1]
    return [rng.choice(signs) * x for x in rng.sample(domain["permutations"]["values"], n)]


def generate(seed: int) -> Problem:
    """Return a problem whose limits lie near a random point, and now and then far from it."""
    rng, kind = Random(seed), _DOMAINS[seed % len(_DOMAINS)]
    domain = _domain(rng, kind)
    near, rows = _point(rng, domain), []
    for i in range(rng.randint(1, 4)):
        row: Constraint = {"expression": _expression(rng, domain)}
        level = round(judge.evaluate(domain, row["expression"], near))
        if rng.random() < 0.3:
            others = [judge.evaluate(domain, row["expression"], _point(rng, domain)) for _ in range(200)]
            level = round(rng.choice([min, max])(others)) + rng.randint(-5, 5)
        sides = rng.choice(["min", "max", "min max"] if i < 2 else ["min", "max"])
        width = rng.choice([0, 0, 3, 20])
        if "min" in sides:
            row["min"] = level
        if "max" in sides:
            row["max"] = level + width
        rows.append(row)
    objective = _expression(rng, domain)
    return {
        "name": f"{kind} {seed}",
        "domain": domain,
        "objectives": [{"minimize": objective} if rng.random() < 0.5 else {"maximize": objective}],
        "constraints": rows,
    }


def _linear(seed: int, limit: float) -> tuple[Problem, Outcome]:
    problem = generate(seed)
    return problem, peers.REFEREE.run(problem, limit)


def _mixed(seed: int, limit: float) -> tuple[Problem, Outcome]:
    from bench import mixed  # only the worker may load CP-SAT

    return mixed.solve(seed, limit)


KINDS = {"linear": _linear, "mixed": _mixed}


def compare(binary: Path, kind: str, seeds: range, cap: float, results: Path) -> bool:
    """Compare on each seed, on one thread or two. Keep the problems that permopt did not settle."""
    tally: Counter[str] = Counter()
    with Worker() as worker:
        for seed in seeds:
            problem, theirs = worker.call(cap + _GRACE, KINDS[kind], seed, cap)
            permopt = Permopt(binary, threads=1 + seed // len(_DOMAINS) % 2)
            ours = permopt.once(problem, COMMANDS[Task.PROVE], cap)
            faults = judge.disagreements(Task.PROVE, problem, {"permopt": ours, "CP-SAT": theirs})
            if faults or not ours.finished:
                verdict = "disagree" if faults else "permopt stopped"
                path = results / f"differential-{seed}.problem.json"
                results.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(problem))
                print(f"{path}, --threads {permopt.threads}: {'; '.join(faults) or verdict}", file=sys.stderr)
            elif not theirs.finished:
                verdict = "CP-SAT stopped"
            else:
                verdict = "both infeasible" if ours.value is None else "same optimum"
            tally[verdict] += 1
    print(", ".join(f"{verdict}: {count}" for verdict, count in tally.most_common()))
    return not tally["disagree"]
