"""The value of a node at every point of a grid, computed exactly with NumPy."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mddg.compiler.lowering.builder import Numbers
from mddg.compiler.lowering.nodes import Node, bottom_up

# Over all the steps of an expression.
_MOST_CELLS = 1 << 25


def _divide(a: Numbers, b: Numbers) -> Numbers:
    quotient: Numbers = abs(a) // abs(b + (b == 0)) * (b != 0)
    return np.where((a < 0) == (b < 0), quotient, -quotient)


def _remainder(a: Numbers, b: Numbers) -> Numbers:
    remainder: Numbers = abs(a) % abs(b + (b == 0))
    return np.where(a < 0, -remainder, remainder)


def _power(a: Numbers, b: Numbers) -> Numbers:
    return np.asarray(a ** (b * (b > 0)) * (b >= 0))


def _element(index: Numbers, *cells: Numbers) -> Numbers:
    chosen = np.where((index >= 0) & (index < len(cells)), index, 0).astype(np.intp)
    if all(cell.size == 1 for cell in cells):
        return np.concatenate([cell.ravel() for cell in cells])[chosen]
    result = cells[0]
    for k in np.flatnonzero(np.bincount(chosen.ravel())).tolist():
        result = np.where(chosen == k, cells[k], result)
    return result


def _fold(function: np.ufunc) -> Callable[..., Numbers]:
    return lambda *items: functools.reduce(function, items)


_ARITHMETIC: dict[str, Callable[..., Numbers]] = {
    "neg": np.negative,
    "abs": np.absolute,
    "add": _fold(np.add),
    "sub": np.subtract,
    "mul": _fold(np.multiply),
    "div": _divide,
    "mod": _remainder,
    "pow": _power,
    "min": _fold(np.minimum),
    "max": _fold(np.maximum),
    "eq": np.equal,
    "lt": np.less,
    "le": np.less_equal,
    "element": _element,
}
_LOGIC: dict[str, Callable[..., Numbers]] = {
    "not": np.logical_not,
    "and": _fold(np.logical_and),
    "or": _fold(np.logical_or),
    "xor": _fold(np.logical_xor),
}


def tabulate(
    root: Node,
    leaf: Callable[[int], Numbers],
    tick: Callable[[], None],
    given: Mapping[Node, Numbers] | None = None,
) -> Numbers:
    """`leaf` gives the values of each variable, and `given` those of other nodes. All broadcast together."""
    given = given or {}
    nodes = list(bottom_up(root, given.__contains__))
    # A sum or product may wrap round on its way, and still comes out right if its result fits.
    dtype = narrowest(max(max(-node.low, node.high) for node in nodes))
    inputs = {node: leaf(node.datum) for node in nodes if node.op == "var" and node not in given}
    inputs.update(given)
    return _in_slices([node for node in nodes if node not in inputs], root, inputs, dtype, tick)


def _in_slices(
    steps: Sequence[Node], root: Node, inputs: dict[Node, Numbers], dtype: type, tick: Callable[[], None]
) -> Numbers:
    """Every step's values are held at once, so a long expression is given only part of a large grid."""
    most = max(_MOST_CELLS // (32 if dtype is object else 1) // (len(steps) + 1), 1)
    if math.prod(values.size for values in inputs.values()) <= most:
        return _evaluate(steps, inputs, dtype)[root]
    shape = np.broadcast_shapes(*(values.shape for values in inputs.values()))
    if math.prod(shape) <= most:
        return _evaluate(steps, inputs, dtype)[root]
    axis = int(np.argmax(shape))
    whole = {
        node: values.reshape((1,) * (len(shape) - values.ndim) + values.shape)
        for node, values in inputs.items()
    }
    halves = []
    for k, length in enumerate([(shape[axis] + 1) // 2, shape[axis] // 2]):
        half = {
            node: values if values.shape[axis] == 1 else np.array_split(values, 2, axis)[k]
            for node, values in whole.items()
        }
        tick()
        result = _in_slices(steps, root, half, dtype, tick)
        halves.append(np.broadcast_to(result, (*shape[:axis], length, *shape[axis + 1 :])))
    return np.concatenate(halves, axis)


def _evaluate(steps: Sequence[Node], inputs: dict[Node, Numbers], dtype: type) -> dict[Node, Numbers]:
    values = dict(inputs)
    # A node is converted once, however many steps read it.
    numbers: dict[Node, Numbers] = {}
    for node in steps:
        if node.op == "const":
            values[node] = np.array([node.datum], dtype)
        elif node.op in _LOGIC:
            values[node] = _LOGIC[node.op](*(values[part].astype(bool, copy=False) for part in node.args))
        else:
            for part in node.args:
                if part not in numbers:
                    numbers[part] = _as(values[part], dtype)
            args = [numbers[part] for part in node.args]
            if node.op == "in":
                inside = [
                    member for member in node.members if node.args[0].low <= member <= node.args[0].high
                ]
                values[node] = np.isin(args[0], np.array(inside, dtype))
            else:
                values[node] = _ARITHMETIC[node.op](*args)
    return values


def _as(values: Numbers, dtype: type) -> Numbers:
    return (values.astype(np.int8) if values.dtype == bool and dtype is object else values).astype(
        dtype, copy=False
    )


def narrowest(magnitude: int) -> type:
    bits = magnitude.bit_length()
    return np.int16 if bits < 16 else np.int32 if bits < 32 else np.int64 if bits < 64 else object


def as_integers(values: Numbers) -> Numbers:
    """As 64-bit integers, if they fit."""
    if values.dtype == object and narrowest(int(abs(values).max(initial=0))) is object:
        return values
    return values.astype(np.int64, copy=False)


def axes(variables: Sequence[int]) -> Callable[[int, Numbers], Numbers]:
    """Lays a variable's values along its own axis of the grid of `variables`."""
    shapes = {x: [-1 if y == x else 1 for y in variables] for x in variables}
    return lambda x, values: values.reshape(shapes[x])
