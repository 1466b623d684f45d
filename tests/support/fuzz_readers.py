"""Coverage-guided fuzzing of the readers, the loader and the rules of --where: make fuzz-readers

usage: fuzz_readers.py FOLDER [libFuzzer's flags]. Any input must give a result or an `InputError`. FOLDER
keeps the inputs worth mutating. One that fails is saved beside it: give that file instead to replay it.
"""

import contextlib
import gc
import hashlib
import importlib
import io
import itertools
import os
import pkgutil
import random
import re
import sys
import types
import warnings
from pathlib import Path

import atheris
import brute_force
import msgpack
from random_networks import random_network

import mddg
from mddg.api.diagram import contents, loads
from mddg.diagram.encoding import MAGIC, VERSION, encode
from mddg.formats import readers
from mddg.formats.text.rules import parse_rule
from mddg.formats.writers.xcsp3 import write

ROOT = Path(__file__).resolve().parents[2]
INSTRUMENTED = "mddg.formats", "mddg.diagram"
# What follows this mark is the body of a diagram. It is given a valid checksum after the mutation.
BODY = b"\0"
# What follows this one is a rule, on the variables of `bicycle`.
RULE = b"\1"
ODD_WORDS = [
    *(str(number).encode() for number in (0, -1, 2, 64, 2**31, 2**62 - 1, -(2**63), 2**64, 10**400)),
    *b"|*|0.5|1e999|nan|inf|+infinity|3..1|0..70|%9|%...|x[]|x[9]|(|)|,|\xc2\xb2".split(b"|"),
]
SAMPLES = [
    "features\n A\n  alternative\n   B {Price 3}\n   C {Price 9}\n  [0..1]\n   D\n   E\n"
    "constraints\n B => !D | E\n sum(Price) <= 9\n",
    "features\n A\n  optional\n   Integer N cardinality [1..2]\n   String S {Price {value '3', unit 'EUR'}}\n"
    "constraints\n N > 0 & 6 / N >= 2\n S == 'a' | S == 'bc'\n len(S) <= sum(N) + avg(Price, S)\n",
    '<extendedFeatureModel><struct>\n<and name="A" abstract="true">\n<description>a</description>\n'
    '<alt name="B" mandatory="true">\n<feature name="C">\n<attribute name="P" value="2.5" unit="g"/>\n'
    '</feature>\n<feature name="D"/>\n</alt>\n<feature name="E"/>\n</and></struct><constraints>\n'
    "<rule><imp><var>C</var><not><var>E</var></not></imp></rule>\n"
    "<rule><atmost1><var>D</var><disj><var>E</var></disj></atmost1></rule>\n"
    "</constraints></extendedFeatureModel>\n",
    "<feature_model><meta/><feature_tree>\n:r A(_a)\n\t:o B(_b)\n\t\t:g (_g) [1,2]\n\t\t\t: C(_c)\n"
    "\t\t\t: B(_d)\n\t:m E\n</feature_tree><constraints>\n<!-- c -->\nc1:~_c or _d\n"
    "</constraints></feature_model>\n",
    "array [1..2] of int: c = [1,-1];\nvar 1..3: x :: output_var;\nvar int: y;\nvar set of {2,4}: s;\n"
    "var bool: b :: var_is_introduced;\nvar 0..2: z :: var_is_introduced;\nvar int: q :: var_is_introduced;\n"
    "array [1..2] of var int: a :: output_array([1..1,0..1]) = [x,2];\n"
    "constraint int_lin_eq(c,[x,y],1) :: defines_var(y);\nconstraint set_in_imp(x,s,b);\n"
    "constraint int_le_reif(z,y,b);\nconstraint int_div(x,z,q);\nconstraint array_var_int_element(y,a,x);\n"
    "constraint fzn_regular(a,2,2,[1,2,0,1],1,1..2);\nconstraint fzn_table_int(a,[1,2,2,2]);\n"
    "constraint fzn_cumulative(a,[1,2],a,4);\nconstraint int_pow(x,z,x);\nsolve maximize q;\n",
    "var 1..3: x :: output_var;\nvar 1..3: y :: output_var;\nvar {1,3}: z;\nvar bool: b;\nvar bool: c;\n"
    "var set of 1..3: s :: output_var;\nvar set of 2..3: t :: var_is_introduced;\nvar int: n;\n"
    "array [1..3] of var int: a = [x,y,z];\nconstraint set_card(s,n);\nconstraint set_diff(s,{1},t);\n"
    "constraint set_le_reif(t,s,b);\nconstraint array_var_set_element(x,[s,t,1..2],s);\n"
    "constraint bool_clause([b],[c]);\nconstraint array_bool_xor([b,c,true]);\nconstraint int_mod(x,y,n);\n"
    "constraint array_int_maximum(z,a);\nconstraint int_lin_ne_imp([2,-1],[x,y],0,c);\nsolve satisfy;\n",
    "var 1..3: x :: output_var;\nvar 1..3: y :: output_var;\nvar 1..3: z :: output_var;\nvar 0..3: n;\n"
    "array [1..3] of var int: a = [x,y,z];\nconstraint fzn_all_different_int(a);\n"
    "constraint fzn_count_eq(a,2,n);\nconstraint fzn_nvalue(z,[x,y,n]);\n"
    "constraint fzn_lex_less_int([n,y],a);\nconstraint mddg_subcircuit(a,1);\n"
    "constraint fzn_disjunctive([x,y],[1,n]);\nconstraint fzn_diffn([x,y],[y,z],[1,1],[n,1]);\n"
    "constraint fzn_global_cardinality_low_up(a,[1,2],[0,1],[2,2]);\n"
    "constraint mddg_precede_chain(a,[1,2]);\nconstraint mddg_inverse(a,1,a,1);\n"
    "solve :: int_search(a,input_order,indomain_min,complete) minimize n;\n",
    '<opsa-mef><define-fault-tree name="t">\n<define-gate name="top"><xor><gate name="c.g"/>\n'
    '<nand><event name="a"/><not><event name="h" type="house-event"/></not></nand></xor></define-gate>\n'
    '<define-component name="c" role="private">\n<define-gate name="g" role="public">\n'
    '<nor><basic-event name="b"/><constant value="false"/></nor></define-gate>\n'
    '<define-basic-event name="b"><div><int value="1"/><add><parameter name="p"/><int value="3"/></add></div>'
    "</define-basic-event>\n</define-component></define-fault-tree><model-data>\n"
    '<define-house-event name="h"><constant value="true"/></define-house-event>\n'
    '<define-parameter name="p"><neg><mul><float value="0.5"/><bool value="true"/></mul></neg>'
    "</define-parameter>\n"
    '<define-basic-event name="a"><sub><int value="1"/><float value="0.9"/></sub></define-basic-event>\n'
    "</model-data></opsa-mef>\n",
    "frame,gears\nsteel,*\ncarbon,8|11\n",
    "two 2 2 3 10\n2 2\n1 0 0 1\n1 6\n2 0 1 0 1\n1 1 4\n2 0 1 -1 >= 0 1\n",
    "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2\n0.4 0.6\n6\n1 2 0 0.5 1e-3 3\n",
    "p cnf 3 2\nc p weight 1 0.3 0\nc p show 1 2 0\n1 -2 0\n2 3 0\n",
]
RULES = [
    "gears + 2 * rack <= 9 and frame != carbon",
    "frame in {steel, 'cast iron'} => not (gears not in [3, 8..11]) xor rack",
    'abs(x[0] - gears) % 3 == min(x[0], 2) // x[0] || ~rack <-> `frame` = "steel"',
    "all_different(gears, x[0] ** 2, -max(rack, 1)) & 0.5 < 1.5e0 * x[0] <= 2 -> rack == true",
]


