"""The layers of the package: who may import whom."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
# Besides itself, the first four and the extension. The top, the command and the page may import all.
MAY_IMPORT = {
    "errors": set(),
    "arguments": set(),
    "collector": set(),
    "records": set(),
    "network": set(),
    "diagram": set(),
    "heuristics": {"network"},
    "compiler": {"network", "diagram", "heuristics"},
    "queries": {"diagram"},
    "formats": {"network", "diagram"},
}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(["mddg", *(part for part in parts if part not in ("mddg", "__init__"))])


MODULES = {
    module_name(path): ast.parse(path.read_bytes())
    for folder in ("mddg", "compiler", "heuristics", "queries")
    for path in (ROOT / folder).rglob("*.py")
}


def imported(statements):
    for node in statements:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"line {node.lineno}: imports are absolute"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in MODULES else node.module for name in inner)


def layer(name):
    return [*name.split("."), "the top"][1]


@pytest.mark.parametrize("own", MAY_IMPORT)
def test_a_layer_imports_only_the_layers_below_it(own):
    allowed = {own, "errors", "arguments", "collector", "records", "_native", *MAY_IMPORT[own]}
    members = [name for name in MODULES if layer(name) == own]
    assert members
    for member in members:
        others = [name for name in imported(ast.walk(MODULES[member])) if name.split(".")[0] == "mddg"]
        assert [name for name in others if layer(name) not in allowed] == [], member


def test_modules_import_each_other_in_no_cycle():
    graph = {name: MODULES.keys() & imported(tree.body) for name, tree in MODULES.items()}
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(MODULES)


def test_only_bindings_include_python():
    sources = [
        path
        for folder in ("mddg/diagram", "compiler", "heuristics", "queries")
        for path in (ROOT / folder).rglob("*.?pp")
    ]
    including = {path.name for path in sources if b"<nanobind/" in path.read_bytes()}
    assert {name for name in including if "bindings" not in name} <= {"objects.hpp"} < including
