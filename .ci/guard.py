"""Hold the working tree against a release: whatever was written for that must keep working.

Usage: guard.py COMMIT, from the project's root, with ./permopt built and the tools on the path.
"""

import json
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import griffe

MODULE = "github.com/permopt/permopt"
PATIENCE = 60  # seconds for a server or a job to reach the next state
# The release needs far longer than the test lasts to prove this count, so its job is caught running.
ENDLESS = ["examples/deck.json", "--task", "count", "--threads", "1"]
QUICK = ["examples/rack.yaml", "--task", "enumerate", "--limit", "50", "--threads", "1"]


def output(*command: str | Path, cwd: Path | None = None) -> str:
    done = subprocess.run(command, cwd=cwd, text=True, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))}:\n{done.stdout}{done.stderr}")
    return done.stdout


def build_release(commit: str) -> Path:
    """Return a folder with the release's files and its binary, which is kept for the next run."""
    folder = Path(".tools", "release", commit).resolve()
    if not (folder / "permopt").exists():
        folder.mkdir(parents=True, exist_ok=True)
        output("git", "archive", "--output", folder / "tree.tar", commit)
        output("tar", "xf", "tree.tar", cwd=folder)
        output("go", "build", "-buildvcs=false", "-trimpath", "-o", "permopt", "./cmd/permopt", cwd=folder)
    return folder


def broken_rpcs(old: Path, new: Path) -> list[str]:
    done = subprocess.run(["buf", "breaking", "--against", old], cwd=new, text=True, capture_output=True, check=False)
    return (done.stdout + done.stderr).splitlines()


def broken_go_names(old: Path, new: Path) -> list[str]:
    if not (old / "go.api").exists():
        output("apidiff", "-m", "-w", old / "go.api", MODULE, cwd=old)
    return output("apidiff", "-m", "-incompatible", old / "go.api", MODULE, cwd=new).splitlines()


def broken_python_names(old: Path, new: Path) -> list[str]:
    before, after = (
        griffe.load("permopt", search_paths=[root / "client/python/src"], try_relative_path=False)
        for root in (old, new)
    )
    # The generated modules are buf's to judge.
    breakages = (b for b in griffe.find_breaking_changes(before, after) if "_pb2" not in b.obj.path)
    return [breakage.explain() for breakage in breakages]


def flags(root: Path, *command: str) -> Iterator[str]:
    """Yield each command line up to a flag, as the help lists them."""
    yield " ".join(command)
    text = output(root / "permopt", *command, "--help")
    for short, name in re.findall(r"^\s+(-\w, )?(--[\w-]+)", text.partition("Flags:")[2], re.MULTILINE):
        yield from (" ".join([*command, flag]) for flag in (name, short[:2]) if flag)
    for line in output(root / "permopt", "__complete", *command, "").splitlines():
        name, is_command, _ = line.partition("\t")
        if is_command and name not in ("help", "completion") and not name.startswith("-"):
            yield from flags(root, *command, name)


def broken_flags(old: Path, new: Path) -> list[str]:
    return [f"permopt {line} is gone" for line in sorted(set(flags(old)) - set(flags(new)))]


def broken_problem_files(old: Path, new: Path) -> list[str]:
    files = (file for file in sorted((old / "examples").iterdir()) if file.suffix in (".json", ".yaml"))
    return [
        f"{file.name} reads differently"
        for file in files
        if json.loads(output(old / "permopt", "convert", file)) != json.loads(output(new / "permopt", "convert", file))
    ]


def wait_until(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"gave up waiting until {what}")
        time.sleep(0.1)


class Service:
    """The jobs of one server, through the release's own client."""

    def __init__(self, release: Path, address: str) -> None:
        self.release, self.address = release, address

    def jobs(self, *arguments: str) -> str:
        return output(self.release / "permopt", "jobs", *arguments, "--server", self.address, cwd=self.release)

    def submit(self, arguments: list[str]) -> str:
        return self.jobs("submit", *arguments).strip()

    def events(self, job: str) -> list[Any]:
        return [json.loads(line) for line in self.jobs("watch", job, "--json").splitlines()]

    def is_in(self, job: str, state: str) -> bool:
        listed = (json.loads(line) for line in self.jobs("list", "--json").splitlines())
        return any(entry["id"] == job and entry["state"] == f"JOB_STATE_{state}" for entry in listed)


@contextmanager
def serving(root: Path, release: Path, data: str) -> Iterator[Service]:
    """Run a server that has one worker for jobs on a data folder, and kill it at the end."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    command = [str(root / "permopt"), "serve", "--listen", address, "--data", data, "--workers", "2"]
    health = [str(release / "permopt"), "health", "--server", address]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
        try:
            wait_until(lambda: subprocess.run(health, capture_output=True, check=False).returncode == 0, "it serves")
            yield Service(release, address)
        finally:
            server.kill()


def broken_stored_jobs(old: Path, new: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as data:
        with serving(old, old, data) as service:
            finished = service.submit(QUICK)
            events = service.events(finished)
            running = service.submit(ENDLESS)
            wait_until(lambda: service.is_in(running, "RUNNING"), "the release runs a job")
            queued = service.submit(QUICK)
            wait_until(lambda: service.is_in(queued, "QUEUED"), "the release queues a job")
        with serving(new, old, data) as service:
            faults = [] if service.events(finished) == events else ["a finished job has other events"]
            wait_until(lambda: service.is_in(running, "RUNNING"), "the running job goes on")
            service.jobs("cancel", running)
            sequences = [int(event["sequence"]) for event in service.events(running)]
            if sequences != list(range(1, len(sequences) + 1)):
                faults.append("the events of a running job have holes")
            if service.events(queued)[-1]["result"].get("count") != events[-1]["result"]["count"]:
                faults.append("a queued job has another result")
            return faults


def meddling_with_newer_jobs(old: Path, new: Path) -> list[str]:
    """Let the release open a store with a job that it would answer wrongly: it would skip --best."""
    with tempfile.TemporaryDirectory() as data:
        with serving(new, new, data) as service:
            blocker = service.submit([str(old / ENDLESS[0]), *ENDLESS[1:]])
            wait_until(lambda: service.is_in(blocker, "RUNNING"), "a job takes the one worker")
            newer = service.submit([str(old / ENDLESS[0]), "--best", "2"])
        with serving(old, old, data) as service:
            service.jobs("cancel", blocker)
            service.events(service.submit(QUICK))  # it is behind the newer job in the queue
        with serving(new, new, data) as service:
            events = service.events(newer)
            untouched = events[-1]["result"].get("count") == "2" and not any("attempt" in event for event in events)
            return [] if untouched else ["the release ran a job with fields that it does not know"]


def main() -> int:
    old, new = build_release(sys.argv[1]), Path.cwd()
    interfaces = (broken_rpcs, broken_go_names, broken_python_names, broken_flags, broken_problem_files)
    checks = (*interfaces, broken_stored_jobs, meddling_with_newer_jobs)
    faults = [f"{check.__name__}: {fault}" for check in checks for fault in check(old, new)]
    print("\n".join(faults) or f"Nothing of release {sys.argv[1]} is broken.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
