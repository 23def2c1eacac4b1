"""The functions that Python's own cannot stand in for, since those need to know what is true."""

import builtins
from collections.abc import Iterable
from typing import Any

from permopt._expression import Constraint, Expression, Operand, apply, condition, lift
from permopt._numbers import plain


def min(*operands: Operand | Iterable[Operand]) -> Expression:
    """Return the least of several expressions or numbers, or of one iterable of them."""
    return _extreme("min", operands)


def max(*operands: Operand | Iterable[Operand]) -> Expression:
    """Return the greatest of several expressions or numbers, or of one iterable of them."""
    return _extreme("max", operands)


def any(conditions: Iterable[Operand]) -> Constraint:
    """Return the condition that at least one of some conditions holds."""
    return _joined("or", conditions, neutral=False)


def all(conditions: Iterable[Operand]) -> Constraint:
    """Return the condition that each of some conditions holds."""
    return _joined("and", conditions, neutral=True)


def where(test: Operand, then: Operand | str, otherwise: Operand | str) -> Expression:
    """Return `then if test else otherwise`."""
    return apply("if", then, test, otherwise)


def _extreme(function: str, operands: tuple[Any, ...]) -> Expression:
    if len(operands) == 1 and isinstance(operands[0], Iterable):
        operands = tuple(plain(operands[0]))
    if not operands:
        raise ValueError(f"{function} needs at least one operand")
    if builtins.any(isinstance(operand, str) for operand in operands):
        raise TypeError(f"{function} takes expressions and numbers, not text")
    only = lift(operands[0]) if len(operands) == 1 else None
    return apply(function, *operands) if only is None else only


def _joined(symbol: str, conditions: Iterable[Operand], *, neutral: bool) -> Constraint:
    operands = list(plain(conditions))
    if builtins.any(isinstance(operand, str) for operand in operands):
        raise TypeError("any and all take conditions, not text")
    if not operands:
        return Constraint(Expression({(): 1} if neutral else {}), 1, 1)
    if len(operands) > 1:
        return condition(symbol, *operands)
    return operands[0] if isinstance(operands[0], Constraint) else condition("!=", operands[0], 0)
