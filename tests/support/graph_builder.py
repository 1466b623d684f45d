"""Graphs made without the compiler: by hand, or from a list of solutions, which is then their oracle."""

import functools
import itertools
import math
import random
from dataclasses import dataclass

import numpy as np

from mddg.api.diagram import Diagram
from mddg.diagram.graph import FALSE, NO_VARIABLE, TRUE, Graph, Objective, VariableMap, Weights


class Builder:
    """Values are given by their positions in their domains."""

    def __init__(self, sizes):
        self.start = [0, *itertools.accumulate(sizes)]
        self.nodes, self.sets, self.lists = {}, {(): 0}, {(): 0}

    def decision(self, variable, *edges):
        """Each edge is (values, {implied variable: value}, child)."""
        stored = []
        for values, implied, child in edges:
            members = tuple(sorted(self.start[variable] + value for value in values))
            literals = tuple(sorted(self.start[other] + value for other, value in implied.items()))
            numbers = (
                self.sets.setdefault(members, len(self.sets)),
                self.lists.setdefault(literals, len(self.lists)),
            )
            stored.append((child, *numbers))
        return self.nodes.setdefault((variable, tuple(stored)), len(self.nodes) + 2)

    def conjunction(self, *children):
        return self.nodes.setdefault(
            (NO_VARIABLE, tuple((child, 0, 0) for child in children)), len(self.nodes) + 2
        )

    def graph(self, root):
        nodes = [(NO_VARIABLE, ())] * min(root + 1, 2) + list(self.nodes)
        edges = np.array([edge for _, edges in nodes for edge in edges], np.uint32).reshape(-1, 3)

        def starts(groups):
            return np.array([0, *itertools.accumulate(map(len, groups))], np.uint32)

        def flat(groups):
            return starts(groups), np.array([item for group in groups for item in group], np.uint32)

        return Graph(
            np.array(self.start, np.uint32),
            np.array([variable for variable, _ in nodes], np.int32),
            starts(edges for _, edges in nodes),
            *(np.ascontiguousarray(column) for column in edges.T),
            *flat(self.sets),
            *flat(self.lists),
        )


