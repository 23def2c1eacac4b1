"""Durable jobs."""

import time
from collections.abc import Generator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import Enum
from typing import Literal

from permopt._decode import convert, named
from permopt._errors import NotFoundError, UnavailableError
from permopt._events import Event, Result
from permopt._names import Legend, legend_of
from permopt._run import Run
from permopt._transport import Outage, Transport
from permopt.v1 import jobs_pb2

# Connecting gives up after 20 s, so a stream that lasted this many had reached the service.
_ESTABLISHED = 30


class JobState(Enum):
    """A stage in a job's life. The last three never change."""

    QUEUED = jobs_pb2.JOB_STATE_QUEUED
    RUNNING = jobs_pb2.JOB_STATE_RUNNING
    DONE = jobs_pb2.JOB_STATE_DONE
    CANCELLED = jobs_pb2.JOB_STATE_CANCELLED
    FAILED = jobs_pb2.JOB_STATE_FAILED


@dataclass(frozen=True)
class JobInfo:
    """A job at one moment. Its result has no `elapsed`, and from Client.jobs, no points."""

    id: str
    state: JobState
    task: str
    name: str
    labels: dict[str, str]
    create_time: datetime
    start_time: datetime | None
    finish_time: datetime | None
    expire_time: datetime | None
    attempts: int
    last_sequence: int
    result: Result | None


def describe(job: jobs_pb2.Job) -> JobInfo:
    def moment(name: Literal["start_time", "finish_time", "expire_time"]) -> datetime | None:
        return getattr(job, name).ToDatetime(UTC) if job.HasField(name) else None

    return JobInfo(
        id=job.id,
        state=JobState(job.state),
        task=job.task,
        name=job.name,
        labels=dict(job.labels),
        create_time=job.create_time.ToDatetime(UTC),
        start_time=moment("start_time"),
        finish_time=moment("finish_time"),
        expire_time=moment("expire_time"),
        attempts=job.attempts,
        last_sequence=job.last_sequence,
        result=convert(job.result, job.last_sequence, 0.0) if job.HasField("result") else None,
    )


class Job:
    """A request that the service has stored. Keep its `id` to find it again with Client.job."""

    def __init__(self, transport: Transport, job_id: str, legend: Legend | None = None) -> None:
        self._transport = transport
        self._legend = legend
        self.id = job_id

    def __repr__(self) -> str:
        return f"<Job {self.id}>"

    def info(self) -> JobInfo:
        """Return the job as it is now."""
        request = jobs_pb2.GetJobRequest(id=self.id)
        return self._describe(self._transport.insist("JobService/GetJob", request, jobs_pb2.Job))

    def events(self, after: int = 0) -> Run:
        """Follow the events after a sequence number, each once and in order, across any break."""
        return Run(self._watch(after))

    def result(self) -> Result:
        """Wait for the job. Return its result with all final solutions."""
        return self.events().result()

    def cancel(self) -> JobInfo:
        """Stop the job, and return it with its best point and bound."""
        request = jobs_pb2.CancelJobRequest(id=self.id)
        return self._describe(self._transport.insist("JobService/CancelJob", request, jobs_pb2.Job))

    def delete(self) -> None:
        """Remove a finished job and its events."""
        call = "JobService/DeleteJob", jobs_pb2.DeleteJobRequest(id=self.id), jobs_pb2.DeleteJobResponse
        try:
            self._transport.call(*call)
        except UnavailableError:
            with suppress(NotFoundError):  # the first try may have done it
                self._transport.insist(*call)

    def _names(self) -> Legend | None:
        """Return the problem's names. A job found by its id asks for its request, which comes only if under 4 MB."""
        if self._legend is None:
            request = jobs_pb2.GetJobRequest(id=self.id, with_request=True)
            job = self._transport.insist("JobService/GetJob", request, jobs_pb2.Job)
            if job.HasField("request"):
                self._legend = legend_of(job.request.problem)
        return self._legend

    def _describe(self, job: jobs_pb2.Job) -> JobInfo:
        info = describe(job)
        return replace(info, result=named(info.result, self._names())) if info.result else info

    def _watch(self, after: int) -> Generator[Event, None, None]:
        legend = self._names()
        outage = Outage(self._transport.patience)
        while True:
            request = jobs_pb2.WatchJobRequest(id=self.id, after_sequence=after)
            opened = time.monotonic()
            try:
                with closing(self._transport.events("JobService/WatchJob", request)) as events:
                    for event in events:
                        after = event.sequence
                        outage.end()
                        yield named(event, legend)
                return
            except UnavailableError as error:
                if time.monotonic() - opened > _ESTABLISHED:
                    outage.end()
                outage.endure(error)
