"""What is measured. A case that is listed again gets the next seed."""

from typing import NamedTuple

from bench import contests, peers, tables
from bench.outcome import Task


class Suite(NamedTuple):
    task: Task
    contest: contests.Contest
    table: tables.Table
    cases: list[str]


def thrice(*cases: str) -> list[str]:
    """Gives each case three seeds, since the time of a proof varies a hundredfold between them."""
    return [case for case in cases for _ in range(3)]


SUITES = {
    "linear": Suite(
        Task.PROVE,
        contests.race(peers.LINEAR),
        tables.race("optimum"),
        thrice(
            "capacity-n20-m5",
            "capacity-n20-m10",
            "capacity-n30-m3",
            "capacity-n30-m5",
            "capacity-n50-m3",
            "capacity-n50-m4",
            "capacity-n100-m2",
            "capacity-n100-m3",
            "repeats-n60-k6-m5",
            "repeats-n200-k8-m3",
            "signed-n30-m3",
            "partial-n25-k40-m3",
            "cargo-n24",
            "cargo-n36",
            "assignment-n30-m2",
            "assignment-n50-m3",
        ),
    ),
    "everyday": Suite(
        Task.PROVE,
        contests.race(peers.EVERYDAY),
        tables.race("optimum"),
        [
            *("tour-n30", "tour-n80", "changeover-n25", "changeover-n60", "backlog-n20", "backlog-n40"),
            *("ranking-n20", "ranking-n45", "tardiness-n15", "tardiness-n22", "windows-n25", "windows-n50"),
            *("flowshop-n12-m5", "flowshop-n20-m5", "seating-n16", "seating-n28", "teams-n16", "teams-n24"),
            *("layout-n12", "layout-n18", "playlist-n14", "playlist-n22", "bottleneck-n25", "bottleneck-n60"),
            *("shelves-n16", "shelves-n24", "stowage-n20", "stowage-n40"),
        ],
    ),
    "large-tours": Suite(
        Task.APPROACH, contests.equal_time(peers.ROUTES, 5), tables.costs, ["tour-n500", "tour-n1000"]
    ),
    "reach": Suite(
        Task.PROVE,
        contests.alone(["solve"], 60),
        tables.alone,
        thrice("capacity-n30-m10", "capacity-n100-m5"),
    ),
    "large": Suite(
        Task.APPROACH,
        contests.alone(["solve", "--relative-gap=1e-6"], 10),
        tables.alone,
        ["capacity-n10000-m5"] * 2,
    ),
    "bound": Suite(Task.RELAX, contests.alone(["bound"], 10), tables.alone, ["capacity-n100000-m5"]),
    "knapsack": Suite(
        Task.PROVE,
        contests.race(peers.BOOLEAN),
        tables.race("optimum"),
        ["knapsack-n100-m5-t25", "knapsack-n100-m5-t50", "knapsack-n100-m5-t75"],
    ),
    "boolean": Suite(
        Task.PROVE,
        contests.race(peers.BOOLEAN),
        tables.race("optimum"),
        ["cover-n1000-m200", "independent-n100-d10", "auction-n200-m50", "facility-n25-m8"],
    ),
    "bands": Suite(
        Task.LIST,
        contests.race(peers.LISTING),
        tables.race("points"),
        ["band-n9-w500", "band-n10-w1", "band-n10-w100"],
    ),
    "magic": Suite(Task.LIST, contests.race(peers.LISTING), tables.race("points"), ["square-n4", "hexagon"]),
    "pareto": Suite(
        Task.FRONT,
        contests.race(peers.FRONT),
        tables.race("efficient vectors"),
        ["bicapacity-n10-m2", "bicapacity-n12-m3", "bicapacity-n15-m2"],
    ),
    "pareto-assignment": Suite(
        Task.FRONT,
        contests.race(peers.ASSIGNMENT_FRONT),
        tables.race("efficient vectors"),
        ["biassignment-n10", "biassignment-n20"],
    ),
    "rotor": Suite(
        Task.APPROACH,
        contests.equal_time(peers.ROTOR, 1),
        tables.residuals,
        ["rotor-n48", "rotor-n96", "rotor-n140"],
    ),
    "qap": Suite(
        Task.PROVE,
        contests.race(peers.QUADRATIC_ASSIGNMENT),
        tables.race("optimum"),
        ["qap-n12", "grid-n12"],
    ),
    "qap-search": Suite(
        Task.APPROACH,
        contests.equal_time(peers.SCIPY, 1),
        tables.costs,
        ["qap-n30", "qap-n50", "grid-n49"],
    ),
    "semidefinite": Suite(
        Task.RELAX,
        contests.race(peers.SEMIDEFINITE),
        tables.race("bound"),
        ["maxcut-n150-d5", "maxcut-n150-d50"],
    ),
    "threads": Suite(
        Task.PROVE,
        contests.threads(20),
        tables.threads,
        thrice("capacity-n30-m10", "capacity-n50-m6", "qap-n15"),
    ),
    "start": Suite(Task.PROVE, contests.start_to_exit, tables.start_to_exit, ["capacity-n5-m1"]),
}
