"""Circuits that are built gate by gate, against their truth tables."""

import dataclasses
import random
from unittest import mock

import numpy as np
import pytest
from compiler_trials import simplifying

import mddg
from mddg.api.compile import compile_whole
from mddg.api.diagram import engine_of
from mddg.compiler.apply.bottom_up.run import ApplyRun
from mddg.compiler.engine import KernelRun, Settings
from mddg.compiler.limits import Limits
from mddg.compiler.portfolio import choice, rivalry


@pytest.fixture(autouse=True)
def circuits_go_first_in_short_turns(monkeypatch):
    monkeypatch.setattr(choice, "_HEAD_START", 300)
    monkeypatch.setattr(rivalry, "_TURN", 20)
    monkeypatch.setattr(choice, "_FOR_A_CIRCUIT", dataclasses.replace(choice._FOR_A_CIRCUIT, share=1000))
    monkeypatch.setattr(choice, "_OTHERWISE", dataclasses.replace(choice._OTHERWISE, first_turn=10, reach=-1))
    monkeypatch.setattr("mddg.compiler.apply.bottom_up.run._LEAST_SHARE", 0)
    with simplifying():
        yield


def random_circuit(rng, inputs, path):
    """Written as DIMACS, with a few clauses on its wires. Returns the rows of the inputs that meet them."""
    rows = np.indices([2] * inputs).reshape(inputs, -1).astype(bool)
    wires, clauses = list(rows), []

    def some_literals(count):
        return [x * rng.choice([1, 1, -1]) for x in rng.sample(range(1, len(wires) + 1), count)]

    def values(literals):
        return [wires[abs(x) - 1] == (x > 0) for x in literals]

    for _ in range(rng.randint(1, 25)):
        operands, output = some_literals(rng.randint(1, 3)), (len(wires) + 1) * rng.choice([1, -1])
        clauses += [[output, *(-x for x in operands)], *([-output, x] for x in operands)]
        wires.append(np.all(values(operands), axis=0) == (output > 0))
    rules = [some_literals(rng.choice([1, 2, 3, 3])) for _ in range(rng.randint(1, 4))]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses + rules]
    path.write_text("\n".join([f"p cnf {len(wires)} {len(lines)}", *lines]))
    return rows.T[np.all([np.any(values(rule), axis=0) for rule in rules], axis=0)].astype(int).tolist()


def test_random_circuits_have_the_solutions_of_their_truth_tables(tmp_path):
    engines = []
    for seed in range(150):
        rng = random.Random(seed)
        inputs = rng.randint(3, 10)
        expected = random_circuit(rng, inputs, tmp_path / "circuit.cnf")
        net = mddg.read(tmp_path / "circuit.cnf")
        diagram = mddg.compile(net, project=list(net.variables)[:inputs], threads=1)
        diagram.check()
        assert sorted([*map(int, solution.values())] for solution in diagram.solutions()) == expected, seed
        engines.append(engine_of(diagram))
    assert engines.count("apply") > 100


def one_of_twenty_triples():
    net = mddg.Network()
    bits = [net.boolean(f"bit{k}") for k in range(60)]
    net.add(mddg.any_of(mddg.all_of(bits[k : k + 3]) for k in range(0, 60, 3)))
    return net


def test_hidden_gates_change_no_count_and_no_weight():
    diagram = mddg.compile(one_of_twenty_triples(), threads=1)
    diagram.check()
    assert (diagram.count(), engine_of(diagram)) == (8**20 - 7**20, "apply")
    assert diagram.weighted_count({"bit0": {0: 1, 1: 2}}) == 12 * 8**19 - 10 * 7**19


def test_a_circuit_keeps_its_work_while_the_network_is_simplified(monkeypatch):
    met = []

    def advance(run, budget):
        met.append((run, limits.job))
        return KernelRun.advance(run, budget)

    limits = Limits(None, None, None)
    monkeypatch.setattr(ApplyRun, "advance", advance)
    monkeypatch.setattr(choice, "_HEAD_START", 1)
    with limits:
        diagram = compile_whole(one_of_twenty_triples(), None, "auto", Settings(), limits)
    runs, portfolios = map(set, zip(*met, strict=True))
    assert (diagram.count(), engine_of(diagram)) == (8**20 - 7**20, "apply")
    assert len(runs) == 1 < len(portfolios)


def test_a_gate_with_a_cost_keeps_its_value():
    net = one_of_twenty_triples()
    net.maximize(sum(5 * mddg.all_of(net[f"bit{k + j}"] for j in range(3)) for k in range(0, 60, 3)))
    assert mddg.compile(net, threads=1).optimize().value == 100


@pytest.mark.parametrize("engine", ["auto", "apply"])
def test_a_wire_that_feeds_back_into_its_own_gate_is_counted(engine):
    net = mddg.Network()
    x, a, *others = (net.boolean(f"x{k}") for k in range(18))
    net.add(x == mddg.any_of([mddg.all_of([x, a]), *others]))
    # The others decide x, unless all are false and `a` is true, when it may take either value.
    assert mddg.count(net, engine=engine) == 2**17 + 1


def test_a_circuit_that_outgrows_the_memory_in_its_head_start_leaves_the_work_to_the_search(monkeypatch):
    def advance(run, budget):
        limits.job.relieve(0)
        assert run not in limits.job.runs
        return False

    limits = Limits(None, None, None)
    monkeypatch.setattr(ApplyRun, "advance", advance)
    with limits, mock.patch("mddg.compiler.portfolio.stages._LEAST_WORK", 1):
        diagram = compile_whole(one_of_twenty_triples(), None, "auto", Settings(), limits)
    assert diagram.count() == 8**20 - 7**20
