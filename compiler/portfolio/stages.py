"""When a network of clauses is simplified: in stages, each once the search has shown it to be worth its time.

A stage that gains little leaves the search as it is. Any other starts it again, on the simpler network.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.engine import FOREVER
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
    has_clauses, brief = is_mostly_clauses(flat), _LEAST_WORK + _WORK_PER_ITEM * flat.size
    race, circuit = Race(portfolio, max(brief, 1) if has_clauses else FOREVER), None
    if has_clauses and race.is_won_within(brief):
        return portfolio
    if has_clauses and is_auto and (circuit := _as_circuit(portfolio, unseen)) and race.is_won_by(circuit):
        return portfolio
    for before, work in ((0, 0), *_STAGES):
        if not is_mostly_clauses(race.portfolio.part.flat):
            break
        if work and (race.is_won_soon() or (is_auto and race.is_near_for_dp) or race.is_won_within(before)):
            break
        if (simpler := simplified_portfolio(race.portfolio, unseen, work)) is None:
            return None
        if simpler is not race.portfolio:
            race = Race(simpler)
    if is_auto:
        race.finish(circuit)
    else:
        race.is_won_within(math.inf)
    return race.portfolio


def simplified_portfolio(portfolio: Portfolio, unseen: NDArray[np.bool_], work: int = 0) -> Portfolio | None:
    """The same one if little is gained. Only with some `work` is a SAT solver called."""
    from mddg.compiler.simplify.rounds import simplified, simplified_by_search

    flat, settings, limits = portfolio.part.flat, portfolio.part.settings, portfolio.limits
    # No query sees the variables that an earlier stage has added.
    may_go = np.append(unseen, np.ones(len(flat.sizes) - len(unseen), bool)) | settings.only_count
    if work:
        simpler = simplified_by_search(flat, may_go, work, limits.tick, settings.omitted)
    else:
        simpler = simplified(flat, may_go, limits.tick, settings.omitted)
    if simpler is flat:
        return portfolio
    portfolio.turn_to(portfolio.part.variables, is_last=True)
    return portfolio_of(simpler, settings, limits)


def _as_circuit(portfolio: Portfolio, unseen: NDArray[np.bool_]) -> ApplyRun | None:
    part = portfolio.part
    if part.flat.for_dp or not (unseen.any() or part.settings.only_count):
        return None
    from mddg.compiler.apply.bottom_up.run import ApplyRun, Wiring

    wiring = Wiring(part, unseen)
    return ApplyRun(wiring) if wiring.is_circuit else None
