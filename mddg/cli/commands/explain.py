"""Say why a value is not available after some choices, and how to get it back.

The choices are the --given conditions. The answer is a minimal set of them that excludes the value, and the
fewest to give up so that it returns. Given a model, it also quotes a minimal set of rules that link those
choices to the value. --where and --budget are never given up, and are named where they have a part.

  mddg explain cars.mddg washroom=shower --given trim=Weekender --given paint=sand
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from mddg.api.diagram import Diagram
from mddg.cli.conditions import conditions_of, has_rules, split_condition
from mddg.cli.models import add_query_flags, compiled, domains_of, read_files
from mddg.cli.output import no_solution, print_json, report
from mddg.diagram.graph import Value
from mddg.errors import InputError, LimitReached
from mddg.formats.text.spelling import grouped, values_spelled

if TYPE_CHECKING:
    from mddg.network import Network
    from mddg.network.rules import Rule

_Choices: TypeAlias = Mapping[str, Sequence[Value]]

# Without --time-limit, each of the two steps of the search for rules may take this many seconds.
_PATIENCE = 30


def configure(parser: ArgumentParser) -> None:
    add_query_flags(parser)
    parser.add_argument("question", metavar="VAR=VALUE", help="the value to explain")
    parser.usage = "%(prog)s FILE... VAR=VALUE [--given VAR=V]... [options]"


def run(options: Namespace) -> None:
    model = read_files(options)
    domains = domains_of(model)
    name, is_negated, word = split_condition(options.question, domains)
    if is_negated:
        raise InputError(f"ask about one value, as VAR=VALUE, not {options.question!r}")
    [value] = values_spelled([word], name, domains[name])
    choices = conditions_of(options, domains)
    unflagged = _unflagged(model, options)
    session = compiled(model, options).session()
    if not session.count():
        report(f"warning: {no_solution(Namespace(**vars(options) | {'given': [], 'evidence': None}))}")
    for chosen, values in choices.items():
        session.choose(chosen, values)
    why = session.explain(name, value)
    rules = None
    if not isinstance(model, Diagram):
        rules = () if why.available else _rules(model, unflagged, name, value, why.conflict, options)
    if options.json:
        answer = {"available": why.available, "conflict": why.conflict, "give_up": why.give_up}
        listed = None if rules is None else [dataclasses.asdict(rule) for rule in rules]
        print_json(answer if isinstance(model, Diagram) else {**answer, "rules": listed})
        return
    if why.available:
        print(f"{name}={value} is available")
        return
    flags = _flags(model, name, value, why.conflict, rules, options)
    quoted = "".join(f"\n  {rule}" for rule in rules or ())
    if why.give_up is None:
        extent = f" that meets {' and '.join(flags)}" if flags else ", whatever is chosen"
        print(f"{name}={value} is in no solution{extent}")
        if quoted:
            print(f"because of the rules:{quoted}")
    else:
        print(f"{name}={value} is excluded by:{_listed(why.conflict)}", *flags, sep="\n  ")
        print(f"to get it back, give up:{_listed(why.give_up)}")
        if quoted:
            print(f"the rules that link those choices to it:{quoted}")


def _unflagged(model: Network | Diagram, options: Namespace) -> Network | None:
    """The model as it is before `--where` and `--budget` are added to it, if there are any."""
    if isinstance(model, Diagram) or not has_rules(options):
        return None
    from mddg.network.network import with_own_constraints

    return with_own_constraints(model)


def _rules(
    network: Network,
    unflagged: Network | None,
    name: str,
    value: Value,
    choices: _Choices,
    options: Namespace,
) -> tuple[Rule, ...] | None:
    """The model's own if they suffice, so that no flag is blamed in vain.

    None if they cannot be found, since the rest of the answer is worth having without them.
    """
    from mddg.cli.rules import add_budget
    from mddg.compiler.audit.explainer import Explainer

    def rules_of(model: Network) -> tuple[Rule, ...] | None:
        with options.time_limit.handed_over() as seconds:
            explainer = Explainer(model, time_limit=_bounded(seconds))
        with options.time_limit.handed_over() as seconds:
            return explainer.rules_excluding(name, value, choices, time_limit=_bounded(seconds))

    try:
        if unflagged is not None and (own := rules_of(unflagged)) is not None:
            return own
        add_budget(options, network)
        return rules_of(network)
    except (LimitReached, InputError) as error:
        report(f"warning: the rules involved were not found: {error}")
        return None


def _flags(
    model: Network | Diagram,
    name: str,
    value: Value,
    choices: _Choices,
    rules: Sequence[Rule] | None,
    options: Namespace,
) -> list[str]:
    """Those of `--where` and `--budget` that help to exclude the value, or all if that is unknown."""
    if not has_rules(options):
        return []
    from mddg.cli.rules import flags_excluding, rule_flags

    if isinstance(model, Diagram):
        with contextlib.suppress(LimitReached):
            return flags_excluding(model.condition(choices).condition({name: value}), options)
    return [flag for flag in rule_flags(options) if rules is None or any(rule.name == flag for rule in rules)]


def _bounded(seconds: float) -> float:
    return seconds if math.isfinite(seconds) else _PATIENCE


def _listed(choices: _Choices) -> str:
    return "".join(f"\n  {name}={','.join(grouped(values))}" for name, values in choices.items())
