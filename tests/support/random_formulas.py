"""Seeded clauses with the structure that the simplifier looks for: gates, groups and parity constraints."""

import itertools

import numpy as np


def gate(rng, output, inputs):
    """The clauses of a random function. A few are dropped, so that some gates only look like definitions."""
    kind = rng.choice([all, any, lambda bits: sum(bits) % 2, lambda bits: rng.random() < 0.5])
    if kind in (all, any) and rng.random() < 0.7:
        output, inputs = output * rng.choice([1, -1]), [x * rng.choice([1, -1]) for x in inputs]
        clauses = [[output, *(-x for x in inputs)], *([-output, x] for x in inputs)]
    else:
        rows = itertools.product([0, 1], repeat=len(inputs))
        clauses = [
            [
                output if kind(row) else -output,
                *(-x if bit else x for x, bit in zip(inputs, row, strict=True)),
            ]
            for row in rows
        ]
    return [clause for clause in clauses if rng.random() < 0.95]


def signed(rng, variables):
    return [x * rng.choice([1, -1]) for x in variables]


def parity(variables, side):
    rows = (row for row in itertools.product([0, 1], repeat=len(variables)) if sum(row) % 2 != side)
    return [[-x if bit else x for x, bit in zip(variables, row, strict=True)] for row in rows]


def exactly_one(literals):
    return [literals, *([-a, -b] for a, b in itertools.combinations(literals, 2))]


def circuit(rng, wires):
    for k in range(rng.randint(3, len(wires)), len(wires)):
        yield from gate(rng, wires[k], rng.sample(wires[:k], rng.randint(1, 3)))


def groups(rng, wires):
    """They may overlap, and a few lack a clause."""
    for first in range(0, len(wires) - 2, rng.choice([2, 3, 4, 4])):
        members = wires[first : first + rng.choice([3, 4, 4])]
        yield from (
            each for each in exactly_one(rng.choice([members, signed(rng, members)])) if rng.random() < 0.98
        )
    yield from ([-x for x in rng.sample(wires, 2)] for _ in range(rng.randint(0, 5)))


def equations(rng, wires):
    for _ in range(rng.randint(1, len(wires))):
        clauses = parity(rng.sample(wires, rng.randint(2, 5)), rng.randint(0, 1))
        yield from (clause for clause in clauses if rng.random() < 0.99)


def random_formula(rng, n):
    wires, kind = rng.sample(range(1, n + 1), n), rng.choice([circuit, circuit, groups, equations])
    extra = rng.choice([0, 3, 6, n, 3 * n] if kind is circuit else [0, 0, 1, 3])
    lengths = (rng.choice([1, *[2, 3, 3, 4, 5] * 4]) for _ in range(extra))
    return [*kind(rng, wires), *(signed(rng, rng.sample(wires, length)) for length in lengths)]


def pigeons(holes, first):
    seats = np.arange(first, first + holes * (holes + 1)).reshape(-1, holes)
    return [
        *seats.tolist(),
        *([-a, -b] for hole in seats.T.tolist() for a, b in itertools.combinations(hole, 2)),
    ]
