import io
import random
import re
from fractions import Fraction

import brute_force
import pytest

import mddg
from mddg.errors import InputWarning
from mddg.formats.readers.spreadsheets.numbers import read_numbers
from mddg.formats.text.source import Source
from mddg.formats.writers.spreadsheet import write_rows


def source(content):
    return Source("sheet.csv", content.encode() if isinstance(content, str) else content)


def rows(*contents):
    return set(brute_force.assignments(mddg.read(*map(source, contents))))


CLEAN = "frame,gears,tyre\nacier trempé,1|3,1.5\ncarbon,*,007\ncarbon,-2,1.5\n"
PRODUCTS = {("acier trempé", gears, "1.5") for gears in (1, 3)} | {("carbon", -2, "1.5")}
PRODUCTS |= {("carbon", gears, "007") for gears in (-2, 1, 3)}


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace(",", " , ").replace("|", " | ").replace("\n", "\xa0\n,,\n\n"),
        CLEAN.replace(" ", "\xa0"),
        "Catalogue,,\n" + CLEAN,
        "Bikes of the year\nExported today\n\n" + CLEAN,
        "".join(f",{line},,\n" for line in CLEAN.splitlines()),
        CLEAN.replace("é", "e\u0301").replace("007", '"=""007"""'),
    ],
)
def test_a_catalogue_reads_the_same_however_it_was_saved(content):
    assert rows(content) == PRODUCTS


def test_a_windows_code_page_is_read_with_a_warning():
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert rows(CLEAN.encode("cp1252")) == PRODUCTS


def test_a_catalogue_is_recognised_without_its_name():
    assert list(mddg.read(io.StringIO(CLEAN)).variables) == ["frame", "gears", "tyre"]


def test_a_star_covers_values_that_only_another_file_has_in_either_order():
    first, second = "a,b\nx,*\ny,1\n", "c,b\nu,2\nv,1\n"
    assert rows(first, second) == {("x", 2, "u"), ("x", 1, "v"), ("y", 1, "v")}
    assert rows(second, first) == {("u", 2, "x"), ("v", 1, "x"), ("v", 1, "y")}


def test_a_catalogue_restricts_a_model_of_another_format():
    model = Source("m.uvl", b"features\n R\n  optional\n   A\n   B\n")
    network = mddg.read(source("A,B\nTRUE,*\n"), model)
    assert set(brute_force.assignments(network)) == {(1, 1, 0), (1, 1, 1)}
    with pytest.raises(mddg.InputError, match="line 2: 'A' has no value '2'"):
        mddg.read(source("A,B\n2,*\n"), model)


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (["a,b\nred,1\nRed,2\n"], "line 3: 'Red' and 'red' differ only in case"),
        (['a,b\nx,1\ny,2\n"x, y",3\n'], r"line 4: 'x, y' was read as one value; write \|"),
        (["a,b\nx,1\n", "B,c\n1,2\n"], "'B' and 'b' differ only in case"),
        (["a,b\nx,8 GB\n", "b,c\n8GB,y\n"], "line 2: '8GB' and '8 GB' differ only in case or spaces"),
        (["a,Hard disk\nx,1\n", "harddisk,c\n1,2\n"], "'harddisk' and 'Hard disk' differ only in case"),
        (["features\n  Camera\n", "camera,c\n1,2\n"], "'camera' and 'Camera' differ only in case"),
        (["Variable,Value,Price\ncpu,i5,100\n"], "looks like costs.*--costs"),
        (["cpu,ram\ni5,8\n", "variable,value,price\ncpu,i5,100\n"], "looks like costs"),
        (["cpu,ram\ni5,8\n", "part,option,EUR\ncpu,i5,100\nram,8,20\n"], "looks like costs"),
        (["a,b\nx,2000\n", 'b,c\n"2,000",y\n'], "line 2: '2,000' and '2000' may be one number"),
        (["a,b\nx,1.5\ny,1.50\n"], "line 3: '1.50' and '1.5' may be one number"),
        (["a,b\nx,1\na,b\n"], "line 3: the header 'a' is also a value"),
        (["Exported,today\n\n" + CLEAN], "line 1: what is above line 3 was taken for a title"),
        (["Colours\n\ncolour\nred\n"], "line 1: 'Colours' was read as the header"),
    ],
)
def test_a_likely_slip_gets_a_warning(contents, message):
    with pytest.warns(InputWarning, match=message):
        rows(*contents)


