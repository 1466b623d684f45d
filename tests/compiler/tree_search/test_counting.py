import itertools
import math
import random
from unittest import mock

import brute_force
import pytest
from long_runs import long
from random_networks import random_network
from shared_files import corpus_file, expected
from structured_networks import count_by_elimination, mixed_network

import mddg
from mddg.compiler.limits import Limits
from mddg.compiler.tree_search.counting import COUNTERS
from mddg.compiler.tree_search.residual import propagated
from mddg.network import generators

ON_TREES = ["ktree", "btd", "ebtd"]


def loose_cliques(seed, tightness=2):
    shape = {"variables": 40, "values": 3, "width": 5, "separator": 3, "cliques": 14, "removed": 25}
    return generators.clique_tree(**shape, tightness=tightness, seed=seed)


class NodeLimit(Limits):
    """Stops a search at a place that is the same on every run."""

    def __init__(self, nodes):
        super().__init__()
        self.nodes = nodes

    def tick(self):
        if self.job and self.job.run.nodes() > self.nodes:
            raise mddg.LimitReached("enough nodes")


@mock.patch("mddg.compiler.tree_search.residual._WORK_PER_TICK", 0)
def stopped_after(network, method, nodes):
    """The count and True, or the lower bound and False."""
    try:
        with NodeLimit(nodes) as limits:
            residual = propagated(network, limits)
            return COUNTERS[method](residual, None) if residual else 0, True
    except mddg.LimitReached as limit:
        return limit.lower_bound, False


@pytest.mark.usefixtures("lowered_once")
@pytest.mark.parametrize("first", [0, 60, long(120)])
def test_every_method_counts_as_brute_force_does(first):
    for seed in range(first, first + 60):
        network, solutions = mixed_network(seed)
        for method in ["auto", "compile", *COUNTERS]:
            assert mddg.count(network, method=method) == len(solutions), (seed, method)
        for method in ON_TREES:
            assert mddg.count(network, method=method, decomposition="mcs") == len(solutions), (seed, method)


@pytest.mark.usefixtures("lowered_once")
def test_symbols_costs_and_shared_expressions_change_no_count():
    for seed in range(150):
        network = random_network(random.Random(seed))
        count = len(brute_force.solutions(network))
        assert [mddg.count(network, method=method) for method in COUNTERS] == [count] * 4, seed


@pytest.mark.usefixtures("lowered_once")
def test_counts_on_clique_trees_and_k_trees_are_those_of_variable_elimination():
    networks = [loose_cliques(seed, 1 + seed % 3) for seed in range(30)]
    networks += [generators.k_tree(variables=300, values=4, width=3, tightness=t, seed=t) for t in range(7)]
    counts = list(map(count_by_elimination, networks))
    assert min(counts) == 0 and max(counts) > 2**256
    for network, count in zip(networks, counts, strict=True):
        assert [mddg.count(network, method=method) for method in ON_TREES] == [count] * 3


@pytest.mark.usefixtures("lowered_once")
@pytest.mark.parametrize("method", COUNTERS)
def test_a_lower_bound_only_grows_and_never_exceeds_the_count(method):
    proved = 0
    for seed in range(6):
        network = loose_cliques(seed, 2 + seed % 2)
        bounds = [
            stopped_after(network, method, nodes)[0] for nodes in [*range(0, 120, 7), 200, 400, 800, 3000]
        ]
        count = count_by_elimination(network)
        assert bounds == sorted(bounds) and bounds[-1] <= count
        proved += any(0 < bound < count for bound in bounds)
    assert proved or method == "ktree"


@pytest.mark.usefixtures("lowered_once")
@pytest.mark.parametrize("method", ["btd", "ebtd", "search"])
def test_no_stopping_place_gives_a_bound_above_the_count(method):
    for seed in range(25):
        network, solutions = mixed_network(seed)
        for nodes in range(40):
            bound, is_exact = stopped_after(network, method, nodes)
            assert bound <= len(solutions)
            if is_exact:
                break


def test_ebtd_counts_nothing_beside_a_dead_end_and_btd_does():
    network = mddg.Network()
    hub = [network.variable(f"h{k}", range(14)) for k in range(10)]
    network.add(a != b for a, b in itertools.combinations(hub, 2))
    wide = [network.variable(f"w{k}", range(12)) for k in range(8)]
    network.add(a != b for a, b in itertools.combinations([hub[0], *wide], 2))
    pigeons = [network.variable(f"p{k}", range(4)) for k in range(5)]
    network.add(a != b for a, b in itertools.combinations([*hub[:2], *pigeons], 2))
    assert stopped_after(network, "ebtd", 200_000) == (0, True)
    assert stopped_after(network, "btd", 200_000) == (0, False)


