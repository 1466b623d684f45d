"""A Boolean circuit of conjunctions and negations, and two ways to make its BDD smaller."""

from __future__ import annotations

import collections
from collections.abc import Callable, Iterable, Iterator

_Uses = set[tuple[int, int]]


class Circuit:
    """A *node* is one of the `variables`, or a gate, which is numbered after those and after its operands.

    A gate is a conjunction. An operand is twice a node, plus 1 if it is negated.
    """

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.gates: dict[int, list[int]] = {}
        self.rules: list[int] = []  # the operands that must be true
        self._nodes = variables

    def conjunction(self, operands: Iterable[int]) -> int:
        if len(own := list(dict.fromkeys(operands))) == 1:
            return own[0]
        self.gates[self._nodes] = own
        self._nodes += 1
        return 2 * self._nodes - 2

    def disjunction(self, operands: Iterable[int]) -> int:
        return self.conjunction(operand ^ 1 for operand in operands) ^ 1

    def below(self, operands: Iterable[int]) -> Iterator[int]:
        """The nodes that these depend on, depth first."""
        reached, stack = set(), [operand >> 1 for operand in operands]
        while stack:
            if (node := stack.pop()) not in reached:
                reached.add(node)
                stack += (operand >> 1 for operand in self.gates.get(node, ()))
                yield node

    def _uses(self) -> dict[int, _Uses]:
        """For each node, the gates that read it, and whether negated. The rules count as gate -1."""
        uses = collections.defaultdict(set)
        for gate, operands in [*self.gates.items(), (-1, self.rules)]:
            for operand in operands:
                uses[operand >> 1].add((gate, operand & 1))
        return uses

    def coalesce(self) -> None:
        """Drops the gates that no rule needs, and merges each conjunction into the only one that reads it."""
        needed = set(self.below(self.rules))
        self.gates = {gate: operands for gate, operands in self.gates.items() if gate in needed}
        uses = self._uses()
        for operands in [*self.gates.values(), self.rules]:
            merged: list[int] = []
            for each in dict.fromkeys(operands):
                is_inner = not each & 1 and len(uses[each >> 1]) == 1 and each >> 1 in self.gates
                merged += self.gates.pop(each >> 1) if is_inner else [each]
            operands[:] = dict.fromkeys(merged)

    def find_modules(self, may_be_inside: Callable[[int], bool]) -> list[int]:
        """The largest gates below which no node is read from elsewhere, and none twice.

        Operands that always come together first get a gate of their own, as in the Faunet reduction of fault
        trees. Those gates are out of turn in `gates`.
        """
        uses = self._uses()
        is_closed = {node for node in uses if node < self.variables and may_be_inside(node)}
        together: dict[frozenset[int], int] = {}
        for gate, operands in list(self.gates.items()):
            groups: dict[frozenset[int] | int, list[int]] = collections.defaultdict(list)
            for each in operands:
                own = uses[each >> 1]
                is_alike = each >> 1 in is_closed and all(
                    reader >= 0 and sign == each & 1 for reader, sign in own
                )
                groups[frozenset(reader for reader, _ in own) if is_alike else each].append(each)
            if list(groups) == [frozenset([gate])]:
                is_closed.add(gate)
                continue
            for readers, group in groups.items():
                if isinstance(readers, frozenset) and readers not in together:
                    together[readers] = self.conjunction(group)
                    is_closed.add(together[readers] >> 1)
            operands[:] = [together[key] if isinstance(key, frozenset) else key for key in groups]
        outer = [operands for gate, operands in self.gates.items() if gate not in is_closed]
        read = {operand >> 1 for operands in [*outer, self.rules] for operand in operands}
        return sorted(read & is_closed & self.gates.keys())
