"""PyVRP, on a tour as one vehicle's route."""

import time

import numpy as np
import pyvrp

from bench.outcome import Outcome
from bench.problem import Problem


def search(problem: Problem, limit: float) -> Outcome:
    """Return the best tour after so many seconds, on one thread, which is all that PyVRP uses."""
    places, distance = problem["data"]["places"], np.array(problem["data"]["distance"])
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in places],
        clients=[pyvrp.Client(location) for location in range(1, len(places))],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType()],
        distance_matrices=[distance],
        duration_matrices=[np.zeros_like(distance)],
    )
    start = time.perf_counter()
    result = pyvrp.solve(data, pyvrp.stop.MaxRuntime(limit), collect_stats=False)
    return Outcome(time.perf_counter() - start, finished=False, value=result.cost())
