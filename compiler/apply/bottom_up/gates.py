"""Finds the circuit that a set of clauses encodes.

A literal is twice its variable, plus the value that makes it true.
"""

from __future__ import annotations

import collections
import functools
import itertools
import operator
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple, TypeAlias, TypeVar

from mddg.compiler.apply.bottom_up.circuit import Circuit
from mddg.compiler.simplify.boolean_part import Clauses
from mddg.compiler.simplify.truth_tables import MOST_INPUTS, columns

_Clause: TypeAlias = frozenset[int]
T = TypeVar("T")


class Recognised(NamedTuple):
    circuit: Circuit
    replaced: Collection[int]  # the variables that have become gates
    share: float  # of the clauses, that went into those


class _Gate(NamedTuple):
    """Under any values of their other variables, the `clauses` leave the `output` exactly one."""

    output: int
    clauses: list[_Clause]

    @property
    def inputs(self) -> set[int]:
        return {literal >> 1 for clause in self.clauses for literal in clause} - {self.output}

    def conditions(self, value: int) -> list[_Clause]:
        """The clauses on the inputs that hold exactly when the output has this value."""
        other = 2 * self.output + 1 - value
        return [clause - {other} for clause in self.clauses if other in clause]


def recognised(
    clauses: Clauses,
    variables: int,
    may_be_gate: Callable[[int, Collection[int]], bool],
    tick: Callable[[], None],
) -> Recognised:
    """`may_be_gate` is asked about a variable and its inputs."""
    literals = clauses.literals.tolist()
    rows = (frozenset(literals[a:b]) for a, b in _ticking(itertools.pairwise(clauses.start.tolist()), tick))
    left = dict.fromkeys(row for row in rows if len(row) == len({each >> 1 for each in row}))
    total = len(left)
    gates: dict[int, _Gate] = {}
    for gate in itertools.chain(_conjunctions(left, tick), _small_gates(left, tick)):
        if gate.output not in gates and may_be_gate(gate.output, gate.inputs):
            gates[gate.output] = gate
            for clause in gate.clauses:
                del left[clause]
    circuit = Circuit(variables)
    replaced: dict[int, int] = {}

    def operand_of(literal: int) -> int:
        """The low bit of an operand says that it is negated, and that of a literal that it is not."""
        x, is_positive = divmod(literal, 2)
        return replaced.get(x, 2 * x) ^ (not is_positive)

    def operand_for(clause: _Clause) -> int:
        return circuit.disjunction(map(operand_of, sorted(clause)))

    for gate in _ticking(_inputs_first(gates), tick):
        replaced[gate.output] = circuit.conjunction(map(operand_for, gate.conditions(1)))
    left |= {clause: None for x, gate in gates.items() if x not in replaced for clause in gate.clauses}
    circuit.rules += map(operand_for, _ticking(left, tick))
    circuit.coalesce()
    return Recognised(circuit, replaced.keys(), 1 - len(left) / max(total, 1))


def _ticking(items: Iterable[T], tick: Callable[[], None]) -> Iterator[T]:
    for k, item in enumerate(items):
        if k % 1024 == 0:
            tick()
        yield item


def _conjunctions(left: Collection[_Clause], tick: Callable[[], None]) -> Iterator[_Gate]:
    """AND and OR gates: a clause, in which one literal excludes each of the others."""
    for clause in _ticking(sorted(left, key=len, reverse=True), tick):
        for output in sorted(clause, reverse=True) if len(clause) > 1 else ():
            pairs = (frozenset([output ^ 1, other ^ 1]) for other in clause if other != output)
            found = list(itertools.takewhile(left.__contains__, itertools.chain([clause], pairs)))
            if len(found) == len(clause):
                yield _Gate(output >> 1, found)


def _small_gates(left: Collection[_Clause], tick: Callable[[], None]) -> Iterator[_Gate]:
    """Gates of any function, whose outputs have higher numbers than their inputs, as encoders give them."""
    ending = collections.defaultdict(list)
    for clause in left:
        if len(clause) > 1:
            ending[max(clause) >> 1].append(clause)
    for gate in _ticking(itertools.starmap(_Gate, ending.items()), tick):
        if len(inputs := gate.inputs) <= MOST_INPUTS:
            every = (1 << (1 << len(inputs))) - 1
            truth = {2 * x + 1: column for x, column in zip(inputs, columns(len(inputs)), strict=True)}
            truth |= {literal ^ 1: column ^ every for literal, column in truth.items()}
            if _table(gate.conditions(0), truth, every) ^ _table(gate.conditions(1), truth, every) == every:
                yield gate


def _table(clauses: list[_Clause], truth: dict[int, int], table: int) -> int:
    for clause in clauses:
        table &= functools.reduce(operator.or_, map(truth.__getitem__, clause))
    return table


def _inputs_first(gates: dict[int, _Gate]) -> Iterator[_Gate]:
    """Where gates form a cycle, one of them is left out."""
    inputs = {x: gate.inputs & gates.keys() for x, gate in gates.items()}
    is_done: dict[int, bool] = {}  # False while it waits for its inputs
    for first in gates:
        stack = [first]
        while stack:
            if (x := stack[-1]) not in is_done:
                is_done[x] = False
                if all(is_done.get(each, True) for each in inputs[x]):
                    stack += (each for each in inputs[x] if each not in is_done)
                else:
                    is_done[stack.pop()] = True
            elif not is_done[stack.pop()]:
                is_done[x] = True
                yield gates[x]
