"""The solution of P(D) G = −a G^(1+s) that the perturbation series stands for, at all couplings.

By the duality (61), (62) there is one curve G(L), up to a shift of L. Along it the running coupling
A = a·Gˢ rises from 0, and G′/G is γ(A). We start from the series at weak coupling and take Taylor
steps toward strong coupling. In that direction the unwanted solutions exp(−t/A) die away, and so
does every error but a shift along the curve, which changes nothing. So the early steps need only
a part of the digits.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass

import flint
from flint import fmpq, fmpz_poly

from dsflint.analysis.values.arithmetic import BITS_PER_TERM, Fixed
from dsflint.analysis.values.forms import Circuit, Gate
from dsflint.analysis.values.taylor import Stepper
from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, arb, arb_poly, log2, root, short, to_fmpq, working
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.nonperturbative import singularities
from dsflint.physics.nonperturbative.weak import WeakCoupling
from dsflint.support import cache

#: The most that log G may change in a step, which keeps it away from G = 0.
LONGEST = 0.4
#: The most work accepted, in steps × terms × bits. This much takes about half an hour.
MOST_WORK = 3e10


class TurningPoint(InputError):
    """γ vanishes, so the running coupling goes no higher."""


class BeyondThePole(InputError):
    """The running coupling became infinite on the way."""


@dataclass(frozen=True)
class Knot:
    """The state between two steps."""

    #: Distance in L from the start, counted toward strong coupling.
    distance: fmpq
    a: Ball
    #: DʲG/G, for j below the degree of P.
    u: list[Ball]
    #: |γ h| for the next step to try.
    stride: float


@cache.remembered
def _stepper(kernel: Kernel) -> Stepper:
    """P(D) G = −a G^(1+s) over a step h, as hⁿ P(D) G/p_n + w = 0 for P of degree n."""
    circuit, (*lower, leading) = Circuit(), kernel.coefficients
    g = circuit.unknown()
    if kernel.s == -2:
        w = circuit.add(Gate("constant")) / g
    else:
        w = circuit.unknown()
        circuit.equations.append(g * w.theta().in_steps(1) - w * fmpq(1 + kernel.s) * g.theta().in_steps(1))
    total = g
    for p in reversed(lower):
        total = total.theta() + g * (fmpq(p) / leading)
    circuit.equations.append(total.in_steps(len(lower)) + w)
    return Stepper(circuit)


class Trajectory:
    """The curve, to about the working precision at couplings from `weakest` on.

    It is extended as it is asked for. If `strongest` is given, nothing beyond it will be.
    """

    def __init__(
        self,
        kernel: Kernel,
        weakest: Ball,
        strongest: Ball | None = None,
        report: Callable[[float], None] = lambda fraction: None,
    ) -> None:
        self.kernel, self.report, self.bits = kernel, report, flint.ctx.prec
        #: The direction of L in which the coupling grows.
        self.sign = -1 if kernel.s * kernel.slope > 0 else 1
        with working(64):
            points = singularities.of(kernel)
            if (t := singularities.on_positive_axis(points)) is not None:
                raise InputError(
                    f"the series of this theory has no unique sum: its Borel transform is singular on the "
                    f"positive axis, at t = {short(t)}"
                )
            #: Couplings are measured against |t| = 2^unit, for the nearest singularity t.
            self.unit = log2(abs(points[0]))
            self.spread = 2 ** min(500, log2(abs(points[-1])) - self.unit)
            #: Errors decay at least as exp(damping·|t|/A). They grow if this is negative.
            self.damping = max(-1.0, min(float(-t.real / abs(points[0])) for t in points))
            self.fastest = abs(points[-1] * kernel.s / kernel.slope).mid()
        if self.damping < -0.9:
            raise InputError(
                "the differential equation of this theory is too unstable to integrate: its Borel transform "
                "has singularities far to the right of the imaginary axis"
            )
        self.log_weakest, self.stepper = log2(weakest), _stepper(kernel)
        self.series, a = self._start(strongest)
        self.knots = [Knot(fmpq(), a, self.series.derivatives(a), min(LONGEST, 0.25 / abs(float(kernel.s))))]
        self._last: tuple[int, list[int], int] | None = None

    def _spared(self, log_a: float) -> float:
        """The bits by which an error made at a = 2^log_a will have shrunk by the time it matters."""
        here, there = (2 ** min(500, self.unit - x) for x in (log_a, self.log_weakest))
        if self.damping <= 0:
            return self.damping * here / math.log(2)
        # Not all of it is counted on, since powers of a stand beside the exponential.
        return min(self.bits / 2, 0.9 * self.damping * max(0, here - there) / math.log(2))

    def _start(self, strongest: Ball | None) -> tuple[WeakCoupling, Ball]:
        """The series, and the greatest coupling at which it is good enough."""
        spare = len(self.kernel.coefficients) + 10
        helped = self.damping < 0 or self.unit - self.log_weakest < math.log2(self.bits / 3)
        optimal = int(self.bits * math.log(2) / (1 + self.damping * helped)) + spare
        n = optimal if strongest is None else spare
        while True:
            series = WeakCoupling(self.kernel, n)
            log_a = self.unit - math.log2(n)
            while series.error(log_a, self.unit) > self._spared(log_a) - self.bits:
                log_a -= 0.02 + (self.unit - log_a) / 200
                if log_a < self.unit - 400:
                    break
            if n == optimal or (strongest is not None and log_a > log2(strongest)):
                return series, arb(to_fmpq(arb(2) ** log_a, 12))
            n = optimal if self.unit - log2(strongest) < math.log2(self.bits / 3) else min(optimal, 4 * n)

    def _work_until(self, log_a: float) -> float:
        """About the number of steps from the start to a = 2^log_a."""
        start = log2(self.knots[0].a)
        s = abs(float(self.kernel.s))
        length = 2 ** min(500, self.unit - start) - 2 ** min(500, self.unit - log_a)
        return math.e * self.spread * length * BITS_PER_TERM / self.bits + (log_a - start) * max(3, 2 / s)

    def _afford(self, log_a: float) -> None:
        steps = self._work_until(log_a)
        degree = len(self.kernel.coefficients) - 1
        if steps * (self.bits + 30 * degree) * (self.bits + 500 + 100 * degree) / BITS_PER_TERM > MOST_WORK:
            raise InputError(
                f"this would take about {steps:.2g} steps of {self.bits:,} bits, which is too long; "
                "ask for fewer digits or a weaker coupling"
            )

    def _expand(self, knot: Knot, h: fmpq, bits: int) -> tuple[list[int] | None, int]:
        """The Taylor series over the step h from a knot, and the unit that it is in."""
        n = len(knot.u)
        # Derivatives magnify the error of term k by kⁿ.
        bits += (n - 1) * bits.bit_length() + 4
        with working(bits + 20):
            head = [*(u * (h**j / math.factorial(j)) for j, u in enumerate(knot.u)), arb(0)]
            w = knot.a * (h**n / self.kernel.coefficients[-1])
            jets = [head, [w, arb(0)]][: len(self.stepper.orders)]
            most = int(1.6 * bits / BITS_PER_TERM) + 2 * n
            found = self.stepper.expand(jets, h, w, Fixed(bits), range(3 * bits // 8 - n, most))
        return found[0] if found else None, bits

    def _bits_at(self, knot: Knot) -> int:
        """The bits needed in the step from a knot, for errors made at either end of it."""
        start = log2(knot.a)
        end = start + 1.3 * abs(float(self.kernel.s)) * knot.stride / math.log(2)
        return max(40, self.bits - math.floor(min(self._spared(start), self._spared(end))))

    def _advance(self, spared: int = 0) -> None:
        knot, s = self.knots[-1], self.kernel.s
        wanted = max(40, self._bits_at(knot) - spared)
        # A longer step would amplify rounding errors in the fastest of the decaying solutions.
        stable = wanted / BITS_PER_TERM / (2 * self.fastest) * abs(knot.u[1])
        stride = min(knot.stride, float(stable))
        for _ in range(200):
            length = to_fmpq(abs(stride / knot.u[1]), 5)
            y, bits = self._expand(knot, self.sign * length, wanted)
            if y is not None and 4 * sum(y) > y[0]:
                break
            stride /= 2
        else:
            raise InputError(f"the integration stalls at a = {short(knot.a)}")
        f, values = fmpz_poly(y), []
        for _ in knot.u:
            values.append(arb((f(1), -bits)))
            f = f.derivative()
        u = [(c / values[0] / (self.sign * length) ** j).mid() for j, c in enumerate(values)]
        a = (knot.a * values[0] ** s).mid()
        if not u[1] * self.kernel.slope < 0 or stride < 1e-30 * float(stable.min(1)):
            raise TurningPoint(
                f"γ falls to zero near a = {short(a.max(knot.a), 2)}, where the coupling stops growing: "
                "this theory has no γ(a) beyond that"
            )
        stride = min(LONGEST, stride * min(1.5, 2 ** (bits / (len(y) - 2) - BITS_PER_TERM)))
        self._last = len(self.knots) - 1, y, bits
        self.knots.append(Knot(knot.distance + length, a, u, stride))

    def _step(self, i: int) -> tuple[Ball, fmpq]:
        """G/G(knot i) as a polynomial on 0 ≤ t ≤ 1, and the length of that step."""
        knot = self.knots[i]
        length = self.knots[i + 1].distance - knot.distance
        if self._last is None or self._last[0] != i:  # steps are too big to keep them all
            y, bits = self._expand(knot, self.sign * length, self._bits_at(knot))
            assert y is not None
            self._last = i, y, bits
        _, y, bits = self._last
        return arb_poly([arb((c, -bits)) for c in y]), length

    def _locate(self, a: Ball) -> tuple[fmpq, Ball, Ball]:
        """The distance at which the running coupling is a, as an exact part and the rest; and γ there.

        The parts stay apart because the steps near the pole are far smaller than their sum.
        """
        a, start = a.mid(), self.knots[0].a
        if a <= start:
            rest = self.sign * (self.series.position(a) - self.series.position(start))
            return fmpq(), rest.mid(), self.series.gamma(a)
        if a >= self.knots[-1].a:
            self._afford(log2(a))
        while a >= self.knots[-1].a:
            self._advance()
            self.report(self._work_until(log2(self.knots[-1].a)) / max(1, self._work_until(log2(a))))
        i = bisect.bisect_right(self.knots, a, key=lambda knot: knot.a) - 1
        y, length = self._step(i)
        slope, level = y.derivative(), (a / self.knots[i].a) ** (1 / fmpq(self.kernel.s))
        up = 1 if self.kernel.s > 0 else -1
        guess = (level - 1) / (y(arb(1)) - 1)
        t = root(lambda t: (up * (y(t) - level), up * slope(t)), arb(-0.01), arb(1.01), guess).mid()
        return self.knots[i].distance, (t * length).mid(), self.sign * slope(t) / (level * length)

    def gamma(self, a: Ball) -> Ball:
        return self._locate(a)[2] if a.mid() > self.knots[0].a else self.series.gamma(a)

    def log_g(self, a: Ball, log_q2: Ball) -> Ball:
        """log G at L, if G = 1 and the coupling is a at L = 0."""
        (exact, rest, _), s, start = self._locate(a), self.kernel.s, self.knots[0].a
        goal = (rest + self.sign * log_q2).mid()

        def short_of(knot: Knot) -> Ball:
            return (goal + (exact - knot.distance)).mid()

        if (before := short_of(self.knots[0])) <= 0:
            there = self.series.coupling(self.series.position(start) + self.sign * before, start)
            return (there / a).log() / s
        while (gap := short_of(self.knots[-1])) >= 0:
            if self._remaining() < min(log2(goal) - 40, max(log2(gap), log2(goal) - self.bits)):
                raise BeyondThePole("this momentum is at or beyond the Landau pole")
            self._afford(log2(self.knots[-1].a) + 1)
            self._advance()
            self.report(float(1 - gap / goal))
        i = bisect.bisect_right(self.knots, 0, key=lambda knot: -short_of(knot)) - 1
        y, length = self._step(i)
        return (self.knots[i].a / a).log() / s + y(short_of(self.knots[i]) / length).log()

    def _remaining(self) -> float:
        """Near the pole, log₂ of a generous estimate of the distance to it from the last knot."""
        return 6 - log2(self.knots[-1].u[1] * min(1, abs(float(self.kernel.s))))

    def pole(self, a: Ball) -> Ball:
        """The L at which the running coupling is infinite. Nothing else may be asked after this."""
        exact, rest, _ = self._locate(a)
        self._afford(max(log2(a), self.unit) + self.bits * abs(float(self.kernel.s)))
        while True:
            covered = self.knots[-1].distance - exact - rest
            # The steps shrink geometrically, and each needs as many fewer bits as it is shorter.
            settled = max(0.0, log2(covered) - self._remaining())
            if settled > self.bits:
                return self.sign * covered
            self._advance(spared=int(settled))
            self.report(settled / self.bits)
