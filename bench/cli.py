"""The benchmark's command line."""

import json
import subprocess
import sys
from argparse import ArgumentDefaultsHelpFormatter, ArgumentParser, Namespace
from pathlib import Path

from bench import differential, families, hunt, report, runner
from bench.product import Permopt
from bench.record import Record
from bench.suites import SUITES

_ROOT = Path(__file__).parent.parent
_PAGES = [_ROOT / "README.md", _ROOT / "docs/benchmarks.md"]
# Nothing is tuned on the benchmark's seeds, so the commands that lead to tuning start lower.
_REPORTED_SEED, _TUNING_SEED = 7001, 4001
_DISAGREEMENT = "the solvers disagree; see above"


def _write(arguments: Namespace) -> None:
    problem = families.generate(arguments.case, arguments.seed)
    print(json.dumps(problem, separators=(",", ":")))


def _run(arguments: Namespace) -> None:
    if unknown := set(arguments.suites) - set(SUITES):
        raise ValueError(f"no suite {min(unknown)!r}; there are {', '.join(SUITES)}")
    bench = runner.Runner(
        Permopt(arguments.permopt), arguments.results, arguments.seed, arguments.cap, arguments.reuse_peers
    )
    faults = []
    for name in arguments.suites or SUITES:
        try:
            record = bench.run(name)
        except (ChildProcessError, TimeoutError, subprocess.TimeoutExpired) as error:
            # One solver that fails or hangs should not cost the suites after it.
            faults.append(f"{name}: cut short: {error}")
            continue
        print(f"## {name}\n\n{report.section(name, record)}\n", flush=True)
        if any(row.disagreements for row in record.rows):
            faults.append(f"{name}: {_DISAGREEMENT}")
    if faults:
        sys.exit("\n".join(faults))


def _report(arguments: Namespace) -> None:
    paths = {name: arguments.results / f"{name}.json" for name in SUITES}
    records = {name: Record.load(path) for name, path in paths.items() if path.exists()}
    if not records:
        raise ValueError(f"no results in {arguments.results}")
    for page in arguments.pages or _PAGES:
        page.write_text(report.fill(page.read_text("utf-8"), records), "utf-8")


def _differential(arguments: Namespace) -> None:
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    if not differential.compare(arguments.permopt, arguments.kind, seeds, arguments.cap, arguments.results):
        sys.exit(_DISAGREEMENT)


def _hunt(arguments: Namespace) -> None:
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    if not hunt.hunt(arguments.permopt, seeds, arguments.results, compare=arguments.compare):
        sys.exit(_DISAGREEMENT)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="python -m bench", description="See docs/benchmarks.md.")
    commands = parser.add_subparsers(required=True)

    def command(name: str, summary: str) -> ArgumentParser:
        return commands.add_parser(name, help=summary, formatter_class=ArgumentDefaultsHelpFormatter)

    write = command("write", "print a case as a problem file")
    write.set_defaults(action=_write)
    write.add_argument("case", help=", ".join(map(families.pattern, families.FAMILIES)))
    write.add_argument("--seed", type=int, default=1, help="picks the case's numbers")

    run = command("run", "run suites, and save and print their results")
    run.set_defaults(action=_run)
    run.add_argument("suites", nargs="*", help=f"all, or some of {', '.join(SUITES)}")
    run.add_argument("--reuse-peers", action="store_true", help="keep the peers' saved outcomes")

    fill = command("report", "write the saved results between the markers of the README and docs/benchmarks.md")
    fill.set_defaults(action=_report)
    fill.add_argument("--page", dest="pages", type=Path, action="append", help="a page to write instead")

    compare = command("differential", "compare answers with CP-SAT's on medium problems")
    compare.set_defaults(action=_differential)
    compare.add_argument("--kind", choices=differential.KINDS, default="linear", help="mixed uses the formulas")
    compare.add_argument("--count", type=int, default=300, help="how many problems")

    cliffs = command("hunt", "look for small problems that CP-SAT settles at once and permopt does not")
    cliffs.set_defaults(action=_hunt)
    cliffs.add_argument("--count", type=int, default=300, help="how many problems")
    cliffs.add_argument("--compare", action="store_true", help="hold every answer against CP-SAT's")

    for sub in run, compare, cliffs:
        sub.add_argument("--permopt", type=Path, default=_ROOT / "permopt", help="the binary")
        seed = _REPORTED_SEED if sub is run else _TUNING_SEED
        sub.add_argument("--seed", type=int, default=seed, help="the first seed")
    for sub, cap in (run, 10), (compare, 2):
        sub.add_argument("--cap", type=float, default=cap, help="seconds for a run beside peers")
    for sub in run, fill, compare, cliffs:
        sub.add_argument("--results", type=Path, default=_ROOT / "bench/results", help="a folder")
    return parser


def main() -> None:
    parser = _parser()
    arguments = parser.parse_args()
    try:
        arguments.action(arguments)
    except (ValueError, OSError) as error:
        parser.exit(2, f"{parser.prog}: {error}\n")
