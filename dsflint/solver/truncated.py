"""Truncated Laurent series, by schoolbook formulas and Newton's method on whole polynomials.

The engine uses nothing here, so an equation evaluated on these checks it. With symbols for coefficients,
they also suggest how a solution can start, which the engine then accepts or refuses by itself.
"""

import itertools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import Element, Residues, Ring
from dsflint.numbers.symbols import symbolic

#: The order at which 0 starts.
NEVER = 10**30
#: Γ is expanded about no larger number.
MOST_SHIFT = 41


class Imprecise(InputError):
    REASON = "the first term of a series is not known here; give more initial values"

    def __init__(self) -> None:
        super().__init__(self.REASON)


class Truncation(Ring):
    """Exact coefficients, for series that keep `cap` orders from their first."""

    def __init__(self, cap: int) -> None:
        self.cap = cap
        #: Each root that was taken of a leading coefficient c, by (c, k).
        self.roots: list[tuple[Coefficient, int, Coefficient]] = []

    def inverse(self, c: Element) -> Element:
        return 1 / c

    def root(self, c: Element, k: int) -> Element:
        if (found := kinds.real_root(c, k)) is None:
            raise InputError(f"the power 1/{k} of the leading coefficient {c!r} is not rational")
        self.roots.append((c, k, found))
        return found

    def vanish(self, c: Element, problem: str) -> None:
        """Called with a coefficient that must be 0 for a function to be taken, and is not."""
        raise InputError(problem)

    def series(self, terms: Iterable[Coefficient], low: int = 0, end: int | None = None) -> "Truncated":
        body = self.polynomial([self.element(c) for c in terms])
        return Truncated.of(self, low, body, (low + self.cap if body else NEVER) if end is None else end)


class Modular(Residues, Truncation):
    """Coefficients modulo a prime. Which root is meant is learnt from a run on exact coefficients."""

    def __init__(self, cap: int, p: int, exact: Truncation) -> None:
        Residues.__init__(self, p)
        Truncation.__init__(self, cap)
        self.exact = exact

    def root(self, c: Element, k: int) -> Element:
        found = {int(self.element(r)) for x, j, r in self.exact.roots if j == k and self.element(x) == int(c)}
        if not found and c == 1:  # as in (1 - x^k)^(1/k), for a k that the exact run did not reach
            return 1
        if len(found) != 1:
            raise InputError("a root is not determined modulo the prime")
        return found.pop()


