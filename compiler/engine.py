"""The interface between the portfolio and the engines.

An engine takes a `Part` of a network and an order, and makes a `Run` of them. The portfolio gives the run a
budget of work at a time, until it has the root of the part's diagram in its node store.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import NodeStore, Ticker
from mddg.network.primitives import FlatNetwork

ENGINES = ("auto", "top-down", "dp", "apply")
FOREVER = 1 << 62
# After this much work, a thread checks whether the others have finished the run or used up its budget.
SLICE = 500_000


@dataclass(frozen=True)
class Settings:
    """Work is in the units of `Ticker`, of which a core does some 100 million a second."""

    threads: int = 1
    cache: bool = True
    remove_universal: bool = True
    # Whether interchangeable values share a branch.
    interchangeable_values: bool = True
    # The least work that a branch may cost before the satisfiability check looks at it; 0 checks every one.
    patience: int = 200_000
    # The work that the calling thread does alone, so that a short job starts no other.
    solo: int = 10_000_000
    engine: str = "auto"
    # Whether the diagram is made only to be counted, and so need not have the same solutions.
    only_count: bool = False
    # What trials and experiments leave out: some of `rounds.STEPS` and of `strategy.BOOLEAN_PLANS`.
    omitted: frozenset[str] = frozenset()

    @property
    def has_ablation(self) -> bool:
        return not (self.cache and self.remove_universal)


@dataclass(frozen=True)
class Part:
    """The `variables` to compile of a lowered network, which share no open constraint with its others.

    `model` is the network in native form, and `root` a solver that has propagated it.

    Long work must call `tick` often, which raises at a limit. Where it would not be safe to free memory, it
    calls `check_time` instead. Either may be called on any thread.
    """

    flat: FlatNetwork
    variables: NDArray[np.bool_]
    model: native.Model
    root: native.Solver
    settings: Settings
    tick: Callable[[], None]
    check_time: Callable[[], None]


class Run(Protocol):
    """One engine at work on a part. Its figures may be read from any thread, at any time."""

    engine: str
    store: NodeStore

    @property
    def root(self) -> int | None:
        """The node of the whole part, once the run has finished."""

    def advance(self, budget: int = FOREVER) -> bool:
        """Do about `budget` more work on this thread. True if the run has finished."""

    @property
    def takes_workers(self) -> bool:
        """Whether other threads can help, through `take_turn`."""

    def share(self) -> None:
        """Prepare for several threads. No thread may be at work meanwhile."""

    def take_turn(self, worker: int) -> None:
        """Do a `SLICE` of work as the given worker. The calling thread is worker 0."""

    @property
    def work(self) -> int: ...

    @property
    def share_done(self) -> float:
        """An estimate, from 0 to 1."""

    @property
    def cache_hits(self) -> int: ...

    def lower_bound(self) -> int:
        """The part is proven to have at least this many solutions."""

    def memory(self) -> int:
        """In bytes, the store's included."""

    def evict(self) -> None:
        """Forget some of what can be found again."""

    def close(self) -> None:
        """Free all but the store. A thread that is at work on the run ends its turn first."""


class _Kernel(Protocol):
    def advance(self, budget: int, /) -> int | None: ...
    def bytes(self) -> int: ...


K = TypeVar("K", bound=_Kernel)


class KernelRun(Generic[K]):
    """Most of a `Run`, for an engine that is one native kernel and knows of no solution until it has all."""

    takes_workers = False
    cache_hits = 0
    _kernel: K

    def __init__(self, part: Part) -> None:
        self.root: int | None = None
        self.store = NodeStore(part.flat.value_start)
        self._ticker = Ticker(part.tick)

    def advance(self, budget: int = FOREVER) -> bool:
        if self.root is None and budget > 0:
            self.root = self._kernel.advance(budget)
        return self.root is not None

    def share(self) -> None:
        pass

    def take_turn(self, worker: int) -> None:
        self.advance(SLICE)

    @property
    def work(self) -> int:
        return self._ticker.work

    def lower_bound(self) -> int:
        return 0

    def memory(self) -> int:
        return self.store.bytes() + self._kernel.bytes()

    def evict(self) -> None:
        """Nothing that it holds can be spared."""

    def close(self) -> None:
        del self._kernel
