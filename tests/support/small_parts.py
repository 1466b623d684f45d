"""Makes small networks fall into many parts, and watches the tasks.

As a script it runs `mddg ARGUMENTS...` in such parts, and sends itself SIGNAL at its Nth synced write:
small_parts.py SIGNAL N ARGUMENTS...
"""

import functools
import itertools
import os
import signal
import sys

from structured_networks import count_by_elimination

import mddg
from mddg.compiler.distributed import coordinator, messages, planning
from mddg.network import generators

# Sequence A000170 of the OEIS.
QUEENS = {8: 92, 9: 352, 10: 724, 11: 2680}


def queens(size):
    network = mddg.Network()
    rows = [network.variable(f"q{k}", range(size)) for k in range(size)]
    for (i, a), (j, b) in itertools.combinations(enumerate(rows), 2):
        network.add((a != b) & (abs(a - b) != j - i))
    return network


def cliques(seed=1):
    """It falls into components, many of them equal, and has more than 2^64 solutions."""
    return generators.clique_tree(
        variables=70, values=4, width=9, tightness=2, separator=4, cliques=12, seed=seed
    )


@functools.cache
def cliques_count():
    return count_by_elimination(cliques())


def set_budget(monkeypatch, work):
    monkeypatch.setattr(planning, "PLANNING_WORK", 0)
    monkeypatch.setattr(coordinator, "LEAST_BUDGET", work)
    monkeypatch.setattr(coordinator, "MOST_BUDGET", work)


def watch_reports(monkeypatch, on_report=lambda reports: None):
    """The list of the reports that workers make from now on, stored ones apart."""
    reports, accept = [], coordinator.Coordinator._accept

    def recording(self, arrival):
        accept(self, arrival)
        reports.append(arrival.report)
        on_report(reports)

    monkeypatch.setattr(coordinator.Coordinator, "_accept", recording)
    return reports


def solved(reports):
    return [each.cube for report in reports for each in report.findings if each.kind == messages.Kind.SOLVED]


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def part_files(folder):
    return sorted(folder.glob("part-*"))


def stored_reports(folder):
    header = len(b"mddg-checkpoint\n") + 5 * 32
    return [messages.decode(path.read_bytes()[header:]) for path in part_files(folder)]


def redone(earlier, later):
    finished = set(solved(earlier))
    cubes = [finding.cube for report in later for finding in report.findings]
    return [cube for cube in cubes if any(cube[:length] in finished for length in range(len(cube) + 1))]


if __name__ == "__main__":
    from mddg.cli import main

    calls, sync = itertools.count(1), os.fsync

    def failing_sync(descriptor):
        if next(calls) == int(sys.argv[2]):
            os.kill(os.getpid(), signal.Signals[sys.argv[1]])
        sync(descriptor)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    coordinator.LEAST_BUDGET = coordinator.MOST_BUDGET = 100_000
    planning.PLANNING_WORK = 0
    os.fsync = failing_sync
    sys.exit(main(sys.argv[3:]))
