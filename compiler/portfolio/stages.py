"""When a network of clauses is simplified: in stages, each once the search has shown it to be worth its time.

A stage that gains little leaves the search as it is. Any other starts it again, on the simpler network.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.engine import Part
from mddg.compiler.portfolio.choice import Race
from mddg.compiler.portfolio.scheduler import Portfolio, portfolio_of
from mddg.compiler.simplify import is_mostly_clauses
from mddg.network.primitives import FlatNetwork

if TYPE_CHECKING:
    from mddg.compiler.apply.bottom_up.run import ApplyRun

# The work of the search before the quick steps: this much, and some more for each item of a network.
_LEAST_WORK, _WORK_PER_ITEM = 500_000, 25
# Its work before each stage that calls a SAT solver, and what each step of that stage may take.
_STAGES = ((20_000_000, 20_000_000), (300_000_000, 100_000_000))
# Its work before dynamic programming joins in, whose diagrams of clauses can be ten times as large.
_WORK_ALONE = 20_000_000


def compiled_in_stages(portfolio: Portfolio, unseen: NDArray[np.bool_]) -> Portfolio | None:
    """The portfolio that has finished, or None if simplifying showed that there is no solution."""
    is_simplifiable = is_mostly_clauses(portfolio.part.flat)
    race = _after_stages(portfolio, unseen) if is_simplifiable else Race(portfolio)
    if race is None:
        return None
    race.finish()
    return race.portfolio


def _after_stages(portfolio: Portfolio, unseen: NDArray[np.bool_]) -> Race | None:
    """The race on the simplest network. It may have been won between two stages."""
    brief = _LEAST_WORK + _WORK_PER_ITEM * portfolio.part.flat.size
    first = Race(portfolio, max(brief, 1))
    if first.run_until(brief):
        return first
    if (circuit := _as_circuit(portfolio.part, unseen)) and first.is_won_by(circuit):
        return first
    race = _simplified_race(first, unseen, 0)
    for before, work in _STAGES:
        if race is None or not is_mostly_clauses(race.portfolio.part.flat):
            break
        if race.is_won_soon() or race.is_near_for_dp or race.run_until(min(before, _WORK_ALONE)):
            break
        race.enter_other_engines()
        if race.run_until(before):
            break
        race = _simplified_race(race, unseen, work)
    return race


def _simplified_race(race: Race, unseen: NDArray[np.bool_], work: int) -> Race | None:
    if (flat := _simplified(race.portfolio, unseen, work)) is race.portfolio.part.flat:
        return race
    circuit = race.withdraw_circuit()
    if (portfolio := _restarted(race.portfolio, flat)) is None:
        return None
    race = Race(portfolio)
    if circuit:
        race.enter_circuit(circuit)
    return race


def simplified_portfolio(portfolio: Portfolio, unseen: NDArray[np.bool_]) -> Portfolio | None:
    """After the quick steps. It is the same one if little is gained."""
    flat = _simplified(portfolio, unseen, 0)
    return portfolio if flat is portfolio.part.flat else _restarted(portfolio, flat)


def _simplified(portfolio: Portfolio, unseen: NDArray[np.bool_], work: int) -> FlatNetwork:
    """Only with some `work` is a SAT solver called."""
    from mddg.compiler.simplify.rounds import simplified, simplified_by_search

    flat, settings, tick = portfolio.part.flat, portfolio.part.settings, portfolio.part.tick
    # No query sees the variables that an earlier stage has added.
    eliminable = np.append(unseen, np.ones(len(flat.sizes) - len(unseen), bool)) | settings.only_count
    if not work:
        return simplified(flat, eliminable, tick, settings.omitted)
    step = functools.partial(simplified_by_search, flat, eliminable, work, tick, settings.omitted)
    return portfolio.beside_leader(step) or flat


def _restarted(portfolio: Portfolio, flat: FlatNetwork) -> Portfolio | None:
    portfolio.abandon_all()
    return portfolio_of(flat, portfolio.part.settings, portfolio.limits)


def _as_circuit(part: Part, unseen: NDArray[np.bool_]) -> ApplyRun | None:
    if part.settings.engine != "auto" or part.flat.for_dp or not (unseen.any() or part.settings.only_count):
        return None
    from mddg.compiler.apply.bottom_up.run import ApplyRun, CircuitView, may_be_circuit
    from mddg.compiler.simplify.boolean_part import BooleanPart

    if not (boolean := BooleanPart(part.flat)).is_whole or not may_be_circuit(boolean.clauses):
        return None
    view = CircuitView(part, boolean, unseen)
    return ApplyRun(view) if view.is_circuit else None
