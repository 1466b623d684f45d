"""Stating a feature model in a network: its variables, rules, costs and tree."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from mddg.errors import InputError
from mddg.formats.readers.features.attributes import add_costs
from mddg.formats.readers.features.constraints import cross_tree_rules, warn_of_doubtful_sums
from mddg.formats.readers.features.model import MAX_FEATURES, Module
from mddg.formats.readers.features.restating import restated
from mddg.formats.readers.features.tree import Requirement, Tree, add_tree
from mddg.network.expressions import Value
from mddg.network.globals import Clauses
from mddg.network.network import Network, statement
from mddg.network.rules import Restated


def add_model(module: Module, network: Network) -> None:
    if module.features[MAX_FEATURES:]:
        cause = f"the model has more than {MAX_FEATURES:,} features, which is the limit"
        raise InputError(cause, module.source.name, module.features[MAX_FEATURES].line)
    domains: Mapping[str, Sequence[Value]] = {}
    if module.has_typed_features:
        from mddg.formats.readers.features.domains import infer_domains

        # A variable is declared with its values, and only the constraints tell those of a typed feature.
        # So the model is first stated in a network of its own, with those values left open.
        draft = add_tree(module, Network(), None)
        domains = infer_domains(draft, [*draft.rules, *cross_tree_rules(draft)])
    tree = add_tree(module, network, domains)
    _add_rules(tree, tree.rules, network)
    _add_rules(tree, cross_tree_rules(tree), network)
    warn_of_doubtful_sums(tree)
    add_costs(tree, network)
    # A feature that several files declare stays where the first one puts it.
    for name, node in tree.nodes.items():
        statement(network).tree.setdefault(name, node)


def _add_rules(tree: Tree, rules: list[Requirement], network: Network) -> None:
    """The clauses of all the rules become one constraint, which is much quicker to lower than many."""
    constraints = statement(network).constraints
    start = len(constraints)
    clauses: list[int] = []
    for rule in rules:
        constraints += rule.terms
        clauses += rule.clauses
    if clauses:
        constraints.append(Clauses(tree.selections, np.array(clauses, np.int32)))
    statement(network).origins.append(
        Restated(start, len(constraints), partial(restated, rules, tree.selections))
    )
