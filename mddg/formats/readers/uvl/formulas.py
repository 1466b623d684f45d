"""A UVL constraint in postfix order, by Dijkstra's shunting yard, so that chains need no recursion."""

from mddg.formats.readers.features.model import COMPARISONS, Constant, Formula, Lookup, Operator, Step
from mddg.formats.readers.uvl.lines import Line, is_name
from mddg.formats.text.tokens import parse_exact

MAX_NESTING = 10_000

_BINARY = {"<=>": 1, "=>": 2, "|": 3, "&": 4, **dict.fromkeys(COMPARISONS, 6), "+": 7, "-": 7, "*": 8, "/": 8}
_PRECEDENCE = {**_BINARY, "(": 0, "!": 5, "negate": 9}


def constant(word: str) -> Constant | None:
    if word in ("true", "false"):
        return word == "true"
    if word.startswith("'"):
        return word[1:-1]
    return parse_exact(word) if word[:1] in "0123456789." else None


def parse_formula(line: Line) -> Formula:
    """Read up to the first word that cannot continue the constraint."""
    steps: list[Step] = []
    waiting: list[Operator] = []
    depth, start = 0, line.position
    while True:
        while line.peek() in ("(", "!", "-"):
            symbol = line.take()
            waiting.append(Operator("negate" if symbol == "-" else symbol, 1))
            depth += symbol == "("
            if depth > MAX_NESTING:
                raise line.error(f"brackets nest more than {MAX_NESTING:,} deep, which is the limit")
        steps.append(_operand(line))
        while depth and line.skip(")"):
            while (operator := waiting.pop()).symbol != "(":
                steps.append(operator)
            depth -= 1
        if line.peek() not in _BINARY:
            break
        _push(line.take(), waiting, steps)
    if depth:
        raise line.unexpected("an operator or ')'")
    return Formula(steps + waiting[::-1], line.number, line.since(start))


def _push(symbol: str, waiting: list[Operator], steps: list[Step]) -> None:
    """All operators group to the left, and a run of &, | or + is one operation."""
    arity = 2
    while waiting and _PRECEDENCE[waiting[-1].symbol] >= _PRECEDENCE[symbol]:
        earlier = waiting.pop()
        if earlier.symbol == symbol and symbol in ("&", "|", "+"):
            arity = earlier.arity + 1
        else:
            steps.append(earlier)
    waiting.append(Operator(symbol, arity))


def _operand(line: Line) -> Step:
    if (value := constant(line.peek())) is not None:
        line.take()
        return value
    if not is_name(line.peek()):
        if line.peek() == ">" and line.peek(-1) == "-":
            raise line.error("UVL has no '->': write => for an implication, or <=> for an equivalence")
        raise line.unexpected("a feature, a number or '('")
    if line.peek(1) != "(":
        return Lookup("", (line.reference(),))
    function = line.take()
    line.expect("(")
    references = [line.reference()]
    while line.skip(","):
        references.append(line.reference())
    line.expect(")")
    return Lookup(function, tuple(references))
