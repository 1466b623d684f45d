"""The default strategy of the top-down search: plans compete, and the most promising gets most of the work.

No plan wins everywhere. A decomposition bounds the search on a sparse network, dom/wdeg prunes best on a
dense one with few solutions, and betweenness follows a structure that only appears during the search. So a
cheap decomposition starts alone; if it does not finish soon, rivals and better decompositions join in, in
rounds of growing length. On Boolean clauses, one rival learns clauses and another looks ahead.
Everything is counted in work and not in time, so the outcome is repeatable.
"""

from __future__ import annotations

import functools
import itertools
import math

from mddg._native.compiler import Rule, is_boolean
from mddg.compiler.engine import FOREVER, Run
from mddg.compiler.portfolio.scheduler import Portfolio, Turns
from mddg.compiler.topdown.plans import Plan, unranked_plan
from mddg.compiler.topdown.run import TopDownRun
from mddg.compiler.topdown.structure import MOST_EFFORT, WORK_PER_EFFORT, Structure
from mddg.heuristics.cluster_tree import TreeDecomposition

# The plans that only a network of Boolean clauses can have, by their names in `Settings.omitted`.
BOOLEAN_PLANS = frozenset({"learning", "look-ahead"})

_FIRST_ROUND = 12_000_000
_GROWTH = 1.5
# A forecast is believed when the end is within this many times the work done by all so far.
_HORIZON = 30
# In bits of `TreeDecomposition.cost`: the gain that is worth a new start, and the cost past which a
# decomposition promises nothing.
_WORTHWHILE = 0.7
_HOPELESS = 50
# Below this cost, or with this many cache hits for each unit of work, the search that follows the
# decomposition leads, even if another learns clauses.
_NARROW, _HIT_RATE = 40, 1.5e-3
# A search that has found this many times fewer solutions than another is not near its end, whatever it says.
_LAGGING = 1000
# Where dynamic decomposition gains this many bits on average, a plan that uses it more eagerly joins in.
_EAGER_GAIN = 2
# With this many conflicts for each unit of work, or with a projection, learning clauses pays for itself.
_CONFLICT_RATE = 1e-4
# FlowCutter is seldom the best, but then by far. It gets one try, in the first of these rounds, or in the
# second if the end seems to be within a few times the work so far.
_ROUNDS_FOR_FLOWCUTTER, _FEW = (1, 3), 5


class _Entry:
    """A run, with two forecasts of the work that it has left: at its pace overall, and at its latest."""

    def __init__(self, run: TopDownRun) -> None:
        self.run = run
        self.forecasts = math.inf, math.inf
        self._work, self._done = 0, 0.0

    def forecast(self) -> None:
        work, done = self.run.milestone
        if work > self._work:
            paces = done / work, (done - self._done) / (work - self._work)
            overall, lately = ((1 - done) / pace if pace > 0 else math.inf for pace in paces)
            self.forecasts, self._work, self._done = (overall, lately), work, done


