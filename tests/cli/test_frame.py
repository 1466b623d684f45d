"""What every command shares: help, messages, exit statuses, streams, limits and output files."""

import gzip
import os
import random
import signal
import subprocess
import sys

import pytest
from command_line import CAMPER, PAPER, refused, run, start

import mddg
from mddg.cli import COMMANDS

posix_only = pytest.mark.skipif(
    os.name != "posix", reason="does not apply: needs signals, terminals and devices"
)


@pytest.fixture
def saved(tmp_path):
    run("compile", PAPER, "-o", tmp_path / "paper.mddg")
    return tmp_path / "paper.mddg"


@pytest.fixture
def hard(tmp_path):
    """Random clauses with very many solutions, and no structure to compile them by."""
    draw = random.Random(1)
    clauses = [[draw.choice((x, -x)) for x in draw.sample(range(1, 151), 3)] for _ in range(300)]
    (tmp_path / "hard.cnf").write_text("p cnf 150 300\n" + "".join(f"{a} {b} {c} 0\n" for a, b, c in clauses))
    return tmp_path / "hard.cnf"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_is_listed_and_has_help(command):
    assert f"  {command} " in run("--help").out
    result = run(command, "--help")
    assert result.status == 0
    assert result.out.startswith(f"usage: mddg {command}")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "commands:"),
        (["cuont"], "did you mean 'count'"),
        (["count"], "FILE"),
        (["count", PAPER, "--wieghted"], "did you mean '--weighted'"),
        (["count", "missing.xml"], "missing.xml"),
        (["count", PAPER.parent], "cannot be read"),
        (["count", PAPER, "--given", "X1"], "VARIABLE=VALUE"),
        (["count", CAMPER, "--given", "engin=hybrid"], "did you mean 'engine'"),
        (["count", CAMPER, "--given", "engine=hybird"], "did you mean 'hybrid'"),
        (["count", PAPER, "--given", "X1=7"], "its values are 0, 1, 2"),
        (["count", PAPER, "--given", "X1=2..0"], "backwards"),
        (["count", PAPER, "--time-limit", "nan"], "seconds"),
        (["count", PAPER, "--memory-limit", "lots"], "lots"),
        (["count", PAPER, "--threads", "0"], "--threads"),
        (["count", PAPER, "--heuristic", "best"], "best"),
        (["count", PAPER, "--project", "X9"], "X9"),
        (["count", PAPER, "--project", ""], "empty"),
        (["solutions", PAPER, "--limit", "-1"], "--limit"),
        (["optimize", PAPER], "--costs"),
        (["draw", PAPER, "-o", "picture.bmp"], ".svg"),
        (["convert", PAPER], "--to"),
    ],
)
def test_bad_usage_is_status_2_with_its_cause(arguments, words):
    result = run(*arguments)
    assert refused(result, words), result


def test_a_saved_diagram_refuses_what_needs_the_model(saved):
    assert refused(run("count", saved, PAPER), "cannot be merged")
    assert refused(run("convert", saved, "--to", "cnf"), "a model is needed")


def test_a_damaged_diagram_is_refused(saved):
    saved.write_bytes(saved.read_bytes()[:-9])
    assert refused(run("check", saved), saved.name)


def test_a_warning_is_one_line_on_standard_error(tmp_path):
    (tmp_path / "latin.cnf").write_bytes(b"c caf\xe9\np cnf 2 1\n1 2 0\n")
    result = run("count", tmp_path / "latin.cnf")
    assert (result.status, result.out) == (0, "3\n")
    assert result.err.startswith("mddg: warning: ")
    assert result.err.count("\n") == 1


def test_standard_input_may_be_a_compressed_model_or_a_diagram(saved):
    for content in (gzip.compress(PAPER.read_bytes()), saved.read_bytes()):
        assert start("count", "-").communicate(content) == (b"14\n", b"")


@pytest.mark.parametrize("endless", [["solutions"], ["sample", "-n", 10**12]])
def test_a_closed_pipe_ends_the_command_quietly(endless):
    with start(*endless, CAMPER) as process:
        assert process.stdout.readline().startswith(b"trim,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="does not apply: needs /dev/full")
def test_a_full_disk_is_a_message(saved):
    with open("/dev/full", "w") as full, start("count", saved, stdout=full) as process:
        assert (process.stderr.read(), process.wait()) == (b"mddg: error: No space left on device\n", 2)


def test_a_query_on_a_saved_diagram_imports_nothing_heavy(saved):
    code = f"import sys, mddg.cli; mddg.cli.main(['count', {str(saved)!r}]); print(*sys.modules)"
    count, *modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert count == "14"
    assert not {"lxml", "networkx", "graphviz", "fastapi", "mddg.compiler", "mddg.network"} & set(modules)


def test_a_limit_is_status_3_and_spares_the_earlier_file(hard, saved):
    before = saved.read_bytes()
    result = run("compile", hard, "-o", saved, "--time-limit", 0.1)
    assert (result.status, result.out) == (3, "")
    assert "the time limit of 0.1 s was reached" in result.err
    assert saved.read_bytes() == before
    assert sorted(path.name for path in saved.parent.iterdir()) == ["hard.cnf", "paper.mddg"]


@posix_only
@pytest.mark.parametrize("command", ["count", "solve"])
def test_the_time_limit_stops_a_read_that_never_ends(command):
    with start(command, "-", "--time-limit", 0.2) as process:
        assert (process.wait(60), process.stdout.read()) == (3, b"")
        assert b"the time limit of 0.2 s was reached while reading" in process.stderr.read()


def test_a_lower_bound_is_marked_and_is_never_where_a_count_would_be(monkeypatch):
    def stop(*_, **__):
        raise mddg.LimitReached("the memory limit was reached", 10**5000)

    monkeypatch.setattr(mddg, "count", stop)
    result = run("count", PAPER, "--method", "compile", "--json")
    assert (result.status, result.out) == (3, "")
    assert f"lower bound, not the count: there are at least 1{'0' * 5000} solutions" in result.err


def test_the_competition_is_told_of_a_limit(hard):
    result = run("count", hard, "--competition", "--time-limit", 0.1)
    assert (result.status, result.out) == (3, "s UNKNOWN\n")


@posix_only
def test_a_terminal_shows_progress_and_ctrl_c_is_status_130(hard):
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with start("count", hard, "--time-limit", 60, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"cache hits" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", 130)
        while b"interrupted" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert b"\r\x1b[Kmddg: stopped: interrupted" in shown


@pytest.mark.parametrize("command", [["compile"], ["draw", "--format=dot"], ["convert", "--to=json"]])
def test_an_unwritable_output_is_found_before_compiling(command, hard, tmp_path, monkeypatch):
    monkeypatch.setattr(mddg, "compile", lambda *_, **__: pytest.fail("compiled first"))
    assert refused(run(*command, hard, "-o", tmp_path / "absent" / "out"), "folder does not exist")
    assert refused(run(*command, hard, "-o", tmp_path), "it is a folder")
    assert refused(run(*command, hard, "-o", hard), "overwrite an input")


@posix_only
def test_a_named_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    assert run("compile", PAPER, "-o", tmp_path / "pipe").status == 0
    (tmp_path / "copy.mddg").write_bytes(os.read(reader, 1 << 16))
    os.close(reader)
    assert (tmp_path / "pipe").is_fifo()
    assert mddg.load(tmp_path / "copy.mddg").count() == 14


@pytest.mark.parametrize("flag", ["-d", "-D"])
def test_minizincs_flags_for_data_get_a_hint(flag):
    assert refused(run("count", "model.mzn", flag, "data.dzn"), "write model.mzn data.dzn")
