"""A problem's data: tables that the service gets once, and that expressions look entries up in."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from google.protobuf import struct_pb2

from permopt._expression import Expression, apply
from permopt._labels import Axis
from permopt._names import Scope, unknown
from permopt._numbers import doubles, plain
from permopt._parts import Formula
from permopt._vector import Vector


@dataclass
class Contents:
    """The entries of one named table, and what its look-ups need to know of them."""

    name: str
    scope: Scope
    axes: dict[int, Axis]
    entries: Any = None  # nested lists of numbers and text
    has_categories: bool = False
    lengths: list[set[int]] = field(default_factory=list)  # of the lists at each depth

    def fill(self, entries: Any, message: struct_pb2.Value) -> None:
        """Take nested lists, checking each entry, and write them into a message."""
        self.entries = self._copy(entries, message, ())

    def _copy(self, entry: Any, message: struct_pb2.Value, path: tuple[int, ...]) -> Any:
        if isinstance(entry, str):
            self.has_categories |= entry not in self.scope.number_of
            message.string_value = entry
            return str(entry)
        if not isinstance(entry, list):
            try:
                (number,) = doubles([entry])
            except (TypeError, ValueError) as error:
                raise type(error)(f"{self._describe(path)}: {error}") from None
            message.number_value = number
            return _natural(number)
        if len(self.lengths) == len(path):
            self.lengths.append(set())
        self.lengths[len(path)].add(len(entry))
        message.list_value.SetInParent()
        add = message.list_value.values.add
        if all(map(_is_plain_number, entry)):  # a row of a large table, at a fraction of the cost
            for number in entry:
                add(number_value=number)
            return list(map(_natural, entry))
        return [self._copy(inner, add(), (*path, i)) for i, inner in enumerate(entry)]

    def _describe(self, path: tuple[int, ...]) -> str:
        keys = (list(self.axes[d].index_of)[i] if d in self.axes else i for d, i in enumerate(path))
        return self.name + "".join(f"[{key!r}]" for key in keys)

    def index(self, key: Any, depth: int) -> int | Expression:
        """Return the index that a key stands for: an expression, a label, an item's name or a number from 0."""
        axis = self.axes.get(depth)
        if isinstance(key, Expression):
            if axis and not axis.is_matched:
                first = next(iter(axis.index_of))
                raise ValueError(f"{self.name}: labels such as {first!r} name no item and no position to look up by")
            return key
        # As in pandas, a number is a label where the labels are the table's own numbers.
        if axis and (isinstance(key, str) or (not axis.is_matched and all(map(str.isdigit, axis.index_of)))):
            if str(key) not in axis.index_of:
                raise KeyError(f"{self.name}: {unknown('label', key, axis.index_of)}")
            return axis.index_of[str(key)]
        if isinstance(key, str):
            is_position = key in self.scope.variables and key not in self.scope.number_of
            return self.scope.position_of[key] if is_position else self.scope.item(key)
        return operator.index(key)


class Data:
    """A list or table of a problem, from Problem.data.

    Index it with numbers, labels or items' names for its entries, with an expression for a look-up, and with a
    vector for a look-up by each of its entries. table[a, b] is table[a][b].
    """

    def __init__(self, contents: Contents, indices: tuple[int | Expression, ...] = (), known: Any = None) -> None:
        self._contents = contents
        self._indices = indices
        # The entries here, or None if an index depends on the point.
        self._known = known if indices else contents.entries

    def __len__(self) -> int:
        if self._known is not None:
            return len(self._known)
        lengths = self._contents.lengths[len(self._indices)]
        if len(lengths) > 1:
            raise TypeError(f"the rows of {self._contents.name} differ in length, and this one depends on the point")
        return min(lengths)

    def __iter__(self) -> Iterator[Any]:
        return map(self._at, range(len(self)))

    def tolist(self) -> list[Any]:
        """Return the entries as nested lists."""
        return [entry.tolist() if isinstance(entry, Data) else entry for entry in self]

    def __getitem__(self, key: Any) -> Any:
        keys = key if isinstance(key, tuple) else (key,)
        if vectors := [k for k in keys if isinstance(k, Vector)]:
            columns = ([operand for _, operand in vectors[0]._pairs(k)] for k in keys)
            entries = [self[row] for row in zip(*columns, strict=True)]
            return entries if any(isinstance(entry, Data) for entry in entries) else vectors[0]._like(entries)
        entry: Any = self
        for done, k in enumerate(keys):
            if not isinstance(entry, Data):
                raise IndexError(f"too many indices for {self._contents.name}")
            if isinstance(k, slice):
                return [entry[(i, *keys[done + 1 :])] for i in range(len(entry))[k]]
            entry = entry._at(self._contents.index(k, len(entry._indices)))
        return entry

    def _at(self, index: int | Expression) -> Any:
        contents, indices = self._contents, (*self._indices, index)
        if not isinstance(index, Expression):
            length = max(contents.lengths[len(self._indices)]) if self._known is None else len(self._known)
            if not -length <= index < length:
                raise IndexError(f"{contents.name}: index {index} is outside a list of {length}")
            if self._known is not None:
                entry = self._known[index]
                return Data(contents, indices, entry) if isinstance(entry, list) else entry
        if len(indices) < len(contents.lengths):
            return Data(contents, indices)
        table = Formula(contents.name, "constant", content=contents.entries, is_category=contents.has_categories)
        return apply("index", Expression({table: 1}, contents.scope), *indices)

    def __repr__(self) -> str:
        return f"<Data {self._contents.name}{''.join(f'[{index}]' for index in self._indices)}>"


def _is_plain_number(x: object) -> bool:
    return (type(x) is float and math.isfinite(x)) or (type(x) is int and abs(x) <= 2**53)


def _natural(x: float) -> float:
    """Return a whole number as an int, so that it can be an index or the end of a range."""
    return int(x) if abs(x) <= 2**53 and x == int(x) else x


def item_names(items: Any) -> list[str]:
    """Return the names of some items, which for a data frame are the labels of its rows."""
    if isinstance(items, str | set | frozenset):
        raise TypeError("items are a list of names, in an order")
    labels = list(items.index if hasattr(items, "columns") else plain(items))
    if labels == list(range(len(labels))):
        return list(map(str, labels))
    for label in labels:
        # In an expression a number is an item's place in this list, so 7 could not also be a name.
        if not isinstance(label, str):
            raise TypeError(f"an item's name is text, not {label!r}: convert the names, as with .astype(str)")
    return labels
