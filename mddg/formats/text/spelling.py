"""Values as text: as they arrive from a command line or a link, and as they are listed for people."""

from collections.abc import Iterable, Sequence

from mddg.diagram.graph import Value
from mddg.errors import InputError, suggestion

_LISTED = 8


def values_spelled(words: Sequence[Value], name: str, domain: Sequence[Value]) -> list[Value]:
    """For each word, the value of variable `name` that it is, or else that is written like it."""
    if len(words) == 1 and words[0] in domain:
        return [words[0]]
    known: dict[Value, Value] = {str(value): value for value in domain} | {value: value for value in domain}
    if set(domain) <= {0, 1}:
        known |= {("false", "true")[int(value)]: value for value in domain}
    for word in words:
        if word not in known and str(word) not in known:
            raise InputError(f"{name!r} has no value {word!r}{value_hint(word, domain)}")
    return [known[word if word in known else str(word)] for word in words]


def value_hint(word: Value, domain: Sequence[Value]) -> str:
    """The end of a message about an unknown value: the nearest known one, or else the first few."""
    listing = ", ".join(map(str, domain[:_LISTED])) + (", ..." if domain[_LISTED:] else "")
    return (
        suggestion(word, (value for value in domain if isinstance(value, str)))
        or f"; its values are {listing}"
    )


def grouped(values: Iterable[Value]) -> list[str]:
    """Runs of three or more consecutive integers become `low..high`."""
    runs: list[list[Value]] = []
    for value in values:
        if runs and isinstance(value, int) and runs[-1][-1] == value - 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    return [word for run in runs for word in ([f"{run[0]}..{run[-1]}"] if run[2:] else map(str, run))]
