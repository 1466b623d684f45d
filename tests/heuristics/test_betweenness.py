import networkx as nx
import numpy as np
import pytest
from long_runs import seeds
from random_hypergraphs import of_edges, of_graph, primal, random_hypergraph


def by_networkx(graph):
    """A vertex in no edge lies on no path, and networkx would spend most of its time on such vertices."""
    linked = primal(graph)
    linked.remove_nodes_from(list(nx.isolates(linked)))
    scores = nx.betweenness_centrality(linked, normalized=False)
    return [scores.get(v, 0) for v in range(graph.vertex_count)]


@pytest.mark.parametrize("seed", seeds(2, 6))
@pytest.mark.parametrize(
    ("vertices", "edges", "arities"),
    [
        (2, 1, [2]),
        (12, 10, [1, 2, 3]),
        (64, 70, [2, 3]),
        (65, 200, [2]),
        (150, 400, [2, 5]),
        (200, 200, [2, 3]),
        (1100, 150, [2] * 20 + [3, 30]),
    ],
)
def test_betweenness_is_that_of_networkx_on_the_primal_graph(seed, vertices, edges, arities):
    graph = random_hypergraph(seed, vertices, edges, arities)
    assert graph.betweenness() == pytest.approx(by_networkx(graph))


def test_pairs_that_share_long_and_short_edges_count_once():
    edges = [range(40), range(20, 70), range(30, 60), (0, 1), (25, 26), (0, 69), (69, 70), (70, 71), (71, 5)]
    graph = of_edges([2] * 1100, edges)
    assert graph.betweenness() == pytest.approx(by_networkx(graph))


def test_a_sample_is_repeatable_and_finds_the_hinge_of_two_huge_edges():
    graph = of_edges([2] * 100_001, [range(50_001), range(50_000, 100_001)])
    scores = graph.betweenness(16)
    assert np.array_equal(scores, graph.betweenness(16))
    assert np.flatnonzero(scores).tolist() == [50_000]
    assert scores[50_000] == pytest.approx(50_000**2, rel=0.01)


def test_more_shortest_paths_than_a_float_can_count_do_no_harm():
    diamonds = nx.empty_graph(3 * 1200 + 1)
    for k in range(0, 3 * 1200, 3):
        nx.add_cycle(diamonds, [k, k + 1, k + 3, k + 2])
    # All paths between the two halves pass the middle, and half of those across each diamond beside it.
    assert of_graph(diamonds).betweenness()[1800] == pytest.approx(1800**2 + 1)
