"""When the search gives way to enumeration.

Unlike the search, enumeration knows its cost beforehand. So it takes no turns: it waits until the others have
spent a fair share of that cost, and then runs alone, until it ends or has far overrun its estimate.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mddg.compiler.engine import SLICE, Run
from mddg.compiler.portfolio.scheduler import Portfolio, Turns
from mddg.compiler.simplify import is_mostly_clauses

if TYPE_CHECKING:
    from mddg.compiler.enumeration.run import EnumerationRun

# The work before any estimate, in all and for each place in a scope. Estimating costs a small part of it.
_LEAST_WAIT, _WAIT_PER_PLACE = 20_000_000, 40_000
# It starts once its estimate is within this many times the work done so far.
_HORIZON = 8
# With fewer moves for each solution than this, the diagram of a list would be too large.
_MOVES_PER_SOLUTION = 32
# Samples are apt to miss the largest subtrees. So it stops at this many times its estimate, or this memory.
_OVERRUN, _MOST_BYTES = 3, 1 << 28


def with_enumeration(portfolio: Portfolio, search: Turns) -> Turns:
    """The turns of `search`, between two of which an enumeration may finish the part."""
    flat = portfolio.part.flat
    wait = max(_LEAST_WAIT, _WAIT_PER_PLACE * flat.size)
    while portfolio.work < wait:
        if not _has_next(search):
            return
        yield
    from mddg.compiler.enumeration.run import best_enumeration, is_enumerable

    if not portfolio.winner and not is_mostly_clauses(flat) and is_enumerable(portfolio.part):
        run = best_enumeration(portfolio.part)
        if run.estimate.moves >= _MOVES_PER_SOLUTION * run.estimate.solutions:
            # It has one thread, and the others would have all of them meanwhile.
            while not _is_due(portfolio, run.estimate.work * portfolio.part.settings.threads):
                if not _has_next(search):
                    return
                yield
            _attempt(portfolio, run)
    if not portfolio.winner:
        yield from search


def _has_next(search: Turns) -> bool:
    return next(search, False) is None


def _is_due(portfolio: Portfolio, work: float) -> bool:
    def is_nearer(run: Run) -> bool:
        return run.work * (1 - run.share_done) < work * run.share_done

    # A search often seems near its end for long, so it is believed only for a while.
    may_wait = work > 2 * portfolio.work and any(map(is_nearer, portfolio.runs))
    return work <= _HORIZON * portfolio.work and not portfolio.winner and not may_wait


def _attempt(portfolio: Portfolio, run: EnumerationRun) -> None:
    """It is not made the leader, so it is what the portfolio abandons if memory runs short."""
    limit = run.work + _OVERRUN * run.estimate.work
    portfolio.add(run)
    while not run.advance(SLICE) and run in portfolio.runs:
        if run.work > limit or run.memory() > _MOST_BYTES:
            return portfolio.abandon(run)
    return None
