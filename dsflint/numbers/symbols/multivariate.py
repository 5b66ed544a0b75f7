"""FLINT's polynomials in several variables, and the sizes beyond which their products are refused."""

import math
import re
from collections.abc import Sequence
from typing import Any, TypeAlias

import flint
from flint import fmpq, fmpz

from dsflint.errors import TooLarge
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Coefficient

#: flint.fmpq_mpoly. Its variables are numbered, and we keep their names.
Mpoly: TypeAlias = Any
Names: TypeAlias = tuple[str, ...]

#: The names that are not parameters.
CONSTANT = re.compile(r"pi|zeta\((\d+)\)")
#: One product of polynomials is one call to FLINT, which Ctrl-C cannot stop, and which aborts if it
#: runs out of memory. It needs about ten times the size of the result.
MOST_PRODUCT_BITS = 2**31
#: A product of fewer pairs of terms is not worth sizing: it is not much larger than its factors.
_FEW_PAIRS = 1000
#: Beyond this degree, the exact value at a point is too long to be the way to its residue.
_LOW_DEGREE = 500


def context(count: int) -> Any:
    return flint.fmpq_mpoly_ctx.get(("x", count), "deglex")


def cancelled(f: Mpoly, g: Mpoly | None) -> tuple[Mpoly, Mpoly | None]:
    if g is None or (common := f.gcd(g)).is_one():
        return f, g
    return f / common, g / common


def bits(f: Mpoly) -> int:
    """The bits in a typical coefficient of f."""
    count = len(f)
    return max(int(f.coefficient(i).height_bits()) for i in {0, count // 2, count - 1})


def product(f: Mpoly, g: Mpoly) -> Mpoly:
    if (pairs := len(f) * len(g)) > _FEW_PAIRS:
        _require_room("a product", [(f, 1), (g, 1)], pairs, bits(f) + bits(g))
    return f * g


def _sum_bits(f: Mpoly) -> int:
    """The bits in the sum of f's coefficients, which is what a factor f adds to those of a product."""
    return bits(f) - 1 + (len(f) - 1).bit_length()


def require_product(factors: Sequence[Mpoly]) -> None:
    """Refuse the product of all `factors` if it would be too large, before any two are multiplied."""
    choices = math.prod(float(len(f)) for f in factors)
    _require_room("a product", [(f, 1) for f in factors], choices, sum(map(_sum_bits, factors)))


def require_power(f: Mpoly, n: int) -> None:
    """Refuse fⁿ if it would be too large."""
    choices = math.comb(n + len(f) - 1, n) if min(n, len(f)) <= _FEW_PAIRS else math.inf
    _require_room("a power", [(f, n)], choices, n * _sum_bits(f))


def _require_room(what: str, factors: Sequence[tuple[Mpoly, int]], most_terms: float, each: int) -> None:
    """Refuse the product of fⁿ over the (f, n) in `factors`, whose coefficients have `each` bits."""
    each += 128  # its exponents, and FLINT's own words
    if most_terms * each <= MOST_PRODUCT_BITS:
        return
    degrees = zip(*([n * int(d) for d in f.degrees()] for f, n in factors), strict=True)
    *sides, longest = sorted(1 + sum(column) for column in degrees)
    # The last exponent follows from the total degree, which may vary less than it does.
    totals = 1 + sum(n * int(f.total_degree() - sum(f.monomial(len(f) - 1))) for f, n in factors)
    terms = int(min(most_terms, math.prod(sides) * min(longest, totals)))
    if terms * each > MOST_PRODUCT_BITS:
        raise TooLarge(
            f"{what} of polynomials is too large: it would have about {abridge(terms)} terms of "
            f"{abridge(each)} bits; give the parameters values"
        )


def congruent(f: Mpoly, point: Sequence[fmpq], p: int) -> fmpq:
    """A rational that equals f modulo p, at a point with whole coordinates."""
    if f.total_degree() <= _LOW_DEGREE:
        value: fmpq = f(*point)
        return value
    residues, top, bottom = [int(x) for x in point], 0, 1
    for exponents, c in f.terms():
        monomial = math.prod(pow(x, int(k), p) for x, k in zip(residues, exponents, strict=True))
        above, below = int(c.p % p) * monomial, int(c.q % p)
        top, bottom = (top * below + above * bottom) % p, bottom * below % p
    return fmpq(top, bottom) if bottom else fmpq(1, p)


def evaluated(f: Mpoly, point: Sequence[Coefficient]) -> Coefficient:
    """f at a point whose coordinates are coefficients or balls."""
    powers: list[dict[int, Coefficient]] = [{} for _ in point]
    total: Coefficient = fmpz()
    for exponents, term in f.terms():
        for x, known, k in zip(point, powers, map(int, exponents), strict=True):
            if k:
                term = term * (known[k] if k in known else known.setdefault(k, x**k))
        total = total + term
    return total
