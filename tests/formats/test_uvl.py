import gzip
import io
import itertools
import lzma
from fractions import Fraction

import brute_force
import pytest
from command_line import refused, run
from shared_files import corpus_file, expected

import mddg
from mddg.errors import InputWarning
from mddg.network.evaluation import satisfies
from mddg.network.network import statement

PRICED = """features
  R
    optional
      A {Price 2, Name 'ab', Size {Deep -1.5}, Fancy}
        optional
          B {Price 0.5, Tags [1, 'x', {k 2}]}
      C {Price -3}
"""


def read(text):
    return mddg.read(io.StringIO(text))


def products(network):
    return {" ".join(name for name in row if row[name]) for row in brute_force.solutions(network)}


@pytest.mark.parametrize(
    ("group", "sizes"),
    [
        ("mandatory", [3]),
        ("optional", [0, 1, 2, 3]),
        ("or", [1, 2, 3]),
        ("alternative", [1]),
        ("[2]", [2]),
        ("[0]", [0]),
        ("[0..1]", [0, 1]),
        ("[1..2]", [1, 2]),
        ("[2..*]", [2, 3]),
        ("[2..9]", [2, 3]),
        ("[4..5]", []),
    ],
)
def test_a_group_binds_only_while_its_parent_is_selected(group, sizes):
    network = read(f"features\n R\n  optional\n   P\n    {group}\n     A\n     B\n     C\n")
    chosen = (" ".join(("R", "P", *some)) for size in sizes for some in itertools.combinations("ABC", size))
    assert products(network) == {"R", *chosen}


@pytest.mark.parametrize(
    ("constraint", "meaning"),
    [
        ("A | B & !C", lambda a, b, c: a or (b and not c)),
        ("A => B => C", lambda a, b, c: (a and not b) or c),
        ("A <=> B => C", lambda a, b, c: a == (not b or c)),
        ("!(A | C) | false", lambda a, b, c: not (a or c)),
        ("sum(Price) < 2.5", lambda a, b, c: 2 * a + b / 2 - 3 * c < 2.5),
        ("sum(A, Price) == 2", lambda a, b, c: a and not b),
        ("sum(Price, A) == 2", lambda a, b, c: a and not b),
        ("avg(Price) >= -0.5", lambda a, b, c: (2 * a + b / 2 - 3 * c) / (a + b + c or 1) >= -0.5),
        ("avg(Price, A) == 0", lambda a, b, c: not a),
        ("A.Price - B.Price * 2 + C.Price == -2", lambda a, b, c: a and b and c),
        ("A.Price / C.Price < -0.6", lambda a, b, c: a and c),
        ("1 / B.Price + 1 / A.Price == 2.5", lambda a, b, c: a and b),
        ("C | A.Price / 0 > 1", lambda a, b, c: c),
        ("C => A.Price / C.Price < 0", lambda a, b, c: a or not c),
        ("1 / C.Price != 7", lambda a, b, c: c),
        ("!(0 * (1 / C.Price) + 1 == 1)", lambda a, b, c: not c),
        ("!A.Price > 1", lambda a, b, c: not a),
        ("floor(A.Size.Deep) + ceil(B.Price) == -1", lambda a, b, c: a and b),
        ("len(A.Name) == 2 & A.Fancy", lambda a, b, c: a),
        ("A.Name != 'ab' | A.Name == 'x'", lambda a, b, c: not a),
        ("A + B + C == 2", lambda a, b, c: a + b + c == 2),
    ],
)
def test_a_constraint_has_its_plain_meaning(constraint, meaning):
    rows = [(1, a, b, c) for a, b, c in itertools.product((0, 1), repeat=3) if a >= b and meaning(a, b, c)]
    assert list(brute_force.assignments(read(f"{PRICED}constraints\n  {constraint}\n"))) == rows


def test_numeric_attributes_become_exact_costs():
    assert statement(read(PRICED)).attributes == {
        "Price": {"A": {0: 0, 1: 2}, "B": {0: 0, 1: Fraction(1, 2)}, "C": {0: 0, 1: -3}},
        "Size.Deep": {"A": {0: 0, 1: Fraction(-3, 2)}},
    }


def desk(lamp, drawer="5"):
    return f"features\n Desk\n  optional\n   Lamp {{Price {lamp}}}\n   Drawer {{Price {drawer}}}\n"


