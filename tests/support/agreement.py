"""Holds what mddg says about a `Trial` to brute force or to the reference counters and solver."""

import collections
import contextlib
import functools
import io
import itertools
import tempfile
import warnings
from pathlib import Path

import brute_force
import numpy as np
import pytest
from reference_counters import MODULUS, TooWide, direct_count, eliminated_count, eliminated_minimum
from reference_solver import CpSat

import mddg
from mddg.compiler.lowering import lower
from mddg.compiler.tree_search.counting import COUNTERS
from mddg.compiler.tree_search.solving import SOLVERS
from mddg.errors import InputWarning
from mddg.formats.writers.cnf import write_cnf
from mddg.formats.writers.xcsp3 import write as write_xcsp3
from mddg.network.evaluation import satisfies
from mddg.network.network import statement

_solutions = functools.lru_cache(1)(brute_force.solutions)

TRIED, DROPPED = collections.Counter(), collections.Counter()
"""How often each check was tried, and how often its reference could not answer."""
# A few trials, picked by hand, may well all be too wide.
_ENOUGH_TRIES = 50


@contextlib.contextmanager
def _unless_too_wide(check):
    TRIED[check] += 1
    try:
        yield
    except TooWide:
        DROPPED[check] += 1


def verify_few_were_dropped():
    """Fails if most of the checks were dropped, of one kind or of all."""
    totals = [(check, DROPPED[check], tried) for check, tried in TRIED.items()]
    for check, dropped, tried in [*totals, ("every kind", DROPPED.total(), TRIED.total())]:
        assert tried < _ENOUGH_TRIES or 2 * dropped <= tried, f"{check}: {dropped} of {tried} were too wide"


def verify(trial, *, thorough=False, time_limit=None):
    """In each engine. If `thorough`, also by a method that builds no diagram, and by a format or CP-SAT."""
    network, model = trial.build()
    diagram = trial.compile(network, time_limit)
    diagram.check()
    if trial.seed % 2:
        with tempfile.TemporaryDirectory() as folder:
            diagram.save(Path(folder, "trial.mddg"))
            diagram = mddg.load(Path(folder, "trial.mddg"))
    (_verify_mid_sized if model else _verify_small)(trial, network, model, diagram)
    _verify_by_dp(trial, network, model, diagram)
    if trial.is_simplified and trial.heuristic == "auto":
        with trial.settings():
            shown = trial.shown(network) if trial.is_projected else None
            assert mddg.count(network, project=shown, time_limit=time_limit) == diagram.count()
    if thorough:
        if model:
            verify_by_cp_sat(trial.rng("CP-SAT"), model, diagram)
        with trial.settings():
            if not trial.is_projected:
                _verify_methods(trial.rng("methods"), network, diagram.count(), time_limit)
            if not model:
                _verify_formats(trial.rng("formats"), network, trial.shown(network), diagram.count())
    return diagram


def _verify_by_dp(trial, network, model, verified):
    """A mid-sized network, unless it has too many states, is held to the diagram that the references pass."""
    if not model:
        for engine in "dp", "apply":
            diagram = trial.by_engine(engine).compile(network)
            diagram.check()
            _verify_small(trial, network, model, diagram)
        return None
    with _unless_too_wide("dynamic programming"):
        try:
            diagram = trial.by_engine("dp").compile(network, memory_limit="12M")
        except mddg.LimitReached:
            raise TooWide from None
        diagram.check()
        rng = trial.rng("dynamic programming")
        given, costs = _condition(rng, verified), _costs(rng, verified)
        assert (diagram.count(), diagram.value_counts()) == (verified.count(), verified.value_counts())
        assert diagram.condition(given).value_counts() == verified.condition(given).value_counts()
        assert not verified.count() or diagram.best_costs(costs) == verified.best_costs(costs)
    return None


def _rows(solutions):
    return collections.Counter(tuple(solution.values()) for solution in solutions)


def _condition(rng, diagram):
    chosen = rng.sample(list(diagram.variables.items()), min(len(diagram.variables), rng.randint(1, 3)))
    return {name: rng.sample(values, rng.randint(1, len(values))) for name, values in chosen}


def _costs(rng, diagram):
    return {
        name: {value: rng.randint(-9, 9) for value in values} for name, values in diagram.variables.items()
    }


def _cost(costs, row):
    return sum(own[value] for own, value in zip(costs.values(), row, strict=True))


def _verify_small(trial, network, _, diagram):
    rng, shown = trial.rng("queries"), trial.shown(network)
    assert list(diagram.variables) == shown
    rows = {tuple(solution[name] for name in shown) for solution in _solutions(network)}
    given = _condition(rng, diagram)
    agreeing = {row for row in rows if all(row[shown.index(name)] in given[name] for name in given)}
    for part, expected in (diagram, rows), (diagram.condition(given), agreeing):
        part.check()
        _verify_queries(rng, part, expected)
        if expected and not trial.is_projected:
            _verify_own_numbers(network, part, expected)


