"""Results as Markdown."""

import math
import statistics
from collections.abc import Callable, Iterable
from typing import NamedTuple

from bench.outcome import Outcome
from bench.record import Record, Row

Table = Callable[[Record], str]


def _digits(x: float) -> str:
    """Write three significant digits, without an exponent."""
    rounded = float(f"{x:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def _duration(seconds: float) -> str:
    return f"{_digits(seconds)} s" if seconds >= 1 else f"{_digits(1000 * seconds)} ms"


def _time(outcome: Outcome) -> str:
    return ("" if outcome.finished else "over ") + _duration(outcome.seconds)


def _value(outcome: Outcome) -> str:
    return "none" if outcome.value is None else f"{outcome.value:,.10g}"


def _markdown(header: list[str], record: Record, cells: Callable[[Row], list[str]]) -> str:
    lines = [["case", "seed", *header], ["---"] * (2 + len(header))]
    for row in record.rows:
        warning = " **(answers disagree)**" if row.disagreements else ""
        lines.append([row.case + warning, str(row.seed), *cells(row)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


class Ratio(NamedTuple):
    """A rival's time over permopt's. A run that was stopped would have taken longer."""

    value: float
    rival_stopped: bool
    ours_stopped: bool

    @property
    def known(self) -> bool:
        return not (self.rival_stopped and self.ours_stopped)

    def __str__(self) -> str:
        if not self.known:
            return "unknown"
        prefix = "at least " if self.rival_stopped else "at most " if self.ours_stopped else ""
        return prefix + _digits(self.value)


def _rival(row: Row) -> Outcome:
    """Return the fastest rival, or if all were stopped, the one that was stopped soonest."""
    name = row.fastest()
    return row.rivals[name] if name else min(row.rivals.values(), key=lambda o: o.seconds)


def speedup(row: Row) -> Ratio:
    rival = _rival(row)
    return Ratio(rival.seconds / row.ours.seconds, not rival.finished, not row.ours.finished)


def _summary(all_ratios: Iterable[Ratio]) -> str:
    ratios = [ratio for ratio in all_ratios if ratio.known]
    if not ratios:
        return ""
    mean = Ratio(
        statistics.geometric_mean(ratio.value for ratio in ratios),
        any(ratio.rival_stopped for ratio in ratios),
        any(ratio.ours_stopped for ratio in ratios),
    )
    overall = str(mean) if mean.known else f"{_digits(mean.value)}, with stopped runs as they stood"
    losses = sum(ratio.value < 1 for ratio in ratios)
    return (
        f"\n\nGeometric mean of {len(ratios)} ratios: **{overall}**. "
        f"Worst: {min(ratios)}. Slower on {losses or 'none'}."
    )


def race(answer: str) -> Table:
    """Times beside the fastest peer, with a column of this name for permopt's answer."""

    def cells(row: Row) -> list[str]:
        peer = row.fastest() or "none finished"
        return [_value(row.ours), _time(row.ours), _time(_rival(row)), peer, str(speedup(row))]

    header = [answer, "permopt", "fastest peer", "which", "times faster"]
    return lambda record: _markdown(header, record, cells) + _summary(map(speedup, record.rows))


def threads(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        return [_time(_rival(row)), _time(row.ours), str(speedup(row))]

    header = ["one thread", "two threads", "times faster"]
    return _markdown(header, record, cells) + _summary(map(speedup, record.rows))


def _least(row: Row) -> tuple[float, float, str]:
    """Return permopt's value, the least of any peer, and that peer with the time that it took."""
    values = {name: math.inf if o.value is None else o.value for name, o in row.outcomes.items()}
    best = min(row.rivals, key=values.__getitem__)
    return next(iter(values.values())), values[best], f"{best} ({_duration(row.rivals[best].seconds)})"


def residuals(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        ours, theirs, peer = _least(row)
        ratio = _digits(math.sqrt(theirs / ours)) if ours else "no residual"
        return [f"{math.sqrt(ours):.1e} g", f"{math.sqrt(theirs):.1e} g", peer, ratio]

    return _markdown(["permopt", "best peer", "which", "times smaller"], record, cells)


def costs(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        ours, theirs, peer = _least(row)
        return [f"{ours:,.0f}", f"{theirs:,.0f}", peer, f"{theirs / ours - 1:+.2%}"]

    return _markdown(["permopt", "best peer", "which", "peer's excess"], record, cells)


def alone(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        ours = row.ours
        gap = "" if ours.gap is None else f"{ours.gap:.2g}"
        return [_value(ours), gap, _time(ours), f"{ours.megabytes:.0f} MB"]

    return _markdown(["value", "relative gap", "time", "peak memory"], record, cells)


def start_to_exit(record: Record) -> str:
    return _markdown(["from start to exit"], record, lambda row: [_time(row.ours)])
