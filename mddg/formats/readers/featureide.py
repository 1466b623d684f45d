"""Feature models in FeatureIDE's XML, with the attributes of its extended models."""

import itertools
import textwrap

from mddg.errors import InputError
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
from mddg.formats.text.xml import Element, attribute, children, line_of
from mddg.network.network import Network

_FEATURES = ("feature", "and", "or", "alt")
_GROUP_KINDS = {"or": "or", "alt": "alternative"}
# For each operator, its symbol and its number of operands, where that is fixed.
_OPERATORS = {
    "not": ("!", 1),
    "imp": ("=>", 2),
    "eq": ("<=>", 2),
    "conj": ("&", None),
    "disj": ("|", None),
    "atmost1": ("+", None),
}
# These hold the editor's settings and notes, and say nothing about products.
_SETTINGS = ("properties", "calculations", "comments", "featureOrder")
_NOTES = ("description", "graphics", "property", "tags")


def read(source: Source, network: Network) -> None:
    document, module = xml.parse(source), Module(source)
    sections = children(document, "struct", "constraints", *_SETTINGS)
    roots = [
        root for section in sections if section.tag == "struct" for root in children(section, *_FEATURES)
    ]
    if len(roots) != 1:
        line = line_of(roots[1] if roots else document)
        raise InputError(f"a model has one root feature in <struct>, not {len(roots)}", line=line)
    stack = [(roots[0], _feature(roots[0]))]
    while stack:
        element, feature = stack.pop()
        module.features.append(feature)
        stack += reversed(_add_content(element, feature, source))
    for section in sections:
        if section.tag == "constraints":
            module.formulas += map(_formula, children(section, "rule"))
    add_model(module, network)


def _feature(element: Element) -> Feature:
    name, line = attribute(element, "name"), line_of(element) or 0
    for key in element.attrib:
        if key not in ("name", "mandatory", "abstract", "hidden", "coordinates"):
            raise InputError(f"{key!s}= is not supported in <{element.tag}>", line=line)
    feature = Feature((name,), line, f'<{element.tag} name="{name}">')
    feature.display = {flag: True for flag in ("abstract", "hidden") if _flag(element, flag)}
    return feature


def _flag(element: Element, name: str) -> bool:
    value = element.get(name, "false").strip()
    if value not in ("true", "false"):
        raise InputError(f'{name} is "true" or "false", not {xml.shortened(value)}', line=line_of(element))
    return value == "true"


def _add_content(element: Element, feature: Feature, source: Source) -> list[tuple[Element, Feature]]:
    """Give a feature its attributes, description and groups. Returns its children."""
    below = []
    for child in children(element, *_FEATURES, "attribute", *_NOTES):
        if child.tag in _FEATURES:
            below.append((child, _feature(child)))
        elif child.tag == "attribute":
            _add_attribute(child, feature)
        elif child.tag == "description" and (description := textwrap.dedent(xml.text(child)).strip()):
            feature.display["description"] = description
    own_kind = _GROUP_KINDS.get(str(element.tag))
    if own_kind and len(below) == 1:
        own_kind = "mandatory"
        if not _flag(below[0][0], "mandatory"):
            cause = f"the only feature in <{element.tag}> is read as mandatory, though FeatureIDE may not"
            source.warn(f"{cause}; write <and> to leave no doubt", feature.line)
    # FeatureIDE leaves mandatory="true" on the members of <or> and <alt>, where it means nothing.
    kinds = [own_kind or ("mandatory" if _flag(child, "mandatory") else "optional") for child, _ in below]
    for kind, run in itertools.groupby(zip(kinds, below, strict=True), lambda pair: pair[0]):
        members = [member for _, (_, member) in run]
        feature.groups.append(Group(kind, *GROUPS[kind], feature.line, feature.text, members))
    return below


def _add_attribute(element: Element, feature: Feature) -> None:
    """The value stays text, and is read as a number where one is needed."""
    name = attribute(element, "name")
    if name in feature.attributes:
        raise InputError(f"the attribute {name!r} is given twice", line=line_of(element))
    # A recursive attribute is declared for a whole subtree, in which only some features give it a value.
    if "value" in element.attrib or ("type" in element.attrib and not _flag(element, "recursive")):
        feature.attributes[name] = element.get("value", "")
    if unit := element.get("unit", "").strip():
        feature.attributes[f"{name}.unit"] = unit


def _formula(rule: Element) -> Formula:
    """Its text is in the notation of UVL, since XML is too long to quote."""
    tops = [child for child in children(rule, "var", *_OPERATORS, *_NOTES) if child.tag not in _NOTES]
    if len(tops) != 1:
        raise InputError(f"a <rule> holds one formula, not {len(tops)}", line=line_of(rule))
    # Taking the last operand first visits the elements in the reverse of postfix order.
    elements, stack = [], tops
    while stack:
        elements.append(element := stack.pop())
        stack += () if element.tag == "var" else children(element, "var", *_OPERATORS)
    steps: list[Step] = []
    # The text of each operand, and the same with the brackets that it needs inside another.
    texts: list[tuple[str, str]] = []
    for element in reversed(elements):
        if element.tag == "var":
            name = xml.text(element).strip()
            steps.append(Lookup("", ((name,),)))
            texts.append((name, name))
            continue
        (symbol, arity), count = _OPERATORS[str(element.tag)], len(element)
        if count != (arity or max(count, 1)):
            cause = f"<{element.tag}> takes {arity or '1 or more'} operand{'s' * (arity != 1)}, not {count}"
            raise InputError(cause, line=line_of(element))
        steps.append(Operator(symbol, count))
        text = "!" * (symbol == "!") + f" {symbol} ".join(inner for _, inner in texts[-count:])
        if element.tag == "atmost1":
            steps += (1, Operator("<=", 2))
            text += " <= 1"
        texts[-count:] = [(text, text if symbol == "!" else f"({text})")]
    return Formula(steps, line_of(rule) or 0, texts[0][0])
