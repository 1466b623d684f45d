"""Parameters of which some run only under `--long`."""

import pytest


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def seeds(always, in_all):
    return [*range(always), *map(long, range(always, in_all))]
