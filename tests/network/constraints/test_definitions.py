"""Every constraint against its plain definition."""

import itertools
import math
import random

import pytest
from long_runs import long
from random_constraints import CASES, random_variables

import mddg
from mddg.network.constraints import comparison, counting, ordering, scheduling
from mddg.network.constraints.ranges import bounds, candidates
from mddg.network.evaluation import evaluate, satisfies
from mddg.network.expressions import apply, postorder
from mddg.network.globals import Global


@pytest.fixture(params=[range(15), long(range(15, 75))], ids=["first seeds", "more seeds"])
def seeds(request):
    return request.param


def draw(kind, seed):
    rng, network = random.Random(f"{kind} {seed}"), mddg.Network()
    variables = random_variables(rng, network)
    constraint, definition = CASES[kind](rng, variables)
    return network, constraint, definition, list(itertools.product(*(x.values for x in variables)))


@pytest.mark.parametrize("kind", CASES)
def test_a_constraint_holds_where_its_definition_does(kind, seeds):
    outcomes = set()
    for seed in seeds:
        _, constraint, definition, assignments = draw(kind, seed)
        for assignment in assignments:
            outcomes.add(expected := definition(assignment))
            assert satisfies(constraint, assignment) == expected, (seed, assignment)
    assert outcomes == {False, True}


@pytest.mark.parametrize("kind", CASES)
def test_a_constraint_compiles_to_the_solutions_of_its_definition(kind, seeds):
    for seed in seeds:
        network, constraint, definition, assignments = draw(kind, seed)
        expected = [values for values in assignments if definition(values)]
        if seed % 3 == 0:
            network.add(~constraint)
            defined = [values for values in assignments if evaluate(constraint, values) is not None]
            expected = [values for values in defined if not definition(values)]
        else:
            network.add(constraint)
        diagram = mddg.compile(network, threads=1)
        diagram.check()
        assert sorted(tuple(solution.values()) for solution in diagram.solutions()) == sorted(expected), seed


def check_decompositions(kind, seeds):
    for seed in seeds:
        _, constraint, _, assignments = draw(kind, seed)
        for node in postorder(constraint):
            if isinstance(node, Global):
                whole = apply("and", *node.decompose())
                for assignment in random.Random(seed).sample(assignments, min(len(assignments), 80)):
                    if (expected := evaluate(node, assignment)) is not None:
                        assert evaluate(whole, assignment) == expected, (seed, assignment)


@pytest.mark.parametrize(
    "kind", sorted(set(CASES) - {"occurrences", "n_values", "extremum", "element", "sum"})
)
def test_a_decomposition_is_defined_and_equivalent(kind, seeds):
    check_decompositions(kind, seeds)


@pytest.mark.parametrize("kind", ["lex", "not_all_equal", "different_lists", "cardinality", "cumulative"])
def test_the_decompositions_for_large_domains_are_equivalent_too(kind, seeds, monkeypatch):
    monkeypatch.setattr(ordering, "_MAX_LEX_VALUES", 0)
    monkeypatch.setattr(comparison, "_MAX_VALUES", 0)
    monkeypatch.setattr(counting, "_MAX_VALUES", 0)
    monkeypatch.setattr(scheduling, "_MAX_WEIGHTS", -1)
    monkeypatch.setattr(scheduling, "_crowds", lambda *_: None)
    check_decompositions(kind, seeds)


@pytest.mark.parametrize(
    "crowds", [lambda *_: None, lambda *args, real=scheduling._crowds: real(*args[:3], 99)]
)
def test_cumulative_is_equivalent_with_and_without_forbidden_sets(crowds, seeds, monkeypatch):
    monkeypatch.setattr(scheduling, "_crowds", crowds)
    check_decompositions("cumulative", seeds)


def test_n_values_and_precedence_take_terms_with_very_many_values():
    network = mddg.Network()
    items = [10**6 * network.variable(name, [-1, 0, 1]) for name in "abc"]
    distinct = mddg.n_values(items, exempt=[0])
    [automaton] = ordering.Precedence(items, [10**6, 0]).decompose()
    for signs in itertools.product([-1, 0, 1], repeat=3):
        assert evaluate(distinct, signs) == len(set(signs) - {0})
        assert satisfies(automaton, signs) == (0 not in signs or 1 in signs[: signs.index(0)])


@pytest.mark.parametrize("seed", range(40))
def test_bounds_and_candidates_miss_no_value(seed):
    rng = random.Random(seed)
    variables = random_variables(rng, mddg.Network(), 3)
    terms = [*variables, -2, 3]
    arities = {"neg": 1, "abs": 1, "if": 3, "element": 3}
    for op in rng.sample([*arities, "add", "sub", "mul", "div", "mod", "pow", "min", "max", "le"], 6):
        terms.append(term := apply(op, *rng.choices(terms, k=arities.get(op, 2))))
        taken = {evaluate(term, values) for values in itertools.product(*(x.values for x in variables))} - {
            None
        }
        low, high = bounds(term)
        assert all(low <= value <= high for value in taken)
        assert taken <= set(candidates(term, 100) or taken)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda x, colour: mddg.increasing([x, colour]), "needs numbers"),
        (lambda x, colour: mddg.cumulative([x, x], [1], [1, 1], 2), "2 origins and 1 lengths"),
        (lambda x, colour: mddg.no_overlap([(x, x), x], [1, 1]), "same dimensions"),
        (lambda x, colour: mddg.occurrences([colour], "rad"), "did you mean 'red'"),
        (lambda x, colour: mddg.any_of([x]), "true or false"),
        (lambda x, colour: mddg.regular([x], [("a", 1)], start="a", accepting=["a"]), "a transition is"),
        (lambda x, colour: mddg.inverse([x], [x, x]), "one length"),
    ],
)
def test_a_slip_in_modelling_is_named(build, cause):
    network = mddg.Network()
    with pytest.raises(mddg.InputError, match=cause):
        build(network.variable("x", range(3)), network.variable("colour", ["red", "blue"]))


@pytest.mark.parametrize("required", [0, 1, 3, 7])
def test_circuits_are_counted_as_cyclic_orders_of_subsets(required):
    network, n = mddg.Network(), 7
    domains = [[after for after in range(n) if after != node or node >= required] for node in range(n)]
    network.add(mddg.circuit(network.variable(f"next{node}", domains[node]) for node in range(n)))
    sizes = range(max(required, 2), n + 1)
    expected = sum(math.comb(n - required, size - required) * math.factorial(size - 1) for size in sizes)
    assert mddg.compile(network, threads=1).count() == expected
