"""Dynamic programming or the engine "apply", in a job that has a cluster or a checkpoint.

Their steps depend on one another, so they run in this process. They also end within minutes or not at all,
since each step takes memory. So a checkpoint keeps the finished diagram, and a stopped run starts again.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mddg.compiler.distributed.checkpoint.files import PLAN, File, Folder, Header, checksum
from mddg.compiler.distributed.checkpoint.identity import identify
from mddg.compiler.distributed.driver import Request
from mddg.compiler.driver import Compiled, compile_if_suits_dp, compile_network
from mddg.compiler.limits import Limits
from mddg.compiler.lowering import lower
from mddg.diagram import encoding, storage
from mddg.errors import InputWarning
from mddg.network.projection import shown_names

_FORMAT = checksum(b"a whole diagram, as a .mddg file")


def in_this_process(request: Request, limits: Limits) -> Compiled | None:
    """None if the job is for the top-down search."""
    network, settings = request.network, request.settings
    names = request.shown_first or shown_names(network, request.project)
    heuristic = request.shown_first or request.heuristic
    is_default = isinstance(heuristic, str) and heuristic == "auto" and not settings.has_ablation
    if settings.engine == "top-down" or (settings.engine == "auto" and not is_default):
        return None

    def compile_now() -> Compiled | None:
        if settings.engine != "auto":
            return compile_network(network, names, heuristic, settings, limits)
        return compile_if_suits_dp(network, names, settings, limits)

    if request.checkpoint is None:
        return compile_now()
    if not isinstance(request.checkpoint, str | os.PathLike) or not os.fspath(request.checkpoint):
        return None  # The search's checkpoint says what is wrong with it.
    folder = Folder(Path(request.checkpoint))
    # A search that has begun goes on.
    if settings.engine == "auto" and (PLAN in folder.names or folder.parts):
        return None
    return _kept_in(folder, request, names, compile_now, limits)


def _kept_in(
    folder: Folder,
    request: Request,
    names: list[str],
    compile_now: Callable[[], Compiled | None],
    limits: Limits,
) -> Compiled | None:
    identity = identify(request.network, names, limits.tick)
    header = Header(_FORMAT, identity.model, identity.numbers, checksum(repr(request.shown_first).encode()))
    name = f"diagram-{checksum(*header).hex()[:16]}.mddg-checkpoint"
    if (stored := folder.read(name)) and stored.header == header:
        graph, theirs = storage.parse(stored.contents, str(folder.path / name))
        # The model's attributes and labels may have changed, and have no bearing on the graph.
        ours = lower(request.network, names, limits.tick, for_dp=True)[1]
        return Compiled(
            graph,
            replace(ours, objective=theirs.objective, weights=theirs.weights),
            "apply" if request.settings.engine == "apply" else "dp",
        )
    if name in folder.names and folder.set_aside(name):
        message = (
            f"{folder.path}: the stored diagram is damaged: it is set aside as damaged-*, and compiled again"
        )
        warnings.warn(message, InputWarning, stacklevel=1)
    if compiled := compile_now():
        folder.add(name, File(header, encoding.encode(compiled.graph, compiled.variable_map)))
    return compiled
