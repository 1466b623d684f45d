"""The engine `apply` on constraints that are no clauses."""

import itertools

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
