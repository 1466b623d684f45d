"""Constraints given by their rows."""

from __future__ import annotations

import enum
import itertools
from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.errors import InputError
from mddg.network.expressions import Expression, Term, Value, apply, as_members, as_value, check_symbol
from mddg.network.globals import Global
from mddg.records import record


class Wildcard(enum.Enum):
    ANY = "*"

    def __repr__(self) -> str:
        return "mddg.ANY"


ANY = Wildcard.ANY
"""In a row of a table: any value."""

Cell: TypeAlias = Value | frozenset[Value] | Wildcard


def admits(cell: Cell, value: Value) -> bool:
    return cell is ANY or (value in cell if isinstance(cell, frozenset) else cell == value)


@record
class Relation:
    """Rows of indices into `cells`. They may repeat, overlap, and name values that a domain lacks.

    Constraints that share one relation share its compiled form too.
    """

    cells: tuple[Cell, ...]
    rows: NDArray[np.int32]

    @staticmethod
    def of_rows(rows: Iterable[Sequence[Cell]], arity: int) -> Relation:
        codes: dict[Cell, int] = {}
        coded = []
        for number, row in enumerate(rows, 1):
            if len(row) != arity:
                raise InputError(f"row {number} of the table has {len(row)} values, not {arity}")
            coded.append([codes.setdefault(cell, len(codes)) for cell in row])
        return Relation(tuple(codes), np.array(coded, np.int32).reshape(len(coded), arity))

    @staticmethod
    def of_integers(rows: NDArray[np.int64]) -> Relation:
        low, high = (int(rows.min()), int(rows.max())) if rows.size else (0, -1)
        if high - low < 1024:
            coded = np.subtract(rows, low, out=np.empty(rows.shape, np.int32), casting="unsafe")
            return Relation(tuple(range(low, high + 1)), coded)
        cells, coded = np.unique(rows, return_inverse=True)
        return Relation(tuple(cells.tolist()), coded.reshape(rows.shape).astype(np.int32))

    def matches(self, values: Sequence[Value]) -> NDArray[np.bool_]:
        """For each row, whether it admits `values`."""
        found = np.ones(len(self.rows), bool)
        for column, value in enumerate(values):
            found &= np.array([admits(cell, value) for cell in self.cells], bool)[self.rows[:, column]]
        return found


class Table(Global):
    """The arguments match a row of `relation` or, if the rows are not `allowed`, match none."""

    def __init__(self, args: Iterable[Term], relation: Relation, allowed: bool = True) -> None:
        super().__init__(args)
        if relation.rows.shape[1] != len(self.args):
            raise InputError(
                f"a table of {relation.rows.shape[1]} columns is given {len(self.args)} variables"
            )
        self.relation = relation
        self.allowed = allowed

    def holds(self, values: Sequence[Value]) -> bool:
        return bool(self.relation.matches(values).any()) == self.allowed

    def decompose(self) -> Iterable[Term]:
        def test(argument: Term, cell: Cell) -> Term:
            if cell is ANY:
                return 1
            return apply("in" if isinstance(cell, frozenset) else "eq", argument, cell)

        cells = self.relation.cells
        rows = (
            apply(
                "and", *(test(argument, cells[code]) for argument, code in zip(self.args, row, strict=True))
            )
            for row in self.relation.rows.tolist()
        )
        matched = apply("or", *rows)
        yield matched if self.allowed else apply("not", matched)


def _as_cell(argument: Term, item: object) -> Cell:
    if item is ANY:
        return ANY
    if isinstance(item, Collection) and not isinstance(item, str):
        return as_members(argument, item)
    return as_value(item)


def table(
    items: Iterable[Term],
    rows: Iterable[Iterable[Value | Collection[Value] | Wildcard]] | NDArray[np.integer],
    *,
    allowed: bool = True,
) -> Expression:
    """`items` match one of `rows` or, with `allowed=False`, none of them.

    A cell is a value, a collection of values, or `mddg.ANY`.
    """
    args = tuple(items)
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and np.can_cast(rows.dtype, np.int64):
        return Table(args, Relation.of_integers(rows.astype(np.int64)), allowed)
    relation = Relation.of_rows((_as_row(args, row) for row in rows), len(args))
    for argument, column in zip(args, relation.rows.T, strict=True):
        for code in np.unique(column).tolist():
            cell = relation.cells[code]
            for value in cell if isinstance(cell, frozenset) else () if cell is ANY else (cell,):
                check_symbol(argument, value)
    return Table(args, relation, allowed)


def _as_row(args: Sequence[Term], row: object) -> list[Cell]:
    if isinstance(row, str) or not isinstance(row, Iterable):
        raise InputError(f"a row of a table is a tuple with one cell for each variable, not {row!r}")
    # Cells past the last variable are kept, so that the row is refused for its length.
    columns = zip(itertools.chain(args, itertools.repeat(0)), row, strict=False)
    return [
        item if type(item) is int or type(item) is str else _as_cell(argument, item)
        for argument, item in columns
    ]
