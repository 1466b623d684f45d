"""Simplifies the Boolean clauses of a lowered network, before an engine sees them. Start with rounds.py."""

from __future__ import annotations

import numpy as np

from mddg.network.primitives import FlatNetwork

# The share of the places in scopes that must be in Boolean clauses.
_LEAST_SHARE = 0.5


def is_mostly_clauses(flat: FlatNetwork) -> bool:
    places = np.concatenate([flat.clauses.variable, flat.binaries.pairs[:, :2].ravel()])
    return bool(np.count_nonzero(flat.sizes[places] == 2) > _LEAST_SHARE * (flat.size - len(flat.sizes)))
