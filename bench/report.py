"""Writes saved results between the markers of the README and of the benchmark's page."""

import re

from bench import tables
from bench.record import Record
from bench.suites import SUITES
from bench.summary import Summary

_MARKED = re.compile(r"<!-- (?P<name>[\w-]+) -->\n(?P<text>.*?)<!-- end -->", re.DOTALL)
# The marker of the README's table.
_HEADLINES = "headlines"


def fill(page: str, records: dict[str, Record]) -> str:
    """Rewrite what stands between <!-- NAME --> and <!-- end -->. Suites with no record keep their figures."""

    def replace(match: re.Match[str]) -> str:
        name = match["name"]
        if name == _HEADLINES:
            text = _headlines(match["text"], records)
        elif name in records:
            text = section(name, records[name])
        else:
            return match[0]
        return f"<!-- {name} -->\n{text}\n<!-- end -->"

    return _MARKED.sub(replace, page)


def section(name: str, record: Record) -> str:
    """Return a suite's table, whatever qualifies it, and where it was measured."""
    parts = [SUITES[name].table(record)]
    if missing := _missing(name, record):
        parts.append(f"The run ended before the last {missing} of the instances.")
    if record.reused:
        parts.append("Some or all of the peers were measured in an earlier run.")
    parts.append(f"<sub>{_provenance(record)}</sub>")
    return "\n\n".join(parts)


def _missing(name: str, record: Record) -> int:
    return max(0, sum(SUITES[name].cases.values()) - len(record.rows))


def _provenance(record: Record) -> str:
    rivals = {name for row in record.rows for name in row.rivals}
    used = [peer for peer in record.versions if any(name.startswith(peer) for name in rivals)]
    versions = "".join(f", {record.versions[peer]}" for peer in used)
    return f"{record.machine}{versions}; seeds from {min(row.seed for row in record.rows)}."


def _headlines(old: str, records: dict[str, Record]) -> str:
    """Return the README's table: a row for each suite with a headline, kept from the old table if it was not run."""
    kept = {line.split("|")[1].strip(): line for line in old.splitlines() if line.startswith("|")}
    header = ["problems", *tables.HEADLINE]
    lines = [tables.line(header), tables.line(["---"] * len(header))]
    for name, suite in SUITES.items():
        if not suite.headline:
            continue
        if name in records:
            lines.append(tables.line([suite.headline, *_headline(name, records[name])]))
        else:
            blank = [suite.headline, "not measured", *[""] * (len(header) - 2)]
            lines.append(kept.get(suite.headline, tables.line(blank)))
    return "\n".join(lines)


def _headline(name: str, record: Record) -> list[str]:
    instances, *figures = tables.headline(Summary(record.rows))
    if _missing(name, record):
        instances += " (run cut short)"
    return [instances + tables.warning(record.rows), *figures]
