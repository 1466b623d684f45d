import itertools
import multiprocessing
import random
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from brute_force import solutions
from long_runs import seeds
from random_networks import random_network
from small_parts import QUEENS, cliques, cliques_count, queens, set_budget, solved, watch_reports

import mddg
from mddg.compiler.distributed import worker
from mddg.compiler.distributed.driver import Request, compile_in_parts, count_in_parts
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.network import generators


class Immediate(Executor):
    """One worker, with no thread, so that a failure repeats."""

    _max_workers = 1

    def submit(self, function, *arguments):
        future = Future()
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)
        return future


def random_request(rng, network, project):
    settings = Settings(1, rng.random() < 0.8, rng.random() < 0.8, patience=rng.choice([0, 0, 200, 200_000]))
    heuristic = rng.choice(["auto", "dom/wdeg", "betweenness", iter(list(network.variables)[::-1])])
    return Request(network, project, heuristic, settings, Immediate(), None)


@pytest.mark.parametrize("seed", range(80))
def test_parts_give_the_solutions_of_brute_force(seed, monkeypatch):
    rng = random.Random(seed)
    network = random_network(rng)
    names = [name for name in network.variables if seed % 3 or rng.random() < 0.6]
    expected = sorted({tuple(map(str, map(each.get, names))) for each in solutions(network)})
    set_budget(monkeypatch, rng.choice([1, 100]))
    with Limits() as limits:
        diagram = mddg.Diagram(*compile_in_parts(random_request(rng, network, names), limits))
        assert count_in_parts(random_request(rng, network, names), limits) == len(expected)
    diagram.check()
    assert sorted(tuple(map(str, map(each.get, names))) for each in diagram.solutions()) == expected


@pytest.mark.parametrize("seed", seeds(30, 120))
def test_parts_agree_with_one_search_where_branches_split_and_fail(seed, monkeypatch):
    rng = random.Random(seed)
    shape = {"variables": 24, "values": 3, "width": 4, "separator": 2, "cliques": 8}
    network = generators.clique_tree(**shape, tightness=rng.randint(1, 3), removed=10, seed=seed)
    project = rng.sample(list(network.variables), 12) if seed % 2 else None
    expected = mddg.compile(network, project=project)
    set_budget(monkeypatch, rng.choice([1, 300, 2000]))
    with Limits() as limits:
        diagram = mddg.Diagram(*compile_in_parts(random_request(rng, network, project), limits))
    diagram.check()
    assert (diagram.count(), diagram.value_counts()) == (expected.count(), expected.value_counts())


def test_threads_share_a_part_solver_and_count_past_a_machine_word(monkeypatch):
    set_budget(monkeypatch, 20_000)
    reports, expected = watch_reports(monkeypatch), cliques_count()
    with ThreadPoolExecutor(3) as pool:
        assert mddg.count(cliques(), executor=pool) == expected > 2**64
        assert len(reports) > 5 and not any(report.segment for report in reports)
        assert mddg.compile(cliques(), executor=pool).count() == expected
    assert not worker._jobs


def test_a_pool_of_processes_is_an_executor(monkeypatch):
    set_budget(monkeypatch, 100_000)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert mddg.compile(queens(10), executor=pool).count() == QUEENS[10]


def test_equal_parts_are_compiled_once_even_without_a_cache(monkeypatch):
    network = mddg.Network()
    chain = [network.variable(f"x{k}", range(3)) for k in range(30)]
    network.add(a != b for a, b in itertools.pairwise(chain))
    set_budget(monkeypatch, 1)
    reports = watch_reports(monkeypatch)
    diagram = mddg.compile(network, heuristic=chain, cache=False, executor=Immediate())
    assert diagram.count() == 3 * 2**29
    assert 29 <= len(reports) < 30 * 3 * 2


def test_merging_shares_nodes_as_one_search_does(monkeypatch):
    network = cliques()
    order = list(network.variables)
    set_budget(monkeypatch, 5000)
    reports = watch_reports(monkeypatch)
    with ThreadPoolExecutor(2) as pool:
        merged = mddg.compile(network, heuristic=order, cache=True, executor=pool)
    assert len(solved(reports)) > 10
    assert merged.stats.edges == mddg.compile(network, heuristic=order, threads=1).stats.edges


def test_a_report_that_never_arrives_is_made_up_for(monkeypatch):
    class Repeating(Immediate):
        """Performs each task twice, as a scheduler does that has lost the first result."""

        def submit(self, function, *arguments):
            function(*arguments)
            return super().submit(function, *arguments)

    set_budget(monkeypatch, 20_000)
    assert mddg.compile(cliques(), executor=Repeating()).count() == cliques_count()


def test_a_count_needs_less_memory_than_its_diagram(monkeypatch):
    network = generators.uniform(variables=30, values=4, constraints=70, tightness=3, seed=1)
    whole = mddg.compile(network, heuristic="dom/wdeg", threads=1)
    monkeypatch.setattr("mddg.compiler.distributed.part_solver._SLICE", 20_000)
    monkeypatch.setattr("mddg.compiler.distributed.planning.PLANNING_WORK", 0)
    reports = watch_reports(monkeypatch)
    assert mddg.count(network, executor=Immediate(), memory_limit="300K") == whole.count()
    assert len({report.stream for report in reports}) > 1
    with pytest.raises(mddg.LimitReached, match="memory"):
        mddg.compile(network, executor=Immediate(), memory_limit="300K")


def test_progress_shows_parts_and_a_sound_lower_bound(monkeypatch):
    set_budget(monkeypatch, 10_000)
    monkeypatch.setattr("mddg.compiler.limits._REPORT_EVERY", 0)
    seen = []
    mddg.count(queens(11), executor=Immediate(), progress=seen.append)
    bounds = [progress.lower_bound for progress in seen if progress.parts]
    assert bounds == sorted(bounds) and 0 < bounds[-1] <= QUEENS[11]
    assert 0 < seen[-1].parts_done <= seen[-1].parts and 0 < seen[-1].done <= 1


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"executor": "tcp://127.0.0.1:1"}, "an executor is"),
        ({"executor": Immediate(), "heuristic": lambda component: ""}, "cannot be sent"),
        ({"checkpoint": 3}, "path of a folder"),
        ({"checkpoint": __file__}, "not a folder"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(mddg.InputError, match=cause):
        mddg.compile(queens(4), **options)


def test_other_methods_refuse_an_executor():
    with pytest.raises(mddg.InputError, match="'compile'"):
        mddg.count(queens(4), method="ebtd", executor=Immediate())


def test_an_executor_that_is_shut_down_is_an_error():
    with ThreadPoolExecutor(1) as pool:
        pass
    with pytest.raises(mddg.Error, match="no more tasks"):
        mddg.compile(queens(4), executor=pool)


def test_an_empty_domain_leaves_no_solution():
    network = queens(4)
    network.variable("none", [])
    assert mddg.count(network, executor=Immediate()) == 0
    assert mddg.compile(network, executor=Immediate()).count() == 0
