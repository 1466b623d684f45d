"""A constraint as it is written in Python, to quote a rule that has no text of its own."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mddg.network.expressions import SYMBOLS, Argument, Expression, Operation, Term
from mddg.network.globals import Global

_MOST_PARTS = 80
_MOST_ITEMS = 12
# Each operator's symbol, and how tightly Python binds it.
_INFIX = {
    **{op: (symbol, 1) for op, symbol in [("eq", "=="), ("iff", "=="), ("ne", "!=")]},
    **{op: (SYMBOLS[op], 1) for op in ("lt", "le", "gt", "ge")},
    "or": ("|", 2),
    "xor": ("^", 3),
    "and": ("&", 4),
    **{op: (SYMBOLS[op], 5) for op in ("add", "sub")},
    **{op: (SYMBOLS[op], 6) for op in ("mul", "div", "mod")},
    "pow": (SYMBOLS["pow"], 8),
}
_CHAINS = ("or", "xor", "and", "add", "mul")
_PREFIX = {"neg": "-", "not": "~"}
_METHODS = {"imp": "implies", "in": "is_in"}
_FUNCTIONS = {"if": "if_then_else", "min": "minimum", "max": "maximum"}
_UNARY, _ATOM = 7, 9


def spelled(term: Term) -> str:
    """The parts of a large constraint are left out, as "..."."""
    return _Speller().text(term)


class _Speller:
    def __init__(self) -> None:
        self._parts_left = _MOST_PARTS

    def text(self, part: Argument, least: int = 0) -> str:
        """In brackets, unless it binds at least as tightly as `least`."""
        words, binding = self._bare(part)
        return words if binding >= least else f"({words})"

    def _items(self, parts: Sequence[Argument], least: int = 0) -> list[str]:
        if len(parts) <= _MOST_ITEMS:
            return [self.text(part, least) for part in parts]
        return [*self._items(parts[:3], least), "...", self.text(parts[-1], least)]

    def _bare(self, part: Argument) -> tuple[str, int]:
        if isinstance(part, frozenset):
            values = sorted(part, key=lambda value: (isinstance(value, str), value))
            return f"[{', '.join(self._items(values))}]", _ATOM
        if not isinstance(part, Operation | Global):
            return repr(part), _UNARY if isinstance(part, int) and part < 0 else _ATOM
        self._parts_left -= 1
        if self._parts_left < 0:
            return "...", _ATOM
        if isinstance(part, Global):
            return self._call(re.sub(r"(?<=.)(?=[A-Z])", "_", type(part).__name__).lower(), part), _ATOM
        op, args = part.op, part.args
        if op in _PREFIX:
            return _PREFIX[op] + self.text(args[0], _UNARY), _UNARY
        if op in _METHODS:
            return f"{self.text(args[0], _ATOM)}.{_METHODS[op]}({self.text(args[1])})", _ATOM
        if op == "element":
            return f"element([{', '.join(self._items(args[1:]))}], {self.text(args[0])})", _ATOM
        if op not in _INFIX or not args:
            return self._call(_FUNCTIONS.get(op, op), part), _ATOM
        symbol, binding = _INFIX[op]
        first, *others = _chain(part) if op in _CHAINS else args
        groups_leftward = op != "pow" and binding > 1
        items = [self.text(first, binding + (not groups_leftward)), *self._items(others, binding + 1)]
        if op == "add" and others and isinstance(last := others[-1], int) and last < 0:
            return f"{' + '.join(items[:-1])} - {-last}", binding
        return f" {symbol} ".join(items), binding

    def _call(self, name: str, part: Expression) -> str:
        return f"{name}({', '.join(self._items(part.args))})"


def _chain(last: Operation) -> list[Argument]:
    """The operands of `a + b + c`, without the 0 that Python's `sum` starts from."""
    operands: list[Argument] = []
    part: Argument = last
    while isinstance(part, Operation) and part.op == last.op and part.args:
        operands += part.args[:0:-1]
        part = part.args[0]
    if not (last.op == "add" and operands and isinstance(part, int) and part == 0):
        operands.append(part)
    return operands[::-1]
