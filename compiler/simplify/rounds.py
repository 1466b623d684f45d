"""The order of the simplifier's steps, and the work that each may take.

The result has the same count, and the same solutions on the variables other than the `eliminable`.
Variables keep their numbers, and any new ones come last. One that is eliminated is left in no constraint,
and is fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import Ticker
from mddg.compiler.simplify.boolean_part import BooleanPart, Clauses, with_clauses, with_variables
from mddg.compiler.simplify.groups import grouped
from mddg.compiler.simplify.parity import with_parity_solved
from mddg.network.primitives import FlatNetwork

STEPS = (
    *("groups", "probing", "subsumption", "vivification", "elimination"),
    *("parity", "sweeping", "support", "definability"),
)
# The share of the literals or variables that must go for a network to be worth a new start, which costs
# more after a long search.
_LEAST_GAIN, _LEAST_GAIN_BY_SEARCH = 0.02, 0.2
# The work that each quick step may take: this much, and some more for each literal.
_LEAST_WORK, _WORK_PER_LITERAL = 3_000_000, 100
_MOST_ROUNDS = 4
# Another round follows one that eliminated this share of the variables.
_WORTHWHILE = 0.02
# By how many clauses the elimination of a variable may grow the formula, in each thorough round.
_SLACKS = (0, 4, 16)


def simplified(
    flat: FlatNetwork, eliminable: NDArray[np.bool_], tick: Callable[[], None], omitted: Collection[str] = ()
) -> FlatNetwork:
    """By the steps that need no search, but the `omitted`. It is `flat` itself if little was gained."""
    part = BooleanPart(flat)
    if "groups" not in omitted and (with_groups := grouped(part, eliminable & part.is_only_here)):
        return with_groups
    formula = _Formula(part, eliminable, tick, omitted)
    for _ in range(_MOST_ROUNDS):
        formula.probe()
        gone = formula.eliminate(flat.in_diagram)
        formula.vivify()
        if gone <= _WORTHWHILE * (formula.eliminable.sum() - formula.eliminated):
            break
    return formula.network(_LEAST_GAIN) or flat


def simplified_by_search(
    flat: FlatNetwork,
    eliminable: NDArray[np.bool_],
    work: int,
    tick: Callable[[], None],
    omitted: Collection[str] = (),
) -> FlatNetwork:
    """The same by the steps that call a SAT solver, each for at most this much `work`, and by parity."""
    formula = _Formula(BooleanPart(flat), eliminable, tick, omitted)
    formula.solve_parity()
    formula.sweep(work)
    support = formula.independent_support(work)
    for slack in _SLACKS:
        formula.eliminate(support, slack)
        formula.vivify()
    return formula.network(_LEAST_GAIN_BY_SEARCH, formula.defined(work)) or flat


class _Formula:
    """The clauses of a part while they are being simplified."""

    def __init__(
        self,
        part: BooleanPart,
        eliminable: NDArray[np.bool_],
        tick: Callable[[], None],
        omitted: Collection[str],
    ) -> None:
        self._part, self._tick, self._omitted = part, tick, omitted
        self._in_diagram, self._ticker = part.rest.in_diagram, Ticker(tick)
        self.eliminable, self.eliminated = eliminable & part.is_only_here, 0
        self._load(part.clauses)
        self._size_before = _size(self._clauses()[0])

    def _load(self, clauses: Clauses) -> None:
        self._cnf, self._subsumed = native.Cnf(len(self.eliminable), self._ticker), 0
        self._cnf.add(*clauses)

    def _clauses(self) -> tuple[Clauses, NDArray[np.uint8]]:
        start, literals, is_true = self._cnf.contents()
        return Clauses(start, literals), is_true

    def _deadline(self, step: str, work: int | None = None) -> int:
        if work is None:
            work = _LEAST_WORK + _WORK_PER_LITERAL * len(self._part.clauses.literals)
        return 0 if step in self._omitted else self._ticker.work + work

    def _subsume(self) -> None:
        self._cnf.subsume_from(self._subsumed, self._deadline("subsumption"))
        self._subsumed = self._cnf.size()

    def probe(self) -> None:
        self._cnf.probe(self._deadline("probing"))

    def vivify(self) -> None:
        self._cnf.vivify(self._deadline("vivification"))

    def sweep(self, work: int) -> None:
        self._cnf.sweep(self._deadline("sweeping", work))

    def eliminate(self, counts: NDArray[np.bool_], slack: int = 0) -> int:
        self._subsume()
        gone = self._cnf.eliminate(self.eliminable, counts, slack, self._deadline("elimination"))
        self._subsumed, self.eliminated = self._cnf.size(), self.eliminated + gone
        return gone

    def solve_parity(self) -> None:
        if "parity" not in self._omitted:
            clauses, is_true = self._clauses()
            solved = with_parity_solved(clauses, self.eliminable, self._in_diagram, self._tick)
            units = np.flatnonzero(is_true).astype(np.int32)
            self._load(Clauses.of((np.diff(solved.start), solved.literals), (np.ones_like(units), units)))

    def independent_support(self, work: int) -> NDArray[np.bool_]:
        support = self._in_diagram.copy()
        support[self._cnf.outside_support(support, self.eliminable, self._deadline("support", work))] = False
        return support

    def defined(self, work: int) -> list[int]:
        """Variables that are projected away, though those of the diagram define them."""
        found = self._cnf.defined_by(self._in_diagram, self._deadline("definability", work))
        return [x for x in found if self._part.is_only_here[x]]

    def network(self, least_gain: float, defined: Collection[int] = ()) -> FlatNetwork | None:
        """None if little was gained.

        The search must decide the diagram's variables before any that are projected away, which can cost it
        dearly. So each of the `defined` ones is replaced by a new hidden variable of the diagram.
        """
        self._subsume()
        clauses, is_true = self._clauses()
        # One that has been fixed meanwhile is in no clause, so its replacement would be free.
        defined = [x for x in defined if not is_true[2 * x : 2 * x + 2].any()]
        if not defined and (_size(clauses) > (1 - least_gain) * self._size_before).all():
            return None
        renamed = np.arange(len(self.eliminable))
        renamed[list(defined)] = len(renamed) + np.arange(len(defined))
        flat = with_variables(
            self._part.rest_with(is_true), np.full(len(defined), 2), np.ones(len(defined), bool)
        )
        masks = (1 + (clauses.literals & 1)).astype(np.uint64)
        return with_clauses(flat, np.diff(clauses.start), renamed[clauses.literals >> 1], masks)


def _size(clauses: Clauses) -> NDArray[np.intp]:
    """The number of literals, and that of the variables which do more than follow one other."""
    occurrences = np.bincount(clauses.literals >> 1)
    return np.array([len(clauses.literals), np.count_nonzero(occurrences), np.count_nonzero(occurrences > 2)])
