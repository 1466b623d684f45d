import pytest
from command_line import PAPER, refused, run

from mddg.cli.commands import explain
from mddg.compiler.audit.findings import Audit
from mddg.errors import LimitReached

MODEL = """\
features
    Bike
        optional
            Rack
                optional
                    Bag
            Carbon
            Bell
constraints
    Rack => Carbon
    Carbon => !Rack
    Bell => !Carbon
"""


@pytest.fixture
def bike(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bike.uvl").write_text(MODEL)
    (tmp_path / "void.uvl").write_text(MODEL + "    Bag\n")
    return "bike.uvl"


def test_a_report_quotes_a_shared_cause_once(bike):
    result = run("audit", bike)
    assert result.status == 0
    assert result.out.splitlines() == [
        "dead: Rack",
        "  because of",
        "    bike.uvl:10: Rack => Carbon",
        "    bike.uvl:11: Carbon => !Rack",
        "  also dead: Bag, with",
        "    bike.uvl:6: Bag  (needs its parent Rack)",
        "",
        "false-optional: Bag",
        "  because of",
        "    bike.uvl:10: Rack => Carbon",
        "    bike.uvl:11: Carbon => !Rack",
        "",
        "2 dead features, 1 false-optional feature, 0 redundant rules",
    ]


def test_json_has_each_whole_cause(bike):
    answer = run("audit", bike, "--json").json
    assert answer["complete"]
    assert answer["counts"] == {"no_solution": 0, "dead": 2, "false_optional": 1, "redundant": 0}
    bag = answer["findings"][1]
    assert [rule["line"] for rule in bag.pop("cause")] == [6, 10, 11]
    assert bag == {"kind": "dead", "values": {"Bag": [1]}, "redundant": [], "group": 0}


def test_the_exit_code_says_whether_anything_was_found(bike, tmp_path):
    (tmp_path / "sound.uvl").write_text(MODEL.replace("    Rack => Carbon\n", ""))
    assert [run("audit", model, "--exit-code").status for model in (bike, "sound.uvl")] == [1, 0]


def test_a_condition_is_quoted_as_a_rule(bike):
    findings = run("audit", bike, "--given", "Bell=1", "--no-redundant", "--json").json["findings"]
    (carbon,) = (finding for finding in findings if "Carbon" in finding["values"])
    assert [rule["text"] for rule in carbon["cause"]] == ["Bell => !Carbon", "--given Bell=1"]


def test_the_commands_point_to_audit_when_there_is_no_solution(bike):
    for command in (["count"], ["solutions"], ["sample"], ["domains"], ["solve"]):
        assert "`mddg audit`" in run(*command, "void.uvl").err
    assert "`mddg audit`" in run("explain", "void.uvl", "Bell=1").err
    (finding,) = run("audit", "void.uvl", "--json").json["findings"]
    assert (finding["kind"], [rule["line"] for rule in finding["cause"]]) == ("no solution", [6, 10, 11, 13])


def test_a_limit_keeps_what_was_explained(bike, monkeypatch):
    def stop(_):
        raise LimitReached("out of time")

    monkeypatch.setattr(Audit, "_find_false_optional_features", stop)
    result = run("audit", bike)
    assert (result.status, result.err) == (3, "mddg: stopped: out of time\n")
    assert "dead: Rack" in result.out and "unfinished" in result.out


def test_a_saved_diagram_has_no_rules(tmp_path):
    saved = tmp_path / "paper.mddg"
    run("compile", PAPER, "-o", saved)
    assert refused(run("audit", saved), "a model is needed")
    assert "rules" not in run("explain", saved, "X1=1", "--json").json


def test_explain_quotes_the_rules_between_the_choices_and_the_value(bike):
    out = run("explain", bike, "Carbon=1", "--given", "Bell=1", "--given", "Bag=0").out
    assert out.endswith("the rules that link those choices to it:\n  bike.uvl:12: Bell => !Carbon\n")
    assert [rule["line"] for rule in run("explain", bike, "Rack=1", "--json").json["rules"]] == [10, 11]
    assert run("explain", bike, "Bell=1", "--json").json["rules"] == []


def test_explain_answers_without_the_rules_if_they_take_too_long(bike, monkeypatch):
    monkeypatch.setattr(explain, "_PATIENCE", 0)
    result = run("explain", bike, "Rack=1")
    assert (result.status, result.out) == (0, "Rack=1 is in no solution, whatever is chosen\n")
    assert "the rules involved were not found" in result.err
