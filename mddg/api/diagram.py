"""`Diagram`: a thin face over a compiled graph and the queries on it.

Each method imports the query that it needs, so that a process pays only for those that it asks.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from mddg.diagram.graph import Graph, Indices, Number, Value, VariableMap
from mddg.errors import Error, InputError
from mddg.queries import counting
from mddg.queries.conditioned import ConditionedGraph, Prepared
from mddg.queries.magnitudes import Weight, as_size
from mddg.queries.vocabulary import Condition, Solution, ValueArray

if TYPE_CHECKING:
    import graphviz
    import networkx

    from mddg.api.session import Session
    from mddg.compiler.limits import Progress
    from mddg.diagram.stats import Stats
    from mddg.diagram.walking import Node
    from mddg.network.expressions import Expression, Variable
    from mddg.queries.batch import Batch, ManyConditions, ManyWeights
    from mddg.queries.goals import GivenCosts
    from mddg.queries.optimization import Optimum
    from mddg.queries.overview import Overview
    from mddg.queries.weighting import GivenWeights

    Costs: TypeAlias = GivenCosts | os.PathLike[str]

_MOST_VALUES = 1 << 31


class Diagram:
    """The solutions of a network, from `mddg.compile` or `mddg.load`. Immutable, and safe in many threads.

    `costs` are `{name: coefficient or {value: cost}}`, the name of an attribute, or the `Path` of a cost
    file, and `weights` are `{name: {value: weight}}`. Values left out cost 0 and weigh 1. Both default to the
    model's own.
    """

    _engine = "top-down"

    def __init__(self, graph: Graph, variable_map: VariableMap) -> None:
        self._conditioned = ConditionedGraph(Prepared(graph, variable_map))

    @property
    def variables(self) -> Mapping[str, tuple[Value, ...]]:
        """Each variable's declared values, whatever the conditions."""
        return self._conditioned.vocabulary.variables

    @property
    def columns(self) -> tuple[tuple[str, Value], ...]:
        """Every (name, value), in the order of the columns of a batch's arrays."""
        return self._conditioned.vocabulary.columns

    def condition(self, given: Condition) -> Diagram:
        """The solutions that agree with `{name: value or values}`, over the same variables."""
        return compiled_by(self._engine, diagram_over(self._conditioned.condition(given)))

    # New diagrams. These are not linear in general, and take the limits and the progress of `compile`.

    def __getitem__(self, name: str) -> Variable:
        """A variable, for the constraints of `where`."""
        from mddg.api import operations

        return operations.variable(self, name)

    # Python would otherwise iterate by trying the names 0, 1, 2, ...
    __iter__ = None

    def total(self, costs: Costs | None = None) -> Expression:
        """What a solution costs, for a constraint such as `d.where(d.total(costs) <= 1200)`."""
        from mddg.api import operations

        return operations.total(self, costs_in(self, costs))

    def where(
        self,
        *constraints: Expression | bool | Iterable[Expression | bool],
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Diagram:
        """The solutions that satisfy the constraints, which are any that `Network.add` takes."""
        from mddg.api import operations

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return operations.where(self, constraints, limits)

    def project(
        self,
        names: Iterable[str | Variable],
        *,
        marginalize: bool = False,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Diagram:
        """The restrictions of the solutions to `names`. Costs and weights fare as they do in `compile`."""
        from mddg.api import operations, projecting

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return projecting.projected(self, names, bool(marginalize), limits)

    def intersection(
        self,
        other: Diagram,
        *,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Diagram:
        """The solutions of both. Variables match by name, and one that a side lacks is free on that side."""
        from mddg.api import operations

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return operations.intersection(self, other, limits)

    def union(
        self,
        other: Diagram,
        *,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Diagram:
        """The solutions of either, with variables matched as in `intersection`."""
        from mddg.api import operations

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return operations.union(self, other, limits)

    def difference(
        self,
        other: Diagram,
        *,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> Diagram:
        """The solutions that `other` does not have, with variables matched as in `intersection`."""
        from mddg.api import operations

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return operations.difference(self, other, limits)

    def equivalent(
        self,
        other: Diagram,
        *,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        progress: Callable[[Progress], object] | None = None,
    ) -> bool:
        """Whether the two have the same solutions, whatever these cost and weigh."""
        from mddg.api import operations

        with operations.limited(time_limit, memory_limit, progress) as limits:
            return operations.equivalent(self, other, limits)

    def __and__(self, other: Diagram) -> Diagram:
        return self.intersection(other) if isinstance(other, Diagram) else NotImplemented

    def __or__(self, other: Diagram) -> Diagram:
        return self.union(other) if isinstance(other, Diagram) else NotImplemented

    def __sub__(self, other: Diagram) -> Diagram:
        return self.difference(other) if isinstance(other, Diagram) else NotImplemented

    # Counting

    def count(self) -> int:
        """The exact number of solutions."""
        return counting.counts(self._conditioned.prepared, self._conditioned.mask)[0]

    def valid_domains(self) -> dict[str, list[Value]]:
        """The values that occur in some solution."""
        return self._conditioned.vocabulary.values_in(self._conditioned.valid_literals())

    def value_counts(self) -> dict[str, dict[Value, int]]:
        """The number of solutions with each value."""
        counts = counting.counts(self._conditioned.prepared, self._conditioned.mask, by_literal=True)
        return self._conditioned.vocabulary.nested(counts[1:])

    def weighted_count(self, weights: GivenWeights | None = None) -> Weight:
        """The total weight: exact if no weight is a float; else a float, or a Decimal beyond their range."""
        from mddg.queries import weighting

        return weighting.weighted_count(
            self._conditioned, weighting.read_weights(self._conditioned.prepared, weights)
        )

    def marginals(self, weights: GivenWeights | None = None) -> dict[str, dict[Value, float | Fraction]]:
        """Each value's share of the total weight. Raises `NoSolution` if that is zero."""
        from mddg.queries import weighting

        shares = weighting.marginals(
            self._conditioned, weighting.read_weights(self._conditioned.prepared, weights)
        )
        return self._conditioned.vocabulary.nested(shares)

    def model_weights(self) -> dict[str, dict[Value, Number]]:
        """The model's own weights, as `weights` takes them. Refused if they rest on several variables."""
        from mddg.queries import weighting

        return self._conditioned.vocabulary.nested(weighting.model_weights(self._conditioned.prepared))

    # Solutions

    def solutions(self) -> Iterator[Solution]:
        """Each solution once, lazily, in the order of `solution` and `index`."""
        from mddg.queries import enumeration

        return enumeration.solutions(self._conditioned)

    def solution_array(self, limit: int | None = None) -> ValueArray:
        """The first solutions, a row each: of integers if all values are, and otherwise of objects."""
        from mddg.queries import enumeration

        size = self.count() if limit is None else min(as_size(limit, "a limit"), self.count())
        self._check_fit(size, "give a limit, or a lower one")
        return self._conditioned.vocabulary.array(enumeration.solution_rows(self._conditioned, size))

    def solution(self, index: int) -> Solution:
        """The solution at an index, from 0. A negative index counts from the end."""
        from mddg.queries import enumeration

        return enumeration.solution_at(self._conditioned, index)

    def index(self, solution: Mapping[str, Value]) -> int:
        """The index of a solution. Raises `NoSolution` if it is not one."""
        from mddg.queries import enumeration

        return enumeration.index_of(self._conditioned, solution)

    def sample(
        self, n: int, *, seed: int | None = None, weights: GivenWeights | None = None, distinct: bool = False
    ) -> list[Solution]:
        """Random solutions, uniform or in proportion to their weights. If `distinct`, at most all of them."""
        return self._conditioned.vocabulary.solutions(self._draw(n, seed, weights, distinct))

    def sample_array(
        self, n: int, *, seed: int | None = None, weights: GivenWeights | None = None, distinct: bool = False
    ) -> ValueArray:
        """The same solutions as `sample`, a row each."""
        return self._conditioned.vocabulary.array(self._draw(n, seed, weights, distinct))

    def pairwise(
        self, *, seed: int | None = 0, strength: int = 2, include: Iterable[Condition] = ()
    ) -> list[Solution]:
        """A small set of solutions that has every combination of `strength` values that any solution has.

        It starts with a solution for each of `include`, which may leave variables out.
        """
        from mddg.queries.pairwise import pairwise_cover

        rows = pairwise_cover(self._conditioned, seed, strength, include)
        return self._conditioned.vocabulary.solutions(rows)

    # Optimisation. A model with weights and no objective seeks its heaviest solutions.

    def optimize(self, costs: Costs | None = None, *, maximize: bool | None = None) -> Optimum:
        """A best solution and its cost. Raises `NoSolution` if there is none."""
        from mddg.queries import goals, optimization

        return optimization.optimum(
            self._conditioned, goals.read_goal(self._conditioned.prepared, costs_in(self, costs), maximize)
        )

    def top(self, k: int, costs: Costs | None = None, *, maximize: bool | None = None) -> list[Optimum]:
        """The k best solutions, best first; or all, if there are fewer."""
        from mddg.queries import goals, optimization

        goal = goals.read_goal(self._conditioned.prepared, costs_in(self, costs), maximize)
        return list(optimization.ranked(self._conditioned, goal, as_size(k, "k")))

    def ranked(self, costs: Costs | None = None, *, maximize: bool | None = None) -> Iterator[Optimum]:
        """Each solution once, lazily, best first."""
        from mddg.queries import goals, optimization

        return optimization.ranked(
            self._conditioned, goals.read_goal(self._conditioned.prepared, costs_in(self, costs), maximize)
        )

    def best_costs(
        self, costs: Costs | None = None, *, maximize: bool | None = None
    ) -> dict[str, dict[Value, Weight]]:
        """For each valid value, the best cost of a solution that has it."""
        from mddg.queries import goals, optimization

        goal = goals.read_goal(self._conditioned.prepared, costs_in(self, costs), maximize)
        return self._conditioned.vocabulary.nested(optimization.best_by_literal(self._conditioned, goal))

    def optimal(self, costs: Costs | None = None, *, maximize: bool | None = None) -> Diagram:
        """The diagram of all the best solutions."""
        from mddg.queries import goals, reduction

        goal = goals.read_goal(self._conditioned.prepared, costs_in(self, costs), maximize)
        return Diagram(reduction.optimal(self._conditioned, goal), variable_map_of(self))

    # Many questions

    def session(self, costs: Costs | None = None) -> Session:
        """Start an interactive configuration."""
        from mddg.api.session import Session

        return Session(self._conditioned, costs_in(self, costs))

    def batch(
        self,
        conditions: ManyConditions | None = None,
        *,
        weights: ManyWeights | None = None,
        threads: int | None = None,
    ) -> Batch:
        """A question for each condition, each set of weights, or each pair of the two lists."""
        from mddg.queries.batch import Batch

        return Batch(self._conditioned, conditions, weights, threads)

    # The graph itself, reduced by the conditions

    @property
    def stats(self) -> Stats:
        return self._stats

    @property
    def root(self) -> Node:
        from mddg.diagram import walking

        return walking.Node(self._graph.root, *contents(self))

    def nodes(self) -> Iterator[Node]:
        """Every node, children first and the root last."""
        from mddg.diagram import walking

        return walking.nodes(*contents(self))

    def check(self) -> None:
        """Verify determinism, decomposability and scope. Raises `InputError` with the first fault."""
        from mddg.diagram import checker

        checker.check(*contents(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.mddg` file. If that fails, an earlier file is left as it was."""
        from mddg.diagram import storage

        storage.write(path, *contents(self))

    def to_graphviz(self, *, counts: bool = False, max_nodes: int | None = None) -> graphviz.Digraph:
        """A picture, cut to `max_nodes` or to a readable size. With `counts`, nodes show their solutions."""
        from mddg.formats.pictures.diagram import to_graphviz

        graph, variable_map = contents(self)
        below = counting.node_counts(ConditionedGraph(Prepared(graph, variable_map))) if counts else None
        if max_nodes is None:
            return to_graphviz(graph, variable_map, counts=below)
        return to_graphviz(graph, variable_map, counts=below, max_nodes=as_size(max_nodes, "max_nodes"))

    def to_networkx(self) -> networkx.MultiDiGraph[int]:
        """Nodes by `id`, with `kind` and `variable`. An edge is an arc, with `values` and `implied`."""
        from mddg.diagram import walking

        return walking.to_networkx(*contents(self))

    def _repr_svg_(self) -> str | None:
        """For Jupyter, which falls back on `repr` where Graphviz is not installed."""
        from mddg.formats.pictures.diagram import render

        picture = self.to_graphviz()
        try:
            return render(picture, "svg").decode()
        except Error:
            return None

    def __repr__(self) -> str:
        stats = self.stats
        return f"<Diagram: {stats.variables:,} variables, {stats.nodes:,} nodes, {stats.edges:,} edges>"

    def __reduce__(self) -> tuple[object, ...]:
        from mddg.diagram import encoding

        # The conditions travel apart from the graph, so that the copy has its solutions in the same order.
        prepared = self._conditioned.prepared
        return _restore, (encoding.encode(prepared.graph, prepared.variable_map), self._conditioned.allowed)

    @cached_property
    def _graph(self) -> Graph:
        from mddg.queries import reduction

        return reduction.reduced(self._conditioned)

    @cached_property
    def _stats(self) -> Stats:
        from mddg.diagram.stats import measure

        return measure(*contents(self))

    def _draw(self, n: int, seed: int | None, weights: GivenWeights | None, distinct: bool) -> Indices:
        from mddg.queries import sampling, weighting

        given = weighting.read_weights(self._conditioned.prepared, weights)
        size = as_size(n, "a sample's size")
        self._check_fit(min(size, self.count()) if distinct else size, "draw fewer at a time")
        return sampling.sample(self._conditioned, size, given, seed, bool(distinct))

    def _check_fit(self, solutions: int, advice: str) -> None:
        if solutions * max(len(self._conditioned.vocabulary.names), 1) >= _MOST_VALUES:
            raise InputError(f"there are too many solutions for one answer: {advice}")


def load(path: str | os.PathLike[str]) -> Diagram:
    """Read a saved diagram. A truncated, altered or newer file raises `InputError` with the reason."""
    from mddg.diagram import storage

    return Diagram(*storage.read(path))


def loads(data: bytes, name: str | None = None) -> Diagram:
    from mddg.diagram import storage

    return Diagram(*storage.parse(data, name))


def contents(diagram: Diagram) -> tuple[Graph, VariableMap]:
    """The inside of a diagram, for the package's own use. The graph is reduced by the conditions."""
    return diagram._graph, variable_map_of(diagram)


def costs_in(diagram: Diagram, costs: Costs | None) -> GivenCosts | None:
    """The costs in a file, if a path is given. A string is always the name of an attribute."""
    if not isinstance(costs, os.PathLike):
        return costs
    from mddg.formats.readers.spreadsheets.numbers import read_numbers
    from mddg.formats.text.source import open_source

    return read_numbers(open_source(costs), diagram.variables)


def compiled_by(engine: str, diagram: Diagram) -> Diagram:
    diagram._engine = engine
    return diagram


def engine_of(diagram: Diagram) -> str:
    """For a diagram that has just been compiled, the engine that did the work, or several joined by "+"."""
    return diagram._engine


def conditioned_of(diagram: Diagram) -> ConditionedGraph:
    return diagram._conditioned


def variable_map_of(diagram: Diagram) -> VariableMap:
    return diagram._conditioned.prepared.variable_map


def overview(diagram: Diagram, costs: GivenCosts | None = None) -> Overview:
    """The count, and shares and cost ranges for every value, without the cost of building dicts."""
    from mddg.queries.overview import survey

    return survey(diagram._conditioned, costs)


def diagram_over(conditioned: ConditionedGraph) -> Diagram:
    diagram = Diagram.__new__(Diagram)
    diagram._conditioned = conditioned
    return diagram


def _restore(data: bytes, allowed: bytes) -> Diagram:
    from mddg.diagram import encoding

    return diagram_over(ConditionedGraph(Prepared(*encoding.decode(data)), allowed))
