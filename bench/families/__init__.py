"""Seeded generators. A case's name is its family and sizes, such as capacity-n30-m5."""

import inspect
import random
import re
from collections.abc import Callable

from bench.families import boolean, everyday, linear, listing, quadratic
from bench.problem import Problem

FAMILIES: dict[str, Callable[..., Problem]] = {
    family.__name__: family
    for family in (
        linear.capacity,
        linear.correlated,
        linear.repeats,
        linear.signed,
        linear.partial,
        linear.cargo,
        linear.assignment,
        linear.bicapacity,
        linear.biassignment,
        boolean.knapsack,
        boolean.cover,
        boolean.independent,
        boolean.guards,
        boolean.auction,
        boolean.facility,
        boolean.partition,
        boolean.agents,
        boolean.median,
        boolean.mine,
        listing.band,
        listing.spearman,
        listing.square,
        listing.hexagon,
        quadratic.rotor,
        quadratic.qap,
        quadratic.grid,
        quadratic.maxcut,
        *everyday.FAMILIES,
    )
}


def family_of(case: str) -> str:
    return case.partition("-")[0]


def sizes(family: str) -> list[str]:
    """Return the letters of the sizes that a family takes."""
    return list(inspect.signature(FAMILIES[family]).parameters)[1:]


def pattern(family: str) -> str:
    """Return the shape of a family's names, such as capacity-nN-mM."""
    return "-".join([family, *(letter + letter.upper() for letter in sizes(family))])


def generate(name: str, seed: int) -> Problem:
    """Return the named case. The same name and seed always give the same problem."""
    family = family_of(name)
    if family not in FAMILIES:
        raise ValueError(f"no family {family!r}; there are {', '.join(map(pattern, FAMILIES))}")
    match = re.fullmatch(family + "".join(rf"-{s}([1-9]\d*)" for s in sizes(family)), name)
    if not match:
        raise ValueError(f"{name!r} is not of the form {pattern(family)}")
    problem = FAMILIES[family](random.Random(f"{name}/{seed}"), *map(int, match.groups()))
    return {"name": name, **problem}
