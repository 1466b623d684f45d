import csv

import pytest
from command_line import CAMPER, EXAMPLES, refused, run

import mddg

MARGINS = EXAMPLES / "camper-margins.csv"
RULE = "roof == high or berths + 2 * (solar_watts > 0) <= 3"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "camper.mddg"
    mddg.compile(mddg.read(CAMPER)).save(path)
    return path


@pytest.fixture
def bike(tmp_path):
    """Prices on single values and on a pair, with the cost of each of the six solutions."""
    path = tmp_path / "bike.wcsp"
    path.write_text("bike 2 3 2 100\n3 2\n1 0 0 2\n1 10\n2 20\n2 0 1 1 2\n0 1 5\n2 1 7\n")
    return path, {(0, 0): 1, (0, 1): 5, (1, 0): 11, (1, 1): 11, (2, 0): 21, (2, 1): 27}


def test_a_rule_gives_the_same_on_a_model_and_on_its_diagram(saved):
    net = mddg.read(CAMPER)
    net.add((net["roof"] == "high") | (net["berths"] + 2 * (net["solar_watts"] > 0) <= 3), net["berths"] != 2)
    expected = mddg.compile(net).condition({"hob": "gas"}).count()
    for file in CAMPER, saved:
        flags = ["--where", RULE, "--where", "berths != 2", "--given", "hob=gas", "--json"]
        assert run("count", file, *flags).json == {"count": expected}


@pytest.mark.parametrize("budget", ["0", "5", "11.5", "26"])
def test_a_budget_bounds_the_objective_whatever_the_method(bike, budget):
    path, costs = bike
    within = [row for row, cost in costs.items() if cost <= float(budget)]
    for flags in [], ["--method", "btd"]:
        assert run("count", path, "--budget", budget, *flags, "--json").json == {"count": len(within)}
    first = next(iter(mddg.read(path).variables))
    run("compile", path, "-o", path.with_suffix(".mddg"))
    for file in path, path.with_suffix(".mddg"):
        shown = run("count", file, "--budget", budget, "--project", first, "--json")
        assert shown.json == {"count": len({row[0] for row in within})}
    assert run("solve", path, "--budget", budget).status == (0 if within else 1)


def test_a_budget_takes_the_costs_of_a_file(saved):
    with MARGINS.open() as file:
        margins = {(row["variable"], row["value"]): int(row["margin"]) for row in csv.DictReader(file)}
    tenth = run("optimize", saved, "--costs", MARGINS, "--top", 10, "--json").json[-1]["value"]
    flags = ["--costs", MARGINS, "--budget", tenth + 500]
    for file in CAMPER, saved:
        drawn = run("sample", file, *flags, "-n", 20, "--seed", 0).rows
        assert all(sum(margins.get(pair, 0) for pair in row.items()) <= tenth + 500 for row in drawn)
        assert tenth <= run("optimize", file, *flags, "--maximize", "--json").json["value"] <= tenth + 500


def test_an_explanation_takes_rules_as_part_of_the_model(saved):
    why = run(
        "explain",
        saved,
        "paint=sand",
        "--where",
        "paint == sand => berths == 2",
        "--given",
        "berths=4",
        "--json",
    )
    assert why.json["conflict"] == {"berths": [4]}


def test_the_rules_that_are_to_blame_include_those_of_the_command_line(bike):
    path, _ = bike
    first = next(iter(mddg.read(path).variables))
    assert "--budget 15" in run("explain", path, f"{first}=2", "--budget", 15).out
    assert f"--where `{first}` < 2" in run("audit", path, "--where", f"`{first}` < 2").out


def test_flags_that_cannot_apply_are_refused(saved):
    assert refused(run("count", saved, "--costs", MARGINS), "--costs goes with --budget")
    assert refused(run("count", EXAMPLES / "paper_example.xml", "--budget", 3), "give --costs")
    assert refused(run("count", saved, "--budget", "nan"), "expected a number")
    assert refused(run("count", saved, "--where", "berth < 3"), "did you mean 'berths'")
    assert "impossible" in run("solutions", saved, "--budget", 1).err


