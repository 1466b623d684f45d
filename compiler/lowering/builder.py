"""Collects primitives and hidden variables while a network is lowered."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.errors import InputError
from mddg.network.expressions import Value, Variable
from mddg.network.network import MAX_MAGNITUDE
from mddg.network.primitives import (
    MDD,
    AllDifferent,
    BinaryList,
    Circuit,
    ClauseList,
    Element,
    FlatNetwork,
    Formula,
    Linear,
    Scope,
    Table,
)
from mddg.records import record

# Truth values, machine integers, or Python's own where those would overflow.
Numbers: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]
Single: TypeAlias = Linear | AllDifferent | Element | Formula | Circuit

# A value's code is a number that no other value has. Strings are numbered from past the integers that a
# domain may hold. Larger integers, which constants and arithmetic can reach, move up to make room.
FIRST_SYMBOL = MAX_MAGNITUDE + 1
SYMBOL_ROOM = 1 << 40
# Over all the variables, hidden ones too. The engine and the diagram keep several words for each.
MAX_VALUES = 1 << 28
# A literal of a clause has a bit for each value of its variable.
MASK_BITS = 64
_BITS = [1 << k for k in range(MASK_BITS)]
_TRUTH_VALUES = np.arange(2)


class View(NamedTuple):
    """A function of one variable: its result for each of the variable's values."""

    variable: int
    values: Numbers


class Mark(NamedTuple):
    """How much of each kind a builder held at some moment."""

    variables: int
    restrictions: int
    clauses: int
    pairs: int
    relations: int
    singles: int


@record
class _Bulk:
    lengths: NDArray[np.integer]
    variables: NDArray[np.int32]
    masks: NDArray[np.uint64]


