import functools

import pytest

from mddg.compiler.lowering import lower


@pytest.fixture
def lowered_once(monkeypatch):
    """For tests that give one finished network to many methods, where lowering costs more than searching."""
    lowered = functools.lru_cache(1)(lambda network, shown: lower(network, list(shown)))
    monkeypatch.setattr(
        "mddg.compiler.tree_search.residual.lower", lambda network, shown, _: lowered(network, tuple(shown))
    )