@pytest.mark.parametrize("price", ["20", "'20'", '" 20.0"', "{value 20, unit 'EUR'}", "{value '20'}"])
def test_a_price_may_be_text_or_nested(price):
    assert mddg.compile(read(desk(price)), threads=1).optimize("Price", maximize=True).value == 25
    for constraint in ("sum(Price) < 10", "Lamp.Price < 10", "Lamp.Price != 20"):
        assert products(read(f"{desk(price)}constraints\n {constraint}\n")) == {"Desk", "Desk Drawer"}


@pytest.mark.parametrize(
    ("model", "attribute", "message"),
    [
        (desk("'20 EUR'"), "Price", "'Price' of 'Lamp' is not a number: it is the text '20 EUR'"),
        (desk("{net 20}"), "Price", "'Price' of 'Lamp' is not a number: it is a group"),
        (desk("[20]"), "Price", "'Price' of 'Lamp' is not a number: it is a list"),
        (desk(""), "Price", "'Price' of 'Lamp' is not a number: it is true"),
        (desk("{net 20}"), "Price.net", "'Price' of 'Drawer' is not nested"),
        (
            desk("{value 2, unit 'EUR'}", "{value 5, unit 'JPY'}"),
            "Price",
            "in 'EUR' for 'Lamp', but in 'JPY'",
        ),
    ],
    ids=range(6),
)
def test_a_price_that_is_no_number_is_refused_by_name(model, attribute, message, tmp_path):
    with pytest.raises(mddg.InputError, match=f"line 7: .*{message}"):
        read(f"{model}constraints\n sum({attribute}) < 10\n")
    (tmp_path / "desk.uvl").write_text(model)
    mddg.compile(read(model), threads=1).save(tmp_path / "desk.mddg")
    with pytest.raises(mddg.InputError, match=message):
        mddg.load(tmp_path / "desk.mddg").optimize(attribute)
    for name in ("desk.uvl", "desk.mddg"):
        assert refused(run("optimize", tmp_path / name, "--costs", attribute), message)


def test_a_price_that_one_file_spoils_is_refused_in_either_order():
    files = [desk("20"), "features\n Chair {Price 'ask'}\n"]
    for order in (files, files[::-1]):
        with pytest.raises(mddg.InputError, match="'Chair'"):
            mddg.compile(mddg.read(*map(io.StringIO, order)), threads=1).optimize("Price")


def test_the_attribute_comes_first_where_both_orders_make_sense():
    model = "features\n R\n  optional\n   A {B 1}\n   B {A 1}\nconstraints\n sum(A, B) == 1\n"
    assert products(read(model)) == {"R B", "R A B"}


def test_a_sum_over_nothing_gets_a_warning():
    with pytest.warns(InputWarning, match="line 9: nothing in the subtree of 'C' has 'Size.Deep'"):
        read(f"{PRICED}constraints\n  sum(Size.Deep, C) == 0\n")


@pytest.mark.parametrize("comment", ["/* c */\n", "/* c\nd */\n", "// c\n", "\n/* c */ /* d */\n\n"])
def test_a_comment_may_stand_at_the_margin_before_any_line(comment):
    lines = ["features\n", " A\n", "  optional\n", "   B\n", "constraints\n", " !B\n"]
    for at in range(len(lines) + 1):
        assert products(read("".join([*lines[:at], comment, *lines[at:]]))) == {"A"}


def test_comments_quotes_and_constraints_in_attributes_are_read():
    text = """/* a
    shop */ namespace Shop
include
\tBoolean.group-cardinality
features // all
\t"R // (1)" {abstract, constraints [a => b,
  Shop.b => a]}
// at the margin
\t\toptional

\t\t\tBoolean a
\t\t\tb {constraint !b | a}
"""
    assert products(read(text)) == {"R // (1)", "R // (1) a b"}


COPIED = "features\n R\n  optional\n   X\n   A cardinality [1..2] {P 1}\n    optional\n     B\n     C\n"


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        ("true", 2 * (1 + 4 + 16)),
        ("B => C", 2 * (1 + 3 + 9)),
        ("B", 2 * (1 + 2 + 4)),
        ("X => B", 21 + (1 + 2 + 4)),
        ("B => X", 21 + (1 + 2 + 4)),
        ("X & B", 2 + (2 + 4)),
        ("X => A", 21 + 20),
        ("X => A.P == 1", 21 + 20),
        ("sum(P, A) == 1", 2 * 21),
        ("sum(P) == 2", 2 * 16),
    ],
)
def test_a_constraint_on_a_copied_subtree_holds_in_every_copy(constraint, count):
    assert len(products(read(f"{COPIED}constraints\n {constraint}\n"))) == count


