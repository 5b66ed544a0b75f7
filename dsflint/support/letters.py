"""Names in LaTeX."""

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


def latex_name(name: str) -> str:
    """Greek where it is Greek, and trailing digits, or the letter after a letter and _, as a subscript."""
    if re.fullmatch(r"[^\W\d_]_[^\W\d_]", name):
        return f"{latex_name(name[0])}_{{{latex_name(name[2])}}}"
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
