"""What an optimisation seeks, brought to one form: the least sum of a key for each literal."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.arguments import as_number
from mddg.diagram.graph import Number, Objective
from mddg.errors import InputError, suggestion
from mddg.queries.conditioned import Prepared, left_out_by_projection
from mddg.queries.magnitudes import Weight, as_numbers, over_one_denominator, widest_type
from mddg.queries.weighting import PerValue, Weighting, read_weights

GivenCosts: TypeAlias = Mapping[str, Weight | PerValue] | str
# Floats, with infinity for an excluded literal; or integers too large for floats, with None.
Keys: TypeAlias = NDArray[Any]

_EXACT_IN_FLOATS = 1 << 52


@dataclass(frozen=True, eq=False)
class CostGoal:
    """A sum of keys, over `divisor`, plus `offset`, is a cost. The divisor is negative to maximise."""

    keys: Keys
    kind: type[Number]
    divisor: int
    offset: Number
    bound: Number | None

    def values(self, sums: Keys) -> list[Weight | None]:
        """The cost for each sum of keys; None for the sum that means no solution."""
        dead = np.array([key is None for key in sums], bool) if sums.dtype == object else np.isinf(sums)
        live = np.where(dead, 0, sums)
        if self.kind is not float and sums.dtype != object:
            live = live.astype(np.int64)
        costs: list[Weight | None]
        if self.kind is Fraction:
            costs = [Fraction(key, self.divisor) + self.offset for key in live.tolist()]
        elif -_EXACT_IN_FLOATS < self.offset < _EXACT_IN_FLOATS:
            costs = (live * self.divisor + self.offset).tolist()
        else:
            costs = [key + self.offset for key in (live * self.divisor).tolist()]
        for at in np.flatnonzero(dead).tolist():
            costs[at] = None
        return costs

    def values_of(self, rows: NDArray[np.uint32]) -> list[Any]:
        """The cost of each solution."""
        if self.kind is float:
            return self.values(np.array([math.fsum(row) for row in self.keys[rows].tolist()]))
        return self.values(self.keys[rows].sum(axis=1))


@dataclass(frozen=True, eq=False)
class WeightGoal:
    """A sum of keys, times `sign`, is the binary logarithm of a weight. A weight of 0 excludes."""

    keys: Keys
    sign: int
    weighting: Weighting
    kind = float
    bound = None

    def values(self, sums: Keys) -> list[Weight | None]:
        return [
            None if math.isinf(power) else self.weighting.scaled(2 ** (power - int(power)), int(power))
            for power in (sums * self.sign).tolist()
        ]

    def values_of(self, rows: NDArray[np.uint32]) -> list[Any]:
        return [self.weighting.of_solution(row) for row in rows.tolist()]


Goal: TypeAlias = CostGoal | WeightGoal


def read_goal(prepared: Prepared, costs: GivenCosts | None, maximize: bool | None) -> Goal:
    """The given costs; or the model's objective; or else its weights, of which the greatest is best."""
    held = prepared.variable_map
    has_objective = held.objective or held.left_out.objective

    def derive() -> Goal:
        if costs is None and not has_objective and (held.weights or held.left_out.weights):
            return weight_goal(read_weights(prepared, None), maximize)
        return _cost_goal(read_objective(prepared, costs), maximize)

    is_own = costs is None or isinstance(costs, str)
    return prepared.derived(("goal", costs, maximize), derive) if is_own else derive()


def read_objective(prepared: Prepared, costs: GivenCosts | None) -> Objective:
    """The given costs, or those of the attribute that is named, or else the model's objective."""
    variable_map = prepared.variable_map
    names, left_out = variable_map.attribute_names, variable_map.left_out
    known = f"; the model's attributes are {', '.join(map(repr, names))}" if names else ""
    if isinstance(costs, str):
        if costs in left_out.attributes:
            raise left_out_by_projection(f"the attribute {costs!r}", "give other costs")
        if costs in variable_map.projected_attributes:
            return variable_map.projected_attributes[costs]
        if costs not in variable_map.attributes:
            unknown = f"unknown attribute {costs!r}{suggestion(costs, names) or known}"
            if costs.lower().endswith((".csv", ".tsv", ".xlsx", ".ods")):
                unknown = f"unknown attribute {costs!r}; for a file of costs, give pathlib.Path({costs!r})"
            raise InputError(variable_map.refused_attributes.get(costs, unknown))
        costs = variable_map.attributes[costs]
    if costs is not None:
        return Objective(tuple(read_costs(prepared, costs)))
    if left_out.objective:
        raise left_out_by_projection("the model's objective", "give costs")
    if variable_map.objective:
        return variable_map.objective
    raise InputError(f"the model has no objective, so costs must be given{known}")


def read_costs(prepared: Prepared, given: Mapping[str, Weight | PerValue]) -> Sequence[Number]:
    if not isinstance(given, Mapping):
        raise InputError(f"costs are a dict or the name of an attribute, not {given!r}")
    vocabulary = prepared.vocabulary
    costs: list[Number] = [0] * vocabulary.size
    for name, entry in given.items():
        variable = vocabulary.variable(name)
        if isinstance(entry, (dict, Mapping)):
            vocabulary.assign(costs, variable, entry)
            continue
        coefficient = as_number(entry, "cost")
        for literal, value in enumerate(vocabulary.domains[variable], vocabulary.start[variable]):
            if isinstance(value, str):
                raise InputError(f"{name!r} has values such as {value!r}, so it needs a cost for each value")
            costs[literal] = coefficient * value
    return as_numbers(costs, "cost")


def _cost_goal(objective: Objective, maximize: bool | None) -> CostGoal:
    sign = -1 if (objective.maximize if maximize is None else maximize) else 1
    objective = objective.in_sense(sign < 0)
    kind = widest_type([*objective.costs, objective.offset])
    costs, denominator = over_one_denominator(objective.costs) if kind is Fraction else (objective.costs, 1)
    try:
        reach = sum(map(math.fabs, costs)) + (math.fabs(objective.offset) if kind is float else 0)
    except OverflowError:
        reach = math.inf
    if kind is float and not reach < 1e307:
        raise InputError("the costs are too large for floats: give them all as integers or fractions")
    keys = np.array(costs, np.float64 if kind is float or reach < _EXACT_IN_FLOATS else object) * sign
    offset = float(objective.offset) if kind is float else objective.offset
    return CostGoal(keys, kind, sign * denominator, offset, objective.bound if sign > 0 else None)


def weight_goal(weighting: Weighting, maximize: bool | None) -> WeightGoal:
    if weighting.has_negative:
        raise InputError("solutions cannot be ranked by weights that are negative")
    sign = -1 if maximize is None or maximize else 1
    values, exponents = weighting.floats
    possible = (values > 0) & bool(weighting.scale)
    logarithms = np.log2(np.where(possible, values, 1)) + (exponents if len(exponents) else 0)
    return WeightGoal(np.where(possible, sign * logarithms, np.inf), sign, weighting)
