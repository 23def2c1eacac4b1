from pathlib import Path

from bench.outcome import Outcome
from bench.record import Record, Row
from bench.runner import fill
from bench.suites import SUITES

PAGE = (Path(__file__).parents[2] / "docs/benchmarks.md").read_text("utf-8")


def row(case, ours, *peers):
    return Row(case, 1, {"permopt": ours} | {f"peer {i}": peer for i, peer in enumerate(peers)}, [])


def test_the_page_has_a_place_for_every_suite():
    assert [name for name in SUITES if f"<!-- {name} -->\n" not in PAGE] == []


def test_stopped_runs_and_losses_are_shown_as_such(tmp_path):
    rows = [
        row("won", Outcome(0.01, True, 5), Outcome(3, True, 5), Outcome(2, True, 5), Outcome(1.9, False)),
        row("capped", Outcome(0.1, True, 5), Outcome(10, False)),
        row("lost", Outcome(2, True, 5), Outcome(0.1, True, 5)),
        row("neither", Outcome(10, False), Outcome(10, False)),
    ]
    Record("A machine.", rows=rows).save(tmp_path / "saved.json")
    records = {"linear": Record.load(tmp_path / "saved.json")}
    page = fill(PAGE, records)
    for text in (
        "| won | 1 | 5 | 10 ms | 2 s | peer 1 | 200 |",
        "| over 10 s | none finished | at least 100 |",
        "| over 10 s | over 10 s | none finished | unknown |",
        "Geometric mean of 3 ratios: **at least 10**. Worst: 0.05. Slower on 1.",
        "The run ended before the last 44 of the cases.",
        "<!-- machine -->\nA machine.\n<!-- end -->",
    ):
        assert text in page
    assert fill(page, records) == page
    assert page.partition("<!-- reach -->")[2] == PAGE.partition("<!-- reach -->")[2]
