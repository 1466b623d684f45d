"""The flags that narrow the solutions, and the values that `--given` and `--evidence` leave to variables."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from mddg.cli.arguments import number
from mddg.diagram.graph import Value
from mddg.errors import InputError, suggestion
from mddg.formats.text.spelling import values_spelled

Domains: TypeAlias = Mapping[str, Sequence[Value]]

REPEAT_GIVEN = "for several choices, repeat the flag, as in --given a=1 --given b=2"

_RANGE = re.compile(r"([-+]?[0-9]{1,30})?\.\.([-+]?[0-9]{1,30})?")


def add_given(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("conditions")
    group.add_argument(
        "--given",
        action="append",
        default=[],
        metavar="VAR=V",
        help="keep only the solutions with VAR=V, VAR=V1,V2, VAR!=V or VAR=LOW..HIGH; may be repeated",
    )
    group.add_argument("--evidence", metavar="FILE", help="the same for the observations in a UAI .evid file")
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="RULE",
        help="keep only those that satisfy a rule, such as 'gears + 2 * rack <= 9'; may be repeated",
    )
    group.add_argument(
        "--budget",
        type=number,
        metavar="N",
        help="keep only those that cost at most N, by --costs or the model",
    )
    if not parser.get_default("has_own_costs"):
        group.add_argument(
            "--costs",
            metavar="CSV",
            help="for --budget: columns variable, value, cost, or the name of an attribute",
        )
        parser.set_defaults(has_own_costs=False)


def has_rules(options: Namespace) -> bool:
    """Whether there is a `--where` or a `--budget`. A command may have neither flag."""
    if not hasattr(options, "where"):
        return False
    if options.costs is not None and options.budget is None and not options.has_own_costs:
        raise InputError("--costs goes with --budget")
    return bool(options.where) or options.budget is not None


class Condition(NamedTuple):
    """The `values` that a `flag` leaves to a variable. `note` has them if the flag only names a file."""

    flag: str
    name: str
    values: list[Value]
    note: str | None = None


def stated_conditions(options: Namespace, domains: Domains) -> Iterator[Condition]:
    """Each `--given`, and each observation of `--evidence`. A command may have neither flag."""
    for text in getattr(options, "given", []):
        name, is_negated, listed = split_condition(text, domains)
        values = _values(name, listed, domains)
        yield Condition(
            f"--given {text}", name, [each for each in domains[name] if (each in values) != is_negated]
        )
    if getattr(options, "evidence", None) is not None:
        from mddg.formats.readers.uai import read_evidence
        from mddg.formats.text.source import open_source

        for name, value in read_evidence(open_source(options.evidence, options.charset), domains).items():
            yield Condition(f"--evidence {options.evidence}", name, [value], f"{name}={value}")


def conditions_of(options: Namespace, domains: Domains) -> dict[str, list[Value]]:
    """What is left to each variable that a condition names. Those on the same variable must all hold."""
    conditions: dict[str, list[Value]] = {}
    for _, name, values, _ in stated_conditions(options, domains):
        kept = set(values)
        conditions[name] = [value for value in conditions.get(name, values) if value in kept]
    return conditions


def split_condition(text: str, domains: Domains) -> tuple[str, bool, str]:
    """Names and values may hold `=` themselves, so the sign is the first one that follows a known name."""
    signs = [sign.start() for sign in re.finditer("=", text)]
    for position in signs:
        left, right = text[:position], text[position + 1 :]
        for name, is_negated in [(left, False), (left.removesuffix("!"), True)]:
            if name in domains or name.strip() in domains:
                return name if name in domains else name.strip(), is_negated, right
    if not signs:
        raise InputError(f"{text!r} is not a condition: write VARIABLE=VALUE")
    name = text[: signs[0]].removesuffix("!").strip()
    raise InputError(f"unknown variable {name!r}{suggestion(name, domains)}")


def _values(name: str, listed: str, domains: Domains) -> set[Value]:
    try:
        return _listed_values(name, listed, domains[name])
    except InputError:
        if not re.search(r"[,;&\s][^=]+=", listed):
            raise
        raise InputError(f"{name!r} has no value {listed!r}; {REPEAT_GIVEN}") from None


def _listed_values(name: str, listed: str, domain: Sequence[Value]) -> set[Value]:
    spellings = set(map(str, domain))
    values: set[Value] = set()
    for word in [listed] if listed in spellings else map(str.strip, listed.split(",")):
        bounds = _RANGE.fullmatch(word)
        integers = [value for value in domain if isinstance(value, int)] if bounds else []
        if bounds and integers and word not in spellings:
            low, high = int(bounds[1] or min(integers)), int(bounds[2] or max(integers))
            if bounds[1] and bounds[2] and low > high:
                raise InputError(f"the range {word} of {name!r} runs backwards")
            values.update(value for value in integers if low <= value <= high)
        else:
            values.update(values_spelled([word], name, domain))
    return values
