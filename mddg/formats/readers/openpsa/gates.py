"""The logic of a fault tree: from the formulas of its gates to one constraint."""

from __future__ import annotations

import collections
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from mddg.errors import InputError
from mddg.formats.readers.merging import declare
from mddg.formats.readers.openpsa.definitions import (
    EVENTS,
    Definition,
    Model,
    in_file,
    inputs_first,
    postfix,
    truth,
)
from mddg.formats.text import xml
from mddg.formats.text.xml import Element, attribute, line_of
from mddg.network.expressions import Term, Variable, apply
from mddg.network.globals import Gates
from mddg.network.network import BOOLEAN, Network, statement
from mddg.network.rules import Rule, mark, name_rule

_ARITIES: dict[str, int | None] = {
    **dict.fromkeys((*EVENTS, "event", "constant"), 0),
    **dict.fromkeys(("and", "or", "xor", "nand", "nor", "atleast", "cardinality")),
    "not": 1,
    "imply": 2,
    "iff": 2,
}
_ROOTS_LISTED = 12


class Connective(NamedTuple):
    """`least` and `most` bound the true arguments of `<atleast>` and `<cardinality>`."""

    tag: str
    arity: int
    least: int = 0
    most: int = 0


# A formula is in postfix order. An integer is a constant.
Formula: TypeAlias = list[Definition | Connective | int]


def add_top_event(model: Model, name: str | None, network: Network) -> dict[Definition, Variable]:
    """Requires that the gate `name`, or else the only root, is true. Returns the basic events below it."""
    formulas = {gate: _formula(gate, model) for gate in model.of_kind("gate")}
    inputs = {
        gate: [step for step in formula if isinstance(step, Definition)] for gate, formula in formulas.items()
    }
    order = inputs_first(inputs)
    top = _only_root(inputs) if name is None else _named_gate(model, name)
    below = {top}
    for event in reversed(order):
        if event in below:
            below.update(inputs.get(event, ()))
    variables = {event: _declare(event, network) for event in model.of_kind("basic-event") if event in below}
    terms: dict[Definition, Term] = {event: _state(event) for event in model.of_kind("house-event")}
    terms.update(variables)
    for gate in order:
        if gate in below and gate in formulas:
            terms[gate] = _term(formulas[gate], terms)
    since = mark(statement(network))
    network.add(Gates(terms[top]))
    rule = Rule(xml.markup(top.element), None, top.source.name, line_of(top.element), "the top event occurs")
    name_rule(statement(network), since, rule)
    return variables


def _named_gate(model: Model, name: object) -> Definition:
    if not isinstance(name, str):
        raise InputError(f"top_event is the name of a gate, not {name!r}")
    return model.find(name, ["gate"])


def _only_root(inputs: Mapping[Definition, list[Definition]]) -> Definition:
    used = {event for events in inputs.values() for event in events}
    roots = [gate for gate in inputs if gate not in used]
    if not roots:
        raise InputError("no gate is defined: give the file of the fault tree too")
    if len(roots) > 1:
        names = ", ".join(gate.name for gate in roots[:_ROOTS_LISTED]) + ", ..." * bool(roots[_ROOTS_LISTED:])
        raise roots[1].error(
            f"there are {len(roots)} top events ({names}): choose one with --top-event or top_event="
        )
    return roots[0]


def _declare(event: Definition, network: Network) -> Variable:
    with in_file(event.source), xml.at(event.element):
        return declare(network, event.name, BOOLEAN)


def _state(house_event: Definition) -> int:
    """A house event with no value is false."""
    if house_event.body is None:
        return 0
    with in_file(house_event.source):
        return truth(postfix(house_event.body, {"constant": 0})[0])


def _formula(gate: Definition, model: Model) -> Formula:
    assert gate.body is not None
    formula: Formula = []
    # The last step of each argument that no connective has taken yet.
    pending: Formula = []
    with in_file(gate.source):
        for element in postfix(gate.body, _ARITIES):
            with xml.at(element):
                formula.append(step := _step(element, gate.scope, model))
            if isinstance(step, Connective):
                _warn_of_repeats(pending[-step.arity :], element, gate)
                del pending[-step.arity :]
            pending.append(step)
    return formula


def _step(element: Element, scope: str, model: Model) -> Definition | Connective | int:
    tag, arity = str(element.tag), len(element)
    if tag == "constant":
        return truth(element)
    if tag in ("atleast", "cardinality"):
        least = _bound(element, "min")
        most = _bound(element, "max") if tag == "cardinality" else arity
        if least > min(most, arity):
            raise InputError(f"<{tag}> has min={least}, and at most {min(most, arity)} arguments can be true")
        return Connective(tag, arity, least, most)
    if arity:
        return Connective(tag, arity)
    kind = element.get("type", "").strip() if tag == "event" else tag
    if kind and kind not in EVENTS:
        raise InputError(f"the type of an event is one of {', '.join(EVENTS)}, not {xml.shortened(kind)}")
    return model.find(attribute(element, "name"), [kind] if kind else EVENTS, scope)


def _bound(element: Element, name: str) -> int:
    text = attribute(element, name)
    if not (text.removeprefix("+").isdecimal() and len(text) < 18):
        raise InputError(f"{name} is a number of arguments, not {xml.shortened(text)}")
    return int(text)


def _warn_of_repeats(arguments: Formula, element: Element, gate: Definition) -> None:
    events = [argument for argument in arguments if isinstance(argument, Definition)]
    if len(set(events)) < len(events):
        effect = "changes nothing" if element.tag in ("and", "or", "nand", "nor") else "counts each time"
        for event, times in collections.Counter(events).items():
            if times > 1:
                cause = f"{event} is a repeated argument of <{element.tag}> in {gate}, and {effect}"
                gate.source.warn(cause, line_of(element))


def _term(formula: Formula, terms: Mapping[Definition, Term]) -> Term:
    stack: list[Term] = []
    for step in formula:
        if isinstance(step, Connective):
            stack[-step.arity :] = [_connected(step, stack[-step.arity :])]
        else:
            stack.append(step if isinstance(step, int) else terms[step])
    return stack[0]


def _connected(connective: Connective, arguments: list[Term]) -> Term:
    match connective.tag:
        case "nand" | "nor":
            return apply("not", apply(connective.tag[1:], *arguments))
        case "imply":
            return apply("imp", *arguments)
        case "atleast":
            return apply("ge", apply("add", *arguments), connective.least)
        case "cardinality":
            total = apply("add", *arguments)
            return apply("and", apply("ge", total, connective.least), apply("le", total, connective.most))
    return apply(connective.tag, *arguments)
