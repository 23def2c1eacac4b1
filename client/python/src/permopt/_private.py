"""Solving on this machine, through a server that belongs to this process.

The server ends when its standard input does. This process holds the pipe's other end, which the system closes
however the process dies.
"""

import atexit
import json
import os
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Unpack
from urllib.parse import unquote, urlsplit

from permopt import _binary
from permopt._client import Client
from permopt._errors import UnavailableError
from permopt._events import Result
from permopt._problem import Problem
from permopt._request import Options, Task
from permopt._run import Run
from permopt._shield import shielded

# Seconds for the server to remove its socket and exit, which it does at once unless it is suspended.
_EXIT_PATIENCE = 5


class _Server:
    """A running `permopt serve-private`, and the client that calls it."""

    def __init__(self) -> None:
        with tempfile.TemporaryFile() as log:  # a pipe that nobody reads could fill, and block the server
            self.process = _binary.start("serve-private", stderr=log)
            assert self.process.stdout
            try:
                with self.process.stdout as output:
                    greeting = json.loads(output.readline())
            except ValueError:
                self.stop()
                log.seek(0)
                reason = log.read().decode(errors="replace").strip() or f"exit status {self.process.returncode}"
                raise UnavailableError(f"{_binary.find()} did not start a private server: {reason}") from None
            except BaseException:  # such as Ctrl-C
                self.stop()
                raise
        self.client = Client(greeting["address"], token=greeting["token"])
        target = urlsplit(greeting["address"])
        self._socket = Path(unquote(target.path)) if target.scheme == "unix" else None

    def is_reachable(self) -> bool:
        """Report whether it lives and has its socket, which the system may clear away while a notebook idles."""
        return shielded(self.process.poll) is None and (self._socket is None or self._socket.exists())

    def let_go(self) -> None:
        """Close this process's end of the pipe."""
        assert self.process.stdin
        self.process.stdin.close()

    def stop(self) -> None:
        self.let_go()
        try:
            self.process.wait(_EXIT_PATIENCE)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class _Keeper:
    """Keeps one server for the process: started at the first call, and again if it is lost."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.server: _Server | None = None
        self.inherited: list[_Server] = []

    def client(self) -> Client:
        with self.lock:
            if self.server and not self.server.is_reachable():
                self.stop()
            if self.server is None:
                self.server = _Server()
            return self.server.client

    def stop(self) -> None:
        server, self.server = self.server, None
        if server:
            server.stop()

    def after_fork(self) -> None:
        """In a child, which must not keep its parent's server alive, nor close its parent's connection."""
        self.lock = threading.Lock()
        if self.server:
            self.server.let_go()
            self.inherited.append(self.server)
            self.server = None


_keeper = _Keeper()
atexit.register(_keeper.stop)
if hasattr(os, "register_at_fork"):
    # Holding the lock keeps a fork from copying the pipe of a server that another thread is still starting.
    os.register_at_fork(
        before=lambda: _keeper.lock.acquire(),
        after_in_parent=lambda: _keeper.lock.release(),
        after_in_child=_keeper.after_fork,
    )


def solve(problem: Problem, task: Task | None = None, **options: Unpack[Options]) -> Result:
    """Carry out a task on this machine, by default Optimize, and return its result with all final solutions."""
    return _keeper.client().solve(problem, task, **options)


def stream(problem: Problem, task: Task | None = None, **options: Unpack[Options]) -> Run:
    """Return the events of a task on this machine. The work starts when the first is read."""
    return _keeper.client().stream(problem, task, **options)
