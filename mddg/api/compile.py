"""`compile`: from a network to a diagram."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from mddg.api.diagram import Diagram, compiled_by, contents, engine_of
from mddg.arguments import as_threads
from mddg.compiler.driver import Heuristic, compile_network
from mddg.compiler.engine import ENGINES, Settings
from mddg.compiler.limits import Limits, Progress
from mddg.errors import InputError, MultiplierWarning, suggestion
from mddg.network import Network
from mddg.network.network import statement
from mddg.network.projection import needs_marginalizing, shown_names

if TYPE_CHECKING:
    from mddg.compiler.distributed.driver import AnyExecutor

_MULTIPLIER_IS_A_WEIGHT = (
    "the diagram's plain count leaves out the file's multiplier (c MUST MULTIPLY BY): "
    "its weighted count includes it"
)


def compile(
    network: Network,
    *,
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
    marginalize: bool = False,
) -> Diagram:
    """The diagram of all the solutions of `network`, or of their restrictions to the names in `project`.

    `engine` is "top-down", "dp" for dynamic programming, "apply", which conjoins diagrams from the bottom up,
    or "auto", which chooses for each independent part and is "top-down" once a heuristic is given.

    `heuristic` is "auto", "betweenness", "dom/wdeg", "decomposition", "decomposition+N", a list of variables
    to branch on in that order, or a function from a `Component` to the name of one of its variables.
    `threads` defaults to the number of cores, at most 8; with one, an input always gives the same diagram.

    Past `time_limit` seconds or `memory_limit` bytes (or a size such as "2G"; by default half of the
    machine's memory) it raises `LimitReached`. `progress` is called a few times a second. `cache` and
    `remove_universal` switch off those two techniques, for experiments.

    `executor`, a Dask client or a `concurrent.futures` executor, compiles the network in parts on its
    workers. `checkpoint` is a folder that keeps the finished parts, from which the same call resumes.

    With `marginalize`, a restriction weighs what its extensions weigh together, and costs what the best of
    them costs. That takes more work; without it, a query that needs the variables left out is refused.
    """
    check_network(network)
    settings = settings_of(engine, threads, cache, remove_universal)
    if statement(network).multiplier not in (None, 1):
        warnings.warn(_MULTIPLIER_IS_A_WEIGHT, MultiplierWarning, stacklevel=2)
    limits, shown = Limits(time_limit, memory_limit, progress), shown_names(network, project)

    def diagram(order: list[str] | None = None) -> Diagram:
        """Over the shown variables, or else over all of them, decided in `order`."""
        if executor is None and checkpoint is None:
            return compile_whole(network, order or shown, order or heuristic, settings, limits)
        from mddg.compiler.distributed.driver import Request, compile_in_parts
        from mddg.compiler.distributed.whole_diagram import in_this_process

        request = Request(network, shown, heuristic, settings, executor, checkpoint, order)
        if compiled := in_this_process(request, limits):
            return compiled_by(compiled.engine, Diagram(compiled.graph, compiled.variable_map))
        return Diagram(*compile_in_parts(request, limits))

    # Nobody asked for the projection that hides a reader's introduced variables, so it must lose nothing.
    marginalize = marginalize or (project is None and bool(statement(network).introduced))
    if not (marginalize and needs_marginalizing(network, shown)):
        with limits:
            return diagram()
    from mddg.compiler.marginalizing import bounding_a_projection, shown_first
    from mddg.queries.marginalizing import marginalized

    if engine == "auto" and (executor is not None or checkpoint is not None):
        settings = replace(settings, engine="top-down")  # which alone works in parts
    with bounding_a_projection(), limits:
        order, settings = shown_first(network, shown, heuristic, settings, limits)
        whole = diagram(order)
        limits.job = None  # frees the engine before the folding
        sums_weights = bool(statement(network).weight_tables)
        folded = Diagram(*marginalized(*contents(whole), shown, sums_weights, limits.tick))
        return compiled_by(engine_of(whole), folded)


def compile_whole(
    network: Network, project: Iterable[str] | None, heuristic: Heuristic, settings: Settings, limits: Limits
) -> Diagram:
    graph, variable_map, engine = compile_network(network, project, heuristic, settings, limits)
    return compiled_by(engine, Diagram(graph, variable_map))


def check_network(network: Network) -> None:
    if not isinstance(network, Network):
        raise InputError(f"expected a Network, such as mddg.read returns, not {type(network).__name__}")


def settings_of(engine: str, threads: int | None, cache: bool, remove_universal: bool) -> Settings:
    if not isinstance(engine, str) or engine not in ENGINES:
        hint = suggestion(engine, ENGINES) or f"; the choices are {', '.join(ENGINES)}"
        raise InputError(f"unknown engine {engine!r}{hint}")
    if engine in ("dp", "apply") and not (cache and remove_universal):
        raise InputError(f"an ablation goes with the engine 'top-down', not with {engine!r}")
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        threads = min(cores, 8)
    return Settings(as_threads(threads), bool(cache), bool(remove_universal), engine=engine)
