"""The engine `apply` on networks that are no circuits."""

import itertools
import random

import numpy as np
import pytest

import mddg


@pytest.mark.parametrize("order", ["auto", *itertools.permutations("xyz")], ids="".join)
def test_a_variable_that_a_constraint_does_not_depend_on_can_be_projected_away(order):
    """Its three values leave one code of two bits unused, on which the constraint's BDD must not depend."""
    net = mddg.Network()
    scope = [net.variable(name, range(3)) for name in "xyz"]
    net.add(mddg.table(scope, [(x, y, z) for x, y, z in itertools.product(range(3), repeat=3) if x != z]))
    diagram = mddg.compile(net, engine="apply", heuristic=order, project=["x", "z"])
    diagram.check()
    assert sorted(map(tuple, diagram.solution_array())) == [*itertools.permutations(range(3), 2)]


def test_quantifying_and_conjoining_do_not_mistake_each_others_cached_results():
    """It takes thousands of steps for two of them on one function to meet in a slot of the cache."""
    n, everything = 18, np.arange(1 << 18)
    for seed in range(30):
        rng, net, rows = random.Random(seed), mddg.Network(), everything
        variables = [net.boolean(f"x{k}") for k in range(n)]
        for _ in range(60):
            scope, forbidden = rng.sample(range(n), 5), [rng.randrange(2) for _ in range(5)]
            net.add(mddg.table([variables[k] for k in scope], [forbidden], allowed=False))
            mask, bits = (
                sum(1 << k for k in scope),
                sum(a << k for k, a in zip(scope, forbidden, strict=True)),
            )
            rows = rows[rows & mask != bits]
        names = list(net.variables)
        shown = mddg.compile(net, engine="apply", heuristic=rng.sample(names, n), project=names[:14])
        assert shown.count() == len(np.unique(rows % (1 << 14))), seed
