"""The ready-made models. The permopt command builds and solves them, so both give the same answers."""

import cmath
import math
import operator
import statistics
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, SupportsFloat, Unpack

from permopt import _html
from permopt._command import Limits, alias, as_flags, index_of, run
from permopt._events import Result
from permopt._names import unknown
from permopt._numbers import doubles, exact

Values = Mapping[Any, SupportsFloat] | Iterable[SupportsFloat]


@dataclass(frozen=True)
class Balance:
    """An arrangement of a rotor's blades.

    Attributes:
        blades: The label of the blade in each slot. Empty if no arrangement was found.
        residual: The unbalance that remains, in the blades' unit, or None without an arrangement.
        angle: Where it lies, in degrees from slot 0.
        result: What is proven. Its objective is the square of the residual.
    """

    blades: tuple[Any, ...]
    residual: float | None
    angle: float | None
    result: Result = field(repr=False)

    def _repr_html_(self) -> str:
        facts = [*_html.standing(self.result), ("residual", self.residual), ("angle", self.angle)]
        return _html.page(_html.facts(facts), _html.table(["slot", "blade"], list(enumerate(self.blades))))


@dataclass(frozen=True)
class Grouping:
    """Items in groups.

    Attributes:
        groups: The labels of the items in each group. Empty if a limit came before any grouping.
        totals: The total of each group.
        spare: The labels of the items that are left out.
        spread: The greatest total less the least, or None without a grouping.
        deviation: The standard deviation of the totals, which is what is minimised.
        result: What is proven.
    """

    groups: tuple[tuple[Any, ...], ...]
    totals: tuple[float, ...]
    spare: tuple[Any, ...]
    spread: float | None
    deviation: float | None
    result: Result = field(repr=False)

    def _repr_html_(self) -> str:
        facts = [*_html.standing(self.result), ("spread", self.spread), ("left out", self.spare)]
        rows = list(zip(range(len(self.groups)), self.totals, self.groups, strict=True))
        return _html.page(_html.facts(facts), _html.table(["group", "total", "items"], rows))


def balance(
    blades: Values,
    *,
    disc: float = 0,
    disc_angle: float = 0,
    pins: Mapping[Any, int] | None = None,
    min_neighbour: float | None = None,
    max_neighbour: float | None = None,
    max_opposite: float | None = None,
    target: float | None = None,
    **limits: Unpack[Limits],
) -> Balance:
    """Put each blade into one of a rotor's evenly spaced slots, so that the least unbalance remains.

    Args:
        blades: Masses or static moments: a dict or a Series by label, or a list, whose labels are 0, 1, ...
        disc: The unbalance of the disc without blades.
        disc_angle: Where the disc is heavy, in degrees from slot 0.
        pins: The slot, from 0, in which a blade must stay, by its label.
        min_neighbour: The least difference between adjacent blades.
        max_neighbour: The greatest such difference.
        max_opposite: The greatest difference between opposite blades.
        target: A residual that is small enough to stop at.
    """
    labels, values = _labelled(blades)
    sizes = {"disc": disc, "disc_angle": disc_angle, "target": target, "max_opposite": max_opposite}
    flags = as_flags({**sizes, "min_neighbour": min_neighbour, "max_neighbour": max_neighbour})
    result, rows = run("balance", values, [*flags, *_pin_flags(pins or {}, labels)], limits)
    if not rows:
        return Balance((), None, None, result)
    order = [index_of(row["blade"]) for row in rows]
    # The slots' directions sum to 0, so taking one value from all keeps digits and changes nothing else.
    moments = (cmath.rect(values[blade] - values[0], math.tau * slot / len(order)) for slot, blade in enumerate(order))
    residual, radians = cmath.polar(sum(moments, cmath.rect(disc, math.radians(disc_angle))))
    return Balance(tuple(labels[blade] for blade in order), residual, math.degrees(radians) % 360, result)


def groups(
    items: Values,
    count: int | None = None,
    *,
    size: int | None = None,
    keep: Literal["any", "largest"] = "any",
    **limits: Unpack[Limits],
) -> Grouping:
    """Sort items into groups of one size, so that the standard deviation of their totals is least.

    Args:
        items: Their values: a dict or a Series by label, or a list, whose labels are 0, 1, ...
        count: The number of groups; by default as many as the items fill.
        size: The items in each group; by default as many as there are for it.
        keep: Which items to use if some are left out: any that make the totals most even, or the largest.
    """
    given = [operator.index(number) for number in (count, size) if number is not None]
    if not given or min(given) < 1:
        raise ValueError("give count, size or both, each 1 or more")
    if keep not in ("any", "largest"):
        raise ValueError(f"keep is 'any' or 'largest', not {keep!r}")
    labels, values = _labelled(items)
    result, rows = run("groups", values, as_flags({"groups": count, "size": size, "keep": keep}), limits)
    members: dict[str, list[int]] = {}
    for row in rows:
        members.setdefault(row["group"], []).append(index_of(row["item"]))
    spare = members.pop("spare", [])
    totals = [Fraction(sum(exact(values[item]) for item in group)) for group in members.values()]
    return Grouping(
        groups=tuple(tuple(labels[item] for item in group) for group in members.values()),
        totals=tuple(map(float, totals)),
        spare=tuple(labels[item] for item in spare),
        spread=float(max(totals) - min(totals)) if totals else None,
        deviation=float(statistics.pstdev(totals)) if totals else None,
        result=result,
    )


def _labelled(items: Any) -> tuple[list[Hashable], list[float]]:
    if hasattr(items, "columns"):
        raise TypeError('give one column of the data frame, such as frame["mass"]')
    pairs = list(items.items() if hasattr(items, "items") else enumerate(items))
    if not pairs:
        raise ValueError("there are no items")
    values = []
    for label, value in pairs:
        try:
            values += doubles([value])
        except (TypeError, ValueError) as error:
            raise type(error)(f"item {label!r}: {error}") from None
    return [label for label, _ in pairs], values


def _pin_flags(pins: Mapping[Any, int], labels: list[Hashable]) -> list[str]:
    if len(set(pins.values())) < len(pins):
        raise ValueError("two blades are pinned to one slot")
    for label, slot in pins.items():
        if label not in labels:
            raise ValueError(unknown("blade", label, labels))
        if labels.count(label) > 1:
            raise ValueError(f"several blades have the label {label!r}")
        if not 0 <= operator.index(slot) < len(labels):
            raise ValueError(f"{label!r} is pinned to slot {slot}, but the slots are 0 to {len(labels) - 1}")
    return [f"--pin={alias(labels.index(label))}={slot + 1}" for label, slot in pins.items()]
