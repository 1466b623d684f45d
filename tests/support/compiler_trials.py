"""One differential trial: a seeded network and a way to compile it. A failing trial can be shrunk."""

import contextlib
import dataclasses
import functools
import itertools
import pkgutil
import random
from dataclasses import dataclass

import mid_sized_networks
from random_networks import random_network

import mddg
from mddg._native.diagram import GroupingThresholds
from mddg.compiler.driver import HEURISTICS
from mddg.compiler.engine import Settings
from mddg.compiler.limits import Limits
from mddg.compiler.portfolio import choice
from mddg.compiler.portfolio.scheduler import Portfolio
from mddg.compiler.portfolio.strategy import BOOLEAN_PLANS
from mddg.compiler.simplify.rounds import STEPS
from mddg.network.network import statement

ALL_HEURISTICS = [*HEURISTICS, "an order", "a function"]
_MID_SIZED = {
    "narrow": mid_sized_networks.narrow_model,
    "tangled": mid_sized_networks.tangled_model,
    "wide": mid_sized_networks.wide_model,
}

# Every part is compiled by itself, and the engines take very short turns.
_HURRIED = {
    "compiler.portfolio.strategy._FIRST_ROUND": 1000,
    "compiler.portfolio.strategy._CONFLICT_RATE": 0,
    "compiler.portfolio.strategy._NARROW": 4,
    "compiler.portfolio.choice._SMALL": 30,
    "compiler.portfolio.rivalry._TURN": 300,
    "compiler.portfolio.choice._WORK_BEFORE_ESTIMATING": 0,
    "compiler.portfolio.choice._OTHERWISE": dataclasses.replace(choice._OTHERWISE, first_turn=100, share=1),
    "compiler.portfolio.choice._WITH_NUMBERS": dataclasses.replace(
        choice._WITH_NUMBERS, first_turn=100, share=1
    ),
    "compiler.portfolio.choice._WITH_LONG_CONSTRAINTS": dataclasses.replace(
        choice._WITH_LONG_CONSTRAINTS, first_turn=100, outright=0, horizon=4
    ),
}

_OPTIONS = [
    "threads",
    "is_projected",
    "is_hurried",
    "is_simplified",
    "engine",
    "as_if_large",
    "patience",
    "heuristic",
    "cache",
    "remove_universal",
    "interchangeable_values",
]

# Size limits of the lowering, and values that send tiny networks down the paths meant for huge ones.
THRESHOLDS = {
    "assertions.SMALL_MATRIX": [0, 8],
    "assertions.SMALL_TABLE": [0, 16],
    "automata._LONGEST_WHOLE": [1],
    "automata._PIECE": [1, 2],
    "coarsening._GAIN": [1],
    "coarsening._WIDE": [2, 3, 4],
    "constraints._SPELLED": [0],
    "grids.LARGEST_MATRIX": [0],
    "nodes.MAX_SCOPE": [2, 3],
    "numbers._SMALL_GRID": [0],
    "sums._LONG": [0, 2],
    "sums._SHORT": [0],
    "sums._TERMS_PER_PAIR_OF_STATES": [0, 1],
    "tables.LARGEST_MATRIX": [0],
    "tables._MOST_ARCS": [-(10**9)],
    "tabulation._MOST_CELLS": [100],
    "templates._CELLS_AT_ONCE": [1],
    "templates._MOST_PARTS": [3],
    "templates._SMALL_MATRIX": [0],
    "views.LARGEST_FUNCTION": [0, 30],
    "views.SMALL_FUNCTION": [0, 8],
    "views._TALLEST": [2, 3],
}


