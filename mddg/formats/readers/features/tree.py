"""The variables and rules of a feature tree, with imports and feature cardinalities written out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mddg.errors import InputError
from mddg.formats.readers.features.model import Attributes, Feature, Group, Module, Reference
from mddg.formats.readers.merging import declare
from mddg.network.expressions import Term, Value, Variable, apply
from mddg.network.network import BOOLEAN, Network, TreeNode
from mddg.records import record

MAX_COPY_NESTING = 20

UNSELECTED: dict[str, Value] = {"Integer": 0, "String": ""}
"""The value that a typed feature has while it is not selected."""

# What a typed feature is declared with in a draft. These values only tell integers from strings.
_OPEN_DOMAINS: dict[str, Sequence[Value]] = {"Integer": range(3), "String": [""]}


class Bounds(NamedTuple):
    """At most `high` of a group's `members` are selected, and with their `parent` at least `low`."""

    parent: Variable
    members: list[Variable]
    low: int
    high: int


class Requirement(NamedTuple):
    """What one feature, group or cross-tree constraint requires, with the place and the text that say so.

    `clauses` are written as `Clauses` takes them, over `Tree.selections`. A line of the tree has a `note`
    that puts its meaning in words, and a cross-tree constraint has none.
    """

    file: str
    line: int
    text: str
    clauses: Sequence[int] = ()
    terms: Sequence[Term] = ()
    note: str | None = None
    bounds: Bounds | None = None


@dataclass(eq=False, repr=False, slots=True)
class Instance:
    """A feature, or one copy of it. `copies` lists the copies that it is or lies in, outermost first.

    `selected` is its variable of 0 and 1. A typed feature has a second one, `value`.
    """

    key: Reference
    name: str
    file: str
    line: int
    selected: Variable
    value: Variable | None
    attributes: Attributes
    copies: tuple[Instance, ...]
    children: list[Instance] = field(default_factory=list)


@record
class Tree:
    """A key is the aliases that lead to a feature's file, then its name.

    `modules` maps those aliases to the file and the key of its root. In a draft, the domains of the typed
    features are not known yet. `nodes` is the tree as a network keeps it.
    """

    is_draft: bool
    instances: dict[Reference, list[Instance]] = field(default_factory=dict)
    modules: dict[Reference, tuple[Module, Reference]] = field(default_factory=dict)
    selections: list[Variable] = field(default_factory=list)
    rules: list[Requirement] = field(default_factory=list)
    nodes: dict[str, TreeNode] = field(default_factory=dict)

    def roots(self) -> list[Instance]:
        """The root, or its copies."""
        return self.instances[self.modules[()][1]]


def subtrees(roots: list[Instance]) -> Iterator[Instance]:
    stack = roots[::-1]
    while stack:
        yield (instance := stack.pop())
        stack += reversed(instance.children)


class _Part(NamedTuple):
    """A line that describes a feature. The root of an import has one in each file."""

    feature: Feature
    module: Module
    prefix: Reference

    def rule(self, note: str, clauses: Sequence[int] = (), terms: Sequence[Term] = ()) -> Requirement:
        return Requirement(
            self.module.source.name, self.feature.line, self.feature.text, clauses, terms, note
        )


class _Branch(NamedTuple):
    """A group under one instance of its parent, whose variable is `literal`.

    `members` collects the literals of its features, and `node` is what their tree nodes have in common.
    """

    group: Group
    node: TreeNode
    file: str
    parent: Instance
    literal: int
    members: list[int]


class _Place(NamedTuple):
    """Where a feature goes. The root has no `branch`. In a copy, `path` starts the feature's name."""

    part: _Part
    branch: _Branch | None
    path: str


def add_tree(module: Module, network: Network, domains: Mapping[str, Sequence[Value]] | None) -> Tree:
    """Declare the variables. `domains` has the values of each typed feature, or is None for a draft."""
    builder = _Builder(network, domains)
    places = [_Place(_Part(module.root, module, ()), None, "")]
    while places:
        place = places.pop()
        try:
            places += reversed(builder.add_feature(place))
        except InputError as error:
            file, line = place.part.module.source.name, place.part.feature.line
            raise InputError(error.cause, error.file or file, error.line or line) from None
    tree = builder.tree
    tree.rules.extend(rule for branch in builder.branches if (rule := _group_rule(branch, tree.selections)))
    return tree


