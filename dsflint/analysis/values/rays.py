"""The sum of a solution along a ray from x = 0: its Borel sum, a lateral sum, or the median.

The steps start where the series has every digit. An exponential exp(−t/x) that grows along the ray would
magnify their errors, so the path then starts on a ray to one side, on which it does not, and turns back by an
arc. If t points along the ray itself, the two sides give the two lateral sums.

Their mean is the median sum but for a term in exp(−2t/x). So at an x where exp(−t/x) is below the error
allowed, the mean is a start from which steps along the ray give the median. No Stokes constant is needed.
The constant σ of the trans-series is added at the same point, where one instanton is enough.
"""

import cmath
import math
from collections.abc import Callable, Sequence

from dsflint.analysis.sums.choices import Side
from dsflint.analysis.values.forms import NotStepped
from dsflint.analysis.values.origin import Origin
from dsflint.analysis.values.taylor import Jet
from dsflint.analysis.values.walk import Walk, afford
from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, acb, arb, log2, working

#: Actions are measured against the least. An exponential that grows at most this fast is borne.
BORNE = 0.3
#: The least share of the working precision that the growth of errors must leave.
LEAST_MARGIN = 0.15
#: The path turns where the series still has this many bits, so that no singularity is inside the arc.
TURN_BITS = 16
#: The rays to one side that are compared, within a right angle.
ANGLES = 24
GUARD = 24


class NoMedian(NotStepped):
    """The median sum would need more than the two lateral sums."""


class Ray:
    """The direction of a point, and how the exponentials behave along it."""

    def __init__(self, origin: Origin, point: Callable[[], Ball]) -> None:
        self.origin, self.point, self.rank = origin, point, float(origin.rank)
        with working(400):
            x = point()
            self.is_real, self.up = isinstance(x, arb), -1 if x.real < 0 else 1
            turned = [t / (acb(x) / abs(x)) ** origin.rank / arb(2) ** origin.nearest for t in origin.actions]
            #: Each t/x^rank at |x| = 1, in units of the least |t|.
            self.rates = [complex(t.real if t.imag.contains(0) else t) for t in turned]
        #: The least rate that points along the ray, which is then a Stokes line; or else 0.
        self.stokes = min((t.real for t in self.rates if not t.imag and t.real > 0), default=0)

    def growth(self, angle: float) -> float:
        return max([0, *((t * cmath.exp(-1j * angle)).real for t in self.rates)])

    def angle(self, sign: int) -> float:
        """The turn of x^rank on which errors grow least, short of any action. `sign` is a side, or 0."""
        if not self.stokes and self.growth(0) <= BORNE:
            return 0
        angles = [0.0] * (not self.stokes)
        for s in [sign] if self.stokes else [1, -1]:
            limit = min([math.pi / 2, *(s * cmath.phase(t) for t in self.rates if s * t.imag > 0)])
            angles += [s * limit * k / ANGLES for k in range(1, ANGLES + 1)]
        return min(angles, key=lambda angle: round(self.growth(angle), 9))

    def exponent(self, u: float) -> float:
        """The bits by which the exponential of the least action is below 1, at |x| = exp(u)."""
        return 2 ** min(500, self.origin.nearest - self.rank * u / math.log(2)) / math.log(2)

    def where(self, bits: float) -> float:
        """The inverse of `exponent`."""
        return (self.origin.nearest * math.log(2) - math.log(bits * math.log(2))) / self.rank

    def free_action(self) -> Ball:
        """The one action whose exponential vanishes as x → 0 along the ray."""
        found = [t for t, rate in zip(self.origin.actions, self.rates, strict=True) if rate.real > 1e-9]
        if len(found) != 1:
            raise InputError(
                "sigma= needs exactly one exponential that is small on the way to this point, "
                f"and there are {len(found) or 'none'}"
            )
        return found[0]


