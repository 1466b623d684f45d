"""The solutions of a small network, by trying every assignment: the oracle of the differential tests."""

import functools
import itertools
import math
import operator

from mddg.network.evaluation import evaluate, satisfies
from mddg.network.expressions import Expression, Variable, postorder
from mddg.network.network import statement


@functools.lru_cache(1 << 12)
def _entry(factor, *values):
    return factor.at(values)


def _entries(factors, assignment):
    return [_entry(factor, *(assignment[x.index] for x in factor.scope)) for factor in factors]


def _scope(term):
    parts = postorder(term) if isinstance(term, Expression) else ()
    return [part for part in parts if isinstance(part, Variable)]


def _requirements(said):
    """The tests that costs and weights set a solution, each with the variables that it reads."""
    for term in said.cost_terms:
        yield _scope(term), lambda row, term=term: evaluate(term, row) is not None
    for table in said.cost_tables:
        yield table.scope, lambda row, table=table: _entries([table], row) != [None]
    for table in said.weight_tables:
        if table.zero_forbids:
            yield table.scope, lambda row, table=table: all(_entries([table], row))


def _passing(rows, scope, test):
    """The assignments that pass `test`, which runs once for each combination of values of `scope`."""
    values_of = operator.itemgetter(*(x.index for x in scope)) if scope else lambda _: ()
    verdicts = {}
    for row in rows:
        values = values_of(row)
        if values not in verdicts:
            verdicts[values] = test(row)
        if verdicts[values]:
            yield row


def satisfying(rows, constraint):
    return list(_passing(rows, _scope(constraint), functools.partial(satisfies, constraint)))


def assignments(network):
    """Each solution as a tuple of values, in the order of the variables. Projection is not applied."""
    said = statement(network)
    rows = itertools.product(*(variable.values for variable in network.variables.values()))
    for constraint in said.constraints:
        rows = satisfying(rows, constraint)
    for scope, test in _requirements(said):
        rows = list(_passing(rows, scope, test))
    return iter(rows)


def solutions(network):
    return [dict(zip(network.variables, assignment, strict=True)) for assignment in assignments(network)]


def cost(network, assignment):
    said = statement(network)
    terms = sum(evaluate(term, assignment) for term in said.cost_terms)
    return terms + sum(_entries(said.cost_tables, assignment))


def weight(network, assignment):
    said = statement(network)
    domains = [variable.values for variable in network.variables.values()]
    single = [weights[domains[x].index(assignment[x])] for x, weights in said.value_weights.items()]
    return math.prod(single + _entries(said.weight_tables, assignment))
