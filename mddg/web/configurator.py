"""A diagram with its costs, and the state that follows from a set of choices."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Literal, TypeAlias, TypeVar

from mddg.api.diagram import Diagram, conditioned_of, overview, variable_map_of
from mddg.diagram.graph import Value
from mddg.errors import InputError, suggestion
from mddg.formats.text.numerals import digits, rounded
from mddg.formats.text.spelling import values_spelled
from mddg.queries.explanation import Explanation, explain
from mddg.queries.goals import GivenCosts, weight_goal
from mddg.queries.magnitudes import Weight
from mddg.queries.optimization import Optimum, optimum
from mddg.queries.weighting import read_weights
from mddg.web.budget import Budgets
from mddg.web.features import switches, visible_tree
from mddg.web.messages import Bounds, Choice, Goal, Question
from mddg.web.numbers import NumberLine

Costs: TypeAlias = GivenCosts | None
Chosen: TypeAlias = dict[str, Sequence[Value]]

_Entry = TypeVar("_Entry")


def plain(numbers: Sequence[Weight | None]) -> Sequence[Weight | None]:
    """JSON has no fractions. The numbers of one answer have one type, so the first tells."""
    if not isinstance(next((number for number in numbers if number is not None), None), Fraction):
        return numbers
    return [None if number is None else float(rounded(number)) for number in numbers]


class Columns:
    """Where some of the variables have their values in a list that has an entry for each value of all."""

    def __init__(self, sizes: Mapping[str, int], left_out: Mapping[str, object]) -> None:
        kept = {name: size for name, size in sizes.items() if name not in left_out}
        ends = itertools.pairwise(itertools.accumulate(kept.values(), initial=0))
        self.slices = dict(zip(kept, itertools.starmap(slice, ends), strict=True))
        self._is_kept = b"".join(bytes([name in kept]) * size for name, size in sizes.items())

    def kept(self, entries: Sequence[Weight | None]) -> Sequence[Weight | None]:
        return plain(list(itertools.compress(entries, self._is_kept)))

    def by_variable(self, kept: Sequence[_Entry]) -> dict[str, Sequence[_Entry]]:
        return {name: kept[columns] for name, columns in self.slices.items()}


class Configurator:
    def __init__(self, diagram: Diagram, title: str, costs: Costs) -> None:
        self.diagram = diagram
        self.title = title
        self.costs = costs
        self.variables = diagram.variables
        self.tree = visible_tree(variable_map_of(diagram).tree, self.variables)
        self.numbers = {name: line for name, own in self.variables.items() if (line := NumberLine.of(own))}
        self._switches = switches(self.tree, self.variables)
        sizes = {name: len(values) for name, values in self.variables.items()}
        self._all_columns, self._listed_columns = Columns(sizes, {}), Columns(sizes, self.numbers)
        # Wrong costs are refused now, not at the first request.
        self.cost_range = self.state(Question(), compact=True)["cost_range"]
        self._priced = Budgets(diagram, costs) if self.sense else None

    @property
    def sense(self) -> Literal["minimize", "maximize"] | None:
        objective = variable_map_of(self.diagram).objective
        if self.costs is None and objective is None:
            return None
        return "maximize" if self.costs is None and objective and objective.maximize else "minimize"

    @property
    def goals(self) -> list[Goal]:
        has: dict[Goal, object] = {
            "cost": self.sense,
            "weight": variable_map_of(self.diagram).weights,
            "features": self._switches,
        }
        return [goal for goal in has if has[goal]]

    def values(self, name: str, choice: Choice) -> Sequence[Value]:
        """A range stays a `range`, which may have integers that are not in the domain."""
        if name not in self.variables:
            raise InputError(f"unknown variable {name[:200]!r}{suggestion(name[:200], self.variables)}")
        if isinstance(choice, Bounds):
            return self._between(name, choice)
        return values_spelled(choice if isinstance(choice, list) else [choice], name, self.variables[name])

    def listed(self, name: str, choice: Choice) -> tuple[Value, ...]:
        values = self.values(name, choice)
        return tuple(
            filter(values.__contains__, self.variables[name]) if isinstance(values, range) else values
        )

    def chosen(self, question: Question) -> Chosen:
        return {name: self.values(name, choice) for name, choice in question.choices.items()}

    def under(self, question: Question, *, repeatable: bool = False) -> Diagram:
        """If `repeatable`, the same question always gets its solutions in the same order."""
        if question.budget is None:
            return self.diagram.condition(self.chosen(question))
        return self._budgets().within(question.budget, self.chosen(question), repeatable=repeatable)

    def state(self, question: Question, *, compact: bool) -> dict[str, object]:
        """The fields of `messages.State`."""
        seen = overview(self.under(question), self.costs)
        columns = self._listed_columns if compact else self._all_columns
        cost_ranges = None
        if seen.low is not None and seen.high is not None:
            ranges = zip(columns.kept(seen.low), columns.kept(seen.high), strict=True)
            cost_ranges = columns.by_variable([None if pair[0] is None else pair for pair in ranges])
        state: dict[str, object] = {
            "count": digits(seen.count),
            "shares": columns.by_variable(columns.kept(seen.shares)),
            "cost_range": seen.cost_range and plain(seen.cost_range),
            "cost_ranges": cost_ranges,
        }
        if compact:
            slices = self._all_columns.slices
            state["ranges"] = {
                name: own.ranges(seen.valid[slices[name]]) for name, own in self.numbers.items()
            }
            state["alternatives"] = self._alternatives(question)
        return state

    def best(self, question: Question, goal: Goal | None, maximize: bool | None) -> Optimum:
        if goal is not None and goal not in self.goals:
            lacked = {"cost": "costs", "weight": "weights", "features": "features"}[goal]
            raise InputError(f"the goal {goal!r} needs a model with {lacked}")
        left = self.under(question)
        if goal == "weight":
            conditioned = conditioned_of(left)
            return optimum(conditioned, weight_goal(read_weights(conditioned.prepared, None), maximize))
        costs = dict.fromkeys(self._switches, 1) if goal == "features" else self.costs
        return left.optimize(costs, maximize=maximize)

    def explain(self, question: Question, name: str, wanted: Choice) -> tuple[Explanation, Weight | None]:
        """Also gives the lowest budget that would do, if the question's is part of the conflict."""
        chosen = {other: self.listed(other, choice) for other, choice in question.choices.items()}
        values = self.listed(name, wanted)
        if question.budget is None:
            return explain(conditioned_of(self.diagram), chosen, name, values), None
        return self._budgets().explain(question.budget, chosen, name, values)

    def _budgets(self) -> Budgets:
        if self._priced is None:
            raise InputError("a budget needs prices, and this model is served without any")
        return self._priced

    def _between(self, name: str, bounds: Bounds) -> range:
        line = self.numbers.get(name)
        integers = [int(line.values[0]), int(line.values[-1])] if line else self.variables[name]
        if not integers or any(isinstance(value, str) for value in integers):
            raise InputError(f"{name!r} takes no range, since its values are not all integers")
        if bounds.min is not None and bounds.max is not None and bounds.min > bounds.max:
            raise InputError(f"the range of {name!r} runs backwards")
        low = min(map(int, integers)) if bounds.min is None else bounds.min
        return range(low, (max(map(int, integers)) if bounds.max is None else bounds.max) + 1)

    def _alternatives(self, question: Question) -> dict[str, list[tuple[int, int]]]:
        """For each number that is chosen, the ranges that the other choices leave to it."""
        names = [name for name in self.numbers if name in question.choices]
        chosen = self.chosen(question) if names else {}
        budget = question.budget
        base = conditioned_of(self.diagram) if budget is None else self._budgets().affordable(budget)
        base = base.condition({name: own for name, own in chosen.items() if name not in self.numbers})
        found = {}
        for name in names:
            valid = base.condition(
                {other: chosen[other] for other in names if other != name}
            ).valid_literals()
            found[name] = self.numbers[name].ranges(valid[self._all_columns.slices[name]])
        return found
