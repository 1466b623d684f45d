"""FeatureIDE's XML and SXFM, and the tree that they and UVL leave in a diagram."""

import dataclasses
import io
from fractions import Fraction

import brute_force
import msgpack
import pytest
from shared_files import corpus_file, expected

import mddg
from mddg.api.diagram import contents, loads, variable_map_of
from mddg.diagram.encoding import encode
from mddg.errors import InputWarning
from mddg.formats.readers.features import statement as stating
from mddg.network.network import statement

UVL = """features
    Car {abstract, description 'A car.'}
        mandatory
            Engine
                alternative
                    Petrol {Price 2.5}
                    Electric {Price 9}
        optional
            Extras {hidden true}
                or
                    Tow
                    Roof
constraints
    Electric  => !Tow // too heavy
"""
FEATUREIDE = """<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<extendedFeatureModel>
  <properties><graphics key="layout" value="horizontal"/></properties>
  <struct>
    <and abstract="true" name="Car">
      <description>
        A car.
      </description>
      <attribute name="Price" recursive="true" type="double" unit=""/>
      <alt mandatory="true" name="Engine">
        <feature mandatory="true" name="Petrol"><attribute name="Price" value="2.5"/></feature>
        <feature name="Electric "><attribute name="Price" value="9.0"/></feature>
      </alt>
      <or hidden="true" name="Extras"><feature name="Tow"/><feature name="Roof"/></or>
    </and>
  </struct>
  <constraints>
    <rule><tags>a</tags><imp><var>Electric </var><not><var>Tow</var></not></imp></rule>
  </constraints>
  <featureOrder userDefined="false"/>
</extendedFeatureModel>
"""
SXFM = """<!-- made by <hand> -->
<feature_model name="car">
<meta><data name="creator"/></meta>
<feature_tree>
:r Car(_r)
\t:m Engine (_e)
\t\t:g (_g) [1,1]
\t\t\t: Petrol(_p)
\t\t\t:m Electric(_l)
\t:o Extras
\t\t:g [1,*]
\t\t\t: Tow(_t)
\t\t\t: Roof(_o)
</feature_tree>
<constraints><!-- two
lines -->
c1:~_l  or  ~_t
</constraints>
</feature_model>
"""
MODELS = {"uvl": UVL, "featureide": FEATUREIDE, "sxfm": SXFM}
PLACES = {
    "Car": (None, "mandatory"),
    "Engine": ("Car", "mandatory"),
    "Petrol": ("Engine", "alternative"),
    "Electric": ("Engine", "alternative"),
    "Extras": ("Car", "optional"),
    "Tow": ("Extras", "or"),
    "Roof": ("Extras", "or"),
}


def read(text):
    return mddg.read(io.StringIO(text))


def products(network):
    return {" ".join(name for name in row if row[name]) for row in brute_force.solutions(network)}


def saved_tree(network, **options):
    return variable_map_of(loads(encode(*contents(mddg.compile(network, threads=1, **options))))).tree


def featureide(struct, rule=None):
    rules = f"<constraints>\n<rule>{rule}</rule></constraints>" if rule is not None else ""
    return f"<featureModel><struct>\n{struct}</struct>{rules}</featureModel>"


def sxfm(tree, clauses=""):
    sections = f"<feature_tree>\n{tree}\n</feature_tree><constraints>{clauses}</constraints>"
    return f"<feature_model>{sections}</feature_model>"


@pytest.mark.parametrize("name", MODELS)
def test_each_format_gives_the_same_products_and_tree(name):
    network = read(MODELS[name])
    extras = ["", " Extras Roof", " Extras Tow", " Extras Tow Roof"]
    petrol, electric = (
        (f"Car Engine Petrol{e}" for e in extras),
        (f"Car Engine Electric{e}" for e in extras[:2]),
    )
    assert products(network) == {*petrol, *electric}
    tree = saved_tree(network)
    assert [(name, (node["parent"], node["group"])) for name, node in tree.items()] == list(PLACES.items())


@pytest.mark.parametrize("name", ["uvl", "featureide"])
def test_prices_descriptions_and_flags_come_along(name):
    network = read(MODELS[name])
    assert [best.value for best in mddg.compile(network, threads=1).top(5, "Price")][3:] == [
        Fraction(5, 2),
        9,
    ]
    tree = saved_tree(network)
    assert tree["Car"] == {"parent": None, "group": "mandatory", "abstract": True, "description": "A car."}
    assert tree["Extras"] == {"parent": "Car", "group": "optional", "hidden": True}


