"""A constraint network: variables, constraints, and optionally an objective and weights."""

from __future__ import annotations

import copy
import itertools
import math
import numbers
import sys
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING

import numpy as np

from mddg.errors import InputError, suggestion
from mddg.network.expressions import (
    MAX_DOMAIN_SIZE,
    Expression,
    Operand,
    Term,
    Value,
    Variable,
    as_term,
    as_value,
    flattened,
    is_boolean,
    is_symbolic,
)
from mddg.network.factors import Factor, Number
from mddg.network.fractional import as_objective
from mddg.network.rules import Added, Origin

if TYPE_CHECKING:
    import networkx

    from mddg.network.arrays import ExpressionArray

MAX_MAGNITUDE = (1 << 62) - 1
BOOLEAN = range(2)
_LARGEST_ARRAY = 1 << 22
_AS_AN_EXPRESSION = "write an expression, such as net['x'] <= 3 or diagram['x'] <= 3"

Numbers = Mapping[tuple[Value, ...], Number | None] | Mapping[Value, Number | None]
# A feature's place in its tree, with the keys that docs/file-format.md lists.
TreeNode = dict[str, str | int | None]
# The values, and the strings among them.
_Domain = tuple[tuple[Value, ...], frozenset[str]]


@dataclass(eq=False, repr=False)
class Statement:
    """All that a network says about its variables. Readers add to it, and the compiler reads it."""

    constraints: list[Term] = field(default_factory=list)
    # The objective is the sum of `cost_terms` and `cost_tables`. A term may be a `fractional.Combination`.
    cost_terms: list[Term] = field(default_factory=list)
    cost_tables: list[Factor] = field(default_factory=list)
    maximize: bool = False
    # A minimum that reaches this bound is no solution to the optimisation problem. Counts ignore it.
    cost_bound: Number | None = None
    # A solution weighs the product of both kinds. A zero in a table usually forbids its combination; one in
    # `value_weights`, which maps a variable's index to a weight for each of its values, forbids nothing.
    weight_tables: list[Factor] = field(default_factory=list)
    value_weights: dict[int, tuple[Number, ...]] = field(default_factory=dict)
    # Named costs for single values, {attribute: {variable's name: {value: cost}}}, as feature models have.
    attributes: dict[str, dict[str, dict[Value, Number]]] = field(default_factory=dict)
    # For each attribute that cannot serve as costs, such as a price that is no number, the reason.
    refused_attributes: dict[str, str] = field(default_factory=dict)
    # The tree of a feature model, by the names of its features. A parent comes before its children.
    tree: dict[str, TreeNode] = field(default_factory=dict)
    # The names that solutions are restricted to, unless `compile` is given others. None is all.
    projection: list[str] | None = None
    # The variables that a reader added, which are in no solution unless a projection names them.
    introduced: set[str] = field(default_factory=set)
    # What a preprocessor left of the variables that it removed: a factor of every count, weighted or not.
    multiplier: int | Fraction | None = None
    # The question that a file puts to the model counting competition: "mc", "wmc", "pmc" or "pwmc".
    counting_task: str | None = None
    # Which rules the constraints and tables stand for, so that an explanation can quote them.
    origins: list[Origin] = field(default_factory=list)


