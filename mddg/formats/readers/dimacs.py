"""DIMACS CNF, with the names, weights, projection and multiplier that model counters read."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mddg.errors import InputError
from mddg.formats.readers.merging import declare
from mddg.formats.text.source import Source
from mddg.formats.text.tokens import (
    MAX_VARIABLES,
    parse_exact,
    parse_integer,
    parse_integers,
    parse_number,
    quoted,
)
from mddg.network.expressions import Variable, apply
from mddg.network.factors import Number
from mddg.network.globals import Clauses
from mddg.network.network import BOOLEAN, Network, statement
from mddg.network.rules import Restated, Rule, StatedRule, mark, name_rule

_HEADER = re.compile(r"(?mi)^[^\S\n]*p[^\S\n]+(?:cnf|wcnf|pcnf|wpcnf|pwcnf)\b")
_WORDED_LINE = re.compile(r"\n[^\S\n]*([cCpPwvx%][^\n]*)")
_NAME = re.compile(r"c\s+([0-9]{1,9})\$?\s+(\S.*)")
_STRAY_NUMBERS = re.compile(r"(?:\s*?\n[^\S\n]*+[0-9.][-+0-9.eE]*+)++\s*+")
_TASKS = ("mc", "wmc", "pmc", "pwmc")
# Arjun writes a multiplier in full, however long, and its early versions as a power of two.
_LONG_RATIO = re.compile(r"([-+]?[0-9]{1,1300000})(?:/([1-9][0-9]{0,1300000}))?")
_POWER_OF_TWO = re.compile(r"2(?:\*\*|\^)([0-9]{1,7})")


@dataclass(eq=False, repr=False)
class _Notes:
    """What the lines that are not clauses say. Each entry ends with its line."""

    header_line: int = 0
    kind: str = ""
    task: str | None = None
    variables: int = 0
    clauses: int = 0
    names: list[tuple[int, str]] = field(default_factory=list)
    shown: list[tuple[list[str], int]] = field(default_factory=list)
    defined: list[tuple[list[str], int]] = field(default_factory=list)
    multipliers: list[tuple[list[str], int]] = field(default_factory=list)
    weights: list[tuple[list[str], int]] = field(default_factory=list)
    w_lines: list[tuple[list[str], int]] = field(default_factory=list)
    parities: list[tuple[list[str], int]] = field(default_factory=list)


def recognises(source: Source) -> bool:
    # The names of a large feature model push the header far past the head.
    commented = re.match(r"\s*[cC]\s", source.head)
    return bool(_HEADER.search(source.head) or (commented and _HEADER.search(source.text)))


def read(source: Source, network: Network) -> None:
    notes, body = _separate(source.text.replace("\xa0", " ").rstrip("\x1a"))
    literals = _literals(body, notes, source)
    variables = [declare(network, name, BOOLEAN) for name in _names(notes, source)]
    said = statement(network)
    said.constraints.append(clauses := Clauses(variables, literals))
    end = len(said.constraints)
    said.origins.append(Restated(end - 1, end, partial(_each_clause, clauses, source.name, body)))
    for words, line in notes.parities:
        items = (variables[abs(k) - 1] == int(k > 0) for k in _listed(words, line, notes))
        since = mark(said)
        said.constraints.append(apply("xor", *items))
        name_rule(said, since, Rule(" ".join(["x", *words]), None, source.name, line))
    weights = _weights(notes, source)
    if notes.shown:
        shown = [abs(k) for words, line in notes.shown for k in _listed(words, line, notes)]
        if weights:
            # The shown variables define those of `c p optshow`, which change no count but keep their weights.
            shown += (k for words, line in notes.defined for k in _listed(words, line, notes) if k in weights)
        names = [*(said.projection or ()), *(variables[k - 1].name for k in shown)]
        said.projection = list(dict.fromkeys(names))
    for number, pair in weights.items():
        _weigh(variables[number - 1], pair, said.value_weights)
    if notes.multipliers:
        said.multiplier = _multiplier(notes) * (1 if said.multiplier is None else said.multiplier)
    said.counting_task = notes.task or said.counting_task


def _each_clause(clauses: Clauses, file: str, body: str) -> Iterator[StatedRule]:
    """A clause's note has the names of its variables, if the file gives any."""
    variables, literals = clauses.args, clauses.literals.tolist()
    is_named = any(variable.name != str(k) for k, variable in enumerate(variables, 1))
    ends = np.flatnonzero(clauses.literals == 0)
    starts = np.append(0, ends + 1)[:-1]
    lines = np.cumsum([len(text.split()) for text in body.split("\n")]).searchsorted(starts, "right") + 1
    for start, end, line in zip(starts.tolist(), ends.tolist(), lines.tolist(), strict=True):
        own = [(variables[abs(k) - 1], k < 0) for k in literals[start:end]]
        note = " | ".join("!" * is_negated + x.name for x, is_negated in own) if is_named else None
        clause = [-x.index - 1 if is_negated else x.index + 1 for x, is_negated in own]
        yield StatedRule(
            Rule(" ".join(map(str, literals[start : end + 1])), None, file, line, note), (), [clause]
        )


