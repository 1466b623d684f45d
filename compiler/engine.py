"""Runs the native search: one attempt for each plan tried, on one thread or on several."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass

from mddg._native import compiler as native
from mddg.compiler.model import native_model
from mddg.compiler.plans import Plan
from mddg.compiler.watch import Progress, Watch
from mddg.diagram.graph import Graph
from mddg.network.primitives import FlatNetwork

FOREVER = 1 << 62


@dataclass(frozen=True)
class Settings:
    """Work is in the units of `native.Pulse`, of which a core does some 100 million a second."""

    threads: int = 1
    cache: bool = True
    remove_universal: bool = True
    # The least work that a branch may cost before the satisfiability check looks at it; 0 checks every one.
    patience: int = 200_000
    # Work before other threads join in.
    solo: int = 10_000_000
    # For tests: even a small graph is factored on all threads, and has its values grouped.
    as_if_large: bool = False


class _Dismissed(Exception):
    """Stops a helping thread."""


class _Pause(threading.Event):
    """Asks the helping threads to stop at their next step."""

    def interrupt(self) -> None:
        """The tick of a helping thread, for when that step is long."""
        if self.is_set():
            raise _Dismissed


class _Lane:
    """One thread's search. Its figures are copied out by that thread, so that any other may read them."""

    def __init__(self, compilation: native.Compilation, number: int, patience: int, tick: Callable[[], None]):
        self.cache_hits = self.bytes = 0
        self.done = 0.0
        self.pulse = native.Pulse(tick)
        self.search = native.Search(compilation, self.pulse, number, patience)

    def take_stock(self) -> None:
        self.cache_hits, self.bytes, self.done = (
            self.search.cache_hits(),
            self.search.bytes(),
            self.search.share_done(),
        )


class Attempt:
    """A compilation under one plan, which can be advanced a little at a time."""

    def __init__(self, engine: Engine, plan: Plan) -> None:
        settings = self._settings = engine.settings
        self.plan = plan
        self.is_running = False
        self._pause = _Pause()
        self.compilation = native.Compilation(
            engine.root,
            plan.order,
            plan.rule,
            plan.ranks,
            plan.widen,
            plan.callback,
            settings.cache,
            settings.remove_universal,
        )
        self.lanes = {0: _Lane(self.compilation, 0, settings.patience, engine.watch.tick)}

    @property
    def work(self) -> int:
        return self.lanes[0].pulse.work

    @property
    def share_done(self) -> float:
        """Two threads start from opposite ends, so their shares add up. Any others overlap with them."""
        lanes = dict(self.lanes)
        return min(lanes[0].search.share_done() + (lanes[1].done if 1 in lanes else 0.0), 1.0)

    @property
    def revision_gain(self) -> float:
        return self.lanes[0].search.revision_gain()

    def advance(self, budget: int = FOREVER) -> bool:
        """Search for about `budget` more work, over all threads. True once there is an answer."""
        search, settings = self.lanes[0].search, self._settings
        is_alone = settings.threads == 1 or not settings.cache or self.plan.callback is not None
        alone = budget if is_alone else min(budget, max(settings.solo - self.work, 0))
        self.is_running = True
        try:
            if alone and search.advance(alone):
                return True
            return alone < budget and self._advance_together((budget - alone) // settings.threads + 1)
        finally:
            self.is_running = False

    def _advance_together(self, budget: int) -> bool:
        self.compilation.share()
        self.lanes[0].search.publish_choices()
        lanes, pause = self.lanes, self._pause
        pause.clear()
        errors: list[BaseException] = []

        def help_out(number: int) -> None:
            try:
                if number not in lanes:
                    lanes[number] = _Lane(self.compilation, number, self._settings.patience, pause.interrupt)
                while not pause.is_set() and not lanes[number].search.advance(200_000):
                    lanes[number].take_stock()
            except BaseException as error:
                # A search that was thrown out of cannot go on, so the next round starts a new one.
                lanes.pop(number, None)
                if not isinstance(error, _Dismissed):
                    errors.append(error)

        helpers = [threading.Thread(target=help_out, args=(k,)) for k in range(1, self._settings.threads)]
        try:
            # Where no more threads can be started, the search goes on with those that there are.
            with contextlib.suppress(RuntimeError):
                for helper in helpers:
                    helper.start()
            is_finished = lanes[0].search.advance(budget)
        finally:
            pause.set()
            for helper in filter(threading.Thread.is_alive, helpers):
                helper.join()
        if errors and not is_finished:
            raise errors[0]
        return is_finished

    def graph(self) -> Graph:
        """It may end with hidden variables of its own: see `Legend.covering`."""
        settings = self._settings
        return Graph(*self.compilation.export(self.lanes[0].pulse, settings.threads, settings.as_if_large))


class Engine:
    """A model propagated at its root, and the attempts on it. It is the job of its watch."""

    def __init__(self, flat: FlatNetwork, settings: Settings, watch: Watch) -> None:
        self.flat, self.settings, self.watch = flat, settings, watch
        self.attempts: list[Attempt] = []
        self._bound = 0
        pulse = native.Pulse(watch.tick)
        self.model = native_model(flat, pulse)
        watch.check_time()
        self.root = native.Solver(self.model, pulse)
        watch.job = self

    def attempt(self, plan: Plan) -> Attempt:
        self.watch.check_time()
        self.attempts.append(Attempt(self, plan))
        return self.attempts[-1]

    def abandon(self, attempt: Attempt) -> None:
        self._bound = self.lower_bound()
        self.attempts.remove(attempt)
        # Frees the memory now, whoever still holds the attempt.
        del attempt.lanes, attempt.compilation

    def prefer(self, attempt: Attempt) -> None:
        """The first attempt is the one that survives when memory runs short."""
        self.attempts.sort(key=lambda each: each is not attempt)

    def _lanes(self) -> list[_Lane]:
        for attempt in self.attempts:
            attempt.lanes[0].take_stock()
        return [lane for attempt in self.attempts for lane in list(attempt.lanes.values())]

    def memory(self) -> int:
        tables = sum(each.compilation.node_bytes() + each.compilation.cache_bytes() for each in self.attempts)
        return self.model.bytes() + tables + sum(lane.bytes for lane in self._lanes())

    def relieve(self, target: int) -> None:
        self.model.forget_steps()
        for attempt in self.attempts[1:]:
            if self.memory() > target and not attempt.is_running:
                self.abandon(attempt)
        # The first round spares the entries that have been hit, and the second none.
        for attempt in self.attempts * 2:
            if self.memory() > target:
                attempt.compilation.evict(self.watch.check_time)

    def progress(self, seconds: float) -> Progress:
        lanes = self._lanes()
        nodes = sum(attempt.compilation.nodes() for attempt in self.attempts)
        done = max((attempt.share_done for attempt in self.attempts), default=0.0)
        return Progress(seconds, nodes, sum(lane.cache_hits for lane in lanes), self.memory(), done)

    def lower_bound(self) -> int:
        bounds = (attempt.lanes[0].search.lower_bound() for attempt in self.attempts)
        return max([self._bound, *(mantissa << exponent for mantissa, exponent in bounds)])
