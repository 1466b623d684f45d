"""Cactus plots: for each tool, the times of the instances that it finishes, in increasing order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from harness.trials import Trial


def draw_cactus(panels: Mapping[str, Mapping[str, Sequence[Trial]]], path: Path) -> None:
    """A panel for each title, with a curve for each of its labels."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, MaxNLocator

    figure = Figure(figsize=(4 + 2.5 * len(panels), 4.2), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    labels = list(dict.fromkeys(label for curves in panels.values() for label in curves))
    for axes, (title, curves) in zip(all_axes, panels.items(), strict=True):
        for label, trials in curves.items():
            seconds, style = sorted(trial.seconds for trial in trials if trial.ok), labels.index(label)
            axes.plot(
                range(1, len(seconds) + 1),
                seconds,
                color=f"C{style}",
                marker="osv^D<>PX"[style],
                markersize=3,
                linewidth=2.2 if label.startswith("mddg") else 1.1,
                label=f"{label} ({len(seconds)})",
            )
        axes.axhline(trials[0].limit, color="grey", linestyle=":")
        axes.set(title=title, xlabel=f"Instances finished, of {len(trials)}", yscale="log")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda seconds, _: f"{seconds:g}"))
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right")
    all_axes[0].set_ylabel("Seconds for each")
    figure.savefig(path, dpi=110)
