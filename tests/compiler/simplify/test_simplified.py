"""Random circuits, direct encodings and systems of parity constraints, against truth tables."""

import itertools
import math
import random

import numpy as np
import pytest
from compiler_trials import Trial, simplifying
from random_formulas import exactly_one, parity, pigeons, random_formula, signed

import mddg
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.compiler.lowering import lower
from mddg.compiler.portfolio.choice import order_for
from mddg.compiler.portfolio.scheduler import portfolio_of
from mddg.compiler.simplify.rounds import STEPS, simplified, simplified_by_search

BATCHES = 6


def network_of(clauses, n, tmp_path):
    lines = [f"p cnf {n} {len(clauses)}", *(" ".join(map(str, [*clause, 0])) for clause in clauses)]
    (tmp_path / "formula.cnf").write_text("\n".join(lines))
    return mddg.read(tmp_path / "formula.cnf")


def models_of(clauses, n):
    rows = np.indices([2] * n).reshape(n, -1).T
    for clause in clauses:
        rows = rows[np.any([rows[:, abs(x) - 1] == (x > 0) for x in clause], axis=0)]
    return rows


@pytest.mark.parametrize("batch", range(BATCHES))
def test_solutions_and_counts_are_kept_with_and_without_a_projection(batch, tmp_path):
    for seed in range(25 * batch, 25 * batch + 25):
        rng = random.Random(seed)
        n = rng.randint(5, 13)
        clauses = random_formula(rng, n)
        net, rows = network_of(clauses, n, tmp_path), models_of(clauses, n)
        names, variables = list(net.variables), list(net.variables.values())
        if seed % 5 == 0:  # Some variables are in other constraints too, and some clauses are relations.
            some, (a, b) = rng.sample(range(n), 4), rng.sample(range(n), 2)
            net.add(sum(variables[k] for k in some) != 2, variables[a] <= variables[b])
            rows = rows[(rows[:, some].sum(axis=1) != 2) & (rows[:, a] <= rows[:, b])]
        if seed % 7 == 0:
            some, tuples = rng.sample(range(n), 3), rng.sample(list(itertools.product([0, 1], repeat=3)), 5)
            net.add(mddg.table([variables[k] for k in some], tuples))
            rows = rows[[tuple(row) in tuples for row in rows[:, some].tolist()]]
        omitted = [step for step in STEPS if rng.random() < 0.3]
        for shown in range(n), sorted(rng.sample(range(n), rng.randint(1, n))):
            expected = sorted(set(map(tuple, rows[:, shown].tolist())))
            options = {
                "project": [names[k] for k in shown],
                "threads": 1,
                "engine": rng.choice(["auto", "auto", "top-down", "dp", "apply"]),
            }
            with Trial(
                "small", seed, is_simplified=True, omitted=omitted, patience=rng.choice([0, 999])
            ).settings():
                diagram, count = mddg.compile(net, **options), mddg.count(net, **options)
            diagram.check()
            assert sorted(tuple(solution.values()) for solution in diagram.solutions()) == expected, seed
            assert diagram.count() == count == len(expected), seed
            weights = {names[k]: {0: 1, 1: k + 2} for k in shown}
            total = sum(math.prod(k + 2 for k in itertools.compress(shown, row)) for row in expected)
            assert diagram.weighted_count(weights) == total, seed


@pytest.mark.parametrize("seed", range(4))
def test_a_question_that_runs_out_of_work_proves_nothing(seed, tmp_path):
    rng, n = random.Random(seed), 12
    clauses = [signed(rng, rng.sample(range(1, n + 1), 3)) for _ in range(30)]
    net, rows = network_of(clauses, n, tmp_path), models_of(clauses, n)
    for work in np.geomspace(50, 50_000, 16).astype(int).tolist():
        with Trial("small", seed, is_simplified=True, step_work=work).settings():
            assert mddg.count(net, engine="top-down") == len(rows), work
            shown = mddg.count(net, engine="top-down", project=list(net.variables)[:6])
        assert shown == len(np.unique(rows[:, :6], axis=0)), work


def clauses_left(net, only_count, project=None):
    flat = lower(net, project)[0]
    return len(simplified(flat, ~flat.in_diagram | only_count, lambda: None).clauses.start) - 1


