"""Decimals as real coefficients: balls as wide as their stated error, or half a unit of their last digit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from flint import fmpq, fmpz

from dsflint.numbers.approximate import approximate, as_ball
from dsflint.numbers.kinds import Coefficient
from dsflint.support.settings import borrowed

_DIGITS = r"(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)"
#: 0.5D-03, 1.5`20*^-3, 6.737(159)e2 and 2.5×10^-3.
DECIMAL = re.compile(
    rf"""(?P<digits>{_DIGITS})
    (?:\s?\((?P<error>[0-9]+(?:\.[0-9]+)?)\)|(?P<ticks>``?)(?P<marked>[0-9]{{1,6}})?(?:\.[0-9]*)?)?
    (?:(?:[eEdDqQ]|\ [E](?=-?[0-9])|\*\^|\s*[*×x·]\s*10(?:\^|\*\*)(?P<open>[({{])?)
        (?P<exponent>[-+]?[0-9]{{1,6}})(?![0-9])(?(open)[)}}]))?""",
    re.VERBOSE,
)
PLUS_MINUS = r"±|\+/-"
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
#: The digits that a double holds, and those that programs print of one.
_DOUBLE, _PRINTED_DOUBLE = 15, range(16, 20)
#: A format with fewer digits than this is not told from the chance length of a whole number.
_FORMAT_DIGITS = 5


@dataclass(frozen=True)
class Rounded:
    """The number `mantissa`·10^`place`, where `place` is that of the last digit written."""

    text: str
    mantissa: fmpz
    place: int
    #: The error that was written beside it.
    error: fmpq | None = None

    @property
    def value(self) -> fmpq:
        return self.mantissa * _ten(self.place)

    @property
    def digits(self) -> int:
        return len(str(abs(self.mantissa)))

    def radius(self, digits: int | None = None) -> fmpq:
        """Its error. `digits` are the significant digits of a number that has none beside it."""
        if self.error is not None:
            return self.error
        if not self.mantissa and (digits or re.search("[a-zA-Z]", self.text)):  # 0.0E+00 is no small number
            return fmpq()
        if not digits and self.digits in _PRINTED_DOUBLE and self._is_double():
            return abs(self.value) / 2**52
        return _ten(self.place + self.digits - (digits or self.digits)) / 2

    def _is_double(self) -> bool:
        written = f"{self.mantissa}e{self.place}"
        return Decimal(f"{float(written):.{self.digits - 1}e}") == Decimal(written)

    def coefficient(self, longest: int, digits: int | None = None) -> Coefficient:
        """The ball. `longest` is the most digits of any number that it will be computed with."""
        bits = 64 + math.ceil(longest * math.log2(10))
        with borrowed("prec", bits):
            ball = as_ball(self.value)
            return approximate(ball + type(ball)(0, as_ball(self.radius(digits))), bits, longest)


def _ten(power: int) -> fmpq:
    return fmpq(10) ** power


def rounded(text: str) -> Rounded | None:
    """The decimal that `text` spells, with its error if it has one.

    >>> x = rounded("6.737(159)D-1")
    >>> x.value, x.radius(), rounded("-0.25").radius()
    (6737/10000, 159/10000, 1/200)
    """
    text = text.strip().replace("−", "-").replace("–", "-")
    if len(parts := re.split(PLUS_MINUS, re.sub(r"^[(\[](.*)[)\]]$", r"\1", text))) == 2:
        x, error = rounded(parts[0].strip() or "0"), rounded(parts[1])
        return x and error and replace(x, text=text, error=abs(error.value))
    # Fortran drops the letter before an exponent of three digits.
    bare = re.sub(r"(\.[0-9]{4,})([-+][0-9]{3})$", r"\1e\2", re.sub(r"^[-+]\s*", "", text))
    if not (match := DECIMAL.fullmatch(bare)):
        return None
    units, _, fraction = match["digits"].replace(",", ".").partition(".")
    exponent = int(match["exponent"] or 0)
    mantissa = fmpz(units + fraction) * (-1 if text.startswith("-") else 1)
    x = Rounded(text, mantissa, exponent - len(fraction))
    if match["error"]:  # in units of the last digit, unless it has a point of its own
        whole, _, part = match["error"].partition(".")
        return replace(x, error=fmpz(whole + part) * _ten(exponent - len(part) if part else x.place))
    if match["ticks"]:  # Mathematica's precision is relative, and its accuracy, with two ticks, absolute
        known = int(match["marked"] or _DOUBLE)
        radius = _ten(-known) * (abs(x.value) if match["ticks"] == "`" else 1)
        zeros = max(0, known - x.digits)
        return Rounded(text, mantissa * fmpz(10) ** zeros, x.place - zeros, radius)
    return x


def doubtful(decimals: Sequence[Rounded], among_whole: bool) -> tuple[int, str] | None:
    """The place of a decimal that may be a whole number in disguise, and why, if a column has one."""
    commas = [k for k, x in enumerate(decimals) if "," in x.text]
    if commas and (
        any("." in x.text for x in decimals) or all(_GROUPED.fullmatch(decimals[k].text) for k in commas)
    ):
        return commas[0], "may have a separator of thousands; write plain digits, with a point for decimals"
    if among_whole and all(x.error is None and x.place >= 0 for x in decimals):
        return 0, "may be rounded, as a spreadsheet does to a long whole number; write all its digits"
    if among_whole and all(_GROUPED.fullmatch(x.text) for x in decimals):
        return 0, "may be rounded, or have a separator of thousands; write a whole number as plain digits"
    return None


def in_format_of(decimals: Sequence[Rounded]) -> tuple[int, int | None]:
    """The place of the last digit, and the digits, at which a whole number among `decimals` is rounded too.

    12.00 beside 3.14 is no more exact than it, nor is 123457 beside 12345.7.
    """
    longest = max(x.digits for x in decimals)
    return min(-1, *(x.place for x in decimals)), longest if longest >= _FORMAT_DIGITS else None


def note(decimals: Sequence[Rounded], digits: int | None) -> list[str]:
    """How `decimals` were read."""
    bare = [x for x in decimals if x.error is None and x.mantissa]
    if not bare or digits:
        known = f"{digits} digits" if bare else "their stated errors"
        return [f"Decimals are real coefficients, known to {known}."] * bool(decimals)
    shortest = min(bare, key=lambda x: x.digits)
    return [
        "Decimals are real coefficients, taken as rounded at their last digit, and this limits the digits of "
        f"any answer. The shortest is {shortest.text[:40]}; if final zeros were dropped, load with digits=."
    ]
