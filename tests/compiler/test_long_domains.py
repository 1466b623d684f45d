"""Interchangeable values and grouped domains, against counts made with NumPy."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import mddg
from mddg.compiler.attempt import Settings
from mddg.compiler.driver import planner_of
from mddg.compiler.engine import Engine
from mddg.compiler.lowering import lower
from mddg.compiler.watch import Watch


def test_values_that_no_constraint_tells_apart_cost_one_branch():
    network = mddg.Network()
    length = network.variable("length", range(1000))
    options = [network.variable(f"option{k}", range(3)) for k in range(5)]
    for k, option in enumerate(options):
        network.add((length % 500 > 80 * k + 50).implies(option != 0))
    network.add(a + b != 3 for a, b in itertools.pairwise(options))
    rows = [
        row for row in itertools.product(range(3), repeat=5) if 3 not in map(sum, itertools.pairwise(row))
    ]
    expected = {
        a: sum(all(row[k] or a % 500 <= 80 * k + 50 for k in range(5)) for row in rows) for a in range(1000)
    }
    assert mddg.compile(network, heuristic=["length"]).value_counts()["length"] == expected

    hits = {}
    for twins in True, False:
        with Watch() as watch:
            engine = Engine(lower(network)[0], Settings(twins=twins), watch)
            attempt = engine.attempt(planner_of(["length"], network)(engine))
            assert attempt.advance()
            hits[twins] = attempt.cache_hits
    assert hits[True] < 100 < 900 < hits[False]


def spaced(size, gap):
    """Three variables, each two of them more than `gap` apart, and which triples that allows."""
    network = mddg.Network()
    variables = [network.variable(name, range(size)) for name in "xyz"]
    network.add(abs(a - b) > gap for a, b in itertools.combinations(variables, 2))
    # A value that implies another has an edge to itself.
    network.add(network.variable(f"{a.name} mirrored", range(size)) == size - 1 - a for a in variables)
    x, y, z = np.ogrid[:size, :size, :size]
    return network, (abs(x - y) > gap) & (abs(y - z) > gap) & (abs(x - z) > gap)


@pytest.mark.parametrize("threads", [1, 2])
def test_decisions_on_a_long_domain_share_their_stretches(threads, tmp_path):
    network, allowed = spaced(80, 3)
    network.minimize(3 * network["x"] - network["y"] + 2 * network["z"])
    network.add_weights([network["z"]], {(7,): Fraction(1, 2)}, default=1)
    mddg.compile(network, threads=threads).save(tmp_path / "spaced.mddg")
    diagram = mddg.load(tmp_path / "spaced.mddg")
    diagram.check()
    # Ungrouped, the last variable has a node for each unordered pair of values of the others.
    assert diagram.stats.edges < allowed.sum() / 2 / 2
    assert diagram.count() == allowed.sum()
    assert list(diagram.value_counts()["z"].values()) == allowed.sum(axis=(0, 1)).tolist()
    assert diagram.condition({"z": range(9, 30), "x": 20}).count() == allowed[20, :, 9:30].sum()
    assert diagram.optimize().value == (np.argwhere(allowed) @ [3, -1, 2]).min()
    assert diagram.weighted_count() == allowed.sum() - Fraction(int(allowed[:, :, 7].sum()), 2)
    assert list(next(diagram.solutions())) == list(network.variables)