@pytest.mark.parametrize(
    ("name", "group", "constraint"),
    [
        ("uvl", (5, "alternative"), (14, "Electric  => !Tow")),
        ("featureide", (10, '<alt name="Engine">'), (18, "Electric => !Tow")),
        ("sxfm", (7, ":g (_g) [1,1]"), (17, "c1:~_l  or  ~_t")),
    ],
)
def test_a_rule_reaches_the_network_with_its_line_and_text(name, group, constraint, monkeypatch):
    rules = []
    monkeypatch.setattr(stating, "_add_rules", lambda tree, added, network: rules.extend(added))
    read(MODELS[name])
    assert [(rule.line, rule.text) for rule in rules if rule.terms] == [group, constraint]


def test_the_tree_tells_groups_copies_and_typed_features_apart():
    groups = "  or\n   A {Label 'An A'}\n  [2..*]\n   B\n  mandatory\n   Integer N cardinality [0..1]\n"
    assert saved_tree(read(f"features\n R\n{groups}constraints\n N == 3\n")) == {
        "R": {"parent": None, "group": "mandatory"},
        "A": {"parent": "R", "group": "or", "label": "An A"},
        "B": {"parent": "R", "group": "cardinality", "group_number": 1, "low": 2, "high": None},
        "N": {"parent": "R", "group": "optional"},
        "N[1]": {"parent": "N", "group": "copy", "low": 0, "high": 1, "selected": "N[1].selected"},
    }


@pytest.mark.parametrize("name", ["sxfm", "uvl"])
def test_a_projection_keeps_the_whole_tree(name):
    assert list(saved_tree(read(MODELS[name]), project=["Tow"])) == list(PLACES)


def test_a_diagram_of_another_model_is_saved_without_the_key():
    data = encode(*contents(mddg.compile(read("p cnf 1 0\n"), threads=1)))
    assert "tree" not in msgpack.unpackb(data, strict_map_key=False)[4]


@pytest.mark.parametrize(
    "tree",
    [
        {1: {"parent": None, "group": "or"}},
        {"A": 3},
        {"A": {"parent": None}},
        {"A": {"parent": "A", "group": "or"}},
        {"A": {"parent": {}, "group": "or"}},
        {"A": {"parent": None, "group": "or", "label": 3}},
    ],
)
def test_a_file_with_a_malformed_tree_is_refused(tree):
    graph, variable_map = contents(mddg.compile(read(SXFM), threads=1))
    with pytest.raises(mddg.InputError, match=r"malformed: .*tree"):
        loads(encode(graph, dataclasses.replace(variable_map, tree=tree)))


ABC = '<and name="R"><feature name="A"/><feature name="B"/><feature name="C"/></and>'
A, B, C = (f"<var>{name}</var>" for name in "ABC")


@pytest.mark.parametrize(
    ("rule", "meaning"),
    [
        (f"<imp><disj>{A}{B}</disj><conj><not>{B}</not>{C}</conj></imp>", lambda a, b, c: not b and c >= a),
        (f"<eq>{A}<disj><not>{B}</not></disj></eq>", lambda a, b, c: a != b),
        (f"<atmost1>{A}{B}<not>{C}</not></atmost1>", lambda a, b, c: a + b <= c),
        ("<not>" * 1501 + A + "</not>" * 1501, lambda a, b, c: not a),
    ],
    ids=range(4),
)
def test_a_featureide_rule_has_its_plain_meaning(rule, meaning):
    rows = [row for row in brute_force.assignments(read(featureide(ABC))) if meaning(*row[1:])]
    assert list(brute_force.assignments(read(featureide(ABC, rule)))) == rows


def test_the_only_feature_of_a_featureide_group_is_mandatory():
    with pytest.warns(InputWarning, match="line 2: the only feature in <or>"):
        assert products(read(featureide('<or name="R"><feature name="A"/></or>'))) == {"R A"}


@pytest.mark.parametrize(
    ("attribute", "reason"),
    [
        ('type="long"', "it is empty"),
        ('value="NaN"', "the text 'NaN'"),
        ('value="1" unit="g"', "in 'g' for 'A'"),
    ],
)
def test_a_featureide_attribute_that_cannot_be_added_up_is_refused(attribute, reason):
    child = f'<feature name="A"><attribute name="P" {attribute}/></feature>'
    network = read(featureide(f'<and name="R"><attribute name="P" value="2" unit="kg"/>{child}</and>'))
    assert reason in statement(network).refused_attributes["P"]


