"""Mathematics as plain text and as LaTeX, without a computer-algebra system."""

import re
import sys
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from dsflint.numbers.exact import abridge, simplest
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.pickles import Stored
from dsflint.support.letters import GREEK, latex_name

_ASCII = GREEK | {
    "…": "...", "⋮": ":", "−": "-", "–": "-", "×": "x", "·": "*", "±": "+/-", "≈": "~", "≃": "~", "≤": "<=",
    "≥": ">=", "≠": "!=", "→": "->", "⇔": "<=>", "⇒": "=>", "√": "sqrt", "∞": "inf", "∫": "int", "⊗": "(x)",
    "⋆": "*", "∘": "o", "─": "-", "│": "|", "├": "+", "└": "`", "●": "o", "⟨": "<", "⟩": ">", "∂": "d",
    "′": "'", "’": "'", "½": "1/2", "∈": "in", "∑": "sum", "—": "-", "ħ": "hbar",
}  # fmt: skip
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ]+")
_LATEX_SPECIALS = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


@dataclass(frozen=True)
class Math(Stored):
    """A formula, for a terminal and for LaTeX's math mode."""

    text: str
    latex: str


class Printer(Protocol):
    """What IPython hands to `_repr_pretty_`."""

    stack: list[int]

    def text(self, text: str) -> None: ...


def to_ascii(text: str) -> str:
    """`text` spelled in ASCII.

    >>> to_ascii("γ(a) = −a² + …")
    'gamma(a) = -a^2 + ...'
    """
    text = _RAISED.sub(lambda match: "^" + match[0], text)
    spelled = "".join(_ASCII.get(c, c) for c in unicodedata.normalize("NFKD", text.replace("≠", "!=")))
    return "".join(c for c in spelled if not unicodedata.combining(c)).encode("ascii", "replace").decode()


def printable(text: str) -> str:
    """`text` as it is if standard output can take it, else in ASCII."""
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except (UnicodeError, LookupError):
        return to_ascii(text)
    return text


def latex_text(text: str) -> str:
    """`text` escaped for LaTeX's text mode."""
    return "".join(_LATEX_SPECIALS.get(c, c) for c in to_ascii(text))


def symbol(name: str) -> Math:
    r"""A name as a symbol: Greek where it is Greek, and trailing digits as a subscript.

    >>> symbol("T2").latex, symbol("gamma").latex
    ('T_{2}', '\\gamma')
    """
    return Math(name, latex_name(name))


def number(x: Coefficient, width: int = 40) -> Math:
    """A coefficient, abridged to about `width` characters."""
    if isinstance(x, Kind):
        return Math(*x.spelled(width))
    x = simplest(x)
    text = abridge(x, width)
    if isinstance(x, fmpq):
        top, bottom = (number(part, width if "…" not in text else width // 2) for part in (abs(x.p), x.q))
        return Math(text, rf"{'-' if x < 0 else ''}\frac{{{top.latex}}}{{{bottom.latex}}}")
    return Math(text, re.sub(r" (\(.*\))", r"\\,\\text{\1}", text).replace("…", r"\ldots "))


def signed(c: Coefficient, width: int = 40) -> tuple[bool, Math]:
    """Whether c is written with a minus in front, and the rest of it, fit to be a factor."""
    shown = number(c, width)
    if isinstance(c, Kind) and re.search(" [-+] ", re.sub(r"\(.*?\)", "", shown.text)):
        negative = " + " not in shown.text.replace(" + …", "") and shown.text.startswith("-")
        shown = number(-c, width) if negative else shown
        return negative, Math(f"({shown.text})", rf"\left({shown.latex}\right)")
    return (True, number(-c, width)) if shown.text.startswith("-") else (False, shown)


def polynomial(terms: Iterable[tuple[int, Coefficient]], variable: str, width: int = 40) -> Math:
    """Σ c·variableⁿ for the pairs (n, c), in their order.

    >>> polynomial([(0, 1), (1, -1), (2, 0), (3, fmpq(1, 2))], "a").text
    '1 - a + 1/2*a^3'
    """
    text = latex = ""
    x = symbol(variable)
    for n, c in terms:
        if c == 0:
            continue
        negative, size = signed(c, width)
        sign = (" - " if negative else " + ") if text else "-" * negative
        power = x if n == 1 else Math(f"{x.text}^{n}", f"{x.latex}^{{{n}}}")
        if n:
            size = (
                power
                if size.text == "1"
                else Math(f"{size.text}*{power.text}", f"{size.latex} {power.latex}")
            )
        text, latex = text + sign + size.text, latex + sign + size.latex
    return Math(text or "0", latex or "0")
