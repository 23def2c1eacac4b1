"""What a solver is asked, and what it answers."""

from dataclasses import dataclass
from enum import Enum, auto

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
