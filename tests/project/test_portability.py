"""The command works without what Windows lacks, and without goatd, which has no wheel on most platforms."""

import subprocess
import sys

SCRIPT = """
import os, signal, sys
for name in "fcntl", "goatd", "grp", "pwd", "resource", "termios":
    sys.modules[name] = None
for name in "fchmod", "getuid", "killpg", "mkfifo", "sched_getaffinity", "sysconf":
    vars(os).pop(name, None)
for name in "SIGALRM", "SIGHUP", "SIGKILL", "SIGPIPE", "alarm", "pthread_sigmask", "setitimer":
    vars(signal).pop(name, None)

from mddg.cli import main
for line in sys.argv[1:]:
    assert main(line.split()) == 0, line
"""


def test_the_command_needs_nothing_that_only_posix_has(tmp_path):
    (tmp_path / "path.cnf").write_text("p cnf 4 3\n1 2 0\n2 3 0\n3 4 0\n")
    lines = [
        "decompose path.cnf",
        "compile path.cnf -o path.mddg --time-limit 600 --checkpoint saved",
        "count path.mddg",
    ]
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *lines], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    # The independent sets of a path are counted by the Fibonacci numbers.
    assert done.stdout.splitlines()[-1] == "8"