def test_a_constraint_holds_for_every_pair_of_copies_of_two_features():
    copied = "   {} cardinality [2]\n    optional\n     {}\n"
    tree = f"features\n R\n  mandatory\n{copied.format('A', 'B')}{copied.format('C', 'D')}"
    # Either no B is selected and each D is free, or some B is and both D are.
    assert len(products(read(f"{tree}constraints\n B => D\n"))) == 4 + 3


def test_a_constraint_on_nested_copies_stays_within_each_outer_copy():
    inner = "     B\n     C cardinality [1..2]\n      optional\n       D\n"
    network = read(f"features\n A cardinality [2]\n    optional\n{inner}constraints\n D => B\n")
    assert mddg.compile(network, threads=1).count() == ((1 + 2 + 4) + (1 + 1 + 1)) ** 2


def test_a_constraint_may_name_what_has_no_copy():
    text = "features\n R\n  optional\n   A cardinality [0]\n    optional\n     B\nconstraints\n B\n"
    assert products(read(text)) == {"R"}


def test_a_mandatory_feature_may_have_no_copy():
    text = "features\n R\n  mandatory\n   A cardinality [0..2]\n"
    assert products(read(text)) == {"R", "R A A[1]", "R A A[1] A[2]"}


def test_imports_are_relative_to_their_file_and_may_be_compressed(tmp_path):
    (tmp_path / "parts").mkdir()
    wheel = "imports\n tyre\nfeatures\n Wheel\n  optional\n   tyre.Tyre\n"
    (tmp_path / "parts/wheel.uvl.xz").write_bytes(lzma.compress(wheel.encode()))
    tyre = "features\n Tyre\n  optional\n   Tube\nconstraints\n Tyre => Tube\n"
    (tmp_path / "parts/tyre.uvl.gz").write_bytes(gzip.compress(tyre.encode()))
    (tmp_path / "bike.uvl").write_text(
        "imports\n parts.wheel as f\n parts.wheel as b\n"
        "features\n Bike\n  mandatory\n   f.Wheel\n   b.Wheel\nconstraints\n f.tyre.Tube <=> !b.tyre.Tyre\n"
    )
    assert products(mddg.read(tmp_path / "bike.uvl")) == {
        "Bike f.Wheel f.tyre.Tyre f.tyre.Tube b.Wheel",
        "Bike f.Wheel b.Wheel b.tyre.Tyre b.tyre.Tube",
    }


def with_optional_import(folder, constraint):
    (folder / "w.uvl").write_text(f"features\n W\n  optional\n   T {{P 1}}\nconstraints\n {constraint}\n")
    (folder / "r.uvl").write_text("imports\n w\nfeatures\n R\n  optional\n   w.W\n   X {P 1}\n")
    return products(mddg.read(folder / "r.uvl"))


def test_the_constraints_of_an_optional_import_always_hold(tmp_path):
    assert with_optional_import(tmp_path, "T") == {"R w.W w.T", "R w.W w.T X"}


def test_a_sum_in_an_import_ranges_over_the_whole_model_unless_it_names_a_feature(tmp_path):
    with pytest.warns(InputWarning, match=r"w\.uvl, line 6: .* write sum\(P, W\)"):
        assert with_optional_import(tmp_path, "sum(P) == 0") == {"R", "R w.W"}
    assert with_optional_import(tmp_path, "sum(P, W) == 0") == {"R", "R w.W", "R X", "R w.W X"}


def test_faults_in_imports_name_the_file_that_has_them(tmp_path):
    (tmp_path / "a.uvl").write_text("imports\n b\nfeatures\n A\n")
    with pytest.raises(mddg.InputError, match=r"a\.uvl, line 2: cannot import 'b'"):
        mddg.read(tmp_path / "a.uvl")
    (tmp_path / "b.uvl").write_text("imports\n a\nfeatures\n B\n")
    with pytest.raises(mddg.InputError, match="importing itself"):
        mddg.read(tmp_path / "a.uvl")
    (tmp_path / "b.uvl").write_text("features\n B\n  oops\n")
    with pytest.raises(mddg.InputError, match=r"b\.uvl, line 3: expected a group"):
        mddg.read(tmp_path / "a.uvl")
    (tmp_path / "b.uvl").write_text("features\n B\n")
    with pytest.warns(InputWarning, match="'b' is not in the tree"):
        mddg.read(tmp_path / "a.uvl")


