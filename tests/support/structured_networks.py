"""Seeded networks with several clusters, and a count that shares no code with the product."""

import functools
import math
import random

import brute_force
import numpy as np
from random_constraints import GENERATORS

import mddg
from mddg.network.evaluation import satisfies
from mddg.network.network import statement


@functools.cache
def mixed_network(seed):
    """Constraints of every kind along a random tree. Most that would leave no solution are dropped.

    Tests share the result, so they must not change it.
    """
    rng = random.Random(seed)
    network = mddg.Network()
    xs = [network.variable(f"x{k}", rng.sample(range(-1, 4), rng.choice([1, 2, 2, 3, 3]))) for k in range(8)]
    scopes, solutions = [xs[:3]], list(brute_force.assignments(network))
    for x in xs[3:]:
        scopes.append([*rng.sample(rng.choice(scopes), 2), x])
    for scope in rng.choices(scopes, k=rng.randint(2, 8)):
        constraint = GENERATORS[rng.choice(sorted(GENERATORS))](rng, scope)
        left = brute_force.satisfying(solutions, constraint)
        if 4 * len(left) > len(solutions) or rng.random() < 0.05:
            network.add(constraint)
            solutions = left
    return network, solutions


def count_by_elimination(network):
    """For the generators' networks: sums out each variable in turn, the last first, with exact integers."""
    sizes = [len(variable.values) for variable in network.variables.values()]
    factors = [([x], np.ones(size, object)) for x, size in enumerate(sizes)]
    for table in statement(network).constraints:
        scope = [x.index for x in table.args]
        allowed = np.ones([sizes[x] for x in scope], object)
        allowed[tuple(table.relation.rows.T)] = 0
        factors.append((scope, allowed))
    for x in reversed(range(len(sizes))):
        bucket = [factor for factor in factors if x in factor[0]]
        factors = [factor for factor in factors if x not in factor[0]]
        joined = sorted({y for scope, _ in bucket for y in scope})
        product = 1
        for scope, numbers in bucket:
            product = product * numbers.reshape([sizes[y] if y in scope else 1 for y in joined])
        factors.append((joined[:-1], product.sum(axis=-1, keepdims=True)))
    return math.prod(numbers.item() for _, numbers in factors)


def is_solution(network, solution):
    assignment = [solution[name] for name in network.variables]
    return all(satisfies(constraint, assignment) for constraint in statement(network).constraints)
