"""Client for permopt: exact optimisation over permutations and Boolean vectors.

Build a Problem, and give it to a Client.
"""

from permopt._client import Client
from permopt._errors import (
    BusyError,
    DeniedError,
    Error,
    FieldError,
    JobFailedError,
    NotFoundError,
    UnavailableError,
)
from permopt._events import (
    Attempt,
    Bound,
    Conflict,
    Event,
    Limit,
    Progress,
    Result,
    Solution,
    Solutions,
    Statistics,
    Status,
    Verdict,
    Violation,
)
from permopt._expression import Constraint, Expression
from permopt._jobs import Job, JobInfo, JobState
from permopt._problem import Problem
from permopt._request import Check, Count, Enumerate, Optimize, Options, Pareto, Relax, Task
from permopt._run import Run
from permopt._transport import TLS
from permopt._vector import Vector

__all__ = [
    "TLS",
    "Attempt",
    "Bound",
    "BusyError",
    "Check",
    "Client",
    "Conflict",
    "Constraint",
    "Count",
    "DeniedError",
    "Enumerate",
    "Error",
    "Event",
    "Expression",
    "FieldError",
    "Job",
    "JobFailedError",
    "JobInfo",
    "JobState",
    "Limit",
    "NotFoundError",
    "Optimize",
    "Options",
    "Pareto",
    "Problem",
    "Progress",
    "Relax",
    "Result",
    "Run",
    "Solution",
    "Solutions",
    "Statistics",
    "Status",
    "Task",
    "UnavailableError",
    "Vector",
    "Verdict",
    "Violation",
]
