"""Expressions as the translation builds them: constants are folded, and tests on an enum use its names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from mddg.formats.readers.flatzinc.model import IntegerSet, clipped, extremes, size
from mddg.network.constraints.ranges import Interval, interval
from mddg.network.expressions import Argument, Expression, Operation, Term, Value, Variable, postorder
from mddg.network.operators import OPERATORS


class Ordinal(Operation):
    """The integer that FlatZinc has for the value of a variable whose values are names."""

    __slots__ = ("numbers", "variable")

    def __init__(self, variable: Variable, numbers: Mapping[Value, int]) -> None:
        """`numbers` has at least two values."""
        self.variable, self.numbers = variable, numbers
        *others, last = numbers
        rest: Term = numbers[last]
        for value in others:
            args = Operation("eq", (variable, value)), numbers[value], rest
            rest = Operation("if", args)
        super().__init__("if", args)

    def among(self, values: Iterable[Value]) -> Term:
        kept = frozenset(values)
        if len(kept) in (0, len(self.numbers)):
            return int(bool(kept))
        return (
            Operation("eq", (self.variable, *kept))
            if len(kept) == 1
            else Operation("in", (self.variable, kept))
        )


def operation(op: str, *args: Term) -> Term:
    """`op` on `args`. If they are constants on which it is undefined, the result is 0."""
    if any(isinstance(argument, Expression) for argument in args):
        return Operation(op, args)
    return int(OPERATORS[op].meaning(*args) or 0)


def negation(test: Term) -> Term:
    if type(test) is Operation and test.op == "not":
        assert isinstance(test.args[0], Expression)
        return test.args[0]
    return operation("not", test)


def junction(op: str, tests: Iterable[Term]) -> Term:
    """The "and" or the "or" of `tests`."""
    decisive = int(op == "or")
    open_tests = []
    for test in tests:
        if isinstance(test, Expression):
            open_tests.append(test)
        elif test == decisive:
            return decisive
    if len(open_tests) > 1:
        return Operation(op, tuple(open_tests))
    return open_tests[0] if open_tests else 1 - decisive


def all_of(*tests: Term) -> Term:
    return junction("and", tests)


def any_of(*tests: Term) -> Term:
    return junction("or", tests)


def choice(test: Term, then: Term, otherwise: Term) -> Term:
    if isinstance(test, Expression):
        return Operation("if", (test, then, otherwise))
    return then if test else otherwise


def comparison(op: str, left: Term, right: Term) -> Term:
    if isinstance(left, Expression) and isinstance(right, Expression):
        if isinstance(left, Ordinal) and isinstance(right, Ordinal) and op in ("eq", "ne"):
            return _equality_of_enums(op, left, right)
        return Operation(op, (left, right))
    holds = OPERATORS[op].meaning
    side = left if isinstance(left, Expression) else right

    def truth(number: int) -> bool:
        return bool(holds(number, right) if side is left else holds(left, number))

    if isinstance(side, Ordinal):
        return side.among(value for value, number in side.numbers.items() if truth(number))
    if isinstance(side, Expression) and side.is_boolean and truth(0) != truth(1):
        return side if truth(1) else negation(side)
    return operation(op, left, right)


def _equality_of_enums(op: str, left: Ordinal, right: Ordinal) -> Term:
    # An absent value has the number 0, which a present one may have too.
    is_by_name = left.numbers == right.numbers and len(set(left.numbers.values())) == len(left.numbers)
    return Operation(op, (left.variable, right.variable) if is_by_name else (left, right))


def within(term: Term, values: IntegerSet, known: Interval | None = None) -> Term:
    """Whether `term` is among `values`, if it is `known` to lie between two bounds."""
    if not isinstance(term, Expression):
        return int(term in values)
    if isinstance(term, Ordinal):
        return term.among(value for value, number in term.numbers.items() if number in values)
    least, most = known or (None, None)
    if known:
        values = clipped(values, *known)
    low, high = extremes(values)
    if low > high:
        return 0
    if size(values) <= high - low:
        return Operation("in", (term, frozenset(values)))
    if low == high and known != (low, high):
        return comparison("eq", term, low)
    return all_of(
        1 if low == least else comparison("ge", term, low),
        1 if high == most else comparison("le", term, high),
    )


def total(coefficients: Iterable[int], terms: Iterable[Term], constant: int = 0) -> Term:
    addends: list[Term] = []
    for coefficient, term in zip(coefficients, terms, strict=True):
        if isinstance(term, int):
            constant += coefficient * term
        elif coefficient:
            addends.append(term if coefficient == 1 else Operation("mul", (coefficient, term)))
    if constant or not addends:
        addends.append(constant)
    return addends[0] if len(addends) == 1 else Operation("add", tuple(addends))


def linear(op: str, coefficients: Sequence[int], terms: Sequence[Term], constant: int) -> Term:
    """A weighted sum compared with `constant`. Negative terms change sides, as in `x <= y + 1`."""
    sides: tuple[tuple[list[int], list[Term]], ...] = ([], []), ([], [])
    for coefficient, term in zip(coefficients, terms, strict=True):
        if isinstance(term, int):
            constant -= coefficient * term
        elif coefficient:
            factors, addends = sides[coefficient < 0]
            factors.append(abs(coefficient))
            addends.append(term)
    if sides[0][0]:
        return comparison(op, total(*sides[0]), total(*sides[1], constant))
    return comparison(op, -constant, total(*sides[1]))


def element(index: Term, cells: Sequence[Term]) -> Term:
    """The cell at `index`, counted from 1. The caller must keep `index` within the cells."""
    if isinstance(index, int) or not cells:
        return cells[index - 1] if isinstance(index, int) and 1 <= index <= len(cells) else 0
    if all(type(cell) is int and cell in (0, 1) for cell in cells):
        return within(index, frozenset(k for k, cell in enumerate(cells, 1) if cell))
    return Operation("element", (total([1], [index], -1), *cells))


class Bounds:
    """The least and greatest value of each term in any solution. A shared part is worked out once."""

    def __init__(self) -> None:
        self._known: dict[int, Interval] = {}
        # This keeps the terms alive, so that no other is given the `id` of one.
        self._terms: list[Expression] = []

    def __call__(self, term: Term) -> Interval:
        if not isinstance(term, Expression):
            return int(term), int(term)
        if id(term) not in self._known:
            for node in postorder(term, self._parts):
                if id(node) not in self._known:
                    self.note(node, interval(node, self._known))
        return self._known[id(term)]

    def note(self, term: Expression, bounds: Interval) -> None:
        self._known[id(term)] = bounds
        self._terms.append(term)

    def _parts(self, node: Expression) -> Sequence[Argument]:
        return () if node.is_boolean or id(node) in self._known else node.args
