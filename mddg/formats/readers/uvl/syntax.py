"""The sections of one UVL file, as it writes them."""

import re
from typing import TypeAlias

from mddg.errors import InputError
from mddg.formats.readers.features.model import (
    GROUPS,
    Attributes,
    Compound,
    Feature,
    Group,
    Module,
    Reference,
)
from mddg.formats.readers.uvl.formulas import constant, parse_formula
from mddg.formats.readers.uvl.lines import Line, Lines, is_name
from mddg.formats.text.source import Source
from mddg.formats.text.tokens import parse_integer, quoted

MAX_ATTRIBUTE_NESTING = 100

_SECTIONS = ("include", "imports", "features", "constraints")
# The attributes that hold text to show. FeatureIDE writes the last.
_CAPTIONS = {"label": "label", **dict.fromkeys(["description", "doc", "featuredescription__"], "description")}
_LEVEL = re.compile(r"(?:Boolean|Arithmetic|Type)(?:\.(?:\*|[a-z-]+))?")

# For each alias, the path that it stands for and the line that says so.
Imports: TypeAlias = dict[Reference, tuple[Reference, int]]


def parse(source: Source) -> tuple[Module, Imports]:
    module = Module(source)
    imports: Imports = {}
    section, margin = "", None
    branch: list[tuple[int, Feature | Group]] = []
    lines = Lines(source.text)
    for line in lines:
        margin = line.indent if margin is None else margin
        if line.indent <= margin and line.words[0] in _SECTIONS and len(line.words) == 1:
            section = line.take()
        elif not section and line.skip("namespace"):
            module.namespace = line.reference()
        elif section == "constraints":
            module.formulas.append(parse_formula(line))
        elif not section or line.indent <= margin:
            raise line.unexpected(f"an indented line or a section ({', '.join(_SECTIONS)})")
        elif section == "features":
            _tree_line(line, branch, module)
        elif section == "imports":
            _import_line(line, imports)
        elif _LEVEL.fullmatch(level := "".join(line.words)):
            continue
        else:
            raise line.error(f"unknown language level {quoted(level)}")
        line.expect("")
        if section == "constraints" and (clauses := lines.clauses()):
            module.formulas.append(clauses)
    if not module.features:
        raise InputError("the model has no features")
    return module, imports


def _import_line(line: Line, imports: Imports) -> None:
    path = line.reference()
    alias = line.reference() if line.skip("as") else path
    if alias in imports:
        raise line.error(f"two imports are called {'.'.join(alias)!r}")
    imports[alias] = path, line.number


def _tree_line(line: Line, branch: list[tuple[int, Feature | Group]], module: Module) -> None:
    """`branch` holds the features and groups from the root down to the last line, with their indents."""
    closed = line.indent
    while branch and branch[-1][0] >= line.indent:
        closed = branch.pop()[0]
    if closed != line.indent:
        raise line.error("the indent matches no earlier line; are tabs and spaces mixed?")
    parent = branch[-1][1] if branch else None
    if isinstance(parent, Feature):
        parent.groups.append(_group(line))
        branch.append((line.indent, parent.groups[-1]))
        return
    if parent is None and module.features:
        raise line.error(f"a model has one root, and {quoted(line.peek())} is a second")
    module.features.append(feature := _feature(line, module))
    if parent is not None:
        parent.members.append(feature)
    branch.append((line.indent, feature))


def _group(line: Line) -> Group:
    if line.peek() == "[":
        return Group("cardinality", *_cardinality(line), line.number, line.since(0))
    if line.peek() not in GROUPS:
        raise line.unexpected(f"a group ({', '.join(GROUPS)} or [1..2])")
    kind = line.take()
    return Group(kind, *GROUPS[kind], line.number, kind)


def _cardinality(line: Line) -> tuple[int, int | None]:
    def bound() -> int:
        if (number := parse_integer(line.peek())) is None:
            raise line.unexpected("a whole number")
        line.take()
        return number

    line.expect("[")
    low = bound()
    high = (None if line.skip("*") else bound()) if line.skip("..") else low
    line.expect("]")
    if high is not None and high < low:
        raise line.error(f"the cardinality [{low}..{high}] is empty")
    return low, high


def _feature(line: Line, module: Module) -> Feature:
    if line.peek() in GROUPS:
        raise line.error(f"expected a feature, not the group {line.peek()!r}; check its indent")
    kind = "Boolean"
    is_typed = is_name(line.peek(1)) and line.peek(1) != "cardinality"
    if is_typed and line.peek() in ("Boolean", "Integer", "Real", "String"):
        kind = line.take()
    feature = Feature(line.reference(), line.number, line.since(0), kind)
    name = feature.reference[-1]
    if kind == "Real":
        raise line.error(
            f"the Real feature {name!r} has no finite domain; make it an Integer of a small unit"
        )
    if line.skip("cardinality"):
        low, high = _cardinality(line)
        if high is None:
            raise line.error(f"the cardinality [{low}..*] of {name!r} is not finite; give it an upper bound")
        feature.copies, feature.text = (low, high), line.since(0)
    if line.peek() == "{":
        _value(line, (), feature.attributes, module, 0)
        for attribute, value in feature.attributes.items():
            if value is True and attribute in ("abstract", "hidden"):
                feature.display[attribute] = True
            elif isinstance(value, str) and value.strip() and attribute.lower() in _CAPTIONS:
                feature.display[_CAPTIONS[attribute.lower()]] = value.strip()
    return feature


def _value(line: Line, key: Reference, found: Attributes, module: Module, depth: int) -> None:
    if depth > MAX_ATTRIBUTE_NESTING:
        raise line.error(f"attributes nest more than {MAX_ATTRIBUTE_NESTING} deep, which is the limit")
    name = ".".join(key)
    if name in found:
        raise line.error(f"the attribute {name!r} is given twice")
    if line.skip("{"):
        if key:
            found[name] = Compound.RECORD
        while _has_item(line, "}"):
            if line.skip("constraint"):
                module.formulas.append(parse_formula(line))
            elif line.skip("constraints"):
                line.expect("[")
                while _has_item(line, "]"):
                    module.formulas.append(parse_formula(line))
            else:
                _value(line, (*key, line.name()), found, module, depth + 1)
    elif line.skip("["):
        found[name] = Compound.LIST
        while _has_item(line, "]"):
            _value(line, key, {}, module, depth + 1)
    elif line.peek() in (",", "}") and is_name(line.peek(-1)):
        found[name] = True
    else:
        negative = line.skip("-")
        # Older files put strings in double quotes.
        value = line.peek()[1:-1] if line.peek().startswith('"') else constant(line.peek())
        if value is None or (negative and isinstance(value, str | bool)):
            raise line.unexpected(f"a value for {name!r}")
        line.take()
        found[name] = -value if negative and not isinstance(value, str) else value


def _has_item(line: Line, closing: str) -> bool:
    """Step over the comma before the next item of a list, or over the list's end."""
    is_first = line.peek(-1) in ("{", "[")
    if not is_first and line.peek() != closing and not line.skip(","):
        raise line.unexpected(f"',' or {closing!r}")
    return not line.skip(closing)
