"""Seeded random networks against brute force and independent counters. `make fuzz` runs many more."""

import collections
import dataclasses
import itertools

import agreement
import pytest
from agreement import verify, verify_by_cp_sat, verify_few_were_dropped
from compiler_trials import ALL_HEURISTICS, THRESHOLDS, Trial, random_trial, shrunk
from long_runs import seeds
from operation_trials import verify_operations
from random_networks import KINDS

LEAST = tuple((name, values[0]) for name, values in THRESHOLDS.items())


@pytest.fixture(scope="module", autouse=True)
def few_checks_are_dropped():
    yield
    verify_few_were_dropped()


def test_checks_that_are_mostly_too_wide_fail(monkeypatch):
    def too_wide(*_):
        raise agreement.TooWide

    monkeypatch.setattr(agreement, "eliminated_minimum", too_wide)
    monkeypatch.setattr(agreement, "_ENOUGH_TRIES", 1)
    for tally in "TRIED", "DROPPED":
        monkeypatch.setattr(agreement, tally, collections.Counter())
    verify(Trial("narrow", 0))
    with pytest.raises(AssertionError, match=r"optimum: (\d) of \1 were too wide"):
        verify_few_were_dropped()


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_each_kind_of_constraint_agrees_with_brute_force_however_it_is_lowered(kind):
    for seed in range(4):
        verify(random_trial("small", seed, kind, 0, thresholds=()), thorough=True)
        verify(random_trial("small", seed, kind, 1, thresholds=LEAST))
        verify(random_trial("small", seed, kind, 2))


@pytest.mark.parametrize("seed", range(8))
def test_every_heuristic_and_switch_agrees_with_brute_force(seed):
    for heuristic, cache, remove in itertools.product(ALL_HEURISTICS, [True, False], [True, False]):
        options = {"heuristic": heuristic, "cache": cache, "remove_universal": remove}
        verify(random_trial("small", seed, variant=repr(options), **options))


@pytest.mark.parametrize("seed", range(24))
def test_operations_on_diagrams_agree_with_enumeration(seed):
    verify_operations(random_trial("small", seed))


@pytest.mark.parametrize("seed", seeds(15, 30))
def test_narrow_mid_sized_networks_agree_with_bucket_elimination(seed):
    verify(random_trial("narrow", seed, heuristic=["auto", "decomposition", "betweenness"][seed % 3]))


@pytest.mark.parametrize("seed", seeds(8, 16))
def test_tangled_mid_sized_networks_agree_with_d4(seed):
    verify(random_trial("tangled", seed))


@pytest.mark.parametrize("seed", seeds(25, 50))
def test_long_domains_with_gaps_and_interchangeable_values_agree_with_bucket_elimination(seed):
    verify(random_trial("wide", seed, cache=True))


@pytest.mark.parametrize("family", ["narrow", "tangled"])
@pytest.mark.parametrize("seed", range(200, 206))
def test_mid_sized_networks_agree_with_cp_sat(family, seed):
    trial = random_trial(family, seed, heuristic="auto")
    network, model = trial.build()
    verify_by_cp_sat(trial.rng("CP-SAT"), model, trial.compile(network))


@pytest.mark.parametrize("family", ["narrow", "tangled"])
@pytest.mark.parametrize("seed", range(100, 106))
def test_threads_that_share_a_compilation_agree_with_the_references(family, seed):
    verify(random_trial(family, seed, heuristic="decomposition", threads=3, cache=True))


def test_a_failure_shrinks_to_the_parts_and_options_that_cause_it():
    trial = dataclasses.replace(random_trial("narrow", 0), thresholds=LEAST, cache=False, threads=3)
    small = shrunk(trial, lambda other: {2, 5} <= set(other.kept) and not other.cache)
    assert small == Trial("narrow", 0, kept=(2, 5), cache=False)
