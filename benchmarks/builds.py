"""The processor time of one build of mddg against another's, such as a wheel's against a local build's.

    python benchmarks/builds.py PYTHON BASE_PYTHON [FOLDER | LIST.tsv | MODEL]... [--repeats N]

Each interpreter imports the mddg of its own environment, and runs it on one thread. Give both the same
version of Python, or that is measured too. A time is the least of runs made in alternation, each in a new
process. A ratio above 1 says that the first build is the slower.
"""

import json
import subprocess
import sys
from pathlib import Path

from harness.instances import argument_parser, chosen_instances
from harness.markdown_tables import mean, table

STEPS = ("read", "compile", "query")

# A short step is repeated, so that its time is not that of its imports.
_RUN = """
import json, sys, time
import mddg

def timed(step):
    times = []
    while sum(times) < 0.2:
        start = time.process_time()
        result = step()
        times.append(time.process_time() - start)
    seconds.append(min(times))
    return result

def query():
    batch = diagram.batch([dict([pair]) for pair in diagram.columns[:32]], weights={}, threads=1)
    batch.valid_domains(), batch.weighted_count(log10=True)
    counts = batch.count()
    if any(counts):
        diagram.sample_array(100, seed=1)
    return counts

seconds = []
path, limit, memory = json.loads(sys.argv[1])
network = timed(lambda: mddg.read(path))
diagram = timed(lambda: mddg.compile(network, threads=1, time_limit=limit, memory_limit=memory))
print(json.dumps([[hex(count) for count in timed(query)], seconds]))
"""


def least_seconds(pythons: list[str], path: Path, repeats: int, *limits: float) -> list[list[float]]:
    """For each interpreter, the time of each step."""
    runs: list[list[list[float]]] = [[], []]
    answers = set()
    for repeat in range(repeats):
        for side in (1, 0) if repeat % 2 else (0, 1):
            # Isolated, so that the checkout's mddg/ is not imported from the current folder.
            command = [pythons[side], "-I", "-c", _RUN, json.dumps([str(path), *limits])]
            counts, seconds = json.loads(subprocess.check_output(command, stderr=subprocess.PIPE, text=True))
            answers.add(tuple(counts))
            runs[side].append(seconds)
    if len(answers) > 1:
        raise SystemExit(f"counts differ on {path}")
    return [list(map(min, zip(*side, strict=True))) for side in runs]


def main() -> None:
    parser = argument_parser(__doc__, time_limit=60)
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    if len(options.paths) < 2:
        parser.error("name two interpreters, and then the models")
    pythons, options.paths = [str(path) for path in options.paths[:2]], options.paths[2:]
    rows, ratios = [], []
    for instance in chosen_instances(options):
        limits = options.time_limit, options.memory_limit
        try:
            ours, base = least_seconds(pythons, instance.path, options.repeats, *limits)
        except subprocess.CalledProcessError as failure:
            reason = "".join(failure.stderr.splitlines()[-1:])
            print(f"{instance.name} is left out: {failure.cmd[0]}: {reason}", file=sys.stderr)
            continue
        ratios.append([a / b for a, b in zip([*ours, sum(ours)], [*base, sum(base)], strict=True)])
        rows.append([instance.name, f"{sum(base):.3f}", *(f"{ratio:.2f}" for ratio in ratios[-1])])
    if not rows:
        raise SystemExit("no instance was compiled")
    rows.append(["Geometric mean", "", *map(mean, zip(*ratios, strict=True))])
    print(table(["Instance", "Base, s", *(f"Ratio, {step}" for step in (*STEPS, "all"))], rows))


if __name__ == "__main__":
    main()
