"""Small constraints, grouped by their shape so that the work on each shape is done once.

Those on two variables are tabulated together, a whole group in each NumPy call. Of the others, the first
of a group is lowered and the result is repeated on the rest.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from mddg.compiler.lowering.assertions import post
from mddg.compiler.lowering.builder import FIRST_SYMBOL
from mddg.compiler.lowering.rules import as_clause
from mddg.compiler.lowering.tabulation import narrowest, tabulate
from mddg.compiler.lowering.views import Views
from mddg.network.expressions import Argument, Expression, Operation, Term, Variable, postorder
from mddg.network.predicates import Call, Parameter, Predicate
from mddg.network.primitives import Scope

_MOST_PARTS = 200
_SMALL_MATRIX = 1 << 16
_CELLS_AT_ONCE = 1 << 18

# For each argument, the position of its variable in the scope; or -1 for a constant.
Pattern = tuple[int, ...]
# The identities of two domains, and the constants.
Instance = tuple[int, int, tuple[int, ...]]


class _Group:
    """Constraints that differ only in their variables."""

    def __init__(self) -> None:
        self.constraints: list[Expression] = []
        self.scopes: list[Scope] = []


class Templates:
    def __init__(self, views: Views) -> None:
        self._views = views
        self._predicates: dict[tuple[Hashable, ...], Predicate] = {}
        self._pairs: dict[tuple[Predicate, Pattern, int, int], dict[Instance, _Group]]
        self._pairs = defaultdict(lambda: defaultdict(_Group))
        self._others: dict[Hashable, _Group] = defaultdict(_Group)
        # A short way to the group of a clause: by the signs and the domains of its literals.
        self._clauses: dict[tuple[int, ...], _Group] = {}

    def take(self, constraint: Call | Operation) -> bool:
        """Keep `constraint` for `post_all`, if it is small and over plain variables and constants."""
        if type(constraint) is Operation and constraint.op == "or" and (clause := self._clause(constraint)):
            signs, scope = clause
            if (group := self._clauses.get(signs)) is None and (found := self._place(constraint)):
                group = self._clauses[signs] = found[0]
        elif found := self._place(constraint):
            group, scope = found
        else:
            group = None
        if group is None:
            return False
        group.constraints.append(constraint)
        group.scopes.append(scope)
        return True

    def _clause(self, disjunction: Operation) -> tuple[tuple[int, ...], Scope] | None:
        """For distinct variables or their negations: the signed identities of the domains, and the scope.

        The negated variables come last in the scope, where `_spell` has them.
        """
        mention = self._views.builder.mention
        signs, plain, negated = [], [], []
        for part in disjunction.args:
            if type(part) is Variable:
                signs.append(id(part.values))
                plain.append(mention(part))
            elif type(part) is Operation and part.op == "not" and type(inner := part.args[0]) is Variable:
                signs.append(-id(inner.values))
                negated.append(mention(inner))
            else:
                return None
        scope = (*plain, *negated)
        return (tuple(signs), scope) if len(set(scope)) == len(scope) else None

    def _place(self, constraint: Call | Operation) -> tuple[_Group, Scope] | None:
        if isinstance(constraint, Call):
            predicate, args = constraint.predicate, constraint.args
        elif spelled := _spell(constraint):
            shape, args = spelled
            predicate = self._predicates.get(shape) or self._predicates.setdefault(shape, _predicate(shape))
        else:
            return None
        builder = self._views.builder
        positions: dict[int, int] = {}
        pattern, constants = [], []
        for argument in args:
            if type(argument) is Variable:
                pattern.append(positions.setdefault(builder.mention(argument), len(positions)))
            elif isinstance(argument, Expression) or (type(argument) is int and argument >= FIRST_SYMBOL):
                return None
            else:
                pattern.append(-1)
                constants.append(builder.code(argument))
        scope = tuple(positions)
        if len(scope) == 2:
            first, second = builder.variables[scope[0]].values, builder.variables[scope[1]].values
            if len(first) * len(second) <= _SMALL_MATRIX:
                groups = self._pairs[predicate, tuple(pattern), len(first), len(second)]
                return groups[id(first), id(second), tuple(constants)], scope
        domains = tuple([id(builder.variables[x].values) for x in scope])
        return self._others[predicate, tuple(pattern), domains, tuple(constants)], scope

    def post_all(self) -> None:
        views = self._views
        for (predicate, pattern, rows, columns), groups in self._pairs.items():
            instances = [(instance, group.scopes) for instance, group in groups.items()]
            step = max(1, _CELLS_AT_ONCE // (rows * columns))
            for start in range(0, len(instances), step):
                self._post_pairs(predicate, pattern, instances[start : start + step])
                views.builder.tick()
        for group in self._others.values():
            (first, *others), (scope, *other_scopes) = group.constraints, group.scopes
            mark = views.builder.mark()
            if len(scope) > 2 and (clause := as_clause(first)) is not None:
                views.builder.add_masks(clause)
                views.builder.tick()
            else:
                post(views, views.nodes.constraint(first))
            if others and not views.builder.repeat(mark, scope, other_scopes):
                for constraint in others:
                    post(views, views.nodes.constraint(constraint))

    def _post_pairs(
        self, predicate: Predicate, pattern: Pattern, instances: Sequence[tuple[Instance, list[Scope]]]
    ) -> None:
        builder, nodes = self._views.builder, self._views.nodes
        first, second = (
            np.array([builder.domain(scopes[0][k]) for _, scopes in instances]) for k in range(2)
        )
        constants = zip(*(instance[2] for instance, _ in instances), strict=True)
        leaves = [first[:, :, None], second[:, None, :]]
        leaves += (np.array(own, narrowest(max(map(abs, own))))[:, None, None] for own in constants)
        # These stand-ins have negative numbers, to keep them apart from the network's own variables.
        stand_ins = [nodes.variable(~k, int(leaf.min()), int(leaf.max())) for k, leaf in enumerate(leaves)]
        later = iter(stand_ins[2:])
        args = [stand_ins[position] if position >= 0 else next(later) for position in pattern]
        given = [(leaf, args[leaf.position]) for leaf in _parameters(predicate)]
        truth = tabulate(nodes.constraint(predicate.body, given), lambda x: leaves[~x], builder.tick)
        matrices = np.broadcast_to(truth.astype(bool, copy=False), (*first.shape, second.shape[1]))
        for number, (_, scopes) in enumerate(instances, len(builder.matrices)):
            builder.pairs += [(x, y, number) for x, y in scopes]
        builder.matrices.extend(matrices)


def _parameters(predicate: Predicate) -> list[Parameter]:
    parts = postorder(predicate.body) if isinstance(predicate.body, Expression) else ()
    return [part for part in parts if isinstance(part, Parameter)]


def _spell(root: Operation) -> tuple[tuple[Hashable, ...], tuple[Term, ...]] | None:
    """The operators of a small tree, breadth first with None for each leaf; and those leaves."""
    shape: list[Hashable] = []
    leaves: list[Term] = []
    parts: list[Argument] = [root]
    for part in parts:
        if type(part) is Operation:
            shape.append((part.op, len(part.args)))
            if len(parts) + len(part.args) > _MOST_PARTS:
                return None
            parts += part.args
        elif isinstance(part, frozenset):
            shape.append(part)
        else:
            shape.append(None)
            leaves.append(part)
    return tuple(shape), tuple(leaves)


def _predicate(shape: tuple[Hashable, ...]) -> Predicate:
    arity = shape.count(None)
    positions: Iterator[int] = reversed(range(arity))
    # Read backwards, each operator's arguments are the oldest parts not yet used.
    built: list[Argument] = []
    unused = iter(built)
    for entry in reversed(shape):
        if isinstance(entry, tuple):
            built.append(Operation(entry[0], tuple(itertools.islice(unused, entry[1]))[::-1]))
        else:
            built.append(entry if isinstance(entry, frozenset) else Parameter(next(positions)))
    assert isinstance(built[-1], Operation)
    return Predicate(built[-1], arity)
