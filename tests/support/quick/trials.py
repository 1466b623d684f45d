"""A seed gives one tiny network and its solutions by brute force, which then serve some 17 trials.

A trial is one answer: the diagram that one way of compiling gives, a count, or the result of an operation.
"""

import collections
import functools
import itertools
import math
import operator
import random

from compiler_trials import ALL_HEURISTICS, THRESHOLDS, Trial, patched
from random_networks import KINDS

import mddg
from mddg._native.compiler import Rule, is_boolean
from mddg.api.diagram import engine_of
from mddg.compiler.enumeration.run import best_enumeration, is_enumerable
from mddg.compiler.portfolio.strategy import BOOLEAN_PLANS
from mddg.compiler.simplify.rounds import STEPS, simplified, simplified_by_search
from mddg.compiler.topdown.plans import unranked_plan
from mddg.compiler.topdown.run import TopDownRun
from mddg.compiler.topdown.structure import Structure
from mddg.compiler.tree_search.counting import COUNTERS
from mddg.network.evaluation import satisfies
from mddg.network.network import statement
from quick import cases, texts
from quick.cases import Numbers, Reference

FAMILIES = {
    each.__name__: each
    for each in (
        *(cases.mixed, cases.clauses, cases.circuit, cases.logic),
        *(texts.flatzinc, texts.open_psa, texts.featureide, texts.sxfm),
    )
}
_IN_TURN = [*FAMILIES, *["mixed", "clauses"] * 2, "circuit", "logic", "flatzinc"]
# The last three have no name that a user can give, so they take the place of the default strategy.
_ENGINES = ["auto", "top-down", "dp", "apply", "enumeration", *sorted(BOOLEAN_PLANS)]
_COMPARISONS = [operator.le, operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]
# Past this limit an objective is refused.
_THRESHOLDS = {name: values for name, values in THRESHOLDS.items() if name != "views.LARGEST_FUNCTION"}
# A small formula is lowered as a large one is, to clauses and gates.
_UNTABULATED = {
    "assertions.SMALL_MATRIX": 0,
    "assertions.SMALL_TABLE": 0,
    "templates._MOST_PARTS": 3,
    "views.SMALL_FUNCTION": 0,
}
# Under low thresholds even a tiny network can have a hundred hidden variables, and a huge BDD.
_TIME_LIMIT = 10
_QUICK_STEPS = STEPS.index("parity")
_CIRCUITS_GO_FIRST = {
    "compiler.portfolio.choice._HEAD_START": 300,
    "compiler.apply.bottom_up.run._LEAST_SHARE": 0,
}


def family_of(seed):
    return _IN_TURN[seed % len(_IN_TURN)]


def verify_diagram(rng, diagram, reference):
    diagram.check()
    assert sorted(diagram.variables) == sorted(reference.names)
    places = [*map(list(diagram.variables).index, reference.names)]
    rows = [*map(tuple, diagram.solution_array()[:, places].tolist())]
    assert diagram.count() == len(rows) == len(reference.rows) and reference.rows.keys() == set(rows)
    if rows and (reference.has_costs or reference.has_weights):
        _verify_numbers(diagram, reference)
        given = {k: value for k, value in enumerate(rng.choice(rows)) if rng.random() < 0.5}
        _verify_numbers(
            diagram.condition({reference.names[k]: value for k, value in given.items()}),
            reference.restricted(lambda row: all(row[k] == value for k, value in given.items())),
        )


def _verify_numbers(diagram, reference):
    least, most, weights = zip(*reference.rows.values(), strict=True)
    if reference.has_costs:
        assert diagram.optimize(maximize=False).value == min(least)
        assert diagram.optimize(maximize=True).value == max(most)
    if reference.has_weights:
        found, total = diagram.weighted_count(), sum(weights)
        assert math.isclose(found, total, rel_tol=1e-12) if isinstance(total, float) else found == total


def _omitted(rng):
    """The quick steps would leave the thorough ones little to do, so often all of them are left out."""
    quick, thorough = rng.choice([0, 0.3, 0.7, 1]), rng.choice([0, 0.3, 0.7])
    steps = enumerate([*STEPS, *sorted(BOOLEAN_PLANS)])
    return tuple(step for k, step in steps if rng.random() < (quick if k < _QUICK_STEPS else thorough))


