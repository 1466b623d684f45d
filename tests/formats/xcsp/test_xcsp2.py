import io
import itertools

import brute_force
import pytest

import mddg
from mddg.errors import InputWarning
from mddg.network.network import statement


def instance(constraints, definitions="", domain="0..2", names="a b c", costs=""):
    variables = "".join(f'<variable name="{name}" domain="D"/>' for name in names.split())
    return (
        f'<instance><domains><domain name="D" nbValues="99">{domain}</domain></domains>\n'
        f"<variables>{variables}</variables>\n{definitions}\n"
        f"<constraints {costs}>{constraints}</constraints></instance>"
    )


def read(*texts):
    return mddg.read(*map(io.StringIO, texts))


def solutions(text):
    return list(brute_force.assignments(read(text)))


def constraint(reference, parameters="", scope="a b c"):
    content = f"<parameters>{parameters}</parameters>"
    return f'<constraint scope="{scope}" reference="{reference}">{content}</constraint>'


def predicate(body, parameters="int X int Y int Z"):
    content = f"<parameters>{parameters}</parameters><expression><functional>{body}</functional></expression>"
    return f'<predicates><predicate name="P">{content}</predicate></predicates>'


def relation(rows, semantics='"supports"'):
    return f'<relations><relation name="R" arity="7" semantics={semantics}>{rows}</relation></relations>'


def where(meaning):
    return [values for values in itertools.product(range(3), repeat=3) if meaning(*values)]


