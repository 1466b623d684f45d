"""The FlatZinc builtins as the MiniZinc Handbook defines them, and random arguments for them."""

import ast
import itertools
import math
import operator


def quotient(a, b):
    return math.trunc(a / b) if b else None


def power(a, b):
    return a**b if b >= 0 else quotient(1, a**-b)


def dot(coefficients, values):
    return sum(map(operator.mul, coefficients, values))


def cell(index, cells, result):
    return 1 <= index <= len(cells) and cells[index - 1] == result


def is_tour(successors, start, nodes):
    node, seen = min(nodes), []
    while node in nodes and node not in seen:
        seen.append(node)
        node = successors[node - start]
    return len(seen) == len(nodes) > 1 and node == seen[0]


def is_subtour(successors, start):
    moving = {node for node, after in enumerate(successors, start) if node != after}
    return not moving or is_tour(successors, start, moving)


def apart(starts, lengths, strict):
    boxes = [box for box in zip(starts, lengths, strict=True) if strict or all(box[1])]
    return all(
        any(x + dx <= y or y + dy <= x for x, dx, y, dy in zip(*one, *other, strict=True))
        for one, other in itertools.combinations(boxes, 2)
    )


def disjunctive(starts, lengths, strict):
    return min(lengths) >= 0 and apart([*zip(starts)], [*zip(lengths)], strict)


def diffn(x, y, dx, dy, strict):
    return apart([*zip(x, y, strict=True)], [*zip(dx, dy, strict=True)], strict)


def fits(starts, lengths, heights, capacity):
    tasks = [*zip(starts, lengths, heights, strict=True)]
    return all(sum(h for s, d, h in tasks if s <= t < s + d) <= capacity for t in range(-4, 9))


def precedes(items, chain):
    return all(b not in items or a in items[: items.index(b)] for a, b in itertools.pairwise(chain))


def first_branch(tests, branches, result):
    return branches[[*map(bool, tests)].index(True)] == result


def run(items, states, symbols, targets, start, accepting):
    alphabet = sorted(symbols) if isinstance(symbols, frozenset) else [*range(1, symbols + 1)]
    now = {start}
    for item in items:
        cells = [
            targets[(q - 1) * len(alphabet) + alphabet.index(item)] for q in now if q and item in alphabet
        ]
        now = {q for one in cells for q in (one if isinstance(one, frozenset) else [one])}
    return bool(now & accepting)


