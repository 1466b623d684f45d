"""Feature models in the Universal Variability Language."""

import re

from mddg.formats.readers.uvl.imports import load
from mddg.formats.text.source import Source
from mddg.network.network import Network

# A section's name could also head a column of a sheet, so a comment or an indented line must follow it.
_OPENING = re.compile(
    r"(?:\s|//.*|/\*(?s:.*?)\*/)*+"
    r"(?:namespace[ \t]+[\w\"]|(?:features|imports|include)(?:\s*+/[/*]|[ \t]*+\n++[ \t]))"
)
_SUFFIX = re.compile(r"\.uvl(?:\.(?:gz|bz2|xz|lzma))?\Z", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """The name counts too, so that a slip on the first line is reported as one."""
    return bool(_OPENING.match(source.head) or _SUFFIX.search(source.name))


def read(source: Source, network: Network) -> None:
    from mddg.formats.readers.features.statement import add_model

    add_model(load(source), network)
