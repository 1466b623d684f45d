"""A rooted tree decomposition, held as arrays."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mddg._native import heuristics as native
from mddg.errors import InputError
from mddg.heuristics.hypergraph import Hypergraph, Indices, owners, pack, unpack
from mddg.records import record

ROOTS = ("centroid", "center", "largest")


@record
class TreeDecomposition:
    """Cluster c holds `members[start[c] : start[c + 1]]`, sorted, and hangs from `parent[c]`, or -1.

    It is a forest when the graph is disconnected. Clusters are numbered depth first.
    """

    sizes: Indices
    parent: Indices
    start: Indices
    members: Indices

    @staticmethod
    def of_clusters(
        sizes: Indices, clusters: Sequence[Collection[int]], links: Iterable[tuple[int, int]]
    ) -> TreeDecomposition:
        """Each tree that `links` make of the clusters is rooted at its first one."""
        around: list[list[int]] = [[] for _ in clusters]
        for a, b in links:
            around[a].append(b)
            around[b].append(a)
        number: dict[int, int] = {}
        parent: list[int] = []
        for root in range(len(clusters)):
            pending = [] if root in number else [(root, -1)]
            for cluster, above in pending:
                if cluster in number:
                    raise InputError("the links between the clusters form a cycle")
                number[cluster] = len(parent)
                parent.append(number.get(above, -1))
                pending += [(other, cluster) for other in around[cluster] if other != above]
        tree = TreeDecomposition(sizes, np.array(parent, np.int32), *pack(clusters[c] for c in number))
        return tree.rooted_at_least(np.arange(len(tree), dtype=np.float64))

    @staticmethod
    def of_order(graph: Hypergraph, order: Indices) -> TreeDecomposition:
        """What eliminating the vertices in `order` gives, rooted where the last of them are."""
        tree = TreeDecomposition(graph.sizes, *native.clique_tree(graph.start, graph.members, order))
        return tree.rooted_at_least(np.arange(len(tree), dtype=np.float64))

    def __len__(self) -> int:
        return len(self.parent)

    def clusters(self) -> list[list[int]]:
        return unpack(self.start, self.members)

    def links(self) -> list[tuple[int, int]]:
        """Each cluster that has a parent, after that parent."""
        return [(above, cluster) for cluster, above in enumerate(self.parent.tolist()) if above >= 0]

    @property
    def width(self) -> int:
        """The size of the largest cluster, less one; 0 if there is none."""
        return int(np.diff(self.start).max(initial=1)) - 1

    @cached_property
    def cost(self) -> float:
        """log2 of the sum, over the clusters, of the product of their domain sizes."""
        return native.cost(self.sizes, self.parent, self.start, self.members)

    def rerooted(self, root: str) -> TreeDecomposition:
        """The same forest, with each tree hung from another cluster.

        The "centroid" leaves the fewest vertices in any one branch, the "center" makes the tree
        shallowest, and the "largest" has the most vertices.
        """
        if root not in ROOTS:
            raise InputError(f"unknown root {root!r}; the choices are {', '.join(ROOTS)}")
        if root == "largest":
            return self.rooted_at_least(np.zeros(len(self)))
        measure = native.heaviest_branches if root == "centroid" else native.eccentricities
        return self.rooted_at_least(measure(len(self.sizes), self.parent, self.start, self.members))

    def rooted_at_least(self, penalties: NDArray[np.float64]) -> TreeDecomposition:
        """Each tree hung from its cluster of least penalty, the largest among equals."""
        arrays = native.reroot(len(self.sizes), self.parent, self.start, self.members, penalties)
        return TreeDecomposition(self.sizes, *arrays)

    def depths(self) -> Indices:
        """For each cluster, its distance from the root."""
        return native.depths(self.parent)

    @cached_property
    def homes(self) -> Indices:
        """For each vertex, the highest cluster that holds it."""
        homes = np.full(len(self.sizes), len(self), np.int32)
        np.minimum.at(homes, self.members, owners(self.start))
        return homes

    def holds(self, clusters: Indices, vertices: Indices) -> NDArray[np.bool_]:
        """For each k, whether `clusters[k]` holds `vertices[k]`."""
        held = np.append(owners(self.start).astype(np.int64) << 32 | self.members, np.iinfo(np.int64).max)
        asked = clusters.astype(np.int64) << 32 | vertices
        return np.asarray(held[np.searchsorted(held, asked)] == asked)

    def separator_sizes(self) -> Indices:
        """For each cluster, how many vertices it shares with its parent."""
        return (np.diff(self.start) - np.bincount(self.homes, minlength=len(self))).astype(np.int32)

    def ranks(self) -> Indices:
        """For each vertex, the depth of the highest cluster that holds it."""
        return self.depths()[self.homes]

    def order(self) -> Indices:
        """The vertices from the root down, depth first: those of a subtree are consecutive."""
        return np.argsort(self.homes, kind="stable").astype(np.int32)
