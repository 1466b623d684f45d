import contextlib
import os
import signal
import socket

import pytest
from command_line import PAPER, refused, run
from small_parts import QUEENS, cliques, queens, set_budget, watch_reports
from structured_networks import count_by_elimination

import mddg
from mddg.cli.cluster import local_cluster

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


@contextlib.contextmanager
def forked_cluster(workers):
    """Its workers are copies of one process, so that each need not import Dask again."""
    method = {"distributed.worker.multiprocessing-method": "forkserver"}
    with dask.config.set(method), local_cluster(workers) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def client():
    with forked_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_workers_give_the_answers_of_one_process(client, monkeypatch):
    set_budget(monkeypatch, 50_000)
    reports, network = watch_reports(monkeypatch), cliques()
    diagram = mddg.compile(network, executor=client)
    diagram.check()
    assert diagram.count() == count_by_elimination(network)
    assert diagram.value_counts() == mddg.compile(network, threads=1).value_counts()
    assert len({report.stream for report in reports}) == 2

    shown = list(network.variables)[:8]
    assert mddg.count(network, executor=client, project=shown) == mddg.count(network, project=shown)


def test_each_worker_is_sent_the_network_once_and_forgets_it(client, monkeypatch):
    def jobs_held():
        from mddg.compiler.distributed import worker

        return len(worker._jobs)

    calls, client_run = [], client.run
    monkeypatch.setattr(client, "run", lambda call, *a, **k: calls.append(call) or client_run(call, *a, **k))
    set_budget(monkeypatch, 300_000)
    assert mddg.count(queens(10), executor=client) == QUEENS[10]
    assert [call.__name__ for call in calls] == ["prepare", "dismiss"]
    assert list(client_run(jobs_held).values()) == [0, 0]


def test_the_command_uses_a_running_scheduler(client, tmp_path):
    flags = "--cluster", client.scheduler.address
    assert run("count", PAPER, *flags).out == run("count", PAPER).out
    assert run("compile", PAPER, "-o", tmp_path / "out.mddg", *flags, "--checkpoint", tmp_path).status == 0
    assert run("count", tmp_path / "out.mddg").out == run("count", PAPER).out


def test_a_time_limit_stops_the_workers_and_gives_a_lower_bound(client):
    with pytest.raises(mddg.LimitReached) as limit:
        mddg.count(queens(18), executor=client, time_limit=1)
    assert limit.value.lower_bound < 666_090_624
    assert mddg.count(queens(8), executor=client) == QUEENS[8]


def test_a_local_cluster_listens_on_loopback_alone(client):
    processes = [psutil.Process(), *map(psutil.Process, client.run(os.getpid).values())]
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_a_worker_with_another_version_is_named(client):
    def set_protocol(change):
        from mddg.compiler.distributed import messages

        messages.PROTOCOL += change

    odd = min(client.nthreads())
    client.run(set_protocol, 1, workers=[odd])
    try:
        result = run("count", PAPER, "--cluster", client.scheduler.address)
    finally:
        client.run(set_protocol, -1, workers=[odd])
    assert refused(result, odd, "version")


def test_a_worker_whose_mddg_has_no_parts_is_named(client):
    def rename(old, new):
        from mddg.compiler.distributed import worker

        vars(worker)[new] = vars(worker).pop(old)

    odd = min(client.nthreads())
    client.run(rename, "prepare", "hidden", workers=[odd])
    try:
        with pytest.raises(mddg.Error, match=f"{odd}.*need mddg version"):
            mddg.count(queens(4), executor=client)
    finally:
        client.run(rename, "hidden", "prepare", workers=[odd])


def test_a_killed_worker_changes_no_answer(client, monkeypatch):
    victim = min(client.run(os.getpid).values())
    set_budget(monkeypatch, 100_000)
    reports = watch_reports(monkeypatch, lambda so_far: len(so_far) == 6 and os.kill(victim, signal.SIGKILL))
    diagram = mddg.compile(queens(11), executor=client)
    diagram.check()
    assert diagram.count() == QUEENS[11] and len(reports) > 12


def test_a_worker_that_joins_late_is_sent_the_network(monkeypatch):
    with forked_cluster(1) as cluster, distributed.Client(cluster, set_as_default=False) as client:

        def add_a_worker(reports):
            if len(reports) == 3:
                first = list(client.nthreads())
                cluster.scale(2)
                client.wait_for_workers(2, timeout=60)
                # The scheduler is otherwise free to leave the newcomer idle.
                client.retire_workers(first, close_workers=False)

        set_budget(monkeypatch, 100_000)
        reports = watch_reports(monkeypatch, add_a_worker)
        assert mddg.compile(queens(10), executor=client).count() == QUEENS[10]
        assert len({report.stream for report in reports}) == 2


def test_the_command_starts_its_own_workers():
    result = run("count", PAPER, "--cluster", "local", "--threads", 1)
    assert (result.out, result.err) == (run("count", PAPER).out, "")


@pytest.mark.parametrize("is_listening", [False, True])
def test_an_unreachable_or_silent_scheduler_is_a_clear_error(is_listening, monkeypatch):
    monkeypatch.setattr("mddg.cli.cluster._SECONDS_TO_CONNECT", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if is_listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        assert refused(run("count", PAPER, "--cluster", address), "cannot reach", address)


@pytest.mark.parametrize("address", ["", "127.0.0.1", "127.0.0.1:port", "post://127.0.0.1:1"])
def test_what_is_no_address_is_refused(address):
    assert refused(run("count", PAPER, "--cluster", address), "an address such as")


def test_a_scheduler_that_goes_away_is_a_clear_error(monkeypatch):
    set_budget(monkeypatch, 100_000)
    with forked_cluster(1) as cluster, distributed.Client(cluster, set_as_default=False, timeout=1) as client:
        watch_reports(monkeypatch, lambda reports: len(reports) == 3 and cluster.close())
        with pytest.raises(mddg.Error, match="scheduler"):
            mddg.count(queens(11), executor=client)


@pytest.mark.parametrize("scheme", ["tls", "wss"])
def test_an_encrypted_address_without_a_tls_configuration_says_what_to_set(scheme):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"{scheme}://127.0.0.1:{server.getsockname()[1]}"
        assert refused(run("count", PAPER, "--cluster", address), address, "distributed.comm.tls.ca-file")
