"""Decompositions by the goatd library: FlowCutter (Hamann and Strasser, 2018), and its own portfolio.

goatd is never given a clock, so that its answers repeat. It has no wheel on some platforms, and is optional.
"""

from __future__ import annotations

import importlib.util
import math
import threading
from collections.abc import Iterator
from typing import Any

from mddg.errors import InputError
from mddg.heuristics.cluster_tree import TreeDecomposition
from mddg.heuristics.hypergraph import Hypergraph

# goatd takes the primal graph pair by pair.
MAX_PAIRS = 2_000_000
# Its portfolio has no budget but a clock, so it only gets the graphs that the effort would cover.
PORTFOLIO_PAIRS_PER_EFFORT = 20


def obstacle(graph: Hypergraph) -> str | None:
    """Why goatd cannot decompose `graph`, if it cannot."""
    if importlib.util.find_spec("goatd") is None:
        return "FlowCutter needs the goatd package: pip install goatd"
    if graph.pair_count() > MAX_PAIRS:
        return f"the constraints join more than {MAX_PAIRS:,} pairs of variables, too many for FlowCutter"
    return None


def cut(graph: Hypergraph, effort: float) -> TreeDecomposition:
    # FlowCutter's time grows about as the square of its steps.
    return _run(graph, order="flowcutter", steps=max(1, int(100 * math.sqrt(effort))))


def portfolio(graph: Hypergraph, seed: int, effort: float) -> Iterator[TreeDecomposition]:
    yield cut(graph, effort / 2)
    if graph.pair_count() <= PORTFOLIO_PAIRS_PER_EFFORT * effort:
        yield _run(graph, order="portfolio", seed=seed % (1 << 64))


def _run(graph: Hypergraph, **options: Any) -> TreeDecomposition:
    if reason := obstacle(graph):
        raise InputError(reason)
    if not graph.vertex_count:
        return TreeDecomposition.of_clusters(graph.sizes, [], [])
    from concurrent.futures import Future

    import goatd

    primal = goatd.Graph(graph.vertex_count, [(a, b) for a, b in graph.primal_edges().tolist()])
    found: Future[goatd.TreeDecomposition] = Future()

    def work() -> None:
        try:
            found.set_result(goatd.decompose(primal, **options))
        except goatd.Error as error:
            found.set_exception(InputError(f"goatd could not decompose the graph: {error}"))
        except BaseException as error:
            found.set_exception(error)

    # goatd cannot be interrupted, but waiting for it can.
    threading.Thread(target=work, daemon=True).start()
    tree = TreeDecomposition.of_clusters(graph.sizes, found.result().bags, found.result().edges)
    # Its bags may hold one another, and link components. Eliminating in their order mends both.
    return TreeDecomposition.of_order(graph, tree.order()[::-1].copy())
