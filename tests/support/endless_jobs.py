"""For each engine and the simplifier, a job that does not end there, and a way to strike in its midst."""

import functools
import itertools
import random
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from compiler_trials import patched
from random_formulas import pigeons, signed

import mddg
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.compiler.portfolio import choice
from mddg.compiler.portfolio.pool import Pool
from mddg.network.globals import Clauses


def permutations(size):
    network = mddg.Network()
    network.add(mddg.all_different([network.variable(f"x{k}", range(size)) for k in range(size)]))
    return network


def _formula(clauses):
    network, literals = mddg.Network(), np.array([x for each in clauses for x in (*each, 0)], np.int32)
    network.add(Clauses([network.boolean(f"x{k}") for k in range(abs(literals).max())], literals))
    return network


def _three_sat():
    rng = random.Random(0)
    return _formula([signed(rng, rng.sample(range(1, 151), 3)) for _ in range(300)])


@dataclass(frozen=True)
class Job:
    """The job is in its midst while a method of the class `stage` runs. `changes` are for `patched`."""

    stage: str
    engine: str
    network: Callable[[], mddg.Network]
    changes: dict[str, object] = field(default_factory=dict)

    def struck_by(self, fault):
        """Within this, `fault` is called once with the `Limits`, at the third look at them from the stage."""
        looks, plain, plain_of_pool = itertools.count(1), Limits.tick, Pool.tick
        # Only the calling thread looks at the limits, also while the stage is on another.
        is_on_a_worker = threading.Event()

        def is_in_stage():
            return any(self._is_in_stage(frame) for frame, _ in traceback.walk_stack(sys._getframe()))

        def tick_of_pool(pool):
            if threading.current_thread() is not threading.main_thread() and is_in_stage():
                is_on_a_worker.set()
            plain_of_pool(pool)

        def tick(limits):
            if (is_on_a_worker.is_set() or is_in_stage()) and next(looks) == 3:
                fault(limits)
            plain(limits)

        eager = functools.partial(Settings, solo=0)  # so that other threads start at once
        ticks = {"compiler.limits.Limits.tick": tick, "compiler.portfolio.pool.Pool.tick": tick_of_pool}
        return patched(self.changes | ticks | {"api.compile.Settings": eager})

    def _is_in_stage(self, frame):
        is_working = frame.f_code.co_name in ("advance", "take_turn", "sweep")
        return is_working and type(frame.f_locals.get("self")).__name__ == self.stage


JOBS = {
    "search": Job("TopDownRun", "top-down", lambda: permutations(40)),
    "dp": Job("DpRun", "dp", lambda: permutations(40)),
    "apply": Job("ApplyRun", "apply", _three_sat),
    "apply, within a constraint": Job("ApplyRun", "apply", lambda: permutations(40)),
    "enumeration": Job(
        "EnumerationRun",
        "auto",
        lambda: permutations(18),
        {
            "compiler.portfolio.choice._WITH_LONG_CONSTRAINTS": replace(
                choice._WITH_LONG_CONSTRAINTS, reach=0
            ),
            "compiler.portfolio.enumerating._LEAST_WAIT": 1,
            "compiler.portfolio.enumerating._WAIT_PER_PLACE": 0,
            "compiler.portfolio.enumerating._MOVES_PER_SOLUTION": 0,
            "compiler.portfolio.enumerating._is_due": lambda *_: True,
        },
    ),
    # That the first variable is true follows only from 15 pigeons not fitting into 14 holes.
    "simplifier": Job(
        "_Formula",
        "top-down",
        lambda: _formula([[1, *clause] for clause in pigeons(14, 2)]),
        {
            "compiler.portfolio.stages._STAGES": [(0, 10**15)],
            "compiler.portfolio.choice.Race.is_won_soon": lambda _: False,
        },
    ),
}
