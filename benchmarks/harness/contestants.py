"""The process that runs one tool on one file, for `trials.py`.

It writes JSON lines to a pipe: one when the timed work starts, one when it ends, one with the count, and for
a compiler one with the size. It imports only the tool that it runs, so that the peak memory is that tool's.
"""

from __future__ import annotations

import contextlib
import importlib.util
import json
import os
import resource
import shutil
import sys
import time
import warnings
from collections.abc import Iterator

PEERS = ("d4plain", "d4", "tididi", "toulbar2", "ganak")
D4_SETTINGS = PEERS[:2]

_MODULES = {"d4plain": "py_d4", "d4": "py_d4", "tididi": "tididi_cnf", "ganak": "pyganak"}


def is_installed(peer: str) -> bool:
    return bool(importlib.util.find_spec(_MODULES[peer]) if peer in _MODULES else shutil.which(peer))


class Channel:
    def __init__(self, descriptor: int) -> None:
        self._pipe = os.fdopen(descriptor, "w")

    def send(self, **fields: object) -> None:
        print(json.dumps(fields), file=self._pipe, flush=True)

    @contextlib.contextmanager
    def timing(self) -> Iterator[None]:
        self.send(started=True)
        start = time.perf_counter()
        yield
        self.send(seconds=time.perf_counter() - start, peak_bytes=_peak_bytes())


def _peak_bytes() -> int:
    """On Linux `ru_maxrss` starts at the parent's size, so the kernel's own high-water mark is read."""
    with contextlib.suppress(FileNotFoundError), open("/proc/self/status") as lines:
        return next(int(line.split()[1]) << 10 for line in lines if line.startswith("VmHWM"))
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def run_mddg(channel: Channel, path: str, shuffle: int | None = None, **options: object) -> None:
    from mddg import LimitReached, compile, read
    from mddg.network.network import statement

    network = read(path)
    statement(network).projection = None
    if shuffle is not None:
        importlib.import_module("harness.shuffling").shuffle(network, shuffle)
    try:
        with channel.timing():
            diagram = compile(network, **{"threads": 1, **options})
    except LimitReached as error:
        raise MemoryError from error
    channel.send(count=str(diagram.count()))
    channel.send(arcs=diagram.stats.arcs)


def run_mddg_count(channel: Channel, path: str, **options: object) -> None:
    """The count that the file asks for: plain, projected or weighted."""
    from mddg import LimitReached, compile, count, read
    from mddg.network.network import statement

    network, options = read(path), {"threads": 1, **options}
    try:
        with channel.timing():
            is_weighted = statement(network).value_weights
            total = compile(network, **options).weighted_count() if is_weighted else count(network, **options)
    except LimitReached as error:
        raise MemoryError from error
    channel.send(count=str(total))


def run_d4(channel: Channel, path: str, decompose: bool = True) -> None:
    import py_d4

    settings = py_d4.dump_options_to_dict(py_d4.OptionDpllStyleMethod())
    if not decompose:
        settings["branching"]["branchingHeuristicType"] = "classic"
    solver = py_d4.Solver(path, py_d4.load_options_from_dict(settings))
    with channel.timing():
        compiled = solver.compile()
    channel.send(count=str(compiled.count([])))
    channel.send(arcs=sum(line[:1].isdigit() for line in compiled.getNNFString().splitlines()))


def run_tididi(channel: Channel, path: str) -> None:
    import tididi_cnf

    with open(path, errors="replace") as file:
        text = file.read()
    with channel.timing():
        result = tididi_cnf.count(text)
    channel.send(count=str(result.count))


def run_ganak(channel: Channel, path: str) -> None:
    import pyganak

    variables, clauses = _clauses(path)
    shown = [int(word) for words in _directives(path, "show") for word in words if word != "0"]
    weights = {int(words[0]): float(words[1]) for words in _directives(path, "weight")}
    with channel.timing():
        counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
        counter.new_vars(variables)
        counter.add_clauses(clauses)
        if shown:
            counter.set_sampling_set(shown)
        for literal, weight in weights.items():
            counter.set_lit_weight(literal, weight)
        count = counter.count()
    channel.send(count=str(count))


def _directives(path: str, name: str) -> list[list[str]]:
    with open(path, errors="replace") as lines:
        return [line.split()[3:] for line in lines if line.startswith(f"c p {name} ")]


def _clauses(path: str) -> tuple[int, list[list[int]]]:
    variables, clauses = 0, [[]]
    with open(path, errors="replace") as lines:
        for line in map(str.strip, lines):
            if line.startswith("%"):
                break
            if line.startswith("p"):
                variables = int(line.split()[2])
            elif not line.startswith("c"):
                for literal in map(int, line.split()):
                    clauses[-1].append(literal) if literal else clauses.append([])
    return variables, clauses if clauses[-1] else clauses[:-1]


def run_toulbar2(channel: Channel, path: str) -> None:
    """toulbar2 is a process of its own, whose CPU time includes reading. Its memory is not measured."""
    from harness.wcsp import toulbar2_count

    channel.send(started=True)
    answer = toulbar2_count(path, None)
    if answer is None:
        raise RuntimeError("toulbar2 printed no count")
    channel.send(count=str(answer[0]), seconds=answer[1], process_seconds=answer[1])


def run_encoder(channel: Channel, path: str, encoding: str, target: str) -> None:
    from harness.translations import translate

    with channel.timing():
        translate(path, encoding, target)


TOOLS = {
    "mddg": run_mddg,
    "mddg count": run_mddg_count,
    "d4": run_d4,
    "d4plain": lambda channel, path: run_d4(channel, path, decompose=False),
    "tididi": run_tididi,
    "ganak": run_ganak,
    "toulbar2": run_toulbar2,
    "encoder": run_encoder,
}


def main(descriptor: str, memory_limit: str, tool: str, path: str, options: str) -> None:
    sys.set_int_max_str_digits(0)
    warnings.simplefilter("ignore")
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (int(memory_limit), int(memory_limit)))
    channel = Channel(int(descriptor))
    try:
        TOOLS[tool](channel, path, **json.loads(options))
    except MemoryError:
        channel.send(status="memory")
    except Exception as error:
        channel.send(status="failed", error=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