class Network:
    """Variables with finite domains, and constraints on them."""

    def __init__(self) -> None:
        self._variables: dict[str, Variable] = {}
        self._domains: dict[tuple[Value, ...] | range, _Domain] = {}
        # Readers give one tuple or range for many variables, as for the cells of an array.
        self._last_given: tuple[object, _Domain] = None, ((), frozenset())
        self._statement = Statement()

    @property
    def variables(self) -> Mapping[str, Variable]:
        """The variables by name, in the order of their declaration."""
        return MappingProxyType(self._variables)

    def __getitem__(self, name: str) -> Variable:
        if not isinstance(name, str):
            raise InputError(f"a variable's name is a string, not the {type(name).__name__} {name!r}")
        if name not in self._variables:
            raise InputError(f"unknown variable {name!r}{suggestion(name, self._variables)}")
        return self._variables[name]

    # Python would otherwise iterate by trying the names 0, 1, 2, ...
    __iter__ = None

    def __contains__(self, name: str) -> bool:
        return name in self._variables

    def variable(self, name: str, values: Iterable[Value]) -> Variable:
        """Declare a variable. Its values are integers or strings, and keep their order."""
        _check_name(name)
        self._check_new(name)
        domain, symbols = self._domain(name, values)
        variable = self._variables[name] = Variable(name, domain, len(self._variables), symbols)
        return variable

    def boolean(self, name: str) -> Variable:
        """Declare a variable with the values 0 and 1."""
        return self.variable(name, BOOLEAN)

    def array(self, name: str, shape: int | Iterable[int], values: Iterable[Value]) -> ExpressionArray:
        """Declare a NumPy array of variables with the same values, named as in `x[0][2]`.

        Its arithmetic, comparisons and logic are element-wise, and give arrays of expressions.
        """
        from mddg.network.arrays import ExpressionArray

        _check_name(name)
        sizes, (domain, _) = _sizes(name, shape), self._domain(name, values)
        indices = ([f"[{k}]" for k in range(size)] for size in sizes)
        names = [name + "".join(index) for index in itertools.product(*indices)]
        for each in names:
            self._check_new(each)
        variables = np.fromiter((self.variable(each, domain) for each in names), object, len(names))
        return variables.reshape(sizes).view(ExpressionArray)

    def _check_new(self, name: str) -> None:
        if name in self._variables:
            raise InputError(f"variable {name!r} is declared twice")

    def _domain(self, name: str, values: Iterable[Value]) -> _Domain:
        """Equal domains are one tuple, so that they can be told apart by identity."""
        if values is self._last_given[0] and type(values) in (tuple, range):
            return self._last_given[1]
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"the values of {name!r} must be a list or a range, not {values!r}")
        if not isinstance(values, Collection):
            values = list(itertools.islice(values, MAX_DOMAIN_SIZE + 1))
        if values[MAX_DOMAIN_SIZE:] if isinstance(values, range) else len(values) > MAX_DOMAIN_SIZE:
            raise InputError(f"{name!r} has more than {MAX_DOMAIN_SIZE:,} values, which is the limit")
        if isinstance(values, set | frozenset):
            values = sorted(map(as_value, values), key=lambda value: (isinstance(value, str), value))
        given = values if isinstance(values, range) else tuple(map(as_value, values))
        if given not in self._domains:
            domain = tuple(dict.fromkeys(given))
            integers = [value for value in domain if not isinstance(value, str)]
            if integers and max(max(integers), -min(integers)) > MAX_MAGNITUDE:
                raise InputError(f"{name!r} has a value of 2^62 or more, which is the limit")
            symbols = frozenset(value for value in domain if isinstance(value, str))
            self._domains[given] = self._domains.setdefault(domain, (domain, symbols))
        self._last_given = values, self._domains[given]
        return self._domains[given]

    def add(
        self, *constraints: Expression | bool | Iterable[Expression | bool], name: str | None = None
    ) -> None:
        """Require each constraint, or each one in a list or an array of them.

        With a `name`, they are one rule of that name in explanations. Without, each is a rule of its own.
        """
        if name is not None and not (isinstance(name, str) and name):
            raise InputError(f"a rule's name is a string that is not empty, not {name!r}")
        added: list[Term] = []
        for item in constraints:
            group = item if isinstance(item, Iterable) and not isinstance(item, str) else (item,)
            parts = (
                flattened(part) if isinstance(part, np.ndarray) else (part,) for part in flattened(group)
            )
            for constraint in map(as_term, itertools.chain.from_iterable(parts)):
                if isinstance(constraint, str):
                    raise InputError(f"the text {constraint!r} is not a constraint: {_AS_AN_EXPRESSION}")
                if not is_boolean(constraint):
                    raise InputError(f"{constraint!r} is not a constraint: it is neither true nor false")
                added.append(constraint)
        said, caller = self._statement, sys._getframe().f_back
        start = len(said.constraints)
        said.constraints += added
        # A line of the package itself would tell the user nothing.
        is_user = caller and not str(caller.f_globals.get("__name__")).startswith("mddg.")
        file, line = (caller.f_code.co_filename, caller.f_lineno) if caller and is_user else (None, None)
        if added and (name or file):
            said.origins.append(Added(start, len(said.constraints), name, file, line))

    def minimize(self, objective: Operand = 0) -> None:
        """Make `optimize` and `top` seek the least sum of `objective` and the cost tables."""
        self._set_objective(objective, maximize=False)

    def maximize(self, objective: Operand = 0) -> None:
        """Make `optimize` and `top` seek the greatest sum of `objective` and the cost tables."""
        self._set_objective(objective, maximize=True)

    def _set_objective(self, objective: Operand, maximize: bool) -> None:
        term = as_objective(objective)
        if is_symbolic(term):
            raise InputError(f"an objective is a number, and {term!r} can be a string")
        self._statement.cost_terms = [term]
        self._statement.maximize = maximize

    def add_costs(self, variables: Iterable[Variable], costs: Numbers, *, default: Number | None = 0) -> None:
        """Add `{combination: cost}` to the objective. A cost of None forbids its combination."""
        self._statement.cost_tables.append(Factor.of_mapping(_scope(variables), costs, default))

    def add_weights(
        self, variables: Iterable[Variable], weights: Numbers, *, default: Number | None = 1
    ) -> None:
        """Multiply each solution's weight by `{combination: weight}`. A zero forbids its combination."""
        self._statement.weight_tables.append(Factor.of_mapping(_scope(variables), weights, default))

    def to_networkx(self) -> networkx.Graph[str]:
        """The constraint graph: a node for each name, with its `values`.

        An edge joins two variables that share a constraint, a term of the objective, or a table of numbers.
        """
        from mddg.network.constraint_graph import constraint_graph

        return constraint_graph(self)

    def __repr__(self) -> str:
        return f"<Network: {len(self._variables)} variables, {len(self._statement.constraints)} constraints>"


