"""Objectives and weights, as a number on each literal.

A table over several variables becomes a hidden variable whose values are the table's distinct entries.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from mddg.compiler.lowering.assertions import post
from mddg.compiler.lowering.builder import ModelBuilder, Numbers, View
from mddg.compiler.lowering.constraints import Lowering
from mddg.compiler.lowering.grids import post_rows
from mddg.compiler.lowering.sums import TooLarge
from mddg.errors import InputError
from mddg.network.factors import Factor, Number
from mddg.network.fractional import as_ratio
from mddg.network.network import Statement
from mddg.network.primitives import MDD, FlatNetwork

_SMALL_GRID = 1 << 12
_MOST_ARCS = 50_000_000


def _is_ordinary(number: Number) -> bool:
    """Whether it is well inside the range where floats have their full precision."""
    return 1e-300 < number < 1e300 or -1e300 < number < -1e-300


@dataclass(eq=False, repr=False)
class LiteralNumbers:
    """The sum, or the product, of `constant` and of a number for each variable's value."""

    operation: Callable[[Number, Number], Number]
    neutral: Number
    constant: Number
    by_variable: dict[int, Sequence[Number]] = field(default_factory=dict)

    def combine(self, a: Number, b: Number) -> Number:
        """A result beyond the range of floats is a fraction with a float's precision."""
        if not isinstance(a, float) and not isinstance(b, float) and not isinstance(self.neutral, float):
            return self.operation(a, b)
        if (not a or _is_ordinary(a)) and (not b or _is_ordinary(b)):
            result = self.operation(a, b)
            if _is_ordinary(result) or not a or not b:
                return result
        exact = Fraction(self.operation(Fraction(a), Fraction(b)))
        if not exact or _is_ordinary(exact):
            return float(exact)
        # The other literals keep the answers floating.
        self.neutral = float(self.neutral)
        scale = Fraction(2) ** (exact.numerator.bit_length() - exact.denominator.bit_length())
        return Fraction(float(exact / scale)) * scale

    def add(self, x: int, numbers: Sequence[Number]) -> None:
        known = self.by_variable.get(x)
        self.by_variable[x] = numbers if known is None else [*map(self.combine, known, numbers)]

    def by_literal(self, flat: FlatNetwork) -> tuple[Number, ...] | None:
        """Over the diagram's variables. None if a number rests on one that is projected away."""
        if not flat.in_diagram[[*self.by_variable]].all():
            return None
        numbers: list[Number] = []
        for x, (size, is_in_diagram) in enumerate(
            zip(flat.sizes.tolist(), flat.in_diagram.tolist(), strict=True)
        ):
            if is_in_diagram:
                numbers += self.by_variable.get(x) or [self.neutral] * size
        return tuple(numbers)


def lower_costs(lowering: Lowering, said: Statement) -> LiteralNumbers | None:
    if not said.cost_terms and not said.cost_tables:
        return None
    costs = LiteralNumbers(operator.add, 0, 0)
    for term in said.cost_terms:
        numerator, denominator = as_ratio(term)
        value, defined, _ = lowering.nodes.of(numerator)
        post(lowering.views, defined)
        try:
            lowering.views.prepare(value)
            total = lowering.views.sum(value)
        except TooLarge:
            raise InputError("a part of the objective has too many values: write it as a sum") from None
        unit = 1 if denominator == 1 else Fraction(1, denominator)
        costs.constant += total.constant * unit
        for x, weights in total.weights.items():
            lowering.builder.tick()
            costs.add(x, weights.tolist() if unit == 1 else [unit * weight for weight in weights.tolist()])
    for factor in said.cost_tables:
        _lower_factor(lowering, factor, [*factor.entries, factor.default], costs)
    return costs


def lower_weights(lowering: Lowering, said: Statement) -> LiteralNumbers | None:
    if not said.weight_tables and not said.value_weights and said.multiplier in (None, 1):
        return None
    weights = LiteralNumbers(operator.mul, 1, 1 if said.multiplier is None else said.multiplier)
    # As in the model counting competition, the weight of a single value is ignored once it is projected away.
    for x, own in said.value_weights.items():
        if lowering.builder.in_diagram[x]:
            weights.add(x, own)
    for factor in said.weight_tables:
        entries = [*factor.entries, factor.default]
        if factor.zero_forbids:
            entries = [entry or None for entry in entries]
        _lower_factor(lowering, factor, entries, weights)
    return weights


