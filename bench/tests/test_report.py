from pathlib import Path

import pytest

from bench import families
from bench.outcome import Outcome
from bench.record import Record, Row
from bench.report import fill
from bench.suites import SUITES

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/benchmarks.md").read_text("utf-8")
README = (ROOT / "README.md").read_text("utf-8")
STOPPED = Outcome(10, False, wall=10)
VERSIONS = {"HiGHS": "highspy 1", "SCIP": "PySCIPOpt 2"}


def row(case, ours, peer, seed=1, disagreements=()):
    return Row(case, seed, {"permopt": ours, "HiGHS, binaries": peer}, list(disagreements))


def done(seconds, wall=None):
    return Outcome(seconds, True, 5, wall=wall)


RACES = [
    row("won-n1", done(0.01, 0.02), done(2)),
    row("capped-n1", done(0.1, 0.11), STOPPED),
    row("lost-n1", done(2, 4), done(0.25)),
    row("lost-n2", STOPPED, done(3)),
    row("won-n1", done(0.01, 0.02), STOPPED, seed=2),
]


def test_the_page_has_a_place_for_every_suite():
    assert [name for name in SUITES if f"<!-- {name} -->\n" not in PAGE] == []


def test_every_case_names_a_family_and_its_sizes():
    for suite in SUITES.values():
        for case in suite.cases:
            letters = [size[0] for size in case.split("-")[1:]]
            assert letters == families.sizes(families.family_of(case))


@pytest.mark.parametrize("name", [name for name, suite in SUITES.items() if suite.headline])
def test_a_headline_rests_on_ten_instances(name):
    assert len(set(SUITES[name].instances(1))) >= 10
    assert f"| {SUITES[name].headline} |" in README


def test_every_case_runs_before_any_gets_a_second_seed():
    suite = SUITES["linear"]._replace(cases={"a": 2, "b": 1, "c": 3})
    assert suite.instances(7) == [("a", 7), ("b", 7), ("c", 7), ("a", 8), ("c", 8), ("c", 9)]


def test_stopped_runs_and_losses_are_shown_as_such(tmp_path):
    Record("A machine", VERSIONS, rows=RACES).save(tmp_path / "saved.json")
    records = {"linear": Record.load(tmp_path / "saved.json")}
    page = fill(PAGE, records)
    for text in (
        "| won-n1 | 2 | 2 / 1 / 1 | 10 ms | 20 ms | over 10 s | HiGHS, binaries | 200 | 200 |",
        "| capped-n1 | 1 | 1 / 0 / 0 | 100 ms | 110 ms | over 10 s | none finished | no ratio | no ratio |",
        "| lost-n1 | 1 | 1 / 1 / 1 | 2 s | 4 s | 250 ms | HiGHS, binaries | 0.125 | **0.125** |",
        "| lost-n2 | 1 | 0 / 1 / 0 | over 10 s | over 10 s | 3 s | HiGHS, binaries | no ratio | **not finished** |",
        "Both sides finished 2 of 5 instances. Mean: **5**, or 2.5 as a whole command",
        "By family: `won` 200; `capped` no ratio; `lost` 0.125.",
        "permopt lost 2: it was slower on 1, and did not finish 1. The worst is `lost-n2`, seed 1",
        f"The run ended before the last {len(SUITES['linear'].instances(1)) - 5} of the instances.",
        "<sub>A machine, highspy 1; seeds from 1.</sub>",
    ):
        assert text in page
    assert fill(page, records) == page


def test_a_partial_run_leaves_the_other_tables_and_their_machines():
    first = fill(PAGE, {"linear": Record("Old machine", rows=RACES)})
    second = fill(first, {"qap": Record("New machine", rows=RACES)})
    assert "Old machine" in second.partition("<!-- qap -->")[0]
    assert second.partition("<!-- qap -->")[0] == first.partition("<!-- qap -->")[0]
    assert second.count("New machine") == 1


def test_the_readme_keeps_the_rows_of_suites_that_were_not_run():
    first = fill(README, {"linear": Record("", rows=RACES)})
    linear = "| linear, over permutations | 5 (run cut short) | 4 / 3 / 2 | 2 | 5 | 2.5 | **not finished** |\n"
    assert linear in first
    second = fill(first, {"qap": Record("", rows=[row("grid-n12", done(0.01, 0.02), STOPPED)] * 50)})
    assert linear in second
    assert "| quadratic assignment | 50 | 50 / 0 / 0 | 0 | no peer finished |  |  |\n" in second
    assert fill(second, {}) == second


@pytest.mark.parametrize("page", [PAGE, README], ids=["page", "readme"])
def test_a_disagreement_is_shown(page):
    rows = [row("won-n1", done(1, 1), done(2), disagreements=["4 is not 5"])]
    assert "**(answers disagree)**" in fill(page, {"linear": Record("", rows=rows)})