def test_gates_that_nothing_constrains_cost_a_count_nothing(tmp_path):
    rng, clauses = random.Random(1), []
    for output in range(101, 301):
        inputs = rng.sample(range(1, output), 4)
        clauses += [[-output, *inputs], *([output, -x] for x in inputs)]
    net = network_of(clauses, 300, tmp_path)
    assert clauses_left(net, only_count=True) == 0
    assert clauses_left(net, only_count=False, project=list(net.variables)[:100]) == 0
    assert clauses_left(net, only_count=False) > 900
    assert mddg.count(net) == 2**100


def test_clauses_that_the_others_entail_are_dropped(tmp_path):
    implications = [[-a, b] for a, b in itertools.combinations(range(1, 31), 2)]
    assert clauses_left(network_of(implications, 30, tmp_path), only_count=False) == 29


def by_search(net, project=None, only_count=False, omitted=()):
    flat = lower(net, project)[0]
    return simplified_by_search(flat, ~flat.in_diagram | only_count, 10**9, lambda: None, omitted)


def test_a_direct_encoding_becomes_a_variable_for_each_group(tmp_path):
    cells = np.arange(1, 65).reshape(8, 8)
    clauses = [clause for line in [*cells, *cells.T] for clause in exactly_one(line.tolist())]
    flat = lower(net := network_of(clauses, 64, tmp_path))[0]
    assert simplified(flat, ~flat.in_diagram, lambda: None).sizes[64:].tolist() == [8] * 8
    assert mddg.count(net) == mddg.compile(net).count() == math.factorial(8)


def test_the_variable_of_a_group_is_not_estimated_to_follow_from_others(tmp_path):
    """Dynamic programming meets each set of columns that the first rows of a permutation can take."""
    cells = np.arange(1, 145).reshape(12, 12)
    clauses = [clause for line in [*cells, *cells.T] for clause in exactly_one(line.tolist())]
    flat = simplified(lower(network_of(clauses, 144, tmp_path))[0], np.ones(144, bool), lambda: None)
    with Limits(None, None, None) as limits:
        assert order_for(portfolio_of(flat, Settings(), limits).part).moves.sum() > 2**12


def test_a_system_of_parity_constraints_is_counted_without_search(tmp_path):
    """Each equation has a variable that no earlier one has, so they are independent."""
    rng = random.Random(2)
    scopes = [[x, *rng.sample(range(1, x), 3)] for x in range(101, 201)]
    # Those variables are replaced by sums, so that no clauses define any one of them.
    scopes += [sorted({*a} ^ {*b}) for a, b in itertools.pairwise(scopes)]
    net = network_of([clause for scope in scopes for clause in parity(scope, 0)], 200, tmp_path)
    assert len(by_search(net, only_count=True, omitted=set(STEPS) - {"parity"}).clauses.variable) == 0
    with simplifying():
        assert mddg.count(net) == 2**100


def test_a_shown_variable_is_not_solved_for_in_terms_of_one_that_is_projected_away(tmp_path):
    """Variable 3 is the sum of the two shown ones, and 4 can make up for any value of it."""
    net = network_of([*parity([1, 2, 3], 0), [3, 4]], 4, tmp_path)
    with Trial("small", 0, is_simplified=True, omitted=tuple(set(STEPS) - {"parity"})).settings():
        assert mddg.count(net, project=list(net.variables)[:2], engine="top-down") == 4


def test_a_backbone_that_takes_thousands_of_conflicts_is_found(tmp_path):
    """Unless variable 1 is true, 8 pigeons sit in 7 holes."""
    net = network_of([[1, *clause] for clause in pigeons(7, 2)], 57, tmp_path)
    flat = by_search(net, omitted=set(STEPS) - {"sweeping"})
    assert flat.allowed.tolist() == [False] + [True] * 113
    assert len(flat.clauses.variable) == 0


def test_variables_that_the_shown_ones_define_join_the_diagram(tmp_path):
    clauses = [*parity([1, 2, 4], 0), *parity([3, 4, 5], 0), [5, 6, 1]]
    net = network_of(clauses, 6, tmp_path)
    flat = by_search(net, list(net.variables)[:3], omitted=["elimination", "parity"])
    assert flat.in_diagram.tolist() == [True] * 3 + [False] * 3 + [True] * 2
    assert set(flat.clauses.variable.tolist()) == {0, 1, 2, 5, 6, 7}
