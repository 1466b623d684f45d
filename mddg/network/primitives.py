"""A network lowered to the few kinds of constraint that the engines know.

Variables are numbers here: the declared ones in their order, then the hidden ones that lowering adds. Each
hidden variable is a function of earlier ones, so both networks have the same number of solutions. A value
is its position in its variable's domain. No scope repeats a variable.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int32]
Integers: TypeAlias = NDArray[np.int64]
Scope: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class ClauseList:
    """Clause k is the literals from `start[k]` to `start[k + 1]`; a clause may repeat a variable.

    A literal is true when bit v of its mask is set for its variable's value v.
    That variable has at most 64 values.
    """

    start: Indices
    variable: Indices
    mask: NDArray[np.uint64]


@dataclass(frozen=True)
class BinaryList:
    """Each row (x, y, k) of `pairs` allows x = a with y = b where `matrices[k][a, b]`."""

    matrices: list[NDArray[np.bool_]]
    pairs: Indices


@dataclass(frozen=True)
class Table:
    """One table on each of `scopes`, whose variables have equal domain sizes, column by column.

    An entry e of `rows` in column c is the cell k = `column_start[c] + e`, which admits the values from
    `cell_values[cell_start[k]]` up to `cell_start[k + 1]`: perhaps none, perhaps all. Rows may overlap.
    """

    scopes: list[Scope]
    rows: Indices
    column_start: Indices
    cell_start: Indices
    cell_values: Indices
    allowed: bool


@dataclass(frozen=True)
class MDD:
    """A deterministic layered automaton on each of `scopes`.

    A row of `arcs` is (position in the scope, source, value, target), sorted in that order. Each layer
    numbers its states from 0, the first has only state 0, and every state after the last position accepts.
    """

    scopes: list[Scope]
    arcs: Indices


@dataclass(frozen=True)
class Linear:
    """The sum of `weights[k][value of scope[k]]` lies in `low..high` or, if not `inside`, outside it."""

    scope: Scope
    weights: list[Integers]
    low: int
    high: int
    inside: bool = True


@dataclass(frozen=True)
class AllDifferent:
    """No two of `codes[k][value of scope[k]]` are equal, -1 apart.

    Codes are small, and distinct within a variable.
    """

    scope: Scope
    codes: list[Indices]


@dataclass(frozen=True)
class Element:
    """The scope is (index, result, cells...), and the result has the same code as the selected cell.

    `codes[0][value of index]` is the position of that cell in the scope. Every other `codes[k]` gives each
    value of `scope[k]` the value of the result that equals it, or -1.
    """

    scope: Scope
    codes: list[Indices]


@dataclass(frozen=True)
class Formula:
    """An expression too large to tabulate or take apart, which must come out nonzero.

    Registers start with `values[k][value of scope[k]]`, then `constants`. Each of `steps`, an operator
    and its argument registers, fills the next register, and the last is the result. No register overflows,
    and what is undefined is 0.
    """

    scope: Scope
    values: list[Integers]
    constants: list[int]
    steps: list[tuple[str, tuple[int, ...]]]


@dataclass(frozen=True)
class Circuit:
    """Node k goes to node `targets[k][value of scope[k]]`, and those that go elsewhere form one circuit.

    An `AllDifferent` on the same targets goes with it. Only dynamic programming knows this primitive.
    """

    scope: Scope
    targets: list[Indices]


@dataclass(frozen=True)
class FlatNetwork:
    """`allowed` has a flag for each value of each variable in turn. A variable that is not `in_diagram` is
    projected away.
    """

    sizes: Indices
    declared: int
    allowed: NDArray[np.bool_]
    in_diagram: NDArray[np.bool_]
    clauses: ClauseList
    binaries: BinaryList
    tables: list[Table]
    automata: list[MDD]
    sums: list[Linear]
    all_differents: list[AllDifferent]
    elements: list[Element]
    formulas: list[Formula]
    circuits: list[Circuit] = field(default_factory=list)
    # A variable of each constraint or domain that would be lowered otherwise for the top-down search.
    for_dp: tuple[int, ...] = ()
    # The hidden variables that the simplifier has made of groups of Booleans, to be decided instead.
    groups: range = range(0)

    @property
    def derived(self) -> list[int]:
        """The hidden variables that stand for expressions, and so take their values from others."""
        return [x for x in range(self.declared, len(self.sizes)) if x not in self.groups]

    @property
    def relations(self) -> list[Table | MDD]:
        """The primitives that stand on several scopes each."""
        return [*self.tables, *self.automata]

    @property
    def size(self) -> int:
        """Roughly the number of variables, and of places in scopes."""
        places = sum(len(each.scopes) * len(each.scopes[0]) for each in self.relations)
        places += sum(len(each.scope) for kind in (self.sums, self.all_differents) for each in kind)
        return len(self.sizes) + len(self.clauses.variable) + 2 * len(self.binaries.pairs) + places

    @property
    def value_start(self) -> NDArray[np.uint32]:
        """Where the literals of each of the diagram's variables begin, and where the last end."""
        return np.cumsum(np.append(0, self.sizes[self.in_diagram]), dtype=np.uint32)
