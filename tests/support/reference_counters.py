"""Counts and optima of networks given as (variables, Boolean array) pairs, computed without mddg."""

import itertools
import math
import tempfile
from pathlib import Path

import numpy as np
import pytest

MODULUS = 2**64
_MOST_CELLS = 1_000_000


class TooWide(Exception):
    """The network is too large for this counter."""


def _eliminate(sizes, arrays, times, stages):
    """Dechter's bucket elimination. Each stage is some variables and the function that folds one away."""
    arrays = list(arrays)
    around = {x: {x} for x in range(len(sizes))}
    for scope, _ in arrays:
        for x in scope:
            around[x].update(scope)
    cells = {x: math.prod(sizes[y] for y in around[x]) for x in around}
    for variables, fold in stages:
        left = set(variables)
        while left:
            x = min(left, key=cells.__getitem__)
            left.remove(x)
            bag = sorted(around[x])
            if cells[x] > _MOST_CELLS or len(bag) > 30:
                raise TooWide
            joined = np.full([sizes[y] for y in bag], times.identity, arrays[0][1].dtype)
            for scope, array in (pair for pair in arrays if x in pair[0]):
                shape = [sizes[y] if y in scope else 1 for y in bag]
                times(joined, array.transpose(np.argsort(scope)).reshape(shape), out=joined)
            rest = [y for y in bag if y != x]
            arrays = [pair for pair in arrays if x not in pair[0]]
            arrays.append((rest, np.asarray(fold(joined, axis=bag.index(x)))))
            for y in rest:
                around[y] = (around[y] | around[x]) - {x}
                cells[y] = math.prod(sizes[z] for z in around[y])
    return times.reduce(np.array([array for _, array in arrays])).item()


def eliminated_count(sizes, arrays, shown=None):
    """The number of solutions, or of their restrictions to `shown`, modulo `MODULUS`."""
    shown = range(len(sizes)) if shown is None else shown
    numbers = [((), np.uint64(1)), *((scope, array.astype(np.uint64)) for scope, array in arrays)]
    stages = [(set(range(len(sizes))).difference(shown), np.max), (shown, np.sum)]
    return _eliminate(sizes, numbers, np.multiply, stages)


def eliminated_minimum(sizes, arrays, costs):
    """`costs` has a list for each of the first variables."""
    numbers = [((x,), np.array(own, float)) for x, own in enumerate(costs)]
    numbers += [(scope, np.where(array, 0.0, np.inf)) for scope, array in arrays]
    return _eliminate(sizes, numbers, np.add, [(range(len(sizes)), np.min)])


def d4_count(text, folder):
    d4 = pytest.importorskip("py_d4")
    (folder / "out.cnf").write_text(text)
    settings = d4.dump_options_to_dict(d4.OptionDpllStyleMethod())
    # By default, d4 spends seconds on a tree decomposition of even a small formula.
    settings["branching"]["branchingHeuristicType"] = "classic"
    return int(d4.Solver(str(folder / "out.cnf"), d4.load_options_from_dict(settings)).count().getResult())


def direct_count(sizes, arrays):
    """By d4, on the direct encoding: a Boolean for each value, and a clause for each forbidden tuple."""
    if sum(array.size for _, array in arrays) > 20_000:
        raise TooWide
    first = list(itertools.accumulate(sizes, initial=1))
    clauses = [list(range(begin, end)) for begin, end in itertools.pairwise(first)]
    clauses += [[-a, -b] for values in clauses for a, b in itertools.combinations(values, 2)]
    for scope, array in arrays:
        clauses += (-(np.argwhere(~array) + [first[x] for x in scope])).tolist()
    lines = [f"p cnf {first[-1] - 1} {len(clauses)}", *(" ".join(map(str, [*c, 0])) for c in clauses)]
    with tempfile.TemporaryDirectory() as folder:
        return d4_count("\n".join(lines) + "\n", Path(folder))
