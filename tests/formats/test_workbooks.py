import datetime
import io
import sys
import zipfile
from fractions import Fraction

import brute_force
import pytest
from command_line import refused, run

import mddg
from mddg.formats.readers.spreadsheets.numbers import read_numbers
from mddg.formats.text.source import Source

openpyxl = pytest.importorskip("openpyxl")

NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def archive(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return out.getvalue()


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in table:
            sheet.append(row)
    change(book)
    book.save(out := io.BytesIO())
    return out.getvalue()


def ods_cell(item):
    if isinstance(item, bytes):
        return item.decode()
    if item is None or str(item).startswith("="):
        return "<table:table-cell/>" if item is None else f'<table:table-cell table:formula="of:{item}"/>'
    kind = {bool: "boolean", datetime.date: "date", str: "string"}.get(type(item), "float")
    value = {"float": "value"}.get(kind, f"{kind}-value")
    stored = "" if kind == "string" else f'office:{value}="{str(item).lower()}"'
    shown = item if kind == "string" else "as displayed"
    return (
        f'<table:table-cell office:value-type="{kind}" {stored}><text:p>{shown}</text:p></table:table-cell>'
    )


def ods(sheets):
    """As LibreOffice pads them, with a million empty rows."""
    padding = '<table:table-cell table:number-columns-repeated="16384"/>'
    tables = "".join(
        f'<table:table table:name="{title}">'
        + "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in table)
        + f'<table:table-row table:number-rows-repeated="1048570">{padding}</table:table-row></table:table>'
        for title, table in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return archive({"content.xml": f"<office:document-content {NAMESPACES}>{body}</office:document-content>"})


def rows(data):
    return set(brute_force.assignments(mddg.read(Source("book", data))))


def numbers(data):
    return read_numbers(Source("book", data), {"frame": ("steel", "carbon"), "gears": (1, 8)})


both = pytest.mark.parametrize("book", [xlsx, ods])
BIKES = {
    "Frames": [["Bikes"], [], [None, "frame", "gears"], [None, "steel", "*"], [None, " carbon ", 8.0]],
    "Empty": [],
    "Shifters": [["gears", "shifter"], [1, "none"], ["8|11", "lever"]],
}


@both
def test_every_sheet_is_a_table_and_they_join(book):
    steel = {("steel", 1, "none"), ("steel", 8, "lever"), ("steel", 11, "lever")}
    assert rows(book(BIKES)) == {*steel, ("carbon", 8, "lever")}


@both
def test_typed_cells_read_as_a_csv_export_shows_them(book):
    table = [["a", "b", "c", "d", "e"], [0.1 + 0.2, True, datetime.date(2025, 1, 31), "007", 0]]
    assert rows(book({"S": table})) == {("0.3", "TRUE", "2025-01-31", "007", 0)}


@both
def test_the_sheets_of_a_cost_workbook_add_up_and_stored_numbers_are_never_ambiguous(book):
    sheets = {
        "A": [
            ["variable", "value", "price", "notes"],
            ["frame", "steel", 1.234],
            ["frame", "carbon", "2.100"],
        ],
        "B": [["gears", 8, 0, "free"]],
    }
    with pytest.raises(mddg.InputError, match=r"sheet 'A', line 3: '2\.100' is ambiguous"):
        numbers(book(sheets))
    sheets["A"][2][2] = "2.100,50 €"
    prices = {"steel": Fraction("1.234"), "carbon": Fraction("2100.5")}
    assert numbers(book(sheets)) == {"frame": prices, "gears": {8: 0}}


@both
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#DIV/0!", "sheet 'S', line 2: cell C2 holds the error '#DIV/0!'"),
        ("=1+1", "cell C2 of sheet 'S' has a formula that was never calculated"),
        (None, "sheet 'S', line 2: .* is empty"),
    ],
)
@pytest.mark.parametrize("read", [rows, numbers])
@pytest.mark.filterwarnings("ignore:.*looks like costs")
def test_a_cell_without_a_value_is_refused_by_name(book, cell, message, read):
    with pytest.raises(mddg.InputError, match=message):
        read(book({"S": [["variable", "value", "cost"], ["frame", "steel", cell], ["frame", "carbon", 1]]}))