@pytest.mark.usefixtures("lowered_once")
def test_a_deep_chain_is_counted_without_recursion():
    network = mddg.Network()
    xs = [network.boolean(f"x{k}") for k in range(12_000)]
    network.add(~(a & b) for a, b in itertools.pairwise(xs))
    previous, fibonacci = 1, 1
    for _ in xs:
        previous, fibonacci = fibonacci, previous + fibonacci
    assert [mddg.count(network, method=method) for method in ON_TREES] == [fibonacci] * 3


@pytest.mark.parametrize("method", COUNTERS)
def test_long_constraints_and_long_domains_are_counted(method):
    network = mddg.Network()
    network.add(mddg.any_of(network.boolean(f"b{k}") for k in range(200)))
    x, y, z = (network.variable(name, range(130)) for name in "xyz")
    network.add(x < y, y < z) if method != "search" else network.add(x == 0, y < z, y > 0, z < 4)
    assert mddg.count(network, method=method) == (2**200 - 1) * (
        math.comb(130, 3) if method != "search" else 3
    )


@pytest.mark.parametrize("method", ["btd", "ebtd"])
def test_forgetting_goods_at_the_memory_limit_changes_no_count(method):
    for seed in range(5):
        network = loose_cliques(seed)
        assert mddg.count(network, method=method, memory_limit=6000) == count_by_elimination(network)


def test_count_takes_the_options_of_compile_for_compiling_only():
    network = mddg.Network()
    network.add(network.variable("x", range(4)) < network.variable("y", range(4)))
    asked = []

    def first(component):
        asked.append(component)
        return next(iter(component.domains))

    assert mddg.count(network, heuristic=first, cache=False, remove_universal=False) == 6
    assert asked
    for option in {"heuristic": ["y"]}, {"cache": False}, {"remove_universal": False}, {"threads": 0}:
        with pytest.raises(mddg.InputError, match=r"method 'compile'|threads"):
            mddg.count(network, method="ebtd", **option)


def test_ktree_stops_at_the_memory_limit_and_auto_goes_on_without_the_diagram():
    network = generators.k_tree(variables=60, values=5, width=4, tightness=3)
    for method in ("ktree", "compile"):
        with pytest.raises(mddg.LimitReached, match="memory limit"):
            mddg.count(network, method=method, memory_limit="10K")
    assert mddg.count(network, memory_limit="400K") == count_by_elimination(network)


def test_ctrl_c_carries_the_lower_bound():
    def interrupt(progress):
        raise KeyboardInterrupt

    network = generators.uniform(variables=60, values=8, constraints=400, tightness=4)
    with pytest.raises(KeyboardInterrupt) as caught:
        mddg.count(network, method="ebtd", progress=interrupt)
    assert 0 < caught.value.lower_bound < 8**60


def test_only_compiling_counts_a_projection():
    network = mddg.Network()
    network.add(network.variable("x", range(4)) < network.variable("y", range(4)))
    assert mddg.count(network, project=["x"]) == 3
    with pytest.raises(mddg.InputError, match="cannot count a projection"):
        mddg.count(network, method="ebtd", project=["x"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "ebdt"}, "did you mean 'ebtd'"),
        ({"method": "search", "decomposition": "mcs"}, "goes with one of the methods ktree, btd, ebtd"),
        (
            {"method": "btd", "decomposition": "minfill"},
            "neither a method nor a file; did you mean 'min-fill'",
        ),
    ],
)
def test_wrong_options_are_refused(options, message):
    with pytest.raises(mddg.InputError, match=message):
        mddg.count(mddg.Network(), **options)


@pytest.mark.usefixtures("lowered_once")
@pytest.mark.parametrize("name", ["xcsp2/aralia-das9207.xml.xz", "xcsp2/2-insertions-3-4.xml.xz"])
def test_counts_of_public_instances_are_the_reference_values(name):
    network, count = mddg.read(corpus_file(name)), int(expected(name, "count"))
    assert [mddg.count(network, method=method) for method in ON_TREES] == [count] * 3
