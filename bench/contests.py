"""The ways to measure one case. Each gives outcomes by name, permopt's first."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from bench.outcome import Outcome, Task
from bench.peers import Peer
from bench.problem import Problem
from bench.product import COMMANDS, Permopt
from bench.worker import Workers

OURS = "permopt"
# Seconds beyond its limit for a peer to load, build its models and notice the time.
_GRACE = 120
# Solvers stop a little before their limit, so this share of it counts as all of it.
_NEARLY = 0.9


@dataclass(frozen=True)
class Trial:
    permopt: Permopt
    workers: Workers
    problem: Problem
    task: Task
    cap: float  # seconds for any one run in a race
    earlier: dict[str, Outcome] = field(default_factory=dict)  # peers' outcomes to use again
    favourite: str = ""  # the peer to run first

    def run(self, peer: Peer, limit: float) -> Outcome:
        known = self.earlier.get(peer.name)
        if known and (known.finished or known.seconds >= _NEARLY * limit):
            return known
        return self.workers.named(peer.name).call(limit + _GRACE, peer.run, self.problem, limit)


Contest = Callable[[Trial], dict[str, Outcome]]


def race(peers: list[Peer]) -> Contest:
    """Who finishes first. Only the fastest peer matters, so each gets the best time so far."""

    def measure(trial: Trial) -> dict[str, Outcome]:
        outcomes = {OURS: trial.permopt.median(trial.problem, COMMANDS[trial.task], trial.cap)}
        limit = trial.cap
        for peer in sorted(peers, key=lambda peer: peer.name != trial.favourite):
            if peer.fits(trial.problem):
                outcome = outcomes[peer.name] = trial.run(peer, limit)
                limit = min(limit, outcome.seconds) if outcome.finished else limit
        return outcomes

    return measure


def equal_time(peers: list[Peer], seconds: float) -> Contest:
    """Who has the best point after so many seconds."""

    def measure(trial: Trial) -> dict[str, Outcome]:
        ours = trial.permopt.once(trial.problem, COMMANDS[trial.task], seconds)
        return {OURS: ours} | {peer.name: trial.run(peer, seconds) for peer in peers}

    return measure


def alone(command: Sequence[str], limit: float) -> Contest:
    """permopt's time and memory, on cases beyond the peers."""
    return lambda trial: {OURS: trial.permopt.with_memory(trial.problem, command, limit)}


def threads(limit: float) -> Contest:
    """Two threads against one."""

    def measure(trial: Trial) -> dict[str, Outcome]:
        rivals = {OURS: trial.permopt, "one thread": replace(trial.permopt, threads=1)}
        command = COMMANDS[trial.task]
        return {name: p.once(trial.problem, command, limit) for name, p in rivals.items()}

    return measure


def start_to_exit(trial: Trial) -> dict[str, Outcome]:
    return {OURS: trial.permopt.start_to_exit(trial.problem)}
