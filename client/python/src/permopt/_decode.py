"""Messages as events, under the names of their problem."""

from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

from google.protobuf.message import Message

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
from permopt._names import Legend
from permopt._solution import Solution
from permopt.v1 import event_pb2

E = TypeVar("E", bound=Event)

_CLASSES: dict[str, type] = {
    kind.__name__: kind
    for kind in (Solution, Violation, Verdict, Conflict, Statistics, Bound, Solutions, Progress, Attempt, Result)
}


def decode(message: event_pb2.Event) -> Event:
    """Return an event as the class of its kind."""
    stamp = message.sequence, message.elapsed.ToNanoseconds() / 1e9
    kind = message.WhichOneof("kind")
    return Event(*stamp) if kind is None else convert(getattr(message, kind), *stamp)


def convert(message: Message, *leading: object) -> Any:
    """Return a message as the class of the same name, whose attributes are named as its fields."""
    if isinstance(message, event_pb2.Solutions):  # whose points come by the million, and have no series
        items = tuple(Solution(tuple(item.point), tuple(item.objectives)) for item in message.items)
        return _CLASSES["Solutions"](*leading, items, message.final)
    if isinstance(message, event_pb2.Solution):
        solution = Solution(tuple(message.point), tuple(message.objectives))
        solution._attach("_series", _series(message.series))
        return solution
    fields = {field.name: _attribute(message, field) for field in message.DESCRIPTOR.fields}
    return _CLASSES[message.DESCRIPTOR.name](*leading, **fields)


def _attribute(message: Message, field: Any) -> object:
    value = getattr(message, field.name)
    if field.name == "series":
        return _series(value)
    if field.is_repeated:
        return tuple(map(convert, value) if field.message_type else value)
    if field.has_presence and field.name != "statistics" and not message.HasField(field.name):
        return None
    match field.name:
        case "status":
            return Status(value)
        case "limit":
            return Limit(value) if value else None
        case "count":  # int() refuses text of more than 4,300 digits
            return int(Decimal(value)) if value else None
    return convert(value) if field.message_type else value


def _series(messages: Any) -> dict[str, tuple[float, ...]]:
    return {series.name: tuple(series.values) for series in messages}


def named(event: E, legend: Legend | None) -> E:
    """Return an event whose points and constraints know their names, which its message does not carry."""
    if legend is None:
        return event
    if isinstance(event, Solutions):
        for solution in event.items:
            solution._attach("_legend", legend)
    if not isinstance(event, Result):
        return event
    verdict, conflict = event.verdict, event.conflict
    for point in filter(None, [event.best, verdict.better if verdict else None]):
        point._attach("_legend", legend)
    if verdict:
        violations = tuple(replace(v, name=legend.constraints[v.constraint]) for v in verdict.violations)
        verdict = replace(verdict, violations=violations)
    if conflict:
        conflict = replace(conflict, names=tuple(legend.constraints[i] for i in conflict.constraints))
    return replace(event, verdict=verdict, conflict=conflict)
