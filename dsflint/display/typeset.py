"""Mathematics as plain text and as LaTeX, without a computer-algebra system."""

import re
import sys
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Protocol

from flint import fmpq

from dsflint.numbers.exact import abridge, simplest
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.support.letters import GREEK, latex_name
from dsflint.support.stored import Stored

_ASCII = GREEK | {
    "…": "...", "⋮": ":", "−": "-", "–": "-", "×": "x", "·": "*", "±": "+/-", "≈": "~", "≃": "~", "≤": "<=",
    "≥": ">=", "≠": "!=", "→": "->", "⇔": "<=>", "⇒": "=>", "√": "sqrt", "∞": "inf", "∫": "int", "⊗": "(x)",
    "⋆": "*", "∘": "o", "─": "-", "│": "|", "├": "+", "└": "`", "●": "o", "⟨": "<", "⟩": ">", "∂": "d",
    "′": "'", "’": "'", "½": "1/2", "∈": "in", "∑": "sum", "—": "-", "ħ": "hbar",
    "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar",
}  # fmt: skip
_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ]+")
_UNSIGNED = r"[0-9]+([./][0-9]+)?(e[-+]?[0-9]+)?"
_LATEX_SPECIALS = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}
#: A width at which no number is abridged.
WHOLE = 10**9


@dataclass(frozen=True)
class Math(Stored):
    """A formula, for a terminal and for LaTeX's math mode."""

    text: str
    latex: str

    def __add__(self, other: "Math | str") -> "Math":
        """The two side by side. A str is the same in both forms."""
        text, latex = (other, other) if isinstance(other, str) else (other.text, other.latex)
        return Math(self.text + text, self.latex + latex)

    def __radd__(self, other: str) -> "Math":
        return Math(other, other) + self

    def bracketed(self) -> "Math":
        return Math(f"({self.text})", rf"\left({self.latex}\right)")

    def raised(self, n: "int | Math") -> "Math":
        """This to the power n. In the text, a formula that is more than a name or a number is bracketed."""
        k = n if isinstance(n, Math) else Math(str(n), str(n))
        text = k.text if k is not n or re.fullmatch(r"\w+|\([^()]*\)", k.text) else f"({k.text})"
        return self if text == "1" else Math(f"{self.text}^{text}", f"{self.latex}^{{{k.latex}}}")


def joined(parts: Iterable[Math], text: str, latex: str | None = None) -> Math:
    """The parts with `text` between them, or in LaTeX with `latex` if that differs."""
    parts = list(parts)
    return Math(
        text.join(x.text for x in parts), (text if latex is None else latex).join(x.latex for x in parts)
    )


def signed_sum(terms: Iterable[tuple[bool, Math]]) -> Math:
    """A sum, from the size of each term and whether it is negative."""
    parts = [((" - " if minus else " + ") if i else "-" * minus) + x for i, (minus, x) in enumerate(terms)]
    return joined(parts, "") if parts else Math("0", "0")


def combination(
    terms: Iterable[tuple[Coefficient, Math | None]], width: int = 40, times: Math = Math("*", " ")
) -> Math:
    """Σ c·x, where None stands for x = 1. Terms that vanish and factors of 1 are left out."""
    parts = [(*signed(c, width), x) for c, x in terms if c != 0]
    return signed_sum(
        (minus, c if x is None else x if c.text == "1" else c + times + x) for minus, c, x in parts
    )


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


def spelled_among(name: str, names: Collection[str]) -> str:
    """The one of `names` that `name` is or spells, as lambda does λ and gamma γ̃. Else `name` itself."""
    alike = (
        x for ending in ("", "hat", "tilde", "bar") for x in names if to_ascii(x) == to_ascii(name) + ending
    )
    return name if name in names else next(alike, name)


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


def numeral(text: str) -> Math | str:
    r"""A number that is spelled out, real or complex, as a formula. Other text stays as it is.

    >>> numeral("-2.5e-7").latex, numeral("not found")
    ('-2.5 \\times 10^{-7}', 'not found')
    """
    if not re.fullmatch(rf"-?{_UNSIGNED}( [-+] {_UNSIGNED}i|i)?", text):
        return text
    return Math(text, re.sub(r"e\+?(-?[0-9]+)", r" \\times 10^{\1}", text))


def signed(c: Coefficient, width: int = 40) -> tuple[bool, Math]:
    """Whether c is written with a minus in front, and the rest of it, fit to be a factor."""
    shown = number(c, width)
    if isinstance(c, Kind) and re.search(" [-+] ", re.sub(r"\(.*?\)", "", shown.text)):
        negative = " + " not in shown.text.replace(" + …", "") and shown.text.startswith("-")
        shown = number(-c, width) if negative else shown
        return negative, shown.bracketed()
    return (True, number(-c, width)) if shown.text.startswith("-") else (False, shown)


def polynomial(terms: Iterable[tuple[int, Coefficient]], variable: str, width: int = 40) -> Math:
    """Σ c·variableⁿ for the pairs (n, c), in their order.

    >>> polynomial([(0, 1), (1, -1), (2, 0), (3, fmpq(1, 2))], "a").text
    '1 - a + 1/2*a^3'
    """
    x = symbol(variable)
    return combination(((c, x.raised(n) if n else None) for n, c in terms), width)
