"""The top-down search under one plan, which any number of threads advance a little at a time."""

from __future__ import annotations

import threading

from mddg._native import compiler as native
from mddg._native.diagram import NodeStore, Ticker
from mddg.compiler.engine import FOREVER, SLICE, Part
from mddg.compiler.topdown.plans import Plan


class _Worker:
    """One thread's search. That thread copies its figures out after each turn, for any other to read."""

    def __init__(self, compilation: native.Compilation, number: int, part: Part) -> None:
        self._ticker = Ticker(part.tick)
        self._search = native.Search(compilation, self._ticker, number, part.settings.patience)
        self._running = threading.Lock()
        self.work = self.conflicts = self.cache_hits = self.bytes = 0
        self.share_done = self.decomposition_gain = 0.0

    def advance(self, budget: int) -> bool:
        search = self._search
        with self._running:
            is_finished = search.advance(budget)
            self.work, self.cache_hits, self.bytes = self._ticker.work, search.cache_hits(), search.bytes()
            self.share_done, self.decomposition_gain = search.share_done(), search.decomposition_gain()
            self.conflicts = search.conflicts()
        return is_finished

    def lower_bound(self) -> int:
        """A search cannot be read while it runs, and then vouches for no solution."""
        if not self._running.acquire(blocking=False):
            return 0
        try:
            mantissa, exponent = self._search.lower_bound()
        finally:
            self._running.release()
        return mantissa << exponent


class TopDownRun:
    """A `Run`. Its workers share one cache and one store."""

    engine = "top-down"

    def __init__(self, part: Part, plan: Plan) -> None:
        if any(part.variables[each.scope[0]] for each in part.flat.circuits):
            raise AssertionError("the search would ignore a circuit that was lowered for dynamic programming")
        self._part, self.plan = part, plan
        self.root: int | None = None
        self.store = NodeStore(part.flat.value_start)
        self.takes_workers = part.settings.cache and plan.callback is None
        branching = plan.order[part.variables[plan.order]], plan.rule, plan.ranks, plan.widen, plan.callback
        self.compilation = native.Compilation(
            part.root, self.store, *branching, part.settings.cache, part.settings.remove_universal
        )
        self._workers = {0: _Worker(self.compilation, 0, part)}

    def advance(self, budget: int = FOREVER) -> bool:
        goal = self.work + budget
        while self._workers and self.root is None and self.work < goal:
            self.take_turn(0, min(goal - self.work, SLICE))
        return self.root is not None

    def share(self) -> None:
        self.compilation.share()

    def take_turn(self, worker: int, budget: int = SLICE) -> None:
        # When memory is short, another thread may close the run at any moment.
        workers, compilation = self._workers, getattr(self, "compilation", None)
        if compilation and worker not in workers and worker > 0:
            workers[worker] = _Worker(compilation, worker, self._part)
        if compilation and worker in workers and workers[worker].advance(budget):
            self.root = compilation.answer()

    def _all_workers(self) -> list[_Worker]:
        """A copy, since another thread may add a worker meanwhile."""
        return list(self._workers.values())

    @property
    def work(self) -> int:
        return sum(worker.work for worker in self._all_workers())

    @property
    def share_done(self) -> float:
        # The first two workers start from opposite ends, so their shares add up. Others overlap with them.
        return min(
            sum(worker.share_done for number, worker in list(self._workers.items()) if number < 2), 1.0
        )

    @property
    def cache_hits(self) -> int:
        return sum(worker.cache_hits for worker in self._all_workers())

    @property
    def milestone(self) -> tuple[int, float]:
        """The first worker's work and share done. Unlike the totals, they do not depend on the threads."""
        return self._workers[0].work, self._workers[0].share_done

    @property
    def decomposition_gain(self) -> float:
        """The bits of cost that dynamic decomposition has saved on a component, on average."""
        return self._workers[0].decomposition_gain

    @property
    def conflict_rate(self) -> float:
        """For each unit of work."""
        return sum(worker.conflicts for worker in self._all_workers()) / (1 + self.work)

    def lower_bound(self) -> int:
        return max(worker.lower_bound() for worker in self._all_workers())

    def memory(self) -> int:
        stacks = sum(worker.bytes for worker in self._all_workers())
        return self.store.bytes() + self.compilation.cache_bytes() + stacks

    def evict(self) -> None:
        self.compilation.evict(self._part.check_time)

    def close(self) -> None:
        self._workers = {}
        del self.compilation
