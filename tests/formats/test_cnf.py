import io
import json
import random
from fractions import Fraction

import brute_force
import pytest
from long_runs import long
from random_constraints import CASES, random_variables
from reference_counters import d4_count
from shared_files import corpus_file, expected

import mddg
from mddg.compiler.lowering import lower
from mddg.formats.writers.cnf import write_cnf

pytestmark = pytest.mark.parametrize("encoding", ["sparse", "log"])


def written(network, encoding, project=None):
    write_cnf(out := io.StringIO(), *lower(network, project), encoding)
    return out.getvalue()


def bikes():
    network = mddg.Network()
    frame = network.variable("frame", ["steel", "carbon fibre", "wood"])
    gears, rack = network.variable("gears", range(1, 6)), network.boolean("rack")
    network.add((frame == "wood").implies(gears + rack <= 2), rack.implies(gears != 4))
    return network


def own_count(text, _):
    return mddg.count(mddg.read(io.StringIO(text)))


@pytest.mark.parametrize("counter", [own_count, long(d4_count)])
@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_constraint_has_a_model_for_each_solution(kind, counter, encoding, tmp_path):
    """d4 takes a tenth of a second to start, so `--long` alone gives it all the small formulas."""
    for seed in range(3):
        chance, network = random.Random(seed), mddg.Network()
        network.add(CASES[kind](chance, random_variables(chance, network))[0])
        assert counter(written(network, encoding), tmp_path) == len(brute_force.solutions(network))


def test_d4_counts_a_real_feature_model(encoding, tmp_path):
    name = "uvl/pc_richmond.uvl.xz"
    assert d4_count(written(mddg.read(corpus_file(name)), encoding), tmp_path) == int(expected(name, "count"))


def test_the_map_gives_the_literals_of_each_value(encoding):
    text, solutions = written(bikes(), encoding), brute_force.solutions(bikes())
    diagram = mddg.compile(mddg.read(io.StringIO(text)))
    names = list(diagram.variables)
    entries = [json.loads(line[6:]) for line in text.splitlines() if line.startswith("c map ")]
    assert len(entries) == 3 + 5 + 2
    for name, value, literals in entries:
        given = diagram.condition({names[abs(k) - 1]: int(k > 0) for k in literals})
        assert given.count() == sum(solution[name] == value for solution in solutions)


def test_a_projection_is_kept(encoding):
    text = written(bikes(), encoding, ["gears", "rack"])
    pairs = {row[1:] for row in brute_force.assignments(bikes())}
    assert mddg.compile(mddg.read(io.StringIO(text))).count() == len(pairs)


def test_weights_are_kept_exactly(encoding):
    network = bikes()
    network.add_weights([network["frame"], network["gears"]], {("steel", 1): Fraction(1, 3), ("wood", 2): 7})
    network.add_weights([network["rack"]], {0: 2})
    network.add_weights([], {(): 5})
    total = sum(brute_force.weight(network, row) for row in brute_force.assignments(network))
    assert mddg.compile(mddg.read(io.StringIO(written(network, encoding)))).weighted_count() == total
