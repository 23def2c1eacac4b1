"""Results as Markdown."""

import math
from collections import Counter
from collections.abc import Callable, Iterable

from bench.outcome import Outcome, median
from bench.record import Record, Row
from bench.summary import Summary, own_time, whole_command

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


def line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def warning(rows: list[Row]) -> str:
    return " **(answers disagree)**" if any(row.disagreements for row in rows) else ""


def _markdown(header: list[str], body: Iterable[list[str]]) -> str:
    return "\n".join(map(line, [header, ["---"] * len(header), *body]))


def _by_instance(header: list[str], record: Record, cells: Callable[[Row], list[str]]) -> str:
    rows = [row for case in Summary(record.rows).cases().values() for row in case.rows]
    body = ([row.case + warning([row]), str(row.seed), *cells(row)] for row in rows)
    return _markdown(["case", "seed", *header], body)


def _by_case(header: list[str], record: Record, cells: Callable[[Summary], list[str]]) -> str:
    cases = Summary(record.rows).cases()
    body = ([name + warning(case.rows), str(len(case.rows)), *cells(case)] for name, case in cases.items())
    return _markdown(["case", "seeds", *header], body)


def _ratio(ratio: float | None) -> str:
    return "no ratio" if ratio is None else _digits(ratio)


def _worst(summary: Summary) -> str:
    """Write the least ratio, in bold if it is a loss."""
    row = summary.worst
    if row is None:
        return "no ratio"
    text = _digits(own_time(row)) if row.ours.finished else "not finished"
    return f"**{text}**" if summary.losses else text


def _finished(summary: Summary) -> str:
    counts = summary.finished_by_us, summary.finished_by_rival, summary.finished_by_both
    return " / ".join(str(len(rows)) for rows in counts)


_FINISHED = "finished by permopt / a peer / both"
HEADLINE = ["instances", _FINISHED, "lost", "times faster", "as a whole command", "worst"]


def headline(summary: Summary) -> list[str]:
    """Return the cells under HEADLINE."""
    counts = [str(len(summary.rows)), _finished(summary), str(len(summary.losses))]
    if not summary.finished_by_rival:
        return [*counts, "no peer finished", "", ""]
    return [*counts, _ratio(summary.mean()), _ratio(summary.mean(whole_command)), _worst(summary)]


def _means(summary: Summary) -> str:
    """Say what the ratios of a suite come to, in all and by family."""
    if not summary.finished_by_both:
        return "No instance was finished by both sides, so there is no mean."
    text = (
        f"Both sides finished {len(summary.finished_by_both)} of {len(summary.rows)} instances. "
        f"Mean: **{_ratio(summary.mean())}**, or {_ratio(summary.mean(whole_command))} as a whole command; "
        f"with each instance counting alike, {_ratio(summary.plain_mean())}."
    )
    families = summary.families()
    if len(families) > 1:
        text += f" By family: {'; '.join(f'`{name}` {_ratio(family.mean())}' for name, family in families.items())}."
    return text


def _losses(summary: Summary) -> str:
    if not summary.losses:
        return "permopt lost none."
    worst = summary.losses[0]
    unfinished = sum(not row.ours.finished for row in summary.losses)
    return (
        f"permopt lost {len(summary.losses)}: it was slower on {len(summary.losses) - unfinished}, "
        f"and did not finish {unfinished}. "
        f"The worst is `{worst.case}`, seed {worst.seed}: {_time(worst.ours)} against {_time(worst.rival)}."
    )


def race(record: Record) -> str:
    """Times beside the fastest peer, as the medians of each case's seeds."""

    def cells(case: Summary) -> list[str]:
        wins = Counter(row.fastest() for row in case.finished_by_rival)
        return [
            _finished(case),
            _time(median(row.ours for row in case.rows)),
            _time(median(row.ours.from_outside() for row in case.rows)),
            _time(median(row.rival for row in case.rows)),
            max(wins, key=wins.__getitem__, default=None) or "none finished",
            _ratio(case.mean()),
            _worst(case),
        ]

    header = [_FINISHED, "permopt", "whole command", "fastest peer", "which", "times faster", "worst"]
    summary = Summary(record.rows)
    return f"{_by_case(header, record, cells)}\n\n{_means(summary)}\n{_losses(summary)}"


def threads(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        return [_time(row.rival), _time(row.ours), _ratio(Summary([row]).mean())]

    table = _by_instance(["one thread", "two threads", "times faster"], record, cells)
    return f"{table}\n\nMean where both finished: **{_ratio(Summary(record.rows).plain_mean())}**."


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

    return _by_instance(["permopt", "best peer", "which", "times smaller"], record, cells)


def costs(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        ours, theirs, peer = _least(row)
        return [f"{ours:,.0f}", f"{theirs:,.0f}", peer, f"{theirs / ours - 1:+.2%}"]

    return _by_instance(["permopt", "best peer", "which", "peer's excess"], record, cells)


def alone(record: Record) -> str:
    def cells(row: Row) -> list[str]:
        ours = row.ours
        gap = "" if ours.gap is None else f"{ours.gap:.2g}"
        return [_value(ours), gap, _time(ours), f"{ours.megabytes:.0f} MB"]

    return _by_instance(["value", "relative gap", "time", "peak memory"], record, cells)


def lateness(limit: float) -> Table:
    """How long after a time limit the result came."""

    def cells(row: Row) -> list[str]:
        return [_duration(max(0, row.ours.seconds - limit)), _duration(row.ours.from_outside().seconds)]

    return lambda record: _by_instance(["late by", "whole command"], record, cells)


def start_to_exit(record: Record) -> str:
    return _by_instance(["from start to exit"], record, lambda row: [_time(row.ours.from_outside())])
