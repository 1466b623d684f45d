"""Expressions in functional notation, such as `eq(add(x,1),y)`, parsed with an explicit stack."""

import itertools
import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from mddg.errors import InputError
from mddg.formats.text.xml import shortened
from mddg.network.constraints.folds import among
from mddg.network.expressions import Term, apply, are_plain_numbers, is_boolean, is_symbolic
from mddg.network.operators import OPERATORS
from mddg.network.predicates import Call, Predicate

MAX_NESTING = 20_000

# A word and the bracket that it may open, or any other single character.
_TOKEN = re.compile(r"([^\s(),]+)(\s*\()?|(\S)")

_Item: TypeAlias = "Term | list[Term]"


def parse_expression(words: str, leaves: Callable[[str], Sequence[Term]]) -> Term:
    """`leaves` gives the terms that a word stands for: usually one, but `x[]` is several."""
    calls: list[tuple[str, list[_Item]]] = []
    items: list[_Item] = []
    wants_term = True
    for token in _TOKEN.finditer(words):
        word, opens, mark = token.groups()
        if word and wants_term and opens:
            if len(calls) == MAX_NESTING:
                raise InputError(
                    f"an expression is nested more than {MAX_NESTING:,} deep, which is the limit"
                )
            calls.append((word, items))
            items = []
        elif word and wants_term:
            items += leaves(word)
            wants_term = False
        elif mark == "," and calls and not wants_term:
            wants_term = True
        elif mark == ")" and calls and not (wants_term and items):
            name, outer = calls.pop()
            outer.append(_call(name, items))
            items, wants_term = outer, False
        else:
            raise InputError(f"the expression is malformed at {shortened(words[token.start() :])}")
    if calls:
        raise InputError(f"the bracket of {shortened(calls[-1][0])} is never closed")
    if len(items) != 1 or isinstance(items[0], list):
        raise InputError(f"expected one expression, and found {shortened(words)}")
    return items[0]


def _call(name: str, items: list[_Item]) -> _Item:
    """The operator `name` on `items`. A set is a list."""
    if name in ("in", "notin"):
        if len(items) != 2 or isinstance(items[0], list) or not isinstance(items[1], list):
            raise InputError(f"{name} takes an expression and a set")
        member = among(items[0], items[1])
        return member if name == "in" else ~member
    args = [item for item in items if not isinstance(item, list)]
    if len(args) < len(items):
        raise InputError(f"{shortened(name)} cannot take a set")
    if name == "set":
        return args
    if name == "sqr" and len(args) == 1:
        return apply("mul", args[0], args[0])
    if name == "dist" and len(args) == 2:
        return abs(apply("sub", *args))
    if name in ("sqr", "dist"):
        raise InputError(f"{name} has the wrong number of arguments: {len(args)}")
    if name in ("eq", "iff") and len(args) > 2:
        return apply("and", *(apply(name, a, b) for a, b in itertools.pairwise(args)))
    if name.lower() == "alldifferent" or (name == "ne" and len(args) > 2):
        return apply("and", *(apply("ne", a, b) for a, b in itertools.combinations(args, 2)))
    if name not in OPERATORS or name == "element":
        raise InputError(f"the operator {shortened(name)} is not supported")
    return apply(name, *args)


def truth(term: Term) -> Term:
    """`term` as a constraint: any number but 0 is true."""
    if is_symbolic(term):
        raise InputError(f"{term!r} is not a constraint: it can be a string")
    return term if is_boolean(term) else apply("ne", term, 0)


def call(predicate: Predicate, args: Sequence[Term]) -> Term:
    constraint = Call(predicate, args)
    if are_plain_numbers(args):
        return constraint
    # Substituting finds arithmetic on a symbol now, while its line is known.
    return truth(predicate.substitute(args)) if any(map(is_symbolic, args)) else constraint
