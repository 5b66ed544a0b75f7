"""One pass over LaTeX, which takes its macros, groups and scripts as TeX does."""

import re

from dsflint.language import functions
from dsflint.language.latex import macros
from dsflint.language.latex.pieces import (
    BLANK,
    Piece,
    closed,
    derivative,
    evaluated,
    inside_left,
    is_equation,
    joined,
    made,
    solid,
    subscript,
    with_arguments,
)
from dsflint.language.syntax import MAX_DEPTH, MAX_SYMBOLS
from dsflint.language.tokens import NAME
from dsflint.language.tree import TextError
from dsflint.support.letters import ACCENTS, GREEK

_TOKEN = re.compile(
    r"""(?P<row>\\\\\*?(?:\[[-\d.]+[a-z]{2}\])?|\n) | (?P<math>\$\$?|\\[][()]) | (?P<space>[^\S\n]+|~|[%#].*)
    | \\(?P<macro>[A-Za-z]+|.|\n) | (?P<word>[A-Za-z]+)
    | (?P<number>[0-9]+(?:\\,[0-9]{3}(?![0-9]))*(?:\.[0-9]+)?) | (?P<sign>.)""",
    re.VERBOSE,
)
_SCRIPT = re.compile(r"\s*(?:\\(?:no)?limits\s*)?([_^'])")
_IN_BRACKETS = re.compile(r"\([^()]*(?:\([^()]*\)[^()]*)*\)")
#: The argument in sympy's y^{2}{\left(x \right)}.
_ARGUMENT = r"(?<=\})\{\\left\((\w|\\[A-Za-z]+) \\right\)\}(?!\^)"
#: Nothing but words, before, between or after formulas that are marked as such.
_PROSE = re.compile(r"(?:^|\$|\\end\{[\w*]+\}|\\[])])([A-Za-z\s,.:;]+)(?=\$|\\begin|\\[\[(]|\Z)")
#: A longer run of letters is a word, not a product.
_MOST_LETTERS = 3


