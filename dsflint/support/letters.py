"""Names in LaTeX."""

import functools
import re
import unicodedata

GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "  # noqa: SIM905
        "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        strict=True,
    )
)
#: The combining character for each accent of LaTeX's. The first of a kind is the one that is written.
ACCENTS = {
    "tilde": "\u0303", "widetilde": "\u0303", "hat": "\u0302", "widehat": "\u0302", "bar": "\u0304",
    "overline": "\u0304",
}  # fmt: skip


@functools.lru_cache(maxsize=1024)
def latex_name(name: str) -> str:
    """Greek where it is Greek, with any accent. Trailing digits are a subscript, as is the n of x_n."""
    name = unicodedata.normalize("NFD", name)
    if accent := next((macro for macro, mark in ACCENTS.items() if name[1:2] == mark), None):
        letter, mark, index = latex_name(name[0] + name[2:]).partition("_")
        return rf"\{accent}{{{letter}}}{mark}{index}"
    if parts := re.fullmatch(r"([^\W\d])_([^\W\d_][^\W_]*)", name):
        index = latex_name(parts[2]) if parts[2].isalpha() else rf"\mathit{{{parts[2]}}}"
        return f"{latex_name(parts[1])}_{{{index}}}"
    stem = name.rstrip("0123456789").rstrip("_") or name
    index = name[len(stem) :].lstrip("_")
    stem = GREEK.get(stem, stem)
    if stem == "ħ":
        latex = r"\hbar"
    elif stem in GREEK.values():
        latex = "\\" + stem
    else:
        spelled = "".join(GREEK.get(c, c) for c in unicodedata.normalize("NFKD", stem))
        latex = re.sub("[^A-Za-z0-9_]", "?", spelled).replace("_", r"\_")
        latex = latex if len(latex) == 1 else rf"\mathit{{{latex}}}"
    return f"{latex}_{{{index}}}" if index else latex
