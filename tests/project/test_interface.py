"""What is public can never be taken back. These lists may grow; nothing in them may change or go."""

import argparse
import dataclasses
import importlib
import inspect
import typing

import pytest
from command_line import CAMPER, EXAMPLES, PAPER, run

import mddg
from mddg.cli import COMMANDS

DIAGNOSIS = EXAMPLES / "diagnosis.bif"
LIMITS = "time_limit=None, memory_limit=None"
COMPILING = (
    f"engine='auto', heuristic='auto', threads=None, {LIMITS}, project=None, progress=None, cache=True, "
    "remove_universal=True, executor=None, checkpoint=None"
)
METHOD = "network, *, method='auto', decomposition=None"
COSTS = "costs=None, *, maximize=None"
SAMPLE = "n, *, seed=None, weights=None, distinct=False"

FUNCTIONS = {
    "read": "*files, encoding=None, top_event=None, mission_time=None",
    "load": "path",
    "compile": f"network, *, {COMPILING}, marginalize=False",
    "count": f"{METHOD}, {COMPILING}",
    "from_cpmpy": "model",
    "solve": f"{METHOD}, solver=None, {LIMITS}, progress=None",
    "audit": f"network, *, redundant=True, {LIMITS}",
    "all_different": "items, *, exempt=()",
    "all_equal": "items",
    "all_of": "constraints",
    "any_of": "constraints",
    "bin_packing": "bins, sizes, capacities",
    "cardinality": "items, counts, *, closed=False",
    "circuit": "successors",
    "cumulative": "starts, lengths, heights, capacity",
    "element": "items, index",
    "if_then_else": "test, then, otherwise",
    "increasing": "items, *, strict=False",
    "inverse": "first, second",
    "lex_increasing": "lists, *, strict=False",
    "maximum": "items",
    "minimum": "items",
    "n_values": "items, *, exempt=()",
    "no_overlap": "starts, lengths",
    "occurrences": "items, value",
    "regular": "items, transitions, *, start, accepting",
    "table": "items, rows, *, allowed=True",
}

# For each class, its methods with their parameters, and its attributes with None.
MEMBERS = {
    "Network": {
        "variables": None,
        "variable": "name, values",
        "boolean": "name",
        "array": "name, shape, values",
        "add": "*constraints, name=None",
        "minimize": "objective=0",
        "maximize": "objective=0",
        "add_costs": "variables, costs, *, default=0",
        "add_weights": "variables, weights, *, default=1",
        "to_networkx": "",
    },
    "Diagram": {
        **dict.fromkeys(["variables", "columns", "stats", "root"]),
        **dict.fromkeys(["count", "valid_domains", "value_counts", "solutions", "nodes", "check"], ""),
        **dict.fromkeys(["weighted_count", "marginals"], "weights=None"),
        **dict.fromkeys(["optimize", "ranked", "best_costs", "optimal"], COSTS),
        **dict.fromkeys(["sample", "sample_array"], SAMPLE),
        "model_weights": "",
        "condition": "given",
        "total": "costs=None",
        "where": f"*constraints, {LIMITS}, progress=None",
        "project": f"names, *, marginalize=False, {LIMITS}, progress=None",
        **dict.fromkeys(
            ["intersection", "union", "difference", "equivalent"], f"other, *, {LIMITS}, progress=None"
        ),
        "solution_array": "limit=None",
        "solution": "index",
        "index": "solution",
        "pairwise": "*, seed=0, strength=2, include=()",
        "top": f"k, {COSTS}",
        "session": "costs=None",
        "batch": "conditions=None, *, weights=None, threads=None",
        "save": "path",
        "to_networkx": "",
        "to_graphviz": "*, counts=False, max_nodes=None",
    },
    "Session": {
        **dict.fromkeys(["choices", "diagram"]),
        **dict.fromkeys(["undo", "count", "valid_domains", "cost_range", "cost_ranges"], ""),
        "choose": "name, values",
        "retract": "name",
        "explain": "name, value",
    },
    "Node": dict.fromkeys(["id", "kind", "variable", "arcs"]),
    "Optimum": dict.fromkeys(["value", "solution", "log10"]),
    "Explanation": dict.fromkeys(["available", "conflict", "give_up"]),
    "Finding": dict.fromkeys(["kind", "cause", "values", "redundant", "group"]),
    "Rule": dict.fromkeys(["text", "name", "file", "line", "note"]),
    "Component": dict.fromkeys(["domains", "constraints", "weights"]),
    "Progress": dict.fromkeys(
        ["seconds", "nodes", "cache_hits", "memory", "done", "parts_done", "parts", "lower_bound"]
    ),
}
ERRORS = ["InputError", "LimitReached", "NoSolution"]
STATS = "variables nodes decision_nodes and_nodes arcs edges unconstrained"

