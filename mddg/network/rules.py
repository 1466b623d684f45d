"""Rules: the units in which people write a model, and in which an explanation speaks to them.

A rule may be several constraints, or one clause of a constraint. So that reading stays quick, a statement
only keeps the `Origin` of each stretch of its constraints, and the rules are quoted when they are asked for.
An origin holds plain data and partial functions, because a network can be pickled.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from mddg.network.expressions import Term

if TYPE_CHECKING:
    from mddg.network.network import Statement

LONGEST_QUOTATION = 300


@dataclass(frozen=True)
class Rule:
    """A rule as its author knows it: its `text`, and its `name`, `file` and `line` where it has them.

    `note` says what the rule requires, where the text alone does not.
    """

    text: str
    name: str | None = None
    file: str | None = None
    line: int | None = None
    note: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        label = f"{self.name} ({place})" if self.name and place else self.name or place
        words = quotation(self.text) + (f"  ({quotation(self.note)})" if self.note else "")
        return f"{label}: {words}" if label and label != self.text else words


def quotation(text: str) -> str:
    """`text` on one line, and cut if it is long."""
    words = " ".join(text.split(maxsplit=LONGEST_QUOTATION)[:LONGEST_QUOTATION])
    return words if len(words) <= LONGEST_QUOTATION else words[: LONGEST_QUOTATION - 3] + "..."


class StatedRule(NamedTuple):
    """A rule with its meaning. In `clauses`, k is "the k-th variable is 1", and -k is "it is 0".

    A *structural* rule does more than forbid, as a line of a feature tree or a table of costs does. It cannot
    simply be deleted, so it is never called redundant.
    """

    rule: Rule
    terms: Sequence[Term] = ()
    clauses: Sequence[Sequence[int]] = ()
    is_structural: bool = False


# How many constraints, cost tables and weight tables a statement held at some moment.
Mark: TypeAlias = tuple[int, int, int]


def mark(said: Statement) -> Mark:
    return len(said.constraints), len(said.cost_tables), len(said.weight_tables)


class Added(NamedTuple):
    """Constraints with no text, as from `Network.add`. A name makes them one rule, and not one each."""

    start: int
    end: int
    name: str | None
    file: str | None
    line: int | None


class Quoted(NamedTuple):
    """The k-th rule that `quote` gives is all that was stated between marks k and k + 1."""

    marks: list[Mark]
    quote: Callable[[], Iterable[Rule]]
    is_structural: bool = False


class Restated(NamedTuple):
    """Together, the rules that `restate` gives mean what the constraints from `start` to `end` do."""

    start: int
    end: int
    restate: Callable[[], Iterable[StatedRule]]


Origin: TypeAlias = Added | Quoted | Restated


def name_rule(said: Statement, since: Mark, rule: Rule) -> None:
    """Make one rule of all that was stated after the mark `since`."""
    said.origins.append(Quoted([since, mark(said)], partial(list, [rule])))
