"""MiniZinc models and their data, which the `minizinc` program flattens for the FlatZinc reader."""

import re
from collections.abc import Sequence

from mddg.errors import InputError
from mddg.formats.readers.flatzinc import COMMENTS, starts_with_item, suffix_of
from mddg.formats.text.source import Source
from mddg.network.network import Network, statement
from mddg.network.rules import mark, name_rule

_MODEL = re.compile(COMMENTS + r'(?:include\s*"[^"\n]*"\s*;|enum\s+\w+\s*[=;]|par\s+\w+\s*:)')
_DATA = re.compile(COMMENTS + r"[A-Za-z]\w*\s*=[^;]*;\s*(?:[A-Za-z]\w*\s*=|%|\Z)")
_JSON = re.compile(r"\.json(?:\.(?:gz|bz2|xz|lzma))?\Z", re.IGNORECASE)


def kind_of(source: Source) -> str | None:
    """The suffix that MiniZinc expects of this file, if it is a model or data."""
    if suffix := suffix_of(source):
        return suffix
    if source.name.lower().endswith((".csv", ".tsv")):
        return None
    if starts_with_item(source) or _MODEL.match(source.head):
        return "mzn"
    if _JSON.search(source.name) and source.head.lstrip().startswith("{"):
        return "json"
    return "dzn" if _DATA.match(source.head) else None


def recognises(source: Source) -> bool:
    return kind_of(source) is not None


def read_together(sources: Sequence[Source], network: Network) -> None:
    from mddg.formats.readers.flatzinc.translation import translate, warn_of
    from mddg.formats.readers.minizinc.flattening import flattened

    files = [(source, kind_of(source) or "mzn") for source in sources]
    main = next((source for source, kind in files if kind == "mzn"), None)
    if main is None:
        raise InputError("this can only be read as MiniZinc data, and no model is given with it")
    model, own, refutation = flattened(files, main)
    since = mark(statement(network))
    try:
        warn_of(translate(model, own, network), main)
    except InputError as error:
        # Its line is in the FlatZinc, which the user never sees.
        raise InputError(error.cause, main.name) from None
    if refutation:
        name_rule(statement(network), since, refutation)
