"""The runs on one network, and the threads that advance them."""

from __future__ import annotations

import collections
import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import Ticker
from mddg.compiler.engine import FOREVER, Part, Run, Settings
from mddg.compiler.limits import Limits, Progress, evict_until
from mddg.compiler.portfolio.pool import Pool
from mddg.compiler.propagation import native_model
from mddg.network.primitives import FlatNetwork

# Work beside the leader's, such as a rival's turn or the search for a decomposition.
Task: TypeAlias = Callable[[], object]
# Each step advances some runs a little, and then pauses for whoever else has a turn.
Turns: TypeAlias = Iterator[None]
R = TypeVar("R", bound=Run)
T = TypeVar("T")


class Portfolio:
    """Runs compete on a part until one finishes. `limits` asks it for its memory, progress and bound.

    The first run is the leader: all the threads work on it, and it alone survives when memory runs short.
    """

    def __init__(self, flat: FlatNetwork, settings: Settings, limits: Limits) -> None:
        self.limits, self._pool = limits, Pool(limits)
        self.runs: list[Run] = []
        self.finished: list[Run] = []
        self._bound = 0
        self._other_work = 0  # that of the abandoned runs, less what runs had done before they came
        self._is_last_part = True
        self._behind = Progress(0)  # of the parts that are finished
        self._solo_left = settings.solo
        ticker = Ticker(limits.tick)
        model = native_model(flat, ticker, limits.tick, settings.interchangeable_values)
        root = native.Solver(model, ticker)
        self.part = Part(
            flat,
            np.ones(len(flat.sizes), bool),
            model,
            root,
            settings,
            self._pool.tick,
            self._pool.check_time,
        )
        limits.job = self

    def add(self, run: R) -> R:
        self.limits.check_time()
        self.runs.append(run)
        self._other_work -= run.work
        return run

    def prefer(self, run: Run) -> None:
        self.runs.sort(key=lambda each: each is not run)

    def defer(self, run: Run) -> None:
        self.runs.sort(key=lambda each: each is run)

    def turn_to(self, variables: NDArray[np.bool_], is_last: bool) -> None:
        """Give up the present runs, and take up another independent part of the network."""
        self.abandon_all()
        self.part = replace(self.part, variables=variables)
        self._bound, self._other_work, self._is_last_part = 0, 0, is_last

    def finish(self) -> None:
        """Keep the winner's store, and free all else: writing it out takes as much memory again."""
        assert self.winner
        self.finished.append(self.winner)
        self._behind = self.progress(0)
        self.abandon_all()

    @property
    def work(self) -> int:
        """All that has been done on the present part."""
        return self._other_work + sum(run.work for run in self.runs)

    def abandon(self, run: Run) -> None:
        self._bound = max(self._bound, run.lower_bound())
        self._other_work += run.work
        self.runs.remove(run)
        run.close()

    def abandon_all(self) -> None:
        for run in list(self.runs):
            self.abandon(run)

    @property
    def winner(self) -> Run | None:
        return next((run for run in list(self.runs) if run.root is not None), None)

    def advance(self, budget: int = FOREVER, tasks: Sequence[Task] = ()) -> Run | None:
        """Give the leader about `budget` work, and do the `tasks`, unless a run finishes first."""
        leader, waiting = self.runs[0], collections.deque(tasks)
        goal = leader.work + budget
        is_alone = self.part.settings.threads == 1 or not leader.takes_workers or budget < self._solo_left
        alone = budget if is_alone else self._solo_left
        self._solo_left = max(0, self._solo_left - alone)
        if not leader.advance(alone) and not is_alone:
            self._advance_together(leader, goal, waiting)
        while waiting and not self.winner:
            waiting.popleft()()
        return self.winner

    def beside_leader(self, task: Callable[[], T]) -> T | None:
        """The result of `task`, while any other threads work on the leader. None if that finishes."""
        if not self.runs:
            return task()
        results: list[T] = []
        return None if self.advance(0, [lambda: results.append(task())]) else results[0]

    def _advance_together(self, leader: Run, goal: int, waiting: collections.deque[Task]) -> None:
        """The other threads take the tasks first. Instead of waiting, a thread works on the leader."""
        unfinished = list(waiting)

        def work(worker: int) -> None:
            while task := _next_of(waiting):
                task()
                unfinished.remove(task)
            while (unfinished or leader.work < goal) and leader.root is None:
                self._pool.tick()
                leader.take_turn(worker)

        for run in self.runs:
            run.share()
        with self._pool.working(work, self.part.settings.threads - 1):
            while (leader.work < goal or self._pool.is_working) and not self.winner:
                leader.take_turn(0)

    # What `Limits` asks of its job

    def memory(self) -> int:
        stores = sum(run.store.bytes() for run in self.finished)
        return self.part.model.bytes() + stores + sum(run.memory() for run in self.runs)

    def relieve(self, target: int) -> None:
        rivals = [functools.partial(self.abandon, run) for run in self.runs[1:] if run.root is None]
        evict_until(target, self.memory, self._evict, first=[self.part.model.forget_steps, *rivals])

    def _evict(self) -> None:
        for run in self.runs:
            run.evict()

    def progress(self, seconds: float) -> Progress:
        nodes = self._behind.nodes + sum(run.store.nodes() for run in self.runs)
        hits = self._behind.cache_hits + sum(run.cache_hits for run in self.runs)
        done = max((run.share_done for run in self.runs), default=float(bool(self.finished)))
        return Progress(seconds, nodes, hits, self.memory(), done)

    def lower_bound(self) -> int:
        """A part that is yet to come may have no solution."""
        bounds = [self._bound, *(run.lower_bound() for run in self.runs)]
        return max(bounds) if self._is_last_part else 0


def portfolio_of(flat: FlatNetwork, settings: Settings, limits: Limits) -> Portfolio | None:
    """None if propagation alone shows that there is no solution."""
    portfolio = Portfolio(flat, settings, limits) if flat.sizes.all() else None
    return portfolio if portfolio and portfolio.part.root.is_consistent else None


def _next_of(waiting: collections.deque[Task]) -> Task | None:
    with contextlib.suppress(IndexError):
        return waiting.popleft()
    return None
