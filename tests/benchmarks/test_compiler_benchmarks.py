"""Each benchmark of the compiler, run as its reader would run it, on tiny instances."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

import mddg

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
SIX_QUEENS = ("--size", "6", "--only", "queens")

pytestmark = pytest.mark.skipif(
    sys.platform == "win32", reason="does not apply: the benchmarks need Unix processes"
)


@pytest.fixture
def benchmark(tmp_path):
    def run(name, *arguments, status=0):
        command = [sys.executable, BENCHMARKS / name, "--cache", tmp_path / "cache", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stderr
        return done.stdout

    return run


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    return importlib.import_module


def test_every_installed_peer_counts_the_four_solutions_of_six_queens(benchmark, module, tmp_path):
    report = benchmark("peers.py", *SIX_QUEENS, "--repeats", "2", "--shuffle", "1", "--out", ".")
    trials = map(json.loads, (tmp_path / "peers.jsonl").read_text().splitlines())
    contestants = module("harness.contestants")
    columns = ["mddg", "mddg shuffled", *filter(contestants.is_installed, contestants.PEERS)]
    assert {trial["column"]: trial["count"] for trial in trials} == dict.fromkeys(columns, "4")
    assert "| generated, shuffled | 1 of 1 |" in report
    assert (tmp_path / "peers.md").read_text().strip() == report.strip()
    if importlib.util.find_spec("matplotlib"):
        assert (tmp_path / "cactus.png").read_bytes().startswith(b"\x89PNG")


def test_a_peer_with_another_count_fails_the_run(benchmark, tmp_path):
    (tmp_path / "or.cnf").write_text("p cnf 2 1\n1 2 0\n")
    (tmp_path / "list.tsv").write_text("set\tfile\nsmall\tor.cnf\n")
    place = {"set": "small", "instance": "or", "column": "d4", "tool": "d4"}
    trial = {"status": "ok", "limit": 1, "seconds": 1, "process_seconds": 1, "count": "4"}
    (tmp_path / "earlier.jsonl").write_text(json.dumps(place | trial))
    assert "counts differ on or" in benchmark("peers.py", "list.tsv", "--reuse", "earlier.jsonl", status=1)


def test_a_race_starts_with_the_listed_best_and_lets_one_d4_finish(module, monkeypatch):
    peers, trial_of = module("peers"), module("harness.trials").Trial
    needs = {"toulbar2": 1, "d4plain": 30, "d4": 5, "tididi": 0.5, "ganak": 0.7}

    def run(peer, path, limit, memory):
        return (
            trial_of(peer, "ok", limit, needs[peer]) if needs[peer] < limit else trial_of(peer, "time", limit)
        )

    monkeypatch.setattr(peers, "run", run)
    monkeypatch.setattr(peers, "input_of", lambda *_: Path("any"))
    monkeypatch.setattr(peers, "is_installed", lambda _: True)
    monkeypatch.setattr(sys, "argv", ["peers.py", "--race"])
    trials = peers.peer_trials(peers.Instance(Path("any"), "network", "toulbar2"), peers.parse_arguments())
    assert [(peer, trial.status, trial.limit) for peer, trial in trials] == [
        ("toulbar2", "ok", 20),
        ("d4plain", "time", 20),
        ("d4", "ok", 20),
        ("tididi", "ok", 1),
        ("ganak", "beaten", 0.5),
    ]


def test_shuffling_reorders_a_network_and_keeps_its_solutions(module, tmp_path):
    (tmp_path / "a.cnf").write_text("p cnf 5 4\n1 -2 3 0\n-1 4 0\n2 5 -4 0\n-3 -5 0\n")
    network = mddg.read(tmp_path / "a.cnf")
    x, y = (network.variable(name, range(6)) for name in "xy")
    network.add(mddg.table([x, y], [(0, 1), (2, 5), (4, 3), (1, 1)]), x < y)

    def solutions():
        return sorted(sorted(solution.items()) for solution in mddg.compile(network).solutions())

    names, before = list(network.variables), solutions()
    module("harness.shuffling").shuffle(network, seed=1)
    assert list(network.variables) != names
    assert x.values != tuple(range(6))
    assert solutions() == before


def test_one_thread_and_two_agree(benchmark):
    report = benchmark("threads.py", *SIX_QUEENS, "--over", "0")
    assert "Compilations over 0 s: 1." in report
    assert "All counts agree" in report


def test_every_variant_of_the_ablation_compiles_to_the_same_count(benchmark):
    report = benchmark("ablation.py", *SIX_QUEENS)
    assert report.count("| 1 of 1 |") == 5
    assert "All counts agree" in report


def test_startup_times_loading_and_the_command(benchmark):
    assert benchmark("startup.py", *SIX_QUEENS, "--repeats", "1").count("| queens-6 |") == 2


def test_builds_sets_a_slower_build_against_its_base_and_refuses_a_wrong_one(benchmark, tmp_path):
    def python_with(change):
        script = tmp_path / "python"
        script.write_text(f'#!/bin/sh\nexec "{sys.executable}" -I -c "import mddg; {change}; $3" "$4"\n')
        script.chmod(0o755)
        return [script, sys.executable, *SIX_QUEENS, "--repeats", "1"]

    slower = "f = mddg.compile; mddg.compile = lambda *a, **k: [f(*a, **k) for _ in range(20)][0]"
    compile_ratio = benchmark("builds.py", *python_with(slower)).splitlines()[2].split("|")[4]
    assert float(compile_ratio) > 4
    wrong = "import mddg.queries.batch as b; b.Batch.count = lambda _: [7]"
    assert benchmark("builds.py", *python_with(wrong), status=1) == ""
