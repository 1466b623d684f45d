import itertools

import pytest

import mddg
from mddg.formats.text.rules import parse_rule
from mddg.network.evaluation import satisfies

NET = mddg.Network()
for name, values in {
    "x": range(-1, 4),
    "a": range(2),
    "m[0][1]": range(2),
    "odd `name` and": range(2),
    "roof": ["high", "pop-top", "4x4", "a", "it's", "7"],
}.items():
    NET.variable(name, values)


def parsed(text):
    return parse_rule(text, NET.variables, NET.__getitem__)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("x + 2 * a <= 2", lambda x, a, m, o, roof: x + 2 * a <= 2),
        ("x-a-1=0", lambda x, a, m, o, roof: x - a - 1 == 0),
        ("-x ** 2 < -3 % 2", lambda x, a, m, o, roof: -(x**2) < -1),
        ("0 < x <= 2 != a + 1", lambda x, a, m, o, roof: 0 < x <= 2 != a + 1),
        ("0.1 * x + 0.2 * a >= 3e-1", lambda x, a, m, o, roof: x + 2 * a >= 3),
        ("x // 2 == a & m[0][1] | !a", lambda x, a, m, o, roof: (int(x / 2) == a and m) or not a),
        ("not x == 1 and a or m[0][1]", lambda x, a, m, o, roof: (x != 1 and a) or m),
        ("a => m[0][1] -> x > 0", lambda x, a, m, o, roof: not a or not m or x > 0),
        ("a <=> x = 1 xor m[0][1]", lambda x, a, m, o, roof: a == ((x == 1) != m)),
        ("`odd ``name`` and` == true", lambda x, a, m, o, roof: o == 1),
        ("roof == high || 'pop-top' = roof", lambda x, a, m, o, roof: roof in ("high", "pop-top")),
        ("4x4 != roof && roof != 7", lambda x, a, m, o, roof: roof not in ("4x4", "7")),
        ("roof in {a, 'it''s', \"high\"}", lambda x, a, m, o, roof: roof in ("a", "it's", "high")),
        ("x not in (-1, 1..2)", lambda x, a, m, o, roof: x in (0, 3)),
        ("x + a in -1..0", lambda x, a, m, o, roof: x + a <= 0),
        ("(roof = high) + abs(x) > max(a, 2)", lambda x, a, m, o, roof: (roof == "high") + abs(x) > 2),
        ("all_different(x, a, m[0][1])", lambda x, a, m, o, roof: len({x, a, m}) == 3),
    ],
)
def test_a_rule_means_what_the_same_python_does(text, meaning):
    rule = parsed(text)
    for row in itertools.product(*(x.values for x in NET.variables.values())):
        assert satisfies(rule, row) == bool(meaning(*row))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1: expected a variable or a value, and found the end"),
        ("x + rof > 1", "character 5: unknown variable 'rof'; did you mean 'roof'"),
        ("roof == hihg", "'roof' has no value 'hihg'; did you mean 'high'"),
        ("roof == a", "write `a` for the variable, or 'a' for the value"),
        ("roof == pop-top", "a value with signs in it goes in quotes"),
        ("roof > 1", ": > needs a number"),
        ("x + 1", "neither true nor false"),
        ("1 | a", "goes in backquotes"),
        ("12 = 1", "goes in backquotes"),
        ("x / 2 = 1", "write //"),
        ("(a", r"expected '\)'"),
        ("`a", "never closed"),
        ("a a", "expected an operator"),
        ("x in {a + 1}", "has no value"),
        ("__import__('os')", "unknown function"),
        ("(" * 5000, "nested too deeply"),
    ],
    ids=lambda item: item[:20],
)
def test_a_wrong_rule_is_refused_with_the_place_and_the_cause(text, message):
    with pytest.raises(mddg.InputError, match=message):
        parsed(text)