@pytest.mark.parametrize(
    ("body", "meaning"),
    [
        ("eq(sub(neg(X),abs(Y)),mul(-1,Z))", lambda a, b, c: a + b == c),
        ("ge(div(X,Y),mod(Z,2))", lambda a, b, c: b and a // b >= c % 2),
        ("lt(pow(X,Y), max(Z,min(X,Y)))", lambda a, b, c: a**b < max(c, min(a, b))),
        ("iff(xor(gt(X,0),true),not(or(le(Y,Z),false)))", lambda a, b, c: (a == 0) == (b > c)),
        ("and(ne(if(eq(X,0),Y,Z),1),true)", lambda a, b, c: (c if a else b) != 1),
        ("alldifferent(X, Y, Z)", lambda a, b, c: len({a, b, c}) == 3),
    ],
)
def test_predicates_have_every_operator(body, meaning):
    assert solutions(instance(constraint("P", "a b c"), predicate(body))) == where(meaning)


WRITTEN_OUT = (
    '<list><dict><entry key="var"><var name="a"/></entry>'
    '<entry key="coef"><i>2</i></entry></dict></list><gt/><i>1</i>'
)


@pytest.mark.parametrize(
    ("name", "parameters", "meaning"),
    [
        ("allDifferent", "", lambda a, b, c: len({a, b, c}) == 3),
        ("ALLDIFFERENT", "[a b 2]", lambda a, b, c: len({a, b, 2}) == 3),
        ("weightedSum", "[{2 a}{/var b /coef -1}]<le/>c", lambda a, b, c: 2 * a - b <= c),
        ("weightedSum", WRITTEN_OUT, lambda a, b, c: 2 * a > 1),
        ("element", "a [b 1] c", lambda a, b, c: a and [b, 1][a - 1] == c),
        ("cumulative", "[{a 1 c 2}{<nil/> 1 b 1}] 2", lambda a, b, c: a + 1 == c and a != b - 1),
        (
            "cumulative",
            "[{/origin a /end b /height 1}{c 1 <nil/> 1}] 1",
            lambda a, b, c: a <= b and not a <= c < b,
        ),
        ("disjunctive", "[{a b}{c 1}]", lambda a, b, c: not a <= c < a + b),
        (
            "global_cardinality",
            "[a b][{1 c}{0 1}]",
            lambda a, b, c: (a, b).count(1) == c and (a, b).count(0) == 1,
        ),
        ("lexless", "[a b][b c]", lambda a, b, c: (a, b) < (b, c)),
        ("lexlesseq", "[a b][1 c]", lambda a, b, c: (a, b) <= (1, c)),
    ],
)
def test_global_constraints_mean_what_the_catalog_says(name, parameters, meaning):
    assert solutions(instance(constraint(f"global:{name}", parameters))) == where(meaning)


def test_values_can_be_symbols():
    text = instance(
        constraint("R", scope="a b"), relation("1-10 7 |\n0.5-0.8 1-10|gone 7|"), "1-10 0.5-0.8 7", "a b"
    )
    assert solutions(text) == [("1-10", 7), ("0.5-0.8", "1-10")]


def test_a_bare_integer_is_a_variable_only_in_the_scope():
    text = instance(constraint("P", "0 1 2", scope="0 2"), predicate("eq(add(X,Y),Z)"), names="0 1 2")
    assert solutions(text) == where(lambda a, b, c: a + 1 == c)


def test_constraints_share_their_relation():
    network = read(instance(constraint("R", scope="a b") + constraint("R", scope="b c"), relation("0 1|1 2")))
    first, second = statement(network).constraints
    assert first.relation is second.relation


def test_costs_carry_over_and_forbid_at_the_maximum():
    soft = relation("0 0|-4:0 1|0 2|9: 1 0|1 1|8:|infinity:2 2", '"soft" defaultCost="3"')
    network = read(
        instance(constraint("R", scope="a b"), soft, names="a b", costs='maximalCost="9" initialCost="1"')
    )
    costs = {row: brute_force.cost(network, row) for row in brute_force.assignments(network)}
    assert costs == {(0, 0): 4, (0, 1): -3, (0, 2): -3, (1, 2): 4, (2, 0): 4, (2, 1): 4}
    assert statement(network).cost_bound == 9


@pytest.mark.parametrize("order", [1, -1])
def test_prices_merge_with_their_model_in_either_order(order):
    model = instance(constraint("R", scope="a"), relation("0|2"), names="a")
    prices = instance(constraint("R", scope="a"), relation("5:2", '"soft" defaultCost="0"'), "2 1 0", "a")
    network = read(*[model, prices][::order])
    assert {row: brute_force.cost(network, row) for row in brute_force.assignments(network)} == {
        (0,): 0,
        (2,): 5,
    }


def test_stray_text_between_constraints_is_a_warning():
    with pytest.warns(InputWarning, match="line 4: stray text 'A'"):
        assert len(solutions(instance("A" + constraint("global:allDifferent")))) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (instance(constraint("global:toto")), "line 4: the global constraint 'toto'"),
        (instance(constraint("Q")), "line 4: unknown relation or predicate 'Q'"),
        (instance(constraint("P", "a b"), predicate("X")), "line 4: the predicate takes 3 arguments, not 2"),
        (instance("", predicate("eq(X,W)")), "line 3: unknown parameter 'W'"),
        (instance(constraint("P", "a b c"), predicate("lt(X,Y)"), "red 1"), "line 4: < needs a number"),
        (instance(constraint("R"), relation("0 0|1 1 1 1")), "line 3: tuple 1"),
        (instance(constraint("R"), relation("0 0 O", '"conflicts"')), "line 3: c takes integers.*'O'"),
        (instance(constraint("R"), relation("0 0 - 1")), "line 3: tuple 1"),
        (instance(constraint("global:element", "a [b c")), "line 4: .*closing"),
        (instance("", "<quantification/>"), "line 3: <quantification> is not supported"),
        (instance("", domain=f"1..{10**12}"), "line 1: .*limit"),
        (instance("", domain="9" * 5000), "line 1: .*limit"),
        (instance("", predicate("neg(" * 10**6 + "X" + ")" * 10**6)), "line 3: .*nested"),
        (instance(constraint("global:allDifferent", "[" * 10**6)), "line 4: .*nested"),
        ('<!DOCTYPE instance [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + instance("", domain="&b;"), "entity"),
        ('<!DOCTYPE instance [<!ENTITY a SYSTEM "values.txt">]>' + instance("", domain="&a;"), "entity"),
        ('<!DOCTYPE instance SYSTEM "values.dtd">' + instance("", domain="0 &a;"), "entity"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_what_is_wrong_or_unsupported_is_refused(text, cause):
    with pytest.raises(mddg.InputError, match=cause):
        read(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "iso-8859-15"])
def test_the_encoding_makes_no_difference(encoding):
    text = f'\n<?xml version="1.0" encoding="{encoding}"?>\r\n' + instance(
        "", domain="é <!-- or --> €", names="a"
    )
    assert mddg.read(io.BytesIO(text.encode(encoding)))["a"].values == ("é", "€")