class ModelBuilder:
    def __init__(
        self,
        variables: Sequence[Variable],
        shown: list[bool],
        tick: Callable[[], None],
        is_for_dp: bool = False,
    ) -> None:
        self.is_for_dp = is_for_dp
        self.for_dp: list[int] = []
        self.variables = variables
        self.tick = tick
        self.sizes = [len(variable.values) for variable in variables]
        self.in_diagram = shown
        self.mentioned = [False] * len(variables)
        self.matrices: list[Flags] = []
        self.pairs: list[tuple[int, int, int]] = []
        self.singles: list[Single] = []
        self._relations: list[tuple[Table | MDD, Scope]] = []
        self._restrictions: list[View] = []
        self._clauses: list[list[tuple[int, int]]] = []
        self._bulk: list[_Bulk] = []
        self._symbols: dict[str, int] = {}
        self._domains: dict[int, Numbers] = {}
        self._stand_ins: dict[tuple[int, bytes], int] = {}

    def code(self, value: Value) -> int:
        if isinstance(value, str):
            return self._symbols.setdefault(value, FIRST_SYMBOL + len(self._symbols))
        return value if value < FIRST_SYMBOL else value + SYMBOL_ROOM

    def mention(self, variable: Variable) -> int:
        index = variable.index
        if index >= len(self.variables) or self.variables[index] is not variable:
            raise InputError(f"variable {variable.name!r} belongs to another network")
        self.mentioned[index] = True
        return index

    def domain(self, index: int) -> Numbers:
        """The codes of a declared variable's values. Equal domains give the same array.

        The only hidden variables that expressions name are truth values.
        """
        if index >= len(self.variables):
            return _TRUTH_VALUES
        variable = self.variables[index]
        codes = self._domains.get(id(variable.values))
        if codes is None:
            values = [*map(self.code, variable.values)] if variable.is_symbolic else variable.values
            codes = self._domains[id(variable.values)] = np.array(values, np.int64)
        return codes

    def is_domain(self, view: View) -> bool:
        """Whether `view` is a declared variable itself."""
        return view.variable < len(self.variables) and view.values is self.domain(view.variable)

    def hidden(self, size: int, sources: Iterable[int]) -> int:
        """A new variable, which the caller must make a function of `sources`."""
        self.sizes.append(size)
        self.in_diagram.append(all(self.in_diagram[source] for source in sources))
        return len(self.sizes) - 1

    def restrict(self, truth: View) -> None:
        self._restrictions.append(truth)

    def add_binary(self, x: int, y: int, allowed: Flags) -> None:
        self.pairs.append((x, y, len(self.matrices)))
        self.matrices.append(allowed)

    def add_relation(self, relation: Table | MDD, scope: Scope) -> None:
        """The same `relation`, whose own scopes are ignored, may be added on many."""
        self._relations.append((relation, scope))

    def add_clause(self, literals: Iterable[View]) -> None:
        self.add_masks([self._masked(literal) for literal in literals])

    def add_masks(self, clause: list[tuple[int, int]]) -> None:
        self._clauses.append(clause)

    def add_clauses(
        self, lengths: NDArray[np.integer], variables: NDArray[np.int32], masks: NDArray[np.uint64]
    ) -> None:
        self._bulk.append(_Bulk(lengths, variables, masks))

    def _masked(self, literal: View) -> tuple[int, int]:
        if len(literal.values) <= MASK_BITS:
            return literal.variable, sum(itertools.compress(_BITS, literal.values.tolist()))
        truth = literal.values.astype(bool)
        key = literal.variable, (truth ^ truth[0]).tobytes()
        if key not in self._stand_ins:
            self._stand_ins[key] = self.hidden(2, [literal.variable])
            like_first = truth == truth[0]
            self.add_binary(
                literal.variable, self._stand_ins[key], np.stack([like_first, ~like_first], axis=1)
            )
        return self._stand_ins[key], 1 if truth[0] else 2

    def mark(self) -> Mark:
        return Mark(*(len(items) for items in self._marked()))

    def _marked(self) -> Sequence[list[Any]]:
        return self.sizes, self._restrictions, self._clauses, self.pairs, self._relations, self.singles

    def roll_back(self, mark: Mark) -> None:
        for items, length in zip(self._marked(), mark, strict=True):
            del items[length:]
        del self.in_diagram[mark.variables :]
        self.for_dp = [x for x in self.for_dp if x < mark.variables]
        self._stand_ins = {key: x for key, x in self._stand_ins.items() if x < mark.variables}

    def repeat(self, since: Mark, scope: Scope, others: Sequence[Scope]) -> bool:
        """Add again on each of `others` what was added on `scope`, unless that involves other variables."""
        restrictions = self._restrictions[since.restrictions :]
        clauses = self._clauses[since.clauses :]
        pairs = self.pairs[since.pairs :]
        relations = self._relations[since.relations :]
        singles = self.singles[since.singles :]
        involved = itertools.chain(
            (view.variable for view in restrictions),
            (x for clause in clauses for x, _ in clause),
            (x for pair in pairs for x in pair[:2]),
            *(where for _, where in relations),
            *(single.scope for single in singles),
        )
        if len(self.sizes) > since.variables or not set(involved).issubset(scope):
            return False
        for other in others:
            self.tick()
            to = dict(zip(scope, other, strict=True))
            self._restrictions += [View(to[x], truth) for x, truth in restrictions]
            self._clauses += [[(to[x], mask) for x, mask in clause] for clause in clauses]
            self.pairs += [(to[x], to[y], matrix) for x, y, matrix in pairs]
            self._relations += [(relation, tuple(to[x] for x in where)) for relation, where in relations]
            self.singles += [replace(single, scope=tuple(to[x] for x in single.scope)) for single in singles]
        return True

    def finish(self) -> FlatNetwork:
        sizes = np.array(self.sizes, np.int32)
        first = [0, *itertools.accumulate(self.sizes)]
        if first[-1] > MAX_VALUES:
            raise InputError(f"the domains have {first[-1]:,} values in all, and the limit is {MAX_VALUES:,}")
        allowed = np.ones(first[-1], bool)
        for x, truth in self._restrictions:
            allowed[first[x] : first[x + 1]] &= truth.astype(bool)
        shared: dict[int, Table | MDD] = {}
        for relation, scope in self._relations:
            if id(relation) not in shared:
                shared[id(relation)] = replace(relation, scopes=[])
            shared[id(relation)].scopes.append(scope)
        return FlatNetwork(
            sizes=sizes,
            declared=len(self.variables),
            allowed=allowed,
            in_diagram=np.array(self.in_diagram, bool),
            clauses=self._clause_list(),
            binaries=BinaryList(self.matrices, _columns(self.pairs, 3, np.int32)),
            tables=[relation for relation in shared.values() if isinstance(relation, Table)],
            automata=[relation for relation in shared.values() if isinstance(relation, MDD)],
            sums=[single for single in self.singles if isinstance(single, Linear)],
            all_differents=[single for single in self.singles if isinstance(single, AllDifferent)],
            elements=[single for single in self.singles if isinstance(single, Element)],
            formulas=[single for single in self.singles if isinstance(single, Formula)],
            circuits=[single for single in self.singles if isinstance(single, Circuit)],
            for_dp=tuple(self.for_dp),
        )

    def _clause_list(self) -> ClauseList:
        literals = _columns([literal for clause in self._clauses for literal in clause], 2, np.uint64)
        lengths = np.array([0, *map(len, self._clauses)])
        parts = [_Bulk(lengths, literals[:, 0].astype(np.int32), literals[:, 1]), *self._bulk]
        return ClauseList(
            np.cumsum(np.concatenate([part.lengths for part in parts]), dtype=np.int32),
            np.concatenate([part.variables for part in parts]),
            np.concatenate([part.masks for part in parts]),
        )


def _columns(rows: Sequence[tuple[int, ...]], width: int, dtype: type[np.integer]) -> Numbers:
    return np.fromiter(itertools.chain.from_iterable(rows), dtype, len(rows) * width).reshape(-1, width)