@pytest.fixture(params=["model", "diagram"])
def computer(request, tmp_path, monkeypatch):
    """An i5 costs 100.5 with 8 GB and 150.5 with 16; an i7 costs 300 and 350. No computer has an i9."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts.csv").write_text("cpu,ram\ni5|i7|i9,8|16\n")
    (tmp_path / "stock.csv").write_text("cpu\ni5\ni7\n")
    (tmp_path / "prices.csv").write_text(
        "variable,value,price\ncpu,i5,100.5\ncpu,i7,300\ncpu,i9,900\nram,16,50\n"
    )
    if request.param == "model":
        return ["parts.csv", "stock.csv"]
    run("compile", "parts.csv", "stock.csv", "-o", "computer.mddg")
    return ["computer.mddg"]


def test_an_explanation_names_the_flags_that_exclude_a_value_and_no_others(computer):
    def first_line(question, budget, rule):
        flags = ["--costs", "prices.csv", "--budget", budget, "--where", rule]
        return run("explain", *computer, question, *flags).out.splitlines()[0]

    assert first_line("cpu=i7", "2e2", "ram > 0") == "cpu=i7 is in no solution that meets --budget 2e2"
    assert first_line("ram=8", "999", "ram > 8") == "ram=8 is in no solution that meets --where ram > 8"
    assert first_line("cpu=i7", "320", "ram > 8").endswith("meets --where ram > 8 and --budget 320")
    assert first_line("cpu=i9", "200", "cpu == i5") == "cpu=i9 is in no solution, whatever is chosen"


def test_an_explanation_names_the_budget_beside_the_choices(computer):
    out = run(
        "explain", *computer, "cpu=i7", "--given", "ram=16", "--costs", "prices.csv", "--budget", "320.50"
    ).out
    assert out.startswith(
        "cpu=i7 is excluded by:\n  ram=16\n  --budget 320.50\nto get it back, give up:\n  ram=16\n"
    )
    assert "<=" not in out


def test_a_budget_that_nothing_fits_is_named(computer):
    for command, *question in ["optimize"], ["solutions"], ["explain", "cpu=i5"]:
        err = run(command, *computer, *question, "--costs", "prices.csv", "--budget", 100).err
        assert "no solution is within --budget 100" in err


def test_an_audit_quotes_each_flag_as_it_was_typed(tmp_path):
    (tmp_path / "sizes.csv").write_text("size\n1|2|3\n")
    out = run(
        "audit", tmp_path / "sizes.csv", "--given", "size=1..2", "--given", "size!=1", "--where", "size!=2"
    ).out
    assert {"    --given size=1..2", "    --given size!=1", "    --where size!=2"} <= set(out.splitlines())


@pytest.mark.parametrize("words", [["cpu=i5,ram=8"], ["cpu=i5 ram=8"], ["cpu=i5", "ram=8"]])
def test_several_choices_in_one_flag_get_a_hint(computer, words):
    assert refused(run("count", *computer, "--given", *words), "repeat the flag")


def ranking(*arguments):
    return [each["value"] for each in run("optimize", *arguments, "--top", 9, "--json").json]


@pytest.mark.parametrize(
    ("flags", "prices"),
    [
        ([], [100.5, 150.5, 300, 350]),
        (["--budget", 300], [100.5, 150.5, 300]),
        (["--given", "ram=16"], [150.5, 350]),
        (["--project", "ram"], [100.5, 150.5]),
        (["--project", "cpu", "--budget", 200], [100.5]),
    ],
)
def test_compiling_saves_the_costs_as_the_objective(computer, flags, prices):
    assert run("compile", *computer, "--costs", "prices.csv", *flags, "-o", "priced.mddg").status == 0
    assert ranking("priced.mddg") == prices
    assert not run("info", "priced.mddg", "--json").json["attributes"]


def test_saved_costs_give_a_projected_solution_its_best_extension_in_either_sense(computer):
    run("compile", *computer, "--costs", "prices.csv", "--project", "ram", "-o", "priced.mddg")
    assert ranking("priced.mddg", "--maximize") == [350, 300]


def test_saved_costs_replace_an_objective_unless_they_are_for_a_budget(bike, tmp_path):
    path, costs = bike
    first = next(iter(mddg.read(path).variables))
    masses, out = tmp_path / "masses.csv", tmp_path / "bike.mddg"
    masses.write_text(f"variable,value,mass\n{first},0,9\n{first},1,7\n")
    run("compile", path, "--costs", masses, "-o", out)
    assert ranking(out) == [0, 0, 7, 7, 9, 9]
    run("compile", path, "--costs", masses, "--budget", 8, "-o", out)
    assert ranking(out) == sorted(cost for row, cost in costs.items() if row[0] != 0)
    assert refused(run("compile", path, "--costs", masses, "-o", masses), "would overwrite an input")


def test_python_takes_the_path_of_a_cost_file(computer, tmp_path):
    diagram, prices = mddg.compile(mddg.read("parts.csv", "stock.csv")), tmp_path / "prices.csv"
    assert [best.value for best in diagram.ranked(prices)] == [100.5, 150.5, 300, 350]
    assert diagram.optimize(prices).value == diagram.top(1, prices)[0].value == 100.5
    assert diagram.best_costs(prices)["cpu"] == {"i5": 100.5, "i7": 300}
    assert diagram.optimal(prices).count() == 1
    assert diagram.session(prices).cost_range() == (100.5, 350)
    assert diagram.where(diagram.total(prices) <= 300).count() == 3
    with pytest.raises(mddg.InputError, match=r"give pathlib.Path\('prices.csv'\)"):
        diagram.optimize("prices.csv")
