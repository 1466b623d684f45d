"""From a network, an engine and a heuristic to a graph."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mddg._native import compiler as native
from mddg._native.diagram import Ticker
from mddg.compiler.dp.orders import given_order
from mddg.compiler.dp.run import DpRun
from mddg.compiler.engine import Part, Run, Settings
from mddg.compiler.limits import Limits
from mddg.compiler.lowering import lower
from mddg.compiler.portfolio import choice
from mddg.compiler.portfolio.rivalry import NeedsSearch
from mddg.compiler.portfolio.scheduler import Portfolio, portfolio_of
from mddg.compiler.portfolio.stages import compiled_in_stages, simplified_portfolio
from mddg.compiler.simplify import is_mostly_clauses
from mddg.compiler.topdown import plans
from mddg.compiler.topdown.plans import Component, Plan
from mddg.compiler.topdown.run import TopDownRun
from mddg.compiler.topdown.structure import decomposition_plan
from mddg.diagram.graph import FALSE, Graph, VariableMap, false_graph
from mddg.diagram.store import finished_graph
from mddg.errors import InputError, suggestion
from mddg.network import Network, Variable
from mddg.network.primitives import FlatNetwork

Heuristic: TypeAlias = str | Iterable[str | Variable] | Callable[[Component], str]
# None leaves the choice to the portfolio.
Planner: TypeAlias = Callable[[Part], Plan] | None

HEURISTICS: dict[str, Planner] = {
    "auto": None,
    "betweenness": lambda part: plans.unranked_plan(native.Rule.BETWEENNESS, part),
    "dom/wdeg": lambda part: plans.unranked_plan(native.Rule.DOM_WDEG, part),
    "decomposition": decomposition_plan,
}


def planner_of(heuristic: Heuristic, network: Network) -> Planner:
    if isinstance(heuristic, str):
        if widened := re.fullmatch(r"decomposition\+(\d{1,9})", heuristic):
            return lambda part: decomposition_plan(part, int(widened[1]))
        if heuristic not in HEURISTICS:
            hint = suggestion(heuristic, HEURISTICS) or f"; the choices are {', '.join(HEURISTICS)}"
            raise InputError(f"unknown heuristic {heuristic!r}{hint}")
        return HEURISTICS[heuristic]
    if callable(heuristic):
        return lambda part: plans.callback_plan(heuristic, network, part)
    if not isinstance(heuristic, Iterable):
        raise InputError(f"a heuristic is a name, a list of variables or a function, not {heuristic!r}")
    return lambda part: plans.order_plan(heuristic, network, part)


class Compiled(NamedTuple):
    graph: Graph
    variable_map: VariableMap
    engine: str  # that did the work, or several joined by "+"


def compile_network(
    network: Network, project: Iterable[str] | None, heuristic: Heuristic, settings: Settings, limits: Limits
) -> Compiled:
    planner = planner_of(heuristic, network)
    is_named_rule = isinstance(heuristic, str) and heuristic in ("betweenness", "dom/wdeg")
    if settings.engine in ("dp", "apply") and (callable(heuristic) or is_named_rule):
        raise InputError(
            f"the engine {settings.engine!r} follows a fixed order: "
            "its heuristic is 'decomposition' or a list of variables"
        )
    if settings.engine == "auto" and (planner or settings.has_ablation):
        settings = replace(settings, engine="top-down")

    def lowered_and_compiled(for_dp: bool) -> Compiled:
        flat, variable_map = lower(network, project, limits.tick, for_dp=for_dp)
        graph, engine = compile_flat(flat, _unseen(flat, variable_map), planner, settings, limits)
        return Compiled(graph, variable_map.covering(graph), engine)

    if settings.engine in ("auto", "dp"):
        with contextlib.suppress(NeedsSearch):
            return lowered_and_compiled(for_dp=True)
        limits.job = None
    return lowered_and_compiled(for_dp=False)


def compile_if_suits_dp(
    network: Network, project: Iterable[str] | None, settings: Settings, limits: Limits
) -> Compiled | None:
    """For a job in which the top-down search would not run in this process."""
    flat, variable_map = lower(network, project, limits.tick, for_dp=True)
    portfolio = portfolio_of(flat, settings, limits)
    if portfolio and choice.suits_dp(portfolio.part):
        with contextlib.suppress(NeedsSearch):
            choice.compile_by_dp_alone(portfolio)
            graph, engine = _conjoined(portfolio)
            return Compiled(graph, variable_map.covering(graph), engine)
    limits.job = None
    return None


def _unseen(flat: FlatNetwork, variable_map: VariableMap) -> NDArray[np.bool_]:
    """The variables whose values no query sees: those projected away, and hidden ones with no numbers."""
    hidden = sum(map(len, variable_map.domains))
    objective, weights = variable_map.objective, variable_map.weights
    has_costs = objective and any(objective.costs[hidden:])
    has_weights = weights and any(weight != 1 for weight in weights.weights[hidden:])
    is_hidden = np.arange(len(flat.sizes)) >= flat.declared
    return ~flat.in_diagram if has_costs or has_weights else ~flat.in_diagram | is_hidden


def compile_flat(
    flat: FlatNetwork, unseen: NDArray[np.bool_], planner: Planner, settings: Settings, limits: Limits
) -> tuple[Graph, str]:
    portfolio = portfolio_of(flat, settings, limits)
    if portfolio and not planner and settings.engine in ("auto", "top-down"):
        portfolio = compiled_in_stages(portfolio, unseen)
    elif portfolio:
        portfolio = _compiled_in_one_run(portfolio, unseen, planner)
    if portfolio is None:
        return false_graph(flat.value_start), "top-down" if settings.engine == "auto" else settings.engine
    return _conjoined(portfolio)


def _compiled_in_one_run(
    portfolio: Portfolio, unseen: NDArray[np.bool_], planner: Planner
) -> Portfolio | None:
    """Where the options leave no choice. None if simplifying shows that there is no solution."""
    if not planner and portfolio.part.settings.engine == "dp" and is_mostly_clauses(portfolio.part.flat):
        if (simpler := simplified_portfolio(portfolio, unseen)) is None:
            return None
        portfolio = simpler
    portfolio.add(_run_of(portfolio.part, unseen, planner and planner(portfolio.part)))
    portfolio.advance()
    portfolio.finish()
    return portfolio


def _run_of(part: Part, unseen: NDArray[np.bool_], plan: Plan | None) -> Run:
    """In the engine that the settings name."""
    if part.settings.engine == "dp":
        return DpRun(part, given_order(part, plan.order) if plan else choice.order_for(part, math.inf))
    if part.settings.engine == "apply":
        from mddg.compiler.apply.bottom_up.run import ApplyRun, CircuitView
        from mddg.compiler.simplify.boolean_part import BooleanPart

        return ApplyRun(CircuitView(part, BooleanPart(part.flat), unseen), plan.order if plan else None)
    assert plan
    return TopDownRun(part, plan)


def _conjoined(portfolio: Portfolio) -> tuple[Graph, str]:
    """The diagrams of the independent parts under one AND node, in the store of the largest."""
    largest, *others = sorted(portfolio.finished, key=lambda run: -run.store.nodes())
    part, root = portfolio.part, largest.root or FALSE
    variables, ticker = int(part.flat.in_diagram.sum()), Ticker(part.tick)
    for run in others:
        root = largest.store.conjoin_from(root, run.store, run.root or FALSE, variables, ticker)
    # The nodes of the other engines have few children, and share the edges of long domains already.
    graph = finished_graph(
        largest.store, root, part.tick, part.settings.threads, compress=largest.engine == "top-down"
    )
    return graph, "+".join(sorted({run.engine for run in portfolio.finished}))
