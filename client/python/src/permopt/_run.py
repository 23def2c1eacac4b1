"""A stream of events."""

from collections.abc import Generator
from dataclasses import replace
from typing import Self

from permopt._errors import Error, JobFailedError
from permopt._events import Attempt, Bound, Event, Result, Solutions
from permopt._solution import Solution


class Run:
    """An iterator over a run's events, of which the last is the Result.

    Closing it, or leaving its `with` block, stops a direct run; a job goes on.

    Attributes:
        best: The latest point read so far. It outlasts an interruption.
        bound: The latest bound read so far.
    """

    def __init__(self, events: Generator[Event, None, None]) -> None:
        self._events = events
        self._result: Result | None = None
        self.best: Solution | None = None
        self.bound: float | None = None

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        event = next(self._events)
        if isinstance(event, Bound):
            self.bound = event.value
        elif isinstance(event, Solutions) and event.items:
            self.best = event.items[-1]
        elif isinstance(event, Result):
            self._result, self.best, self.bound = event, event.best or self.best, event.bound
        return event

    def result(self) -> Result:
        """Read to the end. Return the result, with the final solutions that were still unread."""
        final: list[Solution] = []
        with self:
            for event in self:
                if isinstance(event, Solutions) and event.final:
                    final += event.items
                elif isinstance(event, Attempt) and event.resends_final:
                    final.clear()
        if self._result is None:
            raise Error("the run was closed before its result")
        self._result = replace(self._result, solutions=(*self._result.solutions, *final))
        if self._result.error:
            raise JobFailedError(self._result)
        return self._result

    def close(self) -> None:
        """Stop listening."""
        self._events.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
