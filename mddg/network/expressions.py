"""Expressions over variables. A constraint is an expression whose value is true or false.

Expressions are immutable, may share parts, and may be a million levels deep: walk them with `postorder`,
never by recursion. They hash by identity, since `==` builds a constraint.
"""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, TypeAlias, TypeVar

import numpy as np

from mddg.errors import InputError, suggestion
from mddg.network.operators import OPERATORS

Value: TypeAlias = int | str
Term: TypeAlias = "Expression | int | str"
Argument: TypeAlias = "Expression | int | str | frozenset[Value]"
Operand: TypeAlias = "Expression | int | str | float | Decimal | Fraction"
T = TypeVar("T")

FRACTIONAL_TYPES = (float, np.floating, Decimal, Fraction)
MAX_DOMAIN_SIZE = 1 << 22
# More values than this are not listed where that can be helped.
_LONG = 256
_TRUTH_VALUES = frozenset({0, 1})
# How Python writes the operators on numbers.
SYMBOLS = {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "neg": "-",
    "add": "+",
    "sub": "-",
    "mul": "*",
    "div": "//",
    "mod": "%",
    "pow": "**",
}
_USES_OF_FRACTIONS = "other numbers go only in sums and products that are compared, or that are an objective"


class Expression:
    """Combine with `+ - * // % **`, `abs`, comparisons, `& | ~ ^`, `implies` and `is_in`."""

    __slots__ = ()

    args: tuple[Argument, ...] = ()
    # Whether the value can be a fraction, as in `fractional.py`.
    is_fractional = False

    @property
    def is_boolean(self) -> bool:
        """Whether the value is always 0 or 1."""
        return True

    @property
    def is_symbolic(self) -> bool:
        """Whether the value can be a string."""
        return False

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression has no truth value: write & | ~ for and, or, not; (a < b) & (b < c) for a < b < c"
            "; to compare NumPy arrays element by element, declare them with net.array(name, shape, values)"
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: object) -> object:
        # Loops over an array of coefficients come here once a term, and need no array in return.
        if ufunc is np.multiply and isinstance(inputs[0], np.number) and inputs[1] is self and not options:
            return _binary("mul", int(inputs[0]) if isinstance(inputs[0], np.integer) else inputs[0], self)
        from mddg.network.arrays import apply_ufunc

        return apply_ufunc(ufunc, method, inputs, options)

    __hash__ = object.__hash__

    def __eq__(self, other: Operand) -> Expression:  # type: ignore[override]
        return _equality("eq", self, other)

    def __ne__(self, other: Operand) -> Expression:  # type: ignore[override]
        return _equality("ne", self, other)

    def __lt__(self, other: Operand) -> Expression:
        return _binary("lt", self, other)

    def __le__(self, other: Operand) -> Expression:
        return _binary("le", self, other)

    def __gt__(self, other: Operand) -> Expression:
        return _binary("gt", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return _binary("ge", self, other)

    def __neg__(self) -> Expression:
        return _unary("neg", self)

    def __abs__(self) -> Expression:
        return _unary("abs", self)

    def __add__(self, other: Operand) -> Expression:
        return _binary("add", self, other)

    def __radd__(self, other: Operand) -> Expression:
        return _binary("add", other, self)

    def __sub__(self, other: Operand) -> Expression:
        return _binary("sub", self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return _binary("sub", other, self)

    def __mul__(self, other: Operand) -> Expression:
        return _binary("mul", self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return _binary("mul", other, self)

    def __floordiv__(self, other: Operand) -> Expression:
        return _binary("div", self, other)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _binary("div", other, self)

    def __truediv__(self, other: Operand) -> NoReturn:
        raise TypeError("expressions are integers: multiply the other side, or write // to round toward zero")

    __rtruediv__ = __truediv__

    def __mod__(self, other: Operand) -> Expression:
        return _binary("mod", self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return _binary("mod", other, self)

    def __pow__(self, other: Operand) -> Expression:
        return _binary("pow", self, other)

    def __rpow__(self, other: Operand) -> Expression:
        return _binary("pow", other, self)

    def __invert__(self) -> Expression:
        return _connective("not", self)

    def __and__(self, other: Operand) -> Expression:
        return _connective("and", self, other)

    def __or__(self, other: Operand) -> Expression:
        return _connective("or", self, other)

    def __xor__(self, other: Operand) -> Expression:
        return _connective("xor", self, other)

    __rand__ = __and__
    __ror__ = __or__
    __rxor__ = __xor__

    def implies(self, other: Operand) -> Expression:
        """True unless this is true and `other` is false."""
        return ~self | other if isinstance(other, np.ndarray) else _connective("imp", self, other)

    def is_in(self, values: Iterable[Value]) -> Expression:
        """True when this takes one of `values`."""
        if isinstance(values, str):
            raise InputError(f"is_in takes a list of values, not the string {values!r}")
        as_term(self)
        if isinstance(values, range) and values[_LONG:] and not self.is_symbolic:
            low, high = sorted((values[0], values[-1]))
            steps = [(self - low) % abs(values.step) == 0] if abs(values.step) > 1 else []
            return apply("and", self >= low, self <= high, *steps)
        members = as_members(self, values)
        for member in members:
            check_symbol(self, member)
        return Operation("in", (self, members))


class Variable(Expression):
    """A variable of a `Network`, with its `name` and the tuple of its `values`."""

    __slots__ = ("_is_boolean", "_symbols", "index", "name", "values")

    def __init__(self, name: str, values: tuple[Value, ...], index: int, symbols: frozenset[str]) -> None:
        """`symbols` are the strings among `values`."""
        self.name = name
        self.values = values
        self.index = index
        self._symbols = symbols
        self._is_boolean = len(values) <= 2 and _TRUTH_VALUES.issuperset(values)

    @property
    def is_boolean(self) -> bool:
        return self._is_boolean

    @property
    def is_symbolic(self) -> bool:
        return bool(self._symbols)

    def __repr__(self) -> str:
        return self.name


class Operation(Expression):
    """One of `OPERATORS` on its arguments. `apply` builds one and checks it."""

    __slots__ = ("_is_boolean", "_is_symbolic", "args", "op")

    def __init__(self, op: str, args: tuple[Argument, ...]) -> None:
        self.op = op
        self.args = args
        if op == "if" or op == "element":
            self._is_boolean = all(map(is_boolean, args[1:]))
            self._is_symbolic = any(map(is_symbolic, args[1:]))
        else:
            self._is_boolean = OPERATORS[op].is_boolean
            self._is_symbolic = False

    @property
    def is_boolean(self) -> bool:
        return self._is_boolean

    @property
    def is_symbolic(self) -> bool:
        return self._is_symbolic

    def __repr__(self) -> str:
        return _spell(self, depth=6)


_PLAIN_TYPES = frozenset({int, str, Variable, Operation})
# An operator that returns this makes Python try the array's own, which goes element by element.
_LEFT_TO_THE_ARRAY: Expression = NotImplemented


def _spell(term: Argument, depth: int) -> str:
    if not isinstance(term, Operation):
        return repr(set(term) if isinstance(term, frozenset) else term)
    if depth == 0:
        return "..."
    shown = [_spell(argument, depth - 1) for argument in term.args[:6]]
    return f"{term.op}({', '.join(shown)}{', ...' if len(term.args) > 6 else ''})"


def is_boolean(term: Argument) -> bool:
    return term.is_boolean if isinstance(term, Expression) else term in (0, 1)


def is_symbolic(term: Argument) -> bool:
    return term.is_symbolic if isinstance(term, Expression) else isinstance(term, str)


def are_plain_numbers(items: Iterable[Any]) -> bool:
    """A quick test that nearly all arguments pass: they are terms as they stand, and none can be a string."""
    for item in items:
        kind = type(item)
        if item._symbols if kind is Variable else item._is_symbolic if kind is Operation else kind is not int:
            return False
    return True


def as_value(item: object) -> Value:
    """A plain int or str for `item`, which may be a bool or a NumPy scalar."""
    if type(item) is int or type(item) is str:
        return item
    if isinstance(item, str):
        return str.__str__(item)
    if isinstance(item, numbers.Integral) or type(item).__name__ == "bool":
        return int(item)  # type: ignore[call-overload, no-any-return]
    if isinstance(item, Expression):
        raise InputError(f"a fixed integer or string is needed here, and {item!r} is not fixed")
    hint = ""
    if isinstance(item, list):
        hint = "; flatten nested lists"
    elif isinstance(item, np.ndarray):
        hint = "; take one element or row of the array, or its .ravel() or .sum()"
    elif isinstance(item, FRACTIONAL_TYPES):
        hint = f"; {_USES_OF_FRACTIONS}"
    raise InputError(f"a value is an integer or a string, not {reprlib.repr(item)}{hint}")


def as_members(term: Term, values: Iterable[object]) -> frozenset[Value]:
    """`values` as a set, perhaps without those that `term` cannot take."""
    if not isinstance(values, Iterable):
        raise InputError(f"{term!r} can be in a list of values, and {values!r} is not one")
    if isinstance(values, range) and values[_LONG:]:
        if isinstance(term, Variable) and values[len(term.values) :]:
            return frozenset(value for value in term.values if type(value) is int and value in values)
        if values[MAX_DOMAIN_SIZE:]:
            raise InputError(f"{values!r} has more than {MAX_DOMAIN_SIZE:,} values, which is the limit")
    return frozenset(map(as_value, values))


def as_term(item: object) -> Term:
    if not isinstance(item, Expression):
        return as_value(item)
    if item.is_fractional:
        raise InputError(f"an integer is needed here, and {item!r} need not be one; {_USES_OF_FRACTIONS}")
    return item


def flattened(items: Iterable[T]) -> Iterable[T]:
    """`items`, or all the elements of an array of any shape."""
    return items.ravel().tolist() if isinstance(items, np.ndarray) else items


def check_symbol(term: Term, value: Term) -> None:
    """Refuse to compare `term` with a string that it can never be, which is nearly always a slip."""
    if not isinstance(value, str) or not isinstance(term, Expression):
        return
    if isinstance(term, Variable) and value not in term._symbols:
        raise InputError(f"{term.name!r} has no value {value!r}{suggestion(value, term.values)}")
    if not term.is_symbolic:
        raise InputError(f"{term!r} is a number, and cannot equal {value!r}")


def apply(op: str, *items: Argument) -> Expression:
    """The operator named `op` on `items`, with their number and kind checked."""
    if op not in OPERATORS:
        raise InputError(f"unknown operator {op!r}")
    _, fewest, most, _, takes_symbols = OPERATORS[op]
    if len(items) < fewest or (most is not None and len(items) > most):
        wanted = f"{fewest}" if most == fewest else f"at least {fewest}"
        raise InputError(f"{op} takes {wanted} argument{'s' * (fewest != 1)}, not {len(items)}")
    if op == "in":
        if not isinstance(items[1], frozenset):
            raise InputError("the second argument of in must be a set of values")
        return Operation(op, (as_term(items[0]), items[1]))
    if are_plain_numbers(items):
        return Operation(op, items)
    args = tuple(map(as_term, items))
    numeric = args[:1] if op in ("if", "element") else () if takes_symbols else args
    for argument in numeric:
        if is_symbolic(argument):
            raise InputError(f"{SYMBOLS.get(op, op)} needs a number, and {argument!r} can be a string")
    return Operation(op, args)


def _unary(op: str, item: Expression) -> Expression:
    return _fractional(op, item) if item.is_fractional else apply(op, item)


def _binary(op: str, left: Any, right: Any) -> Expression:
    if type(left) in _PLAIN_TYPES and type(right) in _PLAIN_TYPES:
        return apply(op, left, right)
    if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
        return _LEFT_TO_THE_ARRAY
    return _fractional(op, left, right)


def _fractional(op: str, *items: Operand) -> Expression:
    from mddg.network.fractional import combine

    return combine(op, *items)


def _equality(op: str, left: Expression, right: Operand) -> Expression:
    if isinstance(right, str):
        check_symbol(left, right)
    return _binary(op, left, right)


def _connective(op: str, *items: Any) -> Expression:
    for item in items:
        if isinstance(item, np.ndarray):
            return _LEFT_TO_THE_ARRAY
        if not is_boolean(as_term(item)):
            raise InputError(
                f"{item!r} is not true or false; comparisons need brackets, as in (x == 1) & (y == 2)"
            )
    return apply(op, *items)


def element(items: Iterable[Term], index: Term) -> Expression:
    """The item at `index`, counted from 0. An index outside the list violates the constraint."""
    cells = tuple(items)
    if not cells:
        raise InputError("element needs at least one item")
    return apply("element", index, *cells)


def postorder(
    root: Expression, parts: Callable[[Expression], Sequence[Argument]] = lambda node: node.args
) -> Iterator[Expression]:
    """Each distinct part of `root` once, after its own `parts`."""
    seen = {id(root): root}
    stack = [(root, iter(parts(root)))]
    while stack:
        node, rest = stack[-1]
        for part in rest:
            if isinstance(part, Expression) and id(part) not in seen:
                seen[id(part)] = part
                stack.append((part, iter(parts(part))))
                break
        else:
            stack.pop()
            yield node
