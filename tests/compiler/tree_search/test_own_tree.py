import itertools
import random

import brute_force
import networkx
import pytest
from networkx.algorithms.approximation import treewidth_min_degree, treewidth_min_fill_in
from random_networks import random_network
from structured_networks import is_solution

import mddg

PATH = "s td 4 2 5\nb 1 1 2\nb 2 2 3\nb 3 3 4\nb 4 4 5\n1 2\n2 3\n3 4\n"


def chain():
    network = mddg.Network()
    xs = [network.variable(name, range(4)) for name in "abcde"]
    network.add(a != b for a, b in itertools.pairwise(xs))
    return network, xs


@pytest.mark.parametrize("extra", ["nothing", "a fixed variable", "added variables"])
def test_a_tree_over_the_declared_variables_serves_every_method(tmp_path, extra):
    network, xs = chain()
    if extra == "a fixed variable":
        network.add(xs[2] == 1)
    if extra == "added variables":
        network.add_costs(xs[1:3], {(0, 1): 5, (2, 1): 3, (3, 0): None})
    (tmp_path / "own.td").write_text(PATH)
    for method in ("ktree", "btd", "ebtd"):
        count = mddg.count(network, method=method, decomposition=tmp_path / "own.td")
        assert count == len(brute_force.solutions(network))
    for method in ("btd", "btd-restarts", "bdh"):
        assert is_solution(
            network, mddg.solve(network, method=method, decomposition=str(tmp_path / "own.td"))
        )


def test_a_tree_that_misses_a_constraint_is_refused_with_the_names_of_its_variables(tmp_path):
    network, xs = chain()
    network.add(xs[0] != xs[4])
    (tmp_path / "own.td").write_text(PATH)
    with pytest.raises(mddg.InputError, match=r"own\.td: .* a and e share a constraint, but no cluster"):
        mddg.count(network, method="ebtd", decomposition=tmp_path / "own.td")


@pytest.mark.usefixtures("lowered_once")
@pytest.mark.parametrize("decompose", [treewidth_min_fill_in, treewidth_min_degree, networkx.junction_tree])
def test_what_networkx_makes_of_the_constraint_graph_serves_every_method(decompose):
    for seed in range(25):
        network = random_network(random.Random(seed), most_assignments=100)
        solutions, tree = brute_force.solutions(network), decompose(network.to_networkx())
        for method in ("ktree", "btd", "ebtd"):
            assert mddg.count(network, method=method, decomposition=tree) == len(solutions), seed
        for method in ("btd", "bdh") if solutions else ():
            assert mddg.solve(network, method=method, decomposition=tree) in solutions, seed


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        (networkx.path_graph(map(frozenset, ["ab", "bc", "de"])), "c and d share a constraint"),
        (networkx.path_graph(map(frozenset, ["ab", "cde", "bc"])), "hold b are not connected"),
        (networkx.cycle_graph(map(frozenset, ["ab", "bc", "cde"])), "cycle"),
        (networkx.path_graph(map(frozenset, ["abcd", "deF"])), "unknown variable 'F'"),
        (networkx.path_graph("abcde"), "a set of names of variables, not 'a'"),
        (networkx.Graph(), "a is in no cluster"),
        ([{"a", "b"}], "not a list"),
    ],
)
def test_a_graph_that_is_no_decomposition_is_refused_with_the_reason(tree, cause):
    with pytest.raises(mddg.InputError, match=cause):
        mddg.count(chain()[0], method="ebtd", decomposition=tree)
