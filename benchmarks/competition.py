"""Count and compile formulas of the 2022 Model Counting Competition, beside d4, tididi and Ganak.

    python benchmarks/competition.py CORPUS [--only PATTERN] [--time-limit SECONDS] [--jobs 2]

CORPUS holds `expected.tsv` and the folder `mc2022`. Each tool has one thread, and its time runs from the
formula in memory to the answer. `mddg` and `d4` compile a diagram; the others only count.
It writes competition.md, competition.jsonl and cactus.png. The exit status is 1 if an answer of mddg's
differs from the published one.
"""

from __future__ import annotations

import argparse
import csv
import dataclasses
import importlib.util
import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from harness.cactus import draw_cactus
from harness.instances import CACHE
from harness.markdown_tables import table
from harness.trials import Trial, run

from mddg.compiler.limits import parse_size
from mddg.formats.text.source import open_source

TOOLS = {
    "track1": ("mddg count", "mddg", "d4", "tididi"),
    "track2": ("mddg count", "ganak"),
    "track3": ("mddg count", "ganak"),
}


class Formula(NamedTuple):
    name: str
    path: Path
    log10: str  # of the published count

    @property
    def track(self) -> str:
        return self.name.partition("_")[0]

    def is_answered_by(self, trial: Trial) -> bool:
        """The published logarithms have about six digits."""
        if not trial.ok:
            return False
        found, published = Decimal(trial.count).log10(), Decimal(self.log10)
        return found == published or abs(found - published) <= Decimal("1e-5") * max(1, abs(published) / 10)


Results = dict[Formula, dict[str, Trial]]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("corpus", type=Path)
    add("--only", default="", metavar="PATTERN", help="keep the formulas whose names match, as track1_001")
    add("--tools", default="", metavar="PATTERN", help="keep the tools whose names match")
    add("--time-limit", type=float, default=10, metavar="SECONDS", help="of each run (%(default)s)")
    add("--memory-limit", type=parse_size, default="10G", metavar="SIZE", help="address space of each run")
    add("--jobs", type=int, default=1, metavar="N", help="formulas at a time (%(default)s)")
    add("--reuse", type=Path, metavar="JSONL", help="take the trials that it has from an earlier run")
    add("--out", type=Path, default=Path("build/benchmarks"), metavar="FOLDER", help="(%(default)s)")
    return parser.parse_args()


def formulas(corpus: Path, pattern: str) -> list[Formula]:
    """Decompressed, since the peers read plain files."""
    CACHE.mkdir(parents=True, exist_ok=True)
    found = []
    with (corpus / "expected.tsv").open(newline="") as lines:
        for file, _, _, value, *_ in csv.reader(lines, delimiter="\t"):
            name = Path(file).name.partition(".")[0]
            if file.startswith("mc2022/") and re.search(pattern, name):
                found.append(Formula(name, CACHE / f"{name}.cnf", value))
                found[-1].path.write_bytes(open_source(corpus / file).data)
    return sorted(found)


def all_trials(options: argparse.Namespace) -> Results:
    lines = options.reuse.read_text().splitlines() if options.reuse else []
    earlier = {(each.pop("formula"), each["tool"]): Trial(**each) for each in map(json.loads, lines)}

    def trials_on(formula: Formula) -> dict[str, Trial]:
        trials = {}
        for tool in filter(re.compile(options.tools).search, TOOLS[formula.track]):
            own = {"memory_limit": options.memory_limit} if tool.startswith("mddg") else {}
            trials[tool] = trial = earlier.get((formula.name, tool)) or run(
                tool, formula.path, options.time_limit, options.memory_limit, **own
            )
            print(json.dumps({"formula": formula.name} | dataclasses.asdict(trial)), file=raw, flush=True)
            print(f"{formula.name:14}{tool:12}{trial.outcome:>9} {trial.error or ''}", file=sys.stderr)
        return trials

    chosen = formulas(options.corpus, options.only)
    with (options.out / "competition.jsonl").open("w") as raw, ThreadPoolExecutor(options.jobs) as pool:
        return dict(zip(chosen, pool.map(trials_on, chosen), strict=True))


def is_ours(tool: str) -> bool:
    return tool.startswith("mddg")


def numbers(found: list[Formula]) -> str:
    return " ".join(formula.name.partition("_")[2] for formula in found) or "-"


def report(results: Results) -> str:
    rows = []
    for track, tools in TOOLS.items():
        members = {formula: trials for formula, trials in results.items() if formula.track == track}
        by_a_peer = [
            formula
            for formula, trials in members.items()
            if any(formula.is_answered_by(trial) for tool, trial in trials.items() if not is_ours(tool))
        ]
        for tool in (tool for tool in tools if any(tool in trials for trials in members.values())):
            right = [formula for formula in members if formula.is_answered_by(members[formula][tool])]
            wrong = [formula for formula in members if members[formula][tool].ok and formula not in right]
            lost = [formula for formula in by_a_peer if formula not in right and is_ours(tool)]
            rows.append([track, tool, f"{len(right)} of {len(members)}", numbers(wrong), numbers(lost)])
        if members:
            rows.append([track, "any peer", f"{len(by_a_peer)} of {len(members)}", "-", "-"])
    return table(["Track", "Tool", "Answered", "Wrong", "Answered only by a peer"], rows)


def main() -> int:
    options = parse_arguments()
    options.out.mkdir(parents=True, exist_ok=True)
    results = all_trials(options)
    (options.out / "competition.md").write_text(report(results))
    print(report(results))
    if importlib.util.find_spec("matplotlib"):
        panels: dict[str, dict[str, list[Trial]]] = {}
        for formula, trials in results.items():
            for tool, trial in trials.items():
                panels.setdefault(formula.track, {}).setdefault(tool, []).append(trial)
        draw_cactus(panels, options.out / "cactus.png")
    ours = [
        (formula, trials[tool]) for formula, trials in results.items() for tool in filter(is_ours, trials)
    ]
    return int(any(trial.ok and not formula.is_answered_by(trial) for formula, trial in ours))


if __name__ == "__main__":
    sys.exit(main())
