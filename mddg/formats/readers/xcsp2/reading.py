"""Read an XCSP 2.0 or 2.1 instance. Counts such as `nbTuples` and `arity` are often wrong, and ignored."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import TypeVar

from mddg.errors import InputError, suggestion
from mddg.formats.readers.merging import declare, declare_sense
from mddg.formats.readers.xcsp.document import parse
from mddg.formats.readers.xcsp.functional import call, parse_expression, truth
from mddg.formats.readers.xcsp.values import Domains, value
from mddg.formats.readers.xcsp2.parameters import parse_parameters, term
from mddg.formats.readers.xcsp2.relations import Definition, cost
from mddg.formats.text.source import Source
from mddg.formats.text.xml import Element, at, attribute, children, line_of, markup, shortened, text
from mddg.network.expressions import Term, Variable
from mddg.network.factors import Factor
from mddg.network.network import MAX_MAGNITUDE, Network, statement
from mddg.network.predicates import Parameter, Predicate
from mddg.network.rules import Quoted, Rule, mark, name_rule

_T = TypeVar("_T")

_SECTIONS = ("presentation", "domains", "variables", "relations", "predicates", "constraints")
_TRUTH = {"false": 0, "true": 1}


def read(source: Source, network: Network) -> None:
    root = parse(source)
    sections: dict[str, list[Element]] = {name: [] for name in _SECTIONS}
    for section in children(root, *_SECTIONS):
        sections[section.tag].append(section)
    if not sections["variables"]:
        raise InputError("the instance has no <variables>", line=line_of(root))
    for presentation in sections["presentation"]:
        if (kind := presentation.get("type", "CSP")).upper().startswith("Q"):
            raise InputError(f"the type {shortened(kind)} is not supported", line=line_of(presentation))

    def named(tag: str, build: Callable[[Element], _T]) -> dict[str, _T]:
        found: dict[str, _T] = {}
        for section in sections[tag + "s"]:
            for element in children(section, tag, lenient=source):
                with at(element):
                    if (name := attribute(element, "name")) in found:
                        raise InputError(f"{tag} {name!r} is declared twice")
                    found[name] = build(element)
        return found

    def variable(element: Element) -> Variable:
        children(element, "")
        return declare(
            network, attribute(element, "name"), _find("domain", attribute(element, "domain"), domains)
        )

    spellings = Domains()
    domains = named("domain", lambda element: spellings.read(text(element)))
    variables = named("variable", variable)
    ceiling = _read_cost_range(sections["constraints"], source, network)
    relations = named("relation", lambda element: Definition(element, ceiling))
    predicates = named("predicate", _predicate)
    for name in relations.keys() & predicates.keys():
        raise InputError(f"{name!r} is both a relation and a predicate")
    references: dict[str, Definition | Predicate] = {**relations, **predicates}
    said = statement(network)
    marks = [mark(said)]
    for section in sections["constraints"]:
        for element in children(section, "constraint", lenient=source):
            with at(element):
                _add_constraint(element, variables, references, source, network)
            marks.append(mark(said))
    said.origins.append(Quoted(marks, partial(_rules, source)))


def _rules(source: Source) -> Iterator[Rule]:
    """Each <constraint> of a file that has been read. Its note is the predicate that it refers to."""
    root = parse(source)
    notes = {
        attribute(predicate, "name"): f"{predicate.findtext('parameters', '').strip()}: "
        f"{predicate.findtext('expression/functional', '').strip()}"
        for predicate in root.iterfind("predicates/predicate")
    }
    for element in root.iterfind("constraints/constraint"):
        note = notes.get(attribute(element, "reference"))
        yield Rule(markup(element), element.get("name"), source.name, line_of(element), note)


def _find(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    if name not in known:
        raise InputError(f"unknown {kind} {shortened(name)}{suggestion(name[:60], known)}")
    return known[name]


def _read_cost_range(sections: list[Element], source: Source, network: Network) -> int | None:
    """Add `initialCost` to the objective, and return `maximalCost`."""
    said, ceiling = statement(network), None
    for section in sections:
        with at(section):
            ceiling = cost(section.get("maximalCost", "infinity"), None)
            initial = cost(section.get("initialCost", "0"), ceiling)
            if initial is None:
                since = mark(said)
                said.constraints.append(0)
                words = f'initialCost="{section.get("initialCost", "0")}"'
                name_rule(
                    said, since, Rule(words, None, source.name, line_of(section), "reaches maximalCost")
                )
            elif initial:
                declare_sense(network, maximize=False)
                said.cost_terms.append(initial)
        # Files write the largest machine integer for "no bound".
        if ceiling is not None and ceiling < MAX_MAGNITUDE:
            said.cost_bound = ceiling if said.cost_bound is None else min(ceiling, said.cost_bound)
    return ceiling


def _predicate(element: Element) -> Predicate:
    parts = {part.tag: part for part in children(element, "parameters", "expression")}
    if len(parts) != 2 or len(element) != 2:
        raise InputError("a predicate has one <parameters> and one <expression>")
    words = text(parts["parameters"]).split()
    if words[0::2] != ["int"] * (len(words) // 2):
        raise InputError(f"expected parameters such as 'int X int Y', and found {shortened(' '.join(words))}")
    parameters: dict[str, Term] = {name: Parameter(k) for k, name in enumerate(words[1::2])}
    if 2 * len(parameters) < len(words):
        raise InputError("the predicate names a parameter twice")
    # The other notations, where a file has them, say the same again.
    forms = children(parts["expression"], "functional", "math", "postfix", "infix")
    functional = [form for form in forms if form.tag == "functional"]
    if len(functional) != 1:
        raise InputError("a predicate needs one <functional> expression; other notations are not supported")
    known = {**_TRUTH, **parameters}

    def leaves(word: str) -> list[Term]:
        number = value(word)
        return [number if isinstance(number, int) and word not in known else _find("parameter", word, known)]

    with at(functional[0]):
        return Predicate(truth(parse_expression(text(functional[0]), leaves)), len(parameters))


def _add_constraint(
    element: Element,
    variables: Mapping[str, Variable],
    references: Mapping[str, Definition | Predicate],
    source: Source,
    network: Network,
) -> None:
    scope = [_find("variable", name, variables) for name in attribute(element, "scope").split()]
    in_scope = {variable.name: variable for variable in scope}

    def resolve(word: str) -> Term:
        """A bare integer is a variable only if the scope has one of that name."""
        if word in in_scope:
            return in_scope[word]
        constant = _TRUTH[word] if word in _TRUTH and word not in variables else value(word)
        if isinstance(constant, int):
            return constant
        if word not in variables and any(word in variable.values for variable in scope):
            return word
        return _find("variable", word, variables)

    parameters = [
        item for part in children(element, "parameters") for item in parse_parameters(part, resolve)
    ]
    reference, said = attribute(element, "reference"), statement(network)
    if reference.lower().startswith("global:"):
        from mddg.formats.readers.xcsp2.globals import global_constraints

        said.constraints += global_constraints(
            reference[len("global:") :], scope, parameters, lambda cause: source.warn(cause, line_of(element))
        )
        return
    definition = _find("relation or predicate", reference, references)
    if isinstance(definition, Predicate):
        said.constraints.append(call(definition, [term(item) for item in parameters] or scope))
    elif parameters and list(map(id, parameters)) != list(map(id, scope)):
        raise InputError("a constraint on a relation takes no parameters other than its scope")
    elif isinstance(constraint := definition.on(scope), Factor):
        declare_sense(network, maximize=False)
        said.cost_tables.append(constraint)
    else:
        said.constraints.append(constraint)