def _separate(text: str) -> tuple[_Notes, str]:
    """The notes, and the text with their lines left empty."""
    notes = _Notes()
    pieces = _WORDED_LINE.split("\n" + text)
    line = 0
    for k in range(1, len(pieces), 2):
        line += pieces[k - 1].count("\n") + 1
        if pieces[k][0] == "%":
            del pieces[k:]
            break
        _note(pieces[k].rstrip(), line, notes)
    if not notes.header_line:
        raise InputError("there is no header, such as 'p cnf 3 2', before the '%' that ends the file")
    return notes, "\n".join(pieces[::2])[1:]


def _note(text: str, line: int, notes: _Notes) -> None:
    if named := _NAME.match(text):
        notes.names.append((int(named[1]), named[2]))
        return
    words = text.split()
    if words[:3] == ["c", "p", "show"]:
        notes.shown.append((words[3:], line))
    elif words[:3] == ["c", "p", "optshow"]:
        notes.defined.append((words[3:], line))
    elif words[:4] == ["c", "MUST", "MULTIPLY", "BY"]:
        notes.multipliers.append((words[4:], line))
    elif words[:2] == ["c", "t"] and len(words) == 3 and words[2] in _TASKS:
        notes.task = words[2]
    elif words[:3] == ["c", "p", "weight"]:
        notes.weights.append((words[3:], line))
    elif words[:2] == ["c", "ind"] and words[2:] and all(map(str.isdecimal, words[2:])):
        notes.shown.append((words[2:], line))
    elif text[0] in "cC":
        pass
    elif words[0] in ("p", "P"):
        _note_header(words, line, notes)
    elif words[0] == "w":
        notes.w_lines.append((words[1:], line))
    elif words[0] == "vp":
        notes.shown.append((words[1:], line))
    elif re.fullmatch(r"x-?[0-9]*", words[0]):
        notes.parities.append((text[1:].split(), line))
    else:
        raise InputError(f"{quoted(words[0])} is not a literal", line=line)


def _note_header(words: list[str], line: int, notes: _Notes) -> None:
    numbers = [number for number in map(parse_integer, words[2:]) if number is not None and number >= 0]
    if notes.header_line:
        raise InputError(f"a second header; the first is on line {notes.header_line}", line=line)
    if not 2 <= len(numbers) == len(words) - 2:
        raise InputError(f"a header is 'p cnf VARIABLES CLAUSES', not {quoted(' '.join(words))}", line=line)
    if numbers[0] > MAX_VARIABLES:
        raise InputError(f"more than {MAX_VARIABLES:,} variables, which is the limit", line=line)
    notes.header_line, notes.kind = line, words[1].lower()
    notes.variables, notes.clauses = numbers[:2]


def _literals(body: str, notes: _Notes, source: Source) -> NDArray[np.int32]:
    if notes.kind == "wcnf" and not (notes.w_lines or notes.weights):
        raise InputError(
            "'p wcnf' with no 'w' line is MaxSAT, which is not supported", line=notes.header_line
        )
    literals = parse_integers(body.encode())
    if literals is None:
        literals = _before_stray_numbers(body, notes, source)
    if literals is None or (len(literals) and np.abs(literals).max() > notes.variables):
        lines = enumerate(body.split("\n"), 1)
        literals = np.array([_literal(word, line, notes) for line, text in lines for word in text.split()])
    found = int(np.count_nonzero(literals == 0)) + len(notes.parities)
    if len(literals) and literals[-1]:
        if found + 1 < notes.clauses:
            cause = f"the file is cut short, inside clause {found + 1:,} of {notes.clauses:,}"
            raise InputError(cause, line=body.rstrip().count("\n") + 1)
        literals, found = np.append(literals, 0), found + 1
    if found != notes.clauses:
        cause = f"the header declares {notes.clauses:,} clauses, but there are {found:,}; all were read"
        source.warn(cause, notes.header_line)
    return literals.astype(np.int32)


def _before_stray_numbers(body: str, notes: _Notes, source: Source) -> NDArray[np.int64] | None:
    """Some files for Cachet follow their last clause with a column of probabilities."""
    for count, zero in enumerate(re.finditer(r"(?<!\S)0(?!\S)", body), 1):
        if count == notes.clauses and _STRAY_NUMBERS.fullmatch(body, zero.end()):
            literals = parse_integers(body[: zero.end()].encode())
            if literals is not None:
                line = body.count("\n", 0, zero.end()) + 2
                source.warn("the numbers after the last clause are not literals, and were ignored", line)
            return literals
    return None


