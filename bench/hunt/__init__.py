"""Hunts for cliffs: small problems that CP-SAT settles at once and permopt does not.

Both get processor time, not time by the clock, so the hunt can run on a busy machine.
"""

import importlib
import json
import resource
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random

from bench import judge
from bench.hunt import mixtures, puzzles
from bench.outcome import Outcome, Task
from bench.problem import Problem
from bench.product import read_events, saved
from bench.worker import Worker

# Seconds of processor time: for permopt on one thread, and for each of CP-SAT's two searches.
_OURS, _THEIRS = 2, 1
# Seconds by the clock after which a solver counts as hung.
_PATIENCE = 300


def generate(seed: int) -> Problem:
    """Return a problem of up to 60 positions: a mixture of degenerate parts, or one time in three a puzzle."""
    rng = Random(seed)
    problem = rng.choice(puzzles.KINDS)(rng) if seed % 3 == 0 else mixtures.mixture(rng)
    problem["name"] += f" {seed}"
    return problem


def _ours(binary: Path, problem: Problem) -> Outcome:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (_OURS, _OURS))

    with saved(problem) as path:
        command = [str(binary.absolute()), "solve", str(path), "--json", "--threads=1"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE, preexec_fn=limit, check=False)
    if done.returncode > 0:
        raise ChildProcessError(f"{problem['name']}: {done.stderr.strip()}")
    return Outcome(_OURS, finished=False) if done.returncode else read_events("solve", done.stdout)


def _theirs(problem: Problem) -> Outcome:
    outcome: Outcome = importlib.import_module("bench.hunt.referee").solve(problem, _THEIRS)
    return outcome


def hunt(binary: Path, seeds: range, results: Path, *, compare: bool) -> bool:
    """Save each cliff, and report whether all answers stand. To compare, CP-SAT gets every problem."""
    tally: Counter[str] = Counter()
    with Worker() as worker:
        for seed in seeds:
            problem = generate(seed)
            outcomes = {"permopt": _ours(binary, problem)}
            verdict = "settled"
            if compare or not outcomes["permopt"].finished:
                outcomes["CP-SAT"] = worker.call(_PATIENCE, _theirs, problem)
            if not outcomes["permopt"].finished:
                verdict = "cliff" if outcomes["CP-SAT"].finished else "hard for both"
            if faults := judge.disagreements(Task.PROVE, problem, outcomes):
                verdict = "disagree"
            if verdict in ("cliff", "disagree"):
                path = results / f"hunt-{seed}.problem.json"
                results.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(problem))
                print(f"{path}, {problem['name']}: {'; '.join(faults) or verdict}", file=sys.stderr)
            tally[verdict] += 1
    print(", ".join(f"{verdict}: {count}" for verdict, count in tally.most_common()))
    return not tally["disagree"]
