"""Tables of costs or weights over several variables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.arguments import as_number
from mddg.errors import InputError, suggestion
from mddg.network.expressions import Value, Variable, as_value
from mddg.network.tables import Relation
from mddg.records import record

Number: TypeAlias = int | float | Fraction


@record
class Factor:
    """A number for each combination of values of `scope`, or None where the combination is forbidden.

    The combination in row k of `relation` has `entries[row_entry[k]]`, and any other has `default`. Cells are
    single values, and of two equal rows the later counts. The scope may be empty or repeat a variable.
    """

    scope: tuple[Variable, ...]
    relation: Relation
    row_entry: NDArray[np.int32]
    entries: tuple[Number | None, ...]
    default: Number | None
    # Whether a weight of zero forbids its combination. In a fault tree, an impossible state still counts.
    zero_forbids: bool = True

    def at(self, values: Sequence[Value]) -> Number | None:
        rows = np.flatnonzero(self.relation.matches(values))
        return self.entries[self.row_entry[rows[-1]]] if len(rows) else self.default

    @staticmethod
    def of_mapping(
        scope: Sequence[Variable],
        numbers: Mapping[tuple[Value, ...], Number | None] | Mapping[Value, Number | None],
        default: Number | None,
    ) -> Factor:
        """From `{combination: number}`; over one variable, a combination may be a bare value."""
        if not isinstance(numbers, Mapping):
            raise InputError(
                f"costs or weights are a dict, {{combination: number}}, not a {type(numbers).__name__}"
            )
        rows = [tuple(map(as_value, key if isinstance(key, tuple) else (key,))) for key in numbers]
        relation = Relation.of_rows(rows, len(scope))
        for position, variable in enumerate(scope):
            for value in {row[position] for row in rows}.difference(variable.values):
                raise InputError(
                    f"{variable.name!r} has no value {value!r}{suggestion(value, variable.values)}"
                )
        entries = tuple(None if number is None else as_number(number) for number in numbers.values())
        rest = None if default is None else as_number(default)
        return Factor(tuple(scope), relation, np.arange(len(rows), dtype=np.int32), entries, rest)
