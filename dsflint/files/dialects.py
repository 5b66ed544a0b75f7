"""How Mathematica and PARI/GP spell lists, comments and atoms.

An atom is a parameter, π, a ζ value, or the generator ρ of a number field.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from dsflint.display.typeset import to_ascii
from dsflint.numbers.algebraic.surds import Algebraic
from dsflint.numbers.kinds import Kind
from dsflint.support.letters import GREEK

_GREEK = "|".join(GREEK.values())
#: Names that the system is sure to leave free. Any other gets `SUFFIX`, in which none of its own ends.
_FREE_IN_GP = re.compile(
    rf"(?!(I|O|Pi|if|my|oo|eta|gamma|omega|psi|sigma|theta|zeta\d*|dbg_.*)$)([A-Za-z]{{1,2}}\d*|({_GREEK})\d*|.+_.*)"
)
_FREE_IN_MATHEMATICA = re.compile(r"(?!([CDEIKNO]|Do|If|Im|In|On|Or|Pi|Re|Up)$)([a-z\\].*|[A-Z].?\d*)")
SUFFIX = "Par"


def _ascii(name: str) -> str:
    return re.sub(r"^(?![A-Za-z])|\W", "x", to_ascii(name))


def _in_gp(x: Kind) -> tuple[str, str]:
    """gp would round zeta(3), Pi and sqrt(2), so they are variables. A quote keeps one from any value."""
    if isinstance(x, Algebraic):
        name = f"sqrt{match[1]}" if (match := re.fullmatch(r"sqrt\((\d+)\)", str(x))) else "rho#"
        return name, "Mod('@, {})".format(x.definition()[0].replace("ρ", "'@"))
    if not x.parameters:
        return re.sub(r"\W", "", str(x)), "'@"
    return (name := _ascii(str(x))) + SUFFIX * (not _FREE_IN_GP.fullmatch(name)), "'@"


def _in_mathematica(x: Kind) -> tuple[str, str]:
    text = str(x)
    if isinstance(x, Algebraic) and "ρ" in text:
        equation, value = x.definition()
        return "", f"Root[{{{equation.replace('ρ', '#1')} &, {value.replace('e', '*^')}}}]"
    if isinstance(x, Algebraic) and "^" in text:
        return "", f"({text})"
    if not x.parameters or text == "γ_E":
        return "", text.capitalize().replace("(", "[").replace(")", "]").replace("Γ_e", "EulerGamma")
    first, rest = text[0], re.sub(r"[\W_]", "", to_ascii(text[1:]))  # c_1 would be a pattern
    first = rf"\[{'Capital' * first.isupper()}{GREEK[first].title()}]" if first in GREEK else _ascii(first)
    return first + rest + SUFFIX * (not _FREE_IN_MATHEMATICA.fullmatch(first + rest)), "@"


@dataclass(frozen=True)
class Dialect:
    name: str
    #: The command that reads a file.
    command: str
    #: With @ for the content: a line of comment, a list, and the outermost list.
    comment: str
    inner: str
    outer: str
    #: What stands before the power of ten in a real number.
    exponent: str
    #: The variable that an atom needs, if any, with # for a count; and its text, with @ for that variable.
    atom: Callable[[Kind], tuple[str, str]]


MATHEMATICA = Dialect("Mathematica", "Get[FILE]", "(* @ *)", "{@}", "{\n@\n}", "*^", _in_mathematica)
GP = Dialect("PARI/GP", "read(FILE)", "\\\\ @", "[@]", "{[\n@\n]}", "e", _in_gp)
