"""The searches that learn clauses and that look ahead, on random formulas, against truth tables and d4."""

import random

import numpy as np
import pytest
from long_runs import seeds
from reference_counters import d4_count

import mddg
from mddg._native.compiler import Rule
from mddg.api.compile import compile_whole
from mddg.compiler import driver
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.compiler.portfolio import strategy
from mddg.compiler.topdown.plans import unranked_plan
from mddg.compiler.topdown.structure import Structure


def learning(part):
    structure = Structure(part)
    return structure.learning_plan(structure.decompose())


def look_ahead(part):
    return unranked_plan(Rule.LOOKAHEAD, part)


@pytest.fixture(params=[learning, look_ahead])
def heuristic(request, monkeypatch):
    monkeypatch.setitem(driver.HEURISTICS, "under test", request.param)
    return "under test"


def random_formula(rng, n, ratio, path, lengths=(3,)):
    """Two halves that few clauses join, so that components come and go. A long clause spans both."""
    halves, whole = [range(1, n // 2 + 2), range(n // 2, n + 1)], range(1, n + 1)
    scopes = (
        rng.sample(rng.choice([*halves * 20, whole]) if length <= n // 2 else whole, length)
        for length in rng.choices(lengths, k=int(ratio * n))
    )
    clauses = [[x * rng.choice([1, -1]) for x in scope] for scope in scopes]
    lines = (" ".join(map(str, [*clause, 0])) for clause in clauses)
    path.write_text("\n".join([f"p cnf {n} {len(clauses)}", *lines, ""]))
    return clauses, mddg.read(path)


@pytest.mark.parametrize("lengths", [(3,), (2, 3, 3, 4, 4, 5, 7, 13)])
def test_small_formulas_have_the_solutions_of_their_truth_tables(heuristic, lengths, tmp_path):
    for seed in range(60):
        rng, rows = random.Random(seed), np.indices([2] * 14, np.int8).reshape(14, -1).T
        clauses, net = random_formula(rng, 14, rng.uniform(1, 4), tmp_path / "formula.cnf", lengths)
        for clause in clauses:
            rows = rows[np.any([rows[:, abs(x) - 1] == (x > 0) for x in clause], axis=0)]
        shown = sorted(rng.sample(range(14), rng.choice([3, 8, 14])))
        names = [list(net.variables)[k] for k in shown]
        options = {"project": names, "threads": 1, "remove_universal": rng.random() < 0.7}
        diagram = mddg.compile(net, heuristic=heuristic, **options)
        diagram.check()
        expected = sorted(set(map(tuple, rows[:, shown].tolist())))
        assert sorted(tuple(solution.values()) for solution in diagram.solutions()) == expected, seed


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_formulas_near_the_threshold_have_the_counts_of_d4(heuristic, seed, tmp_path):
    rng = random.Random(seed)
    _, net = random_formula(rng, 150, rng.uniform(3.8, 4.1), tmp_path / "formula.cnf")
    diagram = mddg.compile(net, heuristic=heuristic, threads=1 + seed % 2)
    diagram.check()
    assert diagram.count() == d4_count((tmp_path / "formula.cnf").read_text(), tmp_path)


@pytest.mark.parametrize("omitted", [(), ("learning",), ("look-ahead",)])
def test_both_join_the_search_of_a_wide_formula_with_conflicts_unless_omitted(omitted, tmp_path, monkeypatch):
    rules, enter = set(), strategy._Rounds.enter
    monkeypatch.setattr(strategy._Rounds, "enter", lambda own, plan: rules.add(plan.rule) or enter(own, plan))
    monkeypatch.setattr(strategy, "_FIRST_ROUND", 1000)
    monkeypatch.setattr(strategy, "_NARROW", 20)
    _, net = random_formula(random.Random(0), 170, 4.1, tmp_path / "formula.cnf")
    with Limits(None, None, None) as limits:
        diagram = compile_whole(net, None, "auto", Settings(omitted=frozenset(omitted)), limits)
    assert diagram.count() == d4_count((tmp_path / "formula.cnf").read_text(), tmp_path)
    assert (Rule.LEARNING in rules) == ("learning" not in omitted)
    assert (Rule.LOOKAHEAD in rules) == ("look-ahead" not in omitted)
