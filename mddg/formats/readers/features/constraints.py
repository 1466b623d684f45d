"""The meaning of cross-tree constraints. It follows UVL's reference implementation, java-fm-metamodel."""

from collections.abc import Iterator
from typing import TypeAlias

from mddg.errors import InputError
from mddg.formats.readers.features import operands
from mddg.formats.readers.features.model import Formula, Lookup, Operator, Reference, literal_name
from mddg.formats.readers.features.operands import Operand, Truth
from mddg.formats.readers.features.references import AGGREGATES, Resolved, Scope, Target, scopes
from mddg.formats.readers.features.tree import Instance, Requirement, Tree, subtrees
from mddg.network.expressions import Operation, Term, apply

MAX_COPIED_STEPS = 1 << 20
"""The operators and operands of the constraints that are written out for the copies of features."""

# One copy for each of some features that have a cardinality, by their keys.
_Choice: TypeAlias = dict[Reference, Instance]


def cross_tree_rules(tree: Tree) -> list[Requirement]:
    """The constraints of every file. Those of an import hold whether or not its root is selected."""
    meanings, rules = _Meanings(tree), []
    for scope in scopes(tree):
        module, literals = tree.modules[scope.prefix][0], _Literals(scope)
        for formula in module.formulas:
            if isinstance(formula, Formula):
                rules.append(meanings.rule(formula, scope))
                continue
            file = module.source.name
            for number, text in enumerate(formula.texts):
                try:
                    clause = Operation("or", tuple(map(literals.__getitem__, text.split("|"))))
                except KeyError:
                    rules.append(meanings.rule(formula.formula(number), scope))
                else:
                    rules.append(Requirement(file, formula.line + number, text, (), (clause,)))
    return rules


