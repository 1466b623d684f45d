"""Read an XCSP3-core instance. Adding a constraint is one function and one line in `_CONSTRAINTS`."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial

from mddg.errors import InputError
from mddg.formats.readers.merging import declare_sense
from mddg.formats.readers.xcsp.document import parse
from mddg.formats.readers.xcsp.values import integer
from mddg.formats.readers.xcsp3 import comparison, connection, counting, generic, packing
from mddg.formats.readers.xcsp3.objectives import read_objective
from mddg.formats.readers.xcsp3.parts import Parts, check_attributes
from mddg.formats.readers.xcsp3.reification import REIFICATIONS, reified
from mddg.formats.readers.xcsp3.variables import Variables
from mddg.formats.text.source import Source
from mddg.formats.text.xcsp3_aliases import CODE_MARK, Aliases
from mddg.formats.text.xml import Element, at, children, line_of, markup, shortened, text
from mddg.network.expressions import Term
from mddg.network.network import Network, statement
from mddg.network.rules import Quoted, Rule, mark

_CONSTRAINTS: dict[str, Callable[[Parts], Iterator[Term]]] = {
    "allDifferent": comparison.read_all_different,
    "allEqual": comparison.read_all_equal,
    "binPacking": packing.read_bin_packing,
    "cardinality": counting.read_cardinality,
    "channel": connection.read_channel,
    "circuit": connection.read_circuit,
    "clause": generic.read_clause,
    "count": counting.read_count,
    "cumulative": packing.read_cumulative,
    "element": connection.read_element,
    "extension": generic.read_extension,
    "instantiation": generic.read_instantiation,
    "intension": generic.read_intension,
    "knapsack": counting.read_knapsack,
    "lex": comparison.read_lex,
    "maximum": connection.read_extremum,
    "maximumArg": connection.read_extremum_arg,
    "mdd": generic.read_mdd,
    "minimum": connection.read_extremum,
    "minimumArg": connection.read_extremum_arg,
    "nValues": counting.read_n_values,
    "noOverlap": packing.read_no_overlap,
    "ordered": comparison.read_ordered,
    "precedence": comparison.read_precedence,
    "regular": generic.read_regular,
    "stretch": generic.read_stretch,
    "sum": counting.read_sum,
}


def read(source: Source, network: Network) -> None:
    root = parse(source)
    if (kind := root.get("type", "CSP")) not in ("CSP", "COP"):
        raise InputError(f"instances of type {shortened(kind)} are not supported", line=line_of(root))
    # Annotations advise a solver's search, and change no solution.
    sections = children(root, "variables", "constraints", "objectives", "annotations")
    declarations = [section for section in sections if section.tag == "variables"]
    if len(declarations) != 1:
        raise InputError(f"an instance has one <variables>, not {len(declarations)}", line=line_of(root))
    variables = _read_variables(root, declarations[0], network)
    said = statement(network)
    shared: dict[Hashable, object] = {}
    marks = [mark(said)]
    for section in sections:
        if section.tag == "constraints":
            check_attributes(section)
            for element in _outside_blocks(section):
                with at(element):
                    for constraints in _read_rules(element, variables, shared):
                        said.constraints += constraints
                        marks.append(mark(said))
    said.origins.append(Quoted(marks, partial(_quoted_rules, source)))
    objectives = [
        objective
        for section in sections
        if section.tag == "objectives"
        for objective in children(section, "minimize", "maximize")
    ]
    if len(objectives) > 1:
        raise InputError("several objectives are not supported", line=line_of(objectives[1]))
    for objective in objectives:
        with at(objective):
            parts = Parts(objective, variables, shared)
            parts.bind(())
            declare_sense(network, maximize=objective.tag == "maximize")
            said.cost_terms += read_objective(parts) or [0]
            parts.refuse_the_rest()


def _read_variables(root: Element, section: Element, network: Network) -> Variables:
    with at(section):
        aliases = Aliases.of_note(section.get("note", ""))
        _restore_symbols(root, section, aliases)
        variables = Variables(network, aliases)
        for element in children(section, "var", "array"):
            with at(element):
                variables.declare(element)
        if aliases.shown is not None:
            said = statement(network)
            shown = [network[name].name for name in aliases.shown]
            said.projection = list(dict.fromkeys([*(said.projection or ()), *shown]))
    return variables


def _restore_symbols(root: Element, declarations: Element, aliases: Aliases) -> None:
    """Put a word in the place of each integer that stands for a symbol, so that it is read as one."""
    if not any(map(str.isdecimal, aliases.symbols)):
        return
    for element in root.iter():
        element.text = element.text and aliases.with_symbols(element.text)
    for declaration in declarations:
        if any(CODE_MARK in (part.text or "") for part in declaration.iter()):
            declaration.set("type", "symbolic")


def _outside_blocks(section: Element) -> Iterator[Element]:
    """The constraints, groups and slides in `section`, however deep in blocks."""
    pending = children(section)[::-1]
    while pending:
        element = pending.pop()
        if element.tag == "block":
            check_attributes(element)
            pending += children(element)[::-1]
        else:
            yield element


def _quoted_rules(source: Source) -> Iterator[Rule]:
    """The rules of a file that has been read, in the order of `_read_rules`."""
    for section in parse(source).iterchildren("constraints"):
        for element in _outside_blocks(section):
            name = element.get("id") or element.get("note")
            if element.tag != "group":
                yield Rule(markup(element), name, source.name, line_of(element))
                continue
            template = markup(next(part for part in element if part.tag != "args"))
            for row in element.iterchildren("args"):
                yield Rule(f"{template} {markup(row)}", name, source.name, line_of(row))


def _read_rules(
    element: Element, variables: Variables, shared: dict[Hashable, object]
) -> Iterator[list[Term]]:
    """The constraints of each rule: a row of a group is one, and any other element is one as a whole."""
    uses = _read_uses(element, variables, shared)
    if element.tag != "slide":
        return uses
    return iter([[*reified(element, (term for use in uses for term in use), variables.term)]])


def _read_uses(
    element: Element, variables: Variables, shared: dict[Hashable, object]
) -> Iterator[list[Term]]:
    template, rest = element, []
    if element.tag in ("group", "slide"):
        filler = "args" if element.tag == "group" else "list"
        rest = [part for part in children(element) if part.tag == filler]
        templates = [part for part in element if part.tag != filler]
        if len(templates) != 1:
            raise InputError(f"<{element.tag}> holds one constraint, not {len(templates)}")
        template = templates[0]
    if template.tag not in _CONSTRAINTS:
        raise InputError(f"the constraint <{template.tag}> is not supported", line=line_of(template))
    parts = Parts(template, variables, shared)
    if element.tag == "group":
        uses = _group_arguments(element, rest, variables)
    elif element.tag == "slide":
        uses = _slide_arguments(element, rest, variables, parts.arity)
    else:
        uses = iter([(element, [])])
    for place, args in uses:
        with at(place):
            parts.bind(args)
            constraints = [*parts.reified(_CONSTRAINTS[template.tag](parts))]
            parts.refuse_the_rest()
        yield constraints


def _group_arguments(
    group: Element, rows: list[Element], variables: Variables
) -> Iterator[tuple[Element, list[str]]]:
    check_attributes(group)
    for row in rows:
        with at(row):
            check_attributes(row)
            yield row, variables.words(text(row))


def _slide_arguments(
    slide: Element, lists: list[Element], variables: Variables, arity: int
) -> Iterator[tuple[Element, list[str]]]:
    """At each step, every list gives `collect` items and moves on by its `offset`. The first list ends it."""
    check_attributes(slide, "circular", *REIFICATIONS)
    circular = slide.get("circular", "false")
    windows = []
    for part in lists:
        check_attributes(part, "offset", "collect")
        collect = integer(part.get("collect", str(arity if len(lists) == 1 else 1)))
        windows.append((variables.words(text(part)), integer(part.get("offset", "1")), collect))
    if not windows or circular not in ("true", "false") or any(min(window[1:]) < 1 for window in windows):
        raise InputError("<slide> needs lists with a positive offset and collect, and circular true or false")
    first, stride, width = windows[0]
    for step in range(len(range(0, len(first) if circular == "true" else len(first) - width + 1, stride))):
        args = []
        for items, offset, collect in windows:
            if collect + (0 if circular == "true" else step * offset) > len(items):
                raise InputError("a list of <slide> is too short")
            args += [items[(step * offset + k) % len(items)] for k in range(collect)]
        yield slide, args
