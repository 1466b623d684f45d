"""One line of live progress on a terminal."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import MAX_EMAX, ROUND_DOWN, Context
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mddg.compiler.limits import Progress

_BAR = 12
_ERASE = "\x1b[K"


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """A `progress` callable whose line is wiped at the end, or None when nobody is watching."""
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    try:
        yield lambda progress: _rewrite(describe(progress))
    finally:
        _rewrite("")


def describe(progress: Progress) -> str:
    filled = int(_BAR * progress.done)
    start = f"[{'#' * filled:-<{_BAR}}] {progress.done:.1%}  {progress.seconds:.1f} s"
    memory = f"{progress.memory / 2**20:,.0f} MiB"
    if progress.parts:
        bound = Context(3, ROUND_DOWN, Emax=MAX_EMAX).create_decimal(progress.lower_bound)
        return f"{start}  {progress.parts_done:,} of {progress.parts:,} parts  count >= {bound:g}  {memory}"
    return f"{start}  {progress.nodes:,} nodes  {progress.cache_hits:,} cache hits  {memory}"


def _rewrite(line: str) -> None:
    """A line that wrapped could not be overwritten."""
    try:
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except OSError:  # On Windows the null device passes for a terminal.
        width = 80
    print(f"\r{line[: width - 1]}{_ERASE}", end="", file=sys.stderr, flush=True)
