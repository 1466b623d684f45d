"""Chooses an engine for each independent part of a network, and hands over when the choice proves wrong.

The engines fail in different ways. The cost of dynamic programming can be estimated beforehand, and the
estimate is seldom too low. That of the top-down search cannot: it may finish at once where the estimate is
enormous, since propagation cuts branches that dynamic programming must walk. So where both have a chance they
take turns, and the forecast of dynamic programming decides which gets most of the work.
"""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from mddg.compiler.dp.orders import Order, best_order
from mddg.compiler.dp.run import DpRun
from mddg.compiler.engine import FOREVER, Part
from mddg.compiler.portfolio import strategy
from mddg.compiler.portfolio.enumerating import with_enumeration
from mddg.compiler.portfolio.rivalry import NeedsSearch, Odds, with_rival
from mddg.compiler.portfolio.scheduler import Portfolio, Turns
from mddg.compiler.topdown.structure import Structure
from mddg.network.primitives import Indices

if TYPE_CHECKING:
    from mddg.compiler.apply.bottom_up.run import ApplyRun

# Independent parts that are estimated below this much work are compiled together.
_SMALL = 3_000_000
# A forecast below this is of a second or two.
_NEAR = 1e8
# For each item of a network, the work of the search that comes before any estimate.
_WORK_BEFORE_ESTIMATING = 1000


# Under a long constraint a component never shrinks, so each decision of the search pays for all of it.
_WITH_LONG_CONSTRAINTS = Odds(
    200_000, outright=_NEAR, reach=2.0**46, horizon=1000, share=1 / 2, is_thorough=True
)
# Tables of costs or weights forbid little, so propagation is of little help to the search.
_WITH_NUMBERS = Odds(3_000_000, outright=0, reach=2.0**38, horizon=40, share=1 / 16, is_thorough=True)
_OTHERWISE = Odds(3_000_000, outright=0, reach=2.0**36, horizon=8, share=1 / 24, is_thorough=False)
_LONG_SCOPE, _LONG_DOMAIN = 5, 256
# A circuit is built gate by gate, at first alone and then beside the search. If it wins, it is mostly soon.
_FOR_A_CIRCUIT = Odds(0, outright=0, reach=0, horizon=0, share=1 / 6, is_thorough=False)
_HEAD_START = 16_000_000


class Race:
    """The engines on a whole network. Each step keeps what the earlier ones have done.

    One that wins leaves a finished run for each independent part in `portfolio.finished`.
    """

    def __init__(self, portfolio: Portfolio, first_turn: int = FOREVER) -> None:
        self.portfolio, self._whole = portfolio, portfolio.part
        self._odds = _odds_on(self._whole)
        self._turns = _search(portfolio, min(first_turn, self._odds.first_turn))
        self._circuit: ApplyRun | None = None
        self._is_auto = self._whole.settings.engine == "auto"
        self._has_all_engines = False

    def enter_circuit(self, circuit: ApplyRun) -> None:
        """It may have been begun in another race, on an equivalent network."""
        self._circuit = self.portfolio.add(circuit)
        head_start = max(0, _HEAD_START - circuit.work)
        self._turns = with_rival(self.portfolio, circuit, self._turns, _FOR_A_CIRCUIT, head_start)

    def is_won_by(self, circuit: ApplyRun) -> bool:
        """Enters a new circuit, and gives it its head start."""
        self.enter_circuit(circuit)
        return self.run_until(self.portfolio.work + _HEAD_START - circuit.work)

    def withdraw_circuit(self) -> ApplyRun | None:
        """None if there is none, or it has run out of memory."""
        if self._circuit is None or self._circuit not in self.portfolio.runs:
            return None
        self.portfolio.runs.remove(self._circuit)
        return self._circuit

    def run_until(self, work: float) -> bool:
        """The engines that have entered go on until they have done this much in all. True if one has won."""
        portfolio = self.portfolio
        while self._turns and not (portfolio.winner or portfolio.finished) and portfolio.work < work:
            next(self._turns, None)
        if portfolio.winner:
            portfolio.finish()
        return bool(portfolio.finished)

    def is_won_soon(self) -> bool:
        """Estimating takes time too, which a network that the search finds easy should not pay."""
        work = self._odds.first_turn + _WORK_BEFORE_ESTIMATING * self._whole.flat.size
        return self._odds is not _WITH_LONG_CONSTRAINTS and self.run_until(work)

    @functools.cached_property
    def _order(self) -> Order:
        return order_for(self._whole, self._odds.reach, self._odds.is_thorough)

    @property
    def is_near_for_dp(self) -> bool:
        return self._is_auto and self._order.work <= _NEAR

    def enter_other_engines(self) -> bool:
        """False if they should take the independent parts one by one, and so have not entered."""
        if self._is_auto and not self._has_all_engines:
            if len(_groups(self._whole, self._order)) > 1:
                return False
            self._turns = _with_other_engines(self.portfolio, self._order, self._turns)
            self._has_all_engines = True
        return True

    def finish(self) -> None:
        portfolio = self.portfolio
        if portfolio.finished or self.is_won_soon():
            return
        if self.enter_other_engines() or (self._circuit in portfolio.runs and not self.is_near_for_dp):
            self.run_until(math.inf)
            return
        # Taking the parts one by one throws away what the search has done.
        if self._odds is not _WITH_LONG_CONSTRAINTS and self.run_until(3 * portfolio.work):
            return
        # Small parts go first, as they are the cheapest way to find that there is no solution.
        groups = _groups(self._whole, self._order)
        for variables in groups:
            portfolio.turn_to(variables, is_last=variables is groups[-1])
            search = _search(portfolio, _odds_on(portfolio.part).first_turn)
            _compile(portfolio, self._order.within(variables), search)
            if not portfolio.finished[-1].root:
                break


