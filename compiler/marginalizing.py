"""The compiler's part in marginalising: it compiles every variable, and decides the shown ones first.

`mddg.queries.marginalizing` then folds the others away.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from mddg.compiler.dp.orders import given_order
from mddg.compiler.driver import Heuristic, planner_of
from mddg.compiler.engine import Part, Settings
from mddg.compiler.limits import Limits
from mddg.compiler.lowering import lower
from mddg.compiler.portfolio import choice
from mddg.compiler.portfolio.scheduler import portfolio_of
from mddg.compiler.topdown.plans import order_plan
from mddg.compiler.topdown.structure import decomposition_plan
from mddg.errors import LimitReached
from mddg.network import Network, Variable


def shown_first(
    network: Network, shown: list[str], heuristic: Heuristic, settings: Settings, limits: Limits
) -> tuple[list[str], Settings]:
    """Every name, with those in `shown` first: an order to give as the heuristic, and settings to go with it.

    Each of the two groups follows `heuristic` as far as that is an order, and then an engine's own.
    """
    given: list[str] = []
    if isinstance(heuristic, Iterable) and not isinstance(heuristic, str):
        given += (network[each.name if isinstance(each, Variable) else each].name for each in heuristic)
    elif planner_of(heuristic, network) is None and settings.engine in ("auto", "dp"):
        order = None if settings.has_ablation else _order_for_dp(network, shown, settings, limits)
        if order:
            return order, replace(settings, engine="dp")
    part = _part(network, shown, settings, limits, for_dp=False)
    return _completed(
        given, decomposition_plan(part).order.tolist() if part else [], network, shown
    ), settings


def _order_for_dp(network: Network, shown: list[str], settings: Settings, limits: Limits) -> list[str] | None:
    """None unless the network suits dynamic programming, in an order that the diagram can follow."""
    part = _part(network, shown, settings, limits, for_dp=True)
    if not part or not choice.suits_dp(part):
        return None
    order = _completed([], choice.order_for(part).variables.tolist(), network, shown)
    whole = _part(network, order, settings, limits, for_dp=True)
    is_cheap = whole and choice.is_within_reach(given_order(whole, order_plan(order, network, whole).order))
    return order if is_cheap else None


def _part(
    network: Network, shown: list[str], settings: Settings, limits: Limits, for_dp: bool
) -> Part | None:
    portfolio = portfolio_of(lower(network, shown, limits.tick, for_dp=for_dp)[0], settings, limits)
    limits.job = None
    return portfolio.part if portfolio else None


def _completed(given: list[str], variables: list[int], network: Network, shown: list[str]) -> list[str]:
    names, first = list(network.variables), set(shown)
    order = [*given, *(names[x] for x in variables if x < len(names)), *names]
    return sorted(dict.fromkeys(order), key=lambda name: name not in first)


@contextmanager
def bounding_a_projection() -> Iterator[None]:
    """For a search over all variables: however many solutions it found, they may have one restriction."""
    try:
        yield
    except (LimitReached, KeyboardInterrupt) as stop:
        vars(stop)["lower_bound"] = min(getattr(stop, "lower_bound", 0), 1)
        raise
