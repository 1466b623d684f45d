"""Plans that follow a tree decomposition of what propagation leaves of the network."""

from __future__ import annotations

import math

import numpy as np

from mddg._native import compiler as native
from mddg.compiler.engine import Part
from mddg.compiler.propagation import open_hypergraph
from mddg.compiler.topdown.plans import Plan
from mddg.heuristics import flowcutter
from mddg.heuristics.cluster_tree import TreeDecomposition
from mddg.heuristics.decomposition import decompose
from mddg.heuristics.hypergraph import Hypergraph, Indices, owners, starts

WORK_PER_EFFORT = 130_000
# Keeps each search for a decomposition short, and below the effort at which goatd joins in.
MOST_EFFORT = 400
_MOST_PAIRS_PER_MEMBER = 10
# FlowCutter cannot be interrupted, and takes some tenths of a second on this many.
_MOST_PAIRS_FOR_FLOWCUTTER = 25_000


class Structure:
    """The constraint graph of a part, from which decompositions and their plans are made.

    A plan decides the diagram's variables first, and then those that are projected away. The rest are left
    out of the decomposition and come last: the variables in no open constraint, and each hidden variable in a
    single one, such as the cost of a table, which the others there determine.
    """

    def __init__(self, part: Part) -> None:
        graph = open_hypergraph(part.root, part.settings.remove_universal)
        degrees = np.bincount(graph.members, minlength=graph.vertex_count)
        matters = part.variables & (degrees > (np.arange(graph.vertex_count) >= part.flat.declared))
        self.size = graph.vertex_count + len(graph.members)
        self._in_diagram = matters & part.flat.in_diagram
        self._projected_away = matters & ~part.flat.in_diagram
        self.is_projected = bool(self._projected_away.any())
        self._tick = part.check_time
        self._below = None
        if self.is_projected:
            self._below = decompose(graph.induced(self._projected_away), tick=self._tick)
            graph = _bridged(graph, self._projected_away, self._below)
        self._graph = graph.induced(self._in_diagram)

    def decompose(self, method: str = "min-fill", seed: int = 0, effort: float = 0) -> TreeDecomposition:
        return decompose(self._graph, method, seed=seed, effort=effort, tick=self._tick)

    @property
    def suits_flowcutter(self) -> bool:
        return (
            self._graph.pair_count() <= _MOST_PAIRS_FOR_FLOWCUTTER
            and flowcutter.obstacle(self._graph) is None
        )

    def narrow_order(self, work: float) -> Indices | None:
        """The order of the best decomposition that `work` finds, or None if the graph is too dense."""
        if self._graph.pair_count() > _MOST_PAIRS_PER_MEMBER * len(self._graph.members):
            return None
        effort = min(work / WORK_PER_EFFORT, MOST_EFFORT)
        return self.plan(self.decompose("portfolio" if work else "weighted-min-fill", effort=effort)).order

    def plan(self, tree: TreeDecomposition, rule: native.Rule = native.Rule.RANK, widen: int = 0) -> Plan:
        count = len(self._in_diagram)
        ranks = np.full(count, 2 * count, np.int32)
        ranks[self._in_diagram] = tree.ranks()
        order = [np.flatnonzero(self._in_diagram)[tree.order()]]
        if self._below is not None:
            ranks[self._projected_away] = count + self._below.ranks()
            order.append(np.flatnonzero(self._projected_away)[self._below.order()])
        order.append(np.flatnonzero(ranks == 2 * count))
        return Plan(rule, np.concatenate(order, dtype=np.int32), ranks, widen)

    def learning_plan(self, tree: TreeDecomposition) -> Plan:
        """The ranks are penalties, in sixteenths of a clause. They weigh more, the narrower the tree."""
        plan, ranks, count = self.plan(tree), tree.ranks(), max(1, int(self._in_diagram.sum()))
        weight = min(100 * math.exp(min(count / max(tree.cost, 1), 30)) / count, 1e6)
        penalties = np.zeros_like(plan.ranks)
        penalties[self._in_diagram] = 16 * weight * ranks / max(1, ranks.max(initial=0))
        return Plan(native.Rule.LEARNING, plan.order, penalties)


def decomposition_plan(part: Part, widen: int = 0) -> Plan:
    structure = Structure(part)
    return structure.plan(structure.decompose(), widen=widen)


def _bridged(
    graph: Hypergraph, projected_away: np.typing.NDArray[np.bool_], forest: TreeDecomposition
) -> Hypergraph:
    """Each connected group of variables that are projected away is decided last, so it becomes one edge."""
    group = np.full(graph.vertex_count, -1)
    group[projected_away] = np.cumsum(forest.parent < 0)[forest.homes]
    edge = owners(graph.start)
    group_of_edge = np.full(len(graph.start) - 1, -1)
    np.maximum.at(group_of_edge, edge, group[graph.members])
    merged = np.where(group_of_edge < 0, np.arange(len(group_of_edge)) + len(forest) + 1, group_of_edge)
    pairs = np.unique(merged[edge] << 32 | graph.members, return_counts=True)[0]
    lengths = np.unique(pairs >> 32, return_counts=True)[1]
    return Hypergraph(graph.sizes, starts(lengths), (pairs & 0xFFFFFFFF).astype(np.int32))
