"""A multivalued decomposable decision graph as flat arrays, and what its variables mean.

Node 0 is the false leaf and node 1 the true leaf. Every other node comes after its children, the root is
last, and all are reachable from it. A graph with no solution is node 0 alone; in any other, no edge leads to
node 0. Every path from the root gives each variable exactly one value, so sweeps need no smoothing.

A *literal* is a variable with a value, as one number: `value_start[variable]` plus the value's position.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.records import record

Value: TypeAlias = int | str
Number: TypeAlias = int | float | Fraction
Indices: TypeAlias = NDArray[np.uint32]

FALSE = 0
TRUE = 1
NO_VARIABLE = -1


@record
class Graph:
    """A node with a variable is a decision node. One with `NO_VARIABLE` is an AND node, or a leaf.

    Node n has the edges from `node_start[n]` to `node_start[n + 1]`. The edge of a decision node carries the
    set `edge_values[e]` of its variable's literals, and the list `edge_implied[e]` of literals that they
    imply. Sets and lists are sorted and shared between edges. Number 0 of each is the empty one, which the
    edges of AND nodes carry.
    """

    value_start: Indices
    node_variable: NDArray[np.int32]
    node_start: Indices
    edge_child: Indices
    edge_values: Indices
    edge_implied: Indices
    set_start: Indices
    set_literals: Indices
    list_start: Indices
    list_literals: Indices

    @property
    def root(self) -> int:
        return len(self.node_variable) - 1


def false_graph(value_start: Indices) -> Graph:
    """The graph with no solution."""
    empty, ends = np.zeros(0, np.uint32), np.zeros(2, np.uint32)
    leaf = np.array([NO_VARIABLE], np.int32)
    return Graph(value_start, leaf, ends, empty, empty, empty, ends, empty, ends, empty)


@record
class Objective:
    """A solution costs `offset` plus the cost of each of its literals. A minimum must stay below `bound`.

    A projected solution costs what its best extension costs, and which that is depends on the sense. Where it
    makes a difference, `opposite` has the costs for the other sense.
    """

    costs: tuple[Number, ...]
    offset: Number = 0
    maximize: bool = False
    bound: Number | None = None
    opposite: Objective | None = None

    def in_sense(self, maximize: bool) -> Objective:
        """The one whose costs hold when optimising in this sense."""
        return self.opposite if self.opposite and self.opposite.maximize == maximize else self


@record
class Weights:
    """A solution weighs `scale` times the weight of each of its literals."""

    weights: tuple[Number, ...]
    scale: Number = 1


@dataclass(frozen=True)
class LeftOut:
    """The model's numbers that a diagram lacks, since they depend on variables that are projected away."""

    objective: bool = False
    weights: bool = False
    attributes: tuple[str, ...] = ()


@record
class VariableMap:
    """The meaning of a graph's variables, so that queries need no model.

    The first variables are visible, and have `names` and `domains`. The rest are hidden: functions of the
    visible ones, which carry costs and weights or group long domains, and are never shown. `unconstrained`
    lists the visible variables that no constraint mentions. `attributes` are named costs, as
    {attribute: {name: {value: cost}}}; those that depend on variables which are projected away need hidden
    literals too, and are among `projected_attributes` instead. `refused_attributes` says of each other
    attribute why it cannot serve as costs. `weight_table_variables` names those of the model's tables of
    weights, which a projection must sum; it is None if there is no table, and in files of the first release.

    `tree` maps the name of each feature of a feature model to its "parent", the kind of its "group", and the
    other keys that docs/file-format.md lists. It is whole even where a projection leaves features out.
    """

    names: tuple[str, ...]
    domains: tuple[tuple[Value, ...], ...]
    objective: Objective | None = None
    weights: Weights | None = None
    unconstrained: tuple[int, ...] = ()
    attributes: Mapping[str, Mapping[str, Mapping[Value, Number]]] = field(default_factory=dict)
    projected_attributes: Mapping[str, Objective] = field(default_factory=dict)
    left_out: LeftOut = LeftOut()
    refused_attributes: Mapping[str, str] = field(default_factory=dict)
    tree: Mapping[str, Mapping[str, str | int | None]] = field(default_factory=dict)
    weight_table_variables: tuple[str, ...] | None = None

    @property
    def attribute_names(self) -> list[str]:
        return [*self.attributes, *self.projected_attributes]

    @property
    def has_weight_tables(self) -> bool:
        """In a file that does not list their variables, tables show only by the weights of hidden ones."""
        if not self.weights or self.weight_table_variables is not None:
            return bool(self.weights)
        return any(weight != 1 for weight in self.weights.weights[sum(map(len, self.domains)) :])

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: variable for variable, name in enumerate(self.names)}

    def covering(self, graph: Graph) -> VariableMap:
        """The map for a graph that ends with more hidden variables, which cost and weigh nothing."""
        literals, weights = int(graph.value_start[-1]), self.weights

        def padded(goal: Objective) -> Objective:
            costs = goal.costs + (0,) * (literals - len(goal.costs))
            return replace(goal, costs=costs, opposite=goal.opposite and padded(goal.opposite))

        if weights:
            weights = replace(weights, weights=weights.weights + (1,) * (literals - len(weights.weights)))
        attributes = {name: padded(goal) for name, goal in self.projected_attributes.items()}
        objective = self.objective and padded(self.objective)
        return replace(self, objective=objective, weights=weights, projected_attributes=attributes)
