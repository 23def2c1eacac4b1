"""Running one of the command's ready-made models on a list of values."""

import csv
import math
import subprocess
import tempfile
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import TypedDict

from google.protobuf import json_format

from permopt import _binary
from permopt._decode import decode
from permopt._errors import Error
from permopt._events import Result
from permopt.v1 import event_pb2

_EXIT_BAD_INPUT = 2


class Limits(TypedDict, total=False):
    """Without a time limit or a node limit, a ready-made model stops at a proof or after 3 s."""

    time_limit: float | timedelta  # seconds
    node_limit: int
    threads: int
    seed: int


def alias(index: int) -> str:
    """Return what the command calls an item. The user's labels stay here, so they keep their types."""
    return f"item{index}"


def index_of(alias: str) -> int:
    return int(alias.removeprefix("item"))


def as_flags(settings: Mapping[str, object]) -> list[str]:
    return [f"--{name.replace('_', '-')}={value}" for name, value in settings.items() if value is not None]


def _limit_flags(limits: Limits) -> list[str]:
    if strangers := limits.keys() - Limits.__optional_keys__:
        raise TypeError(f"unknown option {min(strangers)!r}; the limits are {', '.join(Limits.__annotations__)}")
    settings: dict[str, object] = dict(limits)
    if (limit := limits.get("time_limit")) is not None:
        seconds = limit.total_seconds() if isinstance(limit, timedelta) else limit
        settings["time_limit"] = "0s" if seconds == math.inf else f"{math.ceil(seconds * 1e6)}us"
    return as_flags(settings)


def run(model: str, values: list[float], flags: list[str], limits: Limits) -> tuple[Result, list[dict[str, str]]]:
    """Return the result of a command, and the rows of its answer.

    If this process is killed, the command ends at its next event, within about a second, since nobody reads it.
    """
    sheet = "label,value\n" + "".join(f"{alias(i)},{value!r}\n" for i, value in enumerate(values))
    with tempfile.TemporaryDirectory(prefix="permopt-") as folder:
        answer = Path(folder, "answer.csv")
        files = ["-", "--label=1", "--column=2", "--decimal=point", "--json", f"--output={answer}"]
        with _binary.start(model, *files, *flags, *_limit_flags(limits), stderr=subprocess.PIPE) as process:
            try:
                events, log = process.communicate(sheet.encode())
            finally:
                process.kill()  # after Ctrl-C, which only this process gets
        if process.returncode != 0:
            _, _, last = log.decode(errors="replace").rpartition("permopt: ")
            reason = last.partition("\n")[0] or f"permopt {model} ended with status {process.returncode}"
            raise ValueError(reason) if process.returncode == _EXIT_BAD_INPUT else Error(reason)
        rows = list(csv.DictReader(answer.read_text("utf-8-sig").splitlines()))
    result = decode(json_format.Parse(events.splitlines()[-1], event_pb2.Event(), ignore_unknown_fields=True))
    assert isinstance(result, Result)
    return result, rows
