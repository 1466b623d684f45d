"""Feature models in SXFM, the format of the SPLOT repository: an indented tree and clauses, inside XML."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from mddg.errors import InputError, suggestion
from mddg.formats.readers.features.model import (
    GROUPS,
    Feature,
    Formula,
    Group,
    Lookup,
    Module,
    Operator,
    Step,
)
from mddg.formats.readers.features.statement import add_model
from mddg.formats.text import xml
from mddg.formats.text.source import Source
from mddg.formats.text.xml import Element, line_of, shortened
from mddg.network.network import Network

_NODE = re.compile(r":([rmog]?)(?![^\s(\[])\s*(.*)")
_IDENTIFIER = re.compile(r"\(([^()]*)\)$")
_CARDINALITY = re.compile(r"\[\s*([0-9]{1,9})\s*,\s*([0-9]{1,9}|\*)\s*\]$")
_FEATURE_CARDINALITY = re.compile(r"\)\s*\[[0-9.,* ]+\]$")
_SOLITARY_KINDS = {"m": "mandatory", "o": "optional"}


def read(source: Source, network: Network) -> None:
    # Comments are kept so that their lines can be counted.
    document = xml.parse(source, keep_comments=True)
    xml.children(document, "meta", "feature_tree", "constraints")
    features = _tree(line for section in document.iterchildren("feature_tree") for line in _lines(section))
    if not features:
        raise InputError("the model has no features", line=line_of(document))
    names = _name_variables(features)
    formulas = [
        _clause(text.strip(), number, names)
        for section in document.iterchildren("constraints")
        for number, text in _lines(section)
    ]
    add_model(Module(source, features=list(features.values()), formulas=[*formulas]), network)


def _lines(element: Element) -> Iterator[tuple[int, str]]:
    """The lines of text that are not blank, with their numbers."""
    text = element.text or ""
    for child in element:
        if not xml.is_comment(child):
            raise xml.unsupported(child)
        text += "\n" * (child.text or "").count("\n") + (child.tail or "")
    return (line for line in enumerate(text.split("\n"), line_of(element) or 1) if line[1].strip())


def _tree(lines: Iterable[tuple[int, str]]) -> dict[str, Feature]:
    """The features by their identifiers."""
    features: dict[str, Feature] = {}
    # The features and groups from the root down to the last line, with their indents.
    branch: list[tuple[int, Feature | Group]] = []
    for number, indented in lines:
        text = indented.strip()
        try:
            if not (match := _NODE.match(text)):
                raise InputError(
                    f"a line of the tree starts with :r, :m, :o, :g or ': ', not {shortened(text)}"
                )
            kind, rest = match.groups()
            if (kind == "r") == bool(branch):
                raise InputError("the tree starts with its root, which alone is marked :r")
            # The root may follow its tag on the same line, so its indent means nothing.
            closed = indent = len(indented[: indented.index(":")].expandtabs(8)) if branch else -1
            while branch and branch[-1][0] >= indent:
                closed = branch.pop()[0]
            if closed != indent:
                raise InputError("the indent matches no earlier line; are tabs and spaces mixed?")
            node = _group(text, number) if kind == "g" else _feature(rest, text, number, features)
            if branch:
                _attach(node, kind, branch[-1][1])
            branch.append((indent, node))
        except InputError as error:
            raise InputError(error.cause, line=number) from None
    return features


def _feature(words: str, text: str, line: int, features: dict[str, Feature]) -> Feature:
    """`words` are a name and an identifier in brackets. Either stands for the other if it is missing."""
    if _FEATURE_CARDINALITY.search(words):
        raise InputError("SXFM has cardinalities only on groups, which are marked :g")
    match = _IDENTIFIER.search(words)
    name, identifier = (words[: match.start()].strip(), match[1].strip()) if match else (words, "")
    name, identifier = name or identifier, identifier or name
    if not name:
        raise InputError("a feature has no name")
    if identifier in features:
        raise InputError(
            f"the identifier {identifier!r} is already used, on line {features[identifier].line}"
        )
    features[identifier] = Feature((name,), line, text)
    return features[identifier]


def _group(text: str, line: int) -> Group:
    if not (match := _CARDINALITY.search(text)):
        raise InputError("a group ends with its cardinality, such as [1,1] or [1,*]")
    low, high = int(match[1]), None if match[2] == "*" else int(match[2])
    if high is not None and high < low:
        raise InputError(f"the cardinality {match[0]} is empty")
    kind = next((kind for kind in ("or", "alternative") if GROUPS[kind] == (low, high)), "cardinality")
    return Group(kind, low, high, line, text)


def _attach(node: Feature | Group, kind: str, parent: Feature | Group) -> None:
    if isinstance(parent, Group):
        if isinstance(node, Group):
            raise InputError("a group holds features, not another group; check its indent")
        # Some files mark members :m or :o. FeatureIDE ignores that mark, and so do the published counts.
        parent.members.append(node)
    elif isinstance(node, Group):
        parent.groups.append(node)
    elif not kind:
        raise InputError("a feature that is not in a group is marked :m or :o")
    else:
        name = _SOLITARY_KINDS[kind]
        if not parent.groups or parent.groups[-1].kind != name:
            parent.groups.append(Group(name, *GROUPS[name], node.line, node.text))
        parent.groups[-1].members.append(node)


def _name_variables(features: dict[str, Feature]) -> dict[str, str]:
    """A name that several features share gets the identifier too. Returns the names that clauses may use."""
    uses = Counter(feature.reference[0] for feature in features.values())
    for identifier, feature in features.items():
        if uses[name := feature.reference[0]] > 1:
            feature.reference, feature.display["label"] = (f"{name}({identifier})",), name
    names = {feature.reference[0]: feature.reference[0] for feature in features.values()}
    return names | {identifier: feature.reference[0] for identifier, feature in features.items()}


def _clause(text: str, line: int, names: dict[str, str]) -> Formula:
    """A clause is written `label: ~a or b`."""
    literals = re.split(r"(?<=\s)(?:or|OR)(?=[\s~])", text.split(":", 1)[-1])
    steps: list[Step] = []
    for literal in map(str.strip, literals):
        identifier = literal.removeprefix("~").strip()
        if identifier not in names:
            raise InputError(
                f"unknown feature {shortened(identifier)}{suggestion(identifier, names)}", line=line
            )
        steps.append(Lookup("", ((names[identifier],),)))
        if literal.startswith("~"):
            steps.append(Operator("!", 1))
    return Formula([*steps, Operator("|", len(literals))], line, text)
