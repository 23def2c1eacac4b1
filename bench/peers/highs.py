"""HiGHS."""

import time

import highspy

from bench.outcome import THREADS
from bench.peers.program import Answer, Program

_FINISHED = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)


def solve(program: Program, limit: float) -> Answer:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", THREADS)
    highs.setOptionValue("parallel", "on")
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", float(program.closed_gap()))
    highs.setOptionValue("time_limit", float(limit))
    for j, variable in enumerate(program.variables):
        highs.addCol(program.objectives[0].get(j, 0), variable.low, variable.high, 0, [], [])
        if variable.integer:
            highs.changeColIntegrality(j, highspy.HighsVarType.kInteger)
    for terms, low, high in program.rows:
        highs.addRow(low, high, len(terms), list(terms), list(terms.values()))

    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    values = list(highs.getSolution().col_value) if found else None
    return Answer(seconds, highs.getModelStatus() in _FINISHED, values)
