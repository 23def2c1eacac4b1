"""The saved results of one suite, and where they were measured."""

import json
import os
import platform
import re
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Self

from bench.families import family_of
from bench.outcome import Outcome

# The package of each peer, by the start of the peer's name.
_PACKAGES = {
    "CP-SAT": "ortools",
    "HiGHS": "highspy",
    "SCIP": "PySCIPOpt",
    "didppy": "didppy",
    "PyVRP": "pyvrp",
    "SciPy": "scipy",
    "SCS": "scs",
}


@dataclass
class Row:
    case: str
    seed: int
    outcomes: dict[str, Outcome]  # permopt's first
    disagreements: list[str]

    @property
    def family(self) -> str:
        return family_of(self.case)

    @property
    def ours(self) -> Outcome:
        return next(iter(self.outcomes.values()))

    @property
    def rivals(self) -> dict[str, Outcome]:
        return dict(list(self.outcomes.items())[1:])

    @property
    def rival(self) -> Outcome:
        """The fastest rival, or if all were stopped, the one that was stopped soonest."""
        return min(self.rivals.values(), key=lambda rival: (not rival.finished, rival.seconds))

    def fastest(self) -> str | None:
        """Return the rival that finished first, if any finished."""
        times = {name: rival.seconds for name, rival in self.rivals.items() if rival.finished}
        return min(times, key=times.__getitem__, default=None)


@dataclass
class Record:
    machine: str  # the date, the hardware and permopt's version
    versions: dict[str, str] = field(default_factory=dict)  # of the peers' packages
    reused: bool = False  # whether some peers' outcomes come from an earlier run
    rows: list[Row] = field(default_factory=list)
    earlier: list[Row] = field(default_factory=list)  # kept for reuse until this run is complete

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".tmp")
        draft.write_text(json.dumps(asdict(self)))
        draft.replace(path)

    @classmethod
    def load(cls, path: Path) -> Self:
        saved = json.loads(path.read_text())
        for row in saved["rows"] + saved["earlier"]:
            row["outcomes"] = {name: Outcome(**o) for name, o in row["outcomes"].items()}
        return cls(**saved | {key: [Row(**row) for row in saved[key]] for key in ("rows", "earlier")})


def describe_machine(permopt: str) -> str:
    """Describe this run's date, hardware and product, given the output of `permopt version`."""
    cpus = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpus.read_text()) if cpus.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{datetime.now(UTC):%Y-%m-%d}, {os.cpu_count()} cores of {model[1] if model else platform.machine()}, "
        f"{memory:.0f} GiB, {platform.system()}: {permopt}"
    )


def peer_versions() -> dict[str, str]:
    """Return the package and version behind each peer."""
    return {peer: f"{package} {metadata.version(package)}" for peer, package in _PACKAGES.items()}
