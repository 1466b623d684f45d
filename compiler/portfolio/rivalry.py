"""How the work is divided between the search and a *rival*: dynamic programming, or the BDD of a circuit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from mddg.compiler.engine import Run
from mddg.compiler.portfolio.scheduler import Portfolio, Turns
from mddg.errors import MemoryLimitReached

# The work between two looks at the forecast.
_TURN = 1_000_000
# A rival gets this many times the work of the others while it leads.
_LEAD = 24
# A run with a forecast above this takes gigabytes, and never gets that share.
_FAR = 1e9


class NeedsSearch(Exception):
    """A part that was lowered for dynamic programming is beyond it, and must be lowered for the search."""


class Rival(Run, Protocol):
    @property
    def forecast(self) -> float:
        """The work that is left."""


@dataclass(frozen=True)
class Odds:
    """How far a rival is trusted on a kind of network. Figures are in units of work."""

    first_turn: int  # of the search
    outright: float  # below this estimate, the search is not even started
    reach: float  # above this one, the rival is not
    horizon: float  # it leads while its forecast is within this many times the work done so far
    share: float  # and otherwise gets this share of the others' work
    is_thorough: bool  # whether a long search for a good tree decomposition is likely to pay


def with_rival(
    portfolio: Portfolio, run: Rival, others: Turns | None, odds: Odds, head_start: float
) -> Turns:
    """The turns of `run` among those of the `others`, which go on alone once it is out of the running."""
    # Only the work of the `others` earns it a share, and not that of another rival around it.
    theirs, work_before = portfolio.work, run.work
    while run in portfolio.runs:
        is_leading = run.forecast <= odds.horizon * max(portfolio.work, _TURN)
        share = _LEAD if is_leading and run.forecast <= _FAR else odds.share
        owed = head_start + share * theirs - (run.work - work_before)
        if others is None and not is_leading and run.work > odds.outright:
            portfolio.abandon(run)
        elif others is None or owed > 0:
            if is_leading:
                portfolio.prefer(run)
            _take_turn(portfolio, run, int(min(_TURN, owed + 1)) if others else _TURN)
        else:
            portfolio.defer(run)
            before = portfolio.work
            next(others, None)
            theirs += portfolio.work - before
        yield
    if others is None:
        raise NeedsSearch
    yield from others


def _take_turn(portfolio: Portfolio, run: Rival, budget: int) -> None:
    try:
        run.advance(budget)
    except (MemoryLimitReached, MemoryError):
        if run in portfolio.runs:
            portfolio.abandon(run)
