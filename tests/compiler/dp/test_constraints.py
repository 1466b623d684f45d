"""The paths of dynamic programming that the differential trials' small domains and weights do not reach."""

import functools
import itertools
import math
import random

import brute_force
import numpy as np
import pytest

import mddg


def by_dp(net, rng, **options):
    """In the engine's own order, and in a random one."""
    for heuristic in "auto", rng.sample(list(net.variables), len(net.variables)):
        diagram = mddg.compile(net, engine="dp", heuristic=heuristic, threads=1, **options)
        diagram.check()
        yield diagram


def verify(net, rng):
    expected = sorted(tuple(solution.values()) for solution in brute_force.solutions(net))
    for diagram in by_dp(net, rng):
        assert sorted(tuple(solution.values()) for solution in diagram.solutions()) == expected


@pytest.mark.parametrize("seed", range(40))
def test_sums_with_large_and_sparse_weights(seed):
    rng, net = random.Random(seed), mddg.Network()
    weights = [[rng.randrange(-(10**5), 10**6) * 3 for _ in range(rng.choice([2, 2, 3]))] for _ in range(11)]
    total = sum(mddg.element(own, net.variable(f"x{k}", range(len(own)))) for k, own in enumerate(weights))
    totals = np.array([sum(choice) for choice in itertools.product(*weights)])
    low, high = sorted(rng.sample(totals.tolist(), 2))
    rule, holds = [
        (total <= high, totals <= high),
        (total >= low, totals >= low),
        (total == low, totals == low),
        (total != low, totals != low),
        (abs(total - low) <= 10**5, abs(totals - low) <= 10**5),
    ][seed % 5]
    net.add(rule)
    for diagram in by_dp(net, rng):
        assert diagram.count() == holds.sum()


def test_a_failure_in_a_side_branch_prunes_the_states_of_the_main_one():
    """Only the leaves say that the bits rise. Without them the total has too many states for the memory."""
    rng, net = random.Random(0), mddg.Network()
    bits = [net.boolean(f"bit{k}") for k in range(60)]
    for k, (a, b) in enumerate(itertools.pairwise(bits)):
        leaf = net.boolean(f"leaf{k}")
        net.add(leaf == (a > b), leaf + a - b != 2)
    weights = [rng.randrange(1, 10**12) for _ in bits]
    net.add(sum(weight * bit for weight, bit in zip(weights, bits, strict=True)) != sum(weights[30:]))
    diagram = mddg.compile(net, engine="dp", heuristic=list(net.variables), memory_limit="50M")
    assert diagram.count() == 60