# Types are as in `signatures.py`, with an array's length after it; `t` is the tests of an if-then-else.
# Anything else is a fixed argument.
DEFINITIONS = [
    *((f"int_{op}", "i i", getattr(operator, op)) for op in ("eq", "ne", "le", "lt", "ge", "gt")),
    *((f"bool_{op}", "b b", getattr(operator, op)) for op in ("eq", "ne", "le", "lt", "ge", "gt")),
    *(
        (f"{kind}_lin_{op}", types, lambda c, x, k, op=op: getattr(operator, op)(dot(c, x), k))
        for kind, types in (("int", "c3 i3 c"), ("bool", "c3 b3 i"))
        for op in ("eq", "ne", "le", "lt", "ge", "gt")
    ),
    ("int_plus", "i i i", lambda a, b, c: a + b == c),
    ("int_minus", "i i i", lambda a, b, c: a - b == c),
    ("int_negate", "i i", lambda a, b: -a == b),
    ("int_abs", "i i", lambda a, b: abs(a) == b),
    ("int_times", "i i i", lambda a, b, c: a * b == c),
    ("int_div", "i i i", lambda a, b, c: quotient(a, b) == c),
    ("int_mod", "i i i", lambda a, b, c: b != 0 and a - b * quotient(a, b) == c),
    ("int_pow", "i i i", lambda a, b, c: power(a, b) == c),
    ("int_pow_fixed", "i c i", lambda a, b, c: power(a, b) == c),
    ("int_min", "i i i", lambda a, b, c: min(a, b) == c),
    ("int_max", "i i i", lambda a, b, c: max(a, b) == c),
    ("array_int_minimum", "i i3", lambda m, x: min(x) == m),
    ("array_int_maximum", "i i3", lambda m, x: max(x) == m),
    ("bool2int", "b i", operator.eq),
    ("bool_not", "b", operator.not_),
    ("bool_not", "b b", operator.ne),
    ("bool_clause", "b2 b2", lambda yes, no: any(yes) or not all(no)),
    ("bool_clause", "b0 b0", lambda yes, no: False),
    *((f"bool_{op}", "b b", f) for op, f in (("and", min), ("or", max), ("xor", operator.xor))),
    *(
        (f"bool_{op}", "b b b", lambda a, b, r, f=f: f(a, b) == r)
        for op, f in (("and", min), ("or", max), ("xor", operator.xor))
    ),
    *(
        (f"array_bool_{op}", f"b{length}{result}", lambda x, r=1, f=f: f(x) == r)
        for op, f in (("and", all), ("or", any), ("xor", lambda x: sum(x) % 2))
        for length in (0, 3)
        for result in ("", " b")
    ),
    ("array_int_element", "i c2 i", cell),
    ("array_bool_element", "i b2 b", cell),
    ("array_set_element", "i k2 s", cell),
    *(
        (f"array_var_{kind}_element{form}", f"i {kind[0]}2 {kind[0]}", cell)
        for kind in ("int", "bool", "set")
        for form in ("", "_nonshifted")
    ),
    ("set_in", "i s", lambda x, s: x in s),
    ("set_in", "i k", lambda x, s: x in s),
    ("set_card", "s i", lambda s, n: len(s) == n),
    ("set_eq", "s s", operator.eq),
    ("set_ne", "s s", operator.ne),
    ("set_subset", "s s", operator.le),
    ("set_superset", "s s", operator.ge),
    ("set_le", "s s", lambda a, b: sorted(a) <= sorted(b)),
    ("set_lt", "s s", lambda a, b: sorted(a) < sorted(b)),
    ("set_union", "s s s", lambda a, b, r: a | b == r),
    ("set_intersect", "s s s", lambda a, b, r: a & b == r),
    ("set_diff", "s s s", lambda a, b, r: a - b == r),
    ("set_symdiff", "s s s", lambda a, b, r: a ^ b == r),
    *(
        (f"fzn_if_then_else_{var}{kind}", f"t2 {kind[0]}3 {kind[0]}", first_branch)
        for var in ("", "var_")
        for kind in ("int", "bool")
    ),
    ("fzn_all_different_int", "i3", lambda x: len(set(x)) == 3),
    ("fzn_alldifferent_except", "i3 k", lambda x, s: all(x.count(v) == 1 or v in s for v in x)),
    ("fzn_table_int", "i2 c8", lambda x, t: x in [t[k : k + 2] for k in range(0, 8, 2)]),
    ("fzn_table_bool", "b2 [1,0,0,0]", lambda x, t: x in (t[:2], t[2:])),
    ("fzn_regular", "i3 2 2 [2,1,0,1] 1 {1}", run),
    ("fzn_regular_set", "i3 2 {0,2} [2,1,0,1] 1 {1}", run),
    ("fzn_regular_nfa", "i3 2 2 [{1,2},{1},{2},{2}] 1 {2}", run),
    (
        "mddg_mdd",
        "i2 [1,1,2,3] [{0,1},{1,2},{2},{0}] [2,3,0,0]",
        lambda x, *_: x in ([0, 2], [1, 2], [1, 0], [2, 0]),
    ),
    ("mddg_circuit", "i3 0", lambda x, start: is_tour(x, start, range(3))),
    ("mddg_subcircuit", "i3 0", is_subtour),
    ("mddg_inverse", "i2 0 i2 1", lambda f, _, g, __: (f, g) in (([1, 2], [0, 1]), ([2, 1], [1, 0]))),
    ("fzn_cumulative", "i2 i2 [1,2] i", fits),
    ("fzn_disjunctive", "i2 i2", lambda *args: disjunctive(*args, strict=False)),
    ("fzn_disjunctive_strict", "i2 i2", lambda *args: disjunctive(*args, strict=True)),
    ("fzn_diffn", "i2 i2 [2,0] [2,1]", lambda *args: diffn(*args, strict=True)),
    ("fzn_diffn_nonstrict", "i2 [0,0] i2 [1,1]", lambda *args: diffn(*args, strict=False)),
    *(
        (f"fzn_lex_{name}_{kind}", f"{kind[0]}{first} {kind[0]}{second}", f)
        for name, f in (("less", operator.lt), ("lesseq", operator.le))
        for kind in ("int", "bool")
        for first, second in ((2, 2), (1, 2), (2, 1))
    ),
    ("mddg_precede_chain", "i3 [2,0,1]", precedes),
    (
        "fzn_global_cardinality_low_up",
        "i3 [0,1] [1,0] [2,1]",
        lambda x, *_: 1 <= x.count(0) <= 2 > x.count(1),
    ),
    ("fzn_count_eq", "i2 i i", lambda x, y, n: x.count(y) == n),
    ("fzn_nvalue", "i i3", lambda n, x: len(set(x)) == n),
]


