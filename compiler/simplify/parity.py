"""Gaussian elimination on the parity constraints among some clauses.

Resolution needs exponentially many steps for what adding equations does in a few. An equation is an integer:
bit 0 is its right side, and each other bit is a variable. The highest bit is its pivot.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.simplify.boolean_part import Clauses

# An equation on k variables takes 2^(k-1) clauses.
_LONGEST = 10
_MOST_EQUATIONS = 5000


def with_parity_solved(
    clauses: Clauses, eliminable: NDArray[np.bool_], counts: NDArray[np.bool_], tick: Callable[[], None]
) -> Clauses:
    """Adds the units and equivalences that the equations imply, and eliminates variables that are in no
    other clause, if that leaves fewer clauses. The variables of each clause are in increasing order.
    """
    equations, is_parity = _equations(clauses)
    if not 0 < len(equations) <= _MOST_EQUATIONS:
        return clauses
    eliminable = eliminable.copy()
    eliminable[clauses.piece(~is_parity)[1] >> 1] = False
    variables = np.unique(clauses.piece(is_parity)[1] >> 1)
    # A pivot that counts must be defined by others that count, so those that do not are eliminated first.
    if not (eliminable | counts)[variables].all():
        eliminable &= ~counts
    columns = variables[np.lexsort([~counts[variables], eliminable[variables]])].tolist()
    bit = {x: 2 << k for k, x in enumerate(columns)}
    rows = [sum(map(bit.__getitem__, scope)) + side for scope, side in equations]
    staying = 1 + int((~eliminable[variables]).sum())  # the bits below the eliminable ones

    pivots, left = _eliminated(rows, staying, tick)
    echelon, constants = _eliminated(rows, 1, tick)
    if sum(1 << (row >> 1).bit_count() for row in left) // 2 <= is_parity.sum():
        # A variable that has gone is in no clause, and is fixed to 0.
        kept, rows = ~is_parity, [*left, *(1 << pivot for pivot in pivots)]
        echelon = {pivot: row for pivot, row in echelon.items() if pivot < staying}
    else:
        kept, rows = np.ones_like(is_parity), []
    rows += [*constants, *(row for row in _reduced(echelon, tick) if (row >> 1).bit_count() <= 2)]
    added = [clause for row in rows for clause in _clauses_of(row, columns)]
    lengths, literals = np.array([*map(len, added)], np.int32), np.fromiter(itertools.chain(*added), np.int32)
    return Clauses.of(clauses.piece(kept), (lengths, literals))


def _equations(clauses: Clauses) -> tuple[list[tuple[list[int], int]], NDArray[np.bool_]]:
    """The variables and the right side of each, and a flag for each clause that belongs to one."""
    equations: list[tuple[list[int], int]] = []
    is_parity = np.zeros(len(clauses.start) - 1, bool)
    for length in clauses.lengths_between(2, _LONGEST):
        numbers, rows = clauses.of_length(length)
        # A clause forbids one assignment, whose sum is then not the right side.
        sides = (1 + length - (rows & 1).sum(axis=1)) % 2
        candidates, which = np.unique(np.column_stack([rows >> 1, sides]), axis=0, return_inverse=True)
        distinct = np.unique(which.ravel() << length | (rows & 1) @ (1 << np.arange(length)))
        is_complete = np.bincount(distinct >> length) == 1 << (length - 1)
        is_parity[numbers] = is_complete[which.ravel()]
        equations += [(scope, side) for *scope, side in candidates[is_complete].tolist()]
    return equations, is_parity


def _eliminated(rows: list[int], lowest: int, tick: Callable[[], None]) -> tuple[dict[int, int], list[int]]:
    """Rows by their pivots, from bit `lowest` up, and the rows that are left with none of those bits."""
    pivots: dict[int, int] = {}
    left = []
    for row in rows:
        tick()
        while (pivot := row.bit_length() - 1) in pivots:
            row ^= pivots[pivot]
        if pivot >= lowest:
            pivots[pivot] = row
        elif row:
            left.append(row)
    return pivots, left


def _reduced(echelon: dict[int, int], tick: Callable[[], None]) -> Iterator[int]:
    """Each row without the other pivots, or its sum with an earlier one that differs only in its pivot."""
    done: dict[int, int] = {}
    by_tail: dict[int, int] = {}
    lower = 0
    for pivot, row in sorted(echelon.items()):
        tick()
        while shared := row & lower:
            row ^= done[shared.bit_length() - 1]
        done[pivot], lower = row, lower | 1 << pivot
        twin = by_tail.setdefault((row ^ 1 << pivot) >> 1, row)
        yield row if twin == row else row ^ twin


def _clauses_of(row: int, columns: list[int]) -> Iterator[list[int]]:
    scope, rest = [], row >> 1
    while rest:
        scope.append(columns[highest := rest.bit_length() - 1])
        rest ^= 1 << highest
    for values in itertools.product([0, 1], repeat=len(scope)):
        if sum(values) % 2 != row & 1:
            yield [2 * x + 1 - value for x, value in zip(scope, values, strict=True)]
