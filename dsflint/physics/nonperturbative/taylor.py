"""One Taylor step of P(D) G = −a G^(1+s), in fixed point."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from operator import mul

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

from dsflint.physics.model.kernel import Kernel
from dsflint.series.graph.online import multiply

#: From here on, FLINT's integers and online products beat Python's integers and plain sums.
LONG_BITS = 320
BLOCK = 32
#: A step is aimed at terms that fall by this many bits each.
BITS_PER_TERM = 2
#: Terms below this many units in the last place are rounding noise.
NOISE = 16


def expand(kernel: Kernel, h: fmpq, a: int, head: Sequence[int], bits: int, most: int) -> list[int] | None:
    """The y_k in G(L + ht)/G(L) = Σ y_k tᵏ, until they vanish. None if that takes over `most` terms.

    `head` is y_0 … y_(n−1), for P of degree n, and `a` is the running coupling at L times hⁿ/p_n.
    These and the result are in units of 2^(−bits). With w = y^(1+s), the equation is

        Σ_j p_j h^(n−j) (k + j)!/k! · y_(k+j) = −a hⁿ w_k,

    and y w′ = (1 + s) y′ w gives k w_k = Σ_(j>0) ((2 + s) j − k) y_j w_(k−j), which for the
    paper's s = −2 is a single product.
    """
    n = len(head)
    scaled = fmpq_poly([p * h ** (n - j) for j, p in enumerate(kernel.coefficients)])
    integer: Callable[[int], int] = fmpz if bits > LONG_BITS else int  # type: ignore[assignment]
    *lower, leading = (integer(int(c)) for c in scaled.numer().coeffs())
    top, bottom = int((2 + kernel.s).numerator), int(kernel.s.denominator)
    a = integer(a)
    y, w = [integer(c) for c in head], [integer(1) << bits]
    tail, slopes = y[1:], [j * y[j] for j in range(1, n)]
    plain, weighted = (_product(f, w, bits) for f in (tail, slopes))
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


def _product(f: list[int], g: list[int], bits: int) -> Callable[[int], int]:
    """Coefficient k of f·g, for two lists that grow, each in turn from k = 0."""
    if bits <= LONG_BITS:
        return lambda k: sum(map(mul, f, reversed(g)))
    return RoundedProduct(f, g, bits).coefficient


class RoundedProduct:
    """An online product that is right only to about 2^bits, for series whose terms fall.

    The blocks are those of `series.online.OnlineProduct`. A late term has few bits, so only that
    many bits of its partner count, and the rest are dropped before multiplying. What is dropped
    follows from the sizes found, so terms that do not fall cost time but no accuracy.
    """

    def __init__(self, f: list[int], g: list[int], bits: int) -> None:
        self.f, self.g, self.bits = f, g, bits
        self.ahead: defaultdict[int, int] = defaultdict(int)
        self.height = self.dropped = 0
        self.heads: list[list[int]] = []

    def coefficient(self, k: int) -> int:
        f, g, inside = self.f, self.g, k % BLOCK
        if k < BLOCK:
            return sum(map(mul, f, reversed(g)))
        if not inside:
            size = k & -k
            self._add(f[k - size : k], g[: min(k, 2 * size)], k, size)
            if size < k:
                self._add(g[k - size : k], f[: 2 * size], k, size)
        height = max(f[k].bit_length(), g[k].bit_length())
        if not inside or height > self.height:
            self.height = height + 16
            self.dropped = max(0, self.bits - self.height - 10)
            self.heads = [[x >> self.dropped for x in head[:BLOCK]] for head in (f, g)]
        latest = slice(k, k - inside - 1, -1)
        total = sum(map(mul, f[latest], self.heads[1]), sum(map(mul, g[latest], self.heads[0])))
        return (total << self.dropped) + self.ahead.pop(k, 0)

    def _add(self, x: list[int], y: list[int], k: int, size: int) -> None:
        """Terms `size` to 2·size − 1 of x·y go toward the coefficients from k on."""
        # Scaling the variable levels the sizes, since FLINT pads every coefficient to the longest.
        q = BITS_PER_TERM
        x, y = ([c << q * i for i, c in enumerate(part)] for part in (x, y))
        unit = self.bits + q * size - size.bit_length() - 4
        dx, dy = (max(0, unit - max(c.bit_length() for c in other)) for other in (y, x))
        product = multiply(fmpz_poly([c >> dx for c in x]), fmpz_poly([c >> dy for c in y]), 2 * size)
        for i, c in enumerate(product.coeffs()[size:]):
            shift = dx + dy - q * (size + i)
            self.ahead[k + i] += c << shift if shift >= 0 else c >> -shift


def derivatives(y: Sequence[int], count: int) -> list[fmpz]:
    """Σ y_k tᵏ and its derivatives at t = 1, `count` numbers in all."""
    f, found = fmpz_poly(list(y)), []
    for _ in range(count):
        found.append(f(1))
        f = f.derivative()
    return found
