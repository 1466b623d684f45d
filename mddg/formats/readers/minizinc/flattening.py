"""From MiniZinc files to a FlatZinc model and its own variables, in two runs of the program."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mddg.errors import InputError
from mddg.formats.readers.flatzinc.model import FlatModel
from mddg.formats.readers.flatzinc.own_variables import Own
from mddg.formats.readers.flatzinc.syntax import parse
from mddg.formats.readers.minizinc.declarations import questions, take_own_variables
from mddg.formats.readers.minizinc.program import SOLVER_CONFIGURATION, Report, problem, run_minizinc
from mddg.formats.text.source import Source, open_source
from mddg.network.rules import Rule

# Half reification and the shortening of chains of implications both leave introduced variables undefined.
_FLAGS = "--compile", "--no-output-ozn", "--no-half-reifications", "--no-chain-compression"
_INCLUDE = re.compile(r'\binclude\s*"([^"\\\n]+)"')


class Flattened(NamedTuple):
    """If flattening proves that there is no solution, `refutation` says where, and `model` is void."""

    model: FlatModel
    own: list[Own]
    refutation: Rule | None


def flattened(files: Sequence[tuple[Source, str]], main: Source) -> Flattened:
    """Each file comes with the suffix that its content calls for."""
    with tempfile.TemporaryDirectory(prefix="mddg-") as scratch:
        folder = Path(scratch).resolve()
        names = {
            _path_of(source, suffix, folder / f"input-{number}.{suffix}"): source.name
            for number, (source, suffix) in enumerate(files)
        }
        common = "--solver", SOLVER_CONFIGURATION
        try:
            listing = run_minizinc(*common, "--model-types-only", *names, names=names)
            types = next(
                (found["var_types"]["vars"] for found in listing.messages if "var_types" in found), None
            )
            if types is None:
                raise InputError("minizinc did not list the model's declarations")
            asking, output = folder / "questions.mzn", folder / "model.fzn"
            asking.write_text(questions(types), "utf-8")
            # The questions go first, to see each domain before a constraint narrows it.
            report = run_minizinc(*common, *_FLAGS, "--fzn", output, asking, *names, names=names)
        except InputError as error:
            ours = str(folder), str(SOLVER_CONFIGURATION.resolve().parent)
            if error.file is not None and not error.file.startswith(ours):
                raise
            raise InputError(error.cause.removeprefix("assertion failed: "), main.name) from None
        try:
            model = parse(open_source(output).text)
            is_refuted = [(call.name, call.args) for call in model.constraints] == [("bool_eq", [0, 1])]
            own = take_own_variables(model, types, report.traces)
        except InputError as error:
            raise InputError(f"in the flattened model, {error.cause}", main.name) from None
        if not is_refuted:
            return Flattened(model, own, None)
        # The FlatZinc of a refuted model says "solve satisfy". With no solution, any objective will do.
        interface = run_minizinc(*common, "--model-interface-only", *names, names=names)
        method = next((found["method"] for found in interface.messages if "method" in found), None)
        if method in ("min", "max"):
            model.objective, model.maximize = 0, method == "max"
        return Flattened(model, own, _refutation(report, names, [source for source, _ in files], main))


def _refutation(report: Report, names: Mapping[str, str], sources: Sequence[Source], main: Source) -> Rule:
    """The line at which the program met the contradiction, to which other lines may have led."""
    warnings = (message for message in report.messages if message.get("type") == "warning")
    place = problem(
        next((each for each in warnings if "inconsistency" in str(each.get("message"))), {}), names
    )
    file, line = place.file or main.name, place.line
    Source(file, b"").warn("MiniZinc finds that the model has no solution", line)
    if line is None:
        return Rule("the model", file=file, note="MiniZinc finds a contradiction, and does not say where")
    lines = next((source.text.split("\n") for source in sources if source.name == file), [])
    text = "".join(lines[line - 1 : line]).strip() or "a constraint"
    return Rule(text, None, file, line, "MiniZinc finds that this cannot hold with the rest of the model")


def _path_of(source: Source, suffix: str, copy: Path) -> str:
    """The file itself if the program can read it, and otherwise a copy in plain UTF-8."""
    content = source.text.encode()
    path = Path(os.path.realpath(source.name))
    if source.folder is not None and path.suffix == f".{suffix}" and path.is_file():
        with path.open("rb") as file:
            if file.read(len(source.data) + 1).replace(b"\r\n", b"\n") == content:
                return str(path)

    def located(found: re.Match[str]) -> str:
        target = Path(os.path.realpath((source.folder or Path()) / found[1]))
        is_beside = os.path.isfile(target) and target != path
        return f'include "{target.as_posix()}"' if is_beside else found[0]

    copy.write_text(_INCLUDE.sub(located, source.text) if suffix == "mzn" else source.text, "utf-8")
    return str(copy)
