"""One expression applied to many lists of arguments.

Files state thousands of constraints this way. Keeping the expression whole lets the compiler tabulate it
once for each distinct list of domains and constants.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mddg.errors import InputError
from mddg.network.evaluation import satisfies
from mddg.network.expressions import Argument, Expression, Operation, Term, Value, apply, postorder
from mddg.network.globals import Global
from mddg.records import record


class Parameter(Expression):
    """Stands for the argument at `position` in the body of a `Predicate`."""

    __slots__ = ("position",)

    def __init__(self, position: int) -> None:
        self.position = position

    @property
    def is_boolean(self) -> bool:
        return False

    def __repr__(self) -> str:
        return f"%{self.position}"


@record
class Predicate:
    """`body` holds operations, constants and the parameters from 0 to `arity` - 1, and nothing else."""

    body: Term
    arity: int

    def substitute(self, args: Sequence[Term]) -> Term:
        if not isinstance(self.body, Expression):
            return self.body
        done: dict[int, Term] = {}

        def image(part: Argument) -> Argument:
            return done[id(part)] if isinstance(part, Expression) else part

        for node in postorder(self.body):
            if isinstance(node, Parameter):
                done[id(node)] = args[node.position]
            else:
                assert isinstance(node, Operation)
                done[id(node)] = apply(node.op, *map(image, node.args))
        return done[id(self.body)]


class Call(Global):
    """A predicate on arguments. Only a constraint that stands alone may be a call that can be undefined."""

    def __init__(self, predicate: Predicate, args: Iterable[Term]) -> None:
        super().__init__(args)
        if len(self.args) != predicate.arity:
            raise InputError(f"the predicate takes {predicate.arity} arguments, not {len(self.args)}")
        self.predicate = predicate

    def holds(self, values: Sequence[Value]) -> bool:
        return satisfies(self.predicate.substitute(values), ())

    def decompose(self) -> Iterable[Term]:
        yield self.predicate.substitute(self.args)
