"""The constraints of a lowered network that are clauses on two-valued variables, taken out and put back.

A literal is twice its variable, plus the value that makes it true.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.simplify.truth_tables import MOST_INPUTS, clauses_of
from mddg.heuristics.hypergraph import owners, starts
from mddg.network.primitives import BinaryList, ClauseList, FlatNetwork, Indices

# A table that takes more clauses stays a table.
_MOST_CLAUSES = 64


class Clauses(NamedTuple):
    """Clause k is the `literals` from `start[k]` to `start[k + 1]`."""

    start: Indices
    literals: Indices

    @classmethod
    def of(cls, *pieces: tuple[Indices, Indices]) -> Clauses:
        """Each piece has the lengths of some clauses, and their literals."""
        lengths, literals = map(np.concatenate, zip(*pieces, strict=True))
        return cls(starts(lengths), literals.astype(np.int32))

    def of_length(self, length: int) -> tuple[NDArray[np.intp], Indices]:
        """The numbers of those clauses, and a row of literals for each."""
        numbers = np.flatnonzero(np.diff(self.start) == length)
        return numbers, self.literals[self.start[numbers, None] + np.arange(length)]

    def lengths_between(self, least: int, most: int) -> Iterator[int]:
        """Those that occur, the greatest first."""
        occurs = np.bincount(np.diff(self.start), minlength=most + 1).tolist()
        return (length for length in range(most, least - 1, -1) if occurs[length])

    def piece(self, kept: NDArray[np.bool_]) -> tuple[Indices, Indices]:
        return np.diff(self.start)[kept], self.literals[kept[owners(self.start)]]


class BooleanPart:
    """A network as its Boolean `clauses` and the `rest`. Unit clauses repeat the domains.

    A variable `is_only_here` if it has two values and no other constraint. The part `is_whole` if the
    network has no other constraints at all.
    """

    def __init__(self, flat: FlatNetwork) -> None:
        self._is_boolean = flat.sizes == 2
        first_value = np.cumsum(flat.sizes)[self._is_boolean] - 2
        self._values = first_value[:, None] + [0, 1]  # in `flat.allowed`
        self.rest = flat
        self.clauses = Clauses.of(
            self._units(), self._take_clauses(), self._take_binaries(), *self._take_tables()
        )
        is_elsewhere = _constrained(self.rest)
        self.is_only_here = self._is_boolean & ~is_elsewhere
        self.is_whole = not is_elsewhere.any()

    def _units(self) -> tuple[Indices, Indices]:
        rows, values = np.nonzero(~self.rest.allowed[self._values])
        return np.ones(len(rows), np.int32), 2 * np.flatnonzero(self._is_boolean)[rows] + 1 - values

    def _take_clauses(self) -> tuple[Indices, Indices]:
        """Clauses that are always true are dropped, and so are literals that never are."""
        clauses = self.rest.clauses
        lengths, clause = np.diff(clauses.start), owners(clauses.start)
        sizes = self.rest.sizes[clauses.variable]
        every = np.where(sizes == 2, np.uint64(3), np.uint64(1))
        masks = clauses.mask & every
        stays = np.bincount(clause[sizes > 2], minlength=len(lengths)) > 0
        is_taken = ~stays & (np.bincount(clause[masks == every], minlength=len(lengths)) == 0)
        kept, taken = stays[clause], is_taken[clause] & (masks != 0)
        others = ClauseList(starts(lengths[stays]), clauses.variable[kept], clauses.mask[kept])
        self.rest = replace(self.rest, clauses=others)
        lengths = np.bincount(clause[taken], minlength=len(lengths))
        return lengths[is_taken], 2 * clauses.variable[taken] + (masks[taken] == 2)

    def _take_binaries(self) -> tuple[Indices, Indices]:
        """Each pair of values that a relation forbids is a clause."""
        matrices, pairs = self.rest.binaries.matrices, self.rest.binaries.pairs
        is_taken = self._is_boolean[pairs[:, :2]].all(axis=1)
        self.rest = replace(self.rest, binaries=BinaryList(matrices, pairs[~is_taken]))
        used, which = np.unique(pairs[is_taken, 2], return_inverse=True)
        allows = np.array([matrices[k] for k in used], bool).reshape(-1, 2, 2)
        rows, *values = np.nonzero(~allows[which])
        literals = 2 * pairs[is_taken][rows, :2] + 1 - np.column_stack(values)
        return np.full(len(rows), 2, np.int32), literals.ravel()

    def _take_tables(self) -> Iterator[tuple[Indices, Indices]]:
        others = []
        for table in self.rest.tables:
            is_small = len(table.scopes[0]) <= MOST_INPUTS and self._is_boolean[list(table.scopes[0])].all()
            if is_small and len(clauses := clauses_of(table)) <= _MOST_CLAUSES:
                lengths = np.array([*map(len, clauses)], np.int32)
                places = np.array([literal for clause in clauses for literal in clause], np.int32)
                literals = 2 * np.array(table.scopes, np.int32)[:, places >> 1] + (places & 1)
                yield np.tile(lengths, len(table.scopes)), literals.ravel()
            else:
                others.append(table)
        self.rest = replace(self.rest, tables=others)

    def rest_with(self, is_true: NDArray[np.uint8]) -> FlatNetwork:
        """The other constraints, with the literals that `is_true` fixed, and no other Boolean."""
        allowed = self.rest.allowed.copy()
        allowed[self._values] = is_true.reshape(-1, 2)[self._is_boolean, ::-1] == 0
        return replace(self.rest, allowed=allowed)


def with_variables(flat: FlatNetwork, sizes: Indices, in_diagram: NDArray[np.bool_]) -> FlatNetwork:
    return replace(
        flat,
        sizes=np.concatenate([flat.sizes, sizes], dtype=np.int32),
        allowed=np.concatenate([flat.allowed, np.ones(sizes.sum(), bool)]),
        in_diagram=np.concatenate([flat.in_diagram, in_diagram]),
    )


def with_clauses(
    flat: FlatNetwork, lengths: Indices, variables: Indices, masks: NDArray[np.uint64]
) -> FlatNetwork:
    others = flat.clauses
    clauses = ClauseList(
        starts(np.concatenate([np.diff(others.start), lengths])),
        np.concatenate([others.variable, variables], dtype=np.int32),
        np.concatenate([others.mask, masks]),
    )
    return replace(flat, clauses=clauses)


def _constrained(flat: FlatNetwork) -> NDArray[np.bool_]:
    singles = flat.sums, flat.all_differents, flat.elements, flat.formulas, flat.circuits
    scopes = [scope for each in flat.relations for scope in each.scopes]
    scopes += [each.scope for kind in singles for each in kind]
    is_constrained = np.zeros(len(flat.sizes), bool)
    for variables in (
        flat.clauses.variable,
        flat.binaries.pairs[:, :2],
        [x for scope in scopes for x in scope],
    ):
        is_constrained[variables] = True
    return is_constrained
