"""The named parts of a model, over all its files, and what each reference to one means."""

from __future__ import annotations

import graphlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from mddg.errors import InputError, suggestion
from mddg.formats.text import xml
from mddg.formats.text.source import Source
from mddg.formats.text.xml import Element, attribute, children, line_of
from mddg.records import record

EVENTS = ("gate", "basic-event", "house-event")
_KINDS = {f"define-{kind}": kind for kind in (*EVENTS, "parameter")}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
# These describe a part to people and to editors, and change no result.
_NOTES = ("label", "attributes")
_REFUSED = {
    "define-event-tree": "event trees are not read",
    "define-initiating-event": "event trees are not read",
    "define-initiating-event-group": "event trees are not read",
    "define-rule": "event trees are not read",
    "define-CCF-group": "common-cause groups are not read; state the common cause as a basic event",
    "define-substitution": "substitutions are not read",
    "define-alignment": "mission phases are not read",
    "include": "give all the files of the model together instead",
}


@record
class Definition:
    """A gate, a basic event, a house event or a parameter.

    `scope` is the path of its container, such as "plant.pumps.". Its `name` starts with that path if it is
    private. `body` is its formula or its value, where it has one.
    """

    kind: str
    name: str
    scope: str
    element: Element
    body: Element | None
    source: Source

    def __str__(self) -> str:
        return f"the {self.kind.replace('-', ' ')} {self.name!r}"

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source.name, line_of(self.element))


@contextmanager
def in_file(source: Source) -> Iterator[None]:
    """Within this block, an `InputError` that has no file gets that of `source`."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file or source.name, error.line) from None


class Model:
    def __init__(self, sources: Sequence[Source]) -> None:
        self._definitions: list[Definition] = []
        # Each definition is listed under its path, and a public one under its bare name too.
        self._events: dict[str, Definition] = {}
        self._parameters: dict[str, Definition] = {}
        for source in sources:
            with in_file(source):
                self._add_file(source)

    def of_kind(self, kind: str) -> list[Definition]:
        """In the order of the files."""
        return [definition for definition in self._definitions if definition.kind == kind]

    def find(self, name: str, kinds: Sequence[str], scope: str = "") -> Definition:
        """A name is looked for in the container `scope` first, and then among public names and paths."""
        table = self._parameters if "parameter" in kinds else self._events
        candidates = [table[key] for key in (scope + name, name) if key in table]
        for candidate in candidates:
            if candidate.kind in kinds:
                return candidate
        wanted = kinds[0].replace("-", " ") if len(kinds) == 1 else "event"
        if candidates:
            raise InputError(f"a {wanted} is needed here, not {candidates[0]}")
        known = [definition for definition in table.values() if definition.kind in kinds]
        if private := [each.name for each in known if each.name.endswith(f".{name}")]:
            raise InputError(f"the {wanted} {name!r} is private: call it {private[0]!r}")
        hint = suggestion(name, (definition.name for definition in known))
        raise InputError(f"the {wanted} {name!r} is not defined in the files that were given{hint}")

    def _add_file(self, source: Source) -> None:
        stack = [(child, "", False) for child in reversed(_content(xml.parse(source)))]
        while stack:
            element, scope, is_private = stack.pop()
            is_private = _is_private(element, inherited=is_private)
            if element.tag in _KINDS:
                self._define(element, scope, is_private, source)
            elif element.tag in _CONTAINERS:
                inner = scope if element.tag == "model-data" else f"{scope}{_name(element)}."
                stack += [(child, inner, is_private) for child in reversed(_content(element))]
            else:
                error = xml.unsupported(element)
                reason = _REFUSED.get(str(element.tag))
                raise InputError(f"{error.cause}: {reason}", line=error.line) if reason else error

    def _define(self, element: Element, scope: str, is_private: bool, source: Source) -> None:
        kind, name, content = _KINDS[str(element.tag)], _name(element), _content(element)
        body = content[0] if content else None
        definition = Definition(kind, scope + name if is_private else name, scope, element, body, source)
        if len(content) > 1 or (body is None and kind in ("gate", "parameter")):
            what = "formula" if kind == "gate" else "value"
            raise definition.error(f"{definition} must have one {what}, and has {len(content)}")
        table = self._parameters if kind == "parameter" else self._events
        for key in (definition.name, scope + name):
            if (first := table.setdefault(key, definition)) is not definition:
                place = f"{first.source.name}, line {line_of(first.element)}"
                raise definition.error(f"{key!r} is defined twice; the first time is in {place}")
        self._definitions.append(definition)


def _content(element: Element) -> list[Element]:
    return [child for child in children(element) if child.tag not in _NOTES]


def _name(element: Element) -> str:
    if name := attribute(element, "name"):
        return name
    raise InputError(f"the name of this <{element.tag}> is empty", line=line_of(element))


def _is_private(element: Element, *, inherited: bool) -> bool:
    role = element.get("role", "private" if inherited else "public").strip()
    if role not in ("private", "public"):
        raise InputError(f'role is "private" or "public", not {xml.shortened(role)}', line=line_of(element))
    return role == "private"


def truth(element: Element) -> int:
    """The value of a `<constant>` or a `<bool>`."""
    value = attribute(element, "value")
    if value not in ("true", "false", "1", "0"):
        raise InputError(f'value is "true" or "false", not {xml.shortened(value)}', line=line_of(element))
    return int(value in ("true", "1"))


def postfix(root: Element, arities: Mapping[str, int | None]) -> list[Element]:
    """The elements of an expression, each after its operands.

    `arities` has each tag that may occur, with its number of operands, or None for one or more.
    """
    elements, stack = [], [root]
    while stack:
        elements.append(element := stack.pop())
        if element.tag not in arities:
            raise xml.unsupported(element)
        operands, arity = children(element), arities[str(element.tag)]
        if len(operands) != (max(len(operands), 1) if arity is None else arity):
            wanted = f"{'1 or more' if arity is None else arity} argument{'s' * (arity != 1)}"
            raise InputError(f"<{element.tag}> takes {wanted}, not {len(operands)}", line=line_of(element))
        stack += operands
    return elements[::-1]


def inputs_first(inputs: Mapping[Definition, Sequence[Definition]]) -> list[Definition]:
    """The definitions and their inputs, each after those that it refers to."""
    try:
        return list(graphlib.TopologicalSorter(inputs).static_order())
    except graphlib.CycleError as error:
        cycle: list[Definition] = error.args[1][::-1]
        names = [definition.name for definition in cycle]
        path = " -> ".join(names if len(names) <= 12 else [*names[:8], "...", *names[-2:]])
        raise cycle[0].error(f"{cycle[0]} is part of a cycle: {path}") from None
