"""Read files of any known format into one network.

A reader is a module with `recognises(source) -> bool` and `read(source, network) -> None`. One that must see
all its files at once has `read_together(sources, network)` instead of `read`. One of XML has no
`recognises`: `xml_formats` tells those apart.
"""

import importlib
import re

from mddg.collector import collection_paused
from mddg.diagram import MAGIC
from mddg.errors import InputError
from mddg.formats.readers.xml_formats import XML_FORMATS, xml_format
from mddg.formats.text.source import File, Source, open_source
from mddg.network.network import Network

# Formats are tried in this order, and their files are read in this order too: a format that only names
# variables goes after those that declare them.
READERS: dict[str, str] = {
    "FlatZinc": "mddg.formats.readers.flatzinc",
    "MiniZinc": "mddg.formats.readers.minizinc",
    "FeatureIDE": "mddg.formats.readers.featureide",
    "SXFM": "mddg.formats.readers.sxfm",
    "Open-PSA": "mddg.formats.readers.openpsa",
    "XCSP 2": "mddg.formats.readers.xcsp2.reading",
    "XCSP3": "mddg.formats.readers.xcsp3.reading",
    "DIMACS CNF": "mddg.formats.readers.dimacs",
    "UVL": "mddg.formats.readers.uvl",
    "BIF": "mddg.formats.readers.bif",
    "UAI": "mddg.formats.readers.uai",
    "WCSP": "mddg.formats.readers.wcsp",
    "CSV": "mddg.formats.readers.spreadsheets.catalogue",
}
_ONE_WORD = re.compile(r"\w+ *\r?\n")
_NAMED_UVL = re.compile(r"\.uvl(?:\.(?:gz|bz2|xz|lzma))?\Z", re.IGNORECASE)


def is_saved_diagram(source: Source) -> bool:
    return source.data.startswith(MAGIC)


def format_of(source: Source) -> str:
    """The key in `READERS` of the format that `source` is written in."""
    if is_saved_diagram(source):
        raise InputError("this is a compiled diagram, not a model: open it with mddg.load", source.name)
    if not source.head.strip() and not source.text.strip():
        raise InputError("the file is empty", source.name)
    if written_in_xml := xml_format(source):
        return written_in_xml
    texts = (name for name in READERS if name not in XML_FORMATS)
    found = next((name for name in texts if importlib.import_module(READERS[name]).recognises(source)), None)
    # UVL with a slip on its first line matches no format, or passes for a table by the tabs that indent it.
    is_doubtful = found is None or (found == "CSV" and _ONE_WORD.match(source.head))
    if is_doubtful and _NAMED_UVL.search(source.name):
        return "UVL"
    if found:
        return found
    if ".evid" in source.name:
        raise InputError("evidence is not part of a model: give it with --evidence", source.name)
    raise InputError(f"unknown format: the known ones are {', '.join(READERS)}", source.name)


def read(
    *files: File | Source,
    encoding: str | None = None,
    top_event: str | None = None,
    mission_time: float | None = None,
) -> Network:
    """The network that `files` state together. Each is a path, "-" for standard input, or an open file.

    Format and compression are told from the content. Variables with the same name are the same variable.
    `encoding`, such as "cp1251", is for the text files that are not UTF-8 and do not declare their own.
    For a fault tree, `top_event` names the gate to analyse, and `mission_time` is in hours.
    """
    if not files:
        raise InputError("read needs at least one file")
    by_format: dict[str, list[Source]] = {name: [] for name in READERS}
    for source in (open_source(file, encoding) for file in files):
        by_format[format_of(source)].append(source)
    options = {"Open-PSA": {"top_event": top_event, "mission_time": mission_time}}
    if (top_event, mission_time) != (None, None) and not by_format["Open-PSA"]:
        raise InputError("a top event or a mission time goes with an Open-PSA fault tree, and no file is one")
    network = Network()
    for name, sources in by_format.items():
        if sources:
            _read_format(READERS[name], sources, network, **options.get(name, {}))
    return network


@collection_paused()
def _read_format(module: str, sources: list[Source], network: Network, **options: object) -> None:
    reader = importlib.import_module(module)
    source = sources[0]
    try:
        if hasattr(reader, "read_together"):
            reader.read_together(sources, network, **options)
        else:
            for source in sources:
                reader.read(source, network)
    except InputError as error:
        raise InputError(error.cause, error.file or source.name, error.line) from None
