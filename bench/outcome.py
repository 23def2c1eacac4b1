"""What a solver is asked, and what it answers."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Self

THREADS = 2


class Task(Enum):
    PROVE = auto()  # an optimum, or that there is none
    APPROACH = auto()  # the best point within the time
    LIST = auto()  # every feasible point
    FRONT = auto()  # every efficient pair of objective values
    RELAX = auto()  # the semidefinite bound


@dataclass
class Outcome:
    """One solver's answer. Unless it is finished, the time limit stopped the solver."""

    seconds: float
    finished: bool
    value: float | None = None  # the best objective, the bound, or the number of points
    point: list[float] | None = None
    front: list[list[float]] | None = None
    gap: float | None = None  # as a share of the value
    megabytes: float | None = None
    wall: float | None = None  # permopt's seconds from the start of its process to its exit

    def from_outside(self) -> Self:
        """Return the outcome with the time of the whole command in place of the solver's own."""
        if self.wall is None:
            raise ValueError("the whole command was not timed")
        return replace(self, seconds=self.wall)


def median(outcomes: Iterable[Outcome]) -> Outcome:
    """Return the middle run, or the slower of two. A stopped run is slower than any that finished."""
    ordered = sorted(outcomes, key=lambda outcome: (not outcome.finished, outcome.seconds))
    return ordered[len(ordered) // 2]