def with_result(result, recalculate):
    """A workbook whose formula has a saved result, as Excel or XlsxWriter leaves one."""
    with zipfile.ZipFile(io.BytesIO(xlsx({"S": [["frame", "steel", "=1+1"]]}))) as packed:
        members = {name: packed.read(name) for name in packed.namelist()}
    for name, old, new in (
        ("xl/worksheets/sheet2.xml", b"<v></v>", b"<v>%d</v>" % result),
        ("xl/workbook.xml", b'fullCalcOnLoad="1"', b'fullCalcOnLoad="%d"' % recalculate),
    ):
        members[name] = members[name].replace(b"<v/>", b"<v></v>").replace(old, new)
    return archive(members)


def test_a_formula_stands_for_its_saved_result_unless_that_is_a_placeholder():
    assert numbers(with_result(2, recalculate=True)) == {"frame": {"steel": 2}}
    assert numbers(with_result(0, recalculate=False)) == {"frame": {"steel": 0}}
    with pytest.raises(mddg.InputError, match="never calculated"):
        numbers(with_result(0, recalculate=True))


def test_an_ods_error_that_is_stored_as_zero_is_no_price():
    cell = ods_cell(0).replace("as displayed", "#N/A").encode()
    with pytest.raises(mddg.InputError, match="cell C1 holds the error '#N/A'"):
        numbers(ods({"S": [["frame", "steel", cell]]}))


def test_a_merged_cell_holds_for_each_of_its_rows():
    merged = (
        b'<table:table-cell table:number-rows-spanned="2"><office:annotation><text:p>why?</text:p>'
        b"</office:annotation><text:p>light<text:s/><text:span>steel</text:span></text:p></table:table-cell>"
    )
    first = ods({"S": [["a", "b"], [merged, 1], [b"<table:covered-table-cell/>", 2]]})
    table = [["a", "b"], ["light steel", 1], [None, 2]]
    second = xlsx({"S": table}, lambda book: book["S"].merge_cells("A2:A3"))
    assert rows(first) == rows(second) == {("light steel", 1), ("light steel", 2)}


@pytest.mark.parametrize(
    ("table", "state", "message"),
    [
        ([["Read me"], ["Made in May"]], "visible", "sheet 'S': 'Read me' was read as a variable"),
        (
            [["variable", "value", "cost"], ["gears", 1, 5]],
            "visible",
            "sheet 'S': the sheet looks like costs",
        ),
        ([["gears"], [8]], "hidden", "sheet 'S': the sheet is hidden"),
    ],
)
def test_a_sheet_that_may_not_be_meant_as_a_table_gets_a_warning(table, state, message):
    with pytest.warns(mddg.InputWarning, match=message):
        rows(xlsx(BIKES | {"S": table}, lambda book: setattr(book["S"], "sheet_state", state)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"PK\x03\x04\x14\x00", "damaged, cut short or encrypted"),
        (archive({"xl/workbook.xml": "<"}), "damaged"),
        (archive({"model.xml": ""}), "not an .xlsx or .ods workbook"),
        (b"\xd0\xcf\x11\xe0", "an old .xls workbook"),
        (ods({"S": []}), "has no rows"),
        (ods({"S": [[b'<table:table-cell table:number-columns-repeated="99999999"/>', 1]]}), "the limit"),
    ],
    ids=range(6),
)
def test_what_is_no_usable_workbook_is_refused(data, message):
    with pytest.raises(mddg.InputError, match=f"book: .*{message}"):
        rows(data)


def test_the_command_takes_workbooks_and_names_the_extra_that_it_lacks(tmp_path, monkeypatch):
    (model := tmp_path / "bikes.xlsx").write_bytes(xlsx(BIKES))
    (costs := tmp_path / "costs.ods").write_bytes(ods({"S": [["frame", "carbon", 9], ["gears", 11, 2.5]]}))
    assert run("optimize", model, "--costs", costs, "--maximize", "--json").json["value"] == 9
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    monkeypatch.delitem(sys.modules, "mddg.formats.readers.spreadsheets.workbooks.xlsx")
    assert refused(run("count", model), "bikes.xlsx", "mddg[sheets]")
