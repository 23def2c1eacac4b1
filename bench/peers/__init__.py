"""The other solvers, each with the models that suit it, likely winners first."""

import importlib
import shutil
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from bench.families import family_of
from bench.outcome import Outcome
from bench.peers import linear, quadratic, tasks
from bench.peers.everyday import programs
from bench.peers.program import Program
from bench.problem import Problem, positions

# Some models have never been the fastest beyond so many positions, and are not run there.
_SMALL = 30


def _always(_: Problem) -> bool:
    return True


def _family(problem: Problem) -> str:
    return family_of(problem["name"])


def _among(*families: str) -> Callable[[Problem], bool]:
    return lambda problem: _family(problem) in families


def _small(problem: Problem) -> bool:
    return positions(problem["domain"]) <= _SMALL


def _distinct(problem: Problem) -> bool:
    values = problem["domain"]["permutations"]["values"]
    return len(set(values)) == len(values)


def _has_rows_on_values(problem: Problem) -> bool:
    """Without such rows the linked model is the binary one, plus variables that nothing uses."""
    return any("linear" in row["expression"] for row in problem["constraints"])


@dataclass(frozen=True)
class Peer:
    name: str
    run: Callable[[Problem, float], Outcome]  # given a time limit
    fits: Callable[[Problem], bool] = _always


def _call(module: str, function: str, *args: object, **options: object) -> Any:
    """Import a solver only in the process that runs it."""
    return getattr(importlib.import_module(f"bench.peers.{module}"), function)(*args, **options)


_SOLVERS: dict[str, tasks.Solver] = {
    "CP-SAT max_lp": partial(_call, "cpsat", "solve", full_lp=True),
    "HiGHS": partial(_call, "highs", "solve"),
    "CP-SAT": partial(_call, "cpsat", "solve"),
    "SCIP": partial(_call, "scip", "solve"),
    "SCIP concurrent": partial(_call, "scip", "solve", concurrent=True),
}
_MODELS: dict[str, tuple[Callable[[Problem], Program], Callable[[Problem], bool]]] = {
    "binaries": (linear.binaries, _always),
    "linked": (linear.linked, _has_rows_on_values),
    "all-different": (linear.different, _distinct),
    "Adams-Johnson": (quadratic.products, _always),
    "Xia-Yuan": (quadratic.shares, _always),
    "distances": (quadratic.distances, _always),
    "components": (quadratic.largest_component, _always),
    "scaled components": (quadratic.scaled_component, _always),
}


def _general(task: Callable[..., Outcome], *names: str, suffix: str = "") -> list[Peer]:
    """Return the peers with names of the form "solver, model"."""
    peers = []
    for name in names:
        solver, model = name.split(", ")
        build, fits = _MODELS[model]
        peers.append(Peer(name + suffix, partial(task, _SOLVERS[solver], build), fits))
    return peers


def _only(where: Callable[[Problem], bool], peers: list[Peer]) -> list[Peer]:
    """Return the peers, each held to the problems that also meet a condition."""

    def narrowed(peer: Peer) -> Peer:
        return replace(peer, fits=lambda problem: where(problem) and peer.fits(problem))

    return list(map(narrowed, peers))


def _lister(model: str, *, lp: bool) -> Peer:
    enumerate_all = partial(_call, "cpsat", "enumerate_all", lp=lp)
    name = f"CP-SAT{'' if lp else ' without LP'}, {model}"
    return Peer(name, partial(tasks.listing, enumerate_all, _MODELS[model][0]))


_optimum = partial(_general, tasks.optimum)
LINEAR = [
    *_optimum("HiGHS, binaries", "HiGHS, linked", "CP-SAT max_lp, binaries"),
    *_only(_small, _optimum("CP-SAT, all-different", "SCIP, linked")),
    *_optimum("SCIP, binaries", "SCIP concurrent, binaries"),
]
BOOLEAN = _optimum(*(f"{solver}, binaries" for solver in _SOLVERS))
LISTING = [
    _lister("all-different", lp=False),
    _lister("all-different", lp=True),
    _lister("binaries", lp=False),
]
_augmented = partial(_general, partial(tasks.front, augmented=True), suffix=", augmented")
_plain = partial(_general, tasks.front)
FRONT = [
    *_only(_among("bicapacity"), _plain("CP-SAT, all-different", "SCIP, binaries", "HiGHS, linked")),
    *_plain("HiGHS, binaries"),
    *_augmented("HiGHS, binaries"),
    *_only(_among("biassignment"), _augmented("SCIP, binaries", "CP-SAT max_lp, binaries")),
]
QUADRATIC_ASSIGNMENT = _optimum("SCIP, Xia-Yuan", "HiGHS, Xia-Yuan", "HiGHS, Adams-Johnson", "CP-SAT, distances")
SCIPY = [
    Peer("SciPy, FAQ", partial(_call, "restarts", "search", ["faq"])),
    Peer("SciPy, 2-opt", partial(_call, "restarts", "search", ["2opt"])),
    Peer("SciPy, FAQ then 2-opt", partial(_call, "restarts", "search", ["faq", "2opt"])),
]
ROTOR = [
    *_optimum("HiGHS, components", "SCIP, components", "CP-SAT, scaled components"),
    *SCIPY,
]
SEMIDEFINITE = [
    Peer("CSDP", partial(_call, "semidefinite", "csdp"), lambda _: bool(shutil.which("csdp"))),
    Peer("SCS", partial(_call, "semidefinite", "splitting")),
]
_CP_SAT: dict[str, dict[str, Any]] = {
    "CP-SAT max_lp": {"full_lp": True},
    "CP-SAT": {},
    "CP-SAT on 8 workers": {"workers": 8},
}


def _by_family(module: str, problem: Problem, limit: float, **settings: Any) -> Any:
    return _call(f"everyday.{module}", "optimum", _family(problem), problem, limit, **settings)


def _as_program(solver: tasks.Solver, problem: Problem, limit: float) -> Outcome:
    return programs.optimum(solver, _family(problem), problem, limit)


_has_program, _has_circuit = _among(*programs.MODELS), _among("tour", "changeover", "windows", "playlist", "layout")
EVERYDAY = [
    Peer("didppy", partial(_by_family, "dynamic"), _among("tardiness", "layout", "windows", "playlist")),
    *(
        Peer(name, partial(_as_program, partial(_call, "cpsat", "solve", **settings)), _has_program)
        for name, settings in _CP_SAT.items()
    ),
    *(Peer(name, partial(_by_family, "circuits", **settings), _has_circuit) for name, settings in _CP_SAT.items()),
    Peer("HiGHS", partial(_as_program, _SOLVERS["HiGHS"]), _has_program),
]
ROUTES = [Peer("PyVRP", partial(_call, "everyday.routes", "search"))]
# CP-SAT computes in integers, so its word on an optimum or on infeasibility has no tolerance.
(REFEREE,) = _optimum("CP-SAT max_lp, binaries")