def _random_way(rng, engine):
    share = rng.choice([0, 0, 0.1, 0.25, 0.5])
    thresholds = {name: rng.choice(values) for name, values in _THRESHOLDS.items() if rng.random() < share}
    is_search = engine == "top-down" and rng.random() < 0.5
    orders = ["auto", "auto", "auto", "decomposition", "an order"] if engine in ("dp", "apply") else ["auto"]
    return Trial(
        "small",
        0,
        engine=engine if engine in _ENGINES[:4] else "top-down",
        heuristic=rng.choice(ALL_HEURISTICS if is_search else orders),
        cache=not is_search or rng.random() < 0.8,
        remove_universal=not is_search or rng.random() < 0.8,
        interchangeable_values=rng.random() < 0.8,
        threads=2 if rng.random() < 0.05 else 1,
        patience=rng.choice([0, 300, Trial.patience]),
        is_hurried=rng.random() < 0.3,
        is_simplified=rng.random() < 0.5,
        step_work=rng.choice([Trial.step_work, int(2 ** rng.uniform(4, 14))]),
        omitted=_omitted(rng),
        as_if_large=rng.random() < 0.1,
        thresholds=tuple((thresholds | _UNTABULATED if rng.random() < 0.4 else thresholds).items()),
    )


class Trials:
    """`tally` counts those that passed by kind, and `seen` what took part in them."""

    def __init__(self, seed, family=None):
        self.rng, self.family = random.Random(seed), family or family_of(seed)
        self.tally, self.seen = collections.Counter(), collections.Counter()
        self.case, self.latest, self._diagrams = None, [], []

    def run(self):
        rng = self.rng
        self.case = FAMILIES[self.family](rng)
        self._compile("auto", is_whole=True)
        for engine in _ENGINES:
            self._compile(engine)
        for engine in "auto", "apply", rng.choice(_ENGINES[1:3]), rng.choice(_ENGINES[4:]):
            self._count(engine)
        self._count_without_a_diagram()
        for operation in self._where, self._budget, self._pair, self._project:
            diagram, reference, self.latest = rng.choice(self._diagrams)
            if reference.names:
                operation(diagram, reference)

    def report(self):
        return "\n".join([self.case.describe() if self.case else "", *map(str, self.latest)])

    def _passed(self, kind, diagram, reference):
        verify_diagram(self.rng, diagram, reference)
        self.tally[kind] += 1
        self._diagrams.append((diagram, reference, self.latest))

    def _note(self, *words):
        self.latest = [*self.latest, words]

    def _some(self, names):
        share = self.rng.choice([0.3, 0.6, 0.9])
        return [name for name in names if self.rng.random() < share]

    def _projection(self):
        if self.case.likely_shown and self.rng.random() < 0.6:
            return list(self.case.likely_shown)
        return self._some(self.case.reference.names) if self.rng.random() < 0.4 else None

    # Compiling and counting

    def _turns(self, engine, portfolio, *_):
        part = portfolio.part
        if engine == "enumeration" and is_enumerable(part):
            # Low thresholds can leave dozens of hidden variables that are checked only on whole assignments.
            run = portfolio.add(best_enumeration(part))
            if not run.advance(1_000_000):
                portfolio.abandon(run)
        if not portfolio.winner:
            structure, name = Structure(part), engine if is_boolean(part.root) else "decomposition"
            plan = (structure.learning_plan if name == "learning" else structure.plan)(structure.decompose())
            plan = unranked_plan(Rule.LOOKAHEAD, part) if name == "look-ahead" else plan
            portfolio.add(TopDownRun(part, plan))
            portfolio.advance()
            self.seen[f"plan {name}"] += 1
        yield

    def _noting(self, simplify, *arguments):
        steps, omitted = (
            STEPS[:_QUICK_STEPS] if simplify is simplified else STEPS[_QUICK_STEPS:],
            arguments[-1],
        )
        self.seen.update(f"{step} {'off' if step in omitted else 'on'}" for step in steps)
        return simplify(*arguments)

    def _call(self, function, engine, **options):
        rng, network, way = self.rng, self.case.network, _random_way(self.rng, engine)
        names = list(self.case.reference.names)
        heuristic = {
            "an order": self._some(rng.sample(names, len(names))),
            "a function": lambda component: rng.choice(list(component.domains)),
        }.get(way.heuristic, way.heuristic)
        changes = {
            f"compiler.simplify.rounds.{f.__name__}": functools.partial(self._noting, f)
            for f in (simplified, simplified_by_search)
        }
        if engine != way.engine:
            changes["compiler.portfolio.strategy.turns"] = functools.partial(self._turns, engine)
            changes["compiler.enumeration.run._WORK_OF_SAMPLING"] = 100
        if rng.random() < 0.5:
            changes |= _CIRCUITS_GO_FIRST
        self.latest = [(function.__name__, engine, way, heuristic, options)]
        options |= {name: getattr(way, name) for name in ("engine", "threads", "cache", "remove_universal")}
        with way.settings(), patched(changes):
            return function(network, heuristic=heuristic, time_limit=_TIME_LIMIT, **options)

    def _compile(self, engine, is_whole=False):
        reference, shown = self.case.reference, None if is_whole else self._projection()
        has_numbers = reference.has_costs or reference.has_weights
        marginalize = shown is not None and has_numbers and self.rng.random() < 0.7
        diagram = self._call(mddg.compile, engine, project=shown, marginalize=marginalize)
        if shown is not None:
            reference = reference.projected(shown, marginalize)
        self._passed(f"compile by {engine_of(diagram)}", diagram, reference)
        self.seen.update(
            projected=shown is not None,
            marginalised=marginalize,
            costs=reference.has_costs,
            weights=reference.has_weights,
            unsatisfiable=not reference.rows,
        )

    def _count(self, engine):
        reference, shown = self.case.reference, self._projection()
        expected = reference if shown is None else reference.projected(shown, False)
        assert self._call(mddg.count, engine, project=shown) == len(expected.rows)
        self.tally["count by compiling"] += 1

    def _count_without_a_diagram(self):
        if statement(self.case.network).introduced:
            return self._count("auto")
        self.latest = [method := self.rng.choice(list(COUNTERS))]
        assert mddg.count(self.case.network, method=method) == len(self.case.reference.rows)
        self.tally["count without a diagram"] += 1
        return None

    # Operations, on any diagram so far

    def _network_over(self, diagram, names):
        rng, network = self.rng, mddg.Network()
        variables = [network.variable(name, diagram.variables[name]) for name in names]
        numeric = [x for x in variables if not x.is_symbolic]
        for _ in range(rng.randint(1, 2)):
            if len(numeric) > 1 and rng.random() < 0.4:
                drawn = KINDS[rng.choice(sorted(KINDS))](
                    rng, rng.sample(numeric, rng.randint(2, min(3, len(numeric))))
                )
            else:
                scope = rng.sample(variables, rng.randint(1, min(4, len(variables))))
                rows = [[rng.choice(x.values) for x in scope] for _ in range(rng.randint(1, 3))]
                drawn = mddg.table(scope, rows, allowed=False)
            network.add(drawn)
        self._note(cases.described(network))
        return network

    def _where(self, diagram, reference):
        names = self.rng.sample(reference.names, min(4, len(reference.names)))
        rules = statement(self._network_over(diagram, names)).constraints
        holds = functools.cache(lambda values: all(satisfies(rule, values) for rule in rules))
        places = [*map(reference.names.index, names)]
        expected = reference.restricted(lambda row: holds(tuple([row[k] for k in places])))
        self._passed("where", diagram.where(rules), expected)

    def _budget(self, diagram, reference):
        rng = self.rng
        if reference.has_costs and all(own.least == own.most for own in reference.rows.values()):
            costs, totals = None, {row: own.least for row, own in reference.rows.items()}
        else:
            costs = {
                x: {value: rng.randint(-4, 9) for value in diagram.variables[x]} for x in reference.names
            }
            totals = {row: sum(map(dict.get, costs.values(), row)) for row in reference.rows}
        compare, bound = rng.choice(_COMPARISONS), rng.choice([*totals.values()] or [0])
        self._note("budget", costs, compare, bound)
        expected = reference.restricted(lambda row: compare(totals[row], bound))
        self._passed("budget", diagram.where(compare(diagram.total(costs), bound)), expected)

    def _pair(self, diagram, reference):
        """With another diagram of the same network, on the same variables or some of them."""
        rng, names = self.rng, set(reference.names)
        other, theirs, history = rng.choice(
            [each for each in self._diagrams[::-1] if names.issuperset(each[1].names)][:3]
        )
        operation = rng.choice(["intersection", "union", "difference", "equivalent"])
        self._note(operation, history)
        places = [*map(reference.names.index, theirs.names)]
        free = [diagram.variables[x] for x in reference.names if x not in theirs.names]
        is_same = len(reference.rows) == len(theirs.rows) * math.prod(map(len, free))

        def is_theirs(row):
            return tuple([row[k] for k in places]) in theirs.rows

        if operation == "equivalent":
            assert diagram.equivalent(other) == (is_same and all(map(is_theirs, reference.rows)))
            self.tally[operation] += 1
        elif operation == "union" and math.prod(map(len, free)) <= 16:
            order = [*theirs.names, *(x for x in reference.names if x not in theirs.names)]
            rows = dict.fromkeys(
                (row + more for row in theirs.rows for more in itertools.product(*free)), Numbers()
            )
            rows = Reference(tuple(order), rows).projected(reference.names, False).rows | reference.rows
            self._passed(operation, diagram | other, Reference(reference.names, rows))
        elif operation == "intersection":
            self._passed(operation, diagram & other, reference.restricted(is_theirs))
        else:
            self._passed("difference", diagram - other, reference.restricted(lambda row: not is_theirs(row)))

    def _project(self, diagram, reference):
        shown = self._some(reference.names)
        marginalize = (reference.has_costs or reference.has_weights) and self.rng.random() < 0.7
        self._note("project", shown, marginalize)
        result = diagram.project(shown, marginalize=marginalize)
        self._passed(
            "marginalise" if marginalize else "project", result, reference.projected(shown, marginalize)
        )
