"""Wide domains and long tables, which must compile at all, and to the right answer."""

import collections
import itertools
import random

import brute_force
import numpy as np
import pytest
from compiler_trials import Trial

import mddg
from mddg.compiler.lowering import lower


def solutions(network, **options):
    diagram = mddg.compile(network, **options)
    diagram.check()
    return sorted(tuple(solution.values()) for solution in diagram.solutions())


@pytest.mark.parametrize(("compare", "fitting"), [("__eq__", lambda t: 1), ("__ge__", lambda t: 200_000 - t)])
def test_a_wide_total_is_searched_by_the_totals_that_can_occur(compare, fitting):
    network, prices = mddg.Network(), [100 * (k * k % 37) for k in range(25)]
    total = network.variable("total", range(200_000))
    network.add(getattr(total, compare)(sum(p * network.boolean(f"x{k}") for k, p in enumerate(prices))))
    network.minimize(total)
    ways = collections.Counter([0])
    for price in prices:
        ways += collections.Counter({t + price: count for t, count in ways.items()})
    assert lower(network)[0].sizes[-1] == len(ways)
    diagram = mddg.compile(network)
    assert diagram.count() == sum(count * fitting(t) for t, count in ways.items())
    assert diagram.condition({"x1": 1, "x2": 1}).optimize().value == 500


def test_a_wide_variable_in_clauses_is_searched_by_its_thresholds():
    network, cuts = mddg.Network(), range(7, 300_000, 30_000)
    x = network.variable("x", range(300_000))
    network.add(network.boolean(f"b{cut}").implies(x >= cut) for cut in cuts)
    assert lower(network)[0].sizes[-1] == len(cuts) + 1
    runs = itertools.pairwise([0, *cuts, 300_000])
    assert mddg.compile(network).count() == sum(2**k * (end - start) for k, (start, end) in enumerate(runs))


def test_a_long_table_of_wide_variables_is_searched_in_blocks():
    network, names = mddg.Network(), [f"part{k}" for k in range(3000)]
    rows = [(name, k * 7 % 3000) for k, name in enumerate(names) if k % 11]
    network.add(mddg.table([network.variable("part", names), network.variable("bin", range(3000))], rows))
    assert lower(network)[0].sizes[-1] < 60
    assert solutions(network) == sorted(rows)


@pytest.mark.parametrize("allowed", [True, False])
def test_a_long_table_within_an_expression_is_not_spelled_out(allowed):
    network, rows = mddg.Network(), np.random.default_rng(0).integers(0, 20, (20_000, 5))
    x, b = [network.variable(f"x{k}", range(20)) for k in range(5)], network.boolean("b")
    network.add(b.implies(~mddg.table(x, rows, allowed=allowed)))
    assert len(lower(network)[0].sizes) == 7
    listed = len(np.unique(rows, axis=0))
    assert mddg.compile(network).value_counts()["b"] == {0: 20**5, 1: 20**5 - listed if allowed else listed}


def _wide_network(rng):
    network = mddg.Network()
    values = rng.sample(range(-5, 20), 16)
    wide = [network.variable(name, sorted(values) if rng.random() < 0.7 else values) for name in "pq"]
    x = [network.variable(f"x{k}", rng.sample(range(4), rng.randint(1, 2))) for k in range(3)]

    def constraint():
        p, kind = rng.choice(wide), rng.randrange(4)
        compare = getattr(rng.choice([1, 1, -1, 2]) * p, rng.choice(["__eq__", "__ne__", "__ge__", "__lt__"]))
        if kind == 0:
            return compare(sum(rng.randint(-3, 5) * y for y in x))
        if kind == 1:
            return compare(rng.randrange(12)) | (rng.choice(x) == rng.randrange(4))
        if kind == 2:
            return p % 5 != rng.randrange(5)
        cells = [*range(-6, 20), *[mddg.ANY] * rng.choice([0, 2])]
        return mddg.table(wide, [rng.choices(cells, k=2) for _ in range(60)], allowed=rng.random() < 0.7)

    for _ in range(rng.randint(1, 4)):
        network.add(constraint() if rng.random() < 0.7 else constraint() ^ constraint())
    return network


@pytest.mark.parametrize("seed", range(25))
def test_coarse_copies_and_named_tables_change_no_solution(seed):
    least = {"coarsening._WIDE": 4, "coarsening._GAIN": 1, "constraints._SPELLED": 0}
    least |= {"tables.LARGEST_MATRIX": 0, "assertions.SMALL_TABLE": 0}
    network = _wide_network(random.Random(seed))
    expected = sorted(brute_force.assignments(network))
    with Trial("small", seed, thresholds=tuple(least.items())).settings():
        assert solutions(network) == expected
        assert solutions(network, project=["p", "x0"]) == sorted({(row[0], row[2]) for row in expected})
