"""The conjunctions that lead from gates and constraints to one BDD.

A variable that no query sees is quantified away as soon as all that depends on it is conjoined, which is
bucket elimination (Dechter, 1999).
"""

from __future__ import annotations

import collections
import functools
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from mddg.compiler.apply.bottom_up.circuit import Circuit


class _Wire(NamedTuple):
    operand: int  # twice its number, plus 1 if it is negated
    unseen: int  # a bit for each position in the order whose variable it may depend on, and is to go


class Schedule:
    """The `steps` and the `modules` of a `Conjoining`, for a circuit and for constraints on `scopes`.

    `order` has the variables that get levels, and `unseen` a flag for each variable. One of `standing_for`
    takes the place of a gate, whose inputs are next to one another at the end of the order.
    """

    def __init__(
        self,
        circuit: Circuit,
        scopes: Sequence[Sequence[int]],
        order: Sequence[int],
        unseen: Sequence[bool],
        standing_for: Mapping[int, int],
    ) -> None:
        self.steps: list[tuple[list[int], list[int]]] = []
        self.modules: list[tuple[int, int, int]] = []
        self._order, self._first_step = order, len(order) + len(scopes)
        inputs = {x: _Wire(2 * k, unseen[x] << k) for k, x in enumerate(order)}
        self._wires = {x: wire for x, wire in inputs.items() if x < circuit.variables}
        for x, module in standing_for.items():
            below = list(circuit.below([2 * module]))
            self._add_gates(circuit, below)
            self.modules.append(
                (x, self._wires[module].operand // 2, sum(node < circuit.variables for node in below))
            )
            self._wires[module] = inputs[x]
        self._add_gates(circuit, circuit.gates)
        constraints = [
            _Wire(2 * k, _union(map(inputs.__getitem__, scope))) for k, scope in enumerate(scopes, len(order))
        ]
        self._conjoin_by_buckets([*constraints, *map(self._wire, circuit.rules)])

    def _wire(self, operand: int) -> _Wire:
        wire = self._wires[operand >> 1]
        return _Wire(wire.operand ^ (operand & 1), wire.unseen)

    def _add_gates(self, circuit: Circuit, nodes: Iterable[int]) -> None:
        for gate in sorted(node for node in nodes if node not in self._wires):
            self._wires[gate] = self._step([*map(self._wire, circuit.gates[gate])])

    def _step(self, wires: Sequence[_Wire], quantified: Sequence[int] = ()) -> _Wire:
        self.steps.append(([wire.operand for wire in wires], [self._order[k] for k in quantified]))
        unseen = _union(wires) & ~sum(1 << k for k in quantified)
        return _Wire(2 * (self._first_step + len(self.steps) - 1), unseen)

    def _conjoin_by_buckets(self, wires: Iterable[_Wire]) -> None:
        """A wire waits in the bucket of its last unseen variable, or else in bucket -1."""
        buckets = collections.defaultdict(list)
        for wire in wires:
            buckets[wire.unseen.bit_length() - 1].append(wire)
        for position in reversed(range(len(self._order))):
            if position in buckets:
                wire = self._step(buckets[position], [position])
                buckets[wire.unseen.bit_length() - 1].append(wire)
        self._step(buckets[-1])


def _union(wires: Iterable[_Wire]) -> int:
    return functools.reduce(operator.or_, (wire.unseen for wire in wires), 0)
