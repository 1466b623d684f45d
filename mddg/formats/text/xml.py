"""An XML document, parsed with no entities and no network, and errors that say on which line they are."""

from __future__ import annotations

import re
from types import TracebackType
from typing import TypeAlias

from lxml import etree

from mddg.errors import InputError
from mddg.formats.text.source import Source
from mddg.network.rules import quotation

Element: TypeAlias = etree._Element

_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*>")
_ENCODING = re.compile(
    rb"encoding\s*=\s*[\"']((?:iso|windows|cp|latin|koi|mac|shift|euc|gb|big)[\w.-]*)", re.I
)


def parse(source: Source, *, keep_comments: bool = False) -> Element:
    """The root element."""
    data = _utf8(source)
    if (start := data.find(b"<!ENTITY")) >= 0:
        raise InputError("XML entity declarations are refused", line=data.count(b"\n", 0, start) + 1)
    if data[:1].isspace() and (declaration := _DECLARATION.match(data)):
        data = b"\n" * declaration[0].count(b"\n") + data[declaration.end() :]
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        huge_tree=True,
        remove_comments=not keep_comments,
        remove_pis=True,
        collect_ids=False,
    )
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        reason = re.sub(r"(, use XML_PARSE_HUGE.*|,\s*line \d+, column \d+)$", "", str(error.msg), flags=re.S)
        raise InputError(f"the XML is malformed or cut short: {reason.strip()}", line=error.lineno) from None


def _utf8(source: Source) -> bytes:
    if source.marked_encoding is None:
        if source.data.isascii() and source.encoding is None:
            return source.data
        declaration = _DECLARATION.match(source.data)
        if declaration and (encoding := _ENCODING.search(declaration[0])):
            try:
                return source.data.decode(encoding[1].decode()).encode()
            except (LookupError, UnicodeError):
                raise InputError(f"the text cannot be read as {encoding[1].decode()}", line=1) from None
    return source.text.encode()


def is_comment(element: Element) -> bool:
    return isinstance(element, etree._Comment)


def line_of(element: Element) -> int | None:
    line: object = element.sourceline
    return line if isinstance(line, int) else None


class at:
    """Within this block, an `InputError` that has no line gets that of `element`."""

    def __init__(self, element: Element) -> None:
        self.element = element

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, InputError) and error.line is None:
            raise InputError(error.cause, error.file, line_of(self.element)) from None


def unsupported(element: Element) -> InputError:
    parent = element.getparent()
    name = f"<{element.tag}>" if isinstance(element.tag, str) else f"the entity {element.text}"
    return InputError(
        f"{name} is not supported in <{'' if parent is None else parent.tag}>", line=line_of(element)
    )


def text(element: Element) -> str:
    """The content of an element that holds only text."""
    if len(element):
        raise unsupported(element[0])
    return element.text or ""


def children(element: Element, *tags: str, lenient: Source | None = None) -> list[Element]:
    """The content of an element that holds only elements, with one of `tags` if any are given.

    Text between them is an error or, for a `lenient` source, a warning.
    """
    found = list(element)
    if (stray := element.text) and not stray.isspace():
        _stray_text(stray, element, element, lenient)
    for child in found:
        if (stray := child.tail) and not stray.isspace():
            _stray_text(stray, element, child, lenient)
    content = []
    for child in found:
        if isinstance(tag := child.tag, str) and (not tags or tag in tags):
            content.append(child)
        elif not is_comment(child):
            raise unsupported(child)
    return content


def _stray_text(stray: str, element: Element, near: Element, lenient: Source | None) -> None:
    cause = f"stray text {shortened(stray)} in <{element.tag}>"
    if lenient is None:
        raise InputError(cause, line=line_of(near))
    lenient.warn(f"{cause} was ignored", line_of(near))


def attribute(element: Element, name: str) -> str:
    value = element.get(name)
    if value is None:
        raise InputError(f"<{element.tag}> has no {name} attribute", line=line_of(element))
    return value.strip()


def markup(element: Element) -> str:
    """The element as XML on one line, cut if it is long."""
    return quotation(etree.tostring(element, encoding="unicode", with_tail=False))


def shortened(words: str) -> str:
    """`words` quoted for a message."""
    words = words.strip()
    return repr(words if len(words) <= 60 else words[:57] + "...")