GIVEN = "--charset --top-event --mission-time --given --evidence --where --budget --costs"
COMPILE = (
    f"{GIVEN} --project --time-limit --memory-limit --threads --cluster --checkpoint --heuristic --order "
    "--no-cache --keep-universal --engine"
)
QUERY = f"{COMPILE} --json"
FLAGS = {
    "compile": f"{QUERY} -o --output --no-marginalize",
    "count": f"{QUERY} --weighted --weights --competition --method --decomposition",
    "solutions": f"{QUERY} --limit --offset --format --optimal --costs --maximize --minimize",
    "optimize": f"{QUERY} --costs --maximize --minimize --top",
    "domains": f"{QUERY} --counts --cost-ranges --costs",
    "marginals": f"{QUERY} --weights",
    "sample": f"{QUERY} -n --size --seed --distinct --pairwise --strength --include --weights --format",
    "explain": QUERY,
    "audit": f"{GIVEN} --json --time-limit --memory-limit --no-redundant --exit-code",
    "diff": f"{QUERY} --exit-code",
    "draw": f"{QUERY} -o --output --format --counts --max-nodes",
    "info": QUERY,
    "check": QUERY,
    "convert": f"{COMPILE} -o --output --to --encoding --map",
    "serve": f"{COMPILE} --host --port --allow-host --title --costs",
    "solve": f"{GIVEN} --json --time-limit --memory-limit --method --decomposition --solver",
    "decompose": f"{GIVEN} --json --method --check --effort --seed --connected --max-separator --root "
    "-o --output --graph --draw-tree --draw-graph --max-clusters",
    "generate": "--variables --values --tightness --constraints --width --separator --cliques --removed "
    "--satisfiable --seed -o --output",
    "flatzinc": "--register -a -n -s -t -p -f",
}

JSON_KEYS = [
    (["compile", PAPER, "-o", "out.mddg"], f"{STATS} seconds engine"),
    (["info", PAPER], f"{STATS} values count sense weighted attributes"),
    (["count", PAPER], "count"),
    (["count", DIAGNOSIS, "--weighted"], "value log10"),
    (["optimize", CAMPER], "value solution"),
    (["optimize", DIAGNOSIS], "value solution log10"),
    (["explain", PAPER, "X1=1"], "available conflict give_up rules"),
    (["audit", PAPER], "complete counts findings"),
    (
        ["diff", PAPER, PAPER],
        "same removed added common old_count new_count variables values examples reasons",
    ),
    (["check", PAPER], "valid"),
    (["draw", PAPER], "format picture"),
    (["draw", PAPER, "-o", "out.dot"], "format file"),
    (
        ["decompose", PAPER],
        "variables fixed added constraints components clusters width largest_separator mean_separator depth "
        "log2_assignments",
    ),
]

# For each route, the fields of its request beside "choices", and those of its answer if that is JSON.
ROUTES = {
    "get model": (None, "title variables count sense weighted limits goals cost_range"),
    "post state": ("compact", "count shares cost_range cost_ranges"),
    "post explanation": ("variable value", "available conflict give_up"),
    "post optimum": ("maximize goal", "value solution log10"),
    "post samples": ("size seed", "solutions"),
    "post solutions": ("offset limit", "count solutions next"),
    "post diagram": ("max_nodes", None),
    "post export": ("format", "model count cost_range chosen forced open"),
}


def parameters(function):
    listed = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in listed if each.name != "self"]
    return str(inspect.Signature(bare))[1:-1]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    found = {name: getattr(kind, name, None) for name in [*dir(kind), *fields] if not name.startswith("_")}
    return {name: parameters(each) if inspect.isfunction(each) else None for name, each in found.items()}


def test_the_package_has_these_names():
    others = ["ANY", "Error", "Expression", "InputWarning", "Variable"]
    assert sorted(mddg.__all__) == sorted([*FUNCTIONS, *MEMBERS, *ERRORS, *others])
    assert all(hasattr(mddg, name) for name in mddg.__all__)


def test_the_functions_have_these_parameters():
    assert {name: parameters(getattr(mddg, name)) for name in FUNCTIONS} == FUNCTIONS


@pytest.mark.parametrize("name", MEMBERS)
def test_a_class_has_these_members(name):
    assert members(getattr(mddg, name)) == MEMBERS[name]


