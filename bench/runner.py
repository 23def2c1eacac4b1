"""Runs suites."""

import sys
from dataclasses import dataclass
from pathlib import Path

from bench import families, judge
from bench.contests import Trial
from bench.product import Permopt
from bench.record import Record, Row, describe_machine, peer_versions
from bench.suites import SUITES
from bench.worker import Workers


@dataclass(frozen=True)
class Runner:
    permopt: Permopt
    results: Path
    seed: int
    cap: float
    reuse_peers: bool

    def run(self, name: str) -> Record:
        """Run a suite, saving after each instance."""
        suite, path = SUITES[name], self.results / f"{name}.json"
        record = Record(describe_machine(self.permopt.version()), peer_versions())
        if self.reuse_peers and path.exists():
            saved = Record.load(path)
            record.earlier = saved.earlier + saved.rows
        earlier = {(row.case, row.seed): row.rivals for row in record.earlier}
        with Workers() as workers:
            for case, seed in suite.instances(self.seed):
                problem, known = families.generate(case, seed), earlier.get((case, seed), {})
                trial = Trial(self.permopt, workers, problem, suite.task, self.cap, known, favourite(case, record.rows))
                outcomes = suite.contest(trial)
                row = Row(case, seed, outcomes, judge.disagreements(suite.task, problem, outcomes))
                record.reused |= any(outcomes.get(peer) is outcome for peer, outcome in known.items())
                record.rows.append(row)
                record.save(path)
                _log(row)
        record.earlier = []
        record.save(path)
        return record


def favourite(case: str, rows: list[Row]) -> str:
    """Return the peer that last won this case, or failing that one of its family. A quick winner stops the rest."""
    same_case = [row for row in rows if row.case == case]
    same_family = [row for row in rows if row.family == families.family_of(case)]
    winners = (row.fastest() for row in reversed(same_family + same_case))
    return next(filter(None, winners), "")


def _log(row: Row) -> None:
    print(f"{row.case}, seed {row.seed}", file=sys.stderr)
    for name, outcome in row.outcomes.items():
        state = "" if outcome.finished else " (stopped)"
        print(f"  {name:32} {outcome.seconds:9.4f} s  {outcome.value}{state}", file=sys.stderr)
    for disagreement in row.disagreements:
        print(f"  DISAGREEMENT: {disagreement}", file=sys.stderr)