class Branch:
    """One sum along a ray, to about `bits` bits, for log |x| from `least` to `most`, if that is known."""

    def __init__(
        self,
        ray: Ray,
        bits: int,
        least: float,
        most: float | None = None,
        side: Side | None = None,
        sigma: Callable[[], Ball] | None = None,
        report: Callable[[float], None] = lambda fraction: None,
    ) -> None:
        self.ray, self.report, origin = ray, report, ray.origin
        self.bits, self._sigma = bits + GUARD, sigma
        self._walk: Walk | None = None
        self._goal = self.bits
        self._instanton = sigma and origin.instanton(ray.free_action())
        self._terms, self._edge = origin.reach(bits)
        #: Whether the mean of two sides is taken; and which sides are walked.
        self._mean = bool(ray.stokes and not side)
        self._signs = [ray.up * (-1 if side == "below" else 1)]
        self._signs += [-ray.up] * (self._mean and not ray.is_real)
        self._is_real = ray.is_real and not (ray.stokes and side)
        growth, self._turn = ray.growth(0), max(self._edge, min(least, origin.reach(TURN_BITS)[1]))
        if self._mean or sigma:
            margin = 2 * (ray.stokes or growth) - growth
            if margin < LEAST_MARGIN:
                raise NoMedian("several actions lie in this direction")
            self._edge = self._turn = min(self._edge, ray.where(bits / margin))
        self._direct = most is not None and most <= self._edge
        if not self._direct:
            self._plan(bits)
        with working(self.bits):
            x = ray.point()
            self._unit = arb(ray.up) if ray.is_real else (x / abs(x)).mid()
            self._series = origin.summed(self._terms, self._unit)

    def _plan(self, bits: int) -> None:
        """Raise the precision by all that the exponentials can add to an error, and find the start."""
        ray, origin, angles = self.ray, self.ray.origin, list(map(self.ray.angle, self._signs))
        spread, needed = max(map(abs, ray.rates), default=0), float(bits)
        if any(angles) or self._sigma:
            needed += spread * ray.exponent(self._turn)
        margin = 1 - max(map(ray.growth, angles))
        if margin < LEAST_MARGIN:
            raise NotStepped("errors would grow too fast along every path from 0")
        needed /= margin
        self.bits = int(needed) + GUARD
        afford(origin.stepper, 20 + 8 * spread, self.bits)
        self._terms, self._start = origin.reach(needed)
        self._start = min(self._start, self._turn)
        if not any(angles) and not self._sigma:
            self._edge = self._turn = self._start

    def _added(self, jets: Sequence[Jet], u: Ball) -> Sequence[Jet]:
        """The jets, with σ times one instanton."""
        if not self._instanton or not self._sigma:
            return jets
        n = 4 + int(min(self._terms, self.ray.exponent(float(u)) * math.log(2)))
        more, sigma = self._instanton(self._unit * u.exp(), n), self._sigma()
        return [[y + sigma * z for y, z in zip(*pair, strict=True)] for pair in zip(jets, more, strict=True)]

    @property
    def walk(self) -> Walk:
        """The steps along the ray itself."""
        if self._walk is None:
            origin, turn, sides = self.ray.origin, arb(self._turn), []
            for sign in self._signs:
                angle = self.ray.angle(sign) / self.ray.rank
                u = acb(self._start, angle) if angle else arb(self._start)
                walk = Walk(origin.stepper, origin.equations.variable, self._unit, u, self._series(u))
                walk.to(acb(turn, angle) if angle else turn, lambda fraction: self.report(fraction / 4))
                walk.to(turn, lambda fraction: self.report((1 + fraction) / 4))
                sides.append(walk.jets)
            jets = [[sum(c) / len(c) for c in zip(*y, strict=True)] for y in zip(*sides, strict=True)]
            jets = [[c.real for c in jet] for jet in jets] if self._is_real else jets
            self._walk = Walk(origin.stepper, walk.variable, self._unit, turn, self._added(jets, turn))
            self._walk.needs = lambda u: self._goal + self.ray.growth(0) * self.ray.exponent(float(u))
        return self._walk

    def at(self, u: Ball) -> list[Ball]:
        """Each unknown at |x| = exp(u)."""
        with working(self.bits):
            if self._direct or u <= self._edge:
                return [jet[0] for jet in self._added(self._series(u), u)]
            if not self.walk.pieces or u > self.walk.u:
                self.walk.to(u.max(self.walk.u + 2.0**-30), lambda f: self.report((1 + f) / 2), stop=False)
            return self.walk.at(u)

    def further(self, u: Ball) -> Ball:
        """A u beyond this one, which is short of any singularity."""
        with working(self.bits):
            if u < self._edge:
                return (u + 1).min(arb(self._edge)).mid()
            while self.walk.u <= u:
                self.walk.step()
            return next(end for end in [*(piece[0] for piece in self.walk.pieces), self.walk.u] if end > u)


def size(x: Ball) -> float:
    """log |x|."""
    return log2(abs(x)) * math.log(2)