def _check_name(name: str) -> None:
    if not isinstance(name, str) or not name:
        raise InputError(f"a variable's name is a string that is not empty, not {name!r}")


def _sizes(name: str, shape: int | Iterable[int]) -> list[int]:
    sizes = list(shape) if isinstance(shape, Iterable) else [shape]
    if not sizes or not all(isinstance(size, numbers.Integral) and size >= 0 for size in sizes):
        raise InputError(
            f"the shape of {name!r} is a size or a tuple of sizes, such as (3, 4), not {shape!r}"
        )
    if math.prod(max(int(size), 1) for size in sizes) > _LARGEST_ARRAY:
        raise InputError(f"{name!r} has more than {_LARGEST_ARRAY:,} variables, which is the limit")
    return sizes


def _scope(variables: Iterable[Variable]) -> list[Variable]:
    is_list = isinstance(variables, Iterable) and not isinstance(variables, str)
    scope: list[object] = list(flattened(variables)) if is_list else [variables]
    for item in scope:
        if not isinstance(item, Variable):
            hint = f"; for the variable of that name, write net[{item!r}]" if isinstance(item, str) else ""
            raise InputError(f"a table of costs or weights is over variables, and {item!r} is not one{hint}")
    return [item for item in scope if isinstance(item, Variable)]


def statement(network: Network) -> Statement:
    """The inside of a network, for the package's own readers, writers and compiler."""
    return network._statement


def with_own_constraints(network: Network) -> Network:
    """A copy that shares all else, so that constraints added to one stay out of the other."""
    other, said = copy.copy(network), network._statement
    other._statement = replace(said, constraints=[*said.constraints], origins=[*said.origins])
    return other


def introduce(network: Network, variable: Variable) -> None:
    """Declare a variable that a reader has made and used, as one that solutions leave out."""
    declared = network.variable(variable.name, variable.values)
    variable.index, variable.values = declared.index, declared.values
    network._variables[variable.name] = variable
    network._statement.introduced.add(variable.name)
