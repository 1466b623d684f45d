"""Boolean functions of a few inputs, as integers with a bit for each assignment."""

from __future__ import annotations

import functools

from mddg.network.primitives import Table

MOST_INPUTS = 10


@functools.cache
def columns(inputs: int) -> list[int]:
    """For each input, the function that is its value."""
    return [sum(1 << row for row in range(1 << inputs) if row >> k & 1) for k in range(inputs)]


def clauses_of(table: Table) -> list[list[int]]:
    """Of a table on Booleans. A literal is twice a column, plus the value that makes it true."""
    inputs = table.rows.shape[1]
    every, listed = (1 << (1 << inputs)) - 1, 0
    values, start = table.cell_values.tolist(), table.cell_start.tolist()
    for row in (table.rows + table.column_start[:inputs]).tolist():
        cube = every
        for column, cell in zip(columns(inputs), row, strict=True):
            admitted = values[start[cell] : start[cell + 1]]
            cube &= (column if 1 in admitted else 0) | (~column if 0 in admitted else 0)
        listed |= cube
    forbidden = listed ^ every if table.allowed else listed
    return _cover(forbidden, forbidden, inputs)[0]


def _cover(least: int, most: int, inputs: int) -> tuple[list[list[int]], int]:
    """Clauses, none needless, that forbid the assignments of `least` and none outside `most`; and those that
    they do forbid (Minato, "Fast generation of prime-irredundant covers", 1993).
    """
    every = (1 << (1 << inputs)) - 1
    if not least or most == every:
        return ([[]], every) if least else ([], 0)
    last, half = inputs - 1, 1 << (inputs - 1)
    (least_on, least_off), (most_on, most_off) = divmod(least, 1 << half), divmod(most, 1 << half)
    if_off, off = _cover(least_off & ~most_on, most_off, last)
    if_on, on = _cover(least_on & ~most_off, most_on, last)
    either, both = _cover(least_off & ~off | least_on & ~on, most_off & most_on, last)
    clauses = [[*each, 2 * last + 1] for each in if_off] + [[*each, 2 * last] for each in if_on] + either
    return clauses, (on | both) << half | off | both