def _literal(word: str, line: int, notes: _Notes) -> int:
    literal = parse_integer(word)
    if literal is None:
        raise InputError(f"{quoted(word)} is not a literal", line=line)
    if abs(literal) > notes.variables:
        cause = f"literal {quoted(word)} is past the header's {notes.variables:,} variables"
        raise InputError(cause, line=line)
    return literal


def _listed(words: list[str], line: int, notes: _Notes) -> list[int]:
    literals = [_literal(word, line, notes) for word in words]
    if 0 in literals[:-1]:
        raise InputError("0 ends the list, and more follows it", line=line)
    return [literal for literal in literals if literal]


def _names(notes: _Notes, source: Source) -> list[str]:
    """Prose can start with a number too, so names of several words count only in a list that has 1."""
    mentions = Counter(number for number, _ in notes.names)
    is_list = mentions[1] == 1 and not mentions[0]
    given = {
        number: name
        for number, name in notes.names
        if 1 <= number <= notes.variables and mentions[number] == 1 and (is_list or len(name.split()) == 1)
    }
    numbers = range(1, notes.variables + 1)
    taken = {str(number) for number in numbers if number not in given}
    repeated = []
    for number in sorted(given):
        if given[number] in taken:
            repeated.append(number)
        while given[number] in taken:
            given[number] += f"#{number}"
        taken.add(given[number])
    if repeated:
        source.warn(f"some variables share a name, so variable {repeated[0]} is {given[repeated[0]]!r}")
    return [given.get(number) or str(number) for number in numbers]


def _multiplier(notes: _Notes) -> int | Fraction:
    (words, line), *others = notes.multipliers
    if others:
        raise InputError(f"a second multiplier; the first is on line {line}", line=others[0][1])
    word = " ".join(words[:1] if words[1:] == ["0"] else words)
    if power := _POWER_OF_TWO.fullmatch(word):
        return 1 << int(power[1])
    if ratio := _LONG_RATIO.fullmatch(word):
        # `int` refuses text past 4,300 digits, and `Decimal` does not.
        exact = Fraction(*(int(Decimal(part)) for part in ratio.groups("1")))
        return exact.numerator if exact.denominator == 1 else exact
    if (number := parse_exact(word)) is None:
        cause = f"a multiplier is a number such as 1024, 2**10, 3/8 or 0.375, not {quoted(word)}"
        raise InputError(cause, line=line)
    return number


def _weights(notes: _Notes, source: Source) -> dict[int, tuple[Number, Number]]:
    """The weights of 0 and of 1, by the number of the variable."""
    pairs: dict[int, tuple[Number, Number]] = {}
    spelled = _spelled_weights(notes.w_lines, notes)
    if spelled and notes.kind == "cnf" and min(spelled) > 0:
        # Cachet gives the chance of 1, or -1 for no weight. A variable that it does not list is a fair coin.
        pairs = dict.fromkeys(range(1, notes.variables + 1), (0.5, 0.5))
        for number, word in spelled.items():
            pairs[number] = (1, 1) if _number(word) == -1 else (_complement(word), _number(word))
    else:
        for number in map(abs, spelled):
            pairs[number] = (_number(spelled.get(-number, "1")), _number(spelled.get(number, "1")))
    spelled = _spelled_weights(notes.weights, notes)
    for literal, word in spelled.items():
        other = _number(spelled[-literal]) if -literal in spelled else _complement(word)
        if other < 0 and -literal not in spelled:
            source.warn(f"literal {-literal} has no weight, so it weighs 1 - {word}, which is negative")
        pairs[abs(literal)] = (other, _number(word)) if literal > 0 else (_number(word), other)
    return pairs


def _spelled_weights(lines: list[tuple[list[str], int]], notes: _Notes) -> dict[int, str]:
    spelled: dict[int, str] = {}
    for words, line in lines:
        if len(words) < 2 or words[2:] not in ([], ["0"]) or not (literal := _literal(words[0], line, notes)):
            raise InputError(f"a weight is a literal and a number, not {quoted(' '.join(words))}", line=line)
        if parse_number(words[1]) is None:
            raise InputError(f"the weight {quoted(words[1])} is not a number", line=line)
        if _number(spelled.setdefault(literal, words[1])) != _number(words[1]):
            raise InputError(f"literal {literal} is given two different weights", line=line)
    return spelled


def _number(word: str) -> Number:
    return parse_number(word) or 0


def _complement(word: str) -> Number:
    """The subtraction is exact, so that 0.999999999999 leaves all its digits to the other sign."""
    rest = 1 - (parse_exact(word) or 0)
    return float(rest) if isinstance(rest, Fraction) and isinstance(_number(word), float) else rest


def _weigh(variable: Variable, pair: tuple[Number, Number], weights: dict[int, tuple[Number, ...]]) -> None:
    earlier = weights.get(variable.index, (1, 1))
    weights[variable.index] = tuple(
        factor * pair[value == 1] for factor, value in zip(earlier, variable.values, strict=True)
    )
