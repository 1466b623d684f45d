import itertools
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import mddg


@pytest.mark.parametrize(
    "values", [range(5, 10**12), range(-(10**30), 10**30, 7), range(10**9, -3, -4), range(-999, -5)]
)
def test_a_long_range_is_never_listed(values):
    network = mddg.Network()
    x, y, z = (network.variable(name, range(-9, 20)) for name in "xyz")
    mixed = network.variable("mixed", ["none", *range(-9, 20)])
    network.add(x.is_in(values), (y + 0).is_in(values), mddg.table([z], [[values]]), mixed.is_in(values))
    inside = [value for value in range(-9, 20) if value in values]
    assert mddg.compile(network).valid_domains() == dict.fromkeys(network.variables, inside)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.uint64])
def test_a_table_is_an_array_of_any_integer_type(dtype):
    network = mddg.Network()
    network.add(mddg.table([network.boolean("x"), network.boolean("y")], np.array([[0, 1]], dtype)))
    assert list(mddg.compile(network).solutions()) == [{"x": 0, "y": 1}]


def test_a_decimal_cost_is_exact():
    network = mddg.Network()
    network.add_costs([network.boolean("x")], {0: Decimal("0.1"), 1: Decimal("0.3")})
    assert mddg.compile(network).optimize().value == Fraction(1, 10)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda network, x: network.variable("y", itertools.count()), "more than 4,194,304 values"),
        (lambda network, x: mddg.table([x + 1], [[range(10**12)]]), "more than 4,194,304 values"),
        (lambda network, x: network.add([[x == 1]]), "flatten nested lists"),
        (lambda network, x: mddg.all_different([[x, x], [x, x]]), "flatten nested lists"),
        (lambda network, x: x.is_in([x]), "x is not fixed"),
        (lambda network, x: x.is_in(3), "list of values"),
        (lambda network, x: network[x], "a variable's name is a string"),
        (lambda network, x: mddg.compile(network, project=[[x]]), "a variable's name is a string"),
        (lambda network, x: network.add_costs([x], [1, 2, 3]), "are a dict"),
    ],
)
def test_a_slip_is_named(slip, words):
    network = mddg.Network()
    with pytest.raises(mddg.InputError, match=words):
        slip(network, network.variable("x", range(3)))


def test_true_division_points_to_integer_division():
    with pytest.raises(TypeError, match="//"):
        mddg.Network().boolean("x") / 2


def test_text_in_place_of_an_expression_or_a_variable_is_refused_with_what_to_write():
    net = mddg.Network()
    net.variable("cpu", ["i5", "i7"])
    with pytest.raises(mddg.InputError, match="write an expression"):
        mddg.compile(net).where("cpu == i5")
    for scope in ["cpu"], "cpu":
        with pytest.raises(mddg.InputError, match=r"write net\['cpu'\]"):
            net.add_costs(scope, {"i5": 100})
