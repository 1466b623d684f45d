"""Sums of views, and the linear constraints on them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mddg.compiler.lowering.automata import Arcs, post_layers
from mddg.compiler.lowering.builder import ModelBuilder, Numbers, View
from mddg.compiler.lowering.tabulation import as_integers, narrowest
from mddg.network.primitives import Linear
from mddg.records import record

MAX_HIDDEN_SIZE = 1 << 20
# After this many additions, the totals of a sum are no longer listed if their whole range will do.
_MOST_LISTED = 1 << 20
# Up to this many values, lists are faster than arrays.
_SHORT = 64
# Each step of the search reads all of a sum. One with more terms than this, and few totals that matter, such
# as "one of these 5,000 parts", becomes an automaton, which is cut into pieces.
_LONG = 1024
_TERMS_PER_PAIR_OF_STATES = 16


class TooLarge(Exception):
    """An expression cannot be taken apart within the limits on tables, domains and machine words."""


@record
class Sum:
    """`constant` plus a view of each variable. Each view runs from 0 up to its entry in `spans`."""

    weights: dict[int, Numbers]
    spans: dict[int, int]
    constant: int

    @staticmethod
    def of(terms: Iterable[tuple[int, View]], constant: int = 0) -> Sum:
        """The sum of factors times views."""
        by_variable: dict[int, list[tuple[int, Numbers]]] = {}
        for factor, (x, values) in terms:
            by_variable.setdefault(x, []).append((factor, values))
        weights, spans = {}, {}
        known: dict[tuple[tuple[int, int], ...], tuple[Numbers, int, int]] = {}
        for x, own in by_variable.items():
            key = tuple([(factor, id(values)) for factor, values in own])
            shifted, least, most = known.get(key) or known.setdefault(key, _combination(own))
            constant += least
            if least < most:
                weights[x], spans[x] = shifted, most - least
        return Sum(weights, spans, constant)

    def terms(self, factor: int = 1) -> list[tuple[int, View]]:
        return [(factor, View(x, values)) for x, values in self.weights.items()]

    def plus(self, factor: int, views: Iterable[View]) -> Sum:
        return Sum.of([*self.terms(), *((factor, view) for view in views)], self.constant)

    @cached_property
    def most(self) -> int:
        return self.constant + sum(self.spans.values())

    def values(self, builder: ModelBuilder) -> Numbers:
        """The sorted values that the sum can take; perhaps others too, between them."""
        if narrowest(2 * max(self.most, -self.constant)) is object:
            raise TooLarge
        step = math.gcd(*(int(np.gcd.reduce(own)) for own in self.weights.values())) or 1
        count = (self.most - self.constant) // step + 1
        found, work = np.zeros(1, np.int64), 0
        for weights in map(_distinct, self.weights.values()):
            builder.tick()
            work += (additions := len(found) * len(weights))
            is_costly = additions > MAX_HIDDEN_SIZE or (builder.is_for_dp and work > _MOST_LISTED)
            if is_costly and count <= MAX_HIDDEN_SIZE:
                return np.arange(self.constant, self.most + 1, step)
            if additions > MAX_HIDDEN_SIZE:
                raise TooLarge
            found = _distinct(weights[:, None] + found)
        return found + self.constant


def _distinct(values: Numbers) -> Numbers:
    """As `np.unique`, but far quicker on a few sorted runs."""
    ordered = np.sort(values, axis=None, kind="stable")
    return np.compress(np.append(True, ordered[1:] != ordered[:-1]), ordered)


def _combination(terms: Sequence[tuple[int, Numbers]]) -> tuple[Numbers, int, int]:
    """The sum of factors times arrays, less its least entry; and its least and greatest entries."""
    if len(terms[0][1]) > _SHORT:
        size = sum(
            (abs(factor) + 1) * max(int(values.max()), -int(values.min()), 1) for factor, values in terms
        )
        if narrowest(2 * size) is not object:
            total = np.zeros(len(terms[0][1]), np.int64)
            for factor, values in terms:
                total += factor * values.astype(np.int64, copy=False)
            least = int(total.min())
            return total - least, least, int(total.max())
    exact = [0] * len(terms[0][1])
    for factor, values in terms:
        exact = [before + factor * value for before, value in zip(exact, values.tolist(), strict=True)]
    least, most = min(exact), max(exact)
    dtype = object if narrowest(2 * max(most, -least)) is object else np.int64
    return np.array(exact, dtype) - least, least, most


def name_total(builder: ModelBuilder, total: Sum) -> View:
    """A hidden variable that equals `total`."""
    values = total.values(builder)
    result = View(builder.hidden(len(values), total.weights), values)
    post_range(builder, total.plus(-1, [result]), 0, 0)
    return result


def post_range(
    builder: ModelBuilder, total: Sum, low: int | None, high: int | None, inside: bool = True
) -> None:
    """`total` lies from `low` to `high` or, if not `inside`, outside them."""
    span = total.most - total.constant
    low = 0 if low is None else max(low - total.constant, 0)
    high = span if high is None else min(high - total.constant, span)
    if low > high or (low, high) == (0, span):
        if (low > high) == inside:
            builder.add_clause([])
        return
    if span >> 61:
        raise TooLarge
    weights = [as_integers(values) for values in total.weights.values()]
    linear = Linear(tuple(total.weights), weights, low, high, inside)
    if len(weights) > _LONG and all(len(own) <= _SHORT for own in weights):
        fallen = {key: own.max() - own for key, own in {id(own): own for own in weights}.items()}
        falling = [fallen[id(own)] for own in weights]
        mirror = replace(linear, weights=falling, low=span - high, high=span - low)
        for side in linear, mirror:
            # Totals from the cap up all fare alike.
            cap = side.high + 1 if side.high < span else side.low
            if cap**2 * _TERMS_PER_PAIR_OF_STATES <= len(weights):
                if builder.is_for_dp:
                    builder.for_dp.append(side.scope[0])
                    break
                return post_layers(builder, side.scope, _counter(builder, side, cap))
    builder.singles.append(linear)


def _counter(builder: ModelBuilder, linear: Linear, cap: int) -> list[Arcs]:
    """A state is the total so far, or `cap` if that is less."""
    layers: list[Arcs] = []
    totals = [0]
    for weights in linear.weights:
        builder.tick()
        moves = [*enumerate(weights.tolist())]
        layers.append([(t, value, min(t + weight, cap)) for t in totals for value, weight in moves])
        totals = sorted({target for _, _, target in layers[-1]})
    accepting = {t for t in totals if (linear.low <= t <= linear.high) == linear.inside}
    layers[-1] = [(source, value, 0) for source, value, target in layers[-1] if target in accepting]
    return layers


def post_unless(
    builder: ModelBuilder,
    literals: Sequence[View],
    total: Sum,
    low: int | None,
    high: int | None,
    inside: bool = True,
) -> None:
    """As `post_range`, unless one of `literals` is true. Each joins the sum with a big-M coefficient."""
    if not literals:
        post_range(builder, total, low, high, inside)
    elif not inside and low is not None and high is not None:
        post_range(builder, total.plus(max(high + 1 - total.constant, 0), literals), low, high, inside=False)
    elif not inside:
        post_unless(
            builder, literals, total, None if high is None else high + 1, None if low is None else low - 1
        )
    else:
        if low is not None:
            post_range(builder, total.plus(max(low - total.constant, 0), literals), low, None)
        if high is not None:
            post_range(builder, total.plus(min(high - total.most, 0), literals), None, high)
