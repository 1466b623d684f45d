"""The truth table of each rule of a small network: the oracle of the tests of explanations."""

import functools
import itertools

import numpy as np
from brute_force import assignments, satisfying

import mddg
from mddg.compiler.audit.stated import stated_rules
from mddg.network.network import statement
from mddg.network.rules import Quoted, mark


def name_every_rule(network):
    """Makes each constraint and each table of numbers a rule that equals no other."""
    said, marks = statement(network), [(0, 0, 0)]
    for part, size in enumerate(mark(said)):
        for _ in range(size):
            marks.append(tuple(count + (k == part) for k, count in enumerate(marks[-1])))
    said.origins = [Quoted(marks, lambda: [mddg.Rule(f"rule {k}") for k in range(len(marks) - 1)])]


class RuleTable:
    """A set of assignments is an array of flags. It checks that the rules have the network's solutions."""

    def __init__(self, network):
        self._names = list(network.variables)
        self._rows = list(itertools.product(*(variable.values for variable in network.variables.values())))
        self.truth, self.structure = {}, set()
        for rule, terms, clauses, is_structural in stated_rules(statement(network)):
            meeting = set(functools.reduce(satisfying, terms, self._rows))
            holds = np.array([row in meeting for row in self._rows])
            for clause in clauses:
                holds &= np.any([self.having(self._names[abs(k) - 1], [int(k > 0)]) for k in clause], axis=0)
            self.truth[rule] = holds & self.truth.get(rule, True)
            self.structure |= {rule} if is_structural else set()
        self.solutions = self.meeting(self.truth)
        assert list(itertools.compress(self._rows, self.solutions)) == list(assignments(network))

    def having(self, name, values):
        column = self._names.index(name)
        return np.array([row[column] in values for row in self._rows])

    def meeting(self, rules):
        return np.all([np.ones(len(self._rows), bool), *(self.truth[rule] for rule in rules)], axis=0)

    def check_minimal(self, rules, forbidden):
        """The rules allow none of the `forbidden` assignments, and without any one of them they do."""
        assert len(set(rules)) == len(rules)
        assert not (self.meeting(rules) & forbidden).any()
        for rule in rules:
            assert (self.meeting(set(rules) - {rule}) & forbidden).any(), rule