def _verify_queries(rng, diagram, rows):
    assert diagram.count() == len(rows)
    assert _rows(diagram.solutions()) == collections.Counter(rows)
    for k, counts in enumerate(diagram.value_counts().values()):
        assert collections.Counter(counts) == collections.Counter(row[k] for row in rows)
    costs, maximize = _costs(rng, diagram), rng.random() < 0.5
    if not rows:
        with pytest.raises(mddg.NoSolution):
            diagram.optimize(costs)
        return
    best = sorted((_cost(costs, row) for row in rows), reverse=maximize)
    found = [diagram.optimize(costs, maximize=maximize), *diagram.top(3, costs, maximize=maximize)]
    assert [optimum.value for optimum in found] == best[:1] + best[:3]
    for optimum in found:
        row = tuple(optimum.solution.values())
        assert row in rows and _cost(costs, row) == optimum.value
    assert set(_rows(diagram.sample(3, seed=0, weights={}))) <= rows


def _verify_own_numbers(network, diagram, rows):
    said = statement(network)
    if said.weight_tables:
        assert diagram.weighted_count() == sum(brute_force.weight(network, row) for row in rows)
        assert set(_rows(diagram.sample(3, seed=0))) <= rows
    if said.cost_terms or said.cost_tables:
        costs = {row: brute_force.cost(network, row) for row in rows}
        assert diagram.optimize().value == (max if said.maximize else min)(costs.values())
        assert {tuple(item.solution.values()): item.value for item in diagram.ranked()} == costs


def _holds(network, solution):
    return all(
        satisfies(constraint, list(solution.values())) for constraint in statement(network).constraints
    )


def _verify_mid_sized(trial, network, model, diagram):
    rng, sizes = trial.rng("queries"), model.sizes
    arrays = list(itertools.chain.from_iterable(model.arrays))
    given, costs = _condition(rng, diagram), _costs(rng, diagram)
    masks = [((network[name].index,), np.isin(network[name].values, given[name])) for name in given]
    shown = [network[name].index for name in diagram.variables] if trial.is_projected else None
    for part, stated in (diagram, arrays), (diagram.condition(given), arrays + masks):
        TRIED["projected count"] += trial.is_projected
        try:
            assert part.count() % MODULUS == eliminated_count(sizes, stated, shown)
        except TooWide:
            if trial.is_projected:
                DROPPED["projected count"] += 1
                _verify_projection(trial, network, part, given if part is not diagram else {})
            else:
                assert part.count() == direct_count(sizes, stated)
        if part.count() and not trial.is_projected:
            best = part.optimize(costs)
            some = [best.solution, next(part.solutions()), *part.sample(1, seed=0)]
            assert all(_holds(network, solution) for solution in some)
            with _unless_too_wide("optimum"):
                by_position = [list(own.values()) for own in costs.values()]
                assert best.value == eliminated_minimum(sizes, stated, by_position)


def verify_by_cp_sat(rng, model, diagram):
    """The values of a mid-sized network are their own positions."""
    solver = CpSat(model.sizes, itertools.chain.from_iterable(model.arrays))
    index = {name: model.network[name].index for name in diagram.variables}

    def numbered(by_name):
        return {index[name]: [*own] for name, own in by_name.items()}

    given = _condition(rng, diagram) if rng.random() < 0.5 else {}
    part, costs = diagram.condition(given), _costs(rng, diagram)
    best = solver.minimum(numbered(given), numbered({name: own.values() for name, own in costs.items()}))
    assert bool(part.count()) == bool(best)
    if not best:
        return
    assert part.optimize(costs).value == best[0]
    names, valid = rng.sample(list(index), len(index)), part.valid_domains()
    for name in names[:3]:
        invalid = set(given.get(name, diagram.variables[name])).difference(valid[name])
        assert not solver.is_satisfiable(numbered(given | {name: invalid}))
        for value in rng.sample(valid[name], min(len(valid[name]), 2)):
            assert solver.is_satisfiable(numbered(given | {name: [value]}))
    while part.count() > 200:
        name = names.pop()
        part = diagram.condition(given := given | {name: [best[1][index[name]]]})
    # Too many solutions may differ only in what is projected away.
    with _unless_too_wide("solutions by CP-SAT"):
        found = solver.solutions(numbered(given), index.values())
        assert part.count() == len(found) and set(_rows(part.solutions())) == found


def _verify_projection(trial, network, part, given):
    """A projection that no reference can count is held to the whole diagram, which other trials check."""
    whole = mddg.compile(network, threads=1).condition(given)
    if whole.count() <= 20_000:
        restricted = {tuple(solution[name] for name in part.variables) for solution in whole.solutions()}
        assert _rows(part.solutions()) == collections.Counter(restricted)
    else:
        assert all(whole.condition(solution).count() for solution in part.sample(20, seed=trial.seed))
        for solution in whole.sample(20, seed=trial.seed):
            assert part.condition({name: solution[name] for name in part.variables}).count() == 1


def _verify_methods(rng, network, count, time_limit):
    assert mddg.count(network, method=rng.choice(list(COUNTERS)), time_limit=time_limit) == count
    with contextlib.nullcontext() if count else pytest.raises(mddg.NoSolution):
        solution = mddg.solve(network, method=rng.choice(list(SOLVERS)), time_limit=time_limit)
        assert count and _holds(network, solution)


def _verify_formats(rng, network, shown, count):
    out = io.StringIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        if rng.random() < 0.5:
            write_cnf(out, *lower(network, shown), rng.choice(["sparse", "log"]))
            shown = None
        else:
            write_xcsp3(network, out)
        assert mddg.count(mddg.read(io.StringIO(out.getvalue())), project=shown, threads=1) == count
