"""Spreadsheets as tables of allowed combinations, which join on their headers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mddg.formats.readers.spreadsheets.amounts import is_amount, readings_of
from mddg.formats.readers.spreadsheets.sheets import Row, Sheet, delimiters, read_sheets
from mddg.formats.readers.spreadsheets.workbooks import is_workbook
from mddg.formats.text.cells import Spellings, is_error, literal_text, name_in, narrow, spellings_in, value_of
from mddg.formats.text.source import Source
from mddg.formats.text.spelling import value_hint
from mddg.formats.text.tokens import quoted
from mddg.network.expressions import Value
from mddg.network.factors import Number
from mddg.network.network import Network, statement
from mddg.network.rules import Rule, mark, name_rule
from mddg.network.tables import ANY, Cell, Relation, Table

_SUFFIX = re.compile(r"\.(?:csv|tsv|xlsx?|ods)(?:\.(?:gz|bz2|xz|lzma))?$", re.IGNORECASE)
_MEANING = "only the rows under this header are allowed"
_ESCAPE = "; if that is meant as text, put an apostrophe before it"


@dataclass(frozen=True)
class _Column:
    """Row k holds `texts[codes[k]]`."""

    sheet: Sheet
    position: int
    name: str
    texts: list[str]
    codes: NDArray[np.int32]

    def row_of(self, text: str) -> Row:
        return self.sheet.rows[1 + int(np.argmax(self.codes == self.texts.index(text)))]

    def line_of(self, text: str) -> int:
        return self.row_of(text).line


def recognises(source: Source) -> bool:
    """Any text is a table of one column, so only a file's name can say that it is meant as one."""
    if _SUFFIX.search(source.name) or is_workbook(source):
        return True
    head = source.head.strip()
    if head.startswith(("<", "{")) or "\0" in head or "\n" not in head:
        return False
    found = delimiters(source.head)
    return bool(found) and 2 * sum(found[0] in line for line in head.split("\n")) > head.count("\n") + 1


def read_together(sources: Sequence[Source], network: Network) -> None:
    """A column's values are those of all the files, unless a file of another format has declared them."""
    declared = Spellings(network.variables)
    tables = [_columns(sheet, declared) for source in sources for sheet in read_sheets(source)]
    by_name: dict[str, list[_Column]] = {}
    for columns in tables:
        for column in columns:
            by_name.setdefault(column.name, []).append(column)
    _warn_of_near_misses(by_name, network)
    for columns in tables:
        _warn_of_other_uses(columns, by_name, network)
    for name, columns in by_name.items():
        for column in columns:
            _refuse_errors(column, network[name].values if name in network else ())
        if name not in network:
            network.variable(name, _domain(columns))
    for columns in tables:
        cells: dict[Cell, int] = {}
        coded = []
        for column in columns:
            codes = [
                cells.setdefault(cell, len(cells)) for cell in _cells(column, network[column.name].values)
            ]
            coded.append(np.array(codes, np.int32)[column.codes])
        relation = Relation(tuple(cells), np.stack(coded, axis=1))
        said, sheet = statement(network), columns[0].sheet
        since, header = mark(said), sheet.rows[0]
        said.constraints.append(Table([network[column.name] for column in columns], relation))
        rule = Rule(sheet.delimiter.join(header.cells), None, sheet.source.name, header.line, _MEANING)
        name_rule(said, since, rule)


def _columns(sheet: Sheet, declared: Spellings) -> list[_Column]:
    header, *rows = sheet.rows
    for k, cell in enumerate(header.cells):
        if is_error(cell) and declared.find(cell, ",") is None:
            raise sheet.error_cell(header, k, _ESCAPE)
    if not rows:
        raise sheet.error("there is no row under the header", header.line)
    sheet.check_filled(rows, header.cells, "; write a value, or * for any value")
    names = [" ".join(name_in(cell).split("\n")) for cell in header.cells]
    names = [str(declared.find(name, ",") or name) for name in names]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise sheet.error(f"{count} columns are headed {name!r}", header.line)
    columns = []
    for position, texts in enumerate(zip(*(row.cells for row in rows), strict=True)):
        codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
        coded = np.fromiter(map(codes.__getitem__, texts), np.int32, len(texts))
        columns.append(_Column(sheet, position, names[position], list(map(str, codes)), coded))
    for cell, column in zip(header.cells, columns, strict=True):
        if cell in column.texts:
            cause = f"the header {quoted(cell)} is also a value; is the header missing, or repeated?"
            sheet.source.warn(cause, column.line_of(cell))
            break
    return columns


