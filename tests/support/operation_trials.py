"""Holds the operations on diagrams to enumeration, on a trial's network and one that overlaps it."""

import contextlib
import dataclasses
import itertools
import operator
from fractions import Fraction

import brute_force
from compiler_trials import random_trial
from random_networks import KINDS

import mddg
from mddg.network.evaluation import satisfies
from mddg.network.network import statement

_COMPARISONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]


def verify_operations(trial):
    """`trial` is of the family "small". The two diagrams differ in engine, order and hidden variables."""
    trial = dataclasses.replace(trial, is_projected=False, threads=1)
    rng, (network, _) = trial.rng("operations"), trial.build()
    other = _overlapping(rng, network)
    second = random_trial("small", trial.seed, trial.kind, "second", is_projected=False, threads=1)
    trials = [trial, second.by_engine("dp")] if trial.seed % 2 else [trial.by_engine("dp"), second]
    diagram, solutions = trials[0].compile(network), brute_force.solutions(network)
    if rng.random() < 0.3:
        name = rng.choice(list(network.variables))
        values = rng.sample(network[name].values, max(1, len(network[name].values) - 1))
        diagram = diagram.condition({name: values})
        solutions = [solution for solution in solutions if solution[name] in values]
    _verify_rules(rng, network, diagram, solutions)
    _verify_budgets(rng, network, diagram, solutions)
    _verify_pairs(
        rng, (network, diagram, solutions), (other, trials[1].compile(other), brute_force.solutions(other))
    )
    _verify_projection(rng, network, diagram, solutions)


def _constraints(rng, network, count):
    variables = [x for x in network.variables.values() if not x.is_symbolic]
    drawn = []
    for _ in range(count if variables[1:] else 0):
        scope = rng.sample(variables, rng.randint(2, min(5, len(variables))))
        own = KINDS[rng.choice(sorted(KINDS))](rng, scope)
        drawn += own if isinstance(own, list) else [own]
    return drawn


def _overlapping(rng, network):
    """Most variables and values are the same, in another order."""
    other, is_alike = mddg.Network(), rng.random() < 0.4
    for x in rng.sample(list(network.variables.values()), len(network.variables)):
        values = rng.sample(x.values, len(x.values))
        if not is_alike and rng.random() < 0.25:
            values = [*values[1:], 77]
        if is_alike or not other.variables or rng.random() < 0.8:
            other.variable(x.name, values)
    if not is_alike and rng.random() < 0.5:
        other.variable("new", range(2))
    planted = [rng.choice(x.values) for x in other.variables.values()]
    other.add([each for each in _constraints(rng, other, 5) if satisfies(each, planted)])
    if rng.random() < 0.4:
        scope = rng.choices(list(other.variables.values()), k=2)
        other.add_costs(scope, {tuple(rng.choice(x.values) for x in scope): k for k in range(1, 4)})
    return other


def _rows(solutions, names):
    return sorted((tuple(solution[name] for name in names) for solution in solutions), key=repr)


def _verify_solutions(diagram, expected):
    diagram.check()
    assert _rows(diagram.solutions(), diagram.variables) == _rows(expected, diagram.variables)


def _row(network, solution):
    return [solution[name] for name in network.variables]


def _has_costs(network):
    return bool(statement(network).cost_terms or statement(network).cost_tables)


def _verify_numbers(network, diagram, expected):
    """Each solution costs and weighs what it does in `network`."""
    if _has_costs(network):
        ranked = list(diagram.ranked())
        assert len(ranked) == len(expected)
        assert all(best.value == brute_force.cost(network, _row(network, best.solution)) for best in ranked)
    if statement(network).weight_tables:
        assert diagram.weighted_count() == sum(
            brute_force.weight(network, _row(network, s)) for s in expected
        )


def _verify_rules(rng, network, diagram, solutions):
    for count in 1, 1, 2:
        rules = _constraints(rng, network, count)
        expected = [s for s in solutions if all(satisfies(rule, _row(network, s)) for rule in rules)]
        result = diagram.where(rules)
        _verify_solutions(result, expected)
        _verify_numbers(network, result, expected)


