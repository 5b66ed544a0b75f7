"""Numbers that depend on an index, and what can be proved of them for all its values at once.

Such a number is a rational function of slacks. A slack is a quantity s of which only 0 ≤ s ≤ width is
known, where the width is infinite or a number in earlier slacks. So an index k ≥ 5 is 5 + s, floor(y) is
y − s with width 1, and sigma(k) is k + s. A lower bound takes the slacks out one by one, the latest first.
"""

import functools
import math
from collections.abc import Callable
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from dsflint.errors import InputError
from dsflint.language.functions import rational_power
from dsflint.numbers import kinds
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic

#: A rational, or a rational function of slacks, parameters and values of which nothing is known.
Number: TypeAlias = kinds.Coefficient

ZERO, ONE = fmpq(0), fmpq(1)
#: The name of the series' own variable, where a number is allowed to hold it.
VARIABLE = "?x"
#: The highest power of a number that is multiplied out.
MOST_DEGREE = 16
#: bʸ is bounded below by b to at most this power, times so much of the exponential series in the rest.
MOST_EXPONENT, TAYLOR_TERMS = 64, 4
#: How many polynomials one lower bound may look at. Each slack with a width multiplies their number.
MOST_WORK = 2000


class Unproved(InputError):
    """The formula does not give the bound that is needed."""


