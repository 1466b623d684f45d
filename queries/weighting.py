"""Weighted counts and marginals. A solution weighs the product of the weights of its values."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg.diagram.graph import Number, Value
from mddg.errors import InputError
from mddg.queries.conditioned import ConditionedGraph, Prepared, left_out_by_projection
from mddg.queries.magnitudes import Weight, as_numbers, join, over_one_denominator, split, widest_type
from mddg.records import record

# Keys are invariant to a type checker, so each kind of domain is spelled out.
PerValue: TypeAlias = Mapping[Value, Weight] | Mapping[int, Weight] | Mapping[str, Weight]
GivenWeights: TypeAlias = Mapping[str, PerValue]
Floats: TypeAlias = NDArray[np.float64]
Exponents: TypeAlias = NDArray[np.int64]

NO_EXPONENTS: Exponents = np.zeros(0, np.int64)


@record
class Weighting:
    """A weight for each visible literal, or for each literal, and a factor for all solutions."""

    weights: Sequence[Number]
    scale: Number = 1

    @cached_property
    def kind(self) -> type[Number]:
        return widest_type([*self.weights, self.scale])

    @cached_property
    def floats(self) -> tuple[Floats, Exponents]:
        """The weights as floats. If some are out of range: their mantissas, and their exponents."""
        try:
            plain = np.array(self.weights, np.float64)
            tiny = np.flatnonzero(abs(plain) < 1e-300).tolist()
            if all(self.weights[at] == plain[at].item() for at in tiny):
                return plain, NO_EXPONENTS
        except OverflowError:
            pass
        mantissas, exponents = zip(*map(split, self.weights), strict=True)
        return np.array(mantissas), np.array(exponents, np.int64)

    @cached_property
    def has_negative(self) -> bool:
        return self.scale < 0 or bool((self.floats[0] < 0).any())

    @cached_property
    def is_uniform(self) -> bool:
        return self.scale > 0 and all(weight == 1 for weight in self.weights)

    def scaled(self, mantissa: float, exponent: int) -> Weight:
        factor, shift = split(self.scale)
        return join(mantissa * factor, exponent + shift)

    def of_solution(self, literals: list[int]) -> Weight:
        if self.kind is not float:
            return self.kind(math.prod([self.weights[literal] for literal in literals], start=self.scale))
        mantissa, exponent = 1.0, 0
        for factor, power in map(split, map(self.weights.__getitem__, literals)):
            mantissa, shift = math.frexp(mantissa * factor)
            exponent += power + shift
        return self.scaled(mantissa, exponent)


def read_weights(prepared: Prepared, given: GivenWeights | None) -> Weighting:
    """The given weights, with 1 for the values that they leave out; or the model's own."""
    vocabulary, own = prepared.vocabulary, prepared.variable_map.weights
    if given is None:
        if prepared.variable_map.left_out.weights:
            raise left_out_by_projection("the model's weights", "give weights; {} weighs all solutions alike")
        return prepared.derived(
            "weights", lambda: Weighting(own.weights, own.scale) if own else read_weights(prepared, {})
        )
    if not isinstance(given, Mapping):
        raise InputError(f"weights are a dict, {{name: {{value: weight}}}}, not {given!r}")
    weights: list[Number] = [1] * vocabulary.size
    for name, by_value in given.items():
        variable = vocabulary.variable(name)
        if not isinstance(by_value, (dict, Mapping)):
            raise InputError(f"the weights of {name!r} are a dict, {{value: weight}}, not {by_value!r}")
        vocabulary.assign(weights, variable, by_value)
    return Weighting(as_numbers(weights, "weight"))


def model_weights(prepared: Prepared) -> list[Number]:
    """The model's weight for each visible literal, if those alone make up the weight of a solution."""
    own, size = read_weights(prepared, None), prepared.vocabulary.size
    if own.scale != 1 or any(weight != 1 for weight in own.weights[size:]):
        raise InputError(
            "the model's weights are not all on single values, so they cannot be listed by value"
        )
    return list(own.weights[:size])


def weighted_count(conditioned: ConditionedGraph, weighting: Weighting) -> Weight:
    if weighting.kind is float:
        circuit = conditioned.prepared.circuit_over(len(weighting.weights))
        mantissas, exponents = circuit.weigh(conditioned.mask, *weighting.floats, False, 1)
        return weighting.scaled(float(mantissas[0]), int(exponents[0]))
    (total,), denominator = _exact_sweep(conditioned, weighting, 0)
    return weighting.kind(Fraction(total, denominator) * weighting.scale)


def marginals(conditioned: ConditionedGraph, weighting: Weighting) -> Sequence[float | Fraction]:
    """Each visible literal's share of the total weight."""
    if not weighting.scale:
        raise conditioned.no_solution()
    # Integers of both signs may cancel, and floats would not see that the total is zero.
    if weighting.kind is Fraction or (weighting.kind is int and weighting.has_negative):
        (total, *parts), _ = _exact_sweep(conditioned, weighting, conditioned.vocabulary.size)
        if not total:
            raise conditioned.no_solution()
        try:
            return [Fraction(part, total) if weighting.kind is Fraction else part / total for part in parts]
        except OverflowError:
            raise InputError(
                "the weights cancel, and a share is too large for a float: use fractions"
            ) from None
    circuit = conditioned.prepared.circuit_over(len(weighting.weights))
    row, _ = circuit.weigh(conditioned.mask, *weighting.floats, True, 1)
    if not row[0]:
        raise conditioned.no_solution()
    shares: list[float] = row[1:].tolist()
    return shares


def _exact_sweep(conditioned: ConditionedGraph, weighting: Weighting, literals: int) -> tuple[list[int], int]:
    """Every solution has one value of each variable, so each variable's denominator factors out."""
    circuit = conditioned.prepared.circuit_over(len(weighting.weights))
    integers: list[int] = []
    denominators = []
    for first, end in itertools.pairwise(
        conditioned.prepared.graph.value_start[: circuit.variables + 1].tolist()
    ):
        numerators, denominator = over_one_denominator(weighting.weights[first:end])
        integers += numerators
        denominators.append(denominator)
    for literal in np.flatnonzero(~conditioned.mask).tolist():
        integers[literal] = 0
    return circuit.exact_sum(integers, literals), math.prod(denominators)