def graph_of(sizes, rows, chance):
    """With AND nodes, grouped values, implied assignments and a new variable order on each branch."""
    builder, built = Builder(sizes), {}

    def part(rows, variables):
        return frozenset(tuple(pair for pair in row if pair[0] in variables) for row in rows)

    def node(rows):
        if rows not in built:
            built[rows] = new_node(rows, [variable for variable, _ in min(rows)])
        return built[rows]

    def new_node(rows, variables):
        if not variables:
            return TRUE
        for size in range(1, len(variables) // 2 + 1):
            for some in itertools.combinations(variables, size):
                left, right = part(rows, some), part(rows, set(variables) - set(some))
                if len(left) * len(right) == len(rows) > 1:
                    return builder.conjunction(node(left), node(right))
        variable, fates = chance.choice(variables), {}
        for value in sorted({dict(row)[variable] for row in rows}):
            below = part([row for row in rows if (variable, value) in row], set(variables) - {variable})
            implied = frozenset.intersection(*map(frozenset, below))
            rest = part(below, set(variables) - set(dict(implied)))
            fates.setdefault((implied, node(rest)), []).append(value)
        edges = [(values, dict(implied), child) for (implied, child), values in fates.items()]
        return builder.decision(variable, *edges)

    return builder.graph(node(frozenset(tuple(enumerate(row)) for row in rows)) if rows else FALSE)


def booleans(n, **meaning):
    return VariableMap(tuple(f"x{i}" for i in range(n)), ((0, 1),) * n, **meaning)


def chain(n, **meaning):
    """No two neighbours are both 1: n decisions deep, with Fibonacci(n + 2) solutions."""
    builder = Builder([2] * n)
    after_next, following = TRUE, builder.decision(n - 1, ([0, 1], {}, TRUE))
    for x in reversed(range(n - 1)):
        after_next, following = (
            following,
            builder.decision(x, ([0], {}, following), ([1], {x + 1: 0}, after_next)),
        )
    return Diagram(builder.graph(following), booleans(n, **meaning))


def free(n, **meaning):
    builder = Builder([2] * n)
    root = builder.conjunction(*(builder.decision(x, ([0, 1], {}, TRUE)) for x in range(n)))
    return Diagram(builder.graph(root), booleans(n, **meaning))


@dataclass
class Case:
    """A diagram, and what it should hold: {solution as a tuple: (the model's cost, the model's weight)}."""

    diagram: Diagram
    solutions: dict
    chance: random.Random

    @property
    def variables(self):
        return self.diagram.variables

    def key(self, solution):
        assert list(solution) == list(self.variables)
        return tuple(solution.values())

    def having(self, name, value):
        position = list(self.variables).index(name)
        return [row for row in self.solutions if row[position] == value]

    def per_value(self, answer):
        return {
            name: {v: answer(self.having(name, v)) for v in domain} for name, domain in self.variables.items()
        }

    def numbers(self, draw):
        """Random costs or weights, for most values of most variables."""
        return {
            name: {value: draw(self.chance) for value in domain if self.chance.random() < 0.9}
            for name, domain in self.variables.items()
            if self.chance.random() < 0.9
        }

    def entries(self, row, numbers, default):
        return [
            numbers.get(name, {}).get(value, default) for name, value in zip(self.variables, row, strict=True)
        ]

    def random_condition(self):
        return {
            name: self.chance.sample(domain, self.chance.randint(1, len(domain)))
            for name, domain in self.variables.items()
            if self.chance.random() < 0.4
        }

    def given(self, condition):
        kept = {
            row: numbers
            for row, numbers in self.solutions.items()
            if all(v in condition.get(name, [v]) for name, v in zip(self.variables, row, strict=True))
        }
        return Case(self.diagram.condition(condition), kept, self.chance)


def random_case(seed, *, objective=False, weights=False):
    """Up to six variables, or none. An objective or weights bring two hidden variables."""
    graph, variable_map, solutions, state = _drawn(seed, objective, weights)
    chance = random.Random()
    chance.setstate(state)
    return Case(Diagram(graph, variable_map), dict(solutions), chance)


@functools.cache
def _drawn(seed, objective, weights):
    """Many tests take the same cases, and building a graph costs more than querying it."""
    chance = random.Random(seed)
    sizes = [chance.choice([1, 2, 2, 3, 3, 4]) for _ in range(chance.choice([0, 1, 3, 4, 5, 5, 6]))]
    domains = tuple(tuple(chance.sample(chance.choice([range(-3, 9), "abcde"]), size)) for size in sizes)

    def function(outputs):
        scope = chance.sample(range(len(sizes)), min(len(sizes), chance.randint(1, 3)))
        table = {key: chance.choice(outputs) for key in itertools.product(*(range(sizes[x]) for x in scope))}
        return lambda row: table[tuple(row[x] for x in scope)]

    constraints = [function([True] * 4 + [False]) for _ in range(chance.randint(0, 3))]
    hidden = [function(range(3)) for _ in range(2 * (objective or weights))]
    rows = [
        row + tuple(entry(row) for entry in hidden)
        for row in itertools.product(*map(range, sizes))
        if all(holds(row) for holds in constraints)
    ]
    graph = graph_of(sizes + [3] * len(hidden), rows, chance)
    start = graph.value_start.tolist()
    costs = Objective(tuple(chance.randint(-5, 9) for _ in range(start[-1])), chance.randint(-9, 9))
    masses = Weights(tuple(chance.uniform(0.3, 2) for _ in range(start[-1])), 0.75)
    names = tuple(f"v{x}" for x in range(len(sizes)))
    variable_map = VariableMap(names, domains, costs if objective else None, masses if weights else None)
    solutions = {}
    for row in rows:
        literals = [start[x] + position for x, position in enumerate(row)]
        solutions[tuple(domain[position] for domain, position in zip(domains, row, strict=False))] = (
            costs.offset + sum(costs.costs[literal] for literal in literals),
            masses.scale * math.prod(masses.weights[literal] for literal in literals),
        )
    return graph, variable_map, solutions, chance.getstate()


def random_cases(n, **meaning):
    """Each of n cases, and each again under a condition."""
    for seed in range(n):
        case = random_case(seed, **meaning)
        yield case
        yield case.given(case.random_condition())
