"""The Borel transform B = Σ c_(n+1) tⁿ/n! of a series, its approximants, and the sums that they give.

The sum of Σ c_n aⁿ is c_0 + ∫ dt exp(−t/a) B(t).
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import flint
from flint import fmpq, fmpq_poly

from dsflint.analysis.subject import Coefficient
from dsflint.analysis.sums import fraction, laplace
from dsflint.analysis.sums.choices import Side
from dsflint.analysis.sums.laplace import Singularity
from dsflint.numbers.balls import Ball, acb, arb, arb_poly, bits_for, log2, to_fmpq, working, zeros

#: Singularities are looked for with at most this many terms, since roots are slow to find.
SURVEYED = 60
#: A fraction that ends is believed to be B itself if it then predicts this many terms that are not zero.
PREDICTED = 3
#: Below this many levels, the first approximants may agree with each other and all be wrong.
FEW_LEVELS = 10
#: A pole may be this many times further from its singularity than it moves when terms are dropped; or
#: more in a long fraction, whose poles lie so thick that each has a neighbour by chance.
BLUR = 5
#: The digits of the first quadrature. More are worked for only if the approximants agree to these.
FIRST_DIGITS = 14
#: Terms with fewer bits than this are coarse: a level then counts even if it has only `COARSE_LEVEL` bits.
COARSE, COARSE_LEVEL = 30, 1
#: Terms of one sign converge slowly if they fall, or rise, no faster than this power of n.
SLOW_POWER = 6
#: Terms that have risen by less than this factor since the least have not shown that they diverge.
DIP = 30
#: Terms after the least that end this many times below their peak do not diverge.
HUMP = 10**6
#: The bits of the working precision that are left to rounding errors.
_SLACK = 30


@dataclass(frozen=True)
class Sum:
    #: A complex ball.
    value: Ball
    #: An estimate. Where no side was chosen, it includes the ambiguity.
    error: Ball
    #: Half the distance between the sums above and below the path.
    ambiguity: Ball

    @classmethod
    def of_sides(cls, here: Ball, there: Ball, error: Ball, side: Side | None, digits: int) -> "Sum":
        """The sum `here` if a side was chosen, or else the mean. An ambiguity within `error` is noise."""
        value, ambiguity = here if side else (here + there) / 2, abs(here.mid() - there.mid()) / 2
        is_seen = ambiguity > error + abs(value) / arb(10) ** digits
        return cls(value, error if side else error + ambiguity, ambiguity if is_seen else arb(0))


class Borel:
    """A series given as c_0 … c_N, each exact or a ball, to be summed to about `digits` digits.

    `known` are singularities of B that are known from elsewhere, the nearest first. A series is `complete` if
    all its later terms are zero. `strong` is the power of a with which the sum grows, if that is known.

    Σ n! aⁿ at a = 1, from above: (Ei(1) + iπ)/e.

    >>> found = Borel([math.factorial(n) for n in range(12)], 10).estimate("pade", arb(1), "above")
    >>> complex(found.value), found.error < 1e-10
    ((0.69717488323...+1.15572734979...j), True)
    """

    def __init__(
        self,
        terms: Sequence[Coefficient],
        digits: int,
        known: Sequence[Ball] = (),
        complete: bool = False,
        strong: Ball | None = None,
    ) -> None:
        self.terms, self.digits, self.known, self.complete = terms, digits, known, complete
        self.order = len(terms) - 1
        #: B grows as (1 − w) to minus this power, which is taken out before the conformal approximant.
        self.rise = None if strong is None else 2 * (strong - 1)
        #: The working precision. A continued fraction loses a few bits a term.
        self.bits = bits_for(digits) + 6 * self.order + 150
        self.exact = not any(isinstance(c, arb) and c.rad() > 0 for c in terms)
        self._levels: dict[str, list[fraction.Level]] = {}
        self._polynomials: dict[tuple[str, int, bool], tuple[Ball, Ball]] = {}

    # The approximants

    def _transforms(self) -> list[list[Ball]]:
        """The coefficients of B, and the same moved by their uncertainty."""
        dice, balls = random.Random(0), [arb(c) / arb.fac_ui(n) for n, c in enumerate(self.terms[1:])]
        balls = [arb(0, b.rad()) if b.contains(0) else b for b in balls]
        noise = [(b.rad() + abs(b) * arb((1, _SLACK - self.bits))) * dice.choice((-1, 1)) for b in balls]
        moved = [(b + x * dice.uniform(0.5, 1)).mid() for b, x in zip(balls, noise, strict=True)]
        return [[b.mid() for b in balls], moved]

    def _mapped(self, transform: Sequence[Ball]) -> list[Ball]:
        """A series in t as one in w, where t = −4Tw/(1 − w)². That takes the unit disc to the plane, cut
        from T outward."""
        total: list[Ball] = []
        scale = -4 * arb(self.cut)
        for k in reversed(range(len(transform))):
            total = [transform[k] * scale**k, *accumulate(accumulate(total))]
        if self.rise is not None:
            product = arb_poly(total) * arb_poly(binomials(self.rise, len(total)))
            total = [product[k] for k in range(len(total))]
        return [c.mid() for c in total]

    def levels(self, method: str, n: int | None = None) -> list[fraction.Level]:
        """The continued fraction in t or in w, as far as the first n terms of B give it."""
        if method not in self._levels:
            with working(self.bits):
                both = self._transforms()
                terms, disturbed = both if method == "pade" else map(self._mapped, both)
                coarse = any(abs(c) > 0 and arb(c).rel_accuracy_bits() < COARSE for c in self.terms)
                fewest = COARSE_LEVEL if coarse else fraction.FEWEST_BITS
                self._levels[method] = fraction.expand(terms, disturbed, fewest)
        return [level for level in self._levels[method] if n is None or level.order < n]

    def _approximant(self, method: str, depth: int, disturbed: bool = False) -> tuple[Ball, Ball]:
        key = method, depth, disturbed
        if key not in self._polynomials:
            with working(self.bits):
                self._polynomials[key] = fraction.convergent(self.levels(method)[:depth], disturbed)
        return self._polynomials[key]

    def _is_whole(self, method: str) -> bool:
        """Whether the last approximant is B itself, and not just where the terms run out of digits."""
        levels = self.levels(method)
        if self._predicted(method, self.order) < PREDICTED:
            return False
        return levels[-1].bits > min(self.bits, levels[0].bits) * 2 / 3

    def _predicted(self, method: str, n: int) -> int:
        """How many of c_0 … c_n, other than zeros, come after the end of the fraction and agree with it."""
        levels = self.levels(method, n)
        return sum(abs(c) > 0 for c in self.terms[levels[-1].order + 2 : n + 1]) if levels else 0

    # The singularities

    def poles(self, depth: int) -> list[Ball]:
        """The poles of the Padé approximant that a continued fraction of this depth gives."""
        bottom = self._approximant("pade", depth)[1].coeffs()
        with working(64):
            rounded = fmpq_poly([to_fmpq(c, 100 + 3 * depth) if c != 0 else fmpq() for c in bottom])
            return [z for z, _ in zeros(rounded)]

    @cached_property
    def _survey(self) -> tuple[list[Ball], list[Singularity]]:
        """The poles of an approximant, and those of them that stay put when terms are dropped."""
        depth = len(self.levels("pade", SURVEYED))
        poles = self.poles(depth)
        if depth == len(self.levels("pade")) and self._is_whole("pade"):
            return poles, list(map(Singularity, poles))
        earlier = [self.poles(max(0, depth - 2 - depth // part)) for part in (8, 4)]
        stable = []
        with working(64):
            for t in poles:
                nearest = [min(x, key=lambda u: log2(abs(t - u)), default=0) for x in earlier]
                moves = [float(abs(t - u) / abs(t)) for u in nearest]
                if moves[0] < 1 / 4:
                    blur = min(laplace.WIDEST, max(moves) * max(BLUR, depth / 3))
                    # Arcs of poles spread from the branch points on the real axis, and stand for them.
                    real = acb(abs(t) * t.real.mid().sgn())
                    on_axis = t.real.mid() != 0 and abs(laplace.angle(t, real)) < blur
                    stable.append(
                        Singularity(real, 0.0) if on_axis else Singularity(t, min(blur, laplace.WIDEST / 2))
                    )
        return poles, stable

    @cached_property
    def singularities(self) -> list[Singularity]:
        """The singularities that are known or seen, the nearest first."""
        seen = sorted(self._survey[1], key=lambda s: log2(abs(s.t)))
        return [*map(Singularity, self.known), *seen]

    @cached_property
    def cut(self) -> Ball:
        """T: the nearest singularity if that is real, and otherwise minus its distance."""
        with working(self.bits):
            found = [s.t for s in self.singularities] or sorted(self._survey[0], key=lambda t: log2(abs(t)))
            t = acb(found[0] if found else -1)
            positive = t.real > 0 and abs(laplace.angle(t, arb(1))) < laplace.NO_ANGLE
            return abs(t).mid() * (1 if positive else -1)

    # The sums

    def _integrals(
        self, method: str, depth: int, a: Ball, side: Side | None, digits: int, disturbed: bool = False
    ) -> Sum:
        """The sum from one approximant. Its error is just that of the quadrature, and the ambiguity."""
        polynomials, cut = self._approximant(method, depth, disturbed), self.cut
        rays = laplace.rays([*self.singularities, *[Singularity(acb(cut))] * (method == "conformal")], a)
        mirrored = isinstance(a, arb)  # then the sum below is the conjugate of that above
        chosen = (rays[::-1] if side == "below" else rays)[: 1 if mirrored else 2]
        for bits in (bits_for(digits) + 60 + depth, self.bits):
            with working(bits):
                top, bottom = (flint.acb_poly([+c for c in f.coeffs()]) for f in polynomials)

                def approximant(t: Ball, top: Ball = top, bottom: Ball = bottom) -> Ball:
                    if method != "conformal":
                        return top(t) / bottom(t)
                    w = -t / cut / ((1 - t / cut).sqrt() + 1) ** 2
                    return top(w) / (bottom(w) if self.rise is None else bottom(w) * (1 - w) ** self.rise)

                found = [laplace.integral(approximant, a, ray, cut, digits) for ray in chosen]
            if all(x.is_finite() and x.rel_accuracy_bits() > bits_for(digits) for x, _ in found):
                break
        here = self.terms[0] + found[0][0]
        there = here.conjugate() if mirrored else self.terms[0] + found[-1][0]
        error = sum(error for _, error in found[: 1 if side else 2]) + here.rad()
        return Sum.of_sides(here, there, error, side, digits)

    def sum(self, method: str, n: int, a: Ball, side: Side | None = None) -> Ball:
        """The sum from c_0 … c_n, with no estimate of its error."""
        with working(self.bits):
            if method == "truncation":
                return self._truncated(n, a).value
            return self._integrals(method, len(self.levels(method, n)), a, side, self.digits).value

    def estimate(self, method: str, a: Ball, side: Side | None = None, n: int | None = None) -> Sum:
        """The sum from c_0 … c_n, or from all the terms, at an arb or acb.

        Where a singularity lies on the path, it is the sum on that `side`, or else the mean of the two. Its
        error is twice the most that it moves when one level, two or a quarter of them are dropped.
        """
        n = self.order if n is None else n
        with working(self.bits):
            if a == 0 or (self.complete and n == self.order):
                value = acb(sum(c * a**k for k, c in enumerate(self.terms)))
                return Sum(value, value.rad(), arb(0))
            if method == "truncation":
                return self._truncated(n, a)
            depth, digits = len(self.levels(method, n)), min(self.digits, FIRST_DIGITS)
            if not depth:
                return Sum(acb(self.terms[0]), arb.pos_inf(), arb(0))
            while True:
                found = self._integrals(method, depth, a, side, digits)
                others = [self._integrals(*other, a, side, digits) for other in self._rivals(method, n)]
                moves = [2 * abs(found.value - other.value) for other in others]
                if not self.exact:  # one random disturbance may happen to be mild
                    moves.append(
                        10 * abs(found.value - self._integrals(method, depth, a, side, digits, True).value)
                    )
                moved = max(moves, key=log2, default=arb(0))
                if digits == self.digits or moved > abs(found.value) / arb(10) ** (digits - 4):
                    return Sum(found.value, moved + found.error, found.ambiguity)
                digits = min(self.digits, 3 * digits)

    def _rivals(self, method: str, n: int) -> list[tuple[str, int]]:
        """The approximants, by method and depth, whose distance from that of n terms measures its error."""
        if n == self.order and self._is_whole(method):
            return []
        depth, plain = len(self.levels(method, n)), len(self.levels("pade", n))
        rivals = {(method, max(0, k)) for k in (depth - 1, depth - 2, 3 * depth // 4)}
        if method == "conformal" and self.rise is not None:  # these stall for long at a branch point at w = 1
            rivals.add((method, depth // 2))
        if plain < FEW_LEVELS and not self._is_whole("pade"):
            back = 2 if self._predicted("pade", n) else 3
            rivals |= {("pade", max(0, k)) for k in range(plain - back, plain + 1)}
        return sorted(rivals - {(method, depth)})

    def slow_tail(self, a: Ball) -> Ball | None:
        """The size of the rest of a sum whose last terms keep their sign and go as a low power of n.

        No method here accelerates such a sum by much, so its approximants agree long before they are right.
        """
        orders = [k for k, c in enumerate(self.terms) if k and abs(c) > 0][-4:]
        if len(orders) < 4 or a == 0 or self.known or self.complete or self._is_whole("pade"):
            return None
        terms, n = [acb(self.terms[k] * a**k).mid() for k in orders], orders[-1]
        first, _, power = _powers(orders, terms)
        if 1 / 2 < (power - first) / (n - orders[1]) < 3:  # each factor n! adds 1 to the power at each order
            return None
        # Terms that are passing through zero go as no power, but their differences do.
        if not _is_slow(orders, terms):
            if not _is_slow(orders[1:], [y - x for x, y in pairwise(terms)]):
                return None
            power = 0
        return max(map(abs, terms), key=log2) * n / (n - orders[-2]) / max(1 / 2, -power - 1)

    def _truncated(self, n: int, a: Ball) -> Sum:
        """The sum up to its least term, with half of that term."""
        terms = [acb(c * a**k) for k, c in enumerate(self.terms[: n + 1])]
        orders = [k for k in range(1, n + 1) if abs(self.terms[k]) > 0]
        if len(orders) < 2:
            return Sum(sum(terms), arb.pos_inf(), arb(0))
        # One term may be small by accident, so each is judged with the next.
        pairs = zip(orders, [*orders[1:], orders[-1]], strict=True)
        sizes = {k: abs(terms[k]).max(abs(terms[j])) for k, j in pairs}
        # The leading term is never the least, at whatever order it stands.
        least = min(orders if abs(self.terms[0]) > 0 else orders[1:], key=lambda k: sizes[k].mid())
        error = sizes[least]
        if (
            least == orders[-1]
        ):  # still falling: allow for a geometric tail, and for a last term small by accident
            ratio = abs(terms[least] / terms[orders[-2]])
            error = (error * (1 / (1 - ratio) if ratio < 1 else n)).max(abs(terms[orders[-2]]))
        if not all(
            (terms[k] / terms[j]).real < 0 for k, j in zip(orders[-3:], orders[-2:], strict=False) if k != j
        ):
            error *= math.sqrt(
                2 * math.pi * least
            )  # terms that do not alternate: a plateau of them is in doubt
        if least < orders[-1] and len(orders) > 2:
            x, y, z = (terms[k] for k in orders[-3:])
            is_levelling = (z / y).real > 0 and abs(z / y) < abs(y / x) and abs(z) < DIP * sizes[least]
            if is_levelling:  # the least term was a dip in a series that may converge, and the rest counts
                error = error.max(2 * n * abs(z))
            if any(sizes[orders[-2]] * HUMP < abs(x) for x in terms[least:]):
                error = error.max(2 * abs(sum(terms[least:])))
        value = sum(terms[:least]) + terms[least] / 2
        return Sum(value, error + value.rad(), arb(0))


def binomials(power: Ball, count: int) -> list[Ball]:
    """The first `count` coefficients of (1 − w)^power."""
    return list(accumulate(range(1, count), lambda c, k: c * (k - 1 - power) / k, initial=arb(1)))


def _powers(orders: Sequence[int], terms: Sequence[Ball]) -> list[float]:
    """The p for which each term and the next go as nᵖ."""
    points = [(math.log2(k), log2(abs(x))) for k, x in zip(orders, terms, strict=True)]
    return [(y - x) / (k - j) for (j, x), (k, y) in pairwise(points)]


def _is_slow(orders: Sequence[int], terms: Sequence[Ball]) -> bool:
    """Whether the terms point the same way, and go as a low power of n."""
    is_low = all(abs(power) < SLOW_POWER for power in _powers(orders, terms))
    return is_low and all(abs(laplace.angle(y, x)) < 1 / orders[-1] for x, y in pairwise(terms))
