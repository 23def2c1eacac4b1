"""Runs the permopt binary."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from bench.outcome import THREADS, Outcome, Task, median
from bench.problem import Problem
from bench.worker import Worker

COMMANDS = {
    Task.PROVE: ("solve",),
    Task.APPROACH: ("solve",),
    Task.LIST: ("enumerate",),
    Task.FRONT: ("pareto",),
    Task.RELAX: ("bound", "--relaxation", "semidefinite"),
}

# A run is repeated until the runs add up to so many seconds, or are so many.
_ENOUGH_SECONDS, _ENOUGH_RUNS = 1, 9
# Seconds beyond the time limit, for reading the file, after which a run counts as hung.
_GRACE = 30


@contextmanager
def saved(problem: Problem) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(problem, separators=(",", ":")))
        yield path


def read_events(command: str, output: str) -> Outcome:
    """Turn the events that a command printed into its outcome."""
    events = [json.loads(line) for line in output.splitlines()]
    result = events[-1]["result"]
    outcome = Outcome(
        seconds=float(events[-1]["elapsed"].removesuffix("s")),
        finished=result.get("limit", "LIMIT_GAP") == "LIMIT_GAP",
    )
    batches = [event["solutions"] for event in events if event.get("solutions", {}).get("final")]
    final = [item for batch in batches for item in batch["items"]]
    if command == "enumerate":
        outcome.value = len(final)
    elif command == "pareto":
        outcome.value, outcome.front = len(final), sorted(item["objectives"] for item in final)
    elif command == "count":
        outcome.value = int(result.get("count", 0))
    elif command == "bound":
        outcome.value = result.get("bound")
    elif best := result.get("best"):
        outcome.value, outcome.point = best["objectives"][0], best["point"]
        if "gap" in result and outcome.value:
            outcome.gap = result["gap"] / abs(outcome.value)
    return outcome


def _typical(runs: list[Outcome]) -> Outcome:
    """Return the run whose own time is the median, with the median time of the whole command."""
    return replace(median(runs), wall=median(run.from_outside() for run in runs).seconds)


@dataclass(frozen=True)
class Permopt:
    binary: Path
    threads: int = THREADS

    def version(self) -> str:
        output, _ = self._execute(["version"], _GRACE)
        return output.strip()

    def once(self, problem: Problem, command: Sequence[str], limit: float) -> Outcome:
        with saved(problem) as path:
            return self._run(path, command, limit)

    def median(self, problem: Problem, command: Sequence[str], limit: float) -> Outcome:
        """Return the median times of several runs, or those of the only one if it is long."""
        runs: list[Outcome] = []
        with saved(problem) as path:
            while len(runs) < _ENOUGH_RUNS and sum(r.seconds for r in runs) < _ENOUGH_SECONDS:
                runs.append(self._run(path, command, limit))
        return _typical(runs)

    def with_memory(self, problem: Problem, command: Sequence[str], limit: float) -> Outcome:
        """Run once, and record the peak resident memory of the whole process."""
        # A child's peak starts from its parent's size, so the parent must be a small process.
        with saved(problem) as path, Worker() as worker:
            return worker.call(limit + 2 * _GRACE, self._weigh, path, command, limit)

    def start_to_exit(self, problem: Problem) -> Outcome:
        """Solve many times, since the start of a process is short and noisy."""
        with saved(problem) as path:
            return _typical([self._run(path, COMMANDS[Task.PROVE], _GRACE) for _ in range(3 * _ENOUGH_RUNS)])

    def _weigh(self, path: Path, command: Sequence[str], limit: float) -> Outcome:
        outcome = self._run(path, command, limit)
        unit = 1 if sys.platform == "darwin" else 1024
        outcome.megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 1e6
        return outcome

    def _run(self, path: Path, command: Sequence[str], limit: float) -> Outcome:
        flags = ["--json", f"--threads={self.threads}", f"--time-limit={limit:f}s"]
        output, wall = self._execute([*command, str(path), *flags], limit + _GRACE)
        return replace(read_events(command[0], output), wall=wall)

    def _execute(self, arguments: list[str], patience: float) -> tuple[str, float]:
        """Return what the command printed, and the seconds from its start to its exit."""
        # A file, not a pipe: the solver waits for a slow reader, and this one shares its cores.
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            done = subprocess.run(
                [self.binary.absolute(), *arguments],
                stdout=output,
                stderr=subprocess.PIPE,
                text=True,
                timeout=patience,
                check=False,
            )
            wall = time.perf_counter() - start
            if done.returncode:
                raise ChildProcessError(f"permopt {arguments[0]}: {done.stderr.strip()}")
            output.seek(0)
            return output.read(), wall
