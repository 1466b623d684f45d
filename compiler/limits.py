"""Limits, Ctrl-C and progress, for any long piece of work that calls `tick` often."""

from __future__ import annotations

import math
import numbers
import os
import re
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from types import TracebackType
from typing import Protocol

from mddg.errors import InputError, LimitReached, MemoryLimitReached

_REPORT_EVERY = 0.2
_WEIGH_EVERY = 0.02
# Before there is a job, the process may grow this much under any limit: imports and small models fit in it.
_LEAST_GROWTH = 1 << 28


@dataclass(frozen=True)
class Progress:
    """`memory` is in bytes. `done` estimates the share of the search that is behind, from 0 to 1.

    With an executor or a checkpoint, `parts_done` of the `parts` known so far are finished, and the network
    has at least `lower_bound` solutions.
    """

    seconds: float
    nodes: int = 0
    cache_hits: int = 0
    memory: int = 0
    done: float = 0.0
    parts_done: int = 0
    parts: int = 0
    lower_bound: int = 0


class Job(Protocol):
    """The work that the limits apply to, as it accounts for itself."""

    def memory(self) -> int: ...

    def relieve(self, target: int) -> None:
        """Give up what can be found again, until at most `target` bytes are in use if that is possible."""

    def progress(self, seconds: float) -> Progress: ...

    def lower_bound(self) -> int: ...


class Limits:
    """A context in which limits raise `LimitReached`. That, and Ctrl-C, carry the `job`'s lower bound."""

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        report: Callable[[Progress], object] | None = None,
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, numbers.Real) and time_limit >= 0):
            raise InputError(f"a time limit is a number of seconds, not {time_limit!r}")
        if report is not None and not callable(report):
            raise InputError(f"progress is a function that takes a Progress, not {report!r}")
        self.job: Job | None = None
        self.time_limit = math.inf if time_limit is None else time_limit
        self.memory_limit = None if memory_limit is None else parse_size(memory_limit)
        self._report = report
        self._start = time.monotonic()
        self._next_report = self._start + _REPORT_EVERY
        self._next_weighing = self._start
        self._resident = 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    def tick(self) -> None:
        now = time.monotonic()
        if now - self._start >= self.time_limit:
            self.check_time()
        if self.job:
            self._next_weighing = math.inf
            self._check_memory(self.job)
        elif now >= self._next_weighing:
            self._next_weighing = now + _WEIGH_EVERY
            self._check_growth()
        if self._report and now >= self._next_report:
            self._next_report = now + _REPORT_EVERY
            self._report(self.job.progress(now - self._start) if self.job else Progress(now - self._start))

    def check_time(self) -> None:
        """The part of `tick` that leaves the job alone."""
        if self.seconds >= self.time_limit:
            raise LimitReached(f"the time limit of {float(self.time_limit):g} s was reached")

    def _check_memory(self, job: Job) -> None:
        if not make_room(job.memory, job.relieve, self._limit()):
            raise memory_limit_reached(self._limit())

    def _check_growth(self) -> None:
        """Until the first job, nothing keeps an account of its memory, so the whole process is weighed."""
        resident = _resident_bytes()
        self._resident = self._resident or resident
        if (growth := resident - self._resident) > _LEAST_GROWTH and growth > self._limit():
            raise memory_limit_reached(self._limit())

    def _limit(self) -> int:
        self.memory_limit = self.memory_limit or default_memory_limit()
        return self.memory_limit

    def __enter__(self) -> Limits:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        # The job's kernels refer back to `tick`, in a cycle that the garbage collector cannot see.
        job, self.job = self.job, None
        if isinstance(error, LimitReached | KeyboardInterrupt | MemoryError):
            bound = max(job.lower_bound() if job else 0, getattr(error, "lower_bound", 0))
            if isinstance(error, MemoryError):
                raise MemoryLimitReached("the machine ran out of memory", bound) from None
            vars(error)["lower_bound"] = bound


def make_room(memory: Callable[[], int], relieve: Callable[[int], None], limit: int) -> bool:
    """Frees memory if over `limit`. False if that leaves so little room that it would soon be over again."""
    if memory() <= limit:
        return True
    relieve(limit * 3 // 4)
    return memory() <= limit * 7 // 8


def evict_until(
    target: int, memory: Callable[[], int], evict: Callable[[], None], first: Iterable[Callable[[], None]]
) -> None:
    """Free memory until at most `target` bytes are in use: by each of `first`, and then by eviction.

    An eviction spares the entries that were hit since the last one, so a second empties a cache.
    """
    for step in (*first, evict, evict):
        if memory() > target:
            step()


def _resident_bytes() -> int:
    """0 where the system does not say."""
    if not hasattr(os, "sysconf"):
        return 0
    try:
        with open("/proc/self/statm", "rb") as file:
            return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        return 0


def memory_limit_reached(limit: int, whose: str = "the") -> MemoryLimitReached:
    return MemoryLimitReached(f"{whose} memory limit of {limit / 2**20:,.6g} MB was reached")


def parse_size(size: int | str) -> int:
    """Bytes, from a number or from text such as "500M" or "1.5 GB". A kilobyte is 1,024 bytes."""
    found = re.fullmatch(r"\s*(\d+\.?\d*(?:e\+?\d\d?)?)\s*([kmgt]?)(?:i?b)?\s*", str(size), re.IGNORECASE)
    count = int(float(found[1]) * 1024 ** " kmgt".index(found[2].lower() or " ")) if found else 0
    if count <= 0:
        raise InputError(f"a memory limit is a number of bytes or a size such as 500M or 2G, not {size!r}")
    return count


def default_memory_limit() -> int:
    """Half of what the machine or the container has, which leaves room to write the diagram out."""
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 1 << 34]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            with open(f"/sys/fs/cgroup/{name}", "rb") as file:
                sizes.append(int(file.read()))
        except (OSError, ValueError):
            continue
    return min(sizes) // 2
