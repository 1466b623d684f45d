"""Run differential trials for a long time, and shrink those that fail: make fuzz

Each trial runs in a child process, so that a crash is a failure like any other. A failure is printed as a
`Trial(...)`, which `agreement.verify` or `operation_trials.verify_operations` replays. With --quick the
networks are tiny, and a failure is printed with its seed, which `quick.trials.Trials(seed).run()` replays.
"""

import argparse
import collections
import gc
import itertools
import math
import multiprocessing
import os
import random
import sys
import time
import traceback

from agreement import verify
from compiler_trials import described, random_trial, shrunk
from operation_trials import verify_operations
from quick import trials as quick
from reference_counters import TooWide

import mddg
from mddg.formats.writers.cnf import automata, booleans

_TIME_LIMIT = 1
_FAMILIES = ["small", "narrow", "tangled", "wide"]
_NETWORKS_PER_REPORT = 2000


def _outcome_of(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} in {place.name}"


def _thorough(trial):
    try:
        verify(trial, thorough=True, time_limit=_TIME_LIMIT)
        if trial.family == "small":
            verify_operations(trial)
        return "passed", ""
    except (mddg.LimitReached, TooWide):
        return "too slow", ""
    except Exception as error:
        return _outcome_of(error), traceback.format_exc(-4)


def _quick(seed, family):
    trials = quick.Trials(seed, family)
    try:
        trials.run()
        return "passed", (trials.tally, trials.seen)
    except mddg.LimitReached:
        return "too slow", ""
    except Exception as error:
        return _outcome_of(error), f"{trials.report()}\n{traceback.format_exc(-4)}"


def _serve(pipe, work):
    # A CNF near the writer's own limits takes minutes.
    automata.MAX_ARCS, booleans.MAX_LITERALS = 100_000, 1_000_000
    # d4 prints its statistics.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()
    while True:
        pipe.send(work(*pipe.recv()))


class Child:
    def __init__(self, work, hung_after):
        self._work, self._hung_after = work, hung_after
        self._start()

    def _start(self):
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.Process(target=_serve, args=(theirs, self._work), daemon=True)
        self._process.start()
        theirs.close()

    def run(self, *arguments):
        """The outcome in a few words, and its details."""
        self._pipe.send(arguments)
        try:
            if self._pipe.poll(self._hung_after):
                return self._pipe.recv()
            outcome = "hung"
        except (EOFError, ConnectionError):
            outcome = "crashed"
        self._process.kill()
        self._process.join()
        self._start()
        return outcome, ""


def _report(child, trial, outcome, trace):
    if outcome != "hung":
        trial = shrunk(trial, lambda simpler: child.run(simpler)[0] == outcome)
    print(f"{outcome}: {described(trial)}\n{child.run(trial)[1] or trace}", flush=True)


def fuzz_quickly(options):
    child, end = Child(_quick, hung_after=20), time.monotonic() + options.seconds
    by_family, by_kind, seen, failures = (collections.Counter() for _ in range(4))
    for count, seed in enumerate(itertools.count(options.seed), 1):
        outcome, details = child.run(seed, options.family)
        family = options.family or quick.family_of(seed)
        if outcome == "passed":
            by_family[family] += details[0].total()
            by_kind.update(details[0])
            seen.update(details[1])
        elif outcome == "too slow":
            seen["networks that reached the time limit"] += 1
        else:
            failures[outcome] += 1
            print(
                f"{outcome}: {family}, seed {seed}\n{details if failures[outcome] <= 3 else ''}", flush=True
            )
        is_over = time.monotonic() >= end or by_kind.total() >= options.trials
        if is_over or count % _NETWORKS_PER_REPORT == 0:
            print(f"{by_kind.total():,} trials passed and {failures.total():,} failed, on {count:,} networks")
            for title, tally in ("by family", by_family), ("by kind", by_kind), ("with", seen):
                print(
                    f"  {title}: {', '.join(f'{name} {n:,}' for name, n in sorted(tally.items()))}",
                    flush=True,
                )
        if is_over:
            return bool(failures)


def fuzz(options):
    child, tally, reported = Child(_thorough, hung_after=120), collections.Counter(), collections.Counter()
    end = time.monotonic() + options.seconds
    while time.monotonic() < end:
        seed, variant = divmod(options.seed * options.variants + tally.total(), options.variants)
        family = options.family or {0: "narrow", 1: "tangled", 2: "wide"}.get(seed % 61, "small")
        trial = random_trial(family, seed, variant=variant)
        outcome, trace = child.run(trial)
        tally[family, outcome] += 1
        if outcome not in ("passed", "too slow"):
            reported[outcome] += 1
            if reported[outcome] <= 2:
                _report(child, trial, outcome, trace)
    print(f"{tally.total():,} trials, {options.variants} for each network")
    for (family, outcome), count in sorted(tally.items()):
        print(f"{family}: {count:,} {outcome}")
    return bool(reported)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny networks, against brute force")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--trials", type=float, default=math.inf, help="with --quick: stop after this many")
    parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="of the first network")
    parser.add_argument("--family", choices=[*_FAMILIES, *quick.FAMILIES], help="default: all")
    parser.add_argument("--variants", type=int, default=2, help="without --quick: ways to compile a network")
    options = parser.parse_args()
    if options.family and options.quick != (options.family in quick.FAMILIES):
        parser.error(f"the family {options.family} goes {'without' if options.quick else 'with'} --quick")
    print(f"from seed {options.seed}", flush=True)
    return fuzz_quickly(options) if options.quick else fuzz(options)


if __name__ == "__main__":
    sys.exit(main())
