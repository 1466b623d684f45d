"""The `mddg` command: the table of commands, and how errors become messages and exit statuses.

A command is a module of this package with `configure(parser)` and `run(options)`; its docstring is its help.
Only the module of the command asked for is imported, and argparse parses: a query on a saved diagram takes
little longer than importing NumPy.
"""

from __future__ import annotations

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from mddg.cli.output import report
from mddg.collector import imported
from mddg.errors import Error, InputWarning, LimitReached, NoSolution, suggestion
from mddg.formats.text.numerals import digits

COMMANDS = {
    "compile": "compile a model and save its diagram",
    "count": "the number of solutions, or their total weight",
    "solutions": "list solutions",
    "optimize": "the best solution, or the K best",
    "domains": "the values that each variable can still take",
    "marginals": "each value's share, or its posterior probability",
    "sample": "random solutions, or a set that covers every pair of values",
    "explain": "why a value is excluded, and how to get it back",
    "audit": "dead values and other faults of a model, with the rules to blame",
    "diff": "what changed from one model or diagram to another",
    "draw": "a picture of the diagram",
    "info": "the size and contents of a diagram",
    "check": "verify a diagram's structure",
    "convert": "write CNF, XCSP3, JSON or d-DNNF",
    "serve": "a configurator in the browser",
    "solve": "one solution of a model, without compiling it",
    "decompose": "a tree decomposition: its width, its picture, its PACE file",
    "generate": "write a seeded random network",
    "flatzinc": "be MiniZinc's solver, for `minizinc --solver mddg`",
}

ANSWERED, NO_SOLUTION, BAD_INPUT, LIMIT_REACHED, INTERRUPTED = 0, 1, 2, 3, 130

_MINIZINC_FLAGS = {
    **dict.fromkeys(["-d", "--data"], "; a data file needs no flag: write model.mzn data.dzn"),
    "-D": "; put the data in a file, and write model.mzn data.dzn",
}

_EPILOGUE = """\
`mddg COMMAND --help` describes one command. A FILE is a saved diagram, or a model that is
compiled on the spot; `-` is standard input.

exit status: 0 answered, 1 no solution to return, 2 bad input or usage, 3 limit reached,
130 interrupted"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str | None, **details: str) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        # An abbreviation that works today would break when a flag is added.
        super().__init__(prog, description=description, formatter_class=layout, allow_abbrev=False)
        self.usage, self.epilog = details.get("usage"), details.get("epilog")

    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}\nTry `{self.prog} --help`.\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    # Nothing here multiplies matrices, and starting a pool of threads is a good part of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: report(f"warning: {message}")
            _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or ANSWERED)
    except BrokenPipeError:
        _abandon_output()
    except KeyboardInterrupt as interruption:
        return _stopped("interrupted", getattr(interruption, "lower_bound", None), INTERRUPTED)
    except LimitReached as limit:
        return _stopped(str(limit), limit.lower_bound, LIMIT_REACHED)
    except MemoryError:
        return _stopped("out of memory", None, LIMIT_REACHED)
    except NoSolution as absence:
        report(str(absence))
        return NO_SOLUTION
    except Error as error:
        report(f"error: {error}")
        return BAD_INPUT
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        report(f"error: {place}{error.strerror or error}")
        _abandon_output()
        return BAD_INPUT
    return ANSWERED


def _dispatch(arguments: list[str]) -> None:
    if not arguments or arguments[0] not in COMMANDS:
        _answer_without_command(arguments)
    name = arguments[0]
    command = imported(f"mddg.cli.commands.{name}")
    parser = _Parser(f"mddg {name}", command.__doc__, usage="%(prog)s [options]")
    command.configure(parser)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options, unknown = parser.parse_known_intermixed_args(arguments[1:])
    if unknown:
        flags = [flag for action in parser._actions for flag in action.option_strings]
        hint = _MINIZINC_FLAGS.get(unknown[0]) or suggestion(unknown[0], flags)
        parser.error(f"unknown argument {unknown[0]!r}{hint}")
    command.run(options)


def _answer_without_command(arguments: list[str]) -> NoReturn:
    listing = "".join(f"\n  {name:<11}{summary}" for name, summary in COMMANDS.items())
    description = f"Compile a constraint network once, then query it.\n\ncommands:{listing}"
    parser = _Parser("mddg", description, usage="mddg COMMAND [FILE...] [options]", epilog=_EPILOGUE)
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    if not arguments:
        parser.exit(BAD_INPUT, parser.format_help())
    if not arguments[0].startswith("-"):
        parser.error(f"unknown command {arguments[0]!r}{suggestion(arguments[0], COMMANDS)}")
    if not parser.parse_known_args(arguments)[0].version:
        parser.error("the command comes first, before its options")
    from importlib.metadata import version

    print(f"mddg {version('mddg')}")
    parser.exit()


def _stopped(reason: str, lower_bound: int | None, status: int) -> int:
    report(f"stopped: {reason}")
    if lower_bound is not None:
        report(f"lower bound, not the count: there are at least {digits(lower_bound)} solutions")
    return status


def _abandon_output() -> None:
    """Python flushes standard output as it exits, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
