"""A fresh process to run things in."""

import multiprocessing
from collections.abc import Callable
from contextlib import ExitStack
from types import TracebackType
from typing import ParamSpec, Self, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class Worker:
    """Keeps solvers apart: OR-Tools and highspy cannot even be loaded into one process."""

    def __init__(self) -> None:
        self._pool = multiprocessing.get_context("spawn").Pool(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._pool.terminate()

    def call(self, patience: float, function: Callable[P, T], *args: P.args, **kw: P.kwargs) -> T:
        """Run a function in the process. Raise TimeoutError after so many seconds."""
        try:
            return self._pool.apply_async(function, args, kw).get(patience)
        except multiprocessing.TimeoutError:
            raise TimeoutError(f"no answer in {patience:g} s") from None


class Workers(ExitStack):
    """A process for each name, kept between calls, since loading a solver takes longer than many a solve."""

    def __init__(self) -> None:
        super().__init__()
        self._started: dict[str, Worker] = {}

    def named(self, name: str) -> Worker:
        if name not in self._started:
            self._started[name] = self.enter_context(Worker())
        return self._started[name]
