"""`--costs` and `--weights`: numbers for values, from a spreadsheet or from the model's attributes."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from mddg.api.diagram import Diagram, compiled_by, conditioned_of, contents, engine_of, variable_map_of
from mddg.cli.models import conditioned_diagram, domains_of, shown_variables
from mddg.diagram.graph import Number, Value
from mddg.errors import InputError

if TYPE_CHECKING:
    from mddg.network import Network

Numbers: TypeAlias = Mapping[str, Mapping[Value, Number]]


def add_weights(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--weights",
        metavar="CSV",
        help="columns variable, value, weight; replaces the model's weights; other values weigh 1",
    )


def add_costs(parser: ArgumentParser) -> None:
    """For a command that needs costs with or without `--budget`. Call it before `add_given`."""
    parser.set_defaults(has_own_costs=True)
    parser.add_argument(
        "--costs",
        metavar="CSV",
        help="columns variable, value, cost, or the name of an attribute; replaces the model's objective",
    )


def add_sense(parser: ArgumentParser) -> None:
    sense = parser.add_mutually_exclusive_group()
    sense.add_argument("--maximize", action="store_true", default=None, help="seek the greatest value")
    sense.add_argument(
        "--minimize",
        action="store_false",
        default=None,
        dest="maximize",
        help="seek the least (default, unless the model says otherwise)",
    )


def read_weights(options: Namespace, model: Network | Diagram) -> Numbers | None:
    if options.weights is None:
        return None
    weights = _read(options.weights, options.charset, model)
    for name in _projected_away(weights, model, options):
        cause = f"{name!r} is projected away, and the weights of --weights go on the variables that are shown"
        raise InputError(cause, options.weights)
    return weights


def read_costs(options: Namespace, model: Network | Diagram) -> Numbers | str | None:
    """A table of costs, or the name of one that the model holds."""
    name: str | None = options.costs
    if name is None or name in (attributes := _attributes(model)):
        return name
    if name != "-" and not os.path.exists(name):
        if reason := _refused_attributes(model).get(name):
            raise InputError(reason)
        if attributes:
            raise InputError(f"{name!r} is neither a file nor one of the attributes {', '.join(attributes)}")
    # The budget and the query may both ask, and a pipe can be read only once.
    if not hasattr(options, "costs_read"):
        options.costs_read = _read(name, options.charset, model)
    costs: Numbers = options.costs_read
    if isinstance(model, Diagram) or not _projected_away(costs, model, options):
        return costs
    from mddg.network.network import statement

    # The compiler must know these costs, to find the best extension of each projected solution.
    statement(model).attributes[name] = {variable: dict(own) for variable, own in costs.items()}
    return name


def priced_diagram(model: Network | Diagram, options: Namespace, *, marginalize: bool) -> Diagram:
    """The conditioned diagram, with `--costs` as its objective.

    Beside `--budget` the costs may be of another kind, such as a mass, so a model's own objective then stays.
    """
    if options.costs is None or (options.budget is not None and _has_goal(model)):
        return conditioned_diagram(model, options, marginalize=marginalize)
    is_file = options.costs not in _attributes(model)
    costs = read_costs(options, model)
    if isinstance(model, Diagram):
        return conditioned_diagram(_with_objective(model, costs), options, marginalize=marginalize)
    diagram = conditioned_diagram(model, options, marginalize=marginalize)
    if isinstance(costs, str) and costs in variable_map_of(diagram).left_out.attributes:
        raise InputError("--costs needs variables that are projected away, so leave out --no-marginalize")
    return _with_objective(diagram, costs, options.costs if is_file else None)


def _with_objective(diagram: Diagram, costs: Numbers | str | None, carrier: str | None = None) -> Diagram:
    """`carrier` is an attribute that only took the costs through a projection, and is dropped."""
    from mddg.queries import goals

    graph, held = contents(diagram)
    priced = replace(
        held,
        objective=goals.read_objective(conditioned_of(diagram).prepared, costs),
        left_out=replace(held.left_out, objective=False),
        projected_attributes={
            name: own for name, own in held.projected_attributes.items() if name != carrier
        },
    )
    return compiled_by(engine_of(diagram), Diagram(graph, priced.covering(graph)))


def _has_goal(model: Network | Diagram) -> bool:
    if isinstance(model, Diagram):
        held = variable_map_of(model)
        return bool(held.objective or held.weights or held.left_out.objective or held.left_out.weights)
    from mddg.network.network import statement

    said = statement(model)
    has_numbers = said.cost_terms or said.cost_tables or said.weight_tables or said.value_weights
    return bool(has_numbers) or said.cost_bound is not None


def read_objective(options: Namespace, model: Network | Diagram) -> Numbers | str | None:
    """As `read_costs`, but says before compiling if there is nothing to optimise."""
    if options.costs is None and not _has_goal(model):
        attributes = ", ".join(_attributes(model))
        others = f", or one of its attributes: {attributes}" if attributes else ""
        raise InputError(f"the model has no objective: give --costs a file of variable, value, cost{others}")
    return read_costs(options, model)


def _projected_away(numbers: Numbers, model: Network | Diagram, options: Namespace) -> list[str]:
    shown = numbers if isinstance(model, Diagram) else set(shown_variables(model, options))
    return [name for name in numbers if name not in shown]


def _attributes(model: Network | Diagram) -> list[str]:
    if isinstance(model, Diagram):
        return [*variable_map_of(model).attribute_names, *variable_map_of(model).left_out.attributes]
    from mddg.network.network import statement

    return list(statement(model).attributes)


def _refused_attributes(model: Network | Diagram) -> Mapping[str, str]:
    if isinstance(model, Diagram):
        return variable_map_of(model).refused_attributes
    from mddg.network.network import statement

    return statement(model).refused_attributes


def _read(path: str, encoding: str | None, model: Network | Diagram) -> Numbers:
    from mddg.formats.readers.spreadsheets.numbers import read_numbers
    from mddg.formats.text.source import open_source

    return read_numbers(open_source(path, encoding), domains_of(model))
