"""The tables and the cactus plot of `peers.py`."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness.contestants import D4_SETTINGS, PEERS
from harness.markdown_tables import mean, number, size_ratio, table, time_ratio, time_ratio_cell
from harness.trials import Trial, counts_agree

OURS, SHUFFLED = "mddg", "mddg shuffled"

_LEGEND = """\
Times are seconds from the input in memory to the result; a process's time runs from its start to the count.
A speed-up is the best peer's time over mddg's, and a run with no answer counts as the time limit.
For d4, arcs and peak memory are the least of the settings that finished. Where a race stopped one, the
arcs that the list of instances gives for d4 count too, since the slower setting may be the smaller.
"""


def rivals(group: str) -> Sequence[str]:
    """On Boolean files only the compilers set the time to beat: a counter may simplify the formula away."""
    return (*D4_SETTINGS, "tididi") if group == "boolean" else PEERS


@dataclass(frozen=True)
class Standing:
    """All the trials on one instance, by the name of their column."""

    group: str
    name: str
    trials: dict[str, Trial]
    listed_arcs: int | None

    def fastest(self, peers: Iterable[str]) -> Trial:
        finished = [self.trials[peer] for peer in peers if peer in self.trials and self.trials[peer].ok]
        if finished:
            return min(finished, key=lambda trial: trial.seconds)
        was_run = any(self.trials[peer].status != "unencoded" for peer in peers if peer in self.trials)
        return Trial("-", "time" if was_run else "unencoded", self.trials[OURS].limit)

    @property
    def best(self) -> Trial:
        return self.fastest(rivals(self.group))

    def least_of_d4(self, measure: str) -> int | None:
        trials = [self.trials[peer] for peer in D4_SETTINGS if peer in self.trials]
        found = [getattr(trial, measure) for trial in trials]
        if measure == "arcs" and any(trial.status == "beaten" for trial in trials):
            found.append(self.listed_arcs)
        return min((value for value in found if value is not None), default=None)

    def against_d4(self, column: str, measure: str) -> float | None:
        return size_ratio(getattr(self.trials[column], measure), self.least_of_d4(measure))


def report(standings: Sequence[Standing], command: str) -> str:
    ours = [column for column in (OURS, SHUFFLED) if column in standings[0].trials]
    groups: dict[str, list[Standing]] = {}
    for standing in standings:
        groups.setdefault(standing.group, []).append(standing)
    parts = [f"`{command}`\n\n{_machine()}\n", _LEGEND, _summary(groups, ours)]
    for group, members in groups.items():
        parts += [f"### {group}\n", _times(members, ours), _sizes(members, ours)]
    disputed = [standing.name for standing in standings if not counts_agree(standing.trials.values())]
    parts.append(f"**The counts differ on {', '.join(disputed)}.**\n" if disputed else "All counts agree.\n")
    return "\n".join(parts)


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next((line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine())
    return f"{name}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _summary(groups: dict[str, list[Standing]], ours: Sequence[str]) -> str:
    rows = []
    for column in ours:
        for group, members in groups.items():
            pairs = [(standing.best, standing.trials[column]) for standing in members]
            ratios = [time_ratio(*pair) for pair in pairs]
            memory = [standing.against_d4(column, "peak_bytes") for standing in members]
            rows.append(
                [
                    group + ", shuffled" * (column == SHUFFLED),
                    f"{sum(own.ok for _, own in pairs)} of {len(members)}",
                    mean(ratios),
                    number(min(filter(None, ratios), default=None), ".2f"),
                    mean(a.process_seconds / b.process_seconds for a, b in pairs if a.ok and b.ok),
                    mean(standing.against_d4(column, "arcs") for standing in members),
                    mean(memory),
                    number(max(filter(None, memory), default=None), ".2f"),
                ]
            )
    header = ["Set (geometric means)", "Compiled", "Speed-up", "Least", "Process speed-up", "Arcs / d4's"]
    return table([*header, "Memory / d4's", "Most"], rows)


def _times(members: Sequence[Standing], ours: Sequence[str]) -> str:
    columns = [*ours, *(peer for peer in PEERS if any(peer in standing.trials for standing in members))]
    rows = (
        [
            standing.name,
            *(standing.trials[column].outcome if column in standing.trials else "-" for column in columns),
            standing.best.tool,
            *(time_ratio_cell(standing.best, standing.trials[column]) for column in ours),
        ]
        for standing in members
    )
    return table(["Instance", *columns, "Best peer", *["Speed-up", "Shuffled"][: len(ours)]], rows)


def _sizes(members: Sequence[Standing], ours: Sequence[str]) -> str:
    rows = (
        [
            standing.name,
            *(number(trial.process_seconds, ".2f") for trial in (standing.trials[OURS], standing.best)),
            _mebibytes(standing.trials[OURS].peak_bytes),
            _mebibytes(standing.least_of_d4("peak_bytes")),
            *(number(standing.trials[column].arcs) for column in ours),
            number(standing.least_of_d4("arcs")),
        ]
        for standing in members
    )
    header = ["Instance", "mddg process", "Best peer's process", "mddg MiB", "d4 MiB"]
    return table([*header, *(f"{column} arcs" for column in ours), "d4 arcs"], rows)


def _mebibytes(size: int | None) -> str:
    return number(size and size / 2**20, ",.0f")


def cactus_curves(standings: Sequence[Standing]) -> dict[str, list[Trial]]:
    """A peer that was ever stopped early or left out has no curve, since it would understate that peer."""

    curves = {
        column: [standing.trials[column] for standing in standings]
        for column in (OURS, SHUFFLED, *PEERS)
        if all(column in each.trials and each.trials[column].status != "beaten" for each in standings)
    }
    if not curves.keys() >= set(D4_SETTINGS):
        curves["d4, a setting that finished"] = [standing.fastest(D4_SETTINGS) for standing in standings]
    curves["best peer on each instance"] = [standing.best for standing in standings]
    return curves
