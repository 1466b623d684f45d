import itertools

import pytest
from structured_networks import count_by_elimination, is_solution, mixed_network

import mddg
from mddg.compiler.tree_search.solving import SOLVERS
from mddg.network import generators


def solved(network, method, **options):
    try:
        return mddg.solve(network, method=method, **options)
    except mddg.NoSolution:
        return None


@pytest.mark.usefixtures("lowered_once")
def test_every_method_finds_one_of_the_solutions_of_brute_force_if_there_is_any():
    for seed in range(80):
        network, solutions = mixed_network(seed)
        for method in SOLVERS:
            found = solved(network, method)
            assert tuple(found.values()) in solutions if solutions else found is None, (seed, method)


@pytest.mark.usefixtures("lowered_once")
def test_every_method_decides_networks_with_long_separators_at_the_threshold():
    """BDH merges only across separators of more than 5 variables."""
    shape = {
        "variables": 24,
        "values": 3,
        "width": 8,
        "separator": 7,
        "cliques": 9,
        "tightness": 1,
        "removed": 5,
    }
    verdicts = []
    for seed in range(25):
        network = generators.clique_tree(**shape, seed=seed)
        verdicts.append(count_by_elimination(network) > 0)
        for method in SOLVERS:
            found = solved(network, method)
            assert is_solution(network, found) if verdicts[-1] else found is None, (seed, method)
    assert any(verdicts)


@pytest.mark.usefixtures("lowered_once")
def test_the_methods_agree_where_they_must_restart_and_backtrack():
    shape = {"variables": 70, "values": 10, "width": 12, "separator": 8, "cliques": 12, "removed": 15}
    verdicts = []
    for seed in range(24):
        network = generators.clique_tree(**shape, tightness=26 + seed % 8, seed=seed)
        found = [solved(network, method) for method in SOLVERS]
        verdicts.append(found[0] is not None)
        assert all(each and is_solution(network, each) for each in found) or not any(found), seed
    assert 3 < sum(verdicts) < 21


@pytest.mark.usefixtures("lowered_once")
def test_a_deep_chain_is_solved_without_recursion():
    network = mddg.Network()
    xs = [network.variable(f"x{k}", ["red", "green", "blue"]) for k in range(10_000)]
    network.add(a != b for a, b in itertools.pairwise(xs))
    for method in SOLVERS:
        assert all(a != b for a, b in itertools.pairwise(mddg.solve(network, method=method).values())), method


@pytest.mark.parametrize("method", SOLVERS)
def test_a_network_with_nothing_to_search_is_answered(method):
    network = mddg.Network()
    assert mddg.solve(network, method=method) == {}
    network.add(network.variable("x", [4, 7]) > 5)
    assert mddg.solve(network, method=method) == {"x": 7}
    network.variable("empty", [])
    assert solved(network, method) is None


def test_limits_stop_a_search():
    network = generators.uniform(variables=200, values=20, constraints=3000, tightness=70)
    with pytest.raises(mddg.LimitReached, match="time limit"):
        mddg.solve(network, time_limit=0.2)
    chain = generators.k_tree(variables=500, values=4, width=1, tightness=2)
    with pytest.raises(mddg.LimitReached, match="memory limit"):
        mddg.solve(chain, method="btd", memory_limit=1000)
