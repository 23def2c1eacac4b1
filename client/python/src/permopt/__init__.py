"""Exact optimisation over permutations and Boolean vectors.

Build a Problem, and give it to solve, or to the Client of a server.
"""

from permopt._client import Client
from permopt._data import Data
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
    Solutions,
    Statistics,
    Status,
    Verdict,
    Violation,
)
from permopt._expression import Constraint, Expression
from permopt._functions import all as all
from permopt._functions import any as any
from permopt._functions import max as max
from permopt._functions import min as min
from permopt._functions import where
from permopt._jobs import Job, JobInfo, JobState
from permopt._private import solve, stream
from permopt._problem import Problem
from permopt._ready import Balance, Grouping, balance, groups
from permopt._request import Check, Count, Enumerate, Optimize, Options, Pareto, Relax, Task
from permopt._run import Run
from permopt._solution import Solution
from permopt._transport import TLS
from permopt._vector import Vector
from permopt._version import __version__ as __version__

# min, max, any and all are left out, so that `from permopt import *` does not hide Python's own.
__all__ = [
    "TLS",
    "Attempt",
    "Balance",
    "Bound",
    "BusyError",
    "Check",
    "Client",
    "Conflict",
    "Constraint",
    "Count",
    "Data",
    "DeniedError",
    "Enumerate",
    "Error",
    "Event",
    "Expression",
    "FieldError",
    "Grouping",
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
    "balance",
    "groups",
    "solve",
    "stream",
    "where",
]