class _Literals(dict[str, Term]):
    """The terms of the words in `ClauseLines`. Only a Boolean feature that has no copies has one."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    def __missing__(self, word: str) -> Term:
        literal = word.strip()
        instance = self._scope.tree.instances[self._scope.prefix + literal_name(literal)][0]
        if instance.copies or instance.value is not None:
            raise KeyError(word)
        self[word] = term = apply("not", instance.selected) if literal[0] == "!" else instance.selected
        return term


class _Meanings:
    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.copied_steps = 0
        self.operands: dict[tuple[Target, Instance | None], Operand] = {}
        # The instances of each feature, by the innermost copy that is above them.
        self.within: dict[tuple[Instance | None, Reference], list[Instance]] = {}
        for key, instances in tree.instances.items():
            for instance in instances if instances[0].copies else ():
                above = _copies_above(instance)
                self.within.setdefault((above[-1] if above else None, key), []).append(instance)
        self.has_typed_features = tree.modules[()][0].has_typed_features

    def rule(self, formula: Formula, scope: Scope) -> Requirement:
        file = self.tree.modules[scope.prefix][0].source.name
        try:
            terms = list(self._terms(scope.resolve(formula)))
        except InputError as error:
            raise InputError(error.cause, file, formula.line) from None
        return Requirement(file, formula.line, formula.text, terms=terms)

    def _terms(self, steps: list[Resolved]) -> Iterator[Term]:
        """A constraint that names something inside a copied feature holds in each copy that is selected."""
        conjuncts = _conjuncts(steps) if self.has_typed_features else [steps]
        for choice in self._choices(steps) if self.within else [{}]:
            for conjunct in conjuncts:
                term = self._evaluate(conjunct, choice)
                if self.has_typed_features and (key := _sole_value(conjunct)):
                    term = apply("imp", self._instance(key, choice).selected, term)
                for copy in choice.values():
                    term = apply("imp", copy.selected, term)
                yield term

    def _choices(self, steps: list[Resolved]) -> list[_Choice]:
        """Each way to take one copy of every copied feature that `steps` look into."""
        keys: dict[Reference, None] = {}
        for step in steps:
            if isinstance(step, Target) and step.key:
                instance = self.tree.instances[step.key][0]
                # A copied feature's own name and attributes speak of the feature as a whole.
                is_inside = step.is_value or step.function in AGGREGATES
                keys |= {
                    copy.key: None for copy in (instance.copies if is_inside else _copies_above(instance))
                }
        choices: list[_Choice] = [{}]
        for key in keys:
            size = len(choices) * len(self._siblings(key, choices[0])) * (len(steps) + len(keys))
            if self.copied_steps + size > MAX_COPIED_STEPS:
                raise InputError(
                    f"written out for each copy of {key[-1]!r}, the constraints have more than "
                    f"{MAX_COPIED_STEPS:,} terms, which is the limit"
                )
            choices = [choice | {key: copy} for choice in choices for copy in self._siblings(key, choice)]
        self.copied_steps += len(choices) * len(steps) if keys else 0
        return choices

    def _siblings(self, key: Reference, choice: _Choice) -> list[Instance]:
        """The instances of a feature in the chosen copies of its ancestors: one, or its own copies."""
        instances = self.tree.instances[key]
        above = _copies_above(instances[0])
        return self.within[choice[above[-1].key], key] if above else instances

    def _instance(self, key: Reference, choice: _Choice) -> Instance:
        """The first copy stands for a copied feature as a whole, since it is selected when any is."""
        return choice.get(key) or self._siblings(key, choice)[0]

    def _evaluate(self, steps: list[Resolved], choice: _Choice) -> Term:
        stack: list[Operand] = []
        for step in steps:
            if isinstance(step, Operator):
                stack[-step.arity :] = [operands.operate(step.symbol, stack[-step.arity :])]
            elif isinstance(step, Target):
                stack.append(self._operand(step, self._instance(step.key, choice) if step.key else None))
            else:
                stack.append(operands.constant(step))
        if not isinstance(stack[0], Truth):
            raise InputError("a constraint must be true or false, not a number or a string")
        return stack[0].term

    def _operand(self, target: Target, instance: Instance | None) -> Operand:
        if instance and target.function not in AGGREGATES:
            return operands.look_up(target, instance, self.tree.is_draft)
        if (target, instance) not in self.operands:
            roots = [instance] if instance else self.tree.roots()
            self.operands[target, instance] = operands.aggregate(target, roots)
        return self.operands[target, instance]


def _copies_above(instance: Instance) -> tuple[Instance, ...]:
    return instance.copies[:-1] if instance in instance.copies[-1:] else instance.copies


def _conjuncts(steps: list[Resolved]) -> list[list[Resolved]]:
    """The parts of a constraint that its outermost `&` operators join."""
    # For each operand on the stack, the spans of the steps of its conjuncts.
    stack: list[list[tuple[int, int]]] = []
    for end, step in enumerate(steps, 1):
        if not isinstance(step, Operator):
            stack.append([(end - 1, end)])
        elif step.symbol == "&":
            stack[-step.arity :] = [[span for spans in stack[-step.arity :] for span in spans]]
        else:
            stack[-step.arity :] = [[(stack[-step.arity][0][0], end)]]
    return [steps[start:end] for start, end in stack[0]]


def _sole_value(steps: list[Resolved]) -> Reference | None:
    """The typed feature whose value is all that `steps` speak of, if there is one.

    Such a constraint says which values the feature may take, and does not make it mandatory.
    """
    keys = {step.key if step.is_value else None for step in steps if isinstance(step, Target)}
    return keys.pop() if len(keys) == 1 else None


def warn_of_doubtful_sums(tree: Tree) -> None:
    """Warn of an aggregate that ranges over nothing, or over more than the imported file that has it."""
    for scope in scopes(tree):
        module, root = tree.modules[scope.prefix]
        lines = {
            scope.target(step): formula.line
            for formula in module.formulas
            if isinstance(formula, Formula)
            for step in formula.steps
            if isinstance(step, Lookup) and step.function in AGGREGATES
        }
        for target, line in lines.items():
            function, name = target.function, target.attribute or target.only[-1]
            summed = operands.summands(target, tree.instances[target.key] if target.key else tree.roots())
            if not summed:
                cause = f"nothing in the subtree of {target.key[-1]!r} has {name!r}, so its {function} is 0"
                module.source.warn(cause, line)
            elif scope.prefix and not target.key and summed.keys() - subtrees(tree.instances[root]):
                cause = (
                    f"{function}({name}) also ranges over the files that import this one; "
                    f"for this file alone, write {function}({name}, {module.root.reference[-1]})"
                )
                module.source.warn(cause, line)
