import itertools
import math
import signal
import sys

import numpy as np
import pytest

import mddg
from mddg._native import compiler as native
from mddg._native.diagram import Ticker
from mddg.compiler.driver import HEURISTICS
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits, parse_size
from mddg.compiler.lowering import lower
from mddg.compiler.portfolio.scheduler import Portfolio
from mddg.compiler.propagation import native_model
from mddg.compiler.topdown.run import TopDownRun
from mddg.heuristics.decomposition import decompose
from mddg.heuristics.hypergraph import Hypergraph


def permutations(size):
    network = mddg.Network()
    network.add(mddg.all_different(network.variable(f"x{k}", range(size)) for k in range(size)))
    return network


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("limit", "words"), [({"time_limit": 0.4}, "time"), ({"memory_limit": "400K"}, "memory")]
)
def test_a_limit_stops_the_search_with_a_lower_bound(limit, words, threads):
    with pytest.raises(mddg.LimitReached, match=f"{words} limit") as stopped:
        mddg.compile(permutations(40), threads=threads, **limit)
    assert 0 < stopped.value.lower_bound <= math.factorial(40)


def test_a_time_limit_stops_lowering_too():
    with pytest.raises(mddg.LimitReached) as stopped:
        mddg.compile(permutations(3), time_limit=0)
    assert stopped.value.lower_bound == 0


def test_limits_are_looked_at_within_one_long_propagation():
    network = mddg.Network()
    x, y = (network.variable(name, range(1_000_000)) for name in "xy")
    network.add(x < y, y < x)
    model = native_model(lower(network)[0], Ticker(lambda: None))
    with pytest.raises(mddg.LimitReached):
        native.Solver(model, Ticker(Limits(time_limit=0).tick))


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_the_search_with_a_lower_bound(threads):
    def press(progress):
        if progress.nodes:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as stopped:
        mddg.compile(permutations(40), threads=threads, progress=press)
    assert 0 < stopped.value.lower_bound <= math.factorial(40)


def test_progress_reports_a_growing_search():
    reports = []

    def note(progress):
        reports.append(progress)
        if sum(report.nodes > 0 for report in reports) == 2:
            raise StopIteration

    with pytest.raises(StopIteration):
        mddg.compile(permutations(40), heuristic="dom/wdeg", progress=note)
    first, second = reports[-2:]
    assert first.seconds < second.seconds
    assert first.nodes < second.nodes
    assert first.cache_hits < second.cache_hits
    assert first.memory < second.memory
    assert 0 <= first.done <= second.done < 1


@pytest.mark.parametrize("threads", [1, 2])
def test_evicting_the_cache_changes_no_answer(monkeypatch, threads):
    evictions = []

    def evict_at_every_look(limits, portfolio):
        evictions.append(Portfolio.relieve(portfolio, portfolio.memory() - 1))

    monkeypatch.setattr("mddg.compiler.limits.Limits._check_memory", evict_at_every_look)
    network = mddg.Network()
    x = [network.variable(f"x{k}", range(11)) for k in range(11)]
    network.add(
        mddg.all_different(x),
        *(mddg.all_different(q + sign * k for k, q in enumerate(x)) for sign in (1, -1)),
    )
    diagram = mddg.compile(network, threads=threads)
    diagram.check()
    assert diagram.count() == 2680
    assert evictions


@pytest.mark.parametrize(
    ("size", "count"), [(4096, 4096), ("500M", 500 << 20), ("1.5 GB", 3 << 29), ("2kib", 2048)]
)
def test_sizes_are_read(size, count):
    assert parse_size(size) == count


@pytest.mark.parametrize(
    "options",
    [
        {"memory_limit": "lots"},
        {"memory_limit": -1},
        {"time_limit": -1},
        {"time_limit": "1"},
        {"threads": 0},
        {"project": "x0"},
    ],
)
def test_wrong_options_are_refused(options):
    with pytest.raises(mddg.InputError):
        mddg.compile(permutations(3), **options)


def test_a_time_limit_stops_an_eviction():
    limits = Limits()
    portfolio = Portfolio(lower(permutations(12))[0], Settings(), limits)
    run = portfolio.add(TopDownRun(portfolio.part, HEURISTICS["dom/wdeg"](portfolio.part)))
    run.advance(100_000)
    limits.time_limit = 0
    with pytest.raises(mddg.LimitReached, match="time limit"), limits:
        portfolio.relieve(0)


def test_a_long_domain_counts_as_work_so_that_limits_are_looked_at():
    network = mddg.Network()
    network.variable("x", range(1_000_000))
    with Limits() as limits:
        portfolio = Portfolio(lower(network)[0], Settings(), limits)
        run = portfolio.add(TopDownRun(portfolio.part, HEURISTICS["dom/wdeg"](portfolio.part)))
        assert run.advance()
    assert run.work > 100_000


def test_limits_are_looked_at_within_one_long_elimination():
    rng, count, calls = np.random.default_rng(0), 4000, itertools.count()
    members = np.cumsum(rng.integers(1, count // 3, (2 * count, 3)), axis=1, dtype=np.int32)
    graph = Hypergraph(np.full(count, 2, np.int32), np.arange(0, 6 * count + 1, 3, np.int32), members.ravel())

    def tick():
        if next(calls) == 2:
            raise mddg.LimitReached("enough")

    with pytest.raises(mddg.LimitReached):
        decompose(graph, tick=tick)


def _chain(x):
    return [a + b + c <= 2 for a, b, c in zip(x, x[1:], x[2:], strict=False)]


LARGE = {
    "one shape many times": _chain,
    "many rules": lambda x: [(a == k) | (a > 0) | x[k - 1] | x[k - 2] for k, a in enumerate(x)],
    "one long sum": lambda x: sum(k * a for k, a in enumerate(x)) <= 9,
}


@pytest.mark.parametrize("kind", LARGE)
def test_limits_are_looked_at_all_through_lowering(kind):
    """Work is counted in calls of functions, which no machine's speed changes."""
    network = mddg.Network()
    network.add(LARGE[kind]([network.boolean(f"x{k}") for k in range(1000)]))
    gaps = [0]

    def count(frame, event, argument):
        gaps[-1] += event == "call"

    sys.setprofile(count)
    try:
        lower(network, None, lambda: gaps.append(0))
    finally:
        sys.setprofile(None)
    assert max(gaps) < sum(gaps) / 8


def test_limits_are_looked_at_while_the_engine_is_given_its_model():
    network, calls = mddg.Network(), itertools.count()
    network.add(_chain([network.boolean(f"x{k}") for k in range(102)]))
    native_model(lower(network)[0], Ticker(lambda: None), calls.__next__)
    assert next(calls) >= 100


def test_a_memory_limit_stops_lowering_too(monkeypatch):
    resident = itertools.count(1 << 30, 1 << 27)
    monkeypatch.setattr("mddg.compiler.limits._resident_bytes", resident.__next__)
    monkeypatch.setattr("mddg.compiler.limits._WEIGH_EVERY", 0)
    network = mddg.Network()
    network.add(_chain([network.boolean(f"x{k}") for k in range(100)]))
    with pytest.raises(mddg.LimitReached, match="memory limit of 512 MB"):
        mddg.compile(network, memory_limit="512M")
    assert next(resident) == (1 << 30) + 6 * (1 << 27)
