"""When a network of clauses is simplified: in stages, each once the search has shown it to be worth its time.

A stage that gains little leaves the search as it is. Any other starts it again, on the simpler network.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.engine import Part
from mddg.compiler.portfolio.choice import Race
from mddg.compiler.portfolio.scheduler import Portfolio, portfolio_of
from mddg.compiler.simplify import is_mostly_clauses

if TYPE_CHECKING:
    from mddg.compiler.apply.bottom_up.run import ApplyRun

# The work of the search before the quick steps: this much, and some more for each item of a network.
_LEAST_WORK, _WORK_PER_ITEM = 500_000, 25
# Its work before each stage that calls a SAT solver, and what each step of that stage may take.
_STAGES = ((20_000_000, 20_000_000), (300_000_000, 100_000_000))


def compiled_in_stages(portfolio: Portfolio, unseen: NDArray[np.bool_]) -> Portfolio | None:
    """The portfolio that has finished, or None if simplifying showed that there is no solution."""
    flat, is_auto = portfolio.part.flat, portfolio.part.settings.engine == "auto"
    race: Race | None
    circuit = None
    if is_mostly_clauses(flat):
        brief = _LEAST_WORK + _WORK_PER_ITEM * flat.size
        race = Race(portfolio, max(brief, 1))
        race.search_until(brief)
        if is_auto and not portfolio.finished and (circuit := _as_circuit(portfolio.part, unseen)):
            circuit = race.give_head_start(circuit)
        if portfolio.finished:
            return portfolio
        race = _after_stages(race, unseen, is_auto)
    else:
        race = Race(portfolio)
    if race is None:
        return None
    if is_auto:
        race.finish(circuit)
    else:
        race.search_until(math.inf)
    return race.portfolio


def _after_stages(first: Race, unseen: NDArray[np.bool_], may_use_dp: bool) -> Race | None:
    """The race on the simplest network. It may have been won between two stages."""

    def simplified_race(race: Race, work: int) -> Race | None:
        if (simpler := simplified_portfolio(race.portfolio, unseen, work)) is None:
            return None
        return race if simpler is race.portfolio else Race(simpler)

    race = simplified_race(first, 0)
    for before, work in _STAGES:
        if race is None or not is_mostly_clauses(race.portfolio.part.flat):
            break
        if race.is_won_soon() or (may_use_dp and race.is_near_for_dp) or race.search_until(before):
            break
        race = simplified_race(race, work)
    return race


def simplified_portfolio(portfolio: Portfolio, unseen: NDArray[np.bool_], work: int = 0) -> Portfolio | None:
    """The same one if little is gained. Only with some `work` is a SAT solver called."""
    from mddg.compiler.simplify.rounds import simplified, simplified_by_search

    flat, settings, limits = portfolio.part.flat, portfolio.part.settings, portfolio.limits
    # No query sees the variables that an earlier stage has added.
    eliminable = np.append(unseen, np.ones(len(flat.sizes) - len(unseen), bool)) | settings.only_count
    if work:
        simpler = simplified_by_search(flat, eliminable, work, limits.tick, settings.omitted)
    else:
        simpler = simplified(flat, eliminable, limits.tick, settings.omitted)
    if simpler is flat:
        return portfolio
    portfolio.abandon_all()
    return portfolio_of(simpler, settings, limits)


def _as_circuit(part: Part, unseen: NDArray[np.bool_]) -> ApplyRun | None:
    if part.flat.for_dp or not (unseen.any() or part.settings.only_count):
        return None
    from mddg.compiler.apply.bottom_up.run import ApplyRun, CircuitView
    from mddg.compiler.simplify.boolean_part import BooleanPart

    if not (boolean := BooleanPart(part.flat)).is_whole:
        return None
    view = CircuitView(part, boolean, unseen)
    return ApplyRun(view) if view.is_circuit else None
