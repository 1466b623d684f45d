"""The search that learns clauses, on random formulas with many conflicts, against truth tables and d4."""

import random

import numpy as np
import pytest
from long_runs import seeds
from reference_counters import d4_count

import mddg
from mddg.compiler import driver
from mddg.compiler.topdown.structure import Structure


@pytest.fixture(autouse=True)
def learning_is_a_heuristic(monkeypatch):
    def plan(part):
        structure = Structure(part)
        return structure.learning_plan(structure.decompose())

    monkeypatch.setitem(driver.HEURISTICS, "learning", plan)


def random_formula(rng, n, ratio, path):
    """Two halves that few clauses join, so that components come and go."""
    halves = [range(1, n // 2 + 2), range(n // 2, n + 1)]
    scopes = (rng.sample(rng.choice([*halves * 20, range(1, n + 1)]), 3) for _ in range(int(ratio * n)))
    clauses = [[x * rng.choice([1, -1]) for x in scope] for scope in scopes]
    path.write_text(f"p cnf {n} {len(clauses)}\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses))
    return clauses, mddg.read(path)


def test_small_formulas_have_the_solutions_of_their_truth_tables(tmp_path):
    for seed in range(60):
        rng, rows = random.Random(seed), np.indices([2] * 14, np.int8).reshape(14, -1).T
        clauses, net = random_formula(rng, 14, rng.uniform(1, 4), tmp_path / "formula.cnf")
        for clause in clauses:
            rows = rows[np.any([rows[:, abs(x) - 1] == (x > 0) for x in clause], axis=0)]
        shown = sorted(rng.sample(range(14), rng.choice([3, 8, 14])))
        names = [list(net.variables)[k] for k in shown]
        diagram = mddg.compile(net, heuristic="learning", project=names, threads=1)
        diagram.check()
        expected = sorted(set(map(tuple, rows[:, shown].tolist())))
        assert sorted(tuple(solution.values()) for solution in diagram.solutions()) == expected, seed


@pytest.mark.parametrize("seed", seeds(4, 40))
def test_formulas_near_the_threshold_have_the_counts_of_d4(seed, tmp_path):
    rng = random.Random(seed)
    _, net = random_formula(rng, 150, rng.uniform(3.6, 4), tmp_path / "formula.cnf")
    diagram = mddg.compile(net, heuristic="learning", threads=1 + seed % 2)
    diagram.check()
    assert diagram.count() == d4_count((tmp_path / "formula.cnf").read_text(), tmp_path)
