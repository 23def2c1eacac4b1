"""Expressions as text in the language of formulas."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from permopt._names import Scope
from permopt._numbers import Number, is_double
from permopt._parts import ONLY_ADDED, Binding, Formula, Part, Parts, Square, only_formula

# The service's limits. They are checked here since a loop such as t = max(t, a) + t doubles the text at each turn.
_MOST_CHARACTERS = 4 << 20
_MOST_DEPTH = 100

_INFIX = {
    "or": Binding.OR,
    "and": Binding.AND,
    **dict.fromkeys(["<", "<=", ">", ">=", "==", "!=", "in"], Binding.COMPARISON),
    **dict.fromkeys(["*", "//", "%"], Binding.PRODUCT),
    "^": Binding.POWER,
}
# These take any number of operands, so a chain of them need not nest.
_ASSOCIATIVE = ("or", "and", "min", "max")


def operation(operator: str, operands: Sequence[Parts], scope: Scope) -> Formula:
    """Return an operator applied to operands."""
    if operator in _ASSOCIATIVE:
        operands = [inner for operand in operands for inner in _chained(operator, operand)]
    formulas = [part for operand in operands for part in operand if isinstance(part, Formula)]
    depth = 1 + max((formula.depth for formula in formulas), default=0)
    text, binding = _spell_operation(operator, operands, scope)
    if depth > _MOST_DEPTH or len(text) > _MOST_CHARACTERS:
        raise ValueError(
            f"this formula passes the limit of {_MOST_DEPTH} levels or {_MOST_CHARACTERS} characters; "
            "state a running value, such as a finishing time, with Problem.series"
        )
    # These yield one of their operands, or an entry of the first.
    sources = {"index": operands[:1], "if": operands[::2]}.get(operator, ())
    return Formula(text, operator, tuple(operands), None, binding, depth, any(map(is_category, sources)))


def is_category(parts: Parts) -> bool:
    formula = only_formula(parts)
    return formula is not None and formula.is_category


def is_condition(parts: Parts) -> bool:
    formula = only_formula(parts)
    return formula is not None and Binding.OR <= formula.binding <= Binding.COMPARISON


def _chained(operator: str, operand: Parts) -> Sequence[Parts]:
    formula = only_formula(operand)
    return formula.operands if formula and formula.operator == operator else [operand]


def _spell_operation(operator: str, operands: Sequence[Parts], scope: Scope) -> tuple[str, Binding]:
    def texts(above: Binding) -> list[str]:
        return [_enclosed(*_spell_sum(operand, scope), above) for operand in operands]

    if binding := _INFIX.get(operator):
        return f" {operator} ".join(texts(binding)), binding
    if operator == "not":
        return f"not {texts(Binding.COMPARISON)[0]}", Binding.NOT
    arguments = texts(Binding.CHOICE)
    match operator:
        case "if":
            return "{} if {} else {}".format(*arguments), Binding.CHOICE
        case "index":
            return f"{arguments[0]}[{', '.join(arguments[1:])}]", Binding.ATOM
        case "list":
            return f"[{', '.join(arguments)}]", Binding.ATOM
    return f"{operator}({', '.join(arguments)})", Binding.ATOM


def spell(parts: Parts, scope: Scope) -> str:
    """Return the text of a sum of parts."""
    text, _ = _spell_sum(parts, scope)
    return text


def _spell_sum(parts: Mapping[Any, Number], scope: Scope) -> tuple[str, Binding]:
    if not parts:
        return "0", Binding.ATOM
    if len(parts) == 1:
        ((part, weight),) = parts.items()
        if weight > 0:
            return _spell_term(part, weight, scope)
    terms = []
    for part, weight in parts.items():
        text, binding = _spell_term(part, -weight if weight < 0 else weight, scope)
        # A minus sign binds more tightly than // and %, so -a // 2 is not the negative of a // 2.
        is_negated_formula = weight == -1 and isinstance(part, Formula)
        above = Binding.PRODUCT if is_negated_formula else Binding.SUM
        terms += ["-" if weight < 0 else "+", _enclosed(text, binding, above)]
    sign, *rest = terms
    return sign.strip("+") + " ".join(rest), Binding.SUM


def _spell_term(part: Part, weight: Number, scope: Scope) -> tuple[str, Binding]:
    """Spell a part with a positive weight."""
    if isinstance(part, Formula):
        factors = [(part.text, part.binding)]
    elif isinstance(part, Square):
        factors = [(f"({_spell_sum(part.inner, scope)[0]})^2", Binding.POWER)]
    elif isinstance(part, tuple):
        factors = [(scope.spell_variable(position), Binding.ATOM) for position in part]
    else:
        raise TypeError(ONLY_ADDED)
    if weight == 1 and len(factors) == 1:
        return factors[0]
    texts = [_enclosed(*factor, Binding.PRODUCT) for factor in factors]
    if weight != 1 or not factors:
        texts.insert(0, _spell_number(weight))
    return "*".join(texts), Binding.PRODUCT if factors or "/" in texts[0] else Binding.ATOM


def _enclosed(text: str, binding: Binding, above: Binding) -> str:
    return text if binding > above else f"({text})"


def _spell_number(x: Number) -> str:
    if is_double(x):
        return repr(float(x)).removesuffix(".0")
    numerator, denominator = Fraction(x).as_integer_ratio()
    return _whole(numerator) if denominator == 1 else f"{_whole(numerator)}/{_whole(denominator)}"


def _whole(x: int) -> str:
    """Spell an integer. With an exponent, one too long for exact arithmetic is rounded and not refused."""
    return str(x) if x < 2**63 else f"{x}e0"