class Ranges:
    """The slacks that are in use. A method that gives a bound gives None if it finds none."""

    def __init__(self) -> None:
        self.widths: dict[str, Number | None] = {}
        #: The slacks that are whole numbers, by name.
        self.whole: set[str] = set()
        #: Values that have no bounds and may not be rational, and whether each is known not to be 0.
        self.opaque: dict[str, bool] = {}
        #: Each function that has been taken of some numbers, so that it cancels against itself.
        self._made: dict[tuple[object, ...], Number] = {}
        #: For an exponent, its power of each rational base so far.
        self._powers: dict[Number, dict[fmpq, Number]] = {}
        self._work = 0

    def slack(self, width: Number | None = None, whole: bool = False) -> Number:
        """A new slack. Without a `width` it has no upper bound."""
        if width == 0:
            return ZERO
        self.widths[name := f"#{len(self.widths)}"] = width
        self.whole |= {name} if whole else set()
        return symbolic.generator(name)

    def anything(self, nonzero: bool = False) -> Number:
        self.opaque[name := f"#?{len(self.opaque)}"] = nonzero
        return symbolic.generator(name)

    def _once(self, key: tuple[object, ...], make: Callable[[], Number]) -> Number:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    # Bounds

    def least(self, y: Number, start: int = 0) -> fmpq | None:
        """A lower bound on y. The very first slack is taken to be at least `start`."""
        self._work = 0
        return self._least(y, start)

    def _least(self, y: Number, start: int) -> fmpq | None:
        if not isinstance(y, Symbolic):
            return fmpq(y)
        self._work += 1
        names = y.parameters
        if not names or self._work > MOST_WORK or any(name not in self.widths for name in names):
            return None
        top, bottom = _fraction(y)
        if bottom != 1:
            for sign in (1, -1):
                above, below = self._least(sign * top, start), self._least(sign * bottom, start)
                if above is not None and below is not None and above >= 0 and below > 0:
                    return ZERO
            return None
        name = max(names, key=lambda name: int(name[1:]))
        if name == "#0" and start:
            return _least_from(y.coefficients(name), start)
        c, width = y.coefficients(name), self.widths[name]
        if all((x := self._least(slope, start)) is not None and x >= 0 for slope in c[1:]):
            return self._least(c[0], start)
        bounds = []
        if len(c) == 3 and not isinstance(c[2], Symbolic) and c[2] > 0:  # the vertex of a parabola
            bounds.append(self._least(c[0] - c[1] ** 2 * (1 / fmpq(4 * c[2])), start))
        if width is not None:
            corners = [self._least(corner, start) for corner in _bernstein(c, width)]
            bounds.append(None if None in corners else min(x for x in corners if x is not None))
        return max((x for x in bounds if x is not None), default=None)

    def at_least(self, y: Number, z: Number, start: int = 0) -> bool:
        """Whether y ≥ z is proved. `start` is as for `least`."""
        found = self.least(y - z, start)
        return found is not None and found >= 0

    def is_nonzero(self, y: Number) -> bool:
        """Whether y is proved not to be 0, where any `VARIABLE` in it is."""
        if not isinstance(y, Symbolic):
            return bool(y != 0)
        if VARIABLE in y.parameters:
            return self.is_nonzero(y.coefficients(VARIABLE)[0])
        return all(self._is_nonzero_factor(f) for f, times in y.factors() if times > 0)

    def _is_nonzero_factor(self, f: Symbolic) -> bool:
        if hidden := [name for name in f.parameters if name in self.opaque]:
            return f.size() == (1, 1) and self.opaque[hidden[0]]
        if free := [name for name in f.parameters if name not in self.widths]:
            return any(map(self.is_nonzero, f.coefficients(free[0])))
        return not f.parameters or any((self.least(sign * f) or 0) > 0 for sign in (1, -1))

    def _is_whole(self, y: Number) -> bool:
        if not isinstance(y, Symbolic):
            return bool(fmpq(y).q == 1)
        names = y.parameters
        plain = bool(names) and names[0] in self.whole and _fraction(y)[1] == 1
        return plain and all(map(self._is_whole, y.coefficients(names[0])))

    # Functions

    def smaller(self, y: Number, z: Number) -> Number:
        """The smaller of y and z. If either may be, it is somewhere between them."""
        if not isinstance(y, Symbolic) and not isinstance(z, Symbolic):
            return min(y, z)
        if self.at_least(z, y):
            return y
        return z if self.at_least(y, z) else self._once(("min", y, z), lambda: y + (z - y) * self.slack(ONE))

    def power(self, base: Number, exponent: Number) -> Number:
        """The power of a base that is not 0, or has an exponent that is not negative."""
        if base == 1:
            return ONE
        if not isinstance(exponent, Symbolic):
            n = fmpq(exponent)
            if not isinstance(base, Symbolic):
                small = abs(n) <= MOST_EXPONENT
                if small and (exact := rational_power(fmpq(base), n)) is not None:
                    return exact
            elif n.q == 1 and abs(n) * base.size()[1] <= MOST_DEGREE and base.size()[0] <= MOST_DEGREE:
                return base ** int(n)
        return self._once(("^", base, exponent), lambda: self._exponential(base, exponent))

    def _exponential(self, base: Number, exponent: Number) -> Number:
        b, start = self.least(base), self.least(exponent)
        if base == -1 and self._is_whole(exponent):
            return self.slack(fmpq(2), whole=True) - 1
        if b is None or b < 1 or start is None:
            return self.anything(self.is_nonzero(base))
        m = min(int(start.floor()), MOST_EXPONENT)
        if m < 0 and base != b:
            return self.anything(True)
        rest = exponent - m
        # log b ≥ 1 − 1/b
        below = sum((rest * (1 - 1 / b)) ** i * fmpq(1, math.factorial(i)) for i in range(TAYLOR_TERMS))
        if base != b or m < -MOST_EXPONENT:
            return (b**m * below if m >= 0 else ZERO) + self.slack()
        # Powers of two numbers with one exponent keep their order, which proves that 3ᵏ − 2ᵏ grows.
        others = self._powers.setdefault(rest, {})
        if b not in others:
            lower = [y for c, y in others.items() if c < b]
            upper = [y for c, y in others.items() if c > b]
            below = lower[-1] if lower else below
            others[b] = below + self.slack(upper[-1] - below if upper else None)
        return b**m * others[b]

    def function(self, name: str, *args: Number) -> Number:
        """One of `functions.OF_NUMBERS`, wherever it is defined."""
        return self._once((name, *args), lambda: self._function(name, *args))

    def _function(self, name: str, y: Number, j: Number = ZERO) -> Number:
        m = max(1, int((self.least(y) or ONE).floor()))
        match name:
            case "floor" | "ceiling" if not isinstance(y, Symbolic):
                return fmpq(fmpq(y).floor() if name == "floor" else fmpq(y).ceil())
            case "floor" | "ceiling":
                return y if self._is_whole(y) else y + self.slack(ONE) * (-1 if name == "floor" else 1)
            case "binomial":
                return self._binomial(y, j)
            case "factorial" if m < 4:
                return 1 + self.slack(whole=True)
            case "factorial":
                return y * (y - 1) * (y - 2) * (y - 3) + self.slack(whole=True)
            case "sigma":
                return y + self.slack(whole=True)
            case "moebius":
                return self.slack(fmpq(2), whole=True) - 1
            case "eulerphi":  # φ(n) ≥ n/(1 + the number of its primes) ≥ n/(its number of bits)
                low = fmpq(m, m.bit_length() + 1).ceil()
                return low + self.slack(y - low, whole=True)
            case "numdiv":
                return 1 + self.slack(y - 1, whole=True)
        return self.anything()

    def _binomial(self, n: Number, j: Number) -> Number:
        if self._is_whole(n) and self.at_least(n, 0) and self.at_least(j, n + 1):
            return ZERO
        for count in (j, n - j)[: 1 + (self.at_least(j, 0) and self.at_least(n, j))]:
            if not isinstance(count, Symbolic) and 0 <= count <= MOST_DEGREE and self._is_whole(count):
                return math.prod(((n - i) * fmpq(1, i + 1) for i in range(int(count))), start=ONE)
        if self.at_least(j, 1) and self.at_least(n, j + 1):
            return n + self.slack()
        if self.at_least(j, 0) and self.at_least(n, j):
            return 1 + self.slack()
        return self.slack() if self._is_whole(n) and self.at_least(n, 0) else self.anything()

    def names(self) -> set[str]:
        """The symbols of all slacks and opaque values so far."""
        return {*self.widths, *self.opaque}

    def varying(self, y: Number, outer: set[str]) -> list[str]:
        """The slacks and opaque values in y that are not among the names `outer`."""
        return [name for name in kinds.parameters([y]) if name.startswith("#") and name not in outer]

    def total(self, y: Number, count: Number, outer: set[str], step: Number | None) -> Number:
        """The sum of `count` values of y, in which the slacks `outer` stay fixed. `step` is the slack that
        takes the values 0, 1, …, count − 1, if one does."""
        varying = self.varying(y, outer)
        if not varying:
            return count * y
        if len(varying) == 1 and symbolic.generator(varying[0]) == step and _fraction(y)[1] == 1:
            return sum(c * _power_sum(i, count) for i, c in enumerate(y.coefficients(varying[0])))
        low = self.least(y)
        return self.anything() if low is None else count * low + self.slack()


