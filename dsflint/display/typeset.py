"""Mathematics as plain text and as LaTeX, without a computer-algebra system."""

import re
import sys
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq

from dsflint.numbers.exact import Exact, abridge, simplest
from dsflint.pickles import Stored

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
        "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        strict=True,
    )
)
_ASCII = _GREEK | {
    "…": "...", "⋮": ":", "−": "-", "–": "-", "×": "x", "·": "*", "±": "+/-", "≈": "~", "≃": "~", "≤": "<=",
    "≥": ">=", "≠": "!=", "→": "->", "⇔": "<=>", "⇒": "=>", "√": "sqrt", "∞": "inf", "∫": "int", "⊗": "(x)",
    "⋆": "*", "∘": "o", "─": "-", "│": "|", "├": "+", "└": "`", "●": "o", "⟨": "<", "⟩": ">", "∂": "d",
    "′": "'", "’": "'", "½": "1/2", "∈": "in", "∑": "sum", "—": "-",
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
    stem = name.rstrip("0123456789").rstrip("_") or name
    index = name[len(stem) :].lstrip("_")
    stem = _GREEK.get(stem, stem)
    if stem in _GREEK.values():
        latex = "\\" + stem
    else:
        latex = re.sub("[^A-Za-z0-9_]", "?", to_ascii(stem)).replace("_", r"\_")
        latex = latex if len(latex) == 1 else rf"\mathit{{{latex}}}"
    return Math(name, f"{latex}_{{{index}}}" if index else latex)


def number(x: int | Exact, width: int = 40) -> Math:
    """An exact number, abridged to about `width` characters."""
    x = simplest(x)
    text = abridge(x, width)
    if isinstance(x, fmpq):
        top, bottom = (number(part, width if "…" not in text else width // 2) for part in (abs(x.p), x.q))
        return Math(text, rf"{'-' if x < 0 else ''}\frac{{{top.latex}}}{{{bottom.latex}}}")
    return Math(text, re.sub(r" (\(.*\))", r"\\,\\text{\1}", text).replace("…", r"\ldots "))


def polynomial(terms: Iterable[tuple[int, int | Exact]], variable: str, width: int = 40) -> Math:
    """Σ c·variableⁿ for the pairs (n, c), in their order.

    >>> polynomial([(0, 1), (1, -1), (2, 0), (3, fmpq(1, 2))], "a").text
    '1 - a + 1/2*a^3'
    """
    text = latex = ""
    x = symbol(variable)
    for n, c in terms:
        if c == 0:
            continue
        sign = (" - " if c < 0 else " + ") if text else ("-" if c < 0 else "")
        size = number(-c if c < 0 else c, width)
        power = x if n == 1 else Math(f"{x.text}^{n}", f"{x.latex}^{{{n}}}")
        if n:
            size = power if abs(c) == 1 else Math(f"{size.text}*{power.text}", f"{size.latex} {power.latex}")
        text, latex = text + sign + size.text, latex + sign + size.latex
    return Math(text or "0", latex or "0")