def test_long_chains_and_deep_trees_need_no_recursion():
    tree = "".join(f"{' ' * (2 * k + 1)}F{k}\n{' ' * (2 * k + 2)}optional\n" for k in range(1200))
    chain = " => ".join(["F1"] * 5001)
    network = read(f"features\n{tree}{' ' * 2401}Last\nconstraints\n {chain}\n")
    assert all(satisfies(constraint, [1] * 1201) for constraint in statement(network).constraints)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("features\n Real N\n", "line 2: the Real feature 'N' has no finite"),
        (
            "features\n R\n  or\n"
            + "".join(f"   {name} cardinality [1..100]\n    or\n     {name}1\n" for name in "ABC")
            + "constraints\n A1 | B1 | C1\n",
            "line 14: written out for each copy of 'C'",
        ),
        ("features\n A cardinality [1..*]\n", r"line 2: the cardinality \[1..\*\] of 'A'"),
        ("features\n A cardinality [1..1000000000000]\n", "line 2: 'A' holds more than"),
        ("features\n A\n B\n", "line 3: a model has one root"),
        ("features\n A\n  or\n   A\n", "line 4: the feature 'A' is already declared"),
        ("features\n A\n  or\n", "line 3: a group of 'A' has no features"),
        ("features\n A\n  or\n     B\n    C\n", "line 5: the indent"),
        ("features\n A {x 1\n", "line 2: a bracket is never closed"),
        ("features\n A {x [,,]}\n", "line 2: expected a value"),
        ("features\n A {x 1 y 2}\n", "line 2: expected ','"),
        ("features\n A " + "{x " * 200 + "}" * 200, "line 2: attributes nest"),
        ("features\n Alpha\nconstraints\n Alpa\n", "line 4: unknown feature 'Alpa'; did you mean"),
        ("features\n A\nconstraints\n A.x > 1\n", "line 4: 'A' has no attribute 'x'"),
        ("features\n A {x 's'}\nconstraints\n sum(x) > 1\n", "'x' of 'A' is not a number"),
        ("features\n A {x 1}\nconstraints\n median(x) > 1\n", "unknown function 'median'"),
        ("features\n A\nconstraints\n A A\n", "line 4: expected the end"),
        ("features\n A\nconstraints\n 1 + 2\n", "line 4: a constraint must be"),
        ("features\n A\nconstraints\n " + "(" * 20000 + "A" + ")" * 20000, "line 4: brackets nest"),
    ],
    ids=lambda text: text[-24:],
)
def test_bad_input_is_refused_with_its_line(text, message):
    with pytest.raises(mddg.InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["uvl/group_cardinalities.uvl.xz", "uvl/mobilephone.uvl.xz"])
def test_small_real_models_have_their_published_counts(name):
    assert len(products(mddg.read(corpus_file(name)))) == int(expected(name, "count"))


CLAUSE_TREE = """features
  R
    optional
      A
      "b c"
      "d|e"
      trueish
      Copied cardinality [0..2]
        optional
          Inner
constraints
"""
CLAUSES = [
    "!A | trueish",
    '!"b c"|A  ',
    "!A | !trueish | Copied",
    "A | false",
    '"d|e" | !A',
    "!Inner | trueish",
    "A | A | !trueish",
    '!"b c" | !"A" | Copied',
    "!trueish | A",
]


def test_lines_of_plain_clauses_mean_what_they_do_in_brackets():
    plain = read(CLAUSE_TREE + "\n".join(f"  {clause}" for clause in CLAUSES))
    bracketed = read(CLAUSE_TREE + "\n".join(f"  ({clause})" for clause in CLAUSES))
    assert products(plain) == products(bracketed) != set()
    assert repr(statement(plain).constraints) == repr(statement(bracketed).constraints)
    assert mddg.count(plain) == len(products(plain))


@pytest.mark.parametrize("line", ["A | Missing", "A | ", "A | trueish trueish", "A | 1"])
def test_an_error_among_plain_clauses_has_its_line(line):
    with pytest.raises(mddg.InputError, match="line 16: "):
        read(f"{CLAUSE_TREE}  A | R\n\n  !A | R\n  R | A\n  {line}\n  A | R\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("featurs\n  Phone\n", "line 1: expected .* a section"),
        ("Features\n\tPhone\n\t\toptional\n\t\t\tGPS\n", "line 1: expected .* a section"),
        ("features\n  A\nconstraints\n  A -> A\n", "line 4: .*write =>"),
    ],
)
def test_a_slip_in_a_file_named_uvl_is_reported_with_its_line(text, message, tmp_path):
    (tmp_path / "phone.uvl").write_text(text)
    with pytest.raises(mddg.InputError, match=message):
        mddg.read(tmp_path / "phone.uvl")


def test_the_content_of_a_file_counts_before_the_name_uvl(tmp_path):
    (tmp_path / "table.uvl").write_text("a,b\nx,1\ny,2\n")
    assert mddg.count(mddg.read(tmp_path / "table.uvl")) == 2
