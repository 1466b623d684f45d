"""Undoes the direct encoding: literals of which exactly one is true become the values of one variable.

The many binary clauses between two such *groups* then become one relation, which is far cheaper to propagate
and to split, and in which the engines can see an allDifferent. The Booleans stay, tied to their group.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.simplify.boolean_part import BooleanPart, Clauses, with_clauses, with_variables
from mddg.network.primitives import BinaryList, FlatNetwork, Indices

# A literal on a group is a mask of one word.
_LARGEST = 64
# Groups are used if they leave at most this share of the places in scopes.
_MOST_LEFT = 0.4


def grouped(part: BooleanPart, eliminable: NDArray[np.bool_]) -> FlatNetwork | None:
    """The same solutions, on the variables other than the `eliminable`. None if little would be gained."""
    groups, clauses, count = _groups(part.clauses), part.clauses, len(part.rest.sizes)
    if not groups:
        return None
    members, sizes = np.concatenate(groups), np.array([*map(len, groups)], np.int32)
    group = np.repeat(np.arange(len(groups)), sizes)
    in_diagram = np.bincount(group, ~part.rest.in_diagram[members >> 1]) == 0
    # What each literal becomes.
    variable = np.arange(2 * count) >> 1
    mask = (1 + (np.arange(2 * count) & 1)).astype(np.uint64)
    variable[members] = variable[members ^ 1] = count + group
    mask[members] = np.uint64(1) << np.concatenate([np.arange(size, dtype=np.uint64) for size in sizes])
    mask[members ^ 1] = ~mask[members]

    goes = eliminable[members >> 1] & (part.rest.in_diagram[members >> 1] == in_diagram[group])
    is_true = np.zeros(2 * count, np.uint8)
    is_true[members[goes]] = 1
    flat = with_variables(part.rest_with(is_true), sizes, in_diagram)
    flat = replace(flat, groups=range(count, len(flat.sizes)))

    numbers, pairs = clauses.of_length(2)
    on_a_group = (variable[pairs] >= count).any(axis=1)
    is_left = np.ones(len(clauses.start) - 1, bool)
    is_left[numbers[on_a_group]] = False
    lengths, literals = clauses.piece(is_left)
    # A member that stays is true exactly when its group has its value.
    tied = np.concatenate([members[~goes], members[~goes] ^ 1])
    ends = np.concatenate([variable[pairs[on_a_group]], np.column_stack([tied >> 1, variable[tied]])])
    ties = np.column_stack([(2 - (tied & 1)).astype(np.uint64), mask[tied]])
    masks = np.concatenate([mask[pairs[on_a_group]], ties])
    flat = _with_pairs(with_clauses(flat, lengths, variable[literals], mask[literals]), ends, masks)
    links = len(flat.binaries.pairs) - len(part.rest.binaries.pairs)
    return flat if len(literals) + 2 * links <= _MOST_LEFT * len(clauses.literals) else None


def _groups(clauses: Clauses) -> list[Indices]:
    """Clauses with no variable in common, in which binary clauses forbid any two literals together."""
    excluded = np.sort(_keys(*(clauses.of_length(2)[1] ^ 1).T))
    groups: list[Indices] = []
    taken: set[int] = set()
    for length in clauses.lengths_between(3, _LARGEST) if len(excluded) else ():
        rows = clauses.of_length(length)[1]
        for k in range(1, length):
            wanted = _keys(rows[:, k, None], rows[:, :k])
            is_excluded = excluded.take(np.searchsorted(excluded, wanted), mode="clip") == wanted
            if not len(rows := rows[is_excluded.all(axis=1)]):
                break
        for row, variables in zip(rows, map(set, (rows >> 1).tolist()), strict=True):
            if len(variables) == length and taken.isdisjoint(variables):
                groups.append(row)
                taken |= variables
    return groups


def _keys(a: Indices, b: Indices) -> NDArray[np.int64]:
    keys: NDArray[np.int64] = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


def _with_pairs(flat: FlatNetwork, ends: Indices, masks: NDArray[np.uint64]) -> FlatNetwork:
    """Adds clauses of two literals: a row of variables and one of masks for each."""
    is_unary = ends[:, 0] == ends[:, 1]
    narrows = is_unary & (~(masks[:, 0] | masks[:, 1]) != 0)
    flat = with_clauses(
        flat, np.ones(narrows.sum(), np.int32), ends[narrows, 0], masks[narrows, 0] | masks[narrows, 1]
    )
    order = np.argsort(ends[~is_unary], axis=1)
    ends, masks = (np.take_along_axis(each[~is_unary], order, axis=1) for each in (ends, masks))
    keys, pair = np.unique(_keys(*ends.T), return_inverse=True)
    scopes = np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
    # For each value of the first variable, the values of the second that it forbids.
    forbidden = np.zeros((len(keys), flat.sizes[scopes].max(initial=0)), np.uint64)
    for value, column in enumerate(forbidden.T):
        is_false = masks[:, 0] >> np.uint64(value) & np.uint64(1) == 0
        np.bitwise_or.at(column, pair[is_false], ~masks[is_false, 1])
    numbers: dict[tuple[int, int, bytes], int] = {}
    which = [
        numbers.setdefault(
            (rows, columns, words[:rows].tobytes()), len(flat.binaries.matrices) + len(numbers)
        )
        for (rows, columns), words in zip(flat.sizes[scopes].tolist(), forbidden, strict=True)
    ]
    matrices = [
        np.frombuffer(words, np.uint64)[:, None] >> np.arange(columns, dtype=np.uint64) & np.uint64(1) == 0
        for _, columns, words in numbers
    ]
    pairs = np.concatenate([flat.binaries.pairs, np.column_stack([scopes, which]).astype(np.int32)])
    return replace(flat, binaries=BinaryList([*flat.binaries.matrices, *matrices], pairs))
