"""What is measured, in the order of running: the suites of the README's table come first."""

from typing import NamedTuple

from bench import contests, peers, tables
from bench.outcome import Task


class Suite(NamedTuple):
    task: Task
    contest: contests.Contest
    table: tables.Table
    cases: dict[str, int]  # how many seeds each case gets
    headline: str = ""  # its row in the README, if it has one

    def instances(self, first_seed: int) -> list[tuple[str, int]]:
        """Return the cases with their seeds, seed by seed, so that a run cut short has seen every family."""
        rounds = range(max(self.cases.values()))
        return [(case, first_seed + i) for i in rounds for case, seeds in self.cases.items() if i < seeds]


def _seeds(count: int, *cases: str) -> dict[str, int]:
    return dict.fromkeys(cases, count)


def _race(headline: str, rivals: list[peers.Peer], cases: dict[str, int], task: Task = Task.PROVE) -> Suite:
    return Suite(task, contests.race(rivals), tables.race, cases, headline)


# Nearly all of a run's time goes to the peers, so a case on which they take long gets fewer seeds.
SUITES = {
    "everyday": _race(
        "tours, rankings, schedules and groups",
        peers.EVERYDAY,
        {
            "tour-n30": 2,
            "tour-n80": 1,
            "changeover-n25": 2,
            "changeover-n60": 2,
            "backlog-n20": 2,
            "backlog-n40": 2,
            "ranking-n20": 2,
            "ranking-n45": 2,
            "tardiness-n15": 2,
            "tardiness-n22": 1,
            "windows-n25": 2,
            "windows-n50": 2,
            "flowshop-n12-m5": 1,
            "flowshop-n20-m5": 1,
            "seating-n16": 2,
            "seating-n28": 1,
            "teams-n16": 2,
            "teams-n24": 1,
            "layout-n12": 2,
            "layout-n18": 1,
            "playlist-n14": 2,
            "playlist-n22": 2,
            "bottleneck-n25": 2,
            "bottleneck-n60": 1,
            "shelves-n16": 2,
            "shelves-n24": 1,
            "stowage-n20": 2,
            "stowage-n40": 1,
        },
    ),
    "linear": _race(
        "linear, over permutations",
        peers.LINEAR,
        {
            **_seeds(2, "capacity-n20-m5", "capacity-n20-m10", "capacity-n30-m3", "capacity-n30-m5"),
            **_seeds(2, "capacity-n50-m3", "capacity-n100-m2"),
            **_seeds(1, "capacity-n50-m4", "capacity-n100-m3"),
            **_seeds(2, "repeats-n60-k6-m5", "repeats-n200-k8-m3", "signed-n30-m3", "partial-n25-k40-m3"),
            **_seeds(2, "cargo-n24", "cargo-n36", "assignment-n30-m2", "assignment-n50-m3"),
        },
    ),
    "correlated": _race(
        "linear, with profits correlated to the rows",
        peers.LINEAR,
        {"correlated-n15-m3": 4, "correlated-n20-m2": 4, "correlated-n30-m3": 2},
    ),
    "knapsack": _race(
        "multidimensional knapsacks",
        peers.BOOLEAN,
        {"knapsack-n100-m5-t25": 3, "knapsack-n100-m5-t50": 3, "knapsack-n100-m5-t75": 4},
    ),
    "listing": _race(
        "listing every feasible point",
        peers.LISTING,
        {"band-n9-w500": 4, "band-n10-w1": 3, "band-n10-w100": 3, "square-n4": 1, "hexagon": 1},
        Task.LIST,
    ),
    "pareto": _race(
        "complete fronts of two objectives",
        peers.FRONT,
        {
            "bicapacity-n10-m2": 3,
            "bicapacity-n12-m3": 2,
            "bicapacity-n15-m2": 1,
            "biassignment-n10": 3,
            "biassignment-n20": 2,
        },
        Task.FRONT,
    ),
    "qap": _race(
        "quadratic assignment",
        peers.QUADRATIC_ASSIGNMENT,
        {"qap-n8": 4, "grid-n8": 3, "grid-n9": 3, "grid-n12": 1},
    ),
    "boolean": _race(
        "small general 0/1 models",
        peers.BOOLEAN,
        _seeds(3, "cover-n1000-m200", "independent-n100-d10", "auction-n200-m50", "facility-n25-m8"),
    ),
    "boolean-large": _race(
        "larger general 0/1 models",
        peers.BOOLEAN,
        {
            **_seeds(2, "partition-n8000-m800", "median-n100-p10", "guards-n10000-m15000"),
            **_seeds(2, "agents-n100-m10", "cover-n1200-m240", "mine-w7-d6"),
        },
    ),
    "reach": Suite(
        Task.PROVE,
        contests.alone(["solve"], 60),
        tables.alone,
        _seeds(3, "capacity-n30-m10", "capacity-n100-m5", "correlated-n30-m3") | {"grid-n18": 2},
    ),
    "large-tours": Suite(
        Task.APPROACH, contests.equal_time(peers.ROUTES, 5), tables.costs, _seeds(1, "tour-n500", "tour-n1000")
    ),
    "large": Suite(
        Task.APPROACH, contests.alone(["solve", "--relative-gap=1e-6"], 10), tables.alone, {"capacity-n10000-m5": 2}
    ),
    "bound": Suite(Task.RELAX, contests.alone(["bound"], 10), tables.alone, {"capacity-n100000-m5": 1}),
    "count": Suite(Task.LIST, contests.alone(["count"], 60), tables.alone, {"spearman-n20": 1}),
    "rotor": Suite(
        Task.APPROACH,
        contests.equal_time(peers.ROTOR, 1),
        tables.residuals,
        _seeds(1, "rotor-n48", "rotor-n96", "rotor-n140"),
    ),
    "qap-search": Suite(
        Task.APPROACH, contests.equal_time(peers.SCIPY, 1), tables.costs, _seeds(1, "qap-n30", "qap-n50", "grid-n49")
    ),
    "semidefinite": Suite(
        Task.RELAX, contests.race(peers.SEMIDEFINITE), tables.race, _seeds(3, "maxcut-n150-d5", "maxcut-n150-d50")
    ),
    "threads": Suite(
        Task.PROVE, contests.threads(20), tables.threads, _seeds(3, "capacity-n30-m10", "capacity-n50-m6", "qap-n15")
    ),
    "start": Suite(Task.PROVE, contests.start_to_exit, tables.start_to_exit, {"capacity-n5-m1": 1}),
    "deadline": Suite(
        Task.APPROACH,
        contests.alone(["solve"], 0.5),
        tables.lateness(0.5),
        _seeds(1, "capacity-n100-m10", "capacity-n100000-m5", "assignment-n500-m3"),
    ),
    "memory": Suite(
        Task.APPROACH, contests.alone(["solve", "--memory-limit=64MB"], 15), tables.alone, {"capacity-n100-m10": 1}
    ),
}