def bicycle():
    network = mddg.Network()
    network.variable("frame", ["steel", "carbon", "cast iron"])
    network.variable("gears", [3, 8, 11])
    network.variable("x[0]", [-2, 0, 2])
    network.boolean("rack")
    return network


def written(seed):
    """A random network as XCSP3, for the kinds of constraint that the cases lack."""
    write(random_network(random.Random(seed), most_assignments=60), out := io.StringIO())
    return out.getvalue()


def seeds():
    yield from (RULE + rule.encode() for rule in RULES)
    files = [
        *(ROOT / "tests/cases").glob("*-*"),
        ROOT / "examples/paper_example.xml",
        ROOT / "examples/diagnosis.bif",
        ROOT / "examples/cooling.xml",
    ]
    for model in [*map(Path.read_bytes, files), *map(str.encode, [*SAMPLES, *map(written, range(60))])]:
        yield model
        with contextlib.suppress(mddg.InputError):
            saved = encode(*contents(mddg.compile(mddg.read(io.BytesIO(model)))))
            yield BODY + saved[-msgpack.unpackb(saved, strict_map_key=False)[2] :]


def mutate(data, most_bytes, seed):
    """Changing bytes nearly always breaks XML, so most mutations of text change a word or a line instead."""
    rng = random.Random(seed)
    words, lines = re.split(rb"(-?[\w.%]+)", data), data.splitlines(keepends=True)
    if data.startswith(BODY) or len(words) < 2 or rng.random() < 0.3:
        return atheris.Mutate(data, most_bytes)
    if rng.random() < 0.25:
        lines[rng.randrange(len(lines))] = rng.choice([b"", rng.choice(lines), rng.choice(lines) * 2])
        return b"".join(lines)[:most_bytes]
    words[rng.randrange(1, len(words), 2)] = rng.choice(rng.choice([words[1::2], ODD_WORDS]))
    return b"".join(words)[:most_bytes]


