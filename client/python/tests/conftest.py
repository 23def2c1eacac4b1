"""Real servers, run from the binary that `make build` leaves, or the one that PERMOPT names."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

import permopt

BINARY = os.environ.get("PERMOPT", str(Path(__file__).parents[3] / "permopt"))
os.environ["PERMOPT_BINARY"] = BINARY  # for permopt.solve, here and in child processes


class Server:
    """`permopt serve` on a free port of the loopback interface, which a restart keeps."""

    def __init__(self, folder, *flags):
        self.log, self.address = folder / "server.log", "127.0.0.1:0"
        self.flags = [f"--data={folder / 'data'}", *flags]
        self.start()

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen([BINARY, "serve", "--listen", self.address, *self.flags], stderr=log)
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            for line in self.log.read_text().split("\n")[:-1]:
                if line.startswith("{") and (entry := json.loads(line))["msg"] == "serving":
                    self.address = entry["address"]
                    return
            time.sleep(0.02)
        self.kill()
        pytest.fail(f"the server did not start: {self.log.read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def serve(tmp_path_factory):
    """Starts servers with given flags, for one test."""
    servers = []

    def start(*flags):
        servers.append(Server(tmp_path_factory.mktemp("server"), *flags))
        return servers[-1]

    yield start
    for server in servers:
        server.kill()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    shared = Server(tmp_path_factory.mktemp("server"))
    yield shared
    shared.kill()


@pytest.fixture
def client(server):
    with permopt.Client(server.address) as connected:
        yield connected


@pytest.fixture
def deck():
    """Its optimum is 572, at (95, 35, 80)."""
    problem = permopt.Problem.permutations([35, 80, 95], variables=["bow", "middle", "stern"], name="deck")
    bow, middle, stern = problem.x
    problem.maximize(4.2 * bow + 2.2 * middle + 1.2 * stern)
    problem.require((stern - bow).between(-20, 20), "trim")
    return problem


@pytest.fixture
def endless():
    """Quadratic assignment of a size that nobody can prove."""
    n = 40
    problem = permopt.Problem.permutations(range(n))
    flow, distance = ([[pow(i * n + j + 2, e, 1009) for j in range(n)] for i in range(n)] for e in (5, 11))
    problem.minimize(problem.quadratic_assignment(flow, distance))
    return problem
