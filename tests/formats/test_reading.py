import csv
import gc
import io
import itertools
import re
import subprocess
import sys
from pathlib import Path

import brute_force
import pytest
from shared_files import corpus_file

import mddg
from mddg._native import parse_integers
from mddg.diagram import MAGIC

CASES = Path(__file__).parents[1] / "cases"
with (CASES / "expected.tsv").open(newline="") as rows:
    XCSP_CASES = [row[:2] for row in csv.reader(rows, delimiter="\t") if row[0].startswith("xcsp")]


def xcsp3(domain, objective=""):
    variables = f'<variables>\n<var id="x"> {domain} </var></variables>'
    return io.StringIO(f'<instance format="XCSP3">{variables}<objectives>{objective}</objectives></instance>')


@pytest.mark.parametrize(("name", "result"), XCSP_CASES)
def test_each_tricky_xcsp_case_gives_its_result(name, result):
    if result.startswith("refuse"):
        with pytest.raises(mddg.InputError, match=rf"{name}, line \d+: .*{result.partition(':')[2]}"):
            mddg.read(CASES / name)
    else:
        network = mddg.read(CASES / name)
        count = int(result.partition("|")[0])
        assert len(brute_force.solutions(network)) == mddg.compile(network).count() == count


def test_files_merge_by_variable_name_whatever_the_order_of_values():
    assert list(mddg.read(xcsp3("0..2"), xcsp3("2 0 1")).variables) == ["x"]


@pytest.mark.parametrize("domains", [("0..2", "0..3"), ("0..3", "0..2")])
def test_conflicting_domains_are_refused_with_the_value(domains):
    with pytest.raises(mddg.InputError, match="line 2: conflicting domains: 'x' has the value 3"):
        mddg.read(*map(xcsp3, domains))


def test_conflicting_senses_are_refused():
    with pytest.raises(mddg.InputError, match="conflicting objectives"):
        mddg.read(xcsp3("0 1", "<minimize>x</minimize>"), xcsp3("0 1", "<maximize>x</maximize>"))


def test_an_empty_file_is_refused():
    with pytest.raises(mddg.InputError, match="empty"):
        mddg.read(io.BytesIO(b" \n"))


@pytest.mark.filterwarnings("ignore::mddg.errors.InputWarning")
@pytest.mark.parametrize(
    ("name", "variables"),
    [
        ("xcsp2/souffleuse.xml.xz", 32),
        ("xcsp2/helvetica-parser-demo.xml.xz", 8),
        ("xcsp3/ace-Allergy.xml.lzma", 8),
    ],
)
def test_irregular_real_files_are_read(name, variables):
    assert len(mddg.read(corpus_file(name)).variables) == variables


def test_a_saved_diagram_is_not_a_model():
    with pytest.raises(mddg.InputError, match=r"compiled diagram.*mddg\.load"):
        mddg.read(io.BytesIO(MAGIC + bytes(20)))


@pytest.mark.parametrize("alphabet", ["1 -", "0\n-+", "9\t|"])
def test_a_list_of_integers_is_parsed_as_python_parses_its_words(alphabet):
    for text in map("".join, itertools.product(alphabet, repeat=5)):
        words = text.replace("|", " 100 ").split()
        is_valid = re.fullmatch(r"(?:[\s|]|-?0*[0-9]{1,2}(?![-0-9]))*", text)
        found = parse_integers(text.encode(), 100, ord("|"))
        assert (found if found is None else found.tolist()) == ([*map(int, words)] if is_valid else None), (
            text
        )


def test_counting_a_cnf_imports_no_other_reader_and_no_other_query():
    code = (
        "import io, sys, mddg; print(mddg.count(mddg.read(io.StringIO('p cnf 2 1\\n1 2 0'))), *sys.modules)"
    )
    count, *modules = subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    unneeded = {"lxml", "msgpack", "logging", "mddg.queries.goals", "mddg.compiler.tree_search"}
    assert count == "3" and unneeded.isdisjoint(modules)


@pytest.mark.parametrize("is_enabled", [True, False])
def test_reading_leaves_the_collector_as_it_was(is_enabled):
    gc.enable() if is_enabled else gc.disable()
    try:
        with pytest.raises(mddg.InputError, match="not a literal"):
            mddg.read(io.StringIO("p cnf 2 1\n1 b 0"))
        assert gc.isenabled() == is_enabled
    finally:
        gc.enable()