@dataclass(frozen=True, eq=False)
class Truncated:
    """x^low·body + O(x^end). The body has a constant term, or else it is 0 and low is end."""

    ring: Truncation
    low: int
    body: Polynomial
    end: int

    @classmethod
    def of(cls, ring: Truncation, low: int, body: Polynomial, end: int) -> "Truncated":
        body = body.truncate(max(0, end - low)) if len(body) > end - low else body
        if not len(body):
            return cls(ring, end, body, end)
        zeros = next(k for k in itertools.count() if body[k] != 0)
        return cls(ring, low + zeros, body.right_shift(zeros) if zeros else body, end)

    @property
    def length(self) -> int:
        return self.end - self.low

    def __bool__(self) -> bool:
        return self.length > 0

    def leading(self) -> Element:
        if not self:
            raise InputError("division by zero") if self.end > NEVER // 2 else Imprecise()
        return self.body[0]

    def _until(self, end: int) -> "Truncated":
        """Cut short, or padded with zeros."""
        return Truncated.of(self.ring, self.low, self.body, end)

    def _shifted(self, k: int) -> "Truncated":
        return Truncated(self.ring, self.low + k, self.body, self.end + k)

    def _lift(self, x: "Truncated | Coefficient") -> "Truncated":
        return x if isinstance(x, Truncated) else self.ring.series([x])

    def __add__(self, other: "Truncated | Coefficient") -> "Truncated":
        f, g = sorted((self, self._lift(other)), key=lambda h: h.low)
        end = min(f.end, g.end, f.low + self.ring.cap if f else NEVER)
        body = f.body + g.body.left_shift(g.low - f.low) if g.low < end else f.body
        return Truncated.of(self.ring, f.low, body, end)

    def __mul__(self, other: "Truncated | Coefficient") -> "Truncated":
        g = self._lift(other)
        n, low = min(self.length, g.length), min(self.low + g.low, NEVER)
        return Truncated.of(self.ring, low, self.ring.multiply(self.body, g.body, n), low + n)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Truncated":
        return Truncated(self.ring, self.low, -self.body, self.end)

    def __sub__(self, other: "Truncated | Coefficient") -> "Truncated":
        return self + -self._lift(other)

    def __rsub__(self, other: "Truncated | Coefficient") -> "Truncated":
        return -self + self._lift(other)

    def __truediv__(self, other: "Truncated") -> "Truncated":
        return self * other.inverse()

    def _constant(self, scalar: Element) -> "Truncated":
        return Truncated(self.ring, 0, self.ring.polynomial([scalar]), self.ring.cap)

    def inverse(self) -> "Truncated":
        unit, y = self._shifted(-self.low), self._constant(self.ring.inverse(self.leading()))
        for n in _doublings(1, self.length if len(self.body) > 1 else 1):
            y = y._until(n)
            y = y * (2 - unit * y)
        return y._until(self.length)._shifted(-self.low)

    def __pow__(self, exponent: "Truncated | Coefficient") -> "Truncated":
        if isinstance(exponent, Truncated):
            return (exponent * self.log()).exp()
        p, q = int(exponent.numerator), int(exponent.denominator)
        if not self and p > 0:
            return self._until(min(-(-self.end * p // q), NEVER))
        if q == 1 and (abs(p) < 2**20 or self.leading() != 1):
            base, result = self if p >= 0 else self.inverse(), self._lift(1)
            for bit in bin(abs(p))[2:]:
                result = result * result * base if bit == "1" else result * result
            return result
        c, low = self.leading(), self.low
        if low % q:
            self.ring.vanish(c, f"cannot take the power 1/{q} of a series that starts at order {low}")
        first = self._constant(self.ring.root(c, q)) ** fmpq(p) if q > 1 else self._lift(1)
        unit = self._shifted(-low) * self._constant(self.ring.inverse(c))
        return (first * (unit.log() * self._lift(exponent)).exp())._shifted(low * p // q)

    def theta(self) -> "Truncated":
        body = self.body * self.low + self.body.derivative().left_shift(1)
        return Truncated.of(self.ring, self.low, body, self.end) if self else self

    def derivative(self) -> "Truncated":
        return self.theta()._shifted(-1)

    def _termwise(self, factors: Iterable[Element]) -> "Truncated":
        body = self.ring.polynomial(list(map(operator.mul, self.body.coeffs(), factors)))
        return Truncated.of(self.ring, self.low, body, self.end)

    def integral(self) -> "Truncated":
        if self.end <= -1:
            raise Imprecise
        if self.low <= -1 and (c := self.body[-1 - self.low]) != 0:
            self.ring.vanish(c, "the integral of a term of order -1 is a logarithm, not a series")
        orders = itertools.count(self.low + 1)
        return self._termwise(self.ring.element(fmpq(1, n or 1)) for n in orders)._shifted(1)

    def _factorials(self, sign: int) -> "Truncated":
        self._starts_from(0, "the argument of a Borel or Laplace transform cannot have negative powers")
        if not self:
            return self
        steps = (self.ring.polynomial([self.ring.element(fmpq(n) ** sign)])[0] for n in itertools.count(1))
        products = itertools.accumulate(steps, operator.mul, initial=self.ring.element(1))
        return self._termwise(itertools.islice(products, self.low, None))

    def borel(self) -> "Truncated":
        return self._factorials(-1)

    def laplace(self) -> "Truncated":
        return self._factorials(1)

    def _starts_from(self, order: int, problem: str) -> None:
        if self.low < order:
            self.ring.vanish(self.leading(), problem)

    def _small(self, name: str) -> "Truncated":
        self._starts_from(1, f"the argument of {name} must have constant term 0")
        return self

    def __call__(self, g: "Truncated") -> "Truncated":
        g._starts_from(1, "the inner series of a composition must have constant term 0")
        if not self:
            return self._until(min(self.end * g.low, NEVER)) if self.end >= 0 or g else g.inverse()
        n = min(self.length * g.low, g.end, self.ring.cap)
        inner = g.body.truncate(n - g.low).left_shift(g.low) if g.low < n else self.ring.polynomial([])
        body = self.ring.compose(self.body.truncate((n - 1) // g.low + 1), inner, n)
        return Truncated.of(self.ring, 0, body, n) * g ** fmpq(self.low)

    def _solving(self, f: "_Function", over_slope: "_Function") -> "Truncated":
        """The y with f(y) = self, where f(y) = y + O(y²), and 1/f′ is `over_slope`."""
        y = self
        for n in _doublings(1, self.length):
            y = y._until(self.low + n)
            y = y - (f(y) - self) * over_slope(y)
        return y

    def log(self) -> "Truncated":
        (self - 1)._starts_from(1, "the argument of log must have constant term 1")
        return (self.derivative() / self).integral()

    def exp(self) -> "Truncated":
        return 1 + self._small("exp")._solving(
            lambda y: (y.derivative() / (1 + y)).integral(), lambda y: 1 + y
        )

    def _cosine(self, sign: int) -> "Truncated":
        """√(1 ∓ y²), for the sine y."""
        return ((1 - self * self * sign).log() * fmpq(1, 2)).exp()

    def _arcsine(self, sign: int) -> "Truncated":
        return (self._small("asin or asinh").derivative() / self._cosine(sign)).integral()

    def _arctangent(self, sign: int) -> "Truncated":
        return (self._small("atan or atanh").derivative() / (1 + self * self * sign)).integral()

    def _sine(self, sign: int) -> "Truncated":
        return self._small("this function")._solving(lambda y: y._arcsine(sign), lambda y: y._cosine(sign))

    def lambertw(self) -> "Truncated":
        return self._small("LambertW")._solving(lambda w: w * w.exp(), lambda w: (-w).exp() / (1 + w))

    def gamma(self) -> "Truncated":
        """Γ(n + t), for a whole n: log Γ(1 + t) = −γ_E t + Σ ζ(k) (−t)ᵏ/k, and Γ(z + 1) = z Γ(z)."""
        self._starts_from(0, "the argument of Γ cannot have negative powers")
        if self.end < 1:
            raise Imprecise
        n = next((n for n in range(-MOST_SHIFT, MOST_SHIFT + 1) if not self._until(1) - n), None)
        if n is None:
            raise InputError("Γ is expanded about whole numbers only; its argument may need an initial value")
        logs = (symbolic.zeta(k) * fmpq((-1) ** k, k) for k in range(2, self.ring.cap + 1))
        found = self.ring.series([-symbolic.generator("γ_E"), *logs], 1)(self - n).exp()
        for k in range(1, n):
            found = found * (self - k)
        for k in range(1 - n):
            found = found / (self + k)
        return found

    def reversion(self) -> "Truncated":
        self._small("reversion").leading()
        if self.low > 1:
            raise InputError("a series to be reverted must have a term of order 1")
        over = self._constant(self.ring.inverse(self.leading()))
        f = self * over
        return over._shifted(1)._until(f.end)._solving(f, lambda y: f.derivative()(y).inverse())

    def function(self, name: str) -> "Truncated":
        """The function of that name in the language."""
        sign = -1 if name.endswith("h") else 1
        match name.removesuffix("h"):
            case "sin":
                return self._sine(sign)
            case "cos":
                return self._sine(sign)._cosine(sign)
            case "tan":
                sine = self._sine(sign)
                return sine / sine._cosine(sign)
            case "asin":
                return self._arcsine(sign)
            case "atan":
                return self._arctangent(sign)
        if not hasattr(self, name):
            raise InputError(f"{name} has no series with rational coefficients")
        found: Truncated = getattr(self, name)()
        return found


_Function = Callable[[Truncated], Truncated]


def _doublings(start: int, stop: int) -> list[int]:
    """Precisions for Newton's method, each at most twice the last."""
    return [*_doublings(start, (stop + 1) // 2), stop] if stop > start else []
