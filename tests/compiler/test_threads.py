"""Lanes that share one compilation, and the team of threads that runs them."""

import gc
import math
import threading
import weakref

import pytest
from small_parts import QUEENS, queens

import mddg
from mddg.compiler.attempt import Attempt, Settings
from mddg.compiler.driver import HEURISTICS
from mddg.compiler.engine import Engine
from mddg.compiler.lowering import lower
from mddg.compiler.watch import Watch


@pytest.mark.parametrize("heuristic", ["dom/wdeg", "betweenness"])
@pytest.mark.parametrize("patience", [0, Settings.patience])
@pytest.mark.parametrize("turn", [500, 7000])
def test_lanes_that_branch_differently_rewind_and_agree(heuristic, patience, turn):
    """They take short turns on one thread, so that they meet in the same way in every run."""
    network = queens(9)
    for k in range(3):
        rows = [network.variable(f"r{k} {row}", range(8)) for row in range(8)]
        network.add(mddg.all_different(q + sign * j for j, q in enumerate(rows)) for sign in (-1, 0, 1))
    count = QUEENS[9] * QUEENS[8] ** 3
    flat, legend = lower(network)
    with Watch() as watch:
        engine = Engine(flat, Settings(patience=patience), watch)
        attempt = engine.attempt(HEURISTICS[heuristic](engine))
        attempt.compilation.share()
        while not attempt.is_finished:
            for lane in range(5):
                attempt.take_turn(lane, turn)
            assert attempt.lower_bound() <= count
        diagram = mddg.Diagram(attempt.graph(), legend)
    diagram.check()
    assert diagram.count() == count


def test_errors_on_several_threads_leave_no_thread_and_no_attempt_behind(monkeypatch):
    attempts, take_turn, together = weakref.WeakSet(), Attempt.take_turn, threading.Barrier(2)

    def run_out_of_memory(attempt, number, *budget):
        attempts.add(attempt)
        if number > 0:
            together.wait(60)
            raise MemoryError
        take_turn(attempt, number, *budget)

    monkeypatch.setattr(Attempt, "take_turn", run_out_of_memory)
    network = mddg.Network()
    network.add(mddg.all_different(network.variable(f"x{k}", range(40)) for k in range(40)))
    threads = threading.active_count()
    with pytest.raises(mddg.LimitReached, match="ran out of memory") as stopped:
        mddg.compile(network, heuristic="dom/wdeg", threads=3)
    assert 0 < stopped.value.lower_bound <= math.factorial(40)
    assert threading.active_count() <= threads
    del stopped
    gc.collect()
    assert not attempts