def suits_dp(part: Part) -> bool:
    """Whether it is worth trying dynamic programming alone."""
    return _odds_on(part) is _WITH_LONG_CONSTRAINTS


def is_within_reach(order: Order) -> bool:
    """Whether dynamic programming is sure to finish soon, on a part that suits it."""
    return order.work <= _WITH_LONG_CONSTRAINTS.outright


def compile_by_dp_alone(portfolio: Portfolio) -> None:
    """Raises `NeedsSearch` once that looks hopeless."""
    _compile(portfolio, order_for(portfolio.part), None)


def order_for(part: Part, reach: float = _WITH_LONG_CONSTRAINTS.reach, is_thorough: bool = True) -> Order:
    structure: list[Structure] = []

    def decompose(work: float) -> Indices | None:
        structure[:] = structure or [Structure(part)]
        return structure[0].narrow_order(work) if is_thorough or not work else None

    return best_order(part, decompose, reach)


def _odds_on(part: Part) -> Odds:
    flat, variables = part.flat, part.variables
    singles = (each.scope for kind in (flat.sums, flat.all_differents, flat.formulas) for each in kind)
    is_long = variables[list(flat.for_dp)].any() or any(
        variables[list(scope)].any()
        and (len(scope) >= _LONG_SCOPE or flat.sizes[list(scope)].max() > _LONG_DOMAIN)
        for scope in singles
    )
    if is_long:
        return _WITH_LONG_CONSTRAINTS
    # The entry of a table of numbers is a hidden variable, which comes last in its scope.
    last = np.array([scope[-1] for each in flat.relations for scope in each.scopes], np.int32)
    return _WITH_NUMBERS if variables[last[last >= flat.declared]].any() else _OTHERWISE


def _groups(whole: Part, order: Order) -> list[NDArray[np.bool_]]:
    """The variables of the small parts together, and then of each other part, the cheapest first."""
    works = order.work_by_part()
    large = [part for part in np.argsort(works, kind="stable").tolist() if works[part] > _SMALL]
    small = ~np.isin(order.parts, large)
    if not large or (
        len(large) == 1 and (order.work < _NEAR or not suits_dp(replace(whole, variables=small)))
    ):
        return [whole.variables]
    groups = [small, *(order.parts == part for part in large)]
    return [variables for variables in groups if variables.any()]


def _search(portfolio: Portfolio, first_turn: int) -> Turns | None:
    """None if the part was lowered for dynamic programming alone."""
    part = portfolio.part
    return None if part.variables[list(part.flat.for_dp)].any() else strategy.turns(portfolio, first_turn)


def _with_other_engines(portfolio: Portfolio, order: Order, search: Turns | None) -> Turns:
    odds = _odds_on(portfolio.part)
    search = search and with_enumeration(portfolio, search)
    if order.work <= odds.reach:
        run = portfolio.add(DpRun(portfolio.part, order))
        head_start = odds.outright if run.forecast <= odds.outright else 0
        return with_rival(portfolio, run, search, odds, head_start)
    if search is None:
        raise NeedsSearch
    return search


def _compile(portfolio: Portfolio, order: Order, search: Turns | None) -> None:
    turns = _with_other_engines(portfolio, order, search)
    while not portfolio.winner:
        next(turns, None)
    portfolio.finish()
