"""Power series cut at a given order, as the polynomials of a `Ring`, and Newton's method on them."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq

from dsflint.numbers.balls import arb_series
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import Ring
from dsflint.physics.model.real_ring import Reals
from dsflint.support.settings import borrowed

#: A map on lists of series, which works below the order that it is given.
Step = Callable[[Sequence[Polynomial], int], Sequence[Polynomial]]


@dataclass(frozen=True)
class Cut:
    """Each method with an argument n gives the terms below order n."""

    ring: Ring

    def constant(self, c: Coefficient) -> Polynomial:
        return self.ring.polynomial([self.ring.element(c)])

    def combined(self, weights: Iterable[Coefficient], series: Iterable[Polynomial]) -> Polynomial:
        """Σ weight·series, with exact weights."""
        pairs = ((w, f) for w, f in zip(weights, series, strict=True) if w != 0)
        return sum((self.ring.scaled(f, self.ring.element(w)) for w, f in pairs), self.ring.polynomial([]))

    def _in_arb(self, function: Callable[..., Polynomial], n: int, *series: Polynomial) -> Polynomial:
        with borrowed("cap", n):
            found = function(*(arb_series(f.truncate(n), prec=n) for f in series))
        return self.ring.polynomial(found.coeffs())

    def times(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        if n < 1 or not (len(f) and len(g)):
            return self.ring.polynomial([])
        if isinstance(self.ring, Reals):
            return self._in_arb(operator.mul, n, f, g)
        return self.ring.multiply(f, g, n)

    def over(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        """f/g, where g has a constant term."""
        inverse, known = self.ring.polynomial([1 / g[0]]), 1
        while known < n:
            size = min(n, 2 * known)
            excess = self.times(g, inverse, size).right_shift(known)
            inverse, known = inverse - self.times(excess, inverse, size - known).left_shift(known), size
        return self.times(f, inverse, n)

    def exp(self, f: Polynomial, n: int) -> Polynomial:
        """exp f, where f has no constant term."""
        if isinstance(self.ring, Reals):
            return self._in_arb(arb_series.exp, n, f)
        return self.ring.polynomial(self.ring.exp([f[k] for k in range(n)]))

    def compose(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        """f(g), where g has no constant term."""
        if isinstance(self.ring, Reals):
            return self._in_arb(arb_series.__call__, n, f, g)
        total, rest = self.ring.polynomial([]), g.right_shift(1)
        for k in reversed(range(min(n, len(f)))):  # what gᵏ multiplies is needed below order n − k
            total = self.times(total, rest, n - k - 1).left_shift(1) + self.ring.polynomial([f[k]])
        return total

    def solve(self, step: Step, start: Sequence[Polynomial], known: int, n: int) -> list[Polynomial]:
        """The x = step(x) that begins as `start` below order `known`. The step must gain an order.

        Newton's method doubles the known orders h. A change of x by yʰ gives the derivative to h orders.
        """
        x, sizes = list(start), [n]
        while sizes[-1] > known:
            sizes.append(-(-sizes[-1] // 2))
        for size in reversed(sizes[:-1]):
            at, nudge = step(x, size), self.constant(fmpq(1)).left_shift(known)
            nudged = (step([*x[:i], x[i] + nudge, *x[i + 1 :]], size) for i in range(len(x)))
            columns = [[(f - g).right_shift(known) for f, g in zip(c, at, strict=True)] for c in nudged]
            rest = self._linear(columns, [f.right_shift(known) for f in at], size - known)
            x, known = [f + g.left_shift(known) for f, g in zip(x, rest, strict=True)], size
        return x

    def _linear(
        self, columns: Sequence[Sequence[Polynomial]], source: Sequence[Polynomial], n: int
    ) -> list[Polynomial]:
        """The d = source + J·d, for the matrix J with these columns, which vanishes at order 0."""
        if n == 1:
            return [f.truncate(1) for f in source]
        half = n // 2
        low = self._linear(columns, source, half)
        rest = [
            sum((self.times(c[r], d, n) for c, d in zip(columns, low, strict=True)), f).right_shift(half)
            for r, f in enumerate(source)
        ]
        return [
            f + g.left_shift(half) for f, g in zip(low, self._linear(columns, rest, n - half), strict=True)
        ]
