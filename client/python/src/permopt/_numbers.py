"""Exact arithmetic in which, as for the service, a float means its shortest decimal spelling."""

import math
import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

# Floats become fractions only when they are added or multiplied, so that long rows stay fast.
Number = int | float | Fraction


def number(x: object) -> Number | None:
    """Return a scalar of Python or NumPy as a Number, and anything else as None."""
    if getattr(x, "shape", None) == ():
        x = plain(x)
    if isinstance(x, float | Decimal) and not math.isfinite(x):
        raise ValueError(f"{x} is not a finite number")
    if isinstance(x, int | float):
        return x
    return Fraction(x) if isinstance(x, numbers.Rational | Decimal) else None


def plain(array: Any) -> Any:
    """Return the arrays and scalars of NumPy and pandas as Python's own, without importing either."""
    if hasattr(array, "to_numpy"):  # iterating over a data frame gives its headings
        array = array.to_numpy()
    return array.tolist() if hasattr(array, "tolist") else array


def exact(x: Number) -> int | Fraction:
    return Fraction(Decimal(repr(x))) if isinstance(x, float) else x


def add(a: Number, b: Number) -> Number:
    return exact(a) + exact(b) if a and b else a or b


def multiply(a: Number, b: Number) -> Number:
    if abs(a) == 1:
        return b if a > 0 else -b
    if abs(b) == 1:
        return a if b > 0 else -a
    return exact(a) * exact(b)


def is_double(x: Number) -> bool:
    """Report whether a double can carry the number with its meaning unchanged."""
    if isinstance(x, float) or (isinstance(x, int) and abs(x) <= 2**53):
        return True
    return exact(float(x)) == x


def doubles(values: Iterable[SupportsFloat]) -> list[float]:
    """Return the numbers as floats, refusing any that would change."""
    result = []
    for value in plain(values):
        x = number(value)
        if x is None:
            raise TypeError(f"{value!r} is not a number")
        if not is_double(x):
            raise ValueError(f"{x} has more digits than a double holds")
        result.append(float(x))
    return result