class _Builder:
    def __init__(self, network: Network, domains: Mapping[str, Sequence[Value]] | None) -> None:
        self.network = network
        self.domains = domains
        self.tree = Tree(is_draft=domains is None)
        self.branches: list[_Branch] = []
        self.names: set[str] = set()
        self.declared: dict[Reference, Feature] = {}

    def add_feature(self, place: _Place) -> list[_Place]:
        """Returns the places of its children."""
        parts = _parts(place.part)
        key = (*parts[-1].prefix, *parts[-1].feature.reference)
        if (first := self.declared.setdefault(key, place.part.feature)) is not place.part.feature:
            raise InputError(f"the feature {'.'.join(key)!r} is already declared, on line {first.line}")
        for part in parts:
            if part.feature is part.module.root:
                self.tree.modules[part.prefix] = part.module, key
        name = place.path + ".".join(key)
        ranges = [part.feature.copies for part in parts if part.feature.copies]
        if len(ranges) > 1:
            raise InputError(f"{name!r} has a cardinality both here and in its own file")
        # The feature's own variable is the next to be declared.
        present = len(self.tree.selections) + 1
        may_have_no_copy = bool(ranges) and ranges[0][0] == 0
        clauses: list[int] = []
        note = "the root is in every product"
        if branch := place.branch:
            note = f"needs its parent {branch.parent.name}"
            branch.members.append(present)
            clauses += (-present, branch.literal, 0)
            if branch.group.kind == "mandatory" and not may_have_no_copy:
                clauses += (-branch.literal, present, 0)
                note = f"mandatory child of {branch.parent.name}"
        elif not may_have_no_copy:
            clauses += (present, 0)
        self.tree.rules.append(place.part.rule(note, clauses))
        node = self.tree.nodes[name] = dict(branch.node) if branch else {"parent": None, "group": "mandatory"}
        if may_have_no_copy and node["group"] == "mandatory":
            node["group"] = "optional"
        for part in reversed(parts):
            node |= part.feature.display
        if ranges:
            return self._add_copies(place, parts, key, name, *ranges[0])
        return self._add_instance(place, parts, key, name)

    def _add_copies(
        self, place: _Place, parts: list[_Part], key: Reference, name: str, low: int, high: int
    ) -> list[_Place]:
        """Copies are taken in order, and the feature itself is selected when its first copy is."""
        if place.branch and len(place.branch.parent.copies) == MAX_COPY_NESTING:
            raise InputError(f"cardinalities nest more than {MAX_COPY_NESTING} deep, which is the limit")
        previous = present = self._declare_selection(name)
        # A feature that can have no copy still gets one, so that constraints may name what is below it.
        clauses = [] if high else [-present, 0]
        below = []
        for number in range(1, max(high, 1) + 1):
            copy_name, copy = f"{name}[{number}]", len(self.tree.selections) + 1
            self.tree.nodes[copy_name] = {"parent": name, "group": "copy", "low": low, "high": high}
            clauses += (-copy, previous, 0)
            if number <= max(low, 1):
                clauses += (-present, copy, 0)
            below += self._add_instance(place._replace(path=f"{copy_name}."), parts, key, copy_name, True)
            previous = copy
        note = f"{name} has from {low} to {high} copies, which are taken in order"
        self.tree.rules.append(next(part for part in parts if part.feature.copies).rule(note, clauses))
        return below

    def _add_instance(
        self, place: _Place, parts: list[_Part], key: Reference, name: str, is_copy: bool = False
    ) -> list[_Place]:
        own = next((part for part in parts if part.feature.type != "Boolean"), parts[0])
        kind = own.feature.type
        literal = self._declare_selection(name if kind == "Boolean" else f"{name}.selected")
        selected, value = self.tree.selections[-1], None
        if kind != "Boolean":
            value = self._declare(name, _OPEN_DOMAINS[kind] if self.domains is None else self.domains[name])
            self.tree.nodes[name]["selected"] = selected.name
            note = f"{name} is {UNSELECTED[kind]!r} unless it is selected"
            self.tree.rules.append(own.rule(note, terms=[selected | apply("eq", value, UNSELECTED[kind])]))
        attributes = {k: v for part in reversed(parts) for k, v in part.feature.attributes.items()}
        instance = Instance(
            key, name, own.module.source.name, own.feature.line, selected, value, attributes, ()
        )
        if place.branch:
            instance.copies = place.branch.parent.copies
            place.branch.parent.children.append(instance)
        if is_copy:
            instance.copies += (instance,)
        self.tree.instances.setdefault(key, []).append(instance)
        below = []
        groups = [(group, module, prefix) for feature, module, prefix in parts for group in feature.groups]
        for number, (group, module, prefix) in enumerate(groups):
            file = module.source.name
            if not group.members:
                raise InputError(f"a group of {key[-1]!r} has no features", file, group.line)
            self.branches.append(
                branch := _Branch(group, _node(group, name, number), file, instance, literal, [])
            )
            below += [_Place(_Part(member, module, prefix), branch, place.path) for member in group.members]
        return below

    def _declare(self, name: str, values: Sequence[Value]) -> Variable:
        if name in self.names:
            raise InputError(f"two features are called {name!r}")
        self.names.add(name)
        return declare(self.network, name, values)

    def _declare_selection(self, name: str) -> int:
        """Returns the literal that says that the new variable is 1."""
        self.tree.selections.append(self._declare(name, BOOLEAN))
        return len(self.tree.selections)


def _node(group: Group, parent: str, number: int) -> TreeNode:
    node: TreeNode = {"parent": parent, "group": group.kind}
    if number and group.kind not in ("mandatory", "optional"):
        node["group_number"] = number
    if group.kind == "cardinality":
        node |= {"low": group.low, "high": group.high}
    return node


def _group_rule(branch: _Branch, selections: list[Variable]) -> Requirement | None:
    """The bounds of a group, unless they allow any number of its members."""
    group, _, file, parent, literal, members = branch
    low = min(group.low, len(members) + 1)
    high = len(members) if group.high is None else min(group.high, len(members))
    note = f"{parent.name} has {_how_many(group)} of this group"
    if low <= 1 and high == len(members):
        return Requirement(file, group.line, group.text, (-literal, *members, 0), note=note) if low else None
    bounds = Bounds(parent.selected, [selections[k - 1] for k in members], low, high)
    # No member is selected without the parent, so one sum states both bounds.
    excess = apply("add", *bounds.members, apply("mul", -low, parent.selected))
    term = excess == 0 if low >= high else excess.is_in(range(high - low + 1))
    return Requirement(file, group.line, group.text, terms=[term], note=note, bounds=bounds)


def _how_many(group: Group) -> str:
    if group.high is None:
        return f"at least {group.low}"
    return f"exactly {group.low}" if group.low == group.high else f"from {group.low} to {group.high}"


def _parts(part: _Part) -> list[_Part]:
    parts = [part]
    while alias := part.module.attached.get(part.feature):
        imported = part.module.imported[alias]
        parts.append(part := _Part(imported.root, imported, (*part.prefix, *alias)))
    return parts