ERRORS = ["#DIV/0!", "#N/A", "#REF!", "#NAME?", "#WERT!", "#NV", "#¡VALOR!", "Err:502", "####", "NaN"]


def test_text_that_only_looks_like_an_error_is_a_value():
    values = ["#FF0000", "#1", "Nan", "N/A", "#new!"]
    assert rows("a\n" + "\n".join([*values, "'#N/A"])) == {(value,) for value in [*values, "#N/A"]}
    assert rows(written([["a"], ["NaN"], ["#REF!"]])) == {("NaN",), ("#REF!",)}


def test_full_width_digits_join_with_plain_ones():
    assert rows("a,b\nx,\uff11\uff12\n", "b,c\n12,y\n") == {("x", 12, "y")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\nx,1\n,2\n", "line 3: the cell under 'a' is empty"),
        ("a,b\nx,1\ny\n", "line 3: the cell under 'b' is empty"),
        ("a,b\nx,1\ny,2\nz,3,4\n", "line 4: '4' is in column 3"),
        ("a,,c\n1,2,3\n4,5,6\n", "line 2: '2' is in column 2"),
        (",a\n0,x\n1,y\n", "line 2: '0' is in column 1"),
        ("a,b,c\n1,2,\n3,4,\n", "line 2: the cell under 'c' is empty"),
        pytest.param("h," * 999 + "\n1" * 999, "most rows lack them", id="ragged"),
        ("a,a\n1,2\n", "line 1: 2 columns are headed 'a'"),
        ("a,b\n", "no row under the header"),
        ("a,b\nx,*\n", "no file gives a value of 'b'"),
        ('a,b\nx,1\ny,"2\nz,3\n', "line 3: a quote is never closed"),
        ("a,b;c\n1,2;3\n", "both ';' and ','"),
        *((f"a,b\nx,1\ny,{e}\n", f"line 3: cell B3 holds the error '{re.escape(e)}'") for e in ERRORS),
        ('sep=,\nTitle\n\n,a,b\n,"x\ny",1\n,z,2|#N/A\n', "line 7: cell C5 holds the error"),
        ("a,#REF!\nx,1\n", "line 1: cell B1 holds the error"),
    ],
)
def test_an_unclear_catalogue_is_refused_with_the_reason(content, message):
    with pytest.raises(mddg.InputError, match=message):
        rows(content)


DOMAINS = {"frame": ("steel", "carbon", "1.5"), "light": (0, 1)}


def numbers(content):
    return read_numbers(source(content), DOMAINS)


@pytest.mark.parametrize(
    "content",
    [
        "variable,value,cost\nframe,1.5,1234.5\nlight,1,-2\n",
        "frame,1.5,1234.5\nlight,1,-2\n",
        "Prices;;\n;;\nOption;Choix;Prix\nframe;1,5;1.234,50 €\nlight;TRUE;\u22122\n",
        'Price,Note,Value,Variable\n"$1,234.50",,1.5,frame\n($2.00),new,1,light\n',
        "frame\t1.5\t1\u202f234,5\nlight\t1\t-2,000\n".encode("utf-16"),
        "frame,1.5,1.2345E+03\nlight,1,-200%\n",
        "frame,1.5,1234.5\nlight,1,2-\n",
        "frame;1,5;1.234,5\nlight;1;-2,- €\n",
        "frame,1.5,\uff11\uff0c\uff12\uff13\uff14\uff0e\uff15円\nlight,\uff11,\uff0d\uff12\n",
        "Option,Choice,Prix,Notes\nframe,1.5,1234.5,2024\nlight,1,-2,#REF!\n",
        "Option,Choice,Remarque,Prix\nframe,1.5,new,1234.5\nlight,1,,-2\n",
        "variable,value,stock,Price (EUR)\nframe,1.5,7,1234.5\nlight,1,8,-2\n",
        "variable,value,cost\nframe,1.5,1234.5\nlight,1,-2,on offer\n",
        "frame,1.5,1234.5\n\nlight,1,-2,on offer\nlight,1,-2,again\n",
        "frame;1,5;1234,5\nlight;1;-2;on offer, for now\n",
    ],
)
def test_costs_read_the_same_however_they_were_saved(content):
    assert numbers(content) == {"frame": {"1.5": Fraction(2469, 2)}, "light": {1: -2}}