@dataclass(frozen=True)
class Trial:
    """`family` is "small" or a key of `_MID_SIZED`. `kept` picks from the network's parts; None is all."""

    family: str
    seed: int
    kind: str | None = None
    kept: tuple[int, ...] | None = None
    engine: str = "auto"
    heuristic: str = "dom/wdeg"
    cache: bool = True
    remove_universal: bool = True
    interchangeable_values: bool = True
    threads: int = 1
    patience: int = Settings.patience
    is_projected: bool = False
    # The default strategy starts its rivals at once, and the cache is evicted a few times.
    is_hurried: bool = False
    # Whether the Boolean clauses are simplified, however few and easy they are, or else never.
    is_simplified: bool = False
    # The work that each of the simplifier's steps may take. With little, they stop in their midst.
    step_work: int = 10**6
    omitted: tuple[str, ...] = ()  # of the simplifier's steps, and of BOOLEAN_PLANS
    # Even a small graph is factored on all threads, and has its values grouped.
    as_if_large: bool = False
    thresholds: tuple[tuple[str, int], ...] = ()

    def __repr__(self):
        changed = [
            field.name for field in dataclasses.fields(self) if getattr(self, field.name) != field.default
        ]
        return f"Trial({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    def by_engine(self, engine):
        """The same trial in another engine. Only on a small network can that follow any order."""
        keeps_order = self.family == "small" and self.heuristic in ("an order", "decomposition")
        options = {
            "heuristic": self.heuristic if keeps_order else "auto",
            "cache": True,
            "remove_universal": True,
        }
        return dataclasses.replace(self, engine=engine, **options)

    def rng(self, purpose):
        return random.Random(f"{self.seed} {self.kind} {purpose}")

    def build(self):
        """The network, and for a mid-sized one its `Model`."""
        return _build(Trial(self.family, self.seed, self.kind, self.kept))

    def shown(self, network):
        rng = self.rng("projection")
        share = rng.choice([0.3, 0.6, 0.9])
        return [name for name in network.variables if not self.is_projected or rng.random() < share]

    def settings(self):
        """Within this, helping threads start at once, and the lowering has the trial's thresholds."""
        eager = functools.partial(
            Settings,
            interchangeable_values=self.interchangeable_values,
            patience=self.patience,
            solo=0,
            omitted=frozenset(self.omitted),
        )
        changes = {"api.compile.Settings": eager, **_simplifying(self.is_simplified, self.step_work)}
        if self.as_if_large:
            changes["diagram.store._EDGES_PER_THREAD"] = 1
            changes["diagram.store._GROUPING"] = GroupingThresholds(0, 1 << 40, 1)
        if self.is_hurried:
            changes |= _HURRIED | {"compiler.limits.Limits.tick": _evicting_tick()}
        for name, value in self.thresholds:
            # An objective past this limit is refused, whereas a constraint becomes a formula.
            if name != "views.LARGEST_FUNCTION" or not statement(self.build()[0]).cost_terms:
                changes[f"compiler.lowering.{name}"] = value
        return patched(changes)

    def compile(self, network, time_limit=None, memory_limit=None):
        rng, names = self.rng("heuristic"), list(network.variables)
        # A wholly random order would make a mid-sized network too hard.
        most = len(names) if self.family == "small" else 3
        own = {
            "an order": rng.sample(names, rng.randint(0, most)),
            "a function": lambda component: rng.choice(list(component.domains)[:most]),
        }
        with self.settings():
            return mddg.compile(
                network,
                engine=self.engine,
                heuristic=own.get(self.heuristic, self.heuristic),
                threads=self.threads,
                cache=self.cache,
                remove_universal=self.remove_universal,
                project=self.shown(network) if self.is_projected else None,
                time_limit=time_limit,
                memory_limit=memory_limit,
            )


@functools.cache
def _owner_and_name(path):
    owner, _, name = f"mddg.{path}".rpartition(".")
    return pkgutil.resolve_name(owner), name


@contextlib.contextmanager
def patched(changes):
    """Sets attributes, by their paths within mddg. `mock.patch` would take longer than a tiny compilation."""
    places = [*map(_owner_and_name, changes)]
    before = [vars(owner)[name] for owner, name in places]
    try:
        for place, value in zip(places, changes.values(), strict=True):
            setattr(*place, value)
        yield
    finally:
        for place, value in zip(places, before, strict=True):
            setattr(*place, value)


