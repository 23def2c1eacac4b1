"""Keeping Ctrl-C out of grpcio.

Python raises KeyboardInterrupt wherever the main thread happens to be. If that is just before grpcio releases a
lock, the lock stays held, and every later call on the channel waits for ever. So other threads make the calls,
and the caller only starts them and waits on a queue. Both of those are single steps in C, which an interrupt
cannot leave half done; `threading.Thread` and `subprocess.Popen` have the same weakness as grpcio.
"""

from _thread import start_new_thread
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Generic, Protocol, TypeVar

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

# Seconds between looks for a signal. One that reaches another thread, or any on Windows, does not end a wait.
_SIGNAL_CHECK = 0.1


class _Stream(Protocol[T_co]):
    def __next__(self) -> T_co: ...
    def cancel(self) -> bool: ...


class _Outcomes(Generic[T]):
    """Carries values and errors from one thread to another."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[tuple[T] | BaseException] = SimpleQueue()

    def record(self, work: Callable[[], T]) -> None:
        try:
            self._queue.put((work(),))
        except BaseException as error:
            self.fail(error)

    def fail(self, error: BaseException) -> None:
        self._queue.put(error)

    def wait(self) -> T:
        outcome = None
        while outcome is None:
            with suppress(Empty):
                outcome = self._queue.get(timeout=_SIGNAL_CHECK)
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome[0]


def shielded(work: Callable[[], T]) -> T:
    """Return what work returns, or raise what it raises. If the wait is interrupted, the work goes on."""
    outcomes: _Outcomes[T] = _Outcomes()
    try:
        start_new_thread(outcomes.record, (work,))
    except RuntimeError:  # Python is exiting, and starts no more threads
        outcomes.record(work)
    return outcomes.wait()


def relayed(begin: Callable[[], _Stream[T]]) -> Generator[T, None, None]:
    """Yield the messages of the stream that begin opens, reading none ahead. Closing the generator cancels it."""
    outcomes: _Outcomes[T | None] = _Outcomes()
    more: SimpleQueue[bool] = SimpleQueue()

    def own() -> None:
        """Hold the stream, whose finalizer takes a lock too. Leave reading to others, so as to be free to cancel."""
        try:
            stream = begin()
            while more.get():
                start_new_thread(outcomes.record, (partial(next, stream, None),))
            stream.cancel()
        except BaseException as error:
            outcomes.fail(error)

    try:
        start_new_thread(own, ())
        while True:
            more.put(True)
            message = outcomes.wait()
            if message is None:
                return
            yield message
    finally:
        more.put(False)
