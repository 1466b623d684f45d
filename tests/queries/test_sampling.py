import itertools
import math

import pytest
from chi_square import fits
from graph_builder import chain, free, random_cases

import mddg
from mddg.queries import sampling


def rows(diagram, n, **options):
    return list(map(tuple, diagram.sample_array(n, **options).tolist()))


@pytest.mark.parametrize("weighted", [False, True])
def test_samples_pass_a_chi_square_test(weighted):
    for case in random_cases(30, weights=weighted, objective=True):
        if not case.solutions:
            with pytest.raises(mddg.NoSolution):
                case.diagram.sample(1)
            continue
        weights = {row: weight if weighted else 1 for row, (_, weight) in case.solutions.items()}
        assert fits(rows(case.diagram, 100 * len(weights), seed=1), weights)


def test_the_test_notices_a_slight_bias():
    drawn = rows(free(2), 20_000, seed=1, weights={"x0": {1: 1.15}})
    assert not fits(drawn, dict.fromkeys(itertools.product((0, 1), repeat=2), 1))


def test_choices_made_by_exact_arithmetic_are_uniform_too(monkeypatch):
    monkeypatch.setattr(sampling, "ROUNDING", 1.0)
    valid = [row for row in itertools.product((0, 1), repeat=6) if (1, 1) not in itertools.pairwise(row)]
    assert fits(rows(chain(6), 4000, seed=2), dict.fromkeys(valid, 1))


def test_sampling_is_uniform_when_the_count_has_a_thousand_digits():
    golden = (1 + 5**0.5) / 2
    starts = map(tuple, chain(5000).sample_array(1000, seed=3)[:, :2].tolist())
    assert fits(starts, {(0, 0): golden, (0, 1): 1, (1, 0): golden})


def test_a_seed_fixes_the_sample():
    diagram = free(80)
    assert diagram.sample(5, seed=7) == diagram.sample(5, seed=7) != diagram.sample(5, seed=-7)
    assert [tuple(solution.values()) for solution in diagram.sample(5, seed=7)] == rows(diagram, 5, seed=7)
    assert diagram.sample(5) != diagram.sample(5)
    assert diagram.sample(0) == []


@pytest.mark.parametrize("weighted", [False, True])
def test_distinct_samples_never_repeat_and_stop_at_all_solutions(weighted):
    for case in random_cases(40, weights=weighted):
        for n in (1, len(case.solutions) // 4, len(case.solutions) + 5) if case.solutions else ():
            drawn = rows(case.diagram, n, seed=n, distinct=True)
            assert len(set(drawn)) == len(drawn) == min(n, len(case.solutions))
            assert set(drawn) <= set(case.solutions)


def test_distinct_weighted_samples_are_drawn_in_turn_from_what_is_left():
    diagram, weights = free(2), {"x0": {1: 2}, "x1": {1: 3}}
    weight = {(0, 0): 1, (0, 1): 3, (1, 0): 2, (1, 1): 6}
    pairs = {(a, b): weight[a] * weight[b] / (12 - weight[a]) for a, b in itertools.permutations(weight, 2)}
    assert fits((tuple(rows(diagram, 2, seed=s, weights=weights, distinct=True)) for s in range(2000)), pairs)


def test_distinct_samples_reach_solutions_that_weigh_next_to_nothing():
    weights = {"x0": {1: 1e-300}, "x1": {1: 1e-200}, "x2": {1: 0}}
    assert rows(free(3), 9, seed=1, weights=weights, distinct=True) == [
        (0, 0, 0),
        (0, 1, 0),
        (1, 0, 0),
        (1, 1, 0),
    ]


@pytest.mark.parametrize(
    "options", [{"n": -1}, {"n": 1.5}, {"n": 1, "seed": math.pi}, {"n": 1, "weights": {"x0": {0: -1}}}]
)
def test_wrong_options_are_refused(options):
    with pytest.raises(mddg.InputError):
        free(2).sample(**options)


def test_a_sample_that_could_fit_in_no_memory_is_refused_at_once():
    with pytest.raises(mddg.InputError, match="draw fewer"):
        free(3).sample(10**13)
    assert len(free(3).sample(10**13, distinct=True)) == 8
