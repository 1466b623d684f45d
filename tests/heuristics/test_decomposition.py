import itertools
import math
import sys

import networkx as nx
import numpy as np
import pytest
from random_hypergraphs import assert_decomposes, of_edges, of_graph, primal, random_hypergraph

from mddg.errors import InputError
from mddg.heuristics.decomposition import METHODS, RULES, decompose
from mddg.heuristics.validity import check


@pytest.mark.parametrize("method", METHODS)
def test_every_method_gives_a_tree_decomposition(method):
    if method == "flowcutter":
        pytest.importorskip("goatd")
    for seed in range(0, 40, 1 if method in RULES else 5):
        graph = random_hypergraph(seed, 1 + 4 * seed, seed * (1 + seed % 4), [1, 2, 2, 2, 3, 2 + seed // 2])
        tree = decompose(graph, method, seed=seed % 3, effort=seed % 2)
        assert_decomposes(tree, graph)
        check(tree, graph)


@pytest.mark.parametrize("method", [*RULES, "portfolio"])
def test_a_graph_without_vertices_has_no_clusters(method):
    tree = decompose(of_edges([], []), method)
    assert (len(tree), tree.width, tree.ranks().tolist(), tree.order().tolist()) == (0, 0, [], [])


@pytest.mark.parametrize("seed", range(5))
def test_the_clusters_of_a_chordal_graph_are_its_maximal_cliques(seed):
    chordal, _ = nx.complete_to_chordal_graph(primal(random_hypergraph(seed, 70, 50)))
    graph = of_edges(random_hypergraph(seed, 70, 0).sizes, chordal.edges)
    for method in "min-fill", "weighted-min-fill", "mcs":
        assert sorted(decompose(graph, method).clusters()) == sorted(map(sorted, nx.find_cliques(chordal)))


@pytest.mark.parametrize("seed", range(4))
def test_incremental_fill_counts_choose_as_counting_afresh_does(seed):
    graph = random_hypergraph(seed, 90, 110)
    left, cliques = primal(graph), []

    def key(v):
        return sum(not left.has_edge(*pair) for pair in itertools.combinations(left[v], 2)), len(left[v]), v

    while left:
        v = min(left, key=key)
        cliques.append({v, *left[v]})
        left.add_edges_from(itertools.combinations(left[v], 2))
        left.remove_nodes_from([u for u in cliques[-1] if len(left[u]) == len(left[v])])
    maximal = [sorted(clique) for clique in cliques if not any(clique < other for other in cliques)]
    assert sorted(decompose(graph).clusters()) == sorted(maximal)


def test_weighted_fill_keeps_large_domains_apart():
    cycle = of_edges([2, 100, 2, 100], [(0, 1), (1, 2), (2, 3), (3, 0)])
    tree = decompose(cycle, "weighted-min-fill")
    assert sorted(tree.clusters()) == [[0, 1, 2], [0, 2, 3]]
    assert tree.cost == pytest.approx(math.log2(800))


def test_restarts_are_repeatable_and_improve_on_one_pass():
    graph = of_graph(nx.grid_2d_graph(14, 14))
    tree = decompose(graph, effort=30)
    assert tree.cost < decompose(graph).cost
    assert tree.clusters() == decompose(graph, effort=30).clusters()


@pytest.mark.parametrize("seed", range(10))
def test_each_root_is_the_best_by_its_own_measure(seed):
    graph = of_graph(nx.connected_watts_strogatz_graph(40, 2, 0.4, seed=seed))
    graph = of_edges(graph.sizes, [*graph.edges(), (1, 5, 9, 20)])
    tree = decompose(graph)
    clusters, links = tree.clusters(), nx.Graph(tree.links())

    def heaviest_branch(c):
        branches = nx.connected_components(nx.restricted_view(links, [c], []))
        return max(len({v for b in branch for v in clusters[b]} - set(clusters[c])) for branch in branches)

    assert heaviest_branch(0) == min(map(heaviest_branch, links))
    assert tree.rerooted("center").depths().max() == nx.radius(links)
    assert len(tree.rerooted("largest").clusters()[0]) == tree.width + 1
    assert_decomposes(tree.rerooted("center"), graph)


def test_ranks_and_order_go_from_the_root_down():
    tree = decompose(of_graph(nx.path_graph(6)))
    assert tree.ranks().tolist() == [2, 1, 0, 0, 1, 2]
    assert tree.order().tolist() in ([2, 3, 1, 0, 4, 5], [2, 3, 4, 5, 1, 0])


@pytest.mark.parametrize("method", RULES)
def test_long_chains_and_huge_edges_keep_their_width(method):
    chain = of_edges([2] * 100_000, itertools.pairwise(range(100_000)))
    assert decompose(chain, method).width == 1
    edges = [range(30_000), range(29_990, 60_000), range(59_999, 61_000), (0, 61_000)]
    graph = of_edges([2] * 61_001, edges)
    tree = decompose(graph, method)
    check(tree, graph)
    assert (tree.width, len(tree)) == (30_009, 4)


def test_a_graph_too_wide_for_the_budgets_still_gets_a_valid_tree():
    first = np.random.default_rng(0).integers(0, 20_000, 100_000)
    second = (first + np.random.default_rng(1).integers(1, 20_000, 100_000)) % 20_000
    graph = of_edges([2] * 20_000, np.stack([first, second], axis=1).tolist())
    tree = decompose(graph)
    check(tree, graph)
    assert tree.width < 15_000


def test_the_portfolio_repeats_and_beats_min_fill_on_a_grid():
    graph = of_graph(nx.grid_2d_graph(12, 12))
    tree = decompose(graph, "portfolio", effort=500)
    assert_decomposes(tree, graph)
    assert 12 <= tree.width < decompose(graph).width
    assert tree.clusters() == decompose(graph, "portfolio", effort=500).clusters()


def test_without_goatd_the_portfolio_goes_on_and_flowcutter_says_what_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "goatd", None)
    graph = of_graph(nx.cycle_graph(9))
    assert decompose(graph, "portfolio", effort=500).width == 2
    with pytest.raises(InputError, match="pip install goatd"):
        decompose(graph, "flowcutter")


def test_wrong_arguments_are_refused():
    graph = of_graph(nx.path_graph(3))
    with pytest.raises(InputError, match="did you mean 'min-fill'"):
        decompose(graph, "minfill")
    with pytest.raises(InputError, match="effort"):
        decompose(graph, effort=-1)
    with pytest.raises(ValueError, match="malformed"):
        decompose(of_edges([2], [(0, 1)]))
