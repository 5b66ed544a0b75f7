"""The pieces of plain text that LaTeX is respelled as, and how they join into factors and equations."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dsflint.language.syntax import MAX_DEPTH
from dsflint.language.tokens import NAME
from dsflint.language.tree import TextError
from dsflint.support.letters import GREEK

BLANK = ("space", "gap", "row", "dot", "left", "right")
_VALUES = ("name", "number", "factor", "braced")
_ORDER = r"(?:\^(\d+|\{[^{}]*\}))?"
#: Two characters that would run together into one name or number.
_FUSED = re.compile(r"[^\W\d]\w|\d[eE\d]|[\u0302-\u0304]\w")


@dataclass(frozen=True)
class Piece:
    #: A `factor` is whole, as is one that is `braced` or in a `bracket`. A `gap` may part two equations, a
    #: `row` ends a line, and a `dot` is \left.
    kind: str
    text: str
    #: The place in the source of each character.
    places: tuple[int, ...]


def made(kind: str, place: int, *parts: Piece | str) -> Piece:
    """The parts side by side. A str is taken to stand at `place`."""
    pieces = [Piece("", x, (place,) * len(x)) if isinstance(x, str) else x for x in parts]
    return Piece(kind, "".join(x.text for x in pieces), tuple(k for x in pieces for k in x.places))


def solid(pieces: Sequence[Piece]) -> list[Piece]:
    return [x for x in pieces if x.kind not in BLANK]


def joined(pieces: Sequence[Piece]) -> Piece:
    """One piece, with a space or a * where the plain text needs it."""
    parts: list[Piece] = []
    gap = ""
    for piece in pieces:
        if piece.kind in BLANK:
            gap = max(gap, piece.text)
            continue
        if parts and parts[-1].kind != "number" and piece.text[0] == "(":
            gap = gap * (len(gap) > 1)  # or ζ (3) would end in an equation's number
        if parts and piece.kind == "number" and parts[-1].kind in ("name", "factor", "braced", "close"):
            gap = "*"
        elif parts and _FUSED.fullmatch(_seam(parts[-1], piece)):
            gap = gap or " "
        parts += [made("space", piece.places[0], gap * bool(parts)), piece]
        gap = ""
    return made(parts[1].kind if len(parts) == 2 else "", 0, *parts)


def _seam(before: Piece, piece: Piece) -> str:
    """The two characters that would meet. Only the digit of a number may touch a letter."""
    last = before.text[-1]
    return ("a" if last.isdigit() and before.kind != "number" else last) + piece.text[0]


def closed(piece: Piece, place: int) -> Piece:
    """In braces, unless it needs none. After a name, unlike ( ), they can only be a product."""
    return piece if piece.kind in ("name", "number", "braced") else made("braced", place, "{", piece, "}")


def inside_left(pieces: Sequence[Piece]) -> int:
    r"""Where the contents of the last \left that is still open begin, or 0."""
    starts: list[int] = []
    for i, piece in enumerate(pieces):
        if piece.kind in ("left", "dot", "right"):
            starts = starts[:-1] if piece.kind == "right" else [*starts, i + 1 + (piece.kind == "left")]
    return starts[-1] if starts else 0


def is_equation(piece: Piece) -> bool:
    return piece.text == "=" or piece.kind == "equation"


def equations(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """Cut at each line break or gap that has a whole equation before it, and the start of one after it."""
    row: list[Piece] = []
    #: Whether this equation started beside another, and whether a line has ended since its last piece.
    is_beside = is_broken = False
    for i, piece in enumerate(pieces):
        if piece.kind in ("row", "gap") and _is_whole(solid(row)) and _starts_one(pieces[i:]):
            yield row
            row, is_beside, is_broken = [], piece.kind == "gap" and not is_broken, False
        elif piece.kind == "row":
            is_broken = True
        elif piece.kind not in BLANK:
            if is_broken and is_beside and piece.kind != "word" and piece.text not in ",.;":
                raise TextError("which equation does this continue? Give each a line", piece.places[0])
            is_repeated = (
                is_broken and piece.text in "+-*=" and [x.text for x in solid(row)[-1:]] == [piece.text]
            )
            is_broken = False
            if is_repeated:  # some write the sign on both sides of a break
                continue
        row.append(piece)
    if solid(row):
        yield row


def _is_whole(row: Sequence[Piece]) -> bool:
    balanced = sum((x.kind == "open") - (x.kind == "close") for x in row) == 0
    return balanced and any(map(is_equation, row)) and row[-1].text not in "+-*/="


def _starts_one(pieces: Sequence[Piece]) -> bool:
    """Whether a new equation follows the break pieces[0]: one with a left side, and its = on the same line,
    or on later lines that each start with a sign. One that starts with a minus must show it sooner:
    by an = on its line, or by standing left of the &."""
    start = next((i for i, x in enumerate(pieces) if x.kind not in BLANK), 0)
    first, is_minus = pieces[start], pieces[start].text == "-" and pieces[0].kind == "row"
    if not start or (first.kind == "sign" and not is_minus) or first.kind == "word":
        return False
    is_indented = any(x.kind == "gap" for x in pieces[:start])
    pause, depth, count = "", 0, 0
    for piece in pieces[start:]:
        if piece.kind in BLANK:
            if is_minus and not is_indented and count > 1 and (piece.kind, piece.text) == ("gap", ""):
                return True  # it stands left of the &
            pause = max(pause, piece.kind * (piece.kind in ("row", "gap")))
            continue
        depth, count = depth + (piece.kind == "open") - (piece.kind == "close"), count + 1
        is_new = piece.kind != "sign" and count > 2
        if (piece.text == "," and not depth) or (pause == "row" and (is_minus or piece.kind != "sign")):
            return False
        if is_minus and pause and is_new:
            return False
        if is_equation(piece):
            return True
        pause = ""
    return False


def with_arguments(pieces: list[Piece]) -> list[Piece]:
    r"""With brackets around each bare argument: numbers, π and one more factor, as in \sin 2\pi x."""
    for i in reversed([i for i, x in enumerate(pieces) if x.kind == "function"]):
        after = solid(pieces[i + 1 :])
        values = list(itertools.takewhile(lambda x: x.kind in _VALUES and not _is_call(x), after))
        values = values or [x for x in after[:1] if x.kind in _VALUES]
        if not values:
            continue
        count = 1 + len(list(itertools.takewhile(lambda x: x.kind == "number" or x.text == "π", values[:-1])))
        kinds = [x.kind for x in after[count - 1 : count + 3]]
        count += 3 if kinds == ["name", "open", "name", "close"] else kinds[:2] == ["name", "bracket"]  # G(x)
        end = next(k for k, x in enumerate(pieces) if x is after[count - 1]) + 1
        is_last = any(x.kind in ("row", "gap") for x in pieces[end : end + 2])
        for x in after[count : count + (not is_last)]:
            if x.text == "/" or (x.kind in (*_VALUES, "open", "bracket") and not _is_call(x)):
                raise TextError("it is unclear where the argument ends; add brackets", x.places[0])
        inner = joined(pieces[i + 1 : end])
        pieces[i:end] = [made("factor", inner.places[0], pieces[i], "(", inner, ")")]
    return pieces


def _is_call(piece: Piece) -> bool:
    return bool(re.match(r"[A-Za-z]{2,}(\^\d+)?[({]", piece.text))


def subscript(base: Piece, low: Piece) -> list[Piece | str]:
    """A subscript: a part of the name where it can be one. B_+ is B."""
    plain = "".join(GREEK.get(c, c) for c in low.text.replace(" ", ""))
    if base.kind == "name" and base.text != "∂" and plain.isalnum() and plain.isascii():
        return ["_" + plain]
    if base.kind not in ("name", "big"):
        raise TextError(r"this subscript is not read; write (a)_n or (a;q)_n as a \prod", low.places[0])
    return [] if (base.text, plain) == ("B", "+") else ["_{", low, "}"]


def evaluated(before: list[Piece], low: Piece) -> Piece:
    r"""\left. f \right|_{x=g}, of which all but the bar is taken out of `before`."""
    dots = [i for i, x in enumerate(before) if x.kind == "dot"] or [len(before) - 1] * bool(before)
    f = joined(before[dots[-1] :] if dots else [])
    unknown = re.fullmatch(rf"({NAME}'*)|diff\(({NAME})((?:, {NAME})+)\)", f.text)
    if not re.match(f"{NAME} ?=", low.text) or not (unknown or (dots and before[dots[-1]].kind == "dot")):
        raise TextError(r"write a value as \left. f \right|_{x=…}", low.places[0])
    del before[dots[-1] :]
    if unknown and re.search("= ?0$", low.text):  # an initial value
        return made("factor", low.places[0], unknown[1] or unknown[2] + "'" * unknown[3].count(","), "(0)")
    point = Piece("", low.text.replace("=", ",", 1), low.places)
    return made("factor", low.places[0], "subst(", f, ", ", point, ")")


def derivative(above: Piece, below: Piece) -> Piece | None:
    """A fraction as a derivative or its operator, by dx, dx^n or d log x. None if it is not one."""
    if not (
        (head := re.match(rf"[d∂]{_ORDER} ?", above.text)) and re.match(r"[{(]?[d∂] ?[^\W\d]", below.text)
    ):
        return None
    order, of = head[1] or "1", Piece("", above.text[head.end() :], above.places[head.end() :])
    start = below.places[0]
    if order == "1" and (by := re.fullmatch(rf"[d∂] ?(?:log|ln)\(({NAME})\)", below.text)):
        parts = (f"{{{by[1]}*diff(", of, f", {by[1]})}}") if of.text else (f"({by[1]} d/d{by[1]})",)
        return made("factor", start, *parts)
    by = re.fullmatch(rf"[{{(]?[d∂] ?({NAME})[}})]?{_ORDER}", below.text)
    if not by or (by[2] or "1") != order:
        raise TextError(r"write a derivative as \frac{d^2 y}{dx^2}, by one variable", start)
    if not of.text:
        return made("operator", start, f"∂_{{{by[1]}}}" + f"^{order}" * (order != "1") + " ")
    times = (
        f", {by[1]}" * int(order) if order.isdigit() and int(order) <= MAX_DEPTH else f", {by[1]}, {order}"
    )
    return made("factor", start, "diff(", of, times, ")")
