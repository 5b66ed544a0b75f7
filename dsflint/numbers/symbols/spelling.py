"""A rational function of several variables, written briefly as text and as LaTeX."""

import functools
import re

from flint import fmpq

from dsflint.numbers.exact import abridge
from dsflint.numbers.symbols.multivariate import CONSTANT, Mpoly, Names
from dsflint.support.letters import latex_name


def fraction(names: Names, top: Mpoly, bottom: Mpoly | None, width: int) -> tuple[str, str]:
    """top/bottom in the variables `names`, as text and as LaTeX of about `width` characters."""
    if bottom is None:
        return _polynomial(names, top, width)
    # Whole coefficients above and below read better than a monic denominator.
    above, below = (functools.reduce(fmpq.gcd, f.coeffs()) for f in (top, bottom))
    ratio = above / below
    sign = "-" if all(c < 0 for c in top.coeffs()) else ""
    top, bottom = top * (ratio.p / (-above if sign else above)), bottom * (ratio.q / below)
    (t, upper), (b, lower) = _polynomial(names, top, 2 * width // 3), _polynomial(names, bottom, width // 3)
    text = f"{t if len(top) == 1 else f'({t})'}/{f'({b})' if re.search('[ *]', b) else b}"
    return sign + text, rf"{sign}\frac{{{upper}}}{{{lower}}}"


def _polynomial(names: Names, f: Mpoly, width: int) -> tuple[str, str]:
    """From the lowest degree up. Only what may be shown is converted to decimal."""
    count, shown, length = len(f), [], 0
    order = sorted(range(count), key=lambda i: sum(f.monomial(i))) if count <= width else range(count)[::-1]
    for i in order:
        shown.append(_monomial(names, f, i, max(24, width - 10)))
        length += len(shown[-1][0])
        if length > width + 3 and count > 1:
            last = _monomial(names, f, order[-1], max(24, width // 3))
            shown[0] = _monomial(names, f, order[0], max(24, width // 3))
            while len(shown) > 1 and sum(len(t) for t, _ in shown) + len(last[0]) + 18 > width:
                shown.pop()
            rest = [
                (" + …", r" + \cdots"),
                last,
                (f" ({count:,} terms)", rf"\ \text{{({count:,} terms)}}"),
            ]
            shown += rest if len(shown) + 1 < count else [last]
            break
    text, latex = ("".join(parts) for parts in zip(*shown, strict=True))
    sign = "-" * text.startswith(" -")
    return sign + text[3:], sign + latex[3:]


def _monomial(names: Names, f: Mpoly, i: int, width: int) -> tuple[str, str]:
    c, texts, latexes = f.coefficient(i), [], []
    for name, k in zip(names, f.monomial(i), strict=True):
        if k:
            symbol = "\\" + name if CONSTANT.fullmatch(name) else latex_name(name)
            texts.append(name if k == 1 else f"{name}^{k}")
            latexes.append(symbol if k == 1 else f"{symbol}^{{{k}}}")
    if abs(c) != 1 or not texts:
        size = re.sub(r" \([^)]*\)", "", abridge(abs(c), width))
        texts.insert(0, size)
        latexes.insert(0, re.sub("(.*)/(.*)", r"\\frac{\1}{\2}", size).replace("…", r"\ldots "))
    sign = " - " if c < 0 else " + "
    return sign + "*".join(texts), sign + r"\,".join(latexes)
