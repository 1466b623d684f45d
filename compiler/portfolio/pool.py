"""Worker threads beside the one that called the compiler. Only that one checks the limits and gets Ctrl-C."""

from __future__ import annotations

import contextlib
import mmap
import threading
from collections.abc import Callable, Iterator

from mddg._native.diagram import allocate_thread_data
from mddg.compiler.limits import Limits

# A thread that cannot get this many bytes leaves the work to the others.
_ROOM_TO_START = 1 << 18
# The usual stack of a thread. `Thread.start` waits forever for one that gets its stack and nothing more.
_STACK = 1 << 23


class _Dismissed(Exception):
    """Raised in a worker to stop it. Its search cannot go on afterwards."""


class Pool:
    """`tick` and `check_time` are those of `Limits`, made safe to call from any thread.

    On the calling thread they check the limits, and raise any error that a worker has met. On a worker they
    only raise once the calling thread has left `working`, which is how a limit stops all the threads.
    """

    def __init__(self, limits: Limits) -> None:
        self._limits, self._caller = limits, threading.get_ident()
        self._workers: list[threading.Thread] = []
        self._errors: list[BaseException] = []
        self._is_dismissed = False

    def tick(self) -> None:
        self._check(self._limits.tick)

    def check_time(self) -> None:
        self._check(self._limits.check_time)

    def _check(self, check: Callable[[], None]) -> None:
        if threading.get_ident() == self._caller:
            if self._errors:
                raise self._errors.pop()
            check()
        elif self._is_dismissed:
            raise _Dismissed

    @property
    def is_working(self) -> bool:
        return any(worker.is_alive() for worker in self._workers)

    @contextlib.contextmanager
    def working(self, job: Callable[[int], None], count: int) -> Iterator[None]:
        """Runs `job` on each number from 1 to `count`. Leaving dismisses those that have not ended."""

        # Nobody works, and so takes the last of the memory, until each thread has what it cannot do without.
        prepared, started = threading.Semaphore(0), threading.Event()

        def work(number: int) -> None:
            try:
                if _prepare_thread(prepared):
                    started.wait()
                    job(number)
            except _Dismissed:
                pass
            except BaseException as error:
                self._errors.append(error)

        self._is_dismissed = False
        self._workers = [threading.Thread(target=work, args=(k,)) for k in range(1, count + 1)]
        try:
            # Where no more threads can be started, the work goes on with those that there are.
            with contextlib.suppress(RuntimeError, OSError):
                for worker in self._workers:
                    mmap.mmap(-1, _STACK + _ROOM_TO_START).close()
                    worker.start()
                    prepared.acquire()
            started.set()
            yield
        finally:
            self._is_dismissed = True
            started.set()
            for worker in filter(threading.Thread.is_alive, self._workers):
                worker.join()
            # An error's traceback holds a native search, which holds `tick` and so this pool. The garbage
            # collector cannot see that cycle, so the errors are not kept.
            self._workers, errors, self._errors = [], self._errors, []
        if errors:
            raise errors.pop()


def _prepare_thread(prepared: threading.Semaphore) -> bool:
    try:
        bytearray(_ROOM_TO_START)
        allocate_thread_data()
    except MemoryError:
        return False
    finally:
        prepared.release()
    return True
