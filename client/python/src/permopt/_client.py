"""The client."""

import secrets
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from typing import Self, Unpack

from permopt._decode import named
from permopt._errors import UnavailableError
from permopt._events import Event, Result
from permopt._jobs import Job, JobInfo, JobState, describe
from permopt._names import legend_of
from permopt._problem import Problem
from permopt._request import Options, Task, request
from permopt._run import Run
from permopt._transport import TLS, Transport
from permopt.v1 import jobs_pb2, solver_pb2


class Client:
    """A connection to a permopt service, made at the first call. Threads may share it."""

    def __init__(
        self,
        address: str = "127.0.0.1:50051",
        *,
        tls: TLS | bool = False,
        token: str | None = None,
        patience: float = 60,
    ) -> None:
        """Prepare to call a service.

        Args:
            address: host:port, or several nodes of one service, separated by commas.
            tls: Whether to encrypt. True trusts the public authorities.
            token: A bearer token. Without TLS it travels in the clear.
            patience: For how many seconds a call on a job keeps trying while the service is away.
        """
        if not isinstance(tls, TLS | bool):
            raise TypeError("tls is True, False or permopt.TLS(ca=...)")
        self._transport = Transport(address, TLS() if tls is True else tls or None, token, patience)

    def solve(self, problem: Problem, task: Task | None = None, **options: Unpack[Options]) -> Result:
        """Carry out a task, by default Optimize, and return its result with all final solutions."""
        return self.stream(problem, task, **options).result()

    def stream(self, problem: Problem, task: Task | None = None, **options: Unpack[Options]) -> Run:
        """Return the events of a task. The work starts when the first is read."""
        return Run(self._solve(request(problem.message, task, **options)))

    def _solve(self, message: solver_pb2.SolveRequest) -> Generator[Event, None, None]:
        """Try each node once, until one has sent an event."""
        legend = legend_of(message.problem)
        for others in reversed(range(self._transport.nodes)):
            begun = False
            try:
                with closing(self._transport.events("SolverService/Solve", message)) as events:
                    for event in events:
                        begun = True
                        yield named(event, legend)
                return
            except UnavailableError:
                if begun or not others:
                    raise

    def submit(
        self,
        problem: Problem,
        task: Task | None = None,
        *,
        labels: Mapping[str, str] | None = None,
        idempotency_key: str = "",
        spread: int = 0,
        **options: Unpack[Options],
    ) -> Job:
        """Store a task as a job, and return once that is durable.

        Submitting again with the same idempotency key returns the same job. With a spread, up to
        that many workers share the search of a solve, a count or an enumeration.
        """
        message = jobs_pb2.CreateJobRequest(
            request=request(problem.message, task, **options),
            labels=labels,
            spread=spread,
            idempotency_key=idempotency_key or secrets.token_hex(16),  # so that tries make one job
        )
        return self.job(self._transport.insist("JobService/CreateJob", message, jobs_pb2.Job).id, problem)

    def job(self, job_id: str, problem: Problem | None = None) -> Job:
        """Return the job of an id, without asking whether it exists.

        Its answers take their names from the stored request. The service sends none past 4 MB: then give the problem.
        """
        return Job(self._transport, job_id, legend_of(problem.message) if problem else None)

    def jobs(self, state: JobState | None = None, labels: Mapping[str, str] | None = None) -> Iterator[JobInfo]:
        """Yield the caller's jobs, oldest first: all, or those in a state and with some labels."""
        message = jobs_pb2.ListJobsRequest(state=state and state.value, labels=labels)
        while True:
            page = self._transport.insist("JobService/ListJobs", message, jobs_pb2.ListJobsResponse)
            yield from map(describe, page.jobs)
            if not page.next_page_token:
                return
            message.page_token = page.next_page_token

    def close(self) -> None:
        """End the connection and every call on it."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