def _lower_factor(
    lowering: Lowering, factor: Factor, entries: Sequence[Number | None], into: LiteralNumbers
) -> None:
    """`entries` are the factor's, and then its default."""
    builder = lowering.builder
    builder.tick()
    if len(factor.scope) == 1 and len(factor.scope[0].values) > 1:
        return _lower_unary(builder, factor, entries, into)
    scope, points, chosen = _points(lowering, factor)
    builder.tick()
    sizes = [builder.sizes[x] for x in scope]
    default = len(entries) - 1
    is_sparse = (
        entries[default] is not None and len(scope) > 1 and math.prod(sizes) > max(_SMALL_GRID, len(points))
    )
    if is_sparse or entries[default] is None:
        last = dict(zip(map(tuple, points.tolist()), range(len(points)), strict=True))
        if len(last) < len(points):
            points, chosen = points[list(last.values())], chosen[list(last.values())]
    else:
        grid = np.full(math.prod(sizes), default)
        grid[np.ravel_multi_index(tuple(points.T), sizes) if scope else np.zeros_like(chosen)] = chosen
        points, chosen = np.indices(sizes, np.int32).reshape(len(scope), len(grid)).T, grid

    builder.tick()
    used = [*np.flatnonzero(np.bincount(chosen)).tolist(), *[default] * is_sparse]
    distinct = [entry for entry in dict.fromkeys(entries[k] for k in used) if entry is not None]
    code_of = {entry: code for code, entry in enumerate(distinct)}
    codes = np.array([-1 if entry is None else code_of.get(entry, -1) for entry in entries])[chosen]
    if not distinct:
        builder.add_clause([])
    elif not scope:
        into.constant = into.combine(into.constant, distinct[0])
    elif len(scope) == 1:
        own = np.full(sizes[0], -1)
        own[points[:, 0]] = codes
        builder.restrict(View(scope[0], own >= 0))
        into.add(scope[0], [distinct[code] if code >= 0 else into.neutral for code in own.tolist()])
    elif len(distinct) == 1 and not is_sparse:
        into.constant = into.combine(into.constant, distinct[0])
        post_rows(builder, scope, points[codes >= 0])
    else:
        hidden = builder.hidden(len(distinct), scope)
        into.add(hidden, distinct)
        if is_sparse:
            trie = _trie(sizes, points, codes, distinct.index(entries[default] or 0))
            builder.add_relation(trie, (*scope, hidden))
        else:
            post_rows(builder, [*scope, hidden], np.column_stack([points, codes])[codes >= 0])


def _lower_unary(
    builder: ModelBuilder, factor: Factor, entries: Sequence[Number | None], into: LiteralNumbers
) -> None:
    """A fault tree has one for each event, and NumPy is slow on a table of two rows."""
    (variable,), cells = factor.scope, factor.relation.cells
    x = builder.mention(variable)
    rows = zip(factor.relation.rows[:, 0].tolist(), factor.row_entry.tolist(), strict=True)
    listed = {cells[code]: entry for code, entry in rows}
    chosen = [listed.get(value, len(entries) - 1) for value in variable.values]
    # Of equal entries, such as 1 and 1.0, the first stands for all, as in a larger table.
    first = {entries[k]: entries[k] for k in sorted(set(chosen), reverse=True)}
    numbers = [first[entries[k]] for k in chosen]
    is_allowed = [number is not None for number in numbers]
    if not any(is_allowed):
        return builder.add_clause([])
    if not all(is_allowed):
        builder.restrict(View(x, np.array(is_allowed)))
    into.add(x, [into.neutral if number is None else number for number in numbers])


def _points(lowering: Lowering, factor: Factor) -> tuple[list[int], Numbers, Numbers]:
    """The distinct variables with a choice, the rows that they can take as positions, and their entries."""
    builder = lowering.builder
    indices = [builder.mention(variable) for variable in factor.scope]
    columns = lowering.tables.columns(factor.relation, [View(x, builder.domain(x)) for x in indices])
    fits = np.ones(len(factor.row_entry), bool)
    positions: dict[int, Numbers] = {}
    for x, column, cells in zip(indices, columns, factor.relation.rows.T, strict=True):
        own = column.lookup()[cells]
        fits &= (own >= 0) & (own == positions.setdefault(x, own))
    scope = [x for x in positions if builder.sizes[x] > 1]
    points = np.array([positions[x] for x in scope], np.int32).reshape(len(scope), len(fits)).T
    return scope, points[fits], factor.row_entry[fits]


def _trie(sizes: Sequence[int], points: Numbers, codes: Numbers, default: int) -> MDD:
    """An automaton that reads a combination and then its code. A code of -1 forbids the combination."""
    states = np.zeros(len(points), np.int64)
    layers, count, budget = [], 1, _MOST_ARCS
    for position, size in enumerate(sizes):
        if (budget := budget - count * size) < 0:
            raise InputError(
                f"a table of costs or weights with a default unrolls to more than {_MOST_ARCS:,} arcs,"
                " which is the limit"
            )
        arcs = np.empty((count, size, 4), np.int32)
        arcs[..., 0], arcs[..., 1], arcs[..., 2] = position, np.arange(count)[:, None], np.arange(size)
        # State 0 of the next layer takes every combination that is not listed.
        listed, states = np.unique(states * size + points[:, position], return_inverse=True)
        states += 1
        layers.append(arcs.reshape(-1, 4))
        layers[-1][:, 3] = 0
        layers[-1][listed, 3] = np.arange(1, len(listed) + 1)
        count = len(listed) + 1
    last = np.zeros((count, 4), np.int32)
    last[:, 0], last[:, 1], last[0, 2] = len(sizes), np.arange(count), default
    last[states, 2] = codes
    return MDD([], np.concatenate([*layers, last[last[:, 2] >= 0]]))
