"""Matching the labels of dicts, Series and data frames to a problem's items and positions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from permopt._names import Scope, suggestion
from permopt._numbers import plain

BY_POSITION = "To go by position, pass a list or .to_numpy()"


@dataclass(frozen=True)
class Axis:
    """One dimension of a table that came with labels, which are compared as text.

    Attributes:
        index_of: The index of each label, in the table as it is arranged.
        is_matched: Whether the labels are the items or the positions, and not the table's own.
    """

    index_of: dict[str, int]
    is_matched: bool


def labels_of(table: Any) -> list[Any] | None:
    """Return the labels of a dict, of a Series, or of a data frame's rows."""
    if isinstance(table, Mapping):
        return list(table)
    return list(table.index) if hasattr(table, "to_numpy") and hasattr(table, "index") else None


def order_by(names: Sequence[str], labels: Sequence[Any]) -> list[int] | None:
    """Return where each name is among the labels, which may have others too.

    It is None if the labels name none of them, or only count from 0, as those of a Series do by default.
    """
    index_of = {str(label): index for index, label in enumerate(labels)}
    missing = [name for name in names if name not in index_of]
    if len(missing) == len(names) or (missing and _only_count(labels)):
        return None
    if missing:
        unused = index_of.keys() - set(names)
        raise ValueError(f"no label is {missing[0]!r}{suggestion(missing[0], sorted(unused)) or '.'} {BY_POSITION}")
    _check_distinct(label for label in map(str, labels) if len(index_of) < len(labels) and label in names)
    return [index_of[name] for name in names]


def by_label(table: Any, rows: Sequence[str], columns: Sequence[str] = ()) -> Any:
    """Return a table as lists. Its rows and columns are in the order of these names, if its labels are those."""
    labels = labels_of(table)
    if labels is None:
        return plain(table)
    entries = list(table.values()) if isinstance(table, Mapping) else plain(table)
    if hasattr(table, "columns") and (order := order_by(columns, list(table.columns))):
        entries = [[row[j] for j in order] for row in entries]
    if order := order_by(rows, labels):
        return [entries[i] for i in order]
    if isinstance(table, Mapping):
        raise ValueError("the keys of a dict must be the names of the variables")
    return entries


def check_columns(name: str, table: Any, items: Sequence[str]) -> None:
    """Refuse a data frame whose columns should be the items, and have other labels."""
    columns = list(getattr(table, "columns", ()))
    if items and not _only_count(columns) and order_by(items, columns) is None:
        raise ValueError(f"the columns of {name}, such as {columns[0]!r}, name no item. {BY_POSITION}")


class Arrangement:
    """Turns one table into nested lists, with each labelled axis in the order of the items or of the positions."""

    def __init__(self, table: Any, scope: Scope) -> None:
        self._scope = scope
        self.axes: dict[int, Axis] = {}  # by depth; an axis without labels has none
        self.entries = self._arranged(table, 0)
        if 0 in self.axes and not any(axis.is_matched for axis in self.axes.values()):
            first = next(iter(self.axes[0].index_of))
            near = suggestion(first, [*scope.items, *scope.variables]) or "."
            raise ValueError(f"its labels, such as {first!r}, name no item and no position{near} {BY_POSITION}")

    def _arranged(self, table: Any, depth: int) -> Any:
        if isinstance(table, str) or not isinstance(table, Iterable) or getattr(table, "shape", None) == ():
            return table
        if isinstance(table, set | frozenset):
            table = sorted(table, key=repr)  # a set's order changes from run to run
        entries = list(table.values() if isinstance(table, Mapping) else plain(table))
        if hasattr(table, "columns"):
            columns = self._order(list(table.columns), depth + 1)
            entries = [[row[j] for j in columns] for row in entries]
        if (labels := labels_of(table)) is not None:
            entries = [entries[i] for i in self._order(labels, depth)]
        return [entry if type(entry) in (int, float) else self._arranged(entry, depth + 1) for entry in entries]

    def _order(self, labels: list[Any], depth: int) -> Sequence[int]:
        """Return the order in which to take some entries. The first labels at a depth settle its axis."""
        if depth not in self.axes:
            names = self._matching_names(labels)
            if names is None and _only_count(labels):
                return range(len(labels))
            own = [str(label) for label in labels]
            self.axes[depth] = Axis({name: i for i, name in enumerate(names or own)}, names is not None)
        order = order_by(list(self.axes[depth].index_of), labels)
        if order is None:
            raise ValueError("its rows have different labels")
        return order

    def _matching_names(self, labels: list[Any]) -> Sequence[str] | None:
        items, variables = self._scope.items, self._scope.variables
        given = set(map(str, labels))
        covered = [names for names in (items, variables) if names and given.issuperset(names)]
        if len(covered) == 2 and items != variables:
            raise ValueError("its labels name both the items and the positions: list those in one order")
        if covered:
            return covered[0]
        for names in (items, variables):
            order_by(names, labels)  # refuses labels that name only some
        return None


def _only_count(labels: Sequence[Any]) -> bool:
    return all(label == index for index, label in enumerate(labels))


def _check_distinct(labels: Iterable[str]) -> None:
    seen = set()
    for label in labels:
        if label in seen:
            raise ValueError(f"the label {label!r} is there twice")
        seen.add(label)
