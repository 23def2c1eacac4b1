"""Runs suites, and writes their tables into the benchmark's page."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from bench import families, judge
from bench.contests import Trial
from bench.product import Permopt
from bench.record import Record, Row, describe_machine
from bench.suites import SUITES


@dataclass(frozen=True)
class Runner:
    permopt: Permopt
    results: Path
    seed: int
    cap: float
    reuse_peers: bool

    def run(self, name: str) -> Record:
        """Run a suite, saving after each case."""
        suite, path = SUITES[name], self.results / f"{name}.json"
        record = Record(describe_machine(self.permopt.version()))
        if self.reuse_peers and path.exists():
            saved = Record.load(path)
            record.earlier = saved.earlier + saved.rows
        earlier = {(row.case, row.seed): row.rivals for row in record.earlier}
        favourite = ""
        for i, case in enumerate(suite.cases):
            seed = self.seed + suite.cases[:i].count(case)
            problem, known = families.generate(case, seed), earlier.get((case, seed), {})
            outcomes = suite.contest(Trial(self.permopt, problem, suite.task, self.cap, known, favourite))
            row = Row(case, seed, outcomes, judge.disagreements(suite.task, problem, outcomes))
            favourite = row.fastest() or favourite
            record.reused |= any(outcomes.get(peer) is outcome for peer, outcome in known.items())
            record.rows.append(row)
            record.save(path)
            _log(row)
        record.earlier = []
        record.save(path)
        return record


def _log(row: Row) -> None:
    print(f"{row.case}, seed {row.seed}", file=sys.stderr)
    for name, outcome in row.outcomes.items():
        state = "" if outcome.finished else " (stopped)"
        print(f"  {name:32} {outcome.seconds:9.4f} s  {outcome.value}{state}", file=sys.stderr)
    for disagreement in row.disagreements:
        print(f"  DISAGREEMENT: {disagreement}", file=sys.stderr)


def section(name: str, record: Record) -> str:
    """Return a suite's table, and whatever qualifies it."""
    parts = [SUITES[name].table(record)]
    if missing := len(SUITES[name].cases) - len(record.rows):
        parts.append(f"The run ended before the last {missing} of the cases.")
    if record.reused:
        parts.append("Some or all of the peers were measured in an earlier run.")
    return "\n\n".join(parts)


def fill(page: str, records: dict[str, Record]) -> str:
    """Replace what stands between <!-- NAME --> and <!-- end --> for each suite with a record."""
    sections = {name: section(name, record) for name, record in records.items()}
    machines: dict[str, list[str]] = {}
    for name, record in records.items():
        machines.setdefault(record.machine, []).append(f"`{name}`")
    sections["machine"] = "\n\n".join(
        machine + (f" Suites: {', '.join(names)}." if len(machines) > 1 else "") for machine, names in machines.items()
    )

    def replace(match: re.Match[str]) -> str:
        name = match[1]
        return f"<!-- {name} -->\n{sections[name]}\n<!-- end -->" if sections.get(name) else match[0]

    return re.sub(r"<!-- ([\w-]+) -->\n.*?<!-- end -->", replace, page, flags=re.DOTALL)
