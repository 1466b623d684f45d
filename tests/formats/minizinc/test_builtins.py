"""Each FlatZinc builtin allows what its definition in the MiniZinc Handbook allows, in every form."""

import io
import itertools
import random

import pytest
from flatzinc_builtins import DEFINITIONS, Instance, forms

import mddg
from mddg.formats.readers.flatzinc.builtins import BUILTINS


def check(name, types, holds, seed):
    """Half the time some variables are introduced, so that they are inlined, eliminated or projected away."""
    rng = random.Random(f"{name} {types} {seed}")
    instance = Instance(rng, types)
    hidden = {x for x in instance.domains if seed % 2 and rng.random() < 0.4}
    text = instance.text(name, hidden)
    solutions = [
        frozenset(found.items())
        for found in mddg.compile(mddg.read(io.StringIO(text)), threads=1).solutions()
    ]
    assert len(solutions) == len(set(solutions)), text
    assert set(solutions) == instance.solutions(holds, hidden), text


@pytest.mark.parametrize(("name", "types", "holds"), DEFINITIONS, ids=[name for name, *_ in DEFINITIONS])
def test_a_builtin_holds_where_its_definition_does(name, types, holds):
    for form, seed in itertools.product(forms(name, types, holds), range(2)):
        check(*form, seed)


def test_a_variable_that_a_linear_equation_repeats_counts_each_time():
    text = """
        var 0..6: x :: output_var;
        var 0..9: y :: var_is_introduced;
        constraint int_lin_eq([1, 1, -1], [x, x, y], 0);
        constraint int_ne(y, 4);
        solve satisfy;
    """
    assert mddg.compile(mddg.read(io.StringIO(text))).valid_domains() == {"x": [0, 1, 3, 4]}


def test_every_builtin_has_a_definition_here():
    assert {(name, len(types.split())) for name, types, _ in DEFINITIONS} == set(BUILTINS)
