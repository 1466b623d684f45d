"""Limits, Ctrl-C, full disks, kills and exhausted memory. The last three happen in a process of their own."""

import math
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import endless_jobs
import pytest
from endless_jobs import JOBS, permutations
from long_runs import long

import mddg
from mddg.formats.writers.xcsp3 import write as write_xcsp3

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="does not apply: the limits and /proc are those of Linux"
)
unsanitized = pytest.mark.skipif(
    "san.so" in os.environ.get("LD_PRELOAD", ""),
    reason="does not apply: a sanitizer reserves and holds back memory",
)

PRELUDE = """
import contextlib, gc, os, resource, signal
import mddg
from endless_jobs import JOBS, permutations

def status(field):
    with open("/proc/self/status") as lines:
        return next(int(line.split()[1]) << 10 for line in lines if line.startswith(field))
"""


def child(code, folder):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    environment = os.environ | {"PYTHONPATH": str(Path(endless_jobs.__file__).parent)}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))", 1, "InputError: d.mddg: cannot write"),
        # Root may write anywhere, so it becomes another user.
        ("os.chmod('.', 0o555); os.getuid() or os.setuid(65534)", 1, "InputError: d.mddg: cannot write"),
        (
            "resource.setrlimit(resource.RLIMIT_CORE, (0, 0)); "
            "signal.signal(signal.SIGXFSZ, signal.SIG_DFL); "
            "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))",
            -signal.SIGXFSZ,
            "",
        ),
        ("os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL, ""),
    ],
    ids=["no room", "an unwritable folder", "killed while writing", "killed before the rename"],
)
def test_a_fault_during_a_save_leaves_the_earlier_file_whole(fault, status, message, tmp_path):
    code = f"""
        mddg.compile(permutations(3)).save("d.mddg")
        larger = mddg.compile(permutations(7))
        {fault}
        larger.save("d.mddg")
    """
    done = child(code, tmp_path)
    tmp_path.chmod(0o700)
    assert done.returncode == status and message in done.stderr, done.stderr
    assert mddg.load(tmp_path / "d.mddg").count() == 6
    assert status < 0 or os.listdir(tmp_path) == ["d.mddg"]


@unsanitized
def test_a_thousand_compilations_leak_nothing(tmp_path):
    code = """
        import functools, sys
        import mddg.api.compile

        mddg.api.compile.Settings = functools.partial(mddg.api.compile.Settings, solo=0, patience=0)

        def first(component):
            return next(iter(component.domains))

        def interrupt(component):
            raise KeyboardInterrupt

        def compile_many(count):
            for k in range(count):
                heuristic = ["auto", "dom/wdeg", "betweenness", first, interrupt][k % 5]
                try:
                    diagram = mddg.compile(permutations(4), heuristic=heuristic, threads=1 + k % 2)
                    assert diagram.condition({"x0": 0}).count() == 6
                except KeyboardInterrupt:
                    assert heuristic is interrupt
            gc.collect()
            threads, files = (len(os.listdir(f"/proc/self/{name}")) for name in ("task", "fd"))
            return status("VmRSS"), sys.getallocatedblocks(), threads, files

        before = compile_many(200)
        print(*(b - a for a, b in zip(before, compile_many(1000))))
    """
    done = child(code, tmp_path)
    # At exit, nanobind names on standard error every native object that is still alive.
    assert (done.returncode, done.stderr) == (0, "")
    memory, objects, threads, files = map(int, done.stdout.split())
    assert memory < 1 << 20 and objects < 500 and threads <= 0 and files == 0, done.stdout


@unsanitized
@pytest.mark.parametrize(("threads", "megabytes"), [(1, 2), (1, 10), (2, 5), (2, 12), (2, 20)])
def test_running_out_of_memory_is_a_limit_and_the_process_goes_on(threads, megabytes, tmp_path):
    code = f"""
        mddg.compile(permutations(8)).count()
        hard = permutations(40)
        most = status("VmSize") + ({megabytes} << 20)
        resource.setrlimit(resource.RLIMIT_AS, (most, most))
        try:
            mddg.compile(hard, threads={threads})
        except mddg.LimitReached as limit:
            print(limit)
        print(mddg.compile(permutations(4), threads=1).count())
    """
    done = child(code, tmp_path)
    assert (done.returncode, done.stdout) == (0, "the machine ran out of memory\n24\n"), done.stderr


@unsanitized
def test_a_thread_that_has_room_for_little_more_than_its_stack_neither_aborts_nor_hangs(tmp_path):
    code = """
        import functools
        import mddg.api.compile

        mddg.compile(permutations(8), threads=1)
        mddg.api.compile.Settings = functools.partial(mddg.api.compile.Settings, solo=0)
        hard = permutations(40)
        for kilobytes in 8200, 8208, 8600, 9300, 9600:
            if not os.fork():
                signal.alarm(20)
                most = status("VmSize") + (kilobytes << 10)
                resource.setrlimit(resource.RLIMIT_AS, (most, most))
                with contextlib.suppress(mddg.LimitReached):
                    mddg.compile(hard, engine="top-down", threads=2, time_limit=0.1)
                os._exit(0)
            print(os.wait()[1], flush=True)
    """
    done = child(code, tmp_path)
    assert (done.stdout.split(), done.stderr) == (["0"] * 5, "")


def stopped(name, fault, error, threads):
    """The time limit only ends a job that never looked at its limits from the stage."""
    job, struck = JOBS[name], []
    with job.struck_by(lambda limits: (struck.append(limits), fault(limits))), pytest.raises(error) as stop:
        mddg.compile(job.network(), engine=job.engine, threads=threads, time_limit=20)
    assert struck and struck[0].seconds < 20
    assert mddg.compile(permutations(4), engine=job.engine, threads=threads).count() == math.factorial(4)
    return stop.value


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", JOBS)
class TestEachEngineAndTheSimplifier:
    def test_stops_at_the_time_limit(self, name, threads):
        stop = stopped(name, lambda limits: setattr(limits, "time_limit", 0), mddg.LimitReached, threads)
        assert "time limit" in str(stop)

    def test_stops_at_the_memory_limit(self, name, threads):
        stop = stopped(name, lambda limits: setattr(limits, "memory_limit", 1), mddg.LimitReached, threads)
        assert "memory limit" in str(stop)

    def test_stops_on_ctrl_c(self, name, threads):
        stop = stopped(name, lambda _: signal.raise_signal(signal.SIGINT), KeyboardInterrupt, threads)
        assert hasattr(stop, "lower_bound")


@pytest.mark.parametrize("name", [name for name in JOBS if name != "simplifier"])
def test_the_memory_that_an_engine_takes_counts_against_the_limit(name):
    def leave_little_room(limits):
        limits.memory_limit = limits.job.memory() + 200_000

    assert "memory limit" in str(stopped(name, leave_little_room, mddg.LimitReached, threads=1))


@unsanitized
@pytest.mark.parametrize(
    ("name", "threads"), [*((name, 1) for name in JOBS), *(long(name, 2) for name in JOBS)]
)
def test_each_engine_and_the_simplifier_survive_running_out_of_memory(name, threads, tmp_path):
    code = f"""
        def leave_no_room(_):
            resource.setrlimit(resource.RLIMIT_AS, (status("VmSize"), resource.RLIM_INFINITY))
            with contextlib.suppress(MemoryError):
                while True:
                    taken.append(bytes(1 << 16))

        job, taken = JOBS[{name!r}], []
        with job.struck_by(leave_no_room):
            try:
                mddg.compile(job.network(), engine=job.engine, threads={threads}, time_limit=20)
            except mddg.LimitReached as limit:
                print(limit)
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
        print(mddg.compile(permutations(4), engine=job.engine).count())
    """
    done = child(code, tmp_path)
    assert (done.returncode, done.stdout) == (0, "the machine ran out of memory\n24\n"), done.stderr


@pytest.mark.parametrize("name", JOBS)
def test_a_kill_in_the_midst_of_the_command_leaves_only_the_earlier_file(name, tmp_path):
    mddg.compile(permutations(3)).save(tmp_path / "d.mddg")
    with (tmp_path / "model.xml").open("w") as model:
        write_xcsp3(JOBS[name].network(), model)
    code = f"""
        from mddg.cli import main

        job = JOBS[{name!r}]
        with job.struck_by(lambda _: os.kill(os.getpid(), signal.SIGKILL)):
            main(["compile", "model.xml", "-o", "d.mddg", "--engine", job.engine])
    """
    done = child(code, tmp_path)
    assert done.returncode == -signal.SIGKILL, done.stderr
    assert sorted(os.listdir(tmp_path)) == ["d.mddg", "model.xml"]
    assert mddg.load(tmp_path / "d.mddg").count() == 6


@pytest.mark.parametrize("engine", ["top-down", "dp", "apply"])
@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", 1, "InputError: kept"),
        ("os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)", -signal.SIGKILL, ""),
    ],
    ids=["no room", "killed"],
)
def test_a_job_goes_on_after_a_fault_in_writing_its_checkpoint(engine, fault, status, message, tmp_path):
    code = f"""
        {fault}
        mddg.compile(permutations(6), engine={engine!r}, checkpoint="kept", threads=1)
    """
    done = child(code, tmp_path)
    assert done.returncode == status and message in done.stderr, done.stderr
    for _ in "compiled", "read back":
        diagram = mddg.compile(permutations(6), engine=engine, checkpoint=tmp_path / "kept", threads=1)
        diagram.check()
        assert diagram.count() == math.factorial(6)


def test_a_full_disk_hinders_no_engine_and_not_the_simplifier(tmp_path):
    """Without a checkpoint they write nothing: any write would end the process."""
    code = """
        from quick.trials import Trials

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
        for seed in range(5):
            Trials(seed, "clauses").run()
    """
    done = child("import sys; sys.dont_write_bytecode = True\n" + textwrap.dedent(code), tmp_path)
    assert done.returncode == 0, done.stderr
