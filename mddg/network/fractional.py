"""Sums with constants that are not whole, which are taken exactly as they print: 0.1 is one tenth.

The compiler knows only integers, so a comparison of such sums is multiplied through as soon as it is stated.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from mddg.errors import InputError
from mddg.network.expressions import (
    FRACTIONAL_TYPES,
    Expression,
    Term,
    apply,
    as_value,
    is_symbolic,
    postorder,
)

Exact: TypeAlias = int | Fraction

# An integer is at most 2.5 when it is at most 2, and less than 2.5 when it is less than 3.
_ROUNDINGS = {"le": math.floor, "lt": math.ceil, "ge": math.ceil, "gt": math.floor}
_MOST_DIGITS = 4000


class Combination(Expression):
    """`constant` plus each of `args` times its coefficient. It can be compared, or be an objective."""

    __slots__ = ("args", "coefficients", "constant")
    args: tuple[Expression, ...]
    is_fractional = True

    def __init__(self, products: Iterable[tuple[Exact, Term | Fraction]]) -> None:
        self.args, self.coefficients, self.constant = (), [], Fraction(0)
        for coefficient, part in products:
            if isinstance(part, str) or (isinstance(part, Expression) and is_symbolic(part)):
                raise InputError(f"arithmetic needs a number, and {part!r} can be a string")
            if isinstance(part, Expression):
                self.args += (part,)
                self.coefficients.append(coefficient)
            else:
                self.constant += coefficient * part

    @property
    def is_boolean(self) -> bool:
        return False

    def __repr__(self) -> str:
        products, constant = _expanded(self)
        shown = [f"{coefficient} * {part!r}" for coefficient, part in products[:6]]
        return " + ".join(shown + ["..."] * (len(products) > 6) + [str(constant)] * bool(constant)) or "0"


def exact(item: object) -> Term | Fraction:
    """An expression or a value as it is, and any other number as it prints."""
    if not isinstance(item, FRACTIONAL_TYPES):
        return item if isinstance(item, Expression) else as_value(item)
    if not isinstance(item, Fraction):
        printed = Decimal(str(item))
        if not printed.is_finite() or abs(printed.adjusted()) > _MOST_DIGITS:
            raise InputError(
                f"a constant is a finite number of at most {_MOST_DIGITS:,} digits, not {printed:.6g}"
            )
        item = Fraction(printed)
    return item.numerator if item.denominator == 1 else item


def combine(op: str, *items: object) -> Expression:
    """The operator named `op` on `items`, of which some may not be whole."""
    parts = [*map(exact, items)]
    whole = [part for part in parts if not isinstance(part, Fraction | Combination)]
    if len(whole) == len(parts):
        return apply(op, *whole)
    if op in ("add", "sub", "neg"):
        return Combination(zip({"add": (1, 1), "sub": (1, -1), "neg": (-1,)}[op], parts, strict=True))
    if op == "mul":
        for factor, other in parts, parts[::-1]:
            if isinstance(factor, int | Fraction):
                return Combination([(factor, other)])
    if op in ("mul", "abs"):
        numerators, denominators = zip(*map(as_ratio, parts), strict=True)
        return Combination([(Fraction(1, math.prod(denominators)), apply(op, *numerators))])
    if op in ("eq", "ne", *_ROUNDINGS):
        return _comparison(op, Combination(zip((1, -1), parts, strict=True)))
    culprit = next(part for part in parts if isinstance(part, Fraction | Combination))
    raise InputError(f"//, % and ** need integers, and {culprit} need not be one")


def as_objective(item: object) -> Term:
    part = exact(item)
    return Combination([(1, part)]) if isinstance(part, Fraction) else part


def as_ratio(part: Term | Fraction) -> tuple[Term, int]:
    """A term with whole values, and what to divide it by."""
    if isinstance(part, Fraction):
        return part.numerator, part.denominator
    if not isinstance(part, Combination):
        return part, 1
    products, constant = _expanded(part)
    denominator = math.lcm(constant.denominator, *(coefficient.denominator for coefficient, _ in products))
    return apply("add", *_scaled(products, denominator), int(constant * denominator)), denominator


def _comparison(op: str, difference: Combination) -> Expression:
    products, constant = _expanded(difference)
    numbers = [coefficient for coefficient, _ in products] + ([] if op in _ROUNDINGS else [constant])
    scale = Fraction(
        math.lcm(*(number.denominator for number in numbers)),
        math.gcd(*(number.numerator for number in numbers)) or 1,
    )
    bound = _ROUNDINGS.get(op, math.floor)(-constant * scale)
    return apply(op, apply("add", *_scaled(products, scale)), bound)


def _scaled(products: Sequence[tuple[Exact, Expression]], scale: Exact) -> list[Expression]:
    """`scale` must make every coefficient whole."""
    factors = ((int(coefficient * scale), part) for coefficient, part in products)
    return [part if factor == 1 else apply("mul", factor, part) for factor, part in factors]


def _expanded(root: Combination) -> tuple[list[tuple[Exact, Expression]], Fraction]:
    """The coefficient of each part with whole values, and the constant, with nested sums expanded."""
    parts = list(postorder(root, lambda node: node.args if node.is_fractional else ()))
    factors: dict[int, Exact] = {id(root): 1}
    constant = Fraction(0)
    for node in reversed(parts):
        if isinstance(node, Combination):
            constant += factors[id(node)] * node.constant
            for coefficient, part in zip(node.coefficients, node.args, strict=True):
                factors[id(part)] = factors.get(id(part), 0) + factors[id(node)] * coefficient
    return [(factors[id(part)], part) for part in parts if not part.is_fractional], constant