@pytest.mark.parametrize("engine", ["auto", "top-down", "dp", "apply"])
def test_an_engine_has_this_name(engine):
    net = mddg.Network()
    net.add(net.variable("x", range(4)) < net.variable("y", range(4)))
    assert mddg.compile(net, engine=engine).count() == 6


def test_a_finding_has_one_of_these_kinds():
    kinds = ("no solution", "dead", "false-optional", "redundant")
    assert typing.get_args(typing.get_type_hints(mddg.Finding)["kind"]) == kinds
    void = mddg.Network()
    void.add(void.boolean("x") > 1)
    findings = [*mddg.audit(void), *mddg.audit(mddg.read(EXAMPLES / "faulty.uvl"))]
    assert {finding.kind for finding in findings} == set(kinds)


def test_expressions_have_these_members():
    x = mddg.Network().boolean("x")
    assert isinstance(x, mddg.Variable) and isinstance(x, mddg.Expression)
    assert (x.name, x.values, parameters(x.implies), parameters(x.is_in)) == ("x", (0, 1), "other", "values")


def test_arrays_have_these_members_beside_those_of_numpy():
    x = mddg.Network().array("x", 2, range(2))
    assert (parameters(x.implies), parameters(x.is_in)) == ("other", "values")


def test_results_without_a_public_class_have_these_members():
    diagram = mddg.compile(mddg.read(PAPER))
    assert members(type(diagram.stats)) == dict.fromkeys(STATS.split())
    assert members(type(diagram.root.arcs[0])) == dict.fromkeys(["values", "implied", "child"])
    assert members(type(diagram.batch())) == {
        **dict.fromkeys(["count", "value_counts", "valid_domains"], ""),
        "weighted_count": "*, log10=False",
        "marginals": "*, strict=True",
    }


def test_diagrams_have_these_operators():
    net = mddg.Network()
    net.variable("x", range(4))
    whole = mddg.compile(net)
    low, odd = whole.where(whole["x"] < 2), whole.where(whole["x"] % 2 == 1)
    assert [each.valid_domains()["x"] for each in (low & odd, low | odd, low - odd)] == [[1], [0, 1, 3], [0]]


def test_a_diagram_s_attributes_are_read_only():
    diagram = mddg.compile(mddg.Network())
    for name in [name for name, listed in MEMBERS["Diagram"].items() if listed is None]:
        with pytest.raises(AttributeError):
            setattr(diagram, name, None)


def test_errors_have_one_base_and_these_attributes():
    assert all(issubclass(getattr(mddg, name), mddg.Error) for name in ERRORS)
    assert vars(mddg.InputError("why", "where", 3)) == {"cause": "why", "file": "where", "line": 3}
    assert mddg.LimitReached("why", 5).lower_bound == 5


@pytest.mark.parametrize("command", sorted({*COMMANDS, *FLAGS}))
def test_a_command_has_these_flags(command):
    parser = argparse.ArgumentParser(add_help=False)
    importlib.import_module(f"mddg.cli.commands.{command}").configure(parser)
    flags = {flag for action in parser._actions for flag in action.option_strings}
    assert command in COMMANDS and flags == set(FLAGS[command].split())


@pytest.mark.parametrize(("arguments", "keys"), JSON_KEYS, ids=[arguments[0] for arguments, _ in JSON_KEYS])
def test_a_command_prints_these_keys(arguments, keys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert list(run(*arguments, "--json").json) == keys.split()


def test_the_api_has_these_routes_and_fields():
    testclient = pytest.importorskip("fastapi.testclient")
    from mddg.web import create_app

    assert (
        parameters(create_app) == "diagram, *, title='Configurator', costs=None, allowed_hosts=(), model=None"
    )
    client = testclient.TestClient(create_app(mddg.compile(mddg.read(DIAGNOSIS))))
    described = client.get("/openapi.json").json()
    paths = described["paths"]
    assert {f"{verb} {path.removeprefix('/api/v1/')}" for path in paths for verb in paths[path]} == set(
        ROUTES
    )
    for route, (asked, answered) in ROUTES.items():
        verb, path = route.replace(" ", " /api/v1/").split()
        if asked is not None:
            schema = paths[path][verb]["requestBody"]["content"]["application/json"]["schema"]["$ref"]
            fields = described["components"]["schemas"][schema.rpartition("/")[2]]["properties"]
            assert list(fields) == ["choices", "budget", *asked.split()]
        if answered is not None:
            body = {"variable": "flow", "value": "drips"} if "explanation" in route else {}
            assert list(client.request(verb, path, json=body).json()) == answered.split()