class Respeller:
    def __init__(self, source: str) -> None:
        self.source, self.at, self.depth, self.count = source, 0, 0, 0
        #: The environments and $ that are open. Inside them a new line is a space.
        self.opened: list[str] = []
        #: How many integrals wait for their dx, and a dx that stood in a numerator.
        self.integrals = 0
        self.differential: Piece | None = None
        self.prose = [range(*match.span(1)) for match in _PROSE.finditer(source) if match[1] != source]
        #: The macro or font in which each letter was first met.
        self.spellings: dict[str, str] = {}

    def take(self, pattern: str) -> re.Match[str] | None:
        match = re.compile(rf"\s*(?:{pattern})").match(self.source, self.at)
        self.at = match.end() if match else self.at
        return match

    def sequence(self, closer: str = "") -> list[Piece]:
        """The pieces up to `closer`, or to the end."""
        start, found = self.at, list[Piece]()
        while not (closer and self.take(re.escape(closer))) and self.at < len(self.source):
            if infix := self.take(r"\\(over|choose)(?![A-Za-z])"):
                if self.take(r"(?=(?:(?!\\right)[^{}])*\\(?:over|choose)(?![A-Za-z]))"):
                    raise TextError("a second \\over; add braces", self.at)
                cut = inside_left(found)  # \left and \right bound it too
                above, below = with_arguments(found[cut:]), self.sequence(r"\right" if cut else closer)
                whole = self.stacked(infix[1] == "over", above, below, infix.start(1))
                found[cut:] = [whole, made("right", start)]
                if not cut:
                    break
            else:
                self.append(found, self.scripted(self.piece(), found))
        else:
            if closer and not self.source.endswith(closer, 0, self.at):
                raise TextError(f"this bracket has no {closer}", start - 1)
        return with_arguments(found)

    def append(self, found: list[Piece], piece: Piece) -> None:
        last = next((x for x in reversed(found) if x.kind not in BLANK), piece)
        start = piece.places[0] if piece.places else self.at
        if last.kind == "number" and re.fullmatch(r"\{\d+/\d+\}", piece.text):
            raise TextError(r"this could be a mixed number; write + or \cdot before it", start)
        is_table = piece.kind == "row" and self.source.startswith((r"\begin{array", r"\begin{cases"), start)
        if is_table and (last.kind == "open" or last.text in ("=", "+", "-", "*")):
            raise TextError(r"this is read only as a list of equations; a binomial is \binom", start)
        if self.integrals and last is not piece and last.text == "d" and piece.kind == "name":
            del found[found.index(last) :]
            piece, self.integrals = made("differential", 0, last, piece), self.integrals - 1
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
            return [made("number", digit.start(1), digit[1])]
        if letter := self.take("([A-Za-z])"):
            return [made("name", letter.start(1), letter[1])]
        if not self.take(r"(?=[^\s}&$])"):
            raise TextError("an argument is missing", self.at)
        return [self.piece()]

    def verbatim(self) -> str:
        found = self.take(r"\*?\{((?:[^{}]|\{[^{}]*\})*)\}|(\w)")
        if not found:
            raise TextError("an argument is missing", self.at)
        return found[1] or found[2] or ""

    def piece(self) -> Piece:
        self.depth, self.count = self.depth + 1, self.count + 1
        if self.depth > MAX_DEPTH or self.count > 4 * MAX_SYMBOLS:
            raise TextError(
                f"more than {MAX_SYMBOLS:,} symbols, or nested more than {MAX_DEPTH} deep", self.at
            )
        found = self._piece()
        self.depth -= 1
        return found

    def _piece(self) -> Piece:
        match = _TOKEN.match(self.source, self.at)
        assert match and match.lastgroup
        start, self.at, kind = self.at, match.end(), match.lastgroup
        text = match[kind]
        if kind == "math":
            is_end = text in (r"\]", r"\)") or self.opened[-1:] == [text]
            self.opened = self.opened[:-1] if is_end else [*self.opened, text]
        if kind in ("row", "math", "space"):
            is_space = kind == "space" or (text == "\n" and self.opened)
            return made("space" if is_space else "row", start, " ")
        if kind == "macro":
            return self.macro(text, start)
        if kind == "word":
            return self.word(text, start)
        if text == "{":
            inside = self.sequence("}")
            whole = joined(inside)
            if self.depth == 1 and any(map(is_equation, inside)):  # as in Wikipedia's {\displaystyle …}
                return made("equation", start, whole)
            if _IN_BRACKETS.fullmatch(whole.text):  # as in sympy's y{\left(x\right)}
                return made("bracket", start, whole)
            is_bare = whole.kind in ("function", "sign", "operator", "big")
            return whole if is_bare else closed(whole, start) if whole.text else made("space", start)
        if text == "}":
            raise TextError("this } closes nothing", start)
        kind = "open" if text in "([" else "close" if text in ")]" else "name" if text.isalpha() else kind
        return made("gap", start) if text == "&" else made(kind, start, text.replace(r"\,", ""))

    def word(self, text: str, start: int) -> Piece:
        """The first of some letters, unless they are a word that plain text has too."""
        if not self.opened and text not in macros.JOINTS and any(start in span for span in self.prose):
            raise TextError("these words are not a formula; delete them", start)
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
            return made("big" if is_big else "function", start, word)
        if word in GREEK.values():
            return made("name", start, macros.PLAIN[word][1])
        return made("word", start, f" {word} ") if word in (*macros.JOINTS, "oo") else None

    def letter(self, text: str, spelling: str, start: int) -> Piece:
        if self.spellings.setdefault(text, spelling) != spelling:
            raise TextError(f"{text} is written in two ways, which may be two symbols; keep to one", start)
        return made("name", start, text)

    def macro(self, name: str, start: int) -> Piece:
        if name == "sqrt":
            degree = joined(self.sequence("]")) if self.take(r"\[") else None
            inner = joined(self.argument())
            parts = ("{(", inner, ")^(1/(", degree, "))}") if degree else ("sqrt(", inner, ")")
            return made("factor", start, *parts)
        if name in macros.PLAIN:
            kind, text = macros.PLAIN[name]
            is_letter = kind == "name" and (text in GREEK or text == "l")
            return self.letter(text, name, start) if is_letter else made(kind, start, text)
        if name == "in" and self.take(r"\{?\\(?:mathbb|bf|mathbf) ?\{?Z\}(?=\})"):
            return made("sign", start, "=-∞..∞")
        if name in ("left", "right"):
            is_unseen = self.take(r"\.|\\\{(?=\s*\\begin)")
            return made("dot" if is_unseen and name == "left" else name, start)
        if name in (*macros.FRACTIONS, *macros.BINOMIALS):
            return self.stacked(name in macros.FRACTIONS, self.argument(), self.argument(), start)
        if name in ("begin", "end"):
            return self.environment(name == "begin", start)
        if name in macros.IGNORED:
            self.verbatim()
            return made("space", start)
        if name in (*macros.UPRIGHT, *macros.WORDS, *macros.FONTS):
            rest = self.take(r"[^{}]*") if name in macros.SWITCHES else None
            return self.styled(name, (rest[0] if rest else self.verbatim_or_macro()).strip(), start)
        if name in (*ACCENTS, "dot", "ddot"):
            if not re.fullmatch(r"[^\W\d]", (base := joined(self.argument())).text):
                raise TextError(f"\\{name} is read on one letter only", start)
            if name in ACCENTS:
                return made("name", start, base, ACCENTS[name])
            if self.take(r"(?=(?:\\left)?\()"):
                return made("factor", start, base, "'" * name.count("d"))
            return made("factor", start, "diff(", base, ", t" * name.count("d"), ")")
        remedy = macros.REMEDIES.get(name)
        raise TextError(f"\\{name} is not read; {remedy}" if remedy else f"unknown macro \\{name}", start)

    def verbatim_or_macro(self) -> str:
        found = self.take(r"\\[A-Za-z]+")
        return found[0] if found else self.verbatim()

    def styled(self, font: str, text: str, start: int) -> Piece:
        """What is set in a font of its own: a letter, a name, or the words between equations."""
        name = re.sub(r"\\(?=\w)", "", text)
        if (font, name) in macros.UPRIGHT_LETTERS:
            kind, meant = macros.UPRIGHT_LETTERS[font, name]
            return made(kind, start, meant)
        if font in macros.FONTS and re.fullmatch(NAME, name):
            return self.letter(macros.PLAIN.get(name, ("", name))[1] if name != text else name, font, start)
        words = re.findall(r"\w+", text)
        if font in macros.WORDS and {*words} <= {*macros.JOINTS}:
            return made("word", start, f" {text} ") if text else made("space", start, " ")
        if known := self.known(name, start):
            return known
        is_index = re.search(r"_\{?\s*$", self.source[max(0, start - 4) : start])
        if re.fullmatch(NAME, name) and (font in macros.UPRIGHT or len(name) == 1 or is_index):
            return made("name", start, name)
        raise TextError("these words are not a formula; delete them", start)

    def environment(self, begins: bool, start: int) -> Piece:
        name = self.verbatim().removesuffix("*")
        if name not in macros.ENVIRONMENTS:
            raise TextError(f"unknown environment {name}", start)
        if begins and macros.ENVIRONMENTS[name]:
            self.verbatim()
        self.opened = [*self.opened, name] if begins else self.opened[:-1]
        return made("row", start, " ")

    def stacked(self, is_fraction: bool, above: list[Piece], below: list[Piece], start: int) -> Piece:
        """A binomial coefficient, a fraction, or a derivative that is written as one."""
        for piece in [x for x in above if x.kind == "differential"]:
            if joined(below).text.startswith("d"):
                self.integrals += 1  # it was the dy of dy/dx
            else:
                above = [x for x in above if x is not piece]
                above, self.differential = above if solid(above) else [made("number", start, "1")], piece
        self.integrals += sum(x.kind == "differential" for x in below)
        top, bottom = joined(above), joined(below)
        if not (top.text and bottom.text):
            raise TextError("an argument is missing", start)
        if any(map(is_equation, (*above, *below))):
            raise TextError("this fraction has an = in it; put the fraction in braces", start)
        if not is_fraction:
            return made("factor", start, "binomial(", top, ", ", bottom, ")")
        quotient = made("braced", start, "{", closed(top, start), "/", closed(bottom, start), "}")
        return derivative(top, bottom) or quotient

    def scripted(self, base: Piece, before: list[Piece]) -> Piece:
        """`base` with the primes, subscript and superscript that follow it."""
        scripts: dict[str, Piece] = {}
        primes = ""
        while base.kind not in BLANK and (match := _SCRIPT.match(self.source, self.at)):
            sign, start, self.at = match[1], match.start(1), match.end()
            if sign == "'":
                primes += sign
            elif sign in scripts:
                raise TextError(f"a second {sign}; add braces", start)
            elif sign == "^" and (slip := self.take(r"[-(]|[0-9]{2}")):
                raise TextError(f"in LaTeX only {slip[0].strip()[0]} would be raised; write ^{{…}}", start)
            else:
                script = joined(self.argument())
                count = len(script.text) - len(script.text.lstrip("' "))
                primes += script.text[:count].replace(" ", "")
                if rest := script.text[count:]:
                    scripts[sign] = Piece(script.kind, rest, script.places[count:])
        if not (scripts or primes):
            return base
        start, low, high = base.places[0], scripts.get("_"), scripts.get("^")
        if base.text == "|" and low:
            return evaluated(before, low)
        if high and base.kind == "name" and (order := re.fullmatch(r"\((\w+)\)", high.text)):
            if not (order[1].isdigit() and 2 < int(order[1]) <= MAX_DEPTH):
                raise TextError("this could be a derivative, a power or a label; write it otherwise", start)
            primes, high = primes + "'" * int(order[1]), None
        if high and high.text == "-1" and base.kind == "function" and f"a{base.text}" in functions.METHODS:
            return made("function", start, "a", base)
        if high and base.kind == "name" and (argument := self.take(_ARGUMENT)):
            primes += f"({joined(Respeller(argument[1]).sequence()).text})"
        index = subscript(base, low) if low else []
        power: list[Piece | str] = (
            [] if not high else ["^", high] if high.text.isdigit() else ["^{", high, "}"]
        )
        keeps_kind = base.kind in ("big", "function", "close", "bracket") or not (power or primes)
        return made(base.kind if keeps_kind else "factor", start, base, *index, primes, *power)