def test_an_sxfm_group_may_allow_none_of_its_members():
    assert products(read(sxfm(":r R\n :g [0,0]\n  : A\n  : B"))) == {"R"}


def test_sxfm_features_that_share_a_name_are_told_apart_by_their_identifiers():
    network = read(
        sxfm(":r R\n :g [2,2]\n  : On(a)\n  : On(b)\n  : Size (in cm)(c)", "x: a or ~Size (in cm)")
    )
    assert products(network) == {"R On(a) On(b)", "R On(a) Size (in cm)"}
    assert statement(network).tree["On(b)"]["label"] == "On"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (featureide(""), "line 1: a model has one root feature in <struct>, not 0"),
        (featureide(ABC + ABC), "line 2: a model has one root"),
        (featureide("<feature/>"), "line 2: <feature> has no name"),
        (featureide('<feature name=""/>'), "line 2: a variable's name"),
        (featureide('<and name="R">\n<feature name="R"/></and>'), "line 3: the feature 'R' is already"),
        (featureide('<and name="R"><xor name="A"/></and>'), "line 2: <xor> is not supported"),
        (featureide('<feature name="R" max="2"/>'), "line 2: max= is not supported"),
        (featureide('<feature name="R" abstract="yes"/>'), "line 2: abstract is .* not 'yes'"),
        (featureide(ABC, "<var>D</var>"), "line 3: unknown feature 'D'"),
        (featureide(ABC, f"<imp>{A}</imp>"), "line 3: <imp> takes 2 operands, not 1"),
        (featureide(ABC, "<disj/>"), "line 3: <disj> takes 1 or more operands, not 0"),
        (featureide(ABC, A + B), "line 3: a <rule> holds one formula"),
        (featureide(ABC, f"<atleast>{A}</atleast>"), "line 3: <atleast> is not supported"),
        (featureide(ABC)[:-5], "line 2: the XML is malformed"),
        ('<!DOCTYPE a [<!ENTITY e "x">]>' + featureide(ABC), "entity declarations are refused"),
        (sxfm(""), "line 1: the model has no features"),
        (sxfm(":m A"), "line 2: the tree starts with its root"),
        (sxfm(":r A\n:r B"), "line 3: the tree starts with its root"),
        (sxfm(":r A\n :x B"), "line 3: a line of the tree starts with"),
        (sxfm(":r A(a)\n :o B(a)"), "line 3: the identifier 'a' is already used, on line 2"),
        (sxfm(":r A\n :o"), "line 3: a feature has no name"),
        (sxfm(":r A\n :o B(b) [1,3]"), "line 3: SXFM has cardinalities only on groups"),
        (sxfm(":r A\n : B"), "line 3: a feature that is not in a group"),
        (sxfm(":r A\n :g\n  : B"), "line 3: a group ends with its cardinality"),
        (sxfm(":r A\n :g [2,1]\n  : B"), r"line 3: the cardinality \[2,1\] is empty"),
        (sxfm(":r A\n :g [1,1]"), "line 3: a group of 'A' has no features"),
        (sxfm(":r A\n :g [1,1]\n  :g [1,1]"), "line 4: a group holds features"),
        (sxfm(":r A\n  :o B\n :o C"), "line 4: the indent matches no earlier line"),
        (sxfm(":r A(_a1)", "\nc: ~_a1 or _a2"), "line 4: unknown feature '_a2'; did you mean '_a1'"),
        (sxfm(":r A", "c: A and A"), "line 3: unknown feature 'A and A'"),
        (sxfm(":r A", "<rule/>"), "line 3: <rule> is not supported"),
    ],
    ids=lambda text: text[-20:],
)
def test_bad_input_is_refused_with_its_line(text, message):
    with pytest.raises(mddg.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "name", ["featureide/busybox.xml.xz", "sxfm/berkeleydb.xml.xz", "sxfm/windows8.xml.xz"]
)
def test_real_models_have_their_published_counts_and_core_and_dead_features(name):
    diagram = mddg.compile(mddg.read(corpus_file(name)), threads=1)
    assert diagram.count() == int(expected(name, "count"))
    domains = list(diagram.valid_domains().values())
    published = expected(name, "core/dead/false-optional features")
    assert published.startswith(f"{domains.count([1])}/{domains.count([0])}/")