def _refuse_errors(column: _Column, declared: Sequence[Value]) -> None:
    for text in column.texts:
        spellings = spellings_in(text) if literal_text(text) is None else None
        if any(is_error(spelling) and spelling not in declared for spelling in spellings or ()):
            raise column.sheet.error_cell(column.row_of(text), column.position, _ESCAPE)


def _warn_of_other_uses(columns: list[_Column], by_name: dict[str, list[_Column]], network: Network) -> None:
    """Every sheet is a table, and one of notes or prices would change the count unseen."""
    sheet, names = columns[0].sheet, [column.name for column in columns]
    if _looks_like_costs(columns, by_name, network):
        advice = "give it with --costs or --weights"
        sheet.source.warn(f"the sheet looks like costs, and was read as allowed combinations; {advice}")
    elif sheet.is_in_workbook and len(names) == 1 < len(by_name):
        is_shared = len(by_name[names[0]]) > 1 or names[0] in network
        if not is_shared:
            sheet.source.warn(f"{quoted(names[0])} was read as a variable; if the sheet has notes, remove it")


def _looks_like_costs(columns: list[_Column], by_name: dict[str, list[_Column]], network: Network) -> bool:
    """It has the headers of a cost file, or else variables in its first column and numbers in its third."""
    if len(columns) < 3:
        return False
    if {"variable", "value"} <= {column.name.casefold() for column in columns if column.name not in network}:
        return True
    own = {column.name for column in columns[1:]}
    names_variables = all(
        (text in by_name or text in network) and text not in own for text in columns[0].texts
    )
    return names_variables and all(map(is_amount, columns[2].texts))


def _loose(text: str) -> str:
    return "".join(narrow(text).casefold().split())


def _warn_of_near_misses(by_name: dict[str, list[_Column]], network: Network) -> None:
    first = {_loose(name): name for name in network.variables}
    for name, (column, *_) in by_name.items():
        if name not in network and (other := first.setdefault(_loose(name), name)) != name:
            cause = f"the names {name!r} and {other!r} differ only in case or spaces, and do not join"
            column.sheet.source.warn(cause, column.sheet.rows[0].line)


def _warn_of_equal_numbers(found: dict[Value, tuple[_Column, str]]) -> None:
    """Files that format a number in two ways, such as 2000 and 2,000, would silently fail to join on it."""
    first: dict[Number, Value] = {value: value for value in found if isinstance(value, int)}
    for value, (column, text) in found.items():
        if isinstance(value, str) and any(map(str.isdigit, value)):
            for number in readings_of(value).values():
                if (other := first.setdefault(number, value)) != value:
                    cause = f"{quoted(value)} and {quoted(str(other))} may be one number, and are two values"
                    column.sheet.source.warn(cause, column.line_of(text))
                    return


def _domain(columns: list[_Column]) -> list[Value]:
    """Sorted, so that the order of files and rows changes nothing."""
    found: dict[Value, tuple[_Column, str]] = {}
    for column in columns:
        for text in column.texts:
            for spelling in spellings_in(text) or ():
                found.setdefault(value_of(spelling, column.sheet.delimiter), (column, text))
    if not found:
        sheet = columns[0].sheet
        raise sheet.error(
            f"no file gives a value of {columns[0].name!r} for * to stand for", sheet.rows[0].line
        )
    _warn_of_equal_numbers(found)
    spelled = set(map(str, found))
    first: dict[str, str] = {}
    for value, (column, text) in found.items():
        if not isinstance(value, str):
            continue
        parts = [part.strip() for part in re.split(r"[,;\n]", value)]
        if (other := first.setdefault(_loose(value), value)) != value:
            cause = f"{quoted(value)} and {quoted(other)} differ only in case or spaces, and are two values"
        elif len(parts) > 1 and spelled.issuperset(parts):
            cause = f"{quoted(value)} was read as one value; write | between several"
        else:
            continue
        column.sheet.source.warn(cause, column.line_of(text))
        break
    return sorted(found, key=lambda value: (isinstance(value, str), value))


def _cells(column: _Column, domain: Sequence[Value]) -> list[Cell]:
    known, exact, delimiter = Spellings(domain), set(domain), column.sheet.delimiter
    cells: list[Cell] = []
    for text in column.texts:
        spellings = spellings_in(text)
        if spellings == []:
            raise column.sheet.error(
                f"{quoted(text)} lists no value of {column.name!r}", column.line_of(text)
            )
        values = []
        for spelling in spellings or ():
            plain = value_of(spelling, delimiter)
            if (value := plain if plain in exact else known.find(spelling, delimiter)) is None:
                cause = f"{column.name!r} has no value {quoted(spelling)}{value_hint(spelling, domain)}"
                raise column.sheet.error(cause, column.line_of(text))
            values.append(value)
        cells.append(ANY if not values else values[0] if len(values) == 1 else frozenset(values))
    return cells
