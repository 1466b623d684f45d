"""What the commands print. Answers go to standard output, and all else to standard error."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from mddg.formats.text.numerals import digits

NO_SOLUTION = "the model has no solution; `mddg audit` on it names the rules that are to blame"

_WIDEST_COLUMN = 48


def report(message: str) -> None:
    print(f"mddg: {message}", file=sys.stderr, flush=True)


def no_solution(options: Namespace) -> str:
    has_others = options.given or options.evidence or options.where
    if options.budget is not None:
        others = " that meets the others" if has_others else ""
        return f"the given conditions are impossible: no solution{others} is within --budget {options.budget}"
    if has_others:
        return "the given conditions are impossible: no solution meets them"
    return NO_SOLUTION


def print_json(answer: object) -> None:
    print(_json(answer))


def _json(item: object) -> str:
    """As `json.dumps`, but numbers may be of any size, and an infinite one is null."""
    import json

    if isinstance(item, Mapping):
        return "{" + ", ".join(f"{_json(str(key))}: {_json(part)}" for key, part in item.items()) + "}"
    if isinstance(item, list | tuple):
        return "[" + ", ".join(map(_json, item)) + "]"
    if isinstance(item, float) and not math.isfinite(item):
        return "null"
    if isinstance(item, int | Fraction | Decimal) and not isinstance(item, bool):
        return digits(item)
    return json.dumps(item)


def print_columns(rows: Iterable[Sequence[object]]) -> None:
    """Rows for people to read, with their columns aligned."""
    texts = [[str(cell) for cell in row] for row in rows]
    widths = [min(_WIDEST_COLUMN, max(map(len, column))) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
