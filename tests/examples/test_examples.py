"""Every example runs, and says what brute force says."""

import importlib
import itertools
import runpy
from unittest import mock

import brute_force
import pytest
import scram
from command_line import EXAMPLES

import mddg
from mddg.network.evaluation import satisfies
from mddg.network.network import statement


@pytest.fixture(autouse=True)
def importable_examples(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)


def output(name, capsys, *arguments):
    with mock.patch("sys.argv", [name, *map(str, arguments)]):
        runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    return capsys.readouterr().out


def test_the_papers_example_is_the_same_in_python_and_xcsp(capsys):
    stated = brute_force.solutions(importlib.import_module("paper_example").network())
    assert stated == brute_force.solutions(mddg.read(EXAMPLES / "paper_example.xml"))
    assert {"X1": 1, "X2": 0, "X3": 1, "X4": 0} in stated  # The solution that the paper gives.
    assert output("paper_example", capsys).startswith(f"{len(stated)} solutions")


def test_the_camper_is_the_same_in_python_and_xcsp(capsys):
    net = importlib.import_module("camper").network()
    stated, read = mddg.compile(net), mddg.compile(mddg.read(EXAMPLES / "camper.xml"))
    assert stated.value_counts() == read.value_counts()
    assert stated.session().cost_ranges() == read.session().cost_ranges()
    for van in read.sample(30, seed=1):
        values = tuple(van.values())
        assert all(satisfies(rule, values) for rule in statement(net).constraints)
        assert read.condition(van).optimize().value == brute_force.cost(net, values)
    assert output("camper", capsys).startswith(f"{read.count():,} vans")


def test_the_budget_gives_its_count_and_best_kit(capsys):
    kinds = importlib.import_module("budget").KIT.values()
    scores = []
    for kit in itertools.product(*(items.items() for items in kinds)):
        names, items = zip(*kit, strict=True)
        euros, grams, comfort = map(sum, zip(*items, strict=True))
        if euros <= 900 and grams <= 4500 and not {"frameless", "tunnel"} <= {*names}:
            scores.append(comfort)
    printed = output("budget", capsys)
    assert printed.startswith(f"{len(scores)} kits")
    assert f"scores {max(scores)}:" in printed


def test_the_roster_counts_as_brute_force_does(capsys):
    days = set(itertools.permutations(["day", "day", "night", "off"]))
    expected = sum(
        all(row.count("night") <= 1 and "night day" not in " ".join(row) for row in zip(*roster, strict=True))
        for roster in itertools.product(days, repeat=3)
    )
    assert mddg.compile(importlib.import_module("roster").network(3, 1)).count() == expected
    assert "B then works: night\n" in output("roster", capsys)


def test_the_session_explains_and_repairs_its_conflict(capsys):
    printed = output("configuration_session", capsys)
    assert "excluded by engine and berths\n" in printed
    assert "'water_litres': 120" in printed


def test_the_fault_tree_gives_its_probability_and_cut_sets(capsys):
    net = mddg.read(EXAMPLES / "cooling.xml")
    states = list(brute_force.assignments(net))
    printed = output("fault_tree", capsys)
    assert f"top event: {sum(brute_force.weight(net, state) for state in states):.6g}\n" in printed
    failed = [set(itertools.compress(net.variables, state)) for state in states]
    minimal = {" and ".join(sorted(parts)) for parts in failed if not any(other < parts for other in failed)}
    assert {line.strip() for line in printed.partition("two events:\n")[2].splitlines()} == minimal


@pytest.mark.parametrize("names", ["", "Chinese/chinese.xml Chinese/chinese-basic-events.xml"])
def test_the_fault_tree_gives_the_importance_measures_of_scram(names, capsys):
    files = [*map(scram.sample, names.split())] or [EXAMPLES / "cooling.xml"]
    rows = map(str.split, output("fault_tree", capsys, *files).split("\n\n")[1].splitlines()[1:])
    ours = {event: [*map(float, measures)] for event, *measures in rows}
    theirs = scram.importance(*files)
    assert ours == {event: pytest.approx([*theirs[event].values()], rel=2e-5) for event in theirs}


def test_the_diagnosis_is_the_same_in_python_and_bif(capsys):
    net = importlib.import_module("diagnosis").network()
    dripping = [state for state in brute_force.assignments(net) if "drips" in state]
    evidence = sum(brute_force.weight(net, state) for state in dripping)
    worn = sum(brute_force.weight(net, state) for state in dripping if "worn" in state) / evidence
    printed = output("diagnosis", capsys)
    assert f"probability {evidence:.4f}" in printed
    assert f"pump is worn: {worn:.1%}" in printed
    read = mddg.compile(mddg.read(EXAMPLES / "diagnosis.bif")).condition({"flow": "drips"})
    assert (read.weighted_count(), read.marginals()["pump"]["worn"]) == pytest.approx((evidence, worn))


def test_the_cheapest_cargo_bike_with_a_motor_has_the_parts_that_its_rules_require():
    bikes = mddg.compile(mddg.read(EXAMPLES / "cargo_bike.uvl"))
    best = bikes.condition({"Motor": 1}).optimize("Price")
    parts = {
        "CargoBike": 1400,
        "LongTail": 300,
        "Motor": 600,
        "Wh500": 480,
        "DiscBrakes": 180,
        "Derailleur": 120,
    }
    assert (best.value, {best.solution[part] for part in parts}) == (sum(parts.values()), {1})
