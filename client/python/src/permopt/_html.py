"""Answers as HTML, for notebooks. All text passes through _cell, which escapes it."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from permopt._events import Result
    from permopt._solution import Solution

Fact = tuple[str, object]

# A longer table, or list in a cell, shows its start and says how much is left. A notebook stores all that it shows.
_MOST_ROWS = 60
_MOST_DIGITS = 30


def page(*parts: str) -> str:
    # The classes keep MathJax from reading the text between two dollar signs as TeX.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def facts(rows: Iterable[Fact]) -> str:
    """Return a table of names and values, without those that have no value."""
    given = ((name, value) for name, value in rows if value not in (None, "", ()))
    return _rows(_cell("th", name) + _cell("td", value) for name, value in given)


def table(heading: Sequence[str], rows: Sequence[Sequence[object]], total: int = 0) -> str:
    """Return a table of the first rows, of `total` if there are more than those given."""
    if not rows:
        return ""
    lines = ["".join(_cell("th", name) for name in heading)]
    lines += ("".join(_cell("td", value) for value in row) for row in rows[:_MOST_ROWS])
    if (hidden := max(total, len(rows)) - _MOST_ROWS) > 0:
        lines.append(_cell("td", f"… {hidden:,} more"))
    return _rows(lines)


def standing(result: Result) -> list[Fact]:
    limit = result.limit and result.limit.name.lower()
    return [("status", result.status.name.capitalize()), ("stopped by", limit)]


def of_result(result: Result) -> str:
    rows = standing(result)
    if result.best:
        rows += _objectives(result.best)
    if result.gap != 0:
        rows += [("bound", result.bound), ("gap", result.gap)]
    rows += [("count", result.count), ("error", result.error)]
    if result.conflict:
        rows.append(("in conflict", result.conflict.names or result.conflict.constraints))
    if verdict := result.verdict:
        broken = tuple(violation.name or violation.constraint for violation in verdict.violations)
        rows += [("feasible", verdict.feasible), ("outside the domain", verdict.domain_error), ("breaks", broken)]
    rows += [("time", f"{result.elapsed:.3f} s"), ("engines", result.statistics.engines)]
    if result.solutions:
        return page(facts(rows), _solutions(result.solutions))
    return page(facts(rows), _point(result.best) if result.best else "")


def of_solution(solution: Solution) -> str:
    return page(facts(_objectives(solution)), _point(solution))


def _objectives(solution: Solution) -> list[Fact]:
    count = len(solution.objectives)
    names = solution._legend.objectives if solution._legend else [""] * count
    labels = (name or ("objective" if count == 1 else f"objectives[{i}]") for i, name in enumerate(names))
    return list(zip(labels, solution.objectives, strict=True))


def _point(solution: Solution) -> str:
    """Return what stands in each position, with the series beside it. Those of another length follow."""
    n, placed = len(solution.point), solution.to_dict()
    beside = {name: values for name, values in solution.series.items() if len(values) == n}
    positions = placed.keys() if solution._scope.variables else range(n)
    heading = ["position", "item" if solution._scope.items else "value", *beside]
    rows = list(zip(positions, placed.values(), *beside.values(), strict=True))
    return table(heading, rows) + facts(fact for fact in solution.series.items() if fact[0] not in beside)


def _solutions(solutions: Sequence[Solution]) -> str:
    heading = [*(name for name, _ in _objectives(solutions[0])), "point"]
    rows = [(*solution.objectives, tuple(solution.to_dict().values())) for solution in solutions[:_MOST_ROWS]]
    return table(heading, rows, len(solutions))


def _rows(lines: Iterable[str]) -> str:
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f'<table style="margin: 0 0 1em">{body}</table>' if body else ""


def _cell(tag: str, value: object) -> str:
    return f'<{tag} style="text-align: left; padding-right: 1em">{html.escape(_text(value))}</{tag}>'


def _text(value: object) -> str:
    if isinstance(value, tuple):
        more = f", … {len(value) - _MOST_ROWS:,} more" if len(value) > _MOST_ROWS else ""
        return ", ".join(map(_text, value[:_MOST_ROWS])) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int) and value >= 10**_MOST_DIGITS:
        return f"about {Decimal(value):.6e}"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
