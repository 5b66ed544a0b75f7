"""The macros and environments of LaTeX that can be read, and the plain text that each stands for."""

from dsflint.language import functions
from dsflint.support.letters import GREEK


def _all(names: str, meaning: tuple[str, str]) -> dict[str, tuple[str, str]]:
    return dict.fromkeys(names.split(), meaning)


_SIZES = " ".join(size + side for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m"))
#: Those that take no argument: the kind of `latex.Piece` for each, and its text.
PLAIN = {
    **{name: ("name", letter) for letter, name in GREEK.items()},
    **{f"var{name}": ("name", letter) for letter, name in GREEK.items()},
    **{name: ("function", name) for name in (*functions.NAMES, "ln", "arcsin", "arccos", "arctan")},
    **_all("! boxed lefteqn limits nolimits displaystyle textstyle nonumber notag allowbreak", ("space", "")),
    **_all(_SIZES, ("space", "")),
    **_all(", ; : > thinspace enspace", ("space", " ")),
    **_all("quad qquad hfill eqno", ("gap", "  ")),
    **_all("cdot times ast", ("sign", "*")),
    **_all("equiv coloneqq simeq to rightarrow mapsto", ("sign", "=")),
    **_all("ge geq geqslant", ("sign", ">=")),
    **_all("le leq leqslant", ("sign", "<=")),
    **_all("mid vert", ("sign", "|")),
    **_all("dots ldots cdots dotsb", ("sign", "...")),
    **_all("{ lbrace", ("open", "{")),
    **_all("} rbrace", ("close", "}")),
    **_all("rfloor rceil", ("close", ")")),
    "lfloor": ("open", "floor("), "lceil": ("open", "ceiling("), " ": ("space", " "), "\n": ("space", " "),
    "sum": ("big", "∑"), "prod": ("big", "∏"), "int": ("big", "∫"), "partial": ("name", "∂"),
    "infty": ("name", "∞"), "hbar": ("name", "ħ"), "ell": ("name", "l"), "prime": ("sign", "'"),
    "forall": ("word", " for "), "div": ("sign", "/"), "_": ("sign", "_"),
}  # fmt: skip
#: With their argument, these change nothing.
IGNORED = ("label", "tag", "hspace", "vspace", "phantom", "hphantom", "vphantom")
FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac", "nicefrac")
BINOMIALS = ("binom", "dbinom", "tbinom")
#: The argument of these is one name, or words.
UPRIGHT = ("mathrm", "mathit", "operatorname", "rm", "it")
WORDS = ("text", "mbox", "textrm", "hbox")
UPRIGHT_LETTERS = {("operatorname", "W"): ("function", "LambertW"), ("mathrm", "i"): ("name", "I")}
#: A letter in one of these is read as the plain letter, unless that occurs too.
FONTS = ("mathcal", "mathbf", "mathbb", "mathsf", "mathscr", "mathfrak", "boldsymbol", "bm", "cal", "bf")
#: Of the fonts, those that act on the rest of their group.
SWITCHES = ("rm", "it", "cal", "bf")
#: Each environment of equations, and whether it takes an argument.
ENVIRONMENTS = dict.fromkeys(
    ("equation", "align", "aligned", "flalign", "eqnarray", "gather", "gathered", "multline", "split",
     "displaymath", "subequations", "cases"), False,
) | {"array": True, "alignat": True}  # fmt: skip
#: The words that may stand between equations.
JOINTS = ("and", "with", "where", "for", "all", "if", "such", "that", "given", "const", "constant")
#: What to do about a macro that is known, but has no one meaning here.
REMEDIES = {
    **dict.fromkeys(("pm", "mp"), "choose one sign"),
    **dict.fromkeys(("approx", "sim"), "write =, and + O(…) for what is left out"),
    **dict.fromkeys(("newcommand", "renewcommand", "def"), "write each macro out where it is used"),
    "in": "give the range, as in n \\ge 0",
    "circ": "write compose(f, g)",
}
