"""The constraints that backtracking prunes with. Any other is only checked on a whole assignment."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.network.primitives import AllDifferent, ClauseList, FlatNetwork, Linear, Scope, Table

Words: TypeAlias = NDArray[np.uint64]

# A set of values is one word.
MOST_VALUES = 64
# The cells of all the tables that are written out in full, and a table's rows that have sets of values.
_MOST_CELLS, _MOST_COMPRESSED_ROWS = 1 << 22, 500


@dataclass(eq=False)
class Grid:
    """A relation, written out in full."""

    cells: NDArray[np.bool_]
    _supports: dict[int, tuple[Words, bool]] = field(default_factory=dict)

    def supports(self, axis: int) -> tuple[Words, bool]:
        """The values along `axis` that each assignment of the others allows, and whether none allows two."""
        if axis not in self._supports:
            rows = np.moveaxis(self.cells, axis, -1).reshape(-1, self.cells.shape[axis])
            padded = np.zeros((len(rows), 8), np.uint8)
            padded[:, : (rows.shape[1] + 7) // 8] = np.packbits(rows, axis=1, bitorder="little")
            words = padded.view("<u8").ravel().astype(np.uint64)
            self._supports[axis] = words, not (words & (words - np.uint64(1))).any()
        return self._supports[axis]


@dataclass(frozen=True)
class Relation:
    scope: Scope
    grid: Grid


Filter: TypeAlias = AllDifferent | Relation | Linear


def filters_of(flat: FlatNetwork, usable: NDArray[np.bool_]) -> list[Filter]:
    """Those on `usable` variables only, which must have short domains. The cheapest to fail come first."""
    filters: list[Filter] = [*flat.all_differents, *_relations(flat, usable), *flat.sums]
    filters += _clauses(flat.clauses, flat.sizes.tolist(), usable.tolist())
    return [each for each in filters if usable[list(each.scope)].all()]


def _relations(flat: FlatNetwork, usable: NDArray[np.bool_]) -> Iterator[Relation]:
    cells = 0
    for table in sorted(flat.tables, key=lambda table: table.rows.size):
        shape = flat.sizes[list(table.scopes[0])].tolist()
        is_wanted = len(shape) > 1 and usable[np.array(table.scopes)].all(axis=1).any()
        if is_wanted and cells + math.prod(shape) <= _MOST_CELLS and (grid := _grid(table, shape)):
            cells += grid.cells.size
            yield from (Relation(scope, grid) for scope in table.scopes)
    grids = [*map(Grid, flat.binaries.matrices)]
    yield from (Relation((x, y), grids[k]) for x, y, k in flat.binaries.pairs.tolist())


def _grid(table: Table, shape: list[int]) -> Grid | None:
    entries = table.rows + table.column_start[: len(shape)]
    begin, end = table.cell_start[entries], table.cell_start[entries + 1]
    is_plain = (end - begin == 1).all(axis=1)
    if len(is_plain) - is_plain.sum() > _MOST_COMPRESSED_ROWS:
        return None
    cells = np.zeros(shape, bool)
    cells[tuple(table.cell_values[begin[is_plain]].T)] = True
    for row in np.flatnonzero(~is_plain):
        cells[np.ix_(*(table.cell_values[a:b] for a, b in zip(begin[row], end[row], strict=True)))] = True
    return Grid(cells if table.allowed else ~cells)


def _clauses(clauses: ClauseList, sizes: list[int], usable: list[bool]) -> Iterator[Linear]:
    """A clause says that the number of its true literals is at least 1."""
    literals = [*zip(clauses.variable.tolist(), clauses.mask.tolist(), strict=True)]
    for begin, end in itertools.pairwise(clauses.start.tolist()):
        masks: dict[int, int] = {}
        for x, mask in literals[begin:end]:
            masks[x] = masks.get(x, 0) | mask
        if all(usable[x] for x in masks):
            weights = [
                np.array([mask >> a & 1 for a in range(sizes[x])], np.int64) for x, mask in masks.items()
            ]
            yield Linear(tuple(masks), weights, 1, len(masks))
