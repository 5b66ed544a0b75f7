r"""LaTeX, respelled as the plain text that the parser reads.

Only what TeX itself decides is decided here: where an argument ends, that xy is two letters, and where a
line is continued. \frac{a}{b} becomes {a/b}, and \gamma becomes γ. Each character keeps its place in the
source, so that an error can point there.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from dsflint.language import functions, macros
from dsflint.language.syntax import MAX_DEPTH
from dsflint.language.tokens import NAME
from dsflint.language.tree import Respelled, TextError, pointing
from dsflint.support.letters import ACCENTS, GREEK

#: What marks a text as LaTeX. Python makes control characters of \alpha, \frac and their like.
_MARK = re.compile(r"\\|(?:^|\s)\$|(?P<spoiled>[\a\b\f\v](?=[a-z])|\r(?=ight|ho)|\t(?=imes|ilde|heta))")
_INDEXED = re.compile(r"(?<![^\W\d])[^\W\dΣΠ]_\{\w+\}")
_TOKEN = re.compile(
    r"""(?P<row>\\\\\*?(?:\[[-\d.]+[a-z]{2}\])?|\n) | (?P<math>\$\$?|\\[][()]) | (?P<space>[^\S\n]+|~|[%#].*)
    | \\(?P<macro>[A-Za-z]+|.|\n) | (?P<word>[A-Za-z]+) | (?P<number>[0-9]+(?:\.[0-9]+)?) | (?P<sign>.)""",
    re.VERBOSE,
)
_SCRIPT = re.compile(r"\s*(?:\\(?:no)?limits\s*)?([_^'])")
_ORDER = r"(?:\^(\d+|\{[^{}]*\}))?"
#: A longer run of letters is a word, not a product.
_MOST_LETTERS = 3
_BLANK = ("space", "gap", "row", "dot", "left", "right")
_VALUES = ("name", "number", "factor", "braced")


@dataclass(frozen=True)
class Piece:
    #: A `factor` is whole, as is one that is `braced` or in a `bracket`. A `gap` may part two equations, a
    #: `row` ends a line, and a `dot` is \left.
    kind: str
    text: str
    #: The place in the source of each character.
    places: tuple[int, ...]


def is_latex(text: str, indices: bool = True) -> bool:
    """Whether it has a macro or a $, or else, if `indices` count, a name such as T_{2}."""
    bare = re.sub("#.*", "", text)
    return bool(_MARK.search(bare) or (indices and _INDEXED.search(bare)))


def rows(source: str) -> list[Respelled]:
    r"""Each equation, on one line.

    >>> rows(r"\begin{align} y' &= \frac{x}{2} \\ &\quad + \sqrt y \\ y(0) &= 1 \end{align}")
    ["y'= {x/2}+ sqrt(y)", 'y(0)= 1']
    """
    with pointing(source, 1):
        if spoiled := next((m for m in _MARK.finditer(source) if m["spoiled"]), None):
            raise TextError(
                'Python took this backslash for its own; write the string as r"…"', spoiled.start()
            )
        found = [_joined(row) for row in _equations(_Respeller(source).sequence())]
    return [Respelled(row.text, source, row.places) for row in found]


def _made(kind: str, place: int, *parts: Piece | str) -> Piece:
    """The parts side by side. A str is taken to stand at `place`."""
    pieces = [Piece("", x, (place,) * len(x)) if isinstance(x, str) else x for x in parts]
    return Piece(kind, "".join(x.text for x in pieces), tuple(k for x in pieces for k in x.places))


def _solid(pieces: Sequence[Piece]) -> list[Piece]:
    return [x for x in pieces if x.kind not in _BLANK]


def _joined(pieces: Sequence[Piece]) -> Piece:
    """One piece, with a space or a * where the plain text needs it."""
    parts: list[Piece] = []
    gap = ""
    for piece in pieces:
        if piece.kind in _BLANK:
            gap = max(gap, piece.text)
            continue
        if parts and parts[-1].kind != "number" and piece.text[0] == "(":
            gap = gap * (len(gap) > 1)  # or ζ (3) would end in an equation's number
        if parts and piece.kind == "number" and parts[-1].kind in ("name", "factor", "braced", "close"):
            gap = "*"
        elif parts and re.fullmatch(
            r"[^\W\d]\w|[\u0302-\u0304\d][eE\d]|[\u0302-\u0304]\w", _seam(parts, piece)
        ):
            gap = gap or " "
        parts += [_made("space", piece.places[0], gap * bool(parts)), piece]
        gap = ""
    solid = _solid(parts)
    return _made(solid[0].kind if len(solid) == 1 else "", 0, *parts)


def _seam(parts: Sequence[Piece], piece: Piece) -> str:
    """The two characters that would meet. Only the digit of a number may touch a letter."""
    last = parts[-1].text[-1]
    return ("a" if last.isdigit() and parts[-1].kind != "number" else last) + piece.text[0]


def _closed(piece: Piece, place: int) -> Piece:
    """In braces, unless it needs none. After a name, unlike ( ), they can only be a product."""
    return piece if piece.kind in ("name", "number", "braced") else _made("braced", place, "{", piece, "}")


def _inside_left(pieces: Sequence[Piece]) -> int:
    r"""Where the contents of the last \left that is still open begin, or 0."""
    starts: list[int] = []
    for i, piece in enumerate(pieces):
        if piece.kind in ("left", "dot", "right"):
            starts = starts[:-1] if piece.kind == "right" else [*starts, i + 1 + (piece.kind == "left")]
    return starts[-1] if starts else 0


def _equations(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """Cut at each line break or gap that has a whole equation before it, and the start of one after it."""
    row: list[Piece] = []
    for i, piece in enumerate(pieces):
        if piece.kind in ("row", "gap") and _is_whole(_solid(row)) and _starts_one(pieces[i:]):
            yield row
            row = []
        row.append(piece)
    if _solid(row):
        yield row


def _is_whole(row: Sequence[Piece]) -> bool:
    balanced = sum((x.kind == "open") - (x.kind == "close") for x in row) == 0
    return balanced and any(x.text == "=" for x in row) and row[-1].text not in "+-*/="


def _starts_one(pieces: Sequence[Piece]) -> bool:
    """Whether a new equation follows the break pieces[0]: one with a left side, and its = on the same line,
    or on later lines that each start with a sign."""
    first, broken = None, False
    for piece in pieces[1:]:
        if piece.kind in _BLANK:
            broken |= first is not None and piece.kind == "row"
            continue
        first = first or piece
        is_minus = first.text == "-" and pieces[0].kind == "row"
        if (first.kind == "sign" and not is_minus) or first.kind == "word":
            return False
        if broken and (is_minus or piece.kind != "sign"):
            return False
        if piece.text == "=":
            return True
        broken = False
    return False


class _Respeller:
    def __init__(self, source: str) -> None:
        self.source, self.at, self.depth = source, 0, 0
        #: The environments and $ that are open. Inside them a new line is a space.
        self.opened: list[str] = []
        #: How many integrals wait for their dx, and a dx that stood in a numerator.
        self.integrals = 0
        self.differential: Piece | None = None
        #: The macro or font in which each letter was first met.
        self.spellings: dict[str, str] = {}

    def take(self, pattern: str) -> re.Match[str] | None:
        match = re.compile(rf"\s*(?:{pattern})").match(self.source, self.at)
        self.at = match.end() if match else self.at
        return match

    def sequence(self, closer: str = "") -> list[Piece]:
        """The pieces up to `closer`, or to the end."""
        start, found = self.at, list[Piece]()
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise TextError(f"nested more than {MAX_DEPTH} deep", start)
        while not (closer and self.take(re.escape(closer))) and self.at < len(self.source):
            if infix := self.take(r"\\(over|choose)(?![A-Za-z])"):
                cut = _inside_left(found)  # \left and \right bound it too
                above, below = self.finished(found[cut:]), self.sequence(r"\right" if cut else closer)
                whole = self.stacked(infix[1] == "over", above, below, infix.start(1))
                found[cut:] = [whole, _made("right", start)]
                if not cut:
                    break
            else:
                self.append(found, self.scripted(self.piece(), found))
        else:
            if closer and not self.source.endswith(closer, 0, self.at):
                raise TextError(f"this bracket has no {closer}", start - 1)
        self.depth -= 1
        return self.finished(found)

    def append(self, found: list[Piece], piece: Piece) -> None:
        last = next((x for x in reversed(found) if x.kind not in _BLANK), piece)
        if last.kind == "number" and re.fullmatch(r"\{\d+/\d+\}", piece.text):
            raise TextError(r"this could be a mixed number; write + or \cdot before it", piece.places[0])
        if self.integrals and last is not piece and last.text == "d" and piece.kind == "name":
            del found[found.index(last) :]
            piece, self.integrals = _made("differential", 0, last, piece), self.integrals - 1
        self.integrals += piece.text.startswith("∫")
        found.append(piece)
        signs = [i for i, x in enumerate(found) if x.text.startswith("∫")] if self.differential else []
        if signs and self.differential:  # ∫ dx … takes the rest of its term
            found.insert(signs[-1] + 1, self.differential)
            self.differential = None

    def argument(self) -> list[Piece]:
        """A group, or one token."""
        if self.take(r"\{"):
            return self.sequence("}")
        if digit := self.take("([0-9])"):
            return [_made("number", digit.start(1), digit[1])]
        if letter := self.take("([A-Za-z])"):
            return [_made("name", letter.start(1), letter[1])]
        if not self.take(r"(?=[^\s}&$])"):
            raise TextError("an argument is missing", self.at)
        return [self.piece()]

    def verbatim(self) -> str:
        found = self.take(r"\*?\{((?:[^{}]|\{[^{}]*\})*)\}|(\w)")
        if not found:
            raise TextError("an argument is missing", self.at)
        return found[1] or found[2] or ""

    def piece(self) -> Piece:
        match = _TOKEN.match(self.source, self.at)
        assert match and match.lastgroup
        start, self.at, kind = self.at, match.end(), match.lastgroup
        text = match[kind]
        if kind == "math":
            is_end = text in (r"\]", r"\)") or self.opened[-1:] == [text]
            self.opened = self.opened[:-1] if is_end else [*self.opened, text]
        if kind in ("row", "math", "space"):
            is_space = kind == "space" or (text == "\n" and self.opened)
            return _made("space" if is_space else "row", start, " ")
        if kind == "macro":
            return self.macro(text, start)
        if kind == "word":
            return self.word(text, start)
        if text == "{":
            inside = self.sequence("}")
            whole = _joined(inside)
            if re.fullmatch(
                r"\([^()]*(?:\([^()]*\)[^()]*)*\)", whole.text
            ):  # as in sympy's y{\left(x\right)}
                return _made("bracket", start, whole)
            is_bare = whole.kind in ("function", "sign", "operator", "big")
            return whole if is_bare else _closed(whole, start) if whole.text else _made("space", start)
        if text == "}":
            raise TextError("this } closes nothing", start)
        kind = "open" if text in "([" else "close" if text in ")]" else "name" if text.isalpha() else kind
        return _made("gap", start) if text == "&" else _made(kind, start, text)

    def word(self, text: str, start: int) -> Piece:
        """The first of some letters, unless they are a word that plain text has too."""
        if self.take(r"(?<=[A-Za-z])[0-9]"):
            raise TextError(
                rf"write {text}_{self.source[self.at - 1]} for a name, or \cdot for a product", start
            )
        if known := self.known(text, start):
            return known
        if len(text) > _MOST_LETTERS:
            raise TextError(
                rf"{text} would be a product of letters; write \mathit{{{text}}} for a name", start
            )
        self.at = start + 1
        return self.letter(text[0], "", start)

    def known(self, word: str, start: int) -> Piece | None:
        if function := functions.spelled(word):
            is_big = function in ("sum", "product", "integral") and self.source.startswith("_", self.at)
            return _made("big" if is_big else "function", start, word)
        if word in GREEK.values():
            return _made("name", start, macros.PLAIN[word][1])
        return _made("word", start, f" {word} ") if word in (*macros.JOINTS, "oo") else None

    def letter(self, text: str, spelling: str, start: int) -> Piece:
        if self.spellings.setdefault(text, spelling) != spelling:
            raise TextError(f"{text} is written in two ways, which may be two symbols; keep to one", start)
        return _made("name", start, text)

    def macro(self, name: str, start: int) -> Piece:
        if name == "sqrt":
            degree = _joined(self.sequence("]")) if self.take(r"\[") else None
            inner = _joined(self.argument())
            parts = ("{(", inner, ")^(1/(", degree, "))}") if degree else ("sqrt(", inner, ")")
            return _made("factor", start, *parts)
        if name in macros.PLAIN:
            kind, text = macros.PLAIN[name]
            is_letter = kind == "name" and text in GREEK
            return self.letter(text, name, start) if is_letter else _made(kind, start, text)
        if name in ("left", "right"):
            is_unseen = self.take(r"\.|\\\{(?=\s*\\begin)")
            return _made("dot" if is_unseen and name == "left" else name, start)
        if name in (*macros.FRACTIONS, *macros.BINOMIALS):
            return self.stacked(name in macros.FRACTIONS, self.argument(), self.argument(), start)
        if name in ("begin", "end"):
            return self.environment(name == "begin", start)
        if name in macros.IGNORED:
            self.verbatim()
            return _made("space", start)
        if name in (*macros.UPRIGHT, *macros.WORDS, *macros.FONTS):
            rest = self.take(r"[^{}]*") if name in macros.SWITCHES else None
            return self.styled(name, (rest[0] if rest else self.verbatim_or_macro()).strip(), start)
        if name in (*ACCENTS, "dot", "ddot"):
            if not re.fullmatch(r"[^\W\d]", (base := _joined(self.argument())).text):
                raise TextError(f"\\{name} is read on one letter only", start)
            if name in ACCENTS:
                return _made("name", start, base, ACCENTS[name])
            if self.take(r"(?=(?:\\left)?\()"):
                return _made("factor", start, base, "'" * name.count("d"))
            return _made("factor", start, "diff(", base, ", t" * name.count("d"), ")")
        remedy = macros.REMEDIES.get(name)
        raise TextError(f"\\{name} is not read; {remedy}" if remedy else f"unknown macro \\{name}", start)

    def verbatim_or_macro(self) -> str:
        found = self.take(r"\\[A-Za-z]+")
        return found[0] if found else self.verbatim()

    def styled(self, font: str, text: str, start: int) -> Piece:
        """What is set in a font of its own: a letter, a name, or the words between equations."""
        name = re.sub(r"\\(?=\w)", "", text)
        if (font, name) == ("operatorname", "W"):
            return _made("function", start, "LambertW")
        if font in macros.FONTS and re.fullmatch(NAME, name):
            return self.letter(macros.PLAIN.get(name, ("", name))[1] if name != text else name, font, start)
        words = re.findall(r"\w+", text)
        if font in macros.WORDS and {*words} <= {*macros.JOINTS}:
            return _made("word", start, f" {text} ") if text else _made("space", start, " ")
        if known := self.known(name, start):
            return known
        is_index = re.search(r"_\{?\s*$", self.source[max(0, start - 4) : start])
        if re.fullmatch(NAME, name) and (font in macros.UPRIGHT or len(name) == 1 or is_index):
            return _made("name", start, name)
        raise TextError("these words are not a formula; delete them", start)

    def environment(self, begins: bool, start: int) -> Piece:
        name = self.verbatim().removesuffix("*")
        if name not in macros.ENVIRONMENTS:
            raise TextError(f"unknown environment {name}", start)
        if begins and macros.ENVIRONMENTS[name]:
            self.verbatim()
        self.opened = [*self.opened, name] if begins else self.opened[:-1]
        return _made("row", start, " ")

    def stacked(self, is_fraction: bool, above: list[Piece], below: list[Piece], start: int) -> Piece:
        """A binomial coefficient, a fraction, or a derivative that is written as one."""
        for piece in [x for x in above if x.kind == "differential"]:
            if _joined(below).text.startswith("d"):
                self.integrals += 1  # it was the dy of dy/dx
            else:
                above = [x for x in above if x is not piece]
                above, self.differential = above if _solid(above) else [_made("number", start, "1")], piece
        self.integrals += sum(x.kind == "differential" for x in below)
        top, bottom = _joined(above), _joined(below)
        if not (top.text and bottom.text):
            raise TextError("an argument is missing", start)
        if any(x.text == "=" for x in (*above, *below)):
            raise TextError("this fraction has an = in it; put the fraction in braces", start)
        if not is_fraction:
            return _made("factor", start, "binomial(", top, ", ", bottom, ")")
        if (head := re.match(rf"[d∂]{_ORDER} ?", top.text)) and re.match("[d∂] ?[^\\W\\d]", bottom.text):
            rest = Piece("", top.text[head.end() :], top.places[head.end() :])
            return _derivative(head[1] or "1", rest, bottom)
        return _made("braced", start, "{", _closed(top, start), "/", _closed(bottom, start), "}")

    def scripted(self, base: Piece, before: list[Piece]) -> Piece:
        """`base` with the primes, subscript and superscript that follow it."""
        scripts: dict[str, Piece] = {}
        primes = ""
        while base.kind not in _BLANK and (match := _SCRIPT.match(self.source, self.at)):
            sign, start, self.at = match[1], match.start(1), match.end()
            if sign == "'":
                primes += sign
            elif sign in scripts:
                raise TextError(f"a second {sign}; add braces", start)
            elif sign == "^" and (slip := self.take(r"[-(]|[0-9]{2}")):
                raise TextError(f"in LaTeX only {slip[0].strip()[0]} would be raised; write ^{{…}}", start)
            else:
                script = _joined(self.argument())
                count = len(script.text) - len(script.text.lstrip("' "))
                primes += script.text[:count].replace(" ", "")
                if rest := script.text[count:]:
                    scripts[sign] = Piece(script.kind, rest, script.places[count:])
        if not (scripts or primes):
            return base
        start, low, high = base.places[0], scripts.get("_"), scripts.get("^")
        if base.text == "|" and low:
            return _evaluated(before, low)
        if high and base.kind == "name" and (order := re.fullmatch(r"\((\w+)\)", high.text)):
            if not (order[1].isdigit() and 2 < int(order[1]) <= MAX_DEPTH):
                raise TextError("this could be a derivative, a power or a label; write it otherwise", start)
            primes, high = primes + "'" * int(order[1]), None
        index = _index(base, low) if low else []
        power: list[Piece | str] = (
            [] if not high else ["^", high] if high.text.isdigit() else ["^{", high, "}"]
        )
        keeps_kind = base.kind in ("big", "function", "close", "bracket") or not (power or primes)
        return _made(base.kind if keeps_kind else "factor", start, base, *index, primes, *power)

    def finished(self, pieces: list[Piece]) -> list[Piece]:
        r"""With brackets around each argument that has none, as in \sin 2x."""
        for i in reversed([i for i, x in enumerate(pieces) if x.kind == "function"]):
            after = _solid(pieces[i + 1 : i + 16])
            count = 1 + (after[1:] != [] and after[0].kind == "number" and after[1].kind in _VALUES)
            if not after or after[0].kind not in _VALUES:
                continue
            count += 3 * ([x.kind for x in after[count - 1 : count + 3]] == ["name", "open", "name", "close"])
            following = after[count : count + 1]
            end = next(k for k, x in enumerate(pieces) if x is after[count - 1]) + 1
            goes_on = following and not any(x.kind in ("row", "gap") for x in pieces[end : end + 2])
            is_call = following and re.match(r"[a-z]{2,}(\^\d+)?[({]", following[0].text)
            if (
                goes_on
                and not is_call
                and (following[0].kind in (*_VALUES, "open", "bracket") or following[0].text == "/")
            ):
                raise TextError("it is unclear where the argument ends; add brackets", following[0].places[0])
            inner = _joined(pieces[i + 1 : end])
            pieces[i:end] = [_made("factor", inner.places[0], pieces[i], "(", inner, ")")]
        return pieces


def _index(base: Piece, low: Piece) -> list[Piece | str]:
    """A subscript: a part of the name where it can be one. B_+ is B."""
    plain = "".join(GREEK.get(c, c) for c in low.text.replace(" ", ""))
    if base.kind == "name" and base.text != "∂" and plain.isalnum() and plain.isascii():
        return ["_" + plain]
    if base.kind not in ("name", "big"):
        raise TextError("a subscript has no meaning here", low.places[0])
    return [] if (base.text, plain) == ("B", "+") else ["_{", low, "}"]


def _evaluated(before: list[Piece], low: Piece) -> Piece:
    r"""\left. f \right|_{x=g}, of which all but the bar is taken out of `before`."""
    dots = [i for i, x in enumerate(before) if x.kind == "dot"]
    if not dots or not re.match(f"{NAME} ?=", low.text):
        raise TextError(r"write a value as \left. f \right|_{x=…}", low.places[0])
    f, before[dots[-1] :] = _joined(before[dots[-1] :]), []
    point = Piece("", low.text.replace("=", ",", 1), low.places)
    return _made("factor", low.places[0], "subst(", f, ", ", point, ")")


def _derivative(order: str, of: Piece, below: Piece) -> Piece:
    """The derivative of `of`, which may be empty, by what `below` names: dx, dx^n or d log x."""
    start = below.places[0]
    if order == "1" and (by := re.fullmatch(rf"[d∂] ?(?:log|ln)\(({NAME})\)", below.text)):
        parts = (f"{{{by[1]}*diff(", of, f", {by[1]})}}") if of.text else (f"({by[1]} d/d{by[1]})",)
        return _made("factor", start, *parts)
    by = re.fullmatch(rf"[d∂] ?({NAME}){_ORDER}", below.text)
    if not by or (by[2] or "1") != order:
        raise TextError(r"write a derivative as \frac{d^2 y}{dx^2}, by one variable", start)
    if not of.text:
        return _made("operator", start, f"d/d{by[1]} " if order == "1" else f"d^{order}/d{by[1]}^{order} ")
    times = (
        f", {by[1]}" * int(order) if order.isdigit() and int(order) <= MAX_DEPTH else f", {by[1]}, {order}"
    )
    return _made("factor", start, "diff(", of, times, ")")