def _verify_budgets(rng, network, diagram, solutions):
    unit = rng.choice([1, 1, Fraction(1, 7), 10**25])
    given = {
        name: {value: rng.randint(-4, 9) * unit for value in values}
        for name, values in diagram.variables.items()
        if rng.random() < 0.8
    }
    totals = [(diagram.total(given), [sum(given[name][s[name]] for name in given) for s in solutions])]
    if _has_costs(network):
        totals.append((diagram.total(), [brute_force.cost(network, _row(network, s)) for s in solutions]))
    numeric = [name for name, x in network.variables.items() if not x.is_symbolic]
    factors = {name: rng.randint(-3, 3) for name in numeric}
    totals.append(
        (
            sum(factor * abs(diagram[name]) for name, factor in factors.items()),
            [sum(factor * abs(s[name]) for name, factor in factors.items()) for s in solutions],
        )
    )
    name = numeric[0]
    for total, sums in totals:
        compare, bound, value = (
            rng.choice(_COMPARISONS),
            rng.choice(sums or [0]),
            rng.choice(network[name].values),
        )
        pairs = list(zip(solutions, sums, strict=True))
        for rule, expected in [
            (total <= bound, [s for s, own in pairs if own <= bound]),
            (compare(bound - diagram[name], total), [s for s, own in pairs if compare(bound - s[name], own)]),
            (
                compare(total, bound) ^ (diagram[name] == value),
                [s for s, own in pairs if compare(own, bound) != (s[name] == value)],
            ),
        ]:
            result = diagram.where(rule)
            _verify_solutions(result, expected)
            _verify_numbers(network, result, expected)


def _verify_pairs(rng, *sides):
    (network, left, own), (other, right, others) = rng.sample(sides, 2)
    names = list({**left.variables, **right.variables})

    def extended(solutions, diagram, domains):
        free = {name: values for name, values in domains.items() if name not in diagram.variables}
        extensions = [dict(zip(free, row, strict=True)) for row in itertools.product(*free.values())]
        return set(_rows((solution | more for solution in solutions for more in extensions), names))

    a, b = extended(own, left, right.variables), extended(others, right, left.variables)
    results = []
    for operation in operator.and_, operator.sub, operator.or_:
        result, expected = (
            operation(left, right),
            [dict(zip(names, row, strict=True)) for row in operation(a, b)],
        )
        assert list(result.variables) == names
        _verify_solutions(result, expected)
        results.append(result)
        if operation is not operator.or_:
            _verify_numbers(network, result, expected)
        if operation is operator.and_ and not _has_costs(network) and not statement(network).weight_tables:
            _verify_numbers(other, result, expected)
    both, only_left, either = results
    assert left.equivalent(right) == (a == b)
    assert (both | only_left).equivalent(left)
    assert (either - only_left).equivalent(right)
    assert either.equivalent(both) == (a == b)
    _verify_numbers(network, both | only_left, [dict(zip(names, row, strict=True)) for row in a])


def _verify_projection(rng, network, diagram, solutions):
    shown = [name for name in network.variables if rng.random() < 0.6]
    extensions = {}
    for solution in solutions:
        extensions.setdefault(tuple(solution[name] for name in shown), []).append(_row(network, solution))
    expected = [dict(zip(shown, row, strict=True)) for row in extensions]
    plain, folded = diagram.project(shown), diagram.project(shown, marginalize=True)
    for result in plain, folded:
        assert list(result.variables) == shown
        _verify_solutions(result, expected)
    compiled = mddg.compile(network, project=shown, threads=1)
    for best, maximize in [(min, False), (max, True)] if _has_costs(network) else ():
        costs = {
            row: best(brute_force.cost(network, own) for own in rows) for row, rows in extensions.items()
        }
        for result in folded, *[plain] * (_keeps(compiled.total) or _keeps(plain.total)):
            assert {tuple(o.solution.values()): o.value for o in result.ranked(maximize=maximize)} == costs
    if statement(network).weight_tables:
        weights = [[brute_force.weight(network, own) for own in rows] for rows in extensions.values()]
        assert folded.weighted_count() == sum(map(sum, weights))
        if _keeps(compiled.weighted_count) or _keeps(plain.weighted_count):
            assert plain.weighted_count() == sum(own[0] for own in weights)
    fewer = shown[::2]
    again = mddg.compile(network, project=fewer, threads=1, marginalize=True)
    if solutions and _has_costs(network) and len(solutions) == len(brute_force.solutions(network)):
        assert folded.project(fewer, marginalize=True).best_costs(maximize=True) == again.best_costs(
            maximize=True
        )


def _keeps(query):
    with contextlib.suppress(mddg.InputError):
        query()
        return True
    return False
