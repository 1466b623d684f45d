"""The probabilities of basic events, which become the weights of the network."""

from __future__ import annotations

import functools
import math
import operator
import re
from collections.abc import Callable, Mapping

from mddg.arguments import as_number
from mddg.errors import InputError
from mddg.formats.readers.openpsa.definitions import Definition, Model, in_file, inputs_first, postfix, truth
from mddg.formats.text import xml
from mddg.formats.text.xml import Element, attribute, line_of
from mddg.network.expressions import Variable
from mddg.network.factors import Factor
from mddg.network.network import Network, statement
from mddg.network.tables import Relation

HOURS_IN_A_YEAR = 8760.0
"""The mission time unless another is given, as in SCRAM."""

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}
_ARITIES: dict[str, int | None] = {
    **dict.fromkeys(("float", "int", "bool", "parameter", "system-mission-time"), 0),
    **dict.fromkeys(_ARITHMETIC),
    "neg": 1,
    "exponential": 2,
}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_UNITS_NOT_IN_HOURS = ("years", "years-1", "fit")


def add_probabilities(
    model: Model, variables: Mapping[Definition, Variable], mission_time: float | None, network: Network
) -> None:
    """A total weight is no probability if some event has none, so then no event is weighed."""
    values = _values(model, _hours(mission_time))
    missing = [event for event in variables if event not in values]
    if not missing:
        states = Relation.of_rows([[0], [1]], 1)
        for event, variable in variables.items():
            chances = 1 - values[event], values[event]
            weights = Factor((variable,), states, states.rows[:, 0], chances, 1, zero_forbids=False)
            statement(network).weight_tables.append(weights)
    elif len(missing) < len(variables):
        others = f", nor have {len(missing) - 1} more" * (len(missing) > 1)
        cause = f"{missing[0]} has no probability{others}, so the tree is read without probabilities"
        missing[0].source.warn(cause, line_of(missing[0].element))


def _hours(mission_time: float | None) -> float:
    if mission_time is None:
        return HOURS_IN_A_YEAR
    if not 0 <= (hours := as_number(mission_time, "mission time")) < 1e300:
        raise InputError(f"a mission time is a number of hours from 0 up, not {mission_time!r}")
    return float(hours)


def _values(model: Model, hours: float) -> dict[Definition, float]:
    """The value of each parameter, and of each basic event that has one."""
    expressions: dict[Definition, list[Element]] = {}
    inputs: dict[Definition, list[Definition]] = {}
    for definition in (*model.of_kind("parameter"), *model.of_kind("basic-event")):
        if definition.body is not None:
            with in_file(definition.source):
                steps = expressions[definition] = postfix(definition.body, _ARITIES)
                inputs[definition] = [_parameter(e, definition, model) for e in steps if e.tag == "parameter"]
    _warn_of_units(expressions)
    values: dict[Definition, float] = {}
    for definition in inputs_first(inputs):
        parameters = (values[parameter] for parameter in inputs[definition])
        stack: list[float] = []
        with in_file(definition.source):
            for element in expressions[definition]:
                if element.tag == "parameter":
                    stack.append(next(parameters))
                    continue
                with xml.at(element):
                    first = len(stack) - len(element)
                    stack[first:] = [_value(element, stack[first:], hours)]
                    if not math.isfinite(stack[-1]):
                        raise InputError(f"the value of this <{element.tag}> is too large")
        values[definition] = value = stack[0]
        if definition.kind == "basic-event" and not 0 <= value <= 1:
            raise definition.error(f"the probability of {definition} is {value!r}, and must be from 0 to 1")
    return values


def _parameter(reference: Element, user: Definition, model: Model) -> Definition:
    with xml.at(reference):
        return model.find(attribute(reference, "name"), ["parameter"], user.scope)


def _warn_of_units(expressions: Mapping[Definition, list[Element]]) -> None:
    for definition, steps in expressions.items():
        for element in (definition.element, *steps):
            if (unit := element.get("unit", "").strip()) in _UNITS_NOT_IN_HOURS:
                cause = f"the unit {unit!r} is not converted: rates and times are multiplied as they stand"
                definition.source.warn(cause, line_of(element))
                return


def _value(element: Element, arguments: list[float], hours: float) -> float:
    match element.tag:
        case "float" | "int":
            if not _NUMBER.fullmatch(text := attribute(element, "value")):
                raise InputError(f"value is a number such as 0.02 or 1.5e-6, not {xml.shortened(text)}")
            return float(text)
        case "bool":
            return float(truth(element))
        case "system-mission-time":
            return hours
        case "neg":
            return -arguments[0]
        case "exponential":
            rate, time = arguments
            if rate < 0 or time < 0:
                raise InputError(
                    f"<exponential> takes a rate and a time from 0 up, not {rate!r} and {time!r}"
                )
            return -math.expm1(-rate * time)
        case "div" if 0 in arguments[1:]:
            raise InputError("<div> divides by zero")
    return functools.reduce(_ARITHMETIC[str(element.tag)], arguments)
