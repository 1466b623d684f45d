"""Time mddg against d4, tididi, Ganak and toulbar2's #BTD, in turn, and check that the counts agree.

    python benchmarks/peers.py [FOLDER | LIST.tsv | MODEL]... [--race] [--shuffle SEED] [--out FOLDER]

Needs the `peers` extra, and toulbar2 on the path; a peer that is not installed is left out. `d4plain` is d4
without its tree decomposition. mddg has its default options and one thread. Encodings are not timed.
It writes peers.md, peers.jsonl and cactus.png. The exit status is 1 if any counts differ.
"""

from __future__ import annotations

import argparse
import dataclasses
import functools
import importlib.util
import json
import math
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from harness.cactus import draw_cactus
from harness.contestants import D4_SETTINGS, PEERS, is_installed
from harness.instances import Instance, argument_parser, chosen_instances
from harness.standings import OURS, SHUFFLED, Standing, cactus_curves, report, rivals
from harness.translations import translated
from harness.trials import Trial, counts_agree, median_of, run, run_mddg


def parse_arguments() -> argparse.Namespace:
    parser = argument_parser(__doc__, time_limit=20)
    add = parser.add_argument
    add("--peers", nargs="+", choices=PEERS, default=PEERS)
    add("--race", action="store_true", help="stop a peer once it is behind the best so far; one d4 runs on")
    add("--shuffle", type=int, metavar="SEED", help="also time mddg on each network shuffled")
    add("--repeats", type=int, default=1, metavar="N", help="of each run under a second; the median counts")
    add("--reuse", type=Path, metavar="JSONL", help="take the peers' trials from an earlier run")
    add("--encode-only", action="store_true", help="fill the cache of encodings and stop")
    add("--out", type=Path, default=Path("build/benchmarks"), metavar="FOLDER", help="(%(default)s)")
    options = parser.parse_args()
    for peer in options.peers:
        if not is_installed(peer):
            print(f"{peer} is not installed, and is left out", file=sys.stderr)
    options.peers = list(filter(is_installed, options.peers))
    return options


def entrants(instance: Instance, options: argparse.Namespace) -> list[str]:
    """The likely winner first, so that a race is short."""
    peers = [peer for peer in options.peers if not options.race or peer in rivals(instance.group)]
    return sorted(peers, key=lambda peer: (peer != instance.best, instance.listed.get(peer, math.inf)))


def input_of(peer: str, instance: Instance, options: argparse.Namespace) -> Path | None:
    encoding = "wcsp" if peer == "toulbar2" else "sparse"
    return translated(instance.path, encoding, options.cache, options.memory_limit)


def peer_trials(instance: Instance, options: argparse.Namespace) -> Iterator[tuple[str, Trial]]:
    best = options.time_limit
    d4_trials: list[Trial] = []
    for peer in entrants(instance, options):
        # d4's arcs and memory are wanted too. Its second setting runs on only if it has a chance.
        is_hopeless = bool(d4_trials) and instance.listed.get(peer) == math.inf
        runs_on = peer in D4_SETTINGS and not is_hopeless and not any(trial.ok for trial in d4_trials)
        limit = best if options.race and not runs_on else options.time_limit
        path = input_of(peer, instance, options)
        trial = Trial(peer, "unencoded", limit)
        if path:
            trial = median_of(
                options.repeats, functools.partial(run, peer, path, limit, options.memory_limit)
            )
        if trial.ok:
            best = min(best, trial.seconds)
        elif trial.status == "time" and limit < options.time_limit:
            trial = dataclasses.replace(trial, status="beaten")
        if peer in D4_SETTINGS:
            d4_trials.append(trial)
        yield peer, trial


def all_trials(
    instance: Instance, options: argparse.Namespace, earlier: dict[str, Trial] | None
) -> Iterator[tuple[str, Trial]]:
    ours = functools.partial(run_mddg, instance.path, options.time_limit, options.memory_limit)
    yield OURS, median_of(options.repeats, ours)
    if options.shuffle is not None:
        yield SHUFFLED, median_of(options.repeats, functools.partial(ours, shuffle=options.shuffle))
    yield from earlier.items() if earlier else peer_trials(instance, options)


def earlier_trials(path: Path) -> dict[tuple[str, str], dict[str, Trial]]:
    found: dict[tuple[str, str], dict[str, Trial]] = {}
    for fields in map(json.loads, path.read_text().splitlines()):
        key, column = (fields.pop("set"), fields.pop("instance")), fields.pop("column")
        if column in PEERS:
            found.setdefault(key, {})[column] = Trial(**fields)
    return found


def main() -> int:
    options = parse_arguments()
    instances = chosen_instances(options)
    if options.encode_only:
        for instance in instances:
            missing = [peer for peer in entrants(instance, options) if not input_of(peer, instance, options)]
            print(instance.name, f"has no encoding for {', '.join(missing)}" if missing else "is encoded")
        return 0
    earlier = earlier_trials(options.reuse) if options.reuse else {}
    options.out.mkdir(parents=True, exist_ok=True)
    command = shlex.join(["python", "benchmarks/peers.py", *sys.argv[1:]])
    standings: list[Standing] = []
    with (options.out / "peers.jsonl").open("w") as raw:
        for instance in instances:
            trials = {}
            for column, trial in all_trials(instance, options, earlier.get((instance.group, instance.name))):
                trials[column] = trial
                place = {"set": instance.group, "instance": instance.name, "column": column}
                print(json.dumps(place | dataclasses.asdict(trial)), file=raw, flush=True)
                print(f"{instance.name:28}{column:15}{trial.outcome:>9} {trial.error or ''}", file=sys.stderr)
            standings.append(Standing(instance.group, instance.name, trials, instance.listed_arcs))
            # Written as it grows, so that an interrupted run leaves its table.
            (options.out / "peers.md").write_text(report(standings, command))
    print(report(standings, command))
    if importlib.util.find_spec("matplotlib"):
        draw_cactus({"": cactus_curves(standings)}, options.out / "cactus.png")
    else:
        print("matplotlib is not installed, so there is no plot", file=sys.stderr)
    return int(not all(counts_agree(standing.trials.values()) for standing in standings))


if __name__ == "__main__":
    sys.exit(main())
