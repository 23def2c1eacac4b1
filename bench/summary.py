"""What a set of races adds up to. A ratio exists only where both sides finished."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Self

from bench.record import Row

Ratio = Callable[[Row], float]


def own_time(row: Row) -> float:
    """Return the fastest rival's time over the time that permopt reports."""
    return row.rival.seconds / row.ours.seconds


def whole_command(row: Row) -> float:
    """Return the fastest rival's time over that of permopt's process, from its start to its exit."""
    return row.rival.seconds / row.ours.from_outside().seconds


@dataclass(frozen=True)
class Summary:
    rows: list[Row]

    @property
    def finished_by_us(self) -> list[Row]:
        return [row for row in self.rows if row.ours.finished]

    @property
    def finished_by_rival(self) -> list[Row]:
        return [row for row in self.rows if row.rival.finished]

    @property
    def finished_by_both(self) -> list[Row]:
        return [row for row in self.finished_by_rival if row.ours.finished]

    @property
    def losses(self) -> list[Row]:
        """The races that a rival finished sooner or alone, worst first."""
        return [row for row in self._worst_first() if not row.ours.finished or own_time(row) < 1]

    @property
    def worst(self) -> Row | None:
        """The race that went worst, of those that a rival finished."""
        return next(iter(self._worst_first()), None)

    def cases(self) -> dict[str, Self]:
        return self._split(lambda row: row.case)

    def families(self) -> dict[str, Self]:
        return self._split(lambda row: row.family)

    def plain_mean(self, ratio: Ratio = own_time) -> float | None:
        """Return the geometric mean in which each instance counts alike."""
        return _mean(map(ratio, self.finished_by_both))

    def mean(self, ratio: Ratio = own_time) -> float | None:
        """Return the geometric mean in which each family counts alike, and each case within its family.

        So a generator gains no weight from having more sizes, nor a size from having more seeds.
        """
        return _mean(
            _mean(case.plain_mean(ratio) for case in family.cases().values()) for family in self.families().values()
        )

    def _worst_first(self) -> list[Row]:
        return sorted(self.finished_by_rival, key=lambda row: (row.ours.finished, own_time(row)))

    def _split(self, key: Callable[[Row], str]) -> dict[str, Self]:
        groups: dict[str, list[Row]] = {}
        for row in self.rows:
            groups.setdefault(key(row), []).append(row)
        return {name: type(self)(rows) for name, rows in groups.items()}


def _mean(ratios: Iterable[float | None]) -> float | None:
    known = [ratio for ratio in ratios if ratio is not None]
    return geometric_mean(known) if known else None
