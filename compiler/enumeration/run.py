"""Backtracking under one program, and the choice of that program."""

from __future__ import annotations

import collections
from collections.abc import Sequence

import numpy as np

from mddg._native import compiler as native
from mddg.compiler.engine import KernelRun, Part
from mddg.compiler.enumeration.filters import MOST_VALUES, Filter, Relation, filters_of
from mddg.compiler.enumeration.program import program_of
from mddg.network.primitives import Linear

_WORK_OF_SAMPLING = 300_000
# The diagram of the solutions is built by a recursion that can be as deep as there are variables.
_MOST_VARIABLES = 1000


class EnumerationRun(KernelRun[native.Backtracking]):
    engine = "enumeration"

    def __init__(self, part: Part, filters: Sequence[Filter], preferred: list[int]) -> None:
        """`preferred` has the variables of the part that are not fixed."""
        super().__init__(part)
        fixed = np.flatnonzero(part.root.domain_sizes() == 1)
        program = program_of(filters, native.domain_words(part.root), fixed.tolist(), preferred)
        arrays = program.registers, program.tables, program.instructions, program.levels
        order = [*program.order, *fixed[part.variables[fixed]].tolist()]
        self._kernel = native.Backtracking(part.root, self.store, self._ticker, *arrays, order)
        self.estimate = self._kernel.estimate(_WORK_OF_SAMPLING)
        self.preferred = preferred
        failing = {
            number for number, count in zip(program.origins, self.estimate.failures, strict=True) if count
        }
        # The filters, but for the sums that pruned nothing in the sample.
        self.useful = [each for k, each in enumerate(filters) if k in failing or not isinstance(each, Linear)]

    @property
    def share_done(self) -> float:
        return self.work / (1 + max(self.work, self.estimate.work))


def is_enumerable(part: Part) -> bool:
    sizes = part.flat.sizes[part.variables & (part.root.domain_sizes() > 1)]
    return len(sizes) <= _MOST_VARIABLES and bool((sizes <= MOST_VALUES).all()) and not part.flat.circuits


def best_enumeration(part: Part) -> EnumerationRun:
    """The variables come as declared, by constraints for each value, or by the values that they have left."""
    sizes = part.root.domain_sizes()
    filters = filters_of(part.flat, (part.variables | (sizes == 1)) & (part.flat.sizes <= MOST_VALUES))
    degrees = collections.Counter(x for each in filters for x in each.scope)
    declared = np.flatnonzero(part.variables & (sizes > 1)).tolist()
    by_degree = sorted(declared, key=lambda x: -degrees[x] / sizes[x])
    orders = declared, by_degree, _most_constrained_next(filters, by_degree)
    best = min((EnumerationRun(part, filters, order) for order in orders), key=_estimated_work)
    if len(best.useful) == len(filters):
        return best
    return min(best, EnumerationRun(part, best.useful, best.preferred), key=_estimated_work)


def _most_constrained_next(filters: Sequence[Filter], variables: list[int]) -> list[int]:
    """Next comes the one to which its relations with those before it leave the least share of values."""
    shares = collections.defaultdict(list)
    for each in filters:
        if isinstance(each, Relation) and len(each.scope) == 2:
            share = float(each.grid.cells.mean())
            for x, y in each.scope, each.scope[::-1]:
                shares[x].append((y, share))
    left, order = dict.fromkeys(variables, 1.0), []
    while left:
        order.append(min(left, key=left.__getitem__))
        del left[order[-1]]
        for y, share in shares[order[-1]]:
            if y in left:
                left[y] *= share
    return order


def _estimated_work(run: EnumerationRun) -> float:
    return run.estimate.work
