r"""LaTeX, respelled as the plain text that the parser reads.

Only what TeX itself decides is decided here: where an argument ends, that xy is two letters, and where a
line is continued. \frac{a}{b} becomes {a/b}, and \gamma becomes γ. Each character keeps its place in the
source, so that an error can point there.
"""

import re

from dsflint.language.tree import Respelled, TextError, pointing

#: What marks a text as LaTeX. Python makes control characters of \alpha, \frac and their like.
_MARK = re.compile(
    r"\\|(?:^|\s)\$|\^\{(?:\(\d+\)\}|')"
    r"|(?P<spoiled>[\a\b\f\v](?=[a-z])|\r(?=ight|ho)|\t(?=imes|ilde|heta))"
)
_INDEXED = re.compile(r"(?<![^\W\d])[^\W\dΣΠ]_\{\w+\}")


def is_latex(text: str, indices: bool = True) -> bool:
    """Whether it has a macro, a $ or y^{(3)}; or else, if `indices` count, a name such as T_{2}."""
    bare = re.sub("#.*", "", text)
    return bool(_MARK.search(bare) or (indices and _INDEXED.search(bare)))


def rows(source: str) -> list[Respelled]:
    r"""Each equation, on one line.

    >>> rows(r"\begin{align} y' &= \frac{x}{2} \\ &\quad + \sqrt y \\ y(0) &= 1 \end{align}")
    ["y' = {x/2}  + sqrt(y)", 'y(0) = 1']
    """
    from dsflint.language.latex.pieces import equations, joined
    from dsflint.language.latex.respelling import Respeller

    with pointing(source, 1):
        if spoiled := next((m for m in _MARK.finditer(source) if m["spoiled"]), None):
            raise TextError(
                'Python took this backslash for its own; write the string as r"…"', spoiled.start()
            )
        found = [joined(row) for row in equations(Respeller(source).sequence())]
    return [Respelled(row.text, source, row.places) for row in found]
