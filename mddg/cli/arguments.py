"""Types for argparse, and flags that several commands share."""

from __future__ import annotations

import math
import re
from argparse import ArgumentParser, ArgumentTypeError, _ActionsContainer
from collections.abc import Callable

from mddg.cli.deadline import Deadline


def integer(least: int, most: float = math.inf) -> Callable[[str], int]:
    def parse(text: str) -> int:
        from decimal import Decimal

        # Decimal reads any number of digits.
        if text.isdecimal() and least <= (number := int(Decimal(text))) <= most:
            return number
        bounds = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ArgumentTypeError(f"expected a whole number {bounds}, not {text!r}")

    return parse


def number(text: str) -> str:
    """Kept as it is written, for messages to quote. `Fraction` reads it exactly."""
    if not re.fullmatch(r"[-+]?([0-9]{1,99}\.?[0-9]{0,99}|\.[0-9]{1,99})([eE][-+]?[0-9]{1,3})?", text):
        raise ArgumentTypeError(f"expected a number such as 1200 or 99.95, not {text!r}")
    return text


def add_limits(group: _ActionsContainer) -> None:
    group.add_argument(
        "--time-limit", type=Deadline, metavar="S", help="stop after S seconds, reading included"
    )
    group.add_argument("--memory-limit", metavar="SIZE", help="stop the search at SIZE, such as 500M or 2G")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")
