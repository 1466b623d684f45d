import itertools
import math

import pytest
from long_runs import long
from shared_files import corpus_file, expected

import mddg
from mddg.compiler.lowering import lower


@pytest.mark.parametrize(("length", "is_in_order"), [(100_000, True), (20_000, False), long(100_000, False)])
def test_a_long_chain_compiles_counts_enumerates_and_reloads(length, is_in_order, tmp_path):
    """In order, the search and the diagram are as deep as the chain is long."""
    network = mddg.Network()
    x = [network.variable(f"x{k}", range(3)) for k in range(length)]
    network.add(a != b for a, b in itertools.pairwise(x))
    mddg.compile(network, heuristic=x if is_in_order else "auto").save(tmp_path / "chain.mddg")
    diagram = mddg.load(tmp_path / "chain.mddg")
    diagram.check()
    assert diagram.count() == 3 * 2 ** (length - 1)
    first, second = itertools.islice(diagram.solutions(), 2)
    assert first != second
    assert all(a != b for a, b in itertools.pairwise(second.values()))


def test_a_long_sum_is_keyed_by_what_is_left_of_it():
    network = mddg.Network()
    network.add(sum(network.boolean(f"x{k}") for k in range(300)) == 100)
    assert mddg.compile(network).count() == math.comb(300, 100)


@pytest.mark.parametrize(
    ("state", "count"),
    [
        (lambda total: total == 1, 2000),
        (lambda total: total <= 3, sum(math.comb(2000, k) for k in range(4))),
        (lambda total: total >= 2, 2**2000 - 2001),
        (lambda total: total != 2, 2**2000 - math.comb(2000, 2)),
    ],
    ids=["==", "<=", ">=", "!="],
)
def test_a_long_sum_with_a_small_bound_compiles_in_pieces(state, count):
    network = mddg.Network()
    network.add(state(sum(network.boolean(f"x{k}") for k in range(2000))))
    assert not lower(network)[0].sums
    assert mddg.compile(network).count() == count


def test_a_long_automaton_compiles_in_pieces():
    network = mddg.Network()
    word = [network.boolean(f"x{k}") for k in range(2000)]
    network.add(
        mddg.regular(word, [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a")], start="a", accepting=["a", "b"])
    )
    before, count = 1, 2
    for _ in range(1999):
        before, count = count, before + count
    assert mddg.compile(network).count() == count


def test_an_expression_thousands_of_levels_deep_needs_no_recursion():
    network = mddg.Network()
    x = [network.boolean(f"x{k}") for k in range(3000)]
    nested, count = x[0], 1
    for k, variable in enumerate(x[1:], 1):
        nested, count = (nested | variable, count + 2**k) if k % 2 else (nested & variable, count)
    network.add(nested)
    assert mddg.compile(network).count() == count


def test_a_network_with_no_variable_has_one_solution_and_an_empty_domain_leaves_none():
    network = mddg.Network()
    assert list(mddg.compile(network).solutions()) == [{}]
    network.add(network.variable("x", []) < network.variable("y", range(3)))
    diagram = mddg.compile(network)
    diagram.check()
    assert diagram.count() == 0


def test_a_variable_of_another_network_is_refused():
    network, other = mddg.Network(), mddg.Network()
    network.add(network.boolean("x") == other.boolean("y"))
    with pytest.raises(mddg.InputError, match="'y' belongs to another network"):
        mddg.compile(network)


@pytest.mark.parametrize(
    "name",
    [
        "xcsp2/renault-megane.xml.xz",
        "xcsp2/renault-big.xml.xz",
        "xcsp2/scen4-converted.xml.xz",
        "xcsp2/scen11-f12.xml.xz",
        "xcsp2/aralia-das9207.xml.xz",
        "xcsp2/ssa-0432-003_ext.xml.xz",
        "cnf/bmc-ibm-2.cnf.xz",
        "cnf/ecos_am31_sim.cnf.xz",
    ],
)
def test_real_networks_have_their_reference_counts(name):
    diagram = mddg.compile(mddg.read(corpus_file(name)))
    diagram.check()
    assert diagram.count() == int(expected(name, "count"))
