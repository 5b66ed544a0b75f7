"""Text and formulas in pieces: the mathematics inside a sentence, and the places where a line may break."""

import re
import unicodedata

from dsflint.display.typeset import Math, symbol, to_ascii

_LETTER = "[A-Za-zα-ωΑ-Ω]"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ"
_LOWERED = "₀₁₂₃₄₅₆₇₈₉₊"
_SCRIPT = rf"[_^](?:-?[0-9]+|-?{_LETTER}|\((?:{_LETTER}|[-+−/,0-9 ])+\))|[{_RAISED}]+|[{_LOWERED}]+"
#: A Greek letter, or a letter, number or bracket with indices; not in a word, a quotation or a file's name.
_SYMBOL = rf"""
    (?:(?:(?<![\w."'\\])(?P<base>[0-9]*{_LETTER}[0-9]*|[0-9]+)|(?<=[)\]]))(?P<scripts>(?:{_SCRIPT})+)
    |(?<![\w."'\\])(?P<greek>[α-ωΑ-Ω][A-Z]?|[→⇔]))(?![\w"^]|\.[A-Za-z])"""
#: A longer run of characters may be broken.
UNBROKEN = 24


def pieces(text: str) -> list[str | Math]:
    """`text`, with each Greek, indexed or raised symbol as a formula. These hold only letters and digits.

    >>> [getattr(piece, "latex", piece) for piece in pieces("G_n through a^12, in my_run.csv")]
    ['G_{n}', ' through ', 'a^{12}', ', in my_run.csv']
    """
    if re.fullmatch("[a-zA-Z]", text):  # as in a heading
        return [symbol(text)]
    found: list[str | Math] = []
    end = 0
    for match in re.finditer(_SYMBOL, text, re.VERBOSE):
        scripts = list(map(_script, re.findall(_SCRIPT, match["scripts"] or "")))
        in_plain_formula = "^" in match[0] and "*" in text  # which is not to be typeset by halves
        if len({script[0] for script in scripts}) == len(scripts) and not in_plain_formula:
            base = _letters(match["base"] or match["greek"] or "{}")
            found += [text[end : match.start()], Math(match[0], base + "".join(scripts))]
            end = match.end()
    return [piece for piece in (*found, text[end:]) if piece]


def _script(text: str) -> str:
    if text[0] not in "_^":
        text = "_^"[text[0] in _RAISED] + unicodedata.normalize("NFKC", text)
    return f"{text[0]}{{{_letters(text[1:].strip('()'))}}}"


def _letters(text: str) -> str:
    spelled = (c if c.isascii() or not c.isalpha() else symbol(c).latex + " " for c in text)
    return to_ascii("".join(spelled).replace("→", r"\to ").replace("⇔", r"\Leftrightarrow "))


def escaped(text: str) -> str:
    """For HTML. A terminal never needs that module, whose tables are slow to import."""
    import html

    return html.escape(text)


def runs(text: str, step: int, long: int = UNBROKEN) -> list[str]:
    """`text`, cut every `step` characters inside each `long` word."""
    cuts = [k for word in re.finditer(rf"\S{{{long},}}", text) for k in range(*word.span(), step)[1:]]
    return [text[i:j] for i, j in zip([0, *cuts], [*cuts, len(text)], strict=True)]


def breaks(latex: str, step: int, long: int = UNBROKEN) -> list[str]:
    r"""A formula as several, each whole: cut at its spaces, and every `step` digits of a `long` number.

    >>> breaks(r"x = 0.123456789012345678901234567,\quad \frac{1}{2}", 20)
    ['x = 0.123456789012345678', '901234567,\\quad', ' \\frac{1}{2}']
    """
    cuts, depth = [], 0
    for token in re.finditer(r"\\[A-Za-z]+|\\.|[{}]|[0-9.]+", latex):
        depth += (token[0] in ("{", r"\left", r"\begin")) - (token[0] in ("}", r"\right", r"\end"))
        if not depth and token[0] in (r"\quad", r"\qquad"):
            cuts.append(token.end())
        elif not depth and token[0][0] != "\\" and len(token[0]) >= long:
            cuts += range(*token.span(), step)[1:]
    return [latex[i:j] for i, j in zip([0, *cuts], [*cuts, len(latex)], strict=True)]
