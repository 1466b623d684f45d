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


def recognises(source: Source) -> bool:
    return bool(_OPENING.match(source.head))


def read(source: Source, network: Network) -> None:
    from mddg.formats.readers.features.statement import add_model

    add_model(load(source), network)