def sealed(body):
    header = VERSION, len(body), hashlib.sha256(body).digest()
    return b"".join([MAGIC, *map(msgpack.packb, header), body])


def query(diagram):
    count = diagram.count()
    assert len(list(itertools.islice(diagram.solutions(), 5))) == min(count, 5)
    assert all(sum(counts.values()) == count for counts in diagram.value_counts().values())
    for ask in diagram.optimize, diagram.marginals, lambda: diagram.sample(2, seed=0):
        with contextlib.suppress(mddg.Error):
            ask()


def apply_rule(text):
    """A rule must mean the same on a model and on its diagram."""
    network = bicycle()
    network.add(parse_rule(text, network.variables, network.__getitem__))
    diagram = mddg.compile(bicycle(), threads=1)
    narrowed = diagram.where(parse_rule(text, diagram.variables, diagram.__getitem__), time_limit=1)
    count = mddg.compile(network, threads=1, time_limit=1).count()
    assert narrowed.count() == count == len(brute_force.solutions(network))


def attempt(data):
    with contextlib.suppress(mddg.InputError, mddg.LimitReached):
        if data.startswith(BODY):
            query(loads(sealed(data[1:])))
            return
        if data.startswith(RULE):
            apply_rule(os.fsdecode(data[1:]))
            return
        network = mddg.read(io.BytesIO(data))
        if sum(len(variable.values) for variable in network.variables.values()) < 1000:
            diagram = mddg.compile(network, threads=1, time_limit=0.2)
            diagram.check()
            query(diagram)


def instrument():
    """Atheris's import hook cannot see through the loader of an editable install."""
    for module in pkgutil.walk_packages(readers.__path__, f"{readers.__name__}."):
        importlib.import_module(module.name)
    for item in gc.get_objects():
        if type(item) is types.FunctionType and str(item.__module__).startswith(INSTRUMENTED):
            atheris.instrument_func(item)


def main():
    warnings.simplefilter("ignore", mddg.errors.InputWarning)
    # A mutation of FlatZinc may pass for MiniZinc, whose program is not what is tested here.
    os.environ["PATH"] = ""
    place = Path(sys.argv[1])
    if not place.is_file():
        place.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds()):
            (place / f"seed-{number}").write_bytes(seed)
    flags = ["-timeout=20", "-rss_limit_mb=4096", f"-artifact_prefix={place}-", "-print_final_stats=1"]
    instrument()
    atheris.Setup([*sys.argv[:2], *flags, *sys.argv[2:]], attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
