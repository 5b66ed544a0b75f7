"""Python's format specifications, for exact numbers of any size."""

import math
import re

from flint import fmpq, fmpz

from dsflint.numbers.exact import Exact

_SPEC = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ])?(?P<keep>#)?(?P<zero>0)?(?P<width>\d+)?"
    r"(?P<group>[,_])?(?:\.(?P<places>\d+))?(?P<kind>[deEfFgG%])?",
    re.DOTALL,
)


def formatted(x: Exact, spec: str) -> str:
    """`format(x, spec)`, rounded once, from the exact value.

    >>> formatted(fmpz(7) ** 6000, ".3e"), formatted(fmpq(-2, 3), "8.3f")
    ('3.875e+5070', '  -0.667')
    """
    match = _SPEC.fullmatch(spec)
    if not match or (match["kind"] == "d" and (x.denominator != 1 or match["places"])):
        if x.denominator != 1:
            raise ValueError(f"{spec!r} is not a format for a fraction")
        return format(int(x), spec)
    kind, size = match["kind"] or ("g" if match["places"] else "d"), abs(fmpq(x))
    places = int(match["places"] or 6)
    body = str(size) if kind == "d" else _decimal(size, kind.lower(), places, bool(match["keep"]))
    if match["group"]:
        body = re.sub(r"(?<![^/])\d+", lambda run: _grouped(run[0], match["group"]), body)
    body = body.upper() if kind.isupper() else body
    sign = "-" if x < 0 else (match["sign"] or "").strip("-")
    fill = match["fill"] or ("0" if match["zero"] else " ")
    align, width = match["align"] or ("=" if match["zero"] else ">"), int(match["width"] or 0)
    if align == "=":
        return sign + body.rjust(width - len(sign), fill)
    return format(sign + body, f"{fill}{align}{width or ''}")


def _grouped(digits: str, mark: str) -> str:
    return mark.join(re.findall(".{1,3}", digits[::-1]))[::-1]


def _decimal(x: fmpq, kind: str, places: int, keep_zeros: bool) -> str:
    if kind in "f%":
        return _fixed(100 * x, places) + "%" if kind == "%" else _fixed(x, places)
    places = places if kind == "e" else max(0, places - 1)
    exponent = _exponent(x, places)
    if kind == "g" and -4 <= exponent <= places:
        body, tail = _fixed(x, places - exponent), ""
    else:
        body, tail = _fixed(x / fmpq(10) ** exponent, places), f"e{exponent:+03d}"
    if kind == "g" and "." in body and not keep_zeros:
        body = body.rstrip("0").rstrip(".")
    return body + tail


def _exponent(x: fmpq, places: int) -> int:
    """The power of ten of the first digit of x ≥ 0, after rounding to the given number of further digits."""
    if not x:
        return 0
    exponent = math.floor((x.p.bit_length() - x.q.bit_length() - 1) * math.log10(2)) - 1
    while round(x * fmpq(10) ** (places - exponent)) >= fmpz(10) ** (places + 1):
        exponent += 1
    return exponent


def _fixed(x: fmpq, places: int) -> str:
    digits = str(round(x * fmpz(10) ** places)).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits
