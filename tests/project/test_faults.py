"""Full disks, kills and exhausted memory, each brought about for real in a process of its own."""

import os
import signal
import subprocess
import sys
import textwrap

import pytest

import mddg

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="does not apply: the limits and /proc are those of Linux"
)
unsanitized = pytest.mark.skipif(
    "san.so" in os.environ.get("LD_PRELOAD", ""),
    reason="does not apply: a sanitizer reserves and holds back memory",
)

PRELUDE = """
import gc, os, resource, signal
import mddg

def permutations(n):
    network = mddg.Network()
    network.add(mddg.all_different([network.variable(f"x{k}", range(n)) for k in range(n)]))
    return network

def status(field):
    with open("/proc/self/status") as lines:
        return next(int(line.split()[1]) << 10 for line in lines if line.startswith(field))
"""


def child(code, folder):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(code)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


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
