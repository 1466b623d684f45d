"""The engine that lists solutions by backtracking, and when the search gives way to it."""

import itertools
import random
from dataclasses import replace

import brute_force
import pytest
from random_networks import random_network

import mddg
from mddg.api.diagram import engine_of
from mddg.compiler import driver
from mddg.compiler.enumeration.run import best_enumeration, is_enumerable
from mddg.compiler.portfolio import choice, enumerating

COSTAS_ARRAYS_OF_ORDER_8 = 444  # OEIS A008404


def costas(order):
    net = mddg.Network()
    rows = [net.variable(f"row{k}", range(order)) for k in range(order)]
    net.add(mddg.all_different(rows))
    for gap in range(1, order - 1):
        net.add(mddg.all_different(b - a for a, b in zip(rows, rows[gap:], strict=False)))
    return net


@pytest.fixture
def always(monkeypatch):
    """Enumerates whatever can be, and gives the estimate of each run."""
    estimates, in_stages = [], driver.compiled_in_stages

    def enumerate_whole(portfolio, *others):
        if not is_enumerable(portfolio.part):
            return in_stages(portfolio, *others)
        run = portfolio.add(best_enumeration(portfolio.part))
        run.advance()
        estimates.append(run.estimate)
        portfolio.finish()
        return portfolio

    monkeypatch.setattr(driver, "compiled_in_stages", enumerate_whole)
    monkeypatch.setattr("mddg.compiler.enumeration.run._WORK_OF_SAMPLING", 100)
    return estimates


@pytest.fixture
def soon(monkeypatch):
    """The search has only short turns before the estimate, and dynamic programming has none."""
    monkeypatch.setattr(choice, "_WITH_LONG_CONSTRAINTS", replace(choice._WITH_LONG_CONSTRAINTS, reach=0))
    monkeypatch.setattr("mddg.compiler.portfolio.strategy._FIRST_ROUND", 50_000)
    monkeypatch.setattr(enumerating, "_LEAST_WAIT", 0)
    monkeypatch.setattr(enumerating, "_WAIT_PER_PLACE", 0)


def verify(net, shown):
    expected = {tuple(solution[name] for name in shown) for solution in brute_force.solutions(net)}
    diagram = mddg.compile(net, project=shown)
    diagram.check()
    assert sorted((tuple(solution.values()) for solution in diagram.solutions()), key=str) == sorted(
        expected, key=str
    )


def test_random_networks_have_the_solutions_of_brute_force(always):
    for seed in range(40):
        rng = random.Random(seed)
        net = random_network(rng, most_assignments=100)
        verify(net, [name for name in net.variables if seed % 3 or rng.random() < 0.7])
    assert len(always) > 20


def test_an_all_different_may_have_more_codes_than_a_word(always):
    net = mddg.Network()
    x = [net.variable(f"x{k}", range(3)) for k in range(4)]
    wide = [net.variable(f"y{k}", range(50 * k, 50 * k + 55)) for k in range(3)]
    net.add(mddg.all_different([*wide, *(50 * a + 1 for a in x[:2])]))
    net.add(y == 50 * k + 1 + 25 * a for k, (y, a) in enumerate(zip(wide, x[1:], strict=True)))
    expected = sum(
        len({50 * a + 1, 50 * b + 1, 1 + 25 * b, 51 + 25 * c, 101 + 25 * d}) == 5
        for a, b, c, d in itertools.product(range(3), repeat=4)
    )
    assert (mddg.count(net, method="compile"), len(always)) == (expected, 1)


def test_a_table_on_many_variables_is_indexed_by_all_of_them(always):
    rng, net = random.Random(0), mddg.Network()
    scope = [net.variable(f"x{k}", range(size)) for k, size in enumerate([3, 2, 4, 2, 5])]
    rows = rng.sample([*itertools.product(*(x.values for x in scope))], 60)
    net.add(mddg.table(scope, rows))
    verify(net, list(net.variables))
    assert len(always) == 1


def test_a_chain_is_followed_however_its_links_were_declared(always):
    rng, net = random.Random(0), mddg.Network()
    links = [net.variable(f"link{k}", range(20)) for k in range(30)]
    rng.shuffle(links)
    for a, b in itertools.pairwise(links):
        net.add(mddg.table([a, b], list(enumerate(rng.sample(range(20), 20)))))
    assert mddg.compile(net).count() == 20
    assert always[0].moves <= 20 * 30


def test_sampling_foretells_the_number_of_solutions(always, monkeypatch):
    monkeypatch.setattr("mddg.compiler.enumeration.run._WORK_OF_SAMPLING", 100_000)
    assert mddg.compile(costas(8)).count() == COSTAS_ARRAYS_OF_ORDER_8
    assert always[0].solutions == pytest.approx(COSTAS_ARRAYS_OF_ORDER_8, rel=0.4)


def test_it_takes_over_a_tangled_part_with_few_solutions(soon):
    diagram = mddg.compile(costas(8), threads=1)
    assert (diagram.count(), engine_of(diagram)) == (COSTAS_ARRAYS_OF_ORDER_8, "enumeration")


def test_the_search_goes_on_if_the_estimate_proves_too_low(soon, monkeypatch):
    monkeypatch.setattr(enumerating, "SLICE", 1000)
    monkeypatch.setattr(enumerating, "_OVERRUN", 0.1)
    diagram = mddg.compile(costas(8), threads=1)
    assert (diagram.count(), engine_of(diagram)) == (COSTAS_ARRAYS_OF_ORDER_8, "top-down")
