"""Variables that are projected away, and that the shown ones define."""

from compiler_trials import simplifying

import mddg
from mddg.api.compile import compile_whole
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.compiler.simplify import rounds


def test_one_that_the_last_subsumption_fixes_does_not_double_the_count(monkeypatch):
    net = mddg.Network()
    a, b, c, y = map(net.boolean, "abcy")
    net.add(y | a, y | ~a, a | b | c)
    monkeypatch.setattr(rounds, "_SLACKS", ())
    monkeypatch.setattr(rounds, "simplified", lambda flat, *_: flat)
    settings = Settings(engine="top-down", omitted=frozenset(["sweeping"]))
    with simplifying(), Limits(None, None, None) as limits:
        assert compile_whole(net, ["a", "b", "c"], "auto", settings, limits).count() == 7
