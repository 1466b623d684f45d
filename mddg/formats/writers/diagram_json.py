"""A diagram as JSON, one variable or node to a line. docs/formats/export.md describes the keys."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import TextIO

from mddg.diagram.graph import FALSE, NO_VARIABLE, TRUE, Graph, VariableMap
from mddg.formats.writers.ragged import runs

VERSION = 1


def _dumps(item: object) -> str:
    """A fraction, which JSON lacks, is a string such as "1/3"."""
    return json.dumps(item, default=str)


def _variables(graph: Graph, variable_map: VariableMap) -> Iterator[dict[str, object]]:
    for x, (start, end) in enumerate(itertools.pairwise(graph.value_start.tolist())):
        variable: dict[str, object] = {"name": None, "values": list(range(end - start))}
        if x < len(variable_map.names):
            variable = {"name": variable_map.names[x], "values": variable_map.domains[x]}
        if variable_map.objective:
            variable["costs"] = variable_map.objective.costs[start:end]
        if variable_map.weights:
            variable["weights"] = variable_map.weights.weights[start:end]
        yield variable


def _nodes(graph: Graph) -> Iterator[dict[str, object]]:
    spans = enumerate(itertools.pairwise(graph.value_start.tolist()))
    pairs = [(x, value) for x, (start, end) in spans for value in range(end - start)]
    sets = [[pairs[k][1] for k in run] for run in runs(graph.set_start, graph.set_literals)]
    lists = [[pairs[k] for k in run] for run in runs(graph.list_start, graph.list_literals)]
    children, values, implied = (
        a.tolist() for a in (graph.edge_child, graph.edge_values, graph.edge_implied)
    )
    for node, (start, end) in enumerate(itertools.pairwise(graph.node_start.tolist())):
        if node in (FALSE, TRUE):
            yield {"kind": "true" if node == TRUE else "false"}
        elif (variable := int(graph.node_variable[node])) == NO_VARIABLE:
            yield {"kind": "and", "children": children[start:end]}
        else:
            edges = [
                {"values": sets[values[e]], "implied": lists[implied[e]], "child": children[e]}
                for e in range(start, end)
            ]
            yield {"kind": "decision", "variable": variable, "edges": edges}


def _write_list(out: TextIO, key: str, items: Iterable[object]) -> None:
    out.write(f',\n"{key}": [')
    out.writelines(f"{',' * bool(k)}\n{_dumps(item)}" for k, item in enumerate(items))
    out.write("\n]")


def write_json(out: TextIO, graph: Graph, variable_map: VariableMap) -> None:
    head: dict[str, object] = {"format": "mddg", "version": VERSION, "root": graph.root}
    if goal := variable_map.objective:
        head["objective"] = {"offset": goal.offset, "maximize": goal.maximize, "bound": goal.bound}
    if variable_map.weights:
        head["scale"] = variable_map.weights.scale
    if variable_map.attributes:
        head["attributes"] = {
            attribute: [[name, *pair] for name, numbers in table.items() for pair in numbers.items()]
            for attribute, table in variable_map.attributes.items()
        }
    out.write(_dumps(head).removesuffix("}"))
    _write_list(out, "variables", _variables(graph, variable_map))
    _write_list(out, "nodes", _nodes(graph))
    out.write("}\n")