def _fraction(y: Symbolic) -> tuple[Number, Number]:
    names, ((top, bottom),) = symbolic.common_ring([y])
    return (
        (y, ONE)
        if bottom is None
        else (symbolic.from_polynomials(names, top), symbolic.from_polynomials(names, bottom))
    )


def _least_from(c: list[Number], start: int) -> fmpq | None:
    """The value of Σ cᵢsⁱ at s = start, if its Taylor coefficients there show that it never falls again."""
    if kinds.foreign(c):
        return None
    shifted = fmpq_poly(c)(fmpq_poly([start, 1])).coeffs()
    return shifted[0] if min(shifted[1:]) >= 0 else None


def _bernstein(c: list[Number], width: Number) -> list[Number]:
    """The Bernstein coefficients of Σ cᵢsⁱ on 0 ≤ s ≤ width. It lies above the least of them there."""
    n, scaled = len(c) - 1, [x * width**i for i, x in enumerate(c)]
    return [
        sum(scaled[i] * fmpq(math.comb(j, i), math.comb(n, i)) for i in range(j + 1)) for j in range(n + 1)
    ]


def _power_sum(power: int, count: Number) -> Number:
    """0^power + 1^power + … + (count − 1)^power, by Faulhaber's formula."""
    weights = (math.comb(power + 1, i) * fmpq.bernoulli(i) / (power + 1) for i in range(power + 1))
    return functools.reduce(lambda total, weight: (total + weight) * count, weights, ZERO)
