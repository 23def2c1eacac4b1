import pytest

from bench.outcome import Outcome, median
from bench.record import Row
from bench.runner import favourite
from bench.summary import Summary, whole_command

STOPPED = Outcome(10, False, wall=10.1)


def done(seconds, wall=None):
    return Outcome(seconds, True, wall=wall or seconds)


def row(case, ours, **peers):
    return Row(case, 1, {"permopt": ours} | peers, [])


def test_only_instances_that_both_finished_have_a_ratio():
    won = row("a", done(0.01, wall=0.04), slow=done(3), fast=done(2), halted=Outcome(1.9, False))
    alone, beaten = row("a", done(0.001), peer=STOPPED), row("a", STOPPED, peer=done(9))
    summary = Summary([won, alone, beaten, row("a", STOPPED, peer=STOPPED)])
    assert summary.finished_by_us == [won, alone]
    assert summary.finished_by_rival == [won, beaten]
    assert summary.finished_by_both == [won]
    assert summary.mean() == pytest.approx(200)
    assert summary.mean(whole_command) == pytest.approx(50)
    assert Summary([alone, beaten]).mean() is None


def test_more_seeds_or_sizes_give_a_family_no_more_weight():
    rows = [row("a-n1", done(1), peer=done(1000))] * 3
    rows += [row("a-n2", done(1), peer=done(10)), row("b-n1", done(1), peer=done(1))]
    rows += [row("b-n2", done(1), peer=STOPPED), row("c", done(1), peer=STOPPED)]
    summary = Summary(rows)
    assert [family.mean() for family in summary.families().values()] == pytest.approx([100, 1, None])
    assert summary.mean() == pytest.approx(10)
    assert summary.plain_mean() == pytest.approx(100)


def test_not_finishing_is_the_worst_loss():
    slower, unfinished = row("a", done(5), peer=done(0.1)), row("a", STOPPED, peer=done(10.2))
    summary = Summary([row("a", done(1), peer=done(2)), slower, unfinished, row("a", STOPPED, peer=STOPPED)])
    assert summary.losses == [unfinished, slower]
    assert summary.worst == unfinished


def test_the_median_ranks_a_stopped_run_last():
    early = Outcome(0.5, False)
    assert median([early, done(2), done(1)]) == done(2)
    assert median([early, done(1)]) == early


def test_the_last_winner_of_the_case_or_else_of_the_family_runs_first():
    rows = [
        row("a-n1", done(1), first=done(1)),
        row("a-n2", done(1), second=done(1)),
        row("a-n3", done(1), third=STOPPED),
        row("b-n1", done(1), fourth=done(1)),
    ]
    assert [favourite(case, rows) for case in ("a-n1", "a-n3", "c")] == ["first", "second", ""]
