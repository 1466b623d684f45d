"""Finds an order with few states for each independent part of a network, and estimates what it costs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import Ticker
from mddg.compiler.engine import Part
from mddg.network.primitives import Indices

# The work of one move, from its expansion to its edge.
WORK_PER_MOVE = 10
# The search for an order takes at most this share of what the best order so far is estimated to cost.
_SHARE = 1 / 40
# Greedy orders get no more work than this, beyond a few tries. Later ones seldom gain.
_MOST_GREEDY_WORK, _LEAST_TRIES, _MOST_TRIES = 1_500_000, 2, 48

# Gives the order of a tree decomposition, found with about this much work.
Decomposer: TypeAlias = Callable[[float], Indices | None]


@dataclass(frozen=True)
class Order:
    """Each variable has the number of its independent part in `parts`, and its layer's estimated `moves`."""

    variables: Indices
    parts: NDArray[np.uint32]
    moves: NDArray[np.float64]

    @property
    def work(self) -> float:
        return WORK_PER_MOVE * float(self.moves[self.variables].sum())

    def within(self, variables: NDArray[np.bool_]) -> Order:
        return Order(self.variables[variables[self.variables]], self.parts, self.moves * variables)

    def work_by_part(self) -> NDArray[np.float64]:
        moves = np.bincount(self.parts[self.variables], self.moves[self.variables])
        return np.asarray(WORK_PER_MOVE * moves, np.float64)


def native_network(part: Part) -> native.DpNetwork:
    circuits = [(each.scope, [own.tolist() for own in each.targets]) for each in part.flat.circuits]
    return native.DpNetwork(part.root, circuits, part.variables)


def best_order(part: Part, decompose: Decomposer, within_reach: float) -> Order:
    """The best of the declared order, greedy orders and those of tree decompositions.

    Little work is spent on parts whose estimates are far above `within_reach`.
    """
    ticker = Ticker(part.tick)
    ordering = native.Ordering(
        native_network(part), np.flatnonzero(part.variables).tolist(), part.flat.derived, ticker
    )

    def best() -> Order:
        return Order(ordering.best(), ordering.parts(), ordering.moves())

    def allowance() -> float:
        works = best().work_by_part()
        return _SHARE * float(works[works < within_reach / _SHARE**2].sum())

    def is_tree_better(work: float) -> bool:
        before = best().work
        if (order := decompose(work)) is not None:
            ordering.consider(order[part.variables[order]].tolist())
        return best().work < before

    for attempt in range(_LEAST_TRIES):
        if _SHARE * best().work > ticker.work:
            ordering.consider_greedy(attempt)
    # Networks come in two kinds: those that suit a tree, and those that suit a path.
    if _SHARE * best().work > ticker.work and is_tree_better(0) and allowance() > _MOST_GREEDY_WORK:
        is_tree_better(allowance())
    for attempt in range(_LEAST_TRIES, _MOST_TRIES):
        if ticker.work > min(allowance(), _MOST_GREEDY_WORK):
            break
        ordering.consider_greedy(attempt)
    return best()


def given_order(part: Part, variables: Indices) -> Order:
    """The user's own order. A variable that is projected away must come after all of the diagram's."""
    variables = variables[np.argsort(~part.flat.in_diagram[variables], kind="stable")]
    ordering = native.Ordering(native_network(part), variables.tolist(), part.flat.derived, Ticker(part.tick))
    return Order(variables, ordering.parts(), ordering.moves())
