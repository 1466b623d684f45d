"""UVL text as indented lines of words. A line goes on while a bracket is open."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from mddg.errors import InputError
from mddg.formats.readers.features.model import ClauseLines, Reference
from mddg.formats.text.tokens import quoted

_WORD = re.compile(
    r"""(?P<indent>\n[^\S\n]*) | [^\S\n]+ | //.* | /\*(?s:.*?)\*/
    | (?P<word>
        "[^"\n]+" | '[^'\n]*' | \.\. | [0-9]*\.[0-9]+(?:[eE][-+]?[0-9]+)? | [0-9]+[eE][-+][0-9]+
        | \w[\w\#§%?\\';]* | <=> | => | [=!<>]= | /(?!\*) | [-+*<>!&|.,(){}\[\]]
    )
    | (?P<bad>/\*|.)""",
    re.VERBOSE,
)
# A name that is neither a constant nor, if it is quoted, one that would confuse splitting the line at `|`.
_LITERAL = r"""!?+(?:(?!true\b|false\b)[A-Za-z_]\w*+|"[^"|\n]++")"""
_CLAUSE_LINES = re.compile(rf"(?:\n[ \t]*+{_LITERAL}(?:[ \t]*+\|[ \t]*+{_LITERAL})++[ \t]*+(?![^\n]))++")
_UNCLOSED = {"/*": "a comment", '"': "a quoted name", "'": "a string"}


@dataclass(eq=False, repr=False, slots=True)
class Line:
    """A cursor over the words of one line. Past the last, the word is empty.

    `starts` says where each word is in `text`, which is the whole file.
    """

    text: str
    number: int
    indent: int
    words: list[str] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    position: int = 0

    def since(self, position: int) -> str:
        """The words taken from `position` on, as they are written."""
        last = self.position - 1
        return self.text[self.starts[position] : self.starts[last] + len(self.words[last])]

    def peek(self, ahead: int = 0) -> str:
        at = self.position + ahead
        return self.words[at] if at < len(self.words) else ""

    def take(self) -> str:
        word = self.peek()
        self.position += 1
        return word

    def skip(self, word: str) -> bool:
        found = self.peek() == word
        self.position += found
        return found

    def expect(self, word: str) -> None:
        if not self.skip(word):
            raise self.unexpected(repr(word) if word else "the end of the line")

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.number)

    def unexpected(self, wanted: str) -> InputError:
        return self.error(f"expected {wanted}, not {quoted(self.peek()) if self.peek() else 'a line end'}")

    def name(self) -> str:
        if not is_name(self.peek()):
            raise self.unexpected("a name")
        return self.take().strip('"')

    def reference(self) -> Reference:
        parts = [self.name()]
        while self.skip("."):
            parts.append(self.name())
        return tuple(parts)


def is_name(word: str) -> bool:
    return word[:1] in ('"', "_") or word[:1].isalnum()


class Lines:
    """The lines that hold a word. A tab goes to the next multiple of 8, as in the reference parser."""

    def __init__(self, text: str) -> None:
        self._text = "\n" + text.rstrip("\x1a")
        # The line end before what is still to be read, and the number of the line that it ends.
        self._position = self._number = 0

    def __iter__(self) -> Iterator[Line]:
        while self._position < len(self._text):
            if (line := self._line()).words:
                yield line

    def clauses(self) -> ClauseLines | None:
        """Takes as many of the next lines as are plain clauses."""
        if not (found := _CLAUSE_LINES.match(self._text, self._position)):
            return None
        clauses = ClauseLines([*map(str.strip, found[0][1:].split("\n"))], self._number + 1)
        self._position, self._number = found.end(), self._number + len(clauses.texts)
        return clauses

    def _line(self) -> Line:
        text, number, depth = self._text, self._number + 1, 0
        matches = _WORD.finditer(text, self._position)
        line = Line(text, number, len(next(matches)[0][1:].expandtabs(8)))
        self._position = len(text)
        for match in matches:
            word, kind = match[0], match.lastgroup
            if kind == "word":
                if not line.words:
                    line.number = number
                line.words.append(word)
                line.starts.append(match.start())
                depth += (word in "({[") - (word in ")}]")
            elif kind == "indent" and depth <= 0:
                self._position = match.start()
                break
            elif kind == "bad":
                cause = f"{_UNCLOSED[word]} is never closed" if word in _UNCLOSED else f"unexpected {word!r}"
                raise InputError(cause, line=number)
            else:
                number += word.count("\n")
        if depth > 0:
            raise line.error("a bracket is never closed")
        self._number = number
        return line
