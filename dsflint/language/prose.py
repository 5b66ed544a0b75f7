"""Equations out of sentences, as the OEIS and papers write them.

Words are overwritten with spaces, so that every column still counts from the start of its line.
"""

import re
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from dsflint.language import latex
from dsflint.language.tokens import CLOSERS, NAME
from dsflint.language.tree import TextError, pointing

_FUNCTION = (
    r"(?:(?P<exponential>e\.?g\.?f\b\.?|exponential generating function)"
    r"|o?\.?g\.f\b\.?|(?:ordinary )?generating function)(?:\s*\(with offset \d+\))?"
)
_OPENING = re.compile(
    rf"\s*(?:%[NFC] A\d{{6}}\s+)?(?:(?:the )?(?P<expansion>expansion of)\s*(?:the )?|the )?"
    rf"(?P<function>{_FUNCTION})?\s*:?(?(function)\s*=(?!=)|)?",
    re.IGNORECASE,
)
_SATISFIES = re.compile(
    r"\bsatisf(?:ies|y|ying)\b(?: both)?(?: the(?: \w+)? (?:equations?|relations?|identity))?\s*:?"
)
_JOINT = re.compile(r"[;,]|&&|\.(?<!\.\.)(?=\s|$)|\b(?:where|with|and|also|such that|given)\b")
#: A signature, a citation, an equation's number, and words that change nothing.
_ENDING = re.compile(
    r"\s-\s+_[^_]+_,.*|\s\[[A-Z][a-z]{3,}[^\]]*\]\.?\s*$|\s\s\(\d+(?:\.\d+)?\w?\)\s*$|\((?:Start|End)\)"
    r"|^\s*(?:D-finite with r|R)ecurrence:?"
    r"|\bin powers of [a-z]\b(?:\^\d+)?|\((?:odd|even) powers only\)|, (?:a power series in|so that)\b.*"
)
#: A(x) = Sum_{n>=0} a(n)*x^n only names the coefficients.
_COEFFICIENTS = re.compile(
    rf"(?:^\s*{NAME}\(\w\)\s*)?=\s*Sum_\{{n>=?\d\}}\s*a\(n\)\s*\*\s*\w\^(?:n|\([\dn*+-]+\))"
    r"(?P<over>\s*/\s*(?:n|\([\dn*+-]+\))!)?\s*$"
)
#: A number in brackets, at either end of a line, is an equation's number as often as a factor.
_LABEL = re.compile(r"\s*(\(\d+(?:\.\w+|[a-z])?\))\s+(?=[^-+*/^=\s])")
_LAST_LABEL = re.compile(r"(?<=[\w)\]}']) (\(\d+(?:\.\d+)?\))\s*$")
#: A remark on what a formula is. It runs to the end, or to the next equation.
_REMARK = re.compile(
    rf"""\s\((?=[^()=]*(?:A\d{{6}}|g\.f\.|\ numbers))[^()=]*\ [^()=]*\) | \s\(A\d{{6}}\)
    | (?:\s(?P<copula>is|being|denotes)\ (?=the\b|an?\ |[eo]?\.?g\.f|A\d{{6}})
        |[,.]\ (?=the\ |which\ is|[Ss]ee\ |[Cc]f\.))
      [^=;]*?(?=;|$|(?:,|,?\ (?:and|with|where))\ {NAME}'*(?:\(\w\))?\s*=)""",
    re.VERBOSE,
)
_FIRST_TERMS = re.compile(r"[-+]\s*(?:\.\.\.|…)\s*$")
_WORDS = re.compile(r"\b(?:is|are|the|of|for|if|in|so|that|which|denotes|only|see|from|when|then)\b")


@dataclass(frozen=True)
class Clause:
    """One equation, condition or definition."""

    number: int
    row: str
    #: `row`, with all but this clause blank.
    text: str
    #: Whether it ended in "+ ...", and so gives first terms.
    first_terms: bool = False

    def blamed(self) -> AbstractContextManager[None]:
        return pointing(self.row, self.number)


@dataclass
class Prose:
    clauses: list[Clause] = field(default_factory=list)
    #: Whether the text speaks of a generating function, and whether of an exponential one.
    generating: bool = False
    exponential: bool = False
    #: The A and the x of "A(x) satisfies".
    subjects: list[str] = field(default_factory=list)
    variable: str = ""
    notes: list[str] = field(default_factory=list)


