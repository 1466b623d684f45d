"""What each operator, global constraint and global function of CPMpy means, as a function of its arguments.

The arguments come in the order of CPMpy's `args`, as terms and lists of terms.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from mddg.network.constraints.channels import inverse
from mddg.network.constraints.circuits import Circuit
from mddg.network.constraints.comparison import all_equal
from mddg.network.constraints.counting import Cardinality, n_values, occurrences
from mddg.network.constraints.folds import all_of
from mddg.network.constraints.ordering import Precedence, increasing, lex_increasing
from mddg.network.constraints.scheduling import cumulative, no_overlap
from mddg.network.expressions import Term, apply, element
from mddg.network.globals import Automaton, all_different
from mddg.network.tables import ANY, table

Terms: TypeAlias = Sequence[Term]


def _weighted_sum(weights: Terms, items: Terms) -> Term:
    return apply("add", *(apply("mul", weight, item) for weight, item in zip(weights, items, strict=True)))


def _cell(array: Any, *indices: Term) -> Term:
    """Each index must be inside its own dimension, and not only the position that they make together."""
    cells = np.array(array, object)
    inside = [element(range(size), index) for size, index in zip(cells.shape, indices, strict=True)]
    strides = [math.prod(cells.shape[k + 1 :]) for k in range(cells.ndim)]
    return element(cells.ravel().tolist(), _weighted_sum(strides, inside))


def _short_table(items: Terms, rows: Any) -> Term:
    return table(items, [[ANY if isinstance(cell, str) else cell for cell in row] for row in rows])


def _regular(items: Terms, transitions: Any, start: Hashable, accepting: Sequence[Hashable]) -> Term:
    """Of two transitions from one state on one value, CPMpy keeps the last."""
    targets = {(source, value): target for source, value, target in transitions}
    return Automaton(items, [(*move, target) for move, target in targets.items()], start, accepting)


def _mdd(items: Terms, arcs: Mapping[Hashable, Mapping[int, Hashable]], root: Hashable) -> Term:
    transitions = [(source, value, target) for source in arcs for value, target in arcs[source].items()]
    return Automaton(items, transitions, root, [target for _, _, target in transitions])


def _where(present: Terms | None, amounts: Terms) -> Terms:
    """An absent task has an amount of 0."""
    if present is None:
        return amounts
    return [apply("if", flag, amount, 0) for flag, amount in zip(present, amounts, strict=True)]


def _task_rules(
    starts: Terms, lengths: Terms, ends: Sequence[Terms], present: Terms | None
) -> Iterator[Term]:
    """No task that is present has a negative length, and each has its end if `ends` holds a list of them."""
    for k, (start, length) in enumerate(zip(starts, lengths, strict=True)):
        rules = [apply("ge", length, 0), *(apply("eq", apply("add", start, length), own[k]) for own in ends)]
        yield from rules if present is None else (apply("imp", present[k], rule) for rule in rules)


def _no_overlap(starts: Terms, lengths: Terms, *ends: Terms, present: Terms | None = None) -> Term:
    return all_of(
        [*_task_rules(starts, lengths, ends, present), no_overlap(starts, _where(present, lengths))]
    )


def _cumulative(starts: Terms, lengths: Terms, *rest: Any, present: Terms | None = None) -> Term:
    *ends, demands, capacity = rest
    heights = _where(present, demands)
    rules = [*_task_rules(starts, lengths, ends, present), *(apply("ge", height, 0) for height in heights)]
    return all_of([*rules, cumulative(starts, lengths, heights, capacity)])


def _reservoir(times: Terms, changes: Terms, least: int, most: int, present: Terms | None = None) -> Term:
    """The level starts at 0, and is within its bounds at the time of each event."""
    amounts = _where(present, changes)
    levels = [_weighted_sum(amounts, [apply("le", other, time) for other in times]) for time in times]
    return all_of(apply(op, level, bound) for level in levels for op, bound in (("ge", least), ("le", most)))


def _precedence(items: Terms, chain: Sequence[int]) -> Term:
    if len(set(chain)) == len(chain):
        return Precedence(items, chain)
    # A value that comes twice would have to precede itself, so neither it nor any later one can occur.
    repeated = next(k for k, value in enumerate(chain) if value in chain[k + 1 :])
    banned = frozenset(chain[repeated:])
    allowed = (apply("not", apply("in", item, banned)) for item in items)
    return all_of([Precedence(items, chain[:repeated]), *allowed])


OPERATORS: dict[str, Callable[..., Term]] = {
    **{
        name: partial(apply, op)
        for name, op in zip(
            ["==", "!=", "<", "<=", ">", ">=", "and", "or", "->", "not", "sum", "sub", "-"],
            ["eq", "ne", "lt", "le", "gt", "ge", "and", "or", "imp", "not", "add", "sub", "neg"],
            strict=True,
        )
    },
    "wsum": _weighted_sum,
}

# By the name of the class, since other classes of CPMpy reuse the `name` of an expression.
GLOBALS: dict[str, Callable[..., Term]] = {
    "Abs": partial(apply, "abs"),
    "AllDifferent": lambda *items: all_different(items),
    "AllDifferentExcept0": lambda items, exempt: all_different(items, exempt=exempt),
    "AllDifferentExceptN": lambda items, exempt: all_different(items, exempt=exempt),
    "AllEqual": lambda *items: all_equal(items),
    "AllEqualExceptN": lambda items, exempt: n_values(items, exempt=exempt) <= 1,
    "Among": lambda items, values: apply("add", *(apply("in", item, frozenset(values)) for item in items)),
    "Circuit": lambda *successors: Circuit(successors, visits_all=True),
    "Count": occurrences,
    "Cumulative": _cumulative,
    "CumulativeOptional": lambda *arguments: _cumulative(*arguments[:-1], present=arguments[-1]),
    "Decreasing": lambda *items: increasing(items[::-1]),
    "DecreasingStrict": lambda *items: increasing(items[::-1], strict=True),
    "Division": partial(apply, "div"),
    "Element": element,
    "GlobalCardinalityCount": lambda items, values, counts, closed: Cardinality(
        items, values, counts, counts, closed
    ),
    "IfThenElse": partial(apply, "if"),
    "InDomain": lambda item, values: apply("in", item, frozenset(values)),
    "Increasing": lambda *items: increasing(items),
    "IncreasingStrict": lambda *items: increasing(items, strict=True),
    "Inverse": inverse,
    "LexChainLess": lambda *rows: lex_increasing(rows, strict=True),
    "LexChainLessEq": lambda *rows: lex_increasing(rows),
    "LexLess": lambda *rows: lex_increasing(rows, strict=True),
    "LexLessEq": lambda *rows: lex_increasing(rows),
    "MDD": _mdd,
    "Maximum": partial(apply, "max"),
    "Minimum": partial(apply, "min"),
    "Modulo": partial(apply, "mod"),
    "Multiplication": partial(apply, "mul"),
    "NDElement": _cell,
    "NValue": lambda *items: n_values(items),
    "NValueExcept": lambda items, exempt: n_values(items, exempt=[exempt]),
    "NegativeTable": partial(table, allowed=False),
    "NoOverlap": _no_overlap,
    "NoOverlapOptional": lambda *arguments: _no_overlap(*arguments[:-1], present=arguments[-1]),
    "Power": partial(apply, "pow"),
    "Precedence": _precedence,
    "Regular": _regular,
    "Reservoir": _reservoir,
    "ReservoirOptional": _reservoir,
    "ShortTable": _short_table,
    "Table": table,
    "Xor": partial(apply, "xor"),
}

# What a global keeps outside its `args`. These follow the other arguments.
ATTRIBUTES = {"GlobalCardinalityCount": ("closed",), "MDD": ("mapping", "root_node")}

# The functions that are not defined everywhere.
PARTIAL = frozenset({"Division", "Modulo", "Element", "NDElement"})