def _simplifying(is_on, work=Trial.step_work):
    changes = {
        "compiler.portfolio.stages._LEAST_WORK": 0,
        "compiler.portfolio.stages._WORK_PER_ITEM": 0,
        "compiler.portfolio.stages._STAGES": [(0, work)],
        "compiler.simplify.rounds._LEAST_WORK": work,
        "compiler.simplify.rounds._WORK_PER_LITERAL": 0,
        "compiler.simplify._LEAST_SHARE": -1 if is_on else 1,
        "compiler.simplify.rounds._LEAST_GAIN": -1,
        "compiler.simplify.rounds._LEAST_GAIN_BY_SEARCH": -1,
        "compiler.simplify.groups._MOST_LEFT": 100,
    }
    if is_on:
        changes["compiler.portfolio.choice.Race.is_won_soon"] = lambda _: False
        changes["compiler.portfolio.choice.Race.is_near_for_dp"] = False
    return changes


def simplifying():
    return patched(_simplifying(True))


def _evicting_tick():
    calls, plain = itertools.count(), Limits.tick

    def tick(limits):
        if isinstance(limits.job, Portfolio) and next(calls) < 5:
            for run in limits.job.runs * 2:
                run.evict()
        plain(limits)

    return tick


@functools.lru_cache(1)
def _build(trial):
    rng = trial.rng("network")
    model = None if trial.family == "small" else _MID_SIZED[trial.family](rng)
    network = model.network if model else random_network(rng, trial.kind, rng.choice([60, 200, 200, 600]))
    if trial.kept is not None:
        numbers = itertools.count()
        for parts in _lists(network):
            parts[:] = [part for part in parts if next(numbers) in trial.kept]
        if model:
            model.arrays = [model.arrays[k] for k in trial.kept]
    return network, model


def _lists(network):
    said = statement(network)
    return said.constraints, said.cost_terms, said.cost_tables, said.weight_tables


def random_trial(family, seed, kind=None, variant=0, **fixed):
    """The variants of a seed share its network, and so the cost of brute force."""
    rng = random.Random(f"{seed} {kind} {variant} options")
    share = rng.choice([0, 0.5, 1])
    options = {
        "heuristic": rng.choice(ALL_HEURISTICS if family != "narrow" else ["auto", "decomposition"]),
        "cache": rng.random() < 0.8 or family == "narrow",
        "remove_universal": rng.random() < 0.75,
        "threads": rng.choice([1, 1, 2, 3]),
        "patience": rng.choice([0, 0, 300, Settings.patience]),
        "is_projected": rng.random() < 0.25,
        "is_hurried": rng.random() < 0.5,
        "thresholds": tuple(
            (name, rng.choice(values))
            for name, values in THRESHOLDS.items()
            if rng.random() < share and (family in ("small", "wide") or rng.random() < 0.2)
        ),
        "as_if_large": rng.random() < 0.2,
        "interchangeable_values": rng.random() < 0.8,
    }
    if family == "narrow" and rng.random() < 0.4:
        options["heuristic"] = rng.choice(ALL_HEURISTICS)
    options["is_simplified"] = rng.random() < 0.7
    options["omitted"] = tuple(step for step in (*STEPS, *sorted(BOOLEAN_PLANS)) if rng.random() < share / 2)
    return Trial(family, seed, kind, **options | fixed)


def _simpler(trial):
    for name in "kept", "thresholds", "omitted":
        items = getattr(trial, name)
        step = len(items)
        while step:
            for k in range(0, len(items), step):
                yield dataclasses.replace(trial, **{name: items[:k] + items[k + step :]})
            step //= 2
    for name in _OPTIONS:
        if getattr(trial, name) != getattr(Trial, name):
            yield dataclasses.replace(trial, **{name: getattr(Trial, name)})


def shrunk(trial, fails):
    """A trial that still `fails`, and would not with one part less or one more option at its default."""
    if trial.kept is None:
        trial = dataclasses.replace(trial, kept=tuple(range(sum(map(len, _lists(trial.build()[0]))))))
    while simpler := next(filter(fails, _simpler(trial)), None):
        trial = simpler
    return trial


def described(trial):
    network, _ = trial.build()
    lines = [f"{name} in {x.values}" for name, x in network.variables.items()]
    lines += [repr(part) for parts in _lists(network) for part in parts]
    return "\n    ".join([repr(trial), *lines, f"shown: {trial.shown(network)}"])
