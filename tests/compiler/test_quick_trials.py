"""A fixed set of the trials of `make fuzz ARGS=--quick`."""

import collections

import pytest
from quick.trials import FAMILIES, Trials

from mddg.compiler.portfolio.strategy import BOOLEAN_PLANS
from mddg.compiler.simplify.rounds import STEPS


@pytest.mark.parametrize("family", FAMILIES)
def test_every_engine_and_operation_agrees_with_brute_force(family):
    met = collections.Counter()
    for seed in range(25):
        trials = Trials(seed, family)
        try:
            trials.run()
        except Exception as error:
            error.add_note(f"seed {seed}\n{trials.report()}")
            raise
        met += trials.tally + trials.seen
    assert all(met[f"compile by {engine}"] for engine in ("top-down", "dp", "apply", "enumeration"))
    assert all(met[f"plan {name}"] for name in BOOLEAN_PLANS) or family == "mixed"  # which is seldom Boolean
    assert all(met[f"{step} {state}"] for step in STEPS for state in ("on", "off"))
