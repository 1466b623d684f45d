"""Puts the variables in order, and writes the instructions that follow each decision.

A variable that a relation determines is derived at once, and is no decision. A relation with one variable
left restricts that one's values, which is forward checking. Sums and allDifferent are checked as they go.
"""

from __future__ import annotations

import collections
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mddg.compiler.enumeration.filters import Filter, Relation, Words
from mddg.network.primitives import AllDifferent, Linear

_FULL = (1 << 64) - 1


class _Opcode(IntEnum):
    """native/backtracking.hpp says what each does."""

    ADD, TAKE, EXCLUDE, RESTRICT, DERIVE = range(5)


@dataclass(frozen=True)
class Program:
    """`registers` has their first contents, and register x is for the value of the variable x.

    A row of `instructions` is (opcode, out, in, x, row, place in `tables`, low, span), and `origins` has the
    number of its filter. A row of `levels` is (the register that is decided, the register of its values,
    the end of its instructions). `order` has the variables that are not fixed, as they get their values.
    """

    registers: Words
    tables: Words
    instructions: Words
    levels: Words
    order: list[int]
    origins: list[int]


def program_of(
    filters: Sequence[Filter], domains: list[int], fixed: list[int], preferred: list[int]
) -> Program:
    """`domains` has the values of each variable as bits. `preferred` has those that are not `fixed`."""
    writer = _Writer(filters, domains)
    writer.begin(fixed)
    for x in preferred:
        writer.decide(x)
    return writer.finished(len(fixed))


