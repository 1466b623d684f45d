"""MiniZinc models, through the `minizinc` program. `make gecode` compares many more with Gecode."""

import contextlib
import gzip
import io
import itertools
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import minizinc_models
import psutil
import pytest
from command_line import EXAMPLES, refused, run, start
from minizinc_models import FLATTENING, GLOBALS, compare, text_of

import mddg
from mddg.network.network import statement

pytestmark = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")

ENDLESS = "var 0..1: x; constraint x <= sum(i, j, k in 1..9999 where i + j + k < 0)(1);"


def written(folder, **files):
    paths = [folder / name.replace("_", ".") for name in files]
    for path, content in zip(paths, files.values(), strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return paths


@pytest.mark.parametrize("name", ["unseen", "enums", "partial", "optional"])
def test_a_model_has_gecodes_solutions_and_needs_no_projection(name):
    assert not statement(compare(FLATTENING[name])).introduced


def test_free_local_variables_do_not_multiply_the_count():
    assert statement(compare(FLATTENING["let"])).introduced


def test_the_whole_globals_mean_what_minizincs_decompositions_mean(tmp_path):
    (model,) = written(tmp_path, all_mzn=text_of(*GLOBALS.values()))
    flat = tmp_path / "all.fzn"
    subprocess.run(
        ["minizinc", "-c", "--solver", "gecode", "-G", "std", model], check=True, capture_output=True
    )
    network = mddg.read(model)
    assert not statement(network).introduced
    whole, decomposed = (mddg.compile(net, threads=1) for net in (network, mddg.read(flat)))
    assert whole.count() == decomposed.count() > 0
    possible = whole.valid_domains()
    assert all(possible[name] == values for name, values in decomposed.valid_domains().items())


def test_variables_keep_their_names_and_declared_values():
    network = minizinc_models.read(
        "enum Size = {small, 'extra large'}; int: n = 2; array[Size, 0..0] of var 1..3: a;"
        "var set of Size: s; var opt Size: o; var bool: 'is new'; var int: sum_a = sum(a);"
        "int: shown :: output_only = fix(sum_a);"
        "constraint a[small, 0] = 1 /\\ small in s /\\ o != small;"
    )
    assert {name: variable.values for name, variable in network.variables.items()} == {
        "a[small,0]": (1, 2, 3),
        "a[extra large,0]": (1, 2, 3),
        "small in s": (0, 1),
        "extra large in s": (0, 1),
        "o": ("<>", "small", "extra large"),
        "is new": (0, 1),
        "sum_a": (2, 3, 4, 5, 6),
    }


def test_the_example_has_the_rosters_of_brute_force():
    people, away, costs = range(4), [(), (4,), (0, 1), (2,)], [3, 1, 2, 5]
    free = [[p for p in people if day not in away[p]] for day in range(5)]
    totals = [
        sum(costs[night] for _, night in week)
        for week in itertools.product(*(itertools.permutations(present, 2) for present in free))
        if all(sum(p in pair for pair in week) <= 3 for p in people)
        and all(before[1] != after[0] for before, after in itertools.pairwise(week))
    ]
    diagram = mddg.compile(mddg.read(EXAMPLES / "roster.dzn", EXAMPLES / "roster.mzn"), threads=1)
    assert (diagram.count(), diagram.optimize().value) == (len(totals), min(totals))


def test_files_may_be_compressed_marked_and_oddly_named(tmp_path):
    """The model's name is also that of a file in MiniZinc's library, and means something to a shell."""
    (folder := tmp_path / "-a $(b); c").mkdir()
    model = 'include "knapsack.mzn"; include "part.mzn";\r\nint: n; int: m; array[1..n, 1..1] of var 1..m: x;'
    paths = written(
        folder,
        knapsack_mzn=model.encode("utf-16"),
        n_dzn_gz=gzip.compress(b"n = 3;"),
        m_json='{"m": 4}',
        part_mzn="var bool: b; constraint x[1, 1] > 1;",
    )
    assert run("count", *paths[:3], "--project", "x", "--given", "x[2,1]=4").out == "12\n"


def test_a_model_that_flattening_refutes_keeps_its_variables():
    with pytest.warns(mddg.InputWarning, match="line 2: MiniZinc finds that the model has no solution"):
        network = mddg.read(io.StringIO("var 1..2: x; var set of 1..1: s;\nconstraint x > 2;"))
    assert list(network.variables) == ["x", "1 in s"]
    assert mddg.count(network) == 0


@pytest.mark.parametrize(
    ("goal", "sense"), [("minimize x", "minimize"), ("maximize x", "maximize"), ("satisfy", None)]
)
def test_a_model_that_flattening_refutes_keeps_its_objective(goal, sense, tmp_path):
    (model,) = written(tmp_path, void_mzn=f"var 1..3: x; constraint x > 5; solve {goal};")
    saved = tmp_path / "void.mddg"
    run("compile", model, "-o", saved)
    for file in model, saved:
        assert run("info", file, "--json").json["sense"] == sense
        result = run("optimize", file)
        assert result.status == (1 if sense else 2)
        assert ("no objective" in result.err) == (sense is None)


@pytest.mark.parametrize(
    ("text", "line", "quoted"),
    [
        ("var 1..3: x;\nconstraint x > 5;\n", 2, "constraint x > 5;"),
        ("var 1..3: x;\nconstraint x > 2;\nconstraint x < 2;\n", 3, "constraint x < 2;"),
        ("var 1..3: x = 7;\n", 1, "var 1..3: x = 7;"),
        ("var 1..3: x;\nconstraint false;\n", None, "the model"),
    ],
)
def test_an_audit_quotes_the_line_at_which_flattening_fails(text, line, quoted, tmp_path):
    (model,) = written(tmp_path, void_mzn=text)
    (finding,) = run("audit", model, "--json").json["findings"]
    (rule,) = finding["cause"]
    assert (finding["kind"], rule["file"], rule["line"], rule["text"]) == (
        "no solution",
        str(model),
        line,
        quoted,
    )


def test_an_enum_is_compared_by_name_and_not_by_order(tmp_path):
    (model,) = written(
        tmp_path, sizes_mzn="enum Size = {small, medium, large}; var Size: s; constraint s > small;"
    )
    assert run("domains", model, "--json").json == {"s": ["medium", "large"]}
    assert run("count", model, "--where", "s in {small, medium}").out == "1\n"
    assert refused(run("count", model, "--where", "s < 'large'"), "needs a number")


@pytest.mark.parametrize(
    ("item", "words"),
    [
        ("constraint x >> 1;", "model.mzn, line 2: syntax error"),
        ("constraint x / 2 > 1;", "model.mzn: a variable is used as a float"),
        ("var 0.0..1.0: share;", "model.mzn: share is a float variable"),
        ("array[1..2] of var int: y;", "model.mzn: y[1] is an unbounded integer"),
    ],
)
def test_a_fault_is_refused_with_its_place_in_the_model(item, words, tmp_path):
    assert refused(run("count", *written(tmp_path, model_mzn=f"var 1..5: x;\n{item}")), words)


def test_data_needs_a_model_and_a_model_needs_the_program(monkeypatch):
    assert refused(run("count", EXAMPLES / "roster.dzn"), "roster.dzn", "no model")
    monkeypatch.setenv("PATH", "")
    assert refused(run("count", EXAMPLES / "roster.mzn"), "roster.mzn", "apt install minizinc")


def flatteners(process):
    return [child for child in process.children() if "--compile" in child.cmdline()]


def test_the_time_limit_stops_the_program(tmp_path):
    result = run("count", *written(tmp_path, model_mzn=ENDLESS), "--time-limit", 0.6)
    assert result.status == 3 and "while reading" in result.err
    assert not flatteners(psutil.Process())


def test_an_interrupt_stops_the_program(tmp_path):
    with start("count", *written(tmp_path, model_mzn=ENDLESS)) as command:
        children = []
        while not children:
            with pytest.raises(subprocess.TimeoutExpired):
                command.wait(0.05)
            with contextlib.suppress(psutil.NoSuchProcess):
                children = flatteners(psutil.Process(command.pid))
        with pytest.raises(subprocess.TimeoutExpired):
            command.wait(0.05)
        command.send_signal(signal.SIGINT)
        assert command.wait() == 130
    assert not children[0].is_running()


@pytest.mark.parametrize("is_registered", [True, False])
def test_minizinc_runs_mddg_as_a_solver(is_registered, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    if is_registered:
        assert run("flatzinc", "--register").out == f"wrote {tmp_path}/.minizinc/solvers/mddg.msc\n"
    else:
        monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
        monkeypatch.setenv(
            "MZN_SOLVER_PATH", str(Path(mddg.__file__).parent / "formats/readers/minizinc/solver")
        )
    model = 'include "circuit.mzn"; enum Town = {a, b, c}; array[Town] of var Town: x; constraint circuit(x);'
    paths = written(tmp_path, model_mzn=model + "output [show(x)];")
    done = subprocess.run(["minizinc", "--solver", "mddg", "-a", *paths], capture_output=True, text=True)
    assert sorted(done.stdout.split("\n----------\n")) == ["==========\n", "[b, c, a]", "[c, a, b]"], (
        done.stderr
    )


def test_an_audit_writes_a_negative_constant_as_a_subtraction(tmp_path):
    (model,) = written(tmp_path, less_mzn="var 1..3: x; var 1..3: y; constraint y <= x - 1;")
    assert "    y <= x - 1\n" in run("audit", model).out
