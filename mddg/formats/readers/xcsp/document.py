"""Opening a file in either version of XCSP."""

from mddg.errors import InputError
from mddg.formats.text import xml
from mddg.formats.text.source import Source


def parse(source: Source) -> xml.Element:
    """The root, which is an <instance>."""
    root = xml.parse(source)
    if root.tag != "instance":
        raise InputError(f"an XCSP file holds an <instance>, not <{root.tag}>", line=xml.line_of(root))
    return root
