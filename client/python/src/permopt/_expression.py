"""Expressions over a problem's variables, and the conditions that comparing them gives."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn, SupportsFloat, SupportsIndex

from permopt._names import Scope
from permopt._numbers import Number, doubles, exact, is_double, multiply, number, plain
from permopt._parts import Formula, Parts, Square, collect, has_formula, is_table, polynomial, products
from permopt._spelling import is_category, is_condition, operation, spell

# The scope of an expression that has no variable, and so belongs to no problem.
_NO_SCOPE = Scope(0)


def _strict(symbol: str) -> Callable[[Expression, Operand | str], Constraint]:
    """Return the method for < or >."""
    return lambda self, other: self._compare(symbol, other)


class Expression:
    """A sum of parts. Start from Problem.x, and combine with Python's operators, numbers and data."""

    __slots__ = ("_earlier", "_owner", "_parts")
    __array_ufunc__ = None  # makes NumPy's scalars leave the operators to this class

    def __init__(self, parts: Parts, owner: Scope | None = None) -> None:
        self._parts = parts
        self._owner = owner
        # A sum links to its left operand until it is read, so sum() takes linear time.
        self._earlier: Expression | None = None

    def _collected(self) -> Parts:
        if self._earlier is not None:
            chain = [self]
            while (earlier := chain[-1]._earlier) is not None:
                chain.append(earlier)
            addends = [chain.pop()._collected(), *(link._parts for link in reversed(chain))]
            self._parts = collect(item for parts in addends for item in parts.items())
            self._earlier = None
        return self._parts

    def _scaled(self, factor: Number) -> Expression:
        parts = self._collected().items() if factor else ()
        return Expression({part: multiply(c, factor) for part, c in parts}, self._owner)

    def __add__(self, other: Operand) -> Expression:
        if (right := lift(other)) is None:
            return NotImplemented
        total = Expression(right._collected(), _shared_owner([self, right]))
        total._earlier = self
        return total

    __radd__ = __add__

    def __neg__(self) -> Expression:
        return self._scaled(-1)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return apply("abs", self)

    def __sub__(self, other: Operand) -> Expression:
        return NotImplemented if (right := lift(other)) is None else self + -right

    def __rsub__(self, other: Operand) -> Expression:
        return (-self).__add__(other)

    def __mul__(self, other: Operand) -> Expression:
        if not isinstance(other, Expression):
            return NotImplemented if (factor := number(other)) is None else self._scaled(factor)
        left, right = self._collected(), other._collected()
        if has_formula(left) or has_formula(right):
            return apply("*", self, other)
        return Expression(collect(products(polynomial(left), polynomial(right))), _shared_owner([self, other]))

    __rmul__ = __mul__

    def __truediv__(self, other: SupportsFloat) -> Expression:
        if (divisor := number(other)) is None:
            return NotImplemented
        return self._scaled(1 / Fraction(exact(divisor)))

    def _divided(self, symbol: str, other: SupportsFloat) -> Expression:
        if (divisor := number(other)) is None or divisor <= 0:
            raise ValueError(f"{symbol} needs a positive number on its right")
        return apply(symbol, self, divisor)

    def __floordiv__(self, other: SupportsFloat) -> Expression:
        return self._divided("//", other)

    def __mod__(self, other: SupportsFloat) -> Expression:
        return self._divided("%", other)

    def __pow__(self, exponent: SupportsIndex) -> Expression:
        if (n := operator.index(exponent)) < 0:
            raise ValueError("an exponent must not be negative")
        if n > 1 and has_formula(self._collected()):
            return apply("^", self, n)
        if n == 2 and len(inner := polynomial(self._collected())) > 1 and max(map(len, inner)) == 1:
            return Expression({Square(inner): 1}, self._owner)
        power = self if n else Expression({(): 1})
        for _ in range(n - 1):
            power *= self
        return power

    def between(self, low: Operand, high: Operand) -> Constraint:
        """Return the condition low <= self <= high."""
        if isinstance(low, Expression) or isinstance(high, Expression):
            return (self >= low) & (self <= high)
        return Constraint(self, *doubles([low, high]))

    def isin(self, choices: Iterable[Operand | str]) -> Constraint:
        """Return the condition that this is one of some numbers, items or categories."""
        if isinstance(choices, str):
            raise TypeError(f"isin takes a list, such as [{choices!r}]")
        # A set's order changes from run to run, and the same program must send the same problem.
        ordered = sorted(choices, key=repr) if isinstance(choices, set | frozenset) else plain(choices)
        scope = self._owner or _NO_SCOPE
        entries = [_operand(self._counterpart(choice), scope) for choice in ordered]
        return condition("in", self, apply("list", *entries)) if entries else Constraint(Expression({}), 1, 1)

    def _counterpart(self, other: Any) -> Any:
        """Return what this is compared with. Text must name an item, unless this is a category."""
        if isinstance(other, str) and not is_category(self._collected()):
            (self._owner or _NO_SCOPE).item(other)
        return other

    def _compare(self, symbol: str, other: object) -> Constraint:
        if isinstance(other, str):
            return condition(symbol, self, self._counterpart(other))
        if (right := lift(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        if symbol not in ("<=", ">=", "=="):
            return condition(symbol, self, right)
        limit, expression = number(other), self
        if limit is None or not is_double(limit):
            limit, expression = 0, self - right
        # Two categories have no difference. Other formulas keep their two sides, so that they read as written.
        if is_category(self._collected()) or (expression is not self and _are_formulas(self, right)):
            return condition(symbol, self, right)
        return Constraint(
            expression, None if symbol == "<=" else float(limit), None if symbol == ">=" else float(limit)
        )

    def __le__(self, other: Operand | str) -> Constraint:
        return self._compare("<=", other)

    def __ge__(self, other: Operand | str) -> Constraint:
        return self._compare(">=", other)

    __lt__ = _strict("<")
    __gt__ = _strict(">")

    def __eq__(self, other: Operand | str) -> Constraint:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: Operand | str) -> Constraint:  # type: ignore[override]
        return self._compare("!=", other)

    __hash__ = None  # type: ignore[assignment]

    def __and__(self, other: Operand) -> Constraint:
        return NotImplemented if lift(other) is None else condition("and", self, other)

    def __or__(self, other: Operand) -> Constraint:
        return NotImplemented if lift(other) is None else condition("or", self, other)

    def __rand__(self, other: Operand) -> Constraint:
        return NotImplemented if lift(other) is None else condition("and", other, self)

    def __ror__(self, other: Operand) -> Constraint:
        return NotImplemented if lift(other) is None else condition("or", other, self)

    def __invert__(self) -> Constraint:
        return condition("not", self)

    def __bool__(self) -> NoReturn:
        # Python would drop half of a chained comparison, or of an `and`, without a word.
        raise TypeError(
            "an expression has no truth value until it is solved. Write e.between(a, b) for a <= e <= b; "
            "(a) & (b), (a) | (b) and ~(a) for and, or and not; permopt.where for if and else; e.isin(...) for in; "
            "and permopt.min, max, any and all for Python's own"
        )

    def __index__(self) -> NoReturn:
        raise TypeError("an expression has no value until it is solved; to index a list with it, use Problem.data")

    def __repr__(self) -> str:
        parts = self._collected()
        spelled: Parts = {part: weight for part, weight in parts.items() if not is_table(part)}
        tables = " + table" * (len(parts) - len(spelled))
        return f"<{type(self).__name__} {spell(spelled, self._owner or _NO_SCOPE)}{tables}>"


Operand = Expression | SupportsFloat


class Constraint(Expression):
    """What is true or false at a point: that an expression is within limits. As a number it is 1 or 0.

    For a condition such as a < b or c | d, the expression is that formula, and both limits are 1.
    """

    __slots__ = ("expression", "max", "min")
    __hash__ = object.__hash__  # type: ignore[assignment]

    def __init__(self, expression: Expression, min: float | None, max: float | None) -> None:
        super().__init__({}, expression._owner)
        self.expression = expression
        self.min = min
        self.max = max

    def _is_formula(self) -> bool:
        """Report whether this only says that a formula is true."""
        return self.min == self.max == 1 and is_condition(self.expression._collected())

    def _collected(self) -> Parts:
        """Spell the condition. One that is only required goes to the service as numbers, and never needs that."""
        if self._is_formula():
            return self.expression._collected()
        if not self._parts:
            limits = {"==": self.min} if self.min == self.max else {">=": self.min, "<=": self.max}
            tests = [apply(symbol, self.expression, limit) for symbol, limit in limits.items() if limit is not None]
            self._parts = (tests[0] if len(tests) == 1 else apply("and", *tests))._collected()
        return self._parts

    def __repr__(self) -> str:
        return f"Constraint(expression={self.expression!r}, min={self.min}, max={self.max})"


def lift(operand: object) -> Expression | None:
    """Return an expression or a number as an expression, and anything else as None."""
    if isinstance(operand, Expression):
        return operand
    return None if (x := number(operand)) is None else Expression({(): x} if x else {})


def apply(symbol: str, *operands: object) -> Expression:
    """Return an operator of the language of formulas, applied to expressions, numbers, items or categories."""
    owner = _shared_owner(operand for operand in operands if isinstance(operand, Expression))
    scope = owner or _NO_SCOPE
    parts = [_operand(operand, scope)._collected() for operand in operands]
    return Expression({operation(symbol, parts, scope): 1}, owner)


def condition(symbol: str, *operands: object) -> Constraint:
    """Apply an operator that gives true or false."""
    return Constraint(apply(symbol, *operands), 1, 1)


def _operand(operand: object, scope: Scope) -> Expression:
    if isinstance(operand, str):
        is_item = operand in scope.number_of
        text = Formula(scope.spell_text(operand), "constant", content=operand, is_category=not is_item)
        return Expression({text: 1}, scope)
    if (expression := lift(operand)) is None:
        raise TypeError(f"{operand!r} is not one expression")
    return expression


def _are_formulas(left: Expression, right: Expression) -> bool:
    """Report whether a comparison has a formula, and no table, which cannot be spelled."""
    sides = left._collected(), right._collected()
    return any(map(has_formula, sides)) and not any(is_table(part) for parts in sides for part in parts)


def _shared_owner(expressions: Iterable[Expression]) -> Scope | None:
    owner = None
    for expression in expressions:
        if owner is None:
            owner = expression._owner
        elif expression._owner is not owner and expression._owner is not None:
            raise ValueError("these variables belong to different problems")
    return owner
