"""Which of the formats that are written in XML a file has. Telling it needs no parser and no reader."""

import re

from mddg.formats.text.source import Source

_OPENING = re.compile(r"(?:\s|<!--.*?-->|<(?:\?|!(?!--))[^>]*>|\]>)*+<([\w.:-]+)", re.S)
_BY_ROOT = {
    "featureModel": "FeatureIDE",
    "extendedFeatureModel": "FeatureIDE",
    "feature_model": "SXFM",
    "opsa-mef": "Open-PSA",
}

XML_FORMATS = frozenset({*_BY_ROOT.values(), "XCSP 2", "XCSP3"})


def xml_format(source: Source) -> str | None:
    """One of `XML_FORMATS`, or None. XCSP 2 takes any XML that the others leave."""
    head = source.head
    if "<" not in head:
        return None
    if (root := _OPENING.match(head)) and root[1] in _BY_ROOT:
        return _BY_ROOT[root[1]]
    if re.search(r"<instance\s[^>]*format\s*=\s*[\"']\s*XCSP3", head, re.I):
        return "XCSP3"
    return "XCSP 2" if re.match(r"\s*<(?:[?!]|instance\b)", head) else None
