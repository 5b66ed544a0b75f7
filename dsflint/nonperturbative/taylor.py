"""One Taylor step of P(D) G = −a G^(1+s), in fixed point."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from dsflint.kernel import Kernel
from dsflint.series.online import OnlineProduct

#: From here on, FLINT's integers and online products beat Python's integers and plain sums.
LONG_BITS = 500
#: Terms below so many units in the last place are rounding noise.
NOISE = 16


def expand(kernel: Kernel, h: fmpq, a: int, head: Sequence[int], bits: int, most: int) -> list[Any] | None:
    """The y_k in G(L + ht)/G(L) = Σ y_k tᵏ, until they vanish. None if that takes over `most` terms.

    `head` is y_0 … y_(n−1), for P of degree n, and `a` is the running coupling at L times hⁿ/p_n.
    These and the result are in units of 2^(−bits). With w = y^(1+s), the equation is

        Σ_j p_j h^(n−j) (k + j)!/k! · y_(k+j) = −a hⁿ w_k,

    and y w′ = (1 + s) y′ w gives k w_k = Σ_(j>0) ((2 + s) j − k) y_j w_(k−j), which for the
    paper's s = −2 is a single product.
    """
    n = len(head)
    scaled = fmpq_poly([p * h ** (n - j) for j, p in enumerate(kernel.coefficients)])
    integer: Any = fmpz if bits > LONG_BITS else int
    *lower, leading = (integer(int(c)) for c in scaled.numer().coeffs())
    top, bottom = int((2 + kernel.s).numerator), int(kernel.s.denominator)
    a = integer(a)
    y, w = [integer(c) for c in head], [integer(1) << bits]
    tail, slopes = y[1:], [j * y[j] for j in range(1, n)]
    plain, weighted = (_product(f, w, bits, most) for f in (tail, slopes))
    quiet = 0
    for k in range(most):
        if k:
            total = -plain(k - 1)
            if top:
                total += top * weighted(k - 1) // (k * bottom)
            w.append(total >> bits)
        total, rising = leading * (a * w[k] >> bits), 1
        for j in range(1, n):
            rising *= k + j
            total += lower[j] * rising * y[k + j]
        term = -total // (leading * rising * (k + n))
        y.append(term)
        tail.append(term)
        slopes.append((k + n) * term)
        quiet = quiet + 1 if abs(term) < NOISE else 0
        if quiet > n + 1:
            return y
    return None


def _product(f: list[Any], g: list[Any], bits: int, most: int) -> Callable[[int], Any]:
    """Coefficient k of f·g, for two lists that grow."""
    if bits <= LONG_BITS:
        return lambda k: sum(map(mul, f, reversed(g)))
    product = OnlineProduct(f, g)
    product.aim_at(most)
    return product.coefficient


def derivatives(y: Sequence[Any], count: int) -> list[fmpz]:
    """Σ y_k tᵏ and its derivatives at t = 1, `count` numbers in all."""
    f, found = fmpz_poly(list(y)), []
    for _ in range(count):
        found.append(f(1))
        f = f.derivative()
    return found
