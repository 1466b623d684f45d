"""From the FILE arguments to a network or a diagram, with the flags of `compile`."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import mddg
from mddg.api.diagram import Diagram, load, loads
from mddg.arguments import MOST_THREADS
from mddg.cli.arguments import add_json, add_limits, integer
from mddg.cli.conditions import REPEAT_GIVEN, Domains, add_given, conditions_of, has_rules, stated_conditions
from mddg.cli.deadline import Deadline
from mddg.diagram import MAGIC
from mddg.errors import InputError, suggestion

if TYPE_CHECKING:
    from mddg.network import Network

_COMMA = re.compile(r",(?![^\[\]]*\])")


def add_files(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE... [options]"
    parser.set_defaults(time_limit=Deadline())
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="the files of a model, or one saved diagram; - is standard input",
    )
    parser.add_argument(
        "--charset", metavar="NAME", help="the encoding of text files that are not UTF-8, such as cp1251"
    )
    group = parser.add_argument_group("fault trees")
    group.add_argument("--top-event", metavar="GATE", help="the gate to analyse; default: the only root")
    group.add_argument(
        "--mission-time", type=float, metavar="HOURS", help="for exponential probabilities; default: 8760"
    )


def add_compile_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("compiling a model")
    group.add_argument(
        "--project", action="append", metavar="VARS", help="restrict solutions to these variables: a,b,c"
    )
    add_limits(group)
    group.add_argument(
        "--threads", type=integer(1, MOST_THREADS), metavar="N", help="default: the cores, at most 8"
    )
    group.add_argument(
        "--cluster", metavar="ADDRESS", help="use the workers of this Dask scheduler; `local` starts some"
    )
    group.add_argument("--checkpoint", metavar="DIR", help="keep finished parts in DIR, and resume from them")
    group.add_argument("--engine", default="auto", metavar="E", help="auto (default), top-down, dp or apply")
    branching = group.add_mutually_exclusive_group()
    branching.add_argument(
        "--heuristic",
        default="auto",
        metavar="H",
        help="auto (default), betweenness, dom/wdeg or decomposition",
    )
    branching.add_argument("--order", action="append", metavar="VARS", help="branch on these first, in order")
    group.add_argument("--no-cache", action="store_true", help="compile equal components again (ablation)")
    group.add_argument("--keep-universal", action="store_true", help="keep universal constraints (ablation)")


def add_query_flags(parser: ArgumentParser) -> None:
    """All that every query takes."""
    add_files(parser)
    add_json(parser)
    add_given(parser)
    add_compile_flags(parser)


def read_files(options: Namespace) -> Network | Diagram:
    with options.time_limit.while_reading():
        model = _read(options)
    if isinstance(model, Diagram) and (options.top_event, options.mission_time) != (None, None):
        cause = "--top-event and --mission-time need the fault tree: this diagram is already compiled"
        raise InputError(cause, options.files[0])
    return model


def _read(options: Namespace) -> Network | Diagram:
    files, encoding = options.files, options.charset
    for file in files if getattr(options, "given", None) else ():
        if "=" in os.path.basename(file) and not os.path.exists(file):
            raise InputError(f"there is no such file; {REPEAT_GIVEN}", file)
    if len(files) == 1 and _starts_as_diagram(files[0]):
        return load(files[0])
    from mddg.formats.readers import is_saved_diagram
    from mddg.formats.text.source import open_source

    sources = [open_source(file, encoding) for file in files]
    for source in filter(is_saved_diagram, sources):
        if len(sources) > 1:
            raise InputError("a saved diagram cannot be merged with other files", source.name)
        return loads(source.data, source.name)
    return mddg.read(*sources, top_event=options.top_event, mission_time=options.mission_time)


def _starts_as_diagram(path: str) -> bool:
    """Only a regular file can be read twice. Any failure is left for the full reader to explain."""
    if path == "-" or not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


def domains_of(model: Network | Diagram) -> Domains:
    if isinstance(model, Diagram):
        return model.variables
    return {name: variable.values for name, variable in model.variables.items()}


def read_network(options: Namespace) -> Network:
    """The model, with its conditions as constraints."""
    model = read_files(options)
    if isinstance(model, Diagram):
        raise InputError("this is a compiled diagram, and a model is needed", options.files[0])
    return constrained(model, options)


def constrained(network: Network, options: Namespace) -> Network:
    """The network with its conditions, rules and budget as constraints."""
    if has_rules(options):
        from mddg.cli.rules import add_budget, add_rules

        add_rules(options, network)
        add_budget(options, network)
    return _with_conditions(network, options)


def _with_conditions(network: Network, options: Namespace) -> Network:
    """Conditions go in before compiling: that is faster, and a lower bound then holds under them."""
    for flag, name, values, note in stated_conditions(options, domains_of(network)):
        from mddg.cli.rules import add_flag

        add_flag(network, flag, network[name].is_in(values) if values else False, note)
    return network


def open_diagram(options: Namespace) -> Diagram:
    return conditioned_diagram(read_files(options), options)


def conditioned_diagram(
    model: Network | Diagram, options: Namespace, *, marginalize: bool = False
) -> Diagram:
    if not isinstance(model, Diagram):
        return compiled(_with_conditions(model, options), options, marginalize=marginalize)
    conditions = conditions_of(options, model.variables)
    return compiled(model.condition(conditions) if conditions else model, options, marginalize=marginalize)


def compiled(model: Network | Diagram, options: Namespace, *, marginalize: bool = False) -> Diagram:
    """The diagram under the rules, the budget and the projection, but without the conditions."""
    if not has_rules(options):
        return _projected(model, options, marginalize)
    from mddg.cli.rules import add_budget, add_rules, budget_costs, narrowed, stated_rules

    costs = None if options.budget is None else budget_costs(options, model)
    if isinstance(model, Diagram):
        return _projected(narrowed(model, options, stated_rules(options, model), costs), options, marginalize)
    add_rules(options, model)
    if options.budget is None or len(shown_variables(model, options)) < len(model.variables):
        add_budget(options, model)
        return _projected(model, options, marginalize)
    from mddg.api.operations import without_lower_bound

    # A budget is added far sooner to the diagram than to the model.
    with without_lower_bound():
        return narrowed(_projected(model, options, marginalize), options, [], costs)


def _projected(model: Network | Diagram, options: Namespace, marginalize: bool) -> Diagram:
    if not isinstance(model, Diagram):
        with compile_options(model, options) as keywords:
            return mddg.compile(model, marginalize=marginalize, **keywords)
    if (names := named_variables(options.project, model)) is None:
        return model
    from mddg.cli.progress import live_progress

    with live_progress() as progress, options.time_limit.handed_over() as seconds:
        return model.project(
            names,
            marginalize=marginalize,
            time_limit=seconds,
            memory_limit=options.memory_limit,
            progress=progress,
        )


def shown_variables(network: Network, options: Namespace) -> list[str]:
    from mddg.network.projection import shown_names

    return shown_names(network, named_variables(options.project, network))


@contextmanager
def compile_options(network: Network, options: Namespace) -> Iterator[dict[str, Any]]:
    """The flags as keywords of `mddg.compile`, for as long as the cluster and the progress line last."""
    from mddg.cli.cluster import connected
    from mddg.cli.progress import live_progress

    heuristic = named_variables(options.order, network) or options.heuristic
    project = named_variables(options.project, network)
    with (
        connected(options) as client,
        live_progress() as progress,
        options.time_limit.handed_over() as seconds,
    ):
        yield {
            "engine": options.engine,
            "heuristic": heuristic,
            "threads": options.threads,
            "time_limit": seconds,
            "memory_limit": options.memory_limit,
            "project": project,
            "progress": progress,
            "cache": not options.no_cache,
            "remove_universal": not options.keep_universal,
            "executor": client,
            "checkpoint": options.checkpoint,
        }


def named_variables(lists: Iterable[str] | None, model: Network | Diagram) -> list[str] | None:
    """The names in flags such as `--project a,b --project c`. An array's name stands for its cells.

    A name with a comma takes a flag to itself, unless the comma is in square brackets.
    """
    if lists is None:
        return None
    known = model.variables
    words = (word for text in lists for word in ([text] if text in known else _COMMA.split(text)))
    names = [word if word in known else word.strip() for word in words if word.strip()]
    if not names:
        raise InputError("a list of variables is empty")
    return [cell for name in names for cell in ([name] if name in known else _cells(name, known))]


def _cells(array: str, known: Iterable[str]) -> list[str]:
    cells = [name for name in known if name.startswith(f"{array}[")]
    if not cells:
        raise InputError(f"unknown variable {array!r}{suggestion(array, known)}")
    return cells
