"""Tiny networks, each with its solutions by brute force."""

import functools
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import brute_force
import numpy as np
from random_formulas import random_formula, signed
from random_networks import random_network

import mddg
from mddg.network.globals import Clauses
from mddg.network.network import statement


class Numbers(NamedTuple):
    """Of a solution. After marginalising it has a least and a greatest cost."""

    least: int = 0
    most: int = 0
    weight: int | Fraction | float = 1


@dataclass(frozen=True)
class Reference:
    """`rows` has the `Numbers` of each solution, which is a tuple in the order of `names`."""

    names: tuple[str, ...]
    rows: dict[tuple, Numbers]
    has_costs: bool = False
    has_weights: bool = False

    def restricted(self, test):
        rows = {row: numbers for row, numbers in self.rows.items() if test(row)}
        return Reference(self.names, rows, self.has_costs, self.has_weights)

    def projected(self, names, marginalize):
        places, rows = [self.names.index(name) for name in names], {}
        for row, own in self.rows.items():
            if (seen := rows.get(key := tuple([row[k] for k in places]))) is not None:
                own = Numbers(min(own.least, seen.least), max(own.most, seen.most), own.weight + seen.weight)
            rows[key] = own
        return Reference(tuple(names), rows, self.has_costs and marginalize, self.has_weights and marginalize)


@dataclass(frozen=True)
class Case:
    """`likely_shown` is a projection that suits the network, such as the inputs of a circuit."""

    network: mddg.Network
    reference: Reference
    describe: Callable[[], str]
    likely_shown: tuple[str, ...] = ()


def _with_numbers(network, rows, describe, likely_shown=()):
    said = statement(network)
    has_costs, has_weights = bool(said.cost_terms or said.cost_tables), bool(said.weight_tables)
    numbered = dict.fromkeys(rows, Numbers())
    for row in numbered if has_costs or has_weights else ():
        cost = brute_force.cost(network, row)
        numbered[row] = Numbers(cost, cost, brute_force.weight(network, row))
    reference = Reference(tuple(network.variables), numbered, has_costs, has_weights)
    return Case(network, reference, describe, likely_shown)


def described(network):
    said = statement(network)
    parts = [*said.constraints, *said.cost_terms, *said.cost_tables, *said.weight_tables]
    return "\n".join([*(f"{name} in {x.values}" for name, x in network.variables.items()), *map(repr, parts)])


def mixed(rng):
    """Every kind of constraint."""
    network = random_network(rng, None, rng.choice([30, 60, 200]))
    return _with_numbers(network, brute_force.assignments(network), lambda: described(network))


def _truth_table(clauses, count):
    columns = np.indices([2] * count, np.int8).reshape(count, -1)
    holds = np.ones(1 << count, bool)
    for clause in clauses:
        holds &= np.any([columns[abs(x) - 1] == (x > 0) for x in clause], axis=0)
    return columns.T[holds]


def _of_clauses(rng, clauses, rows, likely_shown=0):
    """Some get another constraint, costs or weights, which the simplifier must leave their variables for."""
    network = mddg.Network()
    bits = [network.boolean(f"x{k + 1}") for k in range(rows.shape[1])]
    network.add(Clauses(bits, np.array([x for clause in clauses for x in (*clause, 0)], np.int32)))
    if rng.random() < 0.1:
        some = rng.sample(range(len(bits)), 4)
        network.add(sum(bits[k] for k in some) != 2)
        rows = rows[rows[:, some].sum(axis=1) != 2]
    if len(rows) < 200 and rng.random() < 0.25:
        for add in rng.sample([network.add_costs, network.add_weights] * 2, rng.randint(1, 3)):
            scope = rng.sample(bits, rng.randint(1, 3))
            add(scope, {tuple(rng.randint(0, 1) for _ in scope): rng.randint(2, 5) for _ in range(3)})
    shown = tuple(x.name for x in bits[:likely_shown])
    return _with_numbers(
        network, map(tuple, rows.tolist()), lambda: f"{described(network)}\n{clauses}", shown
    )


def clauses(rng):
    """Gates, groups of which exactly one is true, parity constraints, or 3-SAT near its threshold."""
    if rng.random() < 0.25:
        count = rng.randint(8, 13)
        scopes = (rng.sample(range(1, count + 1), 3) for _ in range(int(count * rng.uniform(2.5, 4.5))))
        formula = [signed(rng, scope) for scope in scopes]
    else:
        formula = random_formula(rng, count := rng.randint(5, 10))
    return _of_clauses(rng, formula, _truth_table(formula, count))


def circuit(rng):
    """AND and OR gates in Tseitin's encoding, with a few clauses on the wires. Most are trees in part."""
    inputs = rng.randint(4, 8)
    wires, formula = list(np.indices([2] * inputs).reshape(inputs, -1).astype(bool)), []
    unread, reuse = list(range(1, inputs + 1)), rng.choice([0.1, 0.3, 1])

    def literals(count):
        fresh = [
            unread.pop(rng.randrange(len(unread))) for _ in range(count) if unread and rng.random() > reuse
        ]
        chosen = dict.fromkeys([*fresh, *rng.sample(range(1, len(wires) + 1), count - len(fresh))])
        return [x * rng.choice([1, 1, -1]) for x in chosen]

    def values(own):
        return [wires[abs(x) - 1] == (x > 0) for x in own]

    for _ in range(rng.randint(2, 10)):
        operands, output = literals(rng.randint(1, 3)), (len(wires) + 1) * rng.choice([1, -1])
        formula += [[output, *(-x for x in operands)], *([-output, x] for x in operands)]
        wires.append(np.all(values(operands), axis=0) == (output > 0))
        unread.append(len(wires))
    rules = [literals(rng.choice([1, 2, 3, 3])) for _ in range(rng.randint(1, 3))]
    holds = np.all([np.any(values(rule), axis=0) for rule in rules], axis=0)
    return _of_clauses(rng, formula + rules, np.array(wires, np.int8).T[holds], inputs)


def logic(rng):
    """Nested formulas, whose parts get hidden variables. A variable may feed back into its own definition."""
    network, count = mddg.Network(), rng.randint(4, 8)
    columns = np.indices([2] * count).reshape(count, -1).astype(bool)
    bits = [(network.boolean(f"x{k}"), column) for k, column in enumerate(columns)]
    parts, holds = list(bits), np.ones(1 << count, bool)

    def formula(depth):
        """An expression, and its truth table."""
        if depth == 0:
            term, truth = rng.choice(rng.choice([bits, bits, parts]))
        else:
            join = rng.choice([operator.and_, operator.or_] * 3 + [operator.xor])
            operands = [formula(rng.randrange(depth)) for _ in range(rng.randint(2, 3))]
            term, truth = (functools.reduce(join, each) for each in zip(*operands, strict=True))
            parts.append((term, truth))
        return (~term, ~truth) if rng.random() < 0.25 else (term, truth)

    for _ in range(rng.randint(1, 4)):
        term, truth = formula(rng.randint(1, 3))
        if rng.random() < 0.7:
            x, column = rng.choice(bits)
            term, truth = x == term, column == truth
        network.add(term)
        holds &= truth
    rows = map(tuple, columns.T[holds].astype(int).tolist())
    return _with_numbers(network, rows, lambda: described(network))
