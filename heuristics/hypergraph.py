"""The structure of a network: a vertex for each variable, and a hyperedge for each constraint."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg._native import heuristics as native
from mddg.records import record

Indices: TypeAlias = NDArray[np.int32]


@record
class Hypergraph:
    """Vertex v has `sizes[v]` values, and edge e holds `members[start[e] : start[e + 1]]`.

    A vertex may be in no edge, and edges may repeat. No edge holds a vertex twice.
    """

    sizes: Indices
    start: Indices
    members: Indices

    @property
    def vertex_count(self) -> int:
        return len(self.sizes)

    def edges(self) -> list[list[int]]:
        return unpack(self.start, self.members)

    def induced(self, kept: NDArray[np.bool_]) -> Hypergraph:
        """The `kept` vertices, renumbered in order, and the edges that still join two of them."""
        stays = kept[self.members]
        edge = owners(self.start)
        lengths = np.bincount(edge[stays], minlength=len(self.start) - 1)
        number = np.cumsum(kept, dtype=np.int32) - 1
        members = number[self.members[stays & (lengths > 1)[edge]]]
        return Hypergraph(self.sizes[kept], starts(lengths[lengths > 1]), members)

    def primal_edges(self) -> Indices:
        """Each pair of vertices that share an edge, once, as a row (lower, higher). Quadratic in arity."""
        lengths = np.diff(self.start)
        codes = [np.empty(0, np.int64)]
        for length in np.flatnonzero(np.bincount(lengths[lengths > 1])).tolist():
            edges = self.members[self.start[:-1][lengths == length, None] + np.arange(length)]
            edges = np.sort(edges, axis=1).astype(np.int64)
            lower, higher = np.triu_indices(length, 1)
            codes.append((edges[:, lower] << 32 | edges[:, higher]).ravel())
        pairs = distinct(np.concatenate(codes))
        return np.stack([pairs >> 32, pairs & 0xFFFFFFFF], axis=1).astype(np.int32)

    def pair_count(self) -> int:
        """How many pairs `primal_edges` would go through."""
        lengths = np.diff(self.start).astype(np.int64)
        return int((lengths * (lengths - 1) // 2).sum())

    def betweenness(self, max_sources: int | None = None) -> NDArray[np.float64]:
        """Each vertex's betweenness in the primal graph: exact, or estimated from `max_sources` sources."""
        sources = self.vertex_count if max_sources is None else max_sources
        return native.betweenness(self.vertex_count, self.start, self.members, sources)


def distinct(codes: NDArray[np.int64]) -> NDArray[np.int64]:
    """As `np.unique` on numbers from 0 up, but by sorting, which is many times faster than its hashing."""
    codes = np.sort(codes)
    return codes[np.diff(codes, prepend=-1) > 0]


def starts(lengths: NDArray[np.integer] | NDArray[np.bool_]) -> Indices:
    """Where each of some lists begins when they are laid end to end, and where the last ends."""
    start = np.zeros(len(lengths) + 1, np.int32)
    np.cumsum(lengths, out=start[1:])
    return start


def owners(start: Indices) -> Indices:
    """For each member of lists laid end to end, the number of its list."""
    return np.repeat(np.arange(len(start) - 1, dtype=np.int32), np.diff(start))


def pack(lists: Iterable[Collection[int]]) -> tuple[Indices, Indices]:
    lists = list(lists)
    lengths = np.fromiter(map(len, lists), np.int32, len(lists))
    return starts(lengths), np.fromiter(itertools.chain.from_iterable(lists), np.int32)


def unpack(start: Indices, members: Indices) -> list[list[int]]:
    flat = members.tolist()
    return [flat[first:last] for first, last in itertools.pairwise(start.tolist())]
