"""A network's BDD, built a little at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import NodeStore, Ticker
from mddg.compiler.apply.bottom_up.gates import recognised
from mddg.compiler.apply.bottom_up.schedule import Schedule
from mddg.compiler.engine import KernelRun, Part
from mddg.compiler.propagation import native_model, open_hypergraph
from mddg.compiler.simplify.boolean_part import BooleanPart, Clauses, with_variables
from mddg.compiler.topdown.structure import decomposition_plan
from mddg.errors import InputError
from mddg.network.primitives import Indices

# The recursion on a BDD is as deep as it has levels.
MOST_LEVELS = 10_000
# The share of a network's clauses that must belong to gates, for it to count as a circuit.
_LEAST_SHARE = 0.8


def may_be_circuit(clauses: Clauses) -> bool:
    """A quick test. A gate is an equivalence, or has about as many clauses as its long ones have literals."""
    lengths, variables = np.diff(clauses.start), 1 + (clauses.literals.max(initial=0) >> 1)
    return bool(lengths[lengths > 2].sum() + 2 * variables >= _LEAST_SHARE * len(lengths))


class CircuitView:
    """A whole network as a circuit and other constraints, for one run.

    A variable gets no level of the BDD if it has become a gate, or is `unseen` and in no constraint.
    """

    def __init__(self, part: Part, boolean: BooleanPart, unseen: NDArray[np.bool_]) -> None:
        flat = part.flat
        eliminable = ((unseen | part.settings.only_count) & boolean.is_only_here).tolist()
        if part.settings.only_count:
            # Once declared variables have become gates, the others need not determine the hidden ones. So
            # those are counted too.
            unseen = ~flat.in_diagram
        in_diagram = flat.in_diagram.tolist()

        def may_be_gate(x: int, inputs: Collection[int]) -> bool:
            return eliminable[x] and (not in_diagram[x] or all(map(in_diagram.__getitem__, inputs)))

        self.part, self.unseen, self.boolean = part, unseen, boolean
        self.circuit, replaced, share = recognised(boolean.clauses, len(flat.sizes), may_be_gate, part.tick)
        is_constrained = ~boolean.is_only_here
        is_constrained[boolean.clauses.literals >> 1] = True
        self.has_level = is_constrained | ~unseen
        self.has_level[list(replaced)] = False
        self.levels = int(np.ceil(np.log2(flat.sizes[self.has_level & is_constrained])).sum())
        self.is_circuit = boolean.is_whole and share >= _LEAST_SHARE and self.levels <= MOST_LEVELS

    def order_by_weights(self, ticker: Ticker) -> tuple[list[int], dict[int, int]]:
        """An order with a new variable for each module, and the gate that each of those stands for."""
        circuit, is_open = self.circuit, self.part.root.domain_sizes() > 1
        may_be_inside = (self.boolean.is_only_here & is_open & ~self.unseen).tolist()
        modules = circuit.find_modules(may_be_inside.__getitem__)
        variable_for = dict(zip(modules, itertools.count(circuit.variables)))
        inside = {node: None for module in modules for node in circuit.below([2 * module])}
        outer = [(gate, operands) for gate, operands in circuit.gates.items() if gate not in inside]
        leaves = native.heaviest_first(outer, circuit.rules, ticker)
        order = dict.fromkeys(variable_for.get(node, node) for node in leaves)
        order |= dict.fromkeys(x for x in range(circuit.variables) if x not in inside)
        order |= dict.fromkeys(node for node in inside if node < circuit.variables)
        return list(order), {x: module for module, x in variable_for.items()}


class ApplyRun(KernelRun[native.Conjoining]):
    engine = "apply"
    # The size of a BDD cannot be foretold.
    forecast = math.inf

    def __init__(self, view: CircuitView, order: Indices | None = None) -> None:
        """The default order follows the gates of a circuit, and otherwise a tree decomposition."""
        super().__init__(part := view.part)
        if view.levels > MOST_LEVELS:
            bits = f"{MOST_LEVELS:,} bits in all, not {view.levels:,}"
            raise InputError(f"the engine 'apply' takes variables of up to {bits}")
        if order is None and view.is_circuit:
            variables, standing_for = view.order_by_weights(self._ticker)
        else:
            variables, standing_for = (
                (decomposition_plan(part).order if order is None else order).tolist(),
                {},
            )
        variables = [x for x in variables if x in standing_for or view.has_level[x]]
        added = len(standing_for)
        rest = with_variables(view.boolean.rest, np.full(added, 2), np.ones(added, bool))
        root = native.Solver(native_model(rest, self._ticker, part.tick, False), self._ticker)
        graph = open_hypergraph(root)
        scopes = [graph.members[a:b].tolist() for a, b in itertools.pairwise(graph.start.tolist())]
        unseen = view.unseen.tolist() + [False] * added
        schedule = Schedule(view.circuit, scopes, variables, unseen, standing_for)
        self.store = NodeStore(rest.value_start)
        self._kernel = native.Conjoining(
            root, variables, schedule.steps, schedule.modules, self.store, self._ticker
        )

    @property
    def share_done(self) -> float:
        return self._kernel.share_done()
