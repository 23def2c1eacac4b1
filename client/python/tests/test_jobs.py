from concurrent.futures import ThreadPoolExecutor

import pytest

import permopt
from permopt import JobState, Limit, Problem, Status


def test_a_job_from_start_to_deletion(client, deck):
    job = client.submit(deck, labels={"ship": "aurora"})
    events = list(job.events())
    assert (events[-1].status, events[-1].best.point) == (Status.OPTIMAL, (95, 35, 80))
    assert list(client.job(job.id).events(after=1)) == events[1:]
    assert list(job.events(after=len(events))) == []

    info = job.info()
    assert (info.state, info.task, info.name, info.labels) == (JobState.DONE, "solve", "deck", {"ship": "aurora"})
    assert info.create_time <= info.start_time <= info.finish_time
    assert info.result.best == events[-1].best

    job.delete()
    for call in job.info, job.result, job.delete:
        with pytest.raises(permopt.NotFoundError):
            call()


def test_a_key_makes_one_job(client, deck):
    assert client.submit(deck, idempotency_key="once").id == client.submit(deck, idempotency_key="once").id
    with pytest.raises(permopt.Error, match="key"):
        client.submit(deck, permopt.Count(), idempotency_key="once")


def test_a_refusal_names_the_field(client, deck):
    deck.maximize("stren")
    with pytest.raises(permopt.FieldError, match="stern") as caught:
        client.submit(deck, permopt.Count())
    assert caught.value.field == "objectives[1].maximize.formula"


def test_listing_passes_through_pages(client, deck):
    ids = [client.submit(deck, labels={"batch": "pages"}).id for _ in range(51)]
    assert [info.id for info in client.jobs(labels={"batch": "pages"})] == ids
    assert list(client.jobs(JobState.FAILED, {"batch": "pages"})) == []


def test_cancelling_keeps_the_best_point(client, endless):
    job = client.submit(endless, threads=1)
    run = job.events()
    while run.best is None:
        next(run)
    assert job.cancel().state is JobState.CANCELLED
    result = run.result()
    assert result.limit is Limit.CANCELLED
    assert result.best is not None


def test_events_resume_across_a_crash(serve, endless):
    server = serve("--lease=2s", "--max-attempts=100")
    with permopt.Client(server.address) as client, ThreadPoolExecutor() as background:
        job = client.submit(endless, threads=1)
        run = job.events()
        events = [next(run)]
        server.kill()
        restart = background.submit(server.start)
        while not isinstance(events[-1], permopt.Attempt):
            events.append(next(run))
        restart.result()
        job.cancel()
        events += run
        assert events == list(job.events())
    assert [event.sequence for event in events] == list(range(1, len(events) + 1))


def test_patience_ends(serve, deck):
    server = serve()
    server.kill()
    with permopt.Client(server.address, patience=0.2) as client:
        for call in (lambda: client.submit(deck), client.job("any").result):
            with pytest.raises(permopt.UnavailableError):
                call()


def test_a_job_that_fills_its_store_fails_with_what_it_knew(serve):
    with permopt.Client(serve("--max-job-size=100kB").address) as client:
        job = client.submit(Problem.permutations(range(12)), permopt.Enumerate())
        with pytest.raises(permopt.JobFailedError) as caught:
            job.result()
        assert str(caught.value) == job.info().result.error != ""


def test_solutions_that_are_sent_again_count_once(client):
    *points, result = client.stream(Problem.permutations([1, 2, 3]), permopt.Enumerate())
    events = [*points, permopt.Attempt(0, 0, number=2, resends_final=True), *points, result]
    assert len(permopt.Run(event for event in events).result().solutions) == 6
