"""What the names in a cross-tree constraint stand for."""

from collections.abc import Iterator
from dataclasses import field
from typing import NamedTuple, TypeAlias

from mddg.errors import InputError, suggestion
from mddg.formats.readers.features.model import CONNECTIVES, Constant, Formula, Lookup, Operator, Reference
from mddg.formats.readers.features.tree import Tree
from mddg.records import record

AGGREGATES = ("sum", "avg")


class Target(NamedTuple):
    """`function` of the feature `key`, or of its `attribute`.

    With neither, it is whether the feature is selected. The function "value" is a typed feature's value.
    An aggregate ranges over the subtree of `key`, or over the whole model if that is empty. With `only`, it
    takes just the copies of that feature, and without an attribute it takes their values.
    """

    function: str
    key: Reference
    attribute: str = ""
    only: Reference = ()

    @property
    def is_value(self) -> bool:
        """Whether it depends on nothing but the value of one typed feature."""
        return bool(self.function) and not self.attribute and self.function not in AGGREGATES


Resolved: TypeAlias = Operator | Target | Constant


@record
class Scope:
    """The names that one file sees. `attributes` are those of the whole model."""

    tree: Tree
    prefix: Reference
    attributes: set[str]
    _targets: dict[Lookup, Target] = field(default_factory=dict)

    def resolve(self, formula: Formula) -> list[Resolved]:
        """A typed feature stands for its value in a comparison, and elsewhere for its being selected."""
        steps = [self.target(step) if isinstance(step, Lookup) else step for step in formula.steps]
        if not self.tree.modules[self.prefix][0].has_typed_features:
            return steps
        operands: list[int] = []
        for position, step in enumerate(steps):
            if isinstance(step, Operator):
                for at in () if step.symbol in CONNECTIVES else operands[-step.arity :]:
                    operand = steps[at]
                    is_feature = (
                        isinstance(operand, Target) and not operand.function and not operand.attribute
                    )
                    if isinstance(operand, Target) and is_feature and self._is_typed(operand.key):
                        steps[at] = Target("value", operand.key)
                del operands[-step.arity :]
            operands.append(position)
        return steps

    def target(self, lookup: Lookup) -> Target:
        if lookup not in self._targets:
            self._targets[lookup] = self._resolve(*lookup)
        return self._targets[lookup]

    def _resolve(self, function: str, references: tuple[Reference, ...]) -> Target:
        if function not in ("", *AGGREGATES, "len", "floor", "ceil"):
            raise InputError(f"unknown function {function!r}")
        if len(references) > 1 + (function in AGGREGATES):
            raise InputError(f"{function} is given too many arguments")
        if function in AGGREGATES:
            return self._aggregate(function, references)
        key, attribute = self._feature(references[0])
        if function and not attribute and not self._is_typed(key):
            raise InputError(f"{function} takes an attribute or a typed feature, and {key[-1]!r} is neither")
        return Target(function, key, attribute)

    def _aggregate(self, function: str, references: tuple[Reference, ...]) -> Target:
        """UVL names the attribute first, then the feature. The other order is understood too."""
        first, last = references[0], references[-1]
        is_attribute = [".".join(reference) in self.attributes for reference in (first, last)]
        if is_attribute[1] and self._find(first) and not (is_attribute[0] and self._find(last)):
            first, last = last, first
        root: Reference = ()
        if len(references) == 2:
            root, rest = self._feature(last)
            if rest:
                raise InputError(f"{function} ranges over a feature, not over its attribute {rest!r}")
        name = ".".join(first)
        if name in self.attributes:
            return Target(function, root, name)
        if not self._find(first):
            raise InputError(f"no feature has the attribute {name!r}{suggestion(name, self.attributes)}")
        only, attribute = self._feature(first)
        value = self.tree.instances[only][0].value
        if not attribute and (value is None or value.is_symbolic):
            raise InputError(f"{function} takes an attribute or an Integer feature, and {name!r} is neither")
        return Target(function, root, attribute, only)

    def _feature(self, reference: Reference) -> tuple[Reference, str]:
        """As `_find`, but the feature and its attribute must exist."""
        if not (found := self._find(reference)):
            name = ".".join(reference)
            known = (".".join(key[len(self.prefix) :]) for key in self.tree.instances)
            raise InputError(f"unknown feature {name!r}{suggestion(name, known)}")
        key, attribute = found
        if attribute and attribute not in (names := self.tree.instances[key][0].attributes):
            raise InputError(
                f"{'.'.join(key)!r} has no attribute {attribute!r}{suggestion(attribute, names)}"
            )
        return found

    def _find(self, reference: Reference) -> tuple[Reference, str] | None:
        """The key of the longest start of `reference` that is a feature, and the attribute after it."""
        namespace = self.tree.modules[self.prefix][0].namespace
        inside = reference[len(namespace) :] if reference[: len(namespace)] == namespace else ()
        for parts in (reference, inside):
            for cut in range(min(len(parts), 1000), 0, -1):
                if (key := self.prefix + parts[:cut]) in self.tree.instances:
                    return key, ".".join(parts[cut:])
        return None

    def _is_typed(self, key: Reference) -> bool:
        return self.tree.instances[key][0].value is not None


def scopes(tree: Tree) -> Iterator[Scope]:
    """One for each file, and for each time that it is imported."""
    attributes = {name for instances in tree.instances.values() for name in instances[0].attributes}
    return (Scope(tree, prefix, attributes) for prefix in tree.modules)