def read(text: str) -> Prose:
    prose = Prose()
    text = text.removeprefix("\ufeff")
    rows: list[tuple[int, str]] = list(enumerate(text.splitlines(), start=1))
    if latex.is_latex(text):
        rows = [(text.count("\n", 0, row.places[0]) + 1, row) for row in latex.rows(text)]
    for number, row in rows:
        with pointing(row, number):
            prose.clauses += _clauses(number, row, prose)
    return prose


def _blank(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]


def _clauses(number: int, row: str, prose: Prose) -> Iterator[Clause]:
    text = _ENDING.sub(lambda match: " " * len(match[0]), row.partition("#")[0])
    opening = _OPENING.match(text)
    if opening and (opening["function"] or opening["expansion"]):
        prose.generating = True
        prose.exponential |= bool(opening["exponential"])
        text = _blank(text, 0, opening.end())
    for remark in _REMARK.finditer(text):
        before = text[: remark.start()]
        if remark["copula"] and "=" not in before[max((m.end() for m in _cuts(before, _JOINT)), default=0) :]:
            raise TextError("words define nothing; give an equation in their place", remark.start() + 1)
        prose.notes.append(f'The remark "{remark[0].strip(" ,.")}" was ignored.')
        text = _blank(text, *remark.span())
    if label := _LABEL.match(text):
        # The OEIS numbers its formulas, and ends them with a full stop.
        is_label = prose.generating or bool(re.search(r"\.\s*$|\b[A-Z]\(\w\)|^\s*\(\d+[.a-z]", text))
        text = _blank(text, 0, label.end()) if is_label else text
        meaning = "an equation's number" if is_label else "a factor; delete it if it is an equation's number"
        prose.notes += [f"The {label[1]} that starts line {number} was read as {meaning}."] * (
            not prose.generating
        )
    if (label := _LAST_LABEL.search(text)) and label[1] != "(0)":
        raise TextError(
            "put # before this if it is an equation's number, or * if it is a factor", label.start(1)
        )
    if braced := re.fullmatch(r"\s*[{\[]([^{}]*(?:\{[^{}]*\}[^{}]*)*)[}\]]\s*[;.]?\s*", text):
        inside = " " * braced.start(1) + braced[1]
        text = inside if _cuts(inside, re.compile("=")) and not _cuts(text, re.compile("=")) else text
    text = _SATISFIES.sub(lambda match: "\0;".ljust(len(match[0])), text)
    cuts = _cuts(text, _JOINT)
    for start, end in zip(
        [0, *(m.end() for m in cuts)], [*(m.start() for m in cuts), len(text)], strict=True
    ):
        piece = " " * start + text[start:end]
        if piece.endswith("\0") and not _FIRST_TERMS.search(piece := piece[:-1]):
            piece = _subject(piece, prose)
        if naming := _COEFFICIENTS.search(piece):
            prose.exponential |= bool(naming["over"])
            piece = piece[: naming.start()]
        if word := _WORDS.search(piece):
            raise TextError("these words are not a formula; delete them, or put # before them", word.start())
        if piece.strip():
            dots = _FIRST_TERMS.search(piece)
            yield Clause(number, row, piece[: dots.start()] if dots else piece, bool(dots))


def _cuts(text: str, joint: re.Pattern[str]) -> list[re.Match[str]]:
    """Where `joint` matches outside brackets. A semicolon counts anywhere."""
    found, depth, position = [], 0, 0
    for match in joint.finditer(text):
        for c in text[position : match.start()]:
            depth += (c in CLOSERS) - (c in CLOSERS.values())
        position = match.start()
        if depth <= 0 or match[0] == ";":
            found.append(match)
    return found


def _subject(piece: str, prose: Prose) -> str:
    """Take in the A(x) or the G = G(z) that "satisfies" follows. Returns anything else as it is."""
    matches = [re.fullmatch(rf"\s*(?:({NAME})(?:\(({NAME})\))?)?\s*", side) for side in piece.split("=")]
    if not all(matches):
        return piece
    for match in filter(None, matches):
        prose.subjects += [match[1]] * bool(match[1])
        prose.variable = prose.variable or match[2] or ""
    return ""
