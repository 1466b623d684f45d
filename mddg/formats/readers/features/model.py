"""A feature model as its file writes it, in terms that all the formats share."""

from __future__ import annotations

import enum
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias

from mddg.formats.text.source import Source

MAX_FEATURES = 1 << 20
"""The features of a model, once imports and feature cardinalities are written out."""

GROUPS = {"mandatory": (0, None), "optional": (0, None), "or": (1, None), "alternative": (1, 1)}
"""The kinds of group that have a name, with their bounds. Any other is of the kind "cardinality"."""
CONNECTIVES = {"!": "not", "&": "and", "|": "or", "=>": "imp", "<=>": "iff"}
COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}

Reference: TypeAlias = tuple[str, ...]
Constant: TypeAlias = bool | int | Fraction | str


class Operator(NamedTuple):
    """`symbol` is a connective, a comparison, one of + - * /, or "negate"."""

    symbol: str
    arity: int


class Lookup(NamedTuple):
    """A feature or an attribute when `function` is empty, and otherwise a call such as `sum(Price)`."""

    function: str
    references: tuple[Reference, ...]


Step: TypeAlias = Operator | Lookup | Constant


class Formula(NamedTuple):
    """A cross-tree constraint. Its steps are in postfix order, so that chains need no recursion."""

    steps: list[Step]
    line: int
    text: str


class ClauseLines(NamedTuple):
    """Cross-tree constraints such as `!a | "b c"`, one to a line from `line` on.

    A model that was made from CNF has tens of thousands, so they are not taken apart into steps.
    """

    texts: list[str]
    line: int

    def formula(self, number: int) -> Formula:
        text = self.texts[number]
        steps: list[Step] = []
        for literal in map(str.strip, text.split("|")):
            steps.append(Lookup("", (literal_name(literal),)))
            steps += [Operator("!", 1)] * literal.startswith("!")
        return Formula([*steps, Operator("|", text.count("|") + 1)], self.line + number, text)


def literal_name(literal: str) -> Reference:
    return (literal.removeprefix("!").strip('"'),)


class Compound(enum.Enum):
    """Stands for an attribute that holds other values. Those of a record are named `outer.inner`."""

    LIST = "a list"
    RECORD = "a group of attributes"


Attributes: TypeAlias = dict[str, Constant | Compound]


@dataclass(eq=False, repr=False, slots=True)
class Group:
    """A selected parent has from `low` to `high` of `members`, and each member of a mandatory group."""

    kind: str
    low: int
    high: int | None
    line: int
    text: str
    members: list[Feature] = field(default_factory=list)


@dataclass(eq=False, repr=False, slots=True)
class Feature:
    """`type` is "Boolean", or for a typed feature "Integer" or "String". `copies` is its cardinality.

    `display` holds those of "abstract", "hidden", "label" and "description" that the file gives.
    """

    reference: Reference
    line: int
    text: str
    type: str = "Boolean"
    copies: tuple[int, int] | None = None
    attributes: Attributes = field(default_factory=dict)
    groups: list[Group] = field(default_factory=list)
    display: dict[str, str | bool] = field(default_factory=dict)


@dataclass(eq=False, repr=False)
class Module:
    """One file. In `features`, a parent comes before its children.

    `imported` holds the files that it imports, by their aliases. `attached` maps each feature that stands
    for the root of one of them to that alias.
    """

    source: Source
    namespace: Reference = ()
    features: list[Feature] = field(default_factory=list)
    formulas: list[Formula | ClauseLines] = field(default_factory=list)
    imported: dict[Reference, Module] = field(default_factory=dict)
    attached: dict[Feature, Reference] = field(default_factory=dict)

    @property
    def root(self) -> Feature:
        return self.features[0]

    @cached_property
    def has_typed_features(self) -> bool:
        return any(feature.type != "Boolean" for feature in self.features) or any(
            self.imported[alias].has_typed_features for alias in self.attached.values()
        )
