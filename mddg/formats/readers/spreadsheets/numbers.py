"""Cost and weight files, whose rows are a variable, a value and a number."""

from collections.abc import Iterator, Mapping, Sequence

from mddg.errors import suggestion
from mddg.formats.readers.spreadsheets.amounts import read_amounts
from mddg.formats.readers.spreadsheets.price_columns import price_rows
from mddg.formats.readers.spreadsheets.sheets import Sheet, read_sheets
from mddg.formats.text.cells import Spellings, name_in, spellings_in
from mddg.formats.text.source import Source
from mddg.formats.text.spelling import value_hint
from mddg.formats.text.tokens import quoted
from mddg.network.expressions import Value
from mddg.network.factors import Number

_Domains = Mapping[str, Sequence[Value]]


def read_numbers(source: Source, domains: _Domains) -> dict[str, dict[Value, Number]]:
    """The exact number of each value that the file lists. A * stands for the values that no row names."""
    given: dict[tuple[str, Value | None], tuple[Number, Sheet, int]] = {}
    for sheet in _price_sheets(source):
        for name, value, amount, line in _entries(sheet, domains):
            earlier, home, first = given.setdefault((name, value), (amount, sheet, line))
            if earlier != amount:
                place = f"line {first}" if home is sheet else f"line {first} of {home.source.name}"
                raise sheet.error(
                    f"{name}={'*' if value is None else value} has another number on {place}", line
                )
    numbers: dict[str, dict[Value, Number]] = {name: {} for name, _ in given}
    for (name, value), (number, _, _) in given.items():
        if value is None:
            numbers[name] = dict.fromkeys(domains[name], number) | numbers[name]
        else:
            numbers[name][value] = number
    return numbers


def _price_sheets(source: Source) -> list[Sheet]:
    """A sheet of one column, beside wider ones, can only hold notes."""
    sheets = read_sheets(source, least_width=3)
    wide = [sheet for sheet in sheets if len(sheet.columns) > 1]
    for sheet in sheets:
        if wide and len(sheet.columns) == 1:
            sheet.source.warn("the sheet has one column, and was taken for notes")
    return wide or sheets


def _entries(sheet: Sheet, domains: _Domains) -> Iterator[tuple[str, Value | None, Number, int]]:
    """Each variable and value, or None for *, with its number and its line."""
    names = Spellings(domains)
    rows = price_rows(sheet, names)
    sheet.check_filled(rows, ["variable", "value", "number"])
    amounts = read_amounts(sheet, [(row.cells[2], row.line) for row in rows])
    spellings: dict[str, Spellings] = {}
    for (line, (name_cell, value_cell, _), _), amount in zip(rows, amounts, strict=True):
        name = names.find(name_in(name_cell), ",")
        if not isinstance(name, str):
            raise sheet.error(f"unknown variable {quoted(name_cell)}{suggestion(name_cell, domains)}", line)
        if name not in spellings:
            spellings[name] = Spellings(domains[name])
        listed = spellings_in(value_cell)
        for spelling in [None] if listed is None else listed or [value_cell]:
            value = None if spelling is None else spellings[name].find(spelling, sheet.delimiter)
            if value is None and spelling is not None:
                cause = f"{name!r} has no value {quoted(spelling)}{value_hint(spelling, domains[name])}"
                raise sheet.error(cause, line)
            yield name, value, amount, line
