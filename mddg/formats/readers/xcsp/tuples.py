"""The rows of tables. Those of well-formed integers are parsed at once; the others go row by row."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from mddg._native import parse_integers
from mddg.errors import InputError
from mddg.formats.readers.xcsp.values import value
from mddg.formats.text.xml import shortened
from mddg.network.expressions import Term, is_symbolic
from mddg.network.tables import ANY, Cell, Relation

# Stands for a row's end or a star among the numbers. A table that holds so large a number goes row by row.
_MARK = 10**15
_SPACES = b" \t\r\n"
_NUMERALS = b"0123456789-" + _SPACES
_ROW = re.compile(r"\s*\(([^()]*)\)")


def barred(words: str, arity: int) -> Relation:
    """The relation that XCSP 2 writes as `1 2|3 4`."""
    data = words.encode().strip(_SPACES + b"|") + b"|"
    found = parse_integers(data, _MARK, ord("|"))
    if arity and found is not None and len(found) == data.count(b"|") * (arity + 1):
        rows = found.reshape(-1, arity + 1)
        if (rows[:, -1] == _MARK).all():
            return Relation.of_integers(rows[:, :-1])
    return of_words((row for part in words.split("|") if (row := part.split())), arity, value)


def bracketed(words: str, arity: int, cell: Callable[[str], Cell]) -> Relation:
    """The relation that XCSP3 writes as `(1,2)(3,*)`. `cell` reads what is not a plain integer."""
    data = words.encode()
    count = data.count(b"(")
    if count and data.translate(None, _NUMERALS + b"*") == (b"(" + b"," * (arity - 1) + b")") * count:
        dense = data.translate(None, _SPACES)
        if not any(gap in dense for gap in (b"(,", b",,", b",)", b"()")):
            found = parse_integers(data.translate(bytes.maketrans(b"(,)", b"   ")), _MARK, ord("*"))
            if found is not None and len(found) == count * arity:
                return _starred(found.reshape(count, arity))
    return of_words(split_rows(words), arity, cell)


def _starred(rows: NDArray[np.int64]) -> Relation:
    stars = rows == _MARK
    if not stars.any():
        return Relation.of_integers(rows)
    rows[stars] = rows.max(initial=0, where=~stars) + 1
    relation = Relation.of_integers(rows)
    return Relation((*relation.cells[:-1], ANY), relation.rows)


def split_rows(words: str) -> Iterator[list[str]]:
    """The words of each `(a,b)` in turn."""
    end = 0
    while match := _ROW.match(words, end):
        row = [word.strip() for word in match[1].split(",")]
        if not all(row):
            raise InputError(f"the tuple {shortened(match[0])} has an empty place")
        yield row
        end = match.end()
    if words[end:].strip():
        raise InputError(f"expected a tuple in brackets, and found {shortened(words[end:])}")


def of_words(rows: Iterable[Sequence[str]], arity: int, cell: Callable[[str], Cell]) -> Relation:
    cells: dict[Cell, int] = {}
    codes: dict[str, int] = {}
    coded: list[int] = []
    count = 0
    for count, row in enumerate(rows, 1):
        if len(row) != arity:
            raise InputError(
                f"tuple {count}, {shortened(' '.join(row))}, has {len(row)} value{'s' * (len(row) != 1)}, "
                f"and its constraint has {arity} variable{'s' * (arity != 1)}"
            )
        for word in row:
            if word not in codes:
                codes[word] = cells.setdefault(cell(word), len(cells))
            coded.append(codes[word])
    return Relation(tuple(cells), np.array(coded, np.int32).reshape(count, arity))


def symbol_columns(relation: Relation) -> dict[int, str]:
    """A symbol from each column that has any."""
    if str not in map(type, relation.cells):
        return {}
    is_symbol = np.array([isinstance(cell, str) for cell in relation.cells], bool)
    found = is_symbol[relation.rows]
    columns = np.flatnonzero(found.any(axis=0)).tolist()
    return {k: str(relation.cells[relation.rows[found[:, k].argmax(), k]]) for k in columns}


def check_symbols(columns: dict[int, str], scope: Sequence[Term]) -> None:
    """A symbol where only numbers can be is a mistyped number, and not one more value outside the domain."""
    for column, symbol in columns.items():
        if not is_symbolic(scope[column]):
            raise InputError(f"{scope[column]!r} takes integers, and a tuple gives it {shortened(symbol)}")
