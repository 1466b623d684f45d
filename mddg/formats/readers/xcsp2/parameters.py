"""The parameters of a constraint: lists and dictionaries, abridged as `[ {1 x} ]` or written out in XML."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import field
from typing import TypeAlias

from lxml import etree

from mddg.errors import InputError
from mddg.formats.text.xml import Element, attribute, unsupported
from mddg.network.expressions import Expression, Term
from mddg.records import record

COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")

_TOKEN = re.compile(r"[\[\]{}]|[^\s\[\]{}]+")
_STRUCTURE = re.compile(r"[\[\]{}/]")
_BRACKETS = {"list": "[]", "dict": "{}"}
_MAX_NESTING = 8
_TERMS = (Expression, int, str)


@record
class Atom:
    """An empty element: a comparison or <nil/>."""

    name: str


@record
class Group:
    """A list or a dictionary. `keys` gives the key of the item at a position, where it has one."""

    closer: str
    items: list[Item] = field(default_factory=list)
    keys: dict[int, str] = field(default_factory=dict)


Item: TypeAlias = "Term | Atom | Group"


def _tokens(parameters: Element) -> Iterator[str | Atom]:
    """Written-out forms become their abridged spelling."""
    for event, element in etree.iterwalk(parameters, events=("start", "end")):
        if event == "start":
            if element.tag in _BRACKETS:
                yield _BRACKETS[element.tag][0]
            elif element.tag == "entry":
                yield "/" + attribute(element, "key")
            elif element.tag == "var":
                yield attribute(element, "name")
            elif element.tag in ("true", "false"):
                yield element.tag
            elif element.tag in (*COMPARISONS, "nil"):
                yield Atom(element.tag)
            elif element.tag != "i" and element is not parameters:
                raise unsupported(element)
            yield from _TOKEN.findall(element.text or "")
        elif element is not parameters:
            if element.tag in _BRACKETS:
                yield _BRACKETS[element.tag][1]
            yield from _TOKEN.findall(element.tail or "")


def parse_parameters(parameters: Element, resolve: Callable[[str], Term]) -> list[Item]:
    if not len(parameters) and not _STRUCTURE.search(words := parameters.text or ""):
        return [*map(resolve, words.split())]
    open_groups = [Group("")]
    for token in _tokens(parameters):
        group = open_groups[-1]
        if isinstance(token, Atom):
            group.items.append(token)
        elif token in ("[", "{"):
            if len(open_groups) > _MAX_NESTING:
                raise InputError("the parameters are nested more deeply than any constraint's")
            open_groups.append(Group("]" if token == "[" else "}"))
            group.items.append(open_groups[-1])
        elif token in ("]", "}"):
            if open_groups.pop().closer != token:
                raise InputError(f"the parameters have an unmatched {token}")
        elif token.startswith("/"):
            group.keys[len(group.items)] = token[1:]
        else:
            group.items.append(resolve(token))
    if len(open_groups) > 1:
        raise InputError(f"the parameters lack a closing {open_groups[-1].closer}")
    return open_groups[0].items


def term(item: Item | None) -> Term:
    if not isinstance(item, _TERMS):
        raise InputError(f"expected a variable or a number in the parameters, and found {_kind(item)}")
    return item


def listed(item: Item) -> list[Item]:
    if not isinstance(item, Group) or item.closer != "]":
        raise InputError(f"expected a list in the parameters, and found {_kind(item)}")
    return item.items


def terms(item: Item) -> list[Term]:
    return [term(member) for member in listed(item)]


def records(item: Item, *keys: str) -> Iterator[list[Term | None]]:
    """For each dictionary in a list, its values in the order of `keys`, and None for those that it lacks."""
    for entries in listed(item):
        if not isinstance(entries, Group) or entries.closer != "}":
            raise InputError(f"expected {{{' '.join(keys)}}} in the parameters, and found {_kind(entries)}")
        names = [entries.keys.get(k) for k in range(len(entries.items))] if entries.keys else list(keys)
        if len(set(names)) != len(entries.items) or not set(names) <= set(keys):
            raise InputError(f"a dictionary in the parameters must be {{{' '.join(keys)}}}")
        given = {
            name: term(entry)
            for name, entry in zip(names, entries.items, strict=True)
            if not (isinstance(entry, Atom) and entry.name == "nil")
        }
        yield [given.get(key) for key in keys]


def _kind(item: Item | None) -> str:
    if isinstance(item, Group):
        return "a list" if item.closer == "]" else "a dictionary"
    return "nothing" if item is None else f"<{item.name}/>" if isinstance(item, Atom) else repr(item)
