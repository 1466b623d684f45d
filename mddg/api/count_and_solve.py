"""`count` and `solve`: one answer about a network, for when no diagram is wanted."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from mddg.api.compile import check_network, compile_whole, settings_of
from mddg.api.diagram import Diagram
from mddg.compiler.driver import Heuristic
from mddg.compiler.limits import Limits, Progress
from mddg.errors import InputError, LimitReached, MemoryLimitReached, NoSolution, suggestion
from mddg.network import Network
from mddg.network.expressions import Value
from mddg.network.network import statement
from mddg.network.projection import count_multiplier, shown_names

if TYPE_CHECKING:
    from mddg.compiler.distributed.driver import AnyExecutor
    from mddg.compiler.tree_search.residual import Choice

_BY_COMPILING = ("auto", "compile")
_WITHOUT_TREE = (*_BY_COMPILING, "search", "mac")


def count(
    network: Network,
    *,
    method: str = "auto",
    decomposition: Choice | None = None,
    engine: str = "auto",
    heuristic: Heuristic = "auto",
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    project: Iterable[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    cache: bool = True,
    remove_universal: bool = True,
    executor: AnyExecutor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> int:
    """The exact number of solutions of `network`, times the multiplier that a DIMACS file may state.

    `method` is "compile", "ebtd", "btd", "ktree", "search", or "auto", which compiles and turns to "ebtd" if
    the diagram does not fit in memory. `decomposition`, for "ebtd", "btd" and "ktree", is the name of a
    method, a PACE file or a tree from networkx. The other options are those of `compile`; only compiling can
    project or use several threads, and an engine, a heuristic or an ablation makes "auto" mean "compile". At
    a limit it raises `LimitReached`, whose `lower_bound` is proven.

    With an `executor` or a `checkpoint` it compiles part by part and keeps only their counts, so the diagram
    need not fit in memory.
    """
    check_network(network)
    is_compiled = isinstance(method, str) and method in _BY_COMPILING
    if not is_compiled or decomposition is not None:
        from mddg.compiler.tree_search.counting import COUNTERS

        _check_method(method, (*_BY_COMPILING, *COUNTERS), decomposition)
    settings = settings_of(engine, threads, cache, remove_universal)
    is_steered = not (
        isinstance(heuristic, str) and heuristic == engine == "auto" and cache and remove_universal
    )
    is_in_parts = executor is not None or checkpoint is not None
    if not is_compiled and (is_steered or is_in_parts):
        option = "a cluster or a checkpoint" if is_in_parts else "an engine, a heuristic or an ablation"
        raise InputError(f"{option} goes with the method 'compile', not with {method!r}")
    shown = shown_names(network, project)
    is_projected = len(shown) < len(network.variables)
    if not is_compiled and is_projected:
        raise InputError(f"the method {method!r} cannot count a projection: use 'compile'")
    limits = Limits(time_limit, memory_limit, progress)
    multiplier = count_multiplier(network, shown)
    if multiplier == 0:
        return 0
    if is_in_parts:
        from mddg.compiler.distributed.driver import Request, count_in_parts
        from mddg.compiler.distributed.whole_diagram import in_this_process

        with limits:
            request = Request(network, shown, heuristic, settings, executor, checkpoint)
            if compiled := in_this_process(request, limits):
                return multiplier * Diagram(compiled.graph, compiled.variable_map).count()
            return multiplier * count_in_parts(request, limits)
    bound = 0
    if is_compiled:
        try:
            with limits:
                diagram = compile_whole(network, shown, heuristic, replace(settings, only_count=True), limits)
                limits.job = None  # frees the engine before the sweep
                return multiplier * diagram.count()
        except MemoryLimitReached as limit:
            if method == "compile" or is_projected or is_steered:
                raise
            method, bound = "ebtd", limit.lower_bound
    from mddg.compiler.tree_search.counting import COUNTERS
    from mddg.compiler.tree_search.residual import propagated

    with limits:
        try:
            residual = propagated(network, limits)
            return multiplier * COUNTERS[method](residual, decomposition) if residual else 0
        except (LimitReached, KeyboardInterrupt) as stop:
            # `Limits` keeps the greater of this bound and the method's own.
            vars(stop)["lower_bound"] = bound
            raise


def solve(
    network: Network,
    *,
    method: str = "auto",
    decomposition: Choice | None = None,
    solver: str | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> dict[str, Value]:
    """One solution of `network`, whatever its cost, as {name: value}. Raises `NoSolution` if there is none.

    `method` is "auto", which is the compiler's own learning search, "mac", "btd", "btd-restarts", "bdh" or
    "bdh-br". `decomposition`, for the last four, is the name of a method, a PACE file or a tree from
    networkx. `solver` names one of CPMpy's, such as "ortools": it solves the clusters under "btd", and the
    whole network under "auto". The other options are those of `compile`.
    """
    from mddg.compiler.tree_search.external import with_solver
    from mddg.compiler.tree_search.residual import propagated
    from mddg.compiler.tree_search.solving import SOLVERS

    check_network(network)
    _check_method(method, SOLVERS, decomposition)
    search = SOLVERS[method] if solver is None else with_solver(method, solver)
    with Limits(time_limit, memory_limit, progress) as limits:
        residual = propagated(network, limits)
        positions = search(residual, decomposition) if residual else None
    if positions is None:
        raise NoSolution("the network has no solution")
    introduced = statement(network).introduced
    shown = (variable for variable in network.variables.values() if variable.name not in introduced)
    return {variable.name: variable.values[positions[variable.index]] for variable in shown}


def _check_method(method: str, methods: Collection[str], decomposition: Choice | None) -> None:
    from mddg.compiler.tree_search.residual import is_own_tree

    if not isinstance(method, str) or method not in methods:
        hint = suggestion(method, methods) or f"; the choices are {', '.join(methods)}"
        raise InputError(f"unknown method {method!r}{hint}")
    if decomposition is not None and method in _WITHOUT_TREE:
        fitting = ", ".join(name for name in methods if name not in _WITHOUT_TREE)
        raise InputError(f"a decomposition goes with one of the methods {fitting}, not with {method!r}")
    is_own_tree(decomposition)  # refuses what is neither a method nor a tree