def test_an_inequality_has_one_state_for_each_interval_of_remainders():
    """The partial sums of 32 large weights are nearly all distinct, and would not fit in the memory given."""
    rng, net = random.Random(0), mddg.Network()
    weights = [rng.randrange(10**12) for _ in range(32)]
    net.add(sum(weight * net.boolean(f"x{k}") for k, weight in enumerate(weights)) <= sum(weights) // 2)
    halves = [np.zeros(1, np.int64)] * 2
    for k, weight in enumerate(weights):
        halves[k % 2] = np.concatenate([halves[k % 2], halves[k % 2] + weight])
    count = np.sort(halves[0]).searchsorted(sum(weights) // 2 - halves[1], "right").sum()
    assert mddg.count(net, engine="dp", memory_limit="60M") == count


def windows(rng):
    """Three long domains with gaps, in which each value leaves the next variable an interval."""
    net = mddg.Network()
    values = [np.int16([v for v in range(rng.choice([120, 330])) if rng.random() < 0.9]) for _ in "xyz"]
    x, y, z = (net.variable(name, own.tolist()) for name, own in zip("xyz", values, strict=True))
    gap, width, most = rng.randrange(5), rng.choice([70, 500]), rng.choice([400, 1000])

    def rules(x, y, z):
        return x + gap <= y, y <= x + width, 2 * z >= y, x + z + y <= most

    net.add(rules(x, y, z))
    return net, values, functools.reduce(np.logical_and, rules(*np.ix_(*values)))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("as_sums", [False, True])
def test_intervals_of_long_domains_answer_every_query(seed, as_sums, monkeypatch):
    if as_sums:
        for name in "assertions.SMALL_MATRIX", "assertions.SMALL_TABLE", "templates._SMALL_MATRIX":
            monkeypatch.setattr(f"mddg.compiler.lowering.{name}", 0)
    rng = random.Random(seed)
    net, values, holds = windows(rng)
    costs = sum(factor * own for factor, own in zip([3, -2, 1], np.ix_(*values), strict=True))[holds]
    counts, pairs = holds.sum(axis=(0, 2)).tolist(), holds.any(axis=1).sum()
    for diagram in by_dp(net, rng):
        assert list(diagram.value_counts()["y"].values()) == counts
        assert diagram.condition({"z": values[2][40:60].tolist()}).count() == holds[:, :, 40:60].sum()
        best = diagram.optimal({"x": 3, "y": -2, "z": 1})
        assert best.count() == (costs == costs.min()).sum()
        assert diagram.index(diagram.solution(1234)) == 1234
    for diagram in by_dp(net, rng, project=["x", "z"]):
        assert diagram.count() == pairs


def test_a_diagram_with_shared_intervals_is_saved_drawn_exported_and_marginalized(tmp_path):
    from mddg.cli import main

    net = mddg.Network()
    x, y, z = (net.variable(name, range(200)) for name in "xyz")
    net.add(x < y, y < z)
    net.minimize(z - 2 * x)
    diagram = mddg.compile(net, engine="dp")
    assert "or" in {node.kind for node in diagram.nodes()}
    diagram.save(tmp_path / "chain.mddg")
    assert mddg.load(tmp_path / "chain.mddg").count() == math.comb(200, 3)
    assert "digraph" in diagram.to_graphviz().source
    assert (
        main(["convert", str(tmp_path / "chain.mddg"), "--to", "json", "-o", str(tmp_path / "chain.json")])
        == 0
    )
    for shown in ["x"], ["x", "y"]:
        part = mddg.compile(net, engine="dp", project=shown, marginalize=True)
        assert part.best_costs()["x"] == {a: 2 - a for a in range(198)}


@pytest.mark.parametrize("seed", range(40))
def test_circuits_in_sparse_graphs_with_and_without_nodes_left_out(seed):
    rng, net, count = random.Random(seed), mddg.Network(), 6
    successors = [
        net.variable(f"after{k}", {(k + 1) % count, *rng.sample(range(-1, count), rng.choice([0, 2, 3, 3]))})
        for k in range(count)
    ]
    net.add(mddg.circuit(successors))
    verify(net, rng)


@pytest.mark.parametrize("seed", range(20))
def test_cliques_of_inequalities_and_their_lookalikes(seed):
    rng, net = random.Random(seed), mddg.Network()
    x = [net.variable(f"x{k}", rng.sample(range(6), 5)) for k in range(5)]
    shifts = [rng.randrange(3) for _ in x]
    for i, j in itertools.combinations(range(5), 2):
        chance = rng.random()
        if chance > 0.03:
            net.add(x[i] + shifts[i] + (chance < 0.1) != x[j] + shifts[j])
        if chance > 0.8:
            net.add(x[i] + x[j] != 6)
    verify(net, rng)


@pytest.mark.parametrize("seed", range(20))
def test_an_element_in_any_order(seed, monkeypatch):
    monkeypatch.setattr("mddg.compiler.lowering.assertions.SMALL_TABLE", 0)
    rng, net = random.Random(seed), mddg.Network()
    cells = [net.variable(f"cell{k}", rng.sample(range(5), rng.choice([1, 3, 3]))) for k in range(4)]
    net.add(
        mddg.element([*cells, cells[0]], net.variable("index", range(5)))
        == net.variable("result", range(1, 5))
    )
    verify(net, rng)


def test_a_count_of_thousands_of_bits():
    net = mddg.Network()
    x = [net.variable(f"x{k}", range(3)) for k in range(3000)]
    net.add(a != b for a, b in itertools.pairwise(x))
    diagram = mddg.compile(net, engine="dp")
    assert diagram.count() == 3 * 2**2999
    assert diagram.condition({"x0": 0, "x2": 0}).count() == 2**2998
    assert diagram.condition({"x0": 0, "x1": 0}).count() == 0
