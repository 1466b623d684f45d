"""Random models written as text and read back. The references are the generator's own."""

import io
import itertools
import math
import warnings
from typing import NamedTuple

from flatzinc_builtins import DEFINITIONS, Instance, forms, spelled

import mddg
from quick.cases import Case, Numbers, Reference


def _case(text, reference, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mddg.InputWarning)
        return Case(mddg.read(io.StringIO(text), **options), reference, lambda: text)


def _tag(opening, *content):
    return f"<{opening}>{''.join(content)}</{opening.split()[0]}>"


def _states(names):
    return (dict(zip(names, row, strict=True)) for row in itertools.product((0, 1), repeat=len(names)))


# FlatZinc

_FORMS = [[*forms(*definition)] for definition in DEFINITIONS]
# Arithmetic, logic and linear equations, by which flattening defines the variables that it introduces.
_COMMON = [each for each in _FORMS if each[0][0].startswith(("int_", "bool", "array_"))]
_MOST_ROWS = 400


class _Constraint(Instance):
    """Its variables are those of `earlier`, and a few new ones."""

    def __init__(self, rng, types, earlier, rows):
        self.rng, self.domains, self.types, self._rows = rng, dict(earlier.domains), dict(earlier.types), rows
        self.args = [self._argument(word) for word in types.split()]

    def _scalar(self, letter):
        alike = [name for name in self.domains if name[0] == letter]
        if alike and (self._rows > _MOST_ROWS // 4 or self.rng.random() < 0.5):
            return self.rng.choice(alike)
        before = len(self.domains)
        found = super()._scalar(letter)
        self._rows *= len(self.domains[found]) if len(self.domains) > before else 1
        return found

    def extensions(self, rows, known, holds):
        new = [name for name in self.domains if name not in known]
        for row, values in itertools.product(rows, itertools.product(*map(self.domains.get, new))):
            given = row | dict(zip(new, values, strict=True))
            args = (
                [given.get(x, x) for x in a] if isinstance(a, list) else given.get(a, a) for a in self.args
            )
            if holds(*args):
                yield given


def flatzinc(rng):
    """Several builtins on shared variables, some of them introduced, and perhaps an objective."""
    model, lines = Instance(rng, "i"), []
    rows = [dict(zip(model.domains, row, strict=True)) for row in itertools.product(*model.domains.values())]
    for _ in range(rng.randint(2, 5)):
        name, types, holds = rng.choice(rng.choice(rng.choice([_FORMS, _COMMON])))
        longer = _Constraint(rng, types, model, len(rows))
        if (
            len(rows) * math.prod(len(longer.domains[x]) for x in longer.domains.keys() - model.domains)
            > 2000
        ):
            continue
        extended = [*longer.extensions(rows, model.domains, holds)]
        if len(extended) <= _MOST_ROWS and (extended or rng.random() < 0.1):
            model, rows = longer, extended
            lines.append(f"constraint {name}({spelled(model.args)[1:-1]});")
    share = rng.choice([0, 0.3, 0.6])
    hidden = [x for x in model.domains if rng.random() < share]
    notes = {x: rng.choice(["var_is_introduced", "var_is_introduced :: is_defined_var"]) for x in hidden}
    declarations = [f"var {kind}: {x} :: {notes.get(x, 'output_var')};" for x, kind in model.types.items()]
    integers = [x for x in model.domains if x[0] == "i"]
    goal = rng.choice(integers) if integers and rng.random() < 0.3 else None
    lines.append(f"solve {rng.choice(['minimize', 'maximize'])} {goal};" if goal else "solve satisfy;")

    def pairs(row, names):
        return [pair for x in names for pair in model.pairs(x, row[x])]

    some = {x: values[0] for x, values in model.domains.items()}
    numbers = {
        tuple(value for _, value in pairs(row, some)): Numbers(*[row[goal] if goal else 0] * 2)
        for row in rows
    }
    whole = Reference(tuple(dict(pairs(some, some))), numbers, has_costs=bool(goal))
    shown = dict(pairs(some, (x for x in some if x not in hidden)))
    return _case("\n".join([*declarations, *lines, ""]), whole.projected(list(shown), marginalize=True))


# Open-PSA

CONNECTIVES = {
    "and": all,
    "or": any,
    "nand": lambda inputs: not all(inputs),
    "nor": lambda inputs: not any(inputs),
    "xor": lambda inputs: sum(inputs) % 2 == 1,
    'atleast min="2"': lambda inputs: sum(inputs) >= 2,
    'cardinality min="1" max="2"': lambda inputs: 1 <= sum(inputs) <= 2,
    "not": lambda inputs: not inputs[0],
    "imply": lambda inputs: inputs[0] <= inputs[1],
    "iff": lambda inputs: inputs[0] == inputs[1],
}


class _Formula(NamedTuple):
    text: str
    truth: object  # a function of the state
    events: frozenset[str] = frozenset()  # the basic ones below it


def _connected(rng, known, depth):
    if depth == 0:
        name = rng.choice(list(known)[rng.choice([0, -3, -8]) :])
        return known[name]._replace(text=f'<event name="{name}"/>')
    opening = rng.choice([*CONNECTIVES, *["and", "or"] * 4])
    arity = {"not": 1, "imply": 2, "iff": 2}.get(opening, rng.randint(2, 4))
    parts = [_connected(rng, known, rng.randrange(depth)) for _ in range(arity)]
    return _Formula(
        _tag(opening, *(part.text for part in parts)),
        lambda state: CONNECTIVES[opening]([part.truth(state) for part in parts]),
        frozenset().union(*(part.events for part in parts)),
    )


def open_psa(rng):
    chances = {f"e{k}": rng.choice([0, 1, *[rng.randint(1, 7) / 8] * 6]) for k in range(rng.randint(3, 7))}
    known = {"on": _Formula("", lambda _: True), "off": _Formula("", lambda _: False)}
    known |= {e: _Formula("", lambda state, e=e: state.get(e) == 1, frozenset([e])) for e in chances}
    lines = [
        _tag('define-house-event name="on"', '<constant value="true"/>'),
        '<define-house-event name="off"/>',
    ]
    lines += [_tag(f'define-basic-event name="{e}"', f'<float value="{p}"/>') for e, p in chances.items()]
    for name in [*(f"g{k}" for k in range(rng.randint(1, 4))), "top"]:
        gate = _connected(rng, known, rng.choice([1, 1, 2]))
        # Each gate is evaluated once for each state.
        known[name] = gate._replace(
            truth=lambda state, g=name, truth=gate.truth: (
                state[g] if g in state else state.setdefault(g, truth(state))
            )
        )
        lines.append(_tag(f'define-gate name="{name}"', gate.text))
    rng.shuffle(lines)
    names = sorted(known["top"].events)
    rows = {
        tuple(state.values()): Numbers(
            weight=math.prod(chances[e] if state[e] else 1 - chances[e] for e in names)
        )
        for state in _states(names)
        if known["top"].truth(dict(state))
    }
    text = _tag("opsa-mef", _tag('define-fault-tree name="tree"', "\n".join(lines)))
    return _case(text, Reference(tuple(names), rows, has_weights=bool(names)), top_event="top")


# Feature models


class _Group(NamedTuple):
    """If `parent` is selected, so are from `low` to `high` of the `members`. Otherwise none is."""

    parent: str
    members: list[str]
    low: int
    high: int


def _products(names, groups, rules):
    """The first name is the root, and each group comes after that of its parent."""
    states = [{names[0]: 1}]
    for parent, members, low, high in groups:
        options = [*_states(members)]
        states = [
            state | own
            for state in states
            for own in options
            if (low <= sum(own.values()) <= high if state[parent] else not any(own.values()))
        ]
    rows = (tuple(map(state.get, names)) for state in states if all(rule(state) for rule in rules))
    return Reference(tuple(names), dict.fromkeys(rows, Numbers()))


def _new_features(names, count):
    names += (new := [f"F{len(names) + k}" for k in range(count)])
    return new


_RULES = {
    "not": (1, 1, lambda truths: not truths[0]),
    "conj": (1, 3, all),
    "disj": (1, 3, any),
    "imp": (2, 2, CONNECTIVES["imply"]),
    "eq": (2, 2, CONNECTIVES["iff"]),
    "atmost1": (2, 4, lambda truths: sum(truths) <= 1),
}


def _rule(rng, names, depth):
    if depth == 0:
        name = rng.choice(names)
        return _Formula(_tag("var", name), lambda state: bool(state[name]))
    least, most, meaning = _RULES[tag := rng.choice([*_RULES, "imp", "disj"])]
    parts = [_rule(rng, names, rng.randrange(depth)) for _ in range(rng.randint(least, most))]
    text = _tag(tag, *(part.text for part in parts))
    return _Formula(text, lambda state: meaning([part.truth(state) for part in parts]))


def featureide(rng):
    names, groups, size = ["F0"], [], rng.randint(4, 11)

    def element(name, is_mandatory):
        flags = {"mandatory": is_mandatory, "abstract": rng.random() < 0.2, "hidden": rng.random() < 0.1}
        attributes = f'name="{name}"' + "".join(f' {flag}="true"' for flag in flags if flags[flag])
        if len(names) >= size or (name != "F0" and rng.random() < 0.5):
            return f"<feature {attributes}/>"
        tag, children = rng.choice(["and", "and", "or", "alt"]), _new_features(names, rng.randint(1, 4))
        marks = {child: rng.random() < 0.3 for child in children}
        if tag == "and":
            groups.extend(_Group(name, [child], marks[child], 1) for child in children)
        else:
            groups.append(_Group(name, children, 1, 1 if tag == "alt" else len(children)))
        return _tag(f"{tag} {attributes}", *itertools.starmap(element, marks.items()))

    struct = _tag("struct", element("F0", rng.random() < 0.5))
    rules = [_rule(rng, names, rng.randint(1, 3)) for _ in range(rng.randint(0, 3))]
    text = _tag("featureModel", struct, _tag("constraints", *(_tag("rule", rule.text) for rule in rules)))
    return _case(text, _products(names, groups, [rule.truth for rule in rules]))


def sxfm(rng):
    names, groups, size, indent = ["F0"], [], rng.randint(4, 11), rng.choice(["\t", "  "])

    def lines(name, mark, depth):
        yield f"{indent * depth}:{mark} {name}(_{name.lower()})"
        for _ in range(rng.randint(name == "F0", 3)):
            if len(names) >= size:
                return
            if rng.random() < 0.6:
                (child,), is_mandatory = _new_features(names, 1), rng.random() < 0.3
                groups.append(_Group(name, [child], is_mandatory, 1))
                yield from lines(child, "om"[is_mandatory], depth + 1)
                continue
            members = _new_features(names, rng.randint(1, 4))
            low = rng.choice([0, 1, 1, rng.randint(0, len(members))])
            high = rng.choice(["*", low, rng.randint(max(low, 1), 5)])
            groups.append(_Group(name, members, low, len(members) if high == "*" else high))
            yield f"{indent * (depth + 1)}:g [{low},{high}]"
            for member in members:
                yield from lines(member, rng.choice(["", "", "m", "o"]), depth + 2)

    tree = _tag("feature_tree", "\n".join(["", *lines("F0", "r", 0), ""]))
    clauses = [
        [(name, rng.randint(0, 1)) for name in rng.choices(names, k=rng.choice([1, 2, 2, 2, 3, 3]))]
        for _ in range(rng.randint(0, 4))
    ]
    written = (
        f"\nc{k}: " + " or ".join("~" * (1 - value) + rng.choice([x, f"_{x.lower()}"]) for x, value in clause)
        for k, clause in enumerate(clauses)
    )
    rules = [lambda state, clause=clause: any(state[x] == value for x, value in clause) for clause in clauses]
    text = _tag('feature_model name="random"', tree, _tag("constraints", *written, "\n"))
    return _case(text, _products(names, groups, rules))
