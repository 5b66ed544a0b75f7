"""Exact numbers: reading them from other libraries and from text, and writing long ones briefly."""

import math
import operator
import re
from fractions import Fraction
from typing import Any, SupportsIndex, TypeAlias, cast

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.kinds import Coefficient, Kind

Exact: TypeAlias = fmpz | fmpq
#: What a user may pass for a number. sympy's and Sage's rationals are taken too.
Number: TypeAlias = SupportsIndex | Fraction | fmpq | float | str

MAX_DECIMAL_EXPONENT = 100_000
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_DECIMAL = re.compile(rf"([-+]?)(?=\.?[0-9])({_DIGITS})?(?:\.({_DIGITS})?)?(?:[eE]([-+]?[0-9]{{1,9}}))?")


def simplest(x: int | Exact | Kind) -> Exact:
    """`x` as a plain fmpz if it is whole, else as a plain fmpq. Another kind stays as it is."""
    if type(x) is fmpz:
        return x
    if isinstance(x, fmpq):
        x = x if type(x) is fmpq else fmpq(x)
        return x.p if x.q == 1 else x
    return cast(Exact, x) if isinstance(x, Kind) else fmpz(x)


def as_rational(value: Any) -> fmpq | None:
    """An exact rational of Python, FLINT, sympy or Sage as an fmpq; None for anything else."""
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, Kind):
        return None
    try:
        parts = [part() if callable(part) else part for part in (value.numerator, value.denominator)]
        return fmpq(*map(operator.index, parts))
    except (AttributeError, TypeError):
        return None


def read_number(text: str) -> fmpq | None:
    """The number that `text` spells (12, -1/3, 0.1, 1e3, 10_000), exactly; None if it spells none."""
    parts = []
    for part in text.replace("−", "-").split("/"):
        match = _DECIMAL.fullmatch(part.strip())
        if not match:
            return None
        sign, units, decimals, exponent = (group.replace("_", "") for group in match.groups(""))
        if abs(int(exponent or 0)) > MAX_DECIMAL_EXPONENT:
            raise InputError(f"the exponent in {text} is beyond ±{MAX_DECIMAL_EXPONENT:,}")
        size = fmpz(units + decimals) * fmpq(10) ** (int(exponent or 0) - len(decimals))
        parts.append(-size if sign == "-" else size)
    if len(parts) == 2 and parts[1] == 0:
        raise InputError(f"{text} divides by zero")
    return parts[0] if len(parts) == 1 else parts[0] / parts[1] if len(parts) == 2 else None


def rational(value: object, name: str) -> fmpq:
    """The argument `name` as an fmpq. A float counts as the decimal it prints as: 0.1 is one tenth."""
    number = as_rational(value)
    if number is None and isinstance(value, str | float):
        number = read_number(str(value))
    if number is None or isinstance(value, bool):
        raise InputError(f"{name} must be a rational number, not {_quote(value)}")
    return number


def whole(value: object, name: str, least: int = 1, most: int | None = None) -> int:
    """The argument `name` as an int from `least` to `most`."""
    try:
        number: fmpq | None = rational(value, name)
    except InputError:
        number = None
    if number is None or number.q != 1 or number < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {_quote(value)}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {_quote(value)}")
    return int(number.p)


def _quote(value: object) -> str:
    number = None if isinstance(value, bool) else as_rational(value)
    return repr(value)[:60] if number is None else abridge(number)


def factorial(n: int) -> fmpz:
    return fmpz(1).rising(n)


def counted(n: int, noun: str) -> str:
    """A count and its noun, as in "1 loop" or "2,000 loops"."""
    return f"{n:,} {noun}{'s' * (n != 1)}"


def abridge(x: Coefficient, width: int = 40) -> str:
    """`x` whole if it fits in about `width` characters, else its ends and its number of digits.

    >>> abridge(fmpz(7) ** 6000, 35)
    '3874717868…7683600001 (5,071 digits)'
    """
    x = simplest(x)
    if isinstance(x, Kind):
        return x.spelled(width)[0]
    if isinstance(x, fmpq):
        if x.height_bits() < 4 * width and len(str(x)) <= width:
            return str(x)
        return f"{abridge(x.p, width // 2)}/{abridge(x.q, width // 2)}"
    if x.bit_length() < 4 * max(width, 24) and len(str(x)) <= max(width, 24):
        return str(x)
    kept = min(20, max(4, (width - 15) // 2))
    # Only the ends are converted to decimal, so this stays cheap for a million digits.
    dropped = max(0, int((x.bit_length() - 1) * math.log10(2)) - kept - 1)
    head = str(abs(x) // fmpz(10) ** dropped)
    tail = str(abs(x) % 10**kept).zfill(kept)
    return f"{'-' if x < 0 else ''}{head[:kept]}…{tail} ({dropped + len(head):,} digits)"