class _Rounds:
    """In a round the leader gets a budget of work, and each other run a fraction of it.

    The `favourite` is the run that follows `tree`, the best decomposition so far. It is usually the leader.
    """

    def __init__(self, portfolio: Portfolio, omitted: frozenset[str]) -> None:
        self.portfolio = portfolio
        self.omitted = portfolio.part.settings.omitted | omitted
        self.structure = Structure(portfolio.part)
        self.tree = self.structure.decompose()
        self.entries: list[_Entry] = []
        self.spent = 0
        self.round_for_flowcutter = _ROUNDS_FOR_FLOWCUTTER[0]
        self.learner: _Entry | None = None
        self.favourite = self.enter(self.structure.plan(self.tree, Rule.DYNAMIC_RANK))

    def enter(self, plan: Plan) -> _Entry:
        self.entries.append(_Entry(self.portfolio.add(TopDownRun(self.portfolio.part, plan))))
        return self.entries[-1]

    def enter_rivals(self, conflict_rate: float) -> None:
        part, is_hopeless = self.portfolio.part, self.tree.cost > _HOPELESS
        usable = BOOLEAN_PLANS - self.omitted if is_boolean(part.root) else frozenset()
        has_conflicts = conflict_rate >= _CONFLICT_RATE
        suits_learning = has_conflicts or self.structure.is_projected
        if "learning" in usable and (suits_learning or is_hopeless):
            self.learner = self.enter(self.structure.learning_plan(self.tree))
        if "look-ahead" in usable and has_conflicts and self.tree.cost >= _NARROW:
            self.enter(unranked_plan(Rule.LOOKAHEAD, part))
        if not (self.learner and suits_learning):
            self.enter(unranked_plan(Rule.DOM_WDEG, part))
        if not self.learner:
            self.enter(unranked_plan(Rule.BETWEENNESS, part))

    @property
    def is_narrow(self) -> bool:
        """Many cache hits show that the search is narrower than its tree."""
        run = self.favourite.run
        return self.tree.cost < _NARROW or run.cache_hits > _HIT_RATE * run.work

    def is_running(self, entry: _Entry) -> bool:
        """The portfolio abandons runs when memory is short."""
        return entry.run in self.portfolio.runs

    def improve_tree(self, seed: int, work: int) -> None:
        # A tree of one cluster cannot be improved, and a graph that is far too wide gets only two tries.
        is_far_too_wide = self.tree.cost >= 2 * _HOPELESS
        if len(self.tree) == 1 or (seed >= 2 and is_far_too_wide):
            return
        if seed == self.round_for_flowcutter and max(self.favourite.forecasts) < _FEW * self.spent:
            self.round_for_flowcutter = _ROUNDS_FOR_FLOWCUTTER[1]
        effort = min(work / WORK_PER_EFFORT, MOST_EFFORT)

        def search() -> TreeDecomposition:
            found = [self.structure.decompose("portfolio", seed, effort)]
            if seed == self.round_for_flowcutter and not is_far_too_wide and self.structure.suits_flowcutter:
                found.append(self.structure.decompose("flowcutter", effort=effort))
            return min(found, key=lambda each: each.cost)

        tree = self.portfolio.beside_leader(search)
        if tree is None or tree.cost > self.tree.cost - _WORTHWHILE:
            return
        for entry in filter(self.is_running, self.entries):
            is_outdone = entry is not self.favourite or tree.cost < self.tree.cost - 3
            if is_outdone and entry.run.plan.rule is Rule.DYNAMIC_RANK:
                self.portfolio.abandon(entry.run)
        self.tree, self.favourite = tree, self.enter(self.structure.plan(tree, Rule.DYNAMIC_RANK))

    def try_eager_decomposition(self) -> None:
        is_new = all(entry.run.plan.rule is not Rule.EAGER_DYNAMIC_RANK for entry in self.entries)
        run = self.favourite.run
        has_evidence = self.is_running(self.favourite) and run.work > 4 * _FIRST_ROUND
        if is_new and has_evidence and run.decomposition_gain > _EAGER_GAIN:
            self.enter(self.structure.plan(self.tree, Rule.EAGER_DYNAMIC_RANK))

    def is_believed(self, entry: _Entry) -> bool:
        """Without learnt clauses, a search is quick through the branches that fail, and then seems far on."""
        if entry.run.plan.rule is Rule.LOOKAHEAD or not (self.learner and self.is_running(self.learner)):
            return True
        return _LAGGING * (1 + entry.run.lower_bound()) > self.learner.run.lower_bound()

    def choose_leader(self) -> _Entry:
        """The favourite or the learner speeds up as its cache fills, so it leads unless one is far ahead."""
        is_for_learning = self.structure.is_projected or not self.is_narrow
        usual = self.learner if self.learner and is_for_learning else self.favourite
        first = min(filter(self.is_believed, self.entries), key=lambda entry: max(entry.forecasts))
        to_beat = min(_HORIZON * self.spent, min(usual.forecasts) / 2)
        is_ahead = max(first.forecasts) < to_beat
        return first if is_ahead or not self.is_running(usual) else usual

    def is_contender(self, entry: _Entry, leader: _Entry) -> bool:
        """Whether a run that is not the leader may yet win, and so deserves more than a token share."""
        left, is_new = max(leader.forecasts), entry.run.work == 0
        if entry.run.plan.rule is Rule.LOOKAHEAD:
            # Where it suits, its branches are even, so its forecast is soon both near and right.
            return is_new or max(entry.forecasts) < _HORIZON * self.spent
        if self.tree.cost > _HOPELESS:
            # No decomposition promises anything, so a run that is believed only drops out when the leader is
            # close to its end and far ahead of it.
            has_a_chance = left > _HORIZON * self.spent or min(entry.forecasts) < _HORIZON * left
            return is_new or (has_a_chance and self.is_believed(entry))
        is_usual = entry is self.favourite or entry is self.learner
        return is_usual or max(entry.forecasts) < min(left, _HORIZON**2 * self.spent)

    def play(self, number: int, budget: int) -> None:
        self.entries = list(filter(self.is_running, self.entries))
        if not self.entries:
            self.favourite = self.enter(self.structure.plan(self.tree, Rule.DYNAMIC_RANK))
        leader = self.choose_leader()
        self.portfolio.prefer(leader.run)
        shares = {
            entry.run: budget // (4 if self.is_contender(entry, leader) else 12 + 6 * number)
            for entry in self.entries
            if entry is not leader
        }
        self.portfolio.advance(
            budget, [functools.partial(run.advance, share) for run, share in shares.items()]
        )
        self.spent += budget + sum(shares.values())
        for entry in filter(self.is_running, self.entries):
            entry.forecast()


def turns(portfolio: Portfolio, first_turn: int = FOREVER, omitted: frozenset[str] = frozenset()) -> Turns:
    """Searches until the portfolio has a winner, and pauses now and then for another engine's turn.

    It pauses after each round, and within the first whenever it has doubled its work, from `first_turn` on.
    """
    rounds = _Rounds(portfolio, omitted)
    budget = _FIRST_ROUND + 50 * rounds.structure.size
    first = rounds.favourite.run
    while (turn := max(first_turn, first.work)) < budget - first.work and rounds.is_running(rounds.favourite):
        portfolio.prefer(first)
        if portfolio.advance(turn):
            return
        yield
    rounds.play(0, budget - first.work)
    conflict_rate = first.conflict_rate
    for number in itertools.count():
        yield
        if not portfolio.winner:
            rounds.improve_tree(number, budget // (6 + number))
        if portfolio.winner:
            return
        if number == 0:
            rounds.enter_rivals(conflict_rate)
        rounds.try_eager_decomposition()
        budget = int(budget * _GROWTH)
        rounds.play(number, budget)


def automatic(portfolio: Portfolio) -> Run:
    """The run that finished, under a plan that a search can also follow from below a cube."""
    for _ in turns(portfolio, omitted=BOOLEAN_PLANS):
        pass
    assert portfolio.winner
    return portfolio.winner
