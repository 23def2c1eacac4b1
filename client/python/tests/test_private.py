"""The private server, through Python processes of their own."""

import os
import signal
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import permopt
from permopt import Status, _binary, _private

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these tests send Unix's signals")

PRELUDE = """
import os, sys, time, permopt
small = permopt.Problem.permutations([1, 2, 3])
endless = permopt.Problem.permutations(range(40))
tables = ([[pow(40 * i + j + 2, e, 1009) for j in range(40)] for i in range(40)] for e in (5, 11))
endless.minimize(endless.quadratic_assignment(*tables))
def count():
    return permopt.solve(small, permopt.Count()).count
def say(*words):
    print(*words, flush=True)
def server():
    return permopt._private._keeper.server.process.pid
"""


@pytest.fixture
def python(tmp_path_factory):
    """Starts programs whose temporary files go into python.folder."""
    processes = []

    def start(program):
        command = [sys.executable, "-c", PRELUDE + textwrap.dedent(program)]
        environment = {**os.environ, "TMPDIR": str(start.folder)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes.append(subprocess.Popen(command, env=environment, text=True, start_new_session=True, **pipes))
        return processes[-1]

    start.folder = tmp_path_factory.mktemp("a b%")
    yield start
    for process in processes:
        process.kill()
        process.communicate()


def is_running(pid):
    """A zombie has ended; in a container there may be nobody to collect it."""
    if Path("/proc/self").exists():
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
        except OSError:
            return False
    return subprocess.run(["ps", "-p", str(pid)], capture_output=True, check=False).returncode == 0


def wait_for_end(pid):
    deadline = time.monotonic() + 30
    while is_running(pid):
        assert time.monotonic() < deadline, "the server is left behind"
        time.sleep(0.02)


def test_one_server_serves_all_threads_and_is_replaced_if_it_is_lost(deck):
    def solve(_):
        return permopt.solve(deck).best.point, _private._keeper.server

    with ThreadPoolExecutor(4) as pool:
        ((point, server),) = set(pool.map(solve, range(8)))
    assert point == (95, 35, 80)
    server.process.terminate()
    server.process.wait()
    assert permopt.solve(deck).status is Status.OPTIMAL
    server = _private._keeper.server
    server._socket.unlink()
    assert permopt.solve(deck).status is Status.OPTIMAL
    assert (server.process.returncode, server._socket.parent.exists()) == (0, False)


def test_open_streams_do_not_block_the_next_call(deck, endless):
    runs = [permopt.stream(endless, threads=1) for _ in range(6)]
    assert [next(run).sequence for run in runs] == [1] * 6
    assert permopt.solve(deck).status is Status.OPTIMAL
    for run in runs:
        run.close()


def test_nothing_is_left_after_an_exit(python):
    process = python("say(count(), server(), len(os.listdir(os.environ['TMPDIR'])))")
    count, server, folders = map(int, process.stdout.read().split())
    assert (count, folders, process.wait()) == (6, 1, 0)
    assert not is_running(server)
    assert not list(python.folder.iterdir())


def test_nothing_is_left_when_python_is_killed_while_a_fork_lives_on(python):
    process = python("""
        run = permopt.stream(endless, threads=1)
        next(run)
        if os.fork() == 0:
            sys.stdin.read()
            os._exit(0)
        say(server())
        run.result()
    """)
    server = int(process.stdout.readline())
    assert is_running(server)
    process.kill()
    wait_for_end(server)
    assert not list(python.folder.iterdir())


def test_forked_workers_solve_too(python):
    process = python("""
        import multiprocessing
        first = count(), server()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            counts = [pool.apply_async(count).get(60) for _ in range(3)]
        say(counts, first == (count(), server()))
    """)
    assert process.stdout.read() == "[6, 6, 6] True\n"


def test_ctrl_c_stops_the_search_and_keeps_the_server(python):
    process = python("""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with permopt.stream(endless, threads=1) as run:
                while run.best is None:
                    next(run)
                say(server())
                run.result()
        except KeyboardInterrupt:
            say(count(), server(), len(run.best.point))
    """)
    server = process.stdout.readline().strip()
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    assert process.stdout.read().split() == ["6", server, "40"]


def test_an_interrupt_at_any_moment_leaves_the_connection_usable(python):
    process = python("""
        import random, signal, threading
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        count()
        moments = random.Random(1)
        for _ in range(400):
            try:
                signal.setitimer(signal.ITIMER_REAL, moments.uniform(1e-5, 3e-3), 0.5)  # again, if a finalizer eats it
                while True:
                    count()
            except KeyboardInterrupt:
                signal.setitimer(signal.ITIMER_REAL, 0)
        say(count())
        other = threading.Thread(target=lambda: say(count()))
        other.start()
        other.join()
    """)
    assert process.communicate(timeout=100)[0].split() == ["6", "6"]


def test_an_open_stream_does_not_hold_up_the_exit(python):
    process = python("""
        run = permopt.stream(endless, threads=1)
        say(next(run).sequence)
    """)
    assert (process.communicate(timeout=100)[0], process.returncode) == ("1\n", 0)


def test_a_missing_or_old_command_is_said_plainly(monkeypatch, tmp_path):
    old = tmp_path / "old"
    old.write_text("#!/bin/sh\necho 'unknown command' >&2\nexit 2\n")
    old.chmod(0o755)
    for binary, words in [(old, "did not start a private server: unknown command"), (tmp_path / "no", "cannot be")]:
        monkeypatch.setenv("PERMOPT_BINARY", str(binary))
        with pytest.raises(permopt.UnavailableError, match=words):
            _private._Server()
    monkeypatch.delenv("PERMOPT_BINARY")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(_binary, "_installed", list)
    with pytest.raises(permopt.UnavailableError, match="needs a server"):
        _private._Server()
