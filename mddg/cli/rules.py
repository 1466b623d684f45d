"""`--where` and `--budget`: more constraints, for a model or for a diagram."""

from __future__ import annotations

from argparse import Namespace
from fractions import Fraction
from typing import TYPE_CHECKING

from mddg.api.diagram import Diagram, compiled_by, engine_of, variable_map_of
from mddg.cli.progress import live_progress
from mddg.cli.valuations import Numbers, read_costs
from mddg.errors import InputError
from mddg.formats.text.rules import parse_rule
from mddg.network.costs import cost_expression
from mddg.network.network import statement
from mddg.network.rules import Rule, mark, name_rule

if TYPE_CHECKING:
    from mddg.network import Network
    from mddg.network.expressions import Expression


def stated_rules(options: Namespace, model: Network | Diagram) -> list[Expression]:
    return [parse_rule(text, model.variables, model.__getitem__) for text in options.where]


def budget_costs(options: Namespace, model: Network | Diagram) -> Numbers | str | None:
    """What `--budget` bounds. This says before compiling if there is nothing."""
    if options.costs is None and not _has_objective(model):
        raise InputError("--budget needs costs, and the model has no objective: give --costs")
    return read_costs(options, model)


def _has_objective(model: Network | Diagram) -> bool:
    if isinstance(model, Diagram):
        return bool(variable_map_of(model).objective or variable_map_of(model).left_out.objective)
    return bool(statement(model).cost_terms or statement(model).cost_tables)


def rule_flags(options: Namespace) -> list[str]:
    """Each `--where` and then the `--budget`, as they were typed."""
    budget = [] if options.budget is None else [_budget_flag(options)]
    return [*_where_flags(options), *budget]


def _where_flags(options: Namespace) -> list[str]:
    return [f"--where {text}" for text in options.where]


def _budget_flag(options: Namespace) -> str:
    return f"--budget {options.budget}"


def add_flag(network: Network, flag: str, constraint: Expression | bool, note: str | None = None) -> None:
    """Add a constraint that explanations quote by the words of the command line."""
    said = statement(network)
    since = mark(said)
    network.add(constraint)
    name_rule(said, since, Rule(flag, flag, note=note))


def add_rules(options: Namespace, network: Network) -> None:
    for flag, rule in zip(_where_flags(options), stated_rules(options, network), strict=True):
        add_flag(network, flag, rule)


def add_budget(options: Namespace, network: Network) -> None:
    if options.budget is None:
        return
    costs = budget_costs(options, network)
    total = cost_expression(
        network, statement(network).attributes[costs] if isinstance(costs, str) else costs
    )
    add_flag(network, _budget_flag(options), total <= Fraction(options.budget))


def narrowed(
    diagram: Diagram, options: Namespace, rules: list[Expression], costs: Numbers | str | None
) -> Diagram:
    """The solutions that satisfy `rules` and, with these `costs`, the budget."""
    if options.budget is not None:
        rules = [*rules, diagram.total(costs) <= Fraction(options.budget)]
    with live_progress() as progress, options.time_limit.handed_over() as seconds:
        result = diagram.where(
            rules, time_limit=seconds, memory_limit=options.memory_limit, progress=progress
        )
    return compiled_by(engine_of(diagram), result)


def flags_excluding(diagram: Diagram, options: Namespace) -> list[str]:
    """Given that no solution of `diagram` meets all the `rule_flags`, a minimal set that none meets."""
    rules = stated_rules(options, diagram)
    if options.budget is not None:
        rules.append(diagram.total(budget_costs(options, diagram)) <= Fraction(options.budget))
    needed = dict(zip(rule_flags(options), rules, strict=True))
    for flag in list(needed):
        others = {other: rule for other, rule in needed.items() if other != flag}
        with options.time_limit.handed_over() as seconds:
            if not diagram.where(
                others.values(), time_limit=seconds, memory_limit=options.memory_limit
            ).count():
                needed = others
    return list(needed)