class _Writer:
    def __init__(self, filters: Sequence[Filter], domains: list[int]) -> None:
        self.filters, self.domains = filters, domains
        self.registers = [0] * len(domains)
        self.zero = self._register(0)
        self.tables: list[Words] = [np.zeros(1, np.uint64)]
        self.places: dict[int, int] = {}  # in the tables, by the identity of an array
        self.table_end = 1
        self.instructions: list[tuple[int, ...]] = []
        self.origins: list[int] = []
        self.levels: list[tuple[int, int, int]] = []
        self.order: dict[int, None] = {}
        self.uses = collections.defaultdict(list)
        for number, each in enumerate(filters):
            for k, x in enumerate(each.scope):
                self.uses[x].append((number, k))
        self.unplaced = [dict.fromkeys(range(len(each.scope))) for each in filters]
        # The registers that hold, so far: the values left to each variable; and for each filter a partial
        # sum, or a word of the used codes.
        self.values = [*map(self._register, domains)]
        self.states: dict[tuple[int, int], int] = collections.defaultdict(lambda: self.zero)
        # The least and the most that the unplaced terms of each sum can add.
        self.rests: dict[int, tuple[int, int]] = {}
        # By variable, the relation that will derive it and its position there.
        self.derivable: dict[int, tuple[int, int]] = {}
        self.urgent: collections.deque[int] = collections.deque()

    def begin(self, fixed: list[int]) -> None:
        """The first level has one value, and is there for the instructions on the fixed variables."""
        self.order = dict.fromkeys(fixed)
        for x in fixed:
            self._place(x)
        self._end_level(self._register(0), self._register(1))

    def decide(self, preferred: int) -> None:
        self.urgent.append(preferred)
        while self.urgent:
            if (x := self.urgent.popleft()) not in self.order:
                self._exclude_used(x)
                self.levels[-1] = (*self.levels[-1][:2], len(self.instructions))
                self._place(x)
                self._end_level(x, self.values[x])

    def finished(self, fixed: int) -> Program:
        registers, instructions, levels = (
            np.array(numbers, np.uint64).ravel()
            for numbers in (self.registers, self.instructions, self.levels)
        )
        return Program(
            registers, np.concatenate(self.tables), instructions, levels, [*self.order][fixed:], self.origins
        )

    def _end_level(self, decided: int, values: int) -> None:
        while self.derivable:
            y = next(iter(self.derivable))
            self._look_up(_Opcode.DERIVE, y, *self.derivable.pop(y))
            self._place(y)
        self.levels.append((decided, values, len(self.instructions)))

    def _place(self, x: int) -> None:
        """Write what follows once `x` has its value."""
        self.order[x] = None
        for number, k in self.uses[x]:
            each, unplaced = self.filters[number], self.unplaced[number]
            del unplaced[k]
            if isinstance(each, AllDifferent):
                self._take(number, each, k)
            elif isinstance(each, Linear):
                self._add(number, each, k)
            if len(unplaced) == 1:
                self._close(number, *unplaced)

    def _close(self, number: int, k: int) -> None:
        """Only the variable at position `k` of the filter has no value yet."""
        each = self.filters[number]
        y = each.scope[k]
        if isinstance(each, Relation):
            if y not in self.order and y not in self.derivable and each.grid.supports(k)[1]:
                self.derivable[y] = number, k
                return
            self.values[y] = self._look_up(_Opcode.RESTRICT, self._register(0), number, k)
        # A constraint prunes most once it has all its variables, and these two kinds add little branching.
        is_equation = isinstance(each, Linear) and each.inside and each.low == each.high
        if is_equation or self.domains[y].bit_count() == 2:
            self.urgent.append(y)

    def _look_up(self, opcode: _Opcode, out: int, number: int, k: int) -> int:
        relation = self.filters[number]
        assert isinstance(relation, Relation)
        others = [*zip(relation.scope, relation.grid.cells.shape, strict=True)]
        y, _ = others.pop(k)
        last, stride = others.pop()
        row, size = others.pop() if others else (self.zero, 1)
        for x, own in reversed(others):
            row = self._write(_Opcode.ADD, number, row, x, np.arange(own, dtype=np.uint64) * np.uint64(size))
            size *= own
        table = relation.grid.supports(k)[0]
        return self._write(opcode, number, self.values[y], last, table, out=out, row=row, span=stride)

    def _take(self, number: int, distinct: AllDifferent, k: int) -> None:
        words, places = np.divmod(distinct.codes[k], 64)
        for word in sorted(set(words.tolist()) - {-1}):
            bits = (words == word).astype(np.uint64) << places.astype(np.uint64)
            used = self.states[number, word]
            self.states[number, word] = self._write(_Opcode.TAKE, number, used, distinct.scope[k], bits)

    def _exclude_used(self, x: int) -> None:
        """Where each value is its own code, those that are used need not be tried."""
        for number, k in self.uses[x]:
            each = self.filters[number]
            if isinstance(each, AllDifferent) and each.codes[k].tolist() == [*range(len(each.codes[k]))]:
                used = self.states[number, 0]
                self.values[x] = self._write(_Opcode.EXCLUDE, number, self.values[x], used, self.tables[0])

    def _add(self, number: int, linear: Linear, k: int) -> None:
        if number not in self.rests:
            lows, highs = zip(*(self._extremes(linear, j) for j in range(len(linear.scope))), strict=True)
            self.rests[number] = sum(lows), sum(highs)
        own, before = self._extremes(linear, k), self.rests[number]
        least, most = self.rests[number] = before[0] - own[0], before[1] - own[1]
        if linear.inside:
            low, high = linear.low - most, linear.high - least
        else:
            # Modulo 2^64, what lies outside a range is a range too.
            low, high = (0, _FULL) if self.unplaced[number] else (linear.high + 1, linear.low - 1)
        weights = linear.weights[k].astype(np.uint64)
        self.states[number, 0] = self._write(
            _Opcode.ADD, number, self.states[number, 0], linear.scope[k], weights, low=low, span=high - low
        )

    def _extremes(self, linear: Linear, k: int) -> tuple[int, int]:
        domain = self.domains[linear.scope[k]]
        weights = [weight for a, weight in enumerate(linear.weights[k].tolist()) if domain >> a & 1]
        return min(weights), max(weights)

    def _register(self, contents: int) -> int:
        self.registers.append(contents)
        return len(self.registers) - 1

    def _write(
        self,
        opcode: _Opcode,
        origin: int,
        source: int,
        x: int,
        table: Words,
        *,
        out: int | None = None,
        row: int = 0,
        low: int = 0,
        span: int = _FULL,
    ) -> int:
        """Returns the register of the result."""
        if id(table) not in self.places:
            self.places[id(table)] = self.table_end
            self.tables.append(table)
            self.table_end += len(table)
        out = self._register(0) if out is None else out
        self.instructions.append(
            (opcode, out, source, x, row, self.places[id(table)], low & _FULL, span & _FULL)
        )
        self.origins.append(origin)
        return out
