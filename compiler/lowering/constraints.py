"""Sends each stated constraint to the lowering for its kind."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from mddg.compiler.lowering.assertions import post
from mddg.compiler.lowering.automata import post_automaton
from mddg.compiler.lowering.builder import ModelBuilder, View
from mddg.compiler.lowering.gates import post_gates
from mddg.compiler.lowering.nodes import Nodes
from mddg.compiler.lowering.sums import TooLarge
from mddg.compiler.lowering.tables import Tables
from mddg.compiler.lowering.templates import Templates
from mddg.compiler.lowering.views import Views
from mddg.network import primitives
from mddg.network.constraints.circuits import Circuit
from mddg.network.constraints.ranges import candidates
from mddg.network.expressions import Operation, Term, Variable
from mddg.network.globals import AllDifferent, Automaton, Clauses, Gates, Global
from mddg.network.predicates import Call
from mddg.network.tables import Table

# Within an expression, a table of up to this many cells is spelled out row by row.
_SPELLED = 256
# A circuit's graph is sparse with this many arcs for each node, or with a third of all arcs.
_SPARSE = 4
# With up to this many nodes, dynamic programming is quicker than the search even on a complete graph.
_FEW_NODES = 16


class Lowering:
    def __init__(self, builder: ModelBuilder) -> None:
        self.builder = builder
        self.nodes = Nodes(builder, self._name)
        self.views = Views(builder, self.nodes)
        self.tables = Tables(builder)

    def post_all(self, constraints: Iterable[Term]) -> None:
        templates = Templates(self.views)
        seen: dict[int, Operation] = {}
        stack = [iter(constraints)]
        while stack:
            for constraint in stack[-1]:
                self.builder.tick()
                if type(constraint) is Call and templates.take(constraint):
                    continue
                if isinstance(constraint, Operation) and constraint.op == "and":
                    if id(constraint) not in seen:
                        seen[id(constraint)] = constraint
                        stack.append(part for part in constraint.args if not isinstance(part, frozenset))
                        break
                elif isinstance(constraint, Operation) and templates.take(constraint):
                    continue
                elif isinstance(constraint, Gates):
                    post_gates(self.views, constraint)
                elif isinstance(constraint, Global):
                    if not self._post_primitive(constraint):
                        stack.append(iter(constraint.decompose()))
                        break
                else:
                    post(self.views, self.nodes.constraint(constraint))
            else:
                stack.pop()
        templates.post_all()

    def _post_primitive(self, constraint: Global) -> bool:
        """Requires the arguments to be defined. False if the constraint is left to its decomposition."""
        is_plain = True
        for argument in _mentioned(constraint):
            if type(argument) is Variable:
                self.builder.mention(argument)
                continue
            is_plain = False
            if (defined := self.nodes.of(argument).defined) is not self.nodes.true:
                post(self.views, defined)
        if not constraint.args:
            return False
        if is_plain:
            return self._post_whole(constraint)
        try:
            with self.views.tentatively(has_alternative=False):
                return self._post_whole(constraint)
        except TooLarge:
            return False

    def _post_whole(self, constraint: Global) -> bool:
        if isinstance(constraint, Table):
            self.tables.post(constraint.relation, constraint.allowed, self._apart(constraint.args))
        elif isinstance(constraint, Automaton):
            post_automaton(self.builder, constraint, self._apart(constraint.args))
        elif isinstance(constraint, AllDifferent) and len(constraint.args) > 2:
            self._post_all_different(constraint)
        elif isinstance(constraint, Clauses):
            self._post_clauses(constraint)
        elif isinstance(constraint, Circuit) and self.builder.is_for_dp:
            return self._post_circuit(constraint)
        else:
            return False
        return True

    def _name(self, constraint: Global) -> int | None:
        """A variable for the truth of a long table. No roll-back removes it, as nodes are made beforehand."""
        if not isinstance(constraint, Table) or constraint.relation.rows.size <= _SPELLED:
            return None
        return self.truth_of(constraint)

    def truth_of(self, constraint: Table) -> int | None:
        """A new variable that is 1 where a table holds, if its arguments are variables and constants."""
        if any(isinstance(item, Operation | Global) for item in constraint.args):
            return None
        for item in constraint.args:
            if isinstance(item, Variable):
                self.builder.mention(item)
        return self.tables.reify(constraint.relation, constraint.allowed, self._apart(constraint.args))

    def view(self, term: Term) -> View:
        """The codes of the term's values."""
        if type(term) is Variable:
            return View(term.index, self.builder.domain(term.index))
        node = self.nodes.coded(self.nodes.of(term))
        self.views.prepare(node)
        return self.views.view(node)

    def _apart(self, terms: Sequence[Term]) -> list[View]:
        return self.views.apart([*map(self.view, terms)])

    def _post_all_different(self, constraint: AllDifferent) -> None:
        views = self.views.apart([self.views.injective(self.view(term)) for term in constraint.args])
        code = dict.fromkeys(map(self.builder.code, constraint.exempt), -1)
        numbers = itertools.count()
        arrays = {id(view.values): view.values for view in sorted(views, key=lambda view: -len(view.values))}
        for key, values in arrays.items():
            self.builder.tick()
            own = [code[v] if v in code else code.setdefault(v, next(numbers)) for v in values.tolist()]
            arrays[key] = np.array(own, np.int32)
        scope = tuple(view.variable for view in views)
        self.builder.singles.append(
            primitives.AllDifferent(scope, [arrays[id(view.values)] for view in views])
        )

    def _post_circuit(self, constraint: Circuit) -> bool:
        """Not in a large dense graph, where following the tour has far fewer states than a fixed order."""
        count = len(constraint.args)
        arcs = sum(len(candidates(term, count) or range(count)) for term in constraint.args)
        if count < 3 or (count > _FEW_NODES and arcs > count * max(_SPARSE, count / 3)):
            return False
        views = self.views.apart([self.views.injective(self.view(term)) for term in constraint.args])
        nodes = {self.builder.code(constraint.start + k): k for k in range(count)}
        targets = [
            np.array([nodes.get(code, -1) for code in view.values.tolist()], np.int32) for view in views
        ]
        scope = tuple(view.variable for view in views)
        for node, (x, own) in enumerate(zip(scope, targets, strict=True)):
            self.builder.restrict(View(x, (own >= 0) & ((own != node) | (not constraint.visits_all))))
        self.builder.singles += [primitives.AllDifferent(scope, targets), primitives.Circuit(scope, targets)]
        self.builder.for_dp.append(scope[0])
        return True

    def _post_clauses(self, constraint: Clauses) -> None:
        masks = {
            values: [sum(1 << k for k, value in enumerate(values) if value == sign) for sign in (1, 0)]
            for values in {variable.values for variable in constraint.args}
        }
        signs = np.array([masks[variable.values] for variable in constraint.args], np.uint64)
        indices = np.array([variable.index for variable in constraint.args], np.int32)
        # Literal k is at place k, and -k at k places from the end.
        mask_of = np.concatenate([np.zeros(1, np.uint64), signs[:, 0], signs[::-1, 1]])
        variable_of = np.concatenate([np.zeros(1, np.int32), indices, indices[::-1]])
        literals = constraint.literals[constraint.literals != 0]
        lengths = np.diff(np.flatnonzero(constraint.literals == 0), prepend=-1) - 1
        self.builder.add_clauses(lengths, variable_of[literals], mask_of[literals])


def _mentioned(constraint: Global) -> Sequence[Term]:
    if not isinstance(constraint, Clauses):
        return constraint.args
    uses = np.bincount(abs(constraint.literals), minlength=len(constraint.args) + 1)
    return list(itertools.compress(constraint.args, uses[1:].tolist()))
