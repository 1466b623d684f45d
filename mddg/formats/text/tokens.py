"""The words and numbers of plain-text formats, and the limits that their readers share."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from mddg._native import parse_integers as parse_integers_below
from mddg.errors import InputError
from mddg.network.factors import Number
from mddg.network.rules import LONGEST_QUOTATION, Rule, quotation

MAX_VARIABLES = 1 << 22
"""The variables that one file may declare."""
MAX_VALUES = 1 << 24
"""The sum of the sizes of the domains in one file."""
MAX_DIGITS = 4000

_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?")
_RATIO = re.compile(r"[-+]?[0-9]+/0*[1-9][0-9]*")
_INTEGER = re.compile(r"[-+]?[0-9]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def quoted(word: str) -> str:
    """A word of the input, cut to fit in a message."""
    return repr(word if len(word) <= 60 else word[:57] + "...")


def parse_integer(word: str) -> int | None:
    return int(word) if len(word) <= MAX_DIGITS and _INTEGER.fullmatch(word) else None


def parse_exact(word: str) -> int | Fraction | None:
    """The integer, decimal or ratio that `word` spells, if any."""
    if len(word) > MAX_DIGITS or not (_DECIMAL.fullmatch(word) or _RATIO.fullmatch(word)):
        return None
    number = Fraction(word)
    return number.numerator if number.denominator == 1 else number


def parse_number(word: str) -> Number | None:
    """As `parse_exact`, but a decimal that is not whole is a float, if a float can hold it."""
    if _DECIMAL.fullmatch(word) and 1e-300 < abs(rounded := float(word)) < 1e15:
        return int(rounded) if rounded.is_integer() else rounded
    number = parse_exact(word)
    if number and "/" not in word and not _INTEGER.fullmatch(word):
        return float(word) if 1e-300 < abs(float(word)) < math.inf else number
    return number


def parse_integers(data: bytes) -> NDArray[np.int64] | None:
    """All the words of `data` at once, or None unless each is an integer of at most 18 digits."""
    return parse_integers_below(data, 10**18)


class Tokens:
    """A cursor over the words of a text in which line ends mean nothing. "#" comments out a line."""

    def __init__(self, text: str) -> None:
        if "#" in text:
            text = re.sub(r"(?m)^[ \t]*#.*", "", text)
        text = text.replace("\xa0", " ").rstrip("\x1a")
        if control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            raise InputError(f"unexpected control character {control[0]!r}", line=line)
        self._data = b" " + text.encode()
        blank = np.frombuffer(self._data, np.uint8) <= ord(" ")
        # Each word is found by the blank before it.
        self._starts = np.append(np.flatnonzero(blank[:-1] & ~blank[1:]), len(self._data))
        self.position = 0

    @property
    def remaining(self) -> int:
        return len(self._starts) - 1 - self.position

    def error(self, cause: str, back: int = 1) -> InputError:
        """An error on the line of the word that was read `back` words ago."""
        end = self._starts[max(self.position - back, 0)] + 1
        return InputError(cause, line=self._data.count(b"\n", 0, end) + 1)

    def _take(self, count: int, what: str) -> bytes:
        if count > self.remaining:
            raise self.error(f"the file ends before {what}")
        self.position += count
        return self._data[self._starts[self.position - count] : self._starts[self.position]]

    def words(self, count: int, what: str) -> list[str]:
        return [word.decode() for word in self._take(count, what).split()]

    def word(self, what: str) -> str:
        return self.words(1, what)[0]

    def _next(self) -> bytes:
        return self._data[
            self._starts[self.position] : self._starts[self.position + bool(self.remaining)]
        ].strip()

    def skip(self, word: str) -> bool:
        found = self._next() == word.encode()
        self.position += found
        return found

    def at_integer(self) -> bool:
        return self._next().lstrip(b"-+").isdigit()

    def at_line_end(self) -> bool:
        """Whether the word that was read last ends its line."""
        start, end = self._starts[self.position - 1 : self.position + 1] + 1
        return not self.remaining or b"\n" in self._data[start:end]

    def integer(self, what: str, low: int | None = None, high: int | None = None) -> int:
        word = self.word(what)
        number = parse_integer(word)
        if number is None:
            raise self.error(f"{what} must be an integer, not {quoted(word)}")
        if low is not None and number < low:
            raise self.error(f"{what} must be at least {low:,}, not {quoted(word)}")
        if high is not None and number > high:
            raise self.error(f"{what} must be at most {high:,}, not {quoted(word)}")
        return number

    def integers(self, count: int, what: str) -> NDArray[np.int64]:
        """An array of Python integers stands in when some need more than 64 bits."""
        numbers = parse_integers(self._take(count, what))
        if numbers is not None:
            return numbers
        self.position -= count
        return np.array([self.integer(f"each of {what}") for _ in range(count)], object)

    def indices(self, count: int, what: str, size: int) -> list[int]:
        """Numbers of variables, in a file that has `size` of them."""
        numbers: list[int] = self.integers(count, what).tolist()
        for at, number in enumerate(numbers):
            if not 0 <= number < size:
                raise self.error(
                    f"there is no variable {number}: the {size:,} variables count from 0", count - at
                )
        return numbers

    def domain_sizes(self, count: int, signed: bool = False) -> list[int]:
        """With `signed`, a size may be written as its opposite."""
        sizes: list[int] = self.integers(count, "the domain sizes").tolist()
        if signed:
            sizes = list(map(abs, sizes))
        if sizes and min(sizes) < 0:
            raise self.error("a domain size is negative", count - sizes.index(min(sizes)))
        if sum(sizes) > MAX_VALUES:
            raise self.error(f"the domains hold more than {MAX_VALUES:,} values in all, which is the limit")
        return sizes

    def finish(self, what: str) -> None:
        if self.remaining:
            raise self.error(f"{quoted(self.word('the end'))} is left over after {what}")

    def quotations(self, positions: Sequence[int]) -> Iterator[tuple[int, str]]:
        """The line and the text of the words from each of `positions` to the next."""
        line, counted = 1, 0
        for first, end in itertools.pairwise(positions):
            start = self._starts[first] + 1
            line, counted = line + self._data.count(b"\n", counted, start), start
            words = self._data[start : self._starts[min(end, first + LONGEST_QUOTATION)]]
            yield line, quotation(words.decode())


def rules_at(file: str, text: str, positions: Sequence[int]) -> Iterator[Rule]:
    """A rule for the words of `text` from each of `positions` to the next."""
    return (Rule(words, None, file, line) for line, words in Tokens(text).quotations(positions))
