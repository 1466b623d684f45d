"""The queries on the compiler's own diagrams, and on public instances."""

import random

import brute_force
import pytest
from long_runs import long
from shared_files import corpus_file, expected

import mddg

FAULT_TREES = [
    *("baobab1", "baobab2", "baobab3", "chinese", "das9201", "das9207", "edf9201"),
    *(long("edfpa14q"), "edfpa15r", "ftr10", "isp9601", "isp9602", "isp9604"),
]


def random_network(chance):
    network = mddg.Network()
    variables = [network.variable(f"x{i}", range(chance.randint(2, 3))) for i in range(5)]
    for _ in range(3):
        x, y = chance.sample(variables, 2)
        network.add(chance.choice([x != y, x <= y, x + y < 3]))
        for add in network.add_costs, network.add_weights:
            scope = chance.sample(variables, 3)
            add(
                scope, {tuple(chance.choice(x.values) for x in scope): chance.randint(0, 4) for _ in range(6)}
            )
    return network


def test_tables_of_costs_and_weights_agree_with_brute_force():
    for seed in range(60):
        network = random_network(random.Random(seed))
        diagram = mddg.compile(network).condition({"x0": [0, 1]})
        rows = [row for row in brute_force.assignments(network) if row[0] < 2]
        costs = {row: brute_force.cost(network, row) for row in rows}
        total = sum(brute_force.weight(network, row) for row in rows)
        assert sorted(map(tuple, diagram.solution_array().tolist())) == rows
        assert {tuple(item.solution.values()): item.value for item in diagram.ranked()} == costs
        assert diagram.optimal().count() == list(costs.values()).count(min(costs.values(), default=None))
        assert diagram.weighted_count() == total
        if total:
            share = sum(brute_force.weight(network, row) for row in rows if row[3] == 1) / total
            assert diagram.marginals()["x3"][1] == pytest.approx(share)


@pytest.mark.parametrize("tree", FAULT_TREES)
def test_fault_trees_give_their_published_probabilities(tree):
    name = f"xcsp2/aralia-{tree}.xml.xz"
    diagram = mddg.compile(mddg.read(corpus_file(name)))
    assert diagram.count() == int(expected(name, "count"))
    weights = {event: {0: 0.99, 1: 0.01} for event in diagram.variables if event.startswith("e")}
    assert diagram.weighted_count(weights) == pytest.approx(float(expected(name, "weighted count")), rel=1e-5)


@pytest.mark.parametrize("model", ["xcsp2/renault-small", "xcsp2/renault-medium"])
def test_a_session_shows_the_price_range_of_a_renault(model):
    name = f"{model}.xml.xz"
    session = mddg.compile(mddg.read(corpus_file(name), corpus_file(f"{model}Prices.xml.xz"))).session()
    assert session.cost_range() == (int(expected(name, "optimum")), int(expected(name, "maximum")))
    assert session.count() == int(expected(name, "count"))


def test_a_variable_in_place_of_its_name_and_a_batch_without_threads_are_refused():
    network = mddg.Network()
    x = network.boolean("x")
    diagram = mddg.compile(network)
    with pytest.raises(mddg.InputError, match="name is a string, not the Variable x"):
        diagram.condition({x: 1})
    with pytest.raises(mddg.InputError, match="threads"):
        diagram.batch([{}], threads=0)
