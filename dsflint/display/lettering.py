"""Displays in the user's own letter for the coupling. They are written with a, and respelled here.

The two letters change places, so that a formula stays true if it had a use of its own for the other.
"""

import re
from dataclasses import replace
from typing import TypeVar

from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.support.letters import latex_name

T = TypeVar("T")

_WORD = "A-Za-zΑ-ω_"
#: The a of a sentence that is no article: by a sign, a bracket or a comma, or after "in" or d/d.
_SYMBOL = (
    rf"(?:(?<=[-/*^($])|(?<=[-+=] )|(?<=\bd/d)|(?<= in )(?=a\b(?! \w)))a(?![{_WORD}]| [a-z]{{2}})"
    rf"|(?<![{_WORD}])a(?=[=^ⁿ/*·,]| [=≈≥<>]| and | d/d| L\b)"
)
_LATEX = r"\\(?:begin|text|mathrm|mathit|operatorname)(?:\{[^{}]*\})+|\\[A-Za-z]+|[A-Za-z](?!_)"


def in_words(text: str, letter: str, exchange: bool = False) -> str:
    """A sentence, with `letter` for the symbol a. With `exchange`, a stands for a lone `letter` too.

    >>> in_words("a series in a, through a^5, at a = 1", "α")
    'a series in α, through α^5, at α = 1'
    """
    theirs = rf"|(?<![{_WORD}.'\"]){letter}(?![{_WORD}0-9=:]|\.\w)" * exchange
    return re.sub(_SYMBOL + theirs, lambda match: letter if match[0] == "a" else "a", text)


def in_text(text: str, letter: str) -> str:
    """A formula, with a and `letter` exchanged."""
    names = rf"(?<![{_WORD}])(d?)(a|{letter})(?![{_WORD}0-9])"
    return re.sub(names, lambda match: match[1] + (letter if match[2] == "a" else "a"), text)


def _in_latex(latex: str, letter: str) -> str:
    other = {"a": f"{{{latex_name(letter)}}}", latex_name(letter): "{a}"}
    return re.sub(_LATEX, lambda match: other.get(match[0], match[0]), latex)


def respelled(x: T, letter: str) -> T:
    """A page, a chart or any part of one."""
    if letter == "a":
        return x

    from dsflint.display.charts import Chart

    def part(y: T) -> T:
        return respelled(y, letter)

    found: object = x
    if type(x) is str:
        found = in_words(str(x), letter, exchange=True)
    elif isinstance(x, list | tuple):
        found = type(x)(map(part, x))
    elif isinstance(x, Math):
        found = replace(x, text=in_text(x.text, letter), latex=_in_latex(x.latex, letter))
    elif isinstance(x, Table):
        under = {i: respelled(formulas, letter) for i, formulas in x.under.items()}
        rows, columns = x.row, [letter if c == "a" else respelled(c, letter) for c in x.columns]
        found = replace(x, columns=columns, row=lambda i: respelled(rows(i), letter), under=under)
    elif isinstance(x, Page | Chart):
        fields: dict[str, object] = {name: part(y) for name, y in vars(x).items()}
        fields["title"] = in_words(x.title, letter)  # it may hold the name of a theory
        if isinstance(x, Page) and "variable" in x.facts:
            fields["facts"] = x.facts | {"variable": letter}
        found = replace(x, **fields)  # type: ignore[arg-type]
    return found  # type: ignore[return-value]