def test_a_star_prices_the_values_that_no_row_names():
    found = numbers("frame,steel,1/3\nframe,*,5\nlight,0|1,2\n")
    assert found == {"frame": {"steel": Fraction(1, 3), "carbon": 5, "1.5": 5}, "light": {0: 2, 1: 2}}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("frame;steel;1.234\n", "line 1: '1.234' is ambiguous: write 1234 if the point .* or 1,234 if"),
        ('frame,steel,"2,100"\n', "write 2100 if the comma separates thousands, or 2.1 if it is the decimal"),
        ("frame\tsteel\t1,234\n", "or 1,2340, with a fourth decimal, if"),
        ("frame,steel,1\nframe,carbon,1,200\n", "line 2: '1,200' is in two columns"),
        ("variable,value,cost,note\nframe,steel,1,50\n", "line 2: '1,50' is in two columns"),
        ("variable,value,net,gross\nframe,steel,10,12\n", "several columns could hold the numbers"),
        ("Option,Choice,Price,Stock\nframe,steel,ask,12\n", "line 2: 'ask' is not a number"),
        ("frame,steel,,a note\nframe,carbon,2\n", "line 1: .* is empty"),
        ("frame,steel,#N/A\nframe,carbon,2\n", "line 1: cell C1 holds the error '#N/A'"),
        ("#REF!,#REF!,#REF!\nframe,carbon,2\n", "line 1: cell C1 holds the error"),
        *((f"frame,steel,{text}\n", "is not a number") for text in ["-", "€", "-3-", "2²", "¥300-", "TRUE"]),
        ("frame,steel,cheap\n", "line 1: 'cheap' is not a number"),
        ("frame,steel,1\nframe,carbon,nan\n", "line 2: cell C2 holds the error 'nan'"),
        ("frame,steel,1\nframe,carbon,\n", "line 2: .* is empty"),
        ("fram,steel,1\n", "unknown variable 'fram'; did you mean 'frame'"),
        ("frame,stel,1\n", "'frame' has no value 'stel'; did you mean 'steel'"),
        ("frame,steel,1\nframe,steel,2\n", "line 2: frame=steel has another number on line 1"),
        ("variable,value,cost\n", "no row under the header"),
        ("frame,1\n", "there are 2"),
    ],
)
def test_unclear_costs_are_refused_with_the_reason(content, message):
    with pytest.raises(mddg.InputError, match=message):
        numbers(content)


def written(table):
    write_rows(out := io.StringIO(), table)
    return out.getvalue()


def test_a_formula_is_written_as_text_and_a_number_as_itself():
    assert written([["=A1", "+x", "@y", "-z", -3, "a;=b"]]) == "'=A1,'+x,'@y,'-z,-3,\"a;=b\"\n"


def awkward_text(rng):
    """It ends in no white space, which a reader strips."""
    signs = "=+-@'\"*|,;a"
    return "".join([*rng.choices(signs + "\t ", k=rng.choice([0, 0, 1, 1, 2, 3])), rng.choice(signs)])


@pytest.mark.filterwarnings("ignore::mddg.errors.InputWarning")
def test_what_is_written_reads_back_as_itself():
    for rng in map(random.Random, range(600)):
        names = list(dict.fromkeys(awkward_text(rng) for _ in range(rng.randint(1, 3))))
        table = [
            tuple(rng.choice([awkward_text(rng), rng.randint(-2, 2)]) for _ in names)
            for _ in range(rng.randint(1, 3))
        ]
        network = mddg.read(source(written([names, *table])))
        assert list(network.variables) == names
        assert set(brute_force.assignments(network)) == set(table)


def test_an_unknown_value_in_a_price_sheet_is_refused_with_the_known_ones():
    with pytest.raises(mddg.InputError, match="line 2: 'cpu' has no value 'xeon'; its values are i5, i7"):
        read_numbers(source("variable,value,price\ncpu,xeon,100\n"), {"cpu": ("i5", "i7")})
