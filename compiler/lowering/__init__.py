"""From what the user states to the few primitives that the engine knows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from mddg.collector import collection_paused
from mddg.compiler.lowering.builder import ModelBuilder
from mddg.compiler.lowering.coarsening import coarsened, wide_variables
from mddg.compiler.lowering.constraints import Lowering
from mddg.compiler.lowering.numbers import lower_costs, lower_weights
from mddg.diagram.graph import LeftOut, Objective, VariableMap, Weights
from mddg.network import Network
from mddg.network.network import statement
from mddg.network.primitives import FlatNetwork
from mddg.network.projection import shown_names


@collection_paused()
def lower(
    network: Network,
    project: Iterable[str] | None = None,
    tick: Callable[[], None] = lambda: None,
    *,
    for_dp: bool = False,
) -> tuple[FlatNetwork, VariableMap]:
    """The primitives of `network`, and the meaning of those of their variables that a diagram keeps.

    `tick` is called often, and may raise to stop the work. Long sums, long domains and circuits are broken up
    for the top-down search, unless the network is lowered `for_dp`, which does better with them whole.
    """
    said = statement(network)
    variables = list(network.variables.values())
    names = set(shown_names(network, project))
    builder = ModelBuilder(variables, [variable.name in names for variable in variables], tick, for_dp)
    terms = factors = objective = weights = None
    if all(variable.values for variable in variables):
        lowering = Lowering(builder)
        lowering.post_all(said.constraints)
        terms, factors = lower_costs(lowering, said), lower_weights(lowering, said)
    else:
        builder.add_clause([])
    flat = builder.finish()
    flat = replace(flat, for_dp=(*flat.for_dp, *wide_variables(flat))) if for_dp else coarsened(flat, tick)
    if terms and (numbers := terms.by_literal(flat)) is not None:
        objective = Objective(numbers, terms.constant, said.maximize, said.cost_bound)
    # Even a table of equal weights is a different factor once it is summed over some of its variables.
    in_tables = {x.name: None for factor in said.weight_tables for x in factor.scope if len(x.values) > 1}
    needs_summing = not names.issuperset(in_tables)
    if factors and not needs_summing and (numbers := factors.by_literal(flat)) is not None:
        weights = Weights(numbers, factors.constant)
    shown = [variable for variable in variables if builder.in_diagram[variable.index]]
    attributes = {name: costs for name, costs in said.attributes.items() if names.issuperset(costs)}
    variable_map = VariableMap(
        names=tuple(variable.name for variable in shown),
        domains=tuple(variable.values for variable in shown),
        objective=objective,
        weights=weights,
        unconstrained=tuple(np.flatnonzero([not builder.mentioned[v.index] for v in shown]).tolist()),
        attributes=attributes,
        left_out=LeftOut(
            objective=terms is not None and objective is None,
            weights=factors is not None and weights is None,
            attributes=tuple(name for name in said.attributes if name not in attributes),
        ),
        refused_attributes=dict(said.refused_attributes),
        tree=dict(said.tree),
        weight_table_variables=tuple(in_tables) if said.weight_tables and weights else None,
    )
    return flat, variable_map