def spelled(value):
    if isinstance(value, list):
        return f"[{', '.join(map(spelled, value))}]"
    return f"{{{','.join(map(str, value))}}}" if isinstance(value, frozenset) else str(value).lower()


def frozen(value):
    return (
        [*map(frozen, value)]
        if isinstance(value, list)
        else frozenset(value)
        if isinstance(value, set)
        else value
    )


def subsets(universe):
    return [frozenset(part) for n in range(len(universe) + 1) for part in itertools.combinations(universe, n)]


class Instance:
    """Random arguments for one constraint: constants, and variables of which some repeat."""

    def __init__(self, rng, types):
        self.rng, self.domains, self.types = rng, {}, {}
        self.args = [self._argument(word) for word in types.split()]

    def _argument(self, word):
        if not word[0].isalpha():
            return frozen(ast.literal_eval(word))
        if word[0] == "t":
            return [*self._argument("b" + word[1:]), True]
        return [self._scalar(word[0]) for _ in range(int(word[1:]))] if word[1:] else self._scalar(word)

    def _scalar(self, letter):
        universe = sorted({*self.rng.sample(range(-2, 4), 2), *self.rng.sample(range(3), 2)})
        values = [False, True] if letter == "b" else subsets(universe[-3:]) if letter in "sk" else universe
        if letter in "ck" or self.rng.random() < 0.15:
            return self.rng.choice(values)
        alike = [name for name in self.domains if name[0] == letter]
        if alike and self.rng.random() < 0.1:
            return self.rng.choice(alike)
        name = f"{letter}{len(self.domains)}"
        self.domains[name] = values
        ranges = {"b": "bool", "i": spelled(frozenset(universe)), "s": f"set of {spelled(values[-1])}"}
        self.types[name] = ranges[letter]
        return name

    def text(self, name, hidden):
        notes = {x: "var_is_introduced" if x in hidden else "output_var" for x in self.types}
        declarations = "".join(f"var {self.types[x]}: {x} :: {notes[x]};\n" for x in self.types)
        return f"{declarations}constraint {name}({spelled(self.args)[1:-1]});\nsolve satisfy;\n"

    def solutions(self, holds, hidden):
        found = set()
        for values in itertools.product(*self.domains.values()):
            given = dict(zip(self.domains, values, strict=True))
            args = [
                [given.get(x, x) for x in a] if isinstance(a, list) else given.get(a, a) for a in self.args
            ]
            if holds(*args):
                found.add(frozenset(pair for x in given.keys() - hidden for pair in self.pairs(x, given[x])))
        return found

    def pairs(self, name, value):
        if isinstance(value, frozenset):
            return [(f"{k} in {name}", int(k in value)) for k in self.domains[name][-1]]
        return [(name, int(value))]


def forms(name, types, holds):
    yield name, types, holds
    yield f"{name}_reif", f"{types} b", lambda *args: bool(holds(*args[:-1])) == args[-1]
    yield f"{name}_imp", f"{types} b", lambda *args: holds(*args[:-1]) or not args[-1]
