"""Taylor steps along straight lines in u, where x = ray·exp(u)."""

import bisect
import itertools
import math
from collections.abc import Callable, Sequence

import flint

from dsflint.analysis.values.arithmetic import BITS_PER_TERM, Floating
from dsflint.analysis.values.taylor import Jet, Singular, Stepper
from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, acb, arb, arb_poly, log2, short

#: A step in u that is shorter than this has met a singularity.
SHORTEST = 2.0**-42
#: The bits that the terms of a step may lose to cancellation, before the next one is made shorter.
CANCELLED = 16
#: The steps between two estimates of the work that is left.
PERIOD = 150
MOST_SECONDS = 1800


class Blocked(InputError):
    """A pole or a branch point lies on the path."""

    def __init__(self, message: str, position: Ball = None) -> None:
        super().__init__(message)
        self.position = position


def polynomial(terms: Sequence[Ball]) -> Ball:
    """The midpoints, as a real polynomial if they are all real."""
    terms = [c.mid() for c in terms]
    return flint.acb_poly(terms) if any(isinstance(c, acb) for c in terms) else arb_poly(terms)


def spelled(x: Ball, digits: int = 10) -> str:
    """A real or complex number, without a part that is too small to count."""
    real, imag = (part if abs(part) * 10**digits > abs(x) else 0 for part in (acb(x).real, acb(x).imag))
    parts = [short(part, digits) + unit for part, unit in ((real, ""), (imag, "i")) if part != 0]
    return " + ".join(parts).replace("+ -", "- ") or "0"


def afford(stepper: Stepper, steps: float, bits: int) -> None:
    """Refuse `steps` steps at a precision of `bits`, if they would take hours."""
    terms = bits / BITS_PER_TERM
    products = sum(stepper.gates[i].kind in ("product", "quotient") for i in stepper.leads)
    seconds = (
        steps * (products * terms**2 + 20 * len(stepper.leads) * terms) * 3e-7 * (1 + (bits / 1000) ** 1.6)
    )
    if seconds > MOST_SECONDS:
        raise InputError(
            f"this would take about {steps:.2g} steps of {bits:,} bits, which is too long; "
            "ask for fewer digits or a point nearer to 0"
        )


class Walk:
    """One solution at the working precision, which is known by its `jets` at `u`."""

    def __init__(self, stepper: Stepper, variable: str, ray: Ball, u: Ball, jets: Sequence[Jet]) -> None:
        self.stepper, self.variable, self.ray, self.u, self.jets = stepper, variable, ray, u, jets
        self.bits, self.length = flint.ctx.prec, 0.125
        #: The bits that a step needs at a u, where that is fewer.
        self.needs: Callable[[Ball], float] = lambda u: math.inf
        #: The start, the step and the series of the unknowns, for each step since the last corner.
        self.pieces: list[tuple[Ball, Ball, list[Ball]]] = []
        #: The highest power of x in the equations, whose terms may rise before they fall.
        self._power = max((abs(g.of[0]) for g in stepper.gates if g.kind == "power"), default=0)

    def step(self, direction: Ball = 1, end: Ball | None = None) -> bool:
        """Take one step, but not past `end`. Say whether it got there."""
        self.bits = int(min(self.bits, self.needs(self.u)))
        x, aim = self.ray * self.u.exp(), self.bits // BITS_PER_TERM
        while self.length > SHORTEST:
            is_last = end is not None and abs(end - self.u) < self.length
            h = (end - self.u if is_last else direction * arb(self.length)).mid()
            jets = [[c * h**n for n, c in enumerate(jet)] for jet in self.jets]
            terms = range(6 + int(math.e * self._power * float(abs(h))), 2 * aim)
            try:
                found = self.stepper.expand(jets, h, x, Floating(self.bits), terms)
            except Singular:
                if not self.pieces:
                    raise
                break
            if found:
                self._take(h, found)
                return is_last
            self.length = float(abs(h)) / 2
        raise Blocked(f"a pole or branch point lies on the path from 0, at {self.variable} = {spelled(x)}", x)

    def _take(self, h: Ball, found: Sequence[Jet]) -> None:
        series, jets, lost = list(map(polynomial, found)), [], 0.0
        for f, y, order in zip(series, found, self.stepper.orders, strict=True):
            jets.append([f(1).mid()])
            for n in range(1, order + 1):
                f = f.derivative()
                jets[-1].append((f(1) / (math.factorial(n) * h**n)).mid())
            if (end := log2(abs(jets[-1][0]))) > -math.inf:
                lost = max(lost, max(log2(abs(c.mid())) for c in y[:40:3]) - end)
        self.pieces.append((self.u, h, series))
        self.u, self.jets = (self.u + h).mid(), jets
        change = 2 ** min(1, (self.bits / len(found[0]) - BITS_PER_TERM) * 0.8)
        self.length *= min(change, 0.75) if lost > CANCELLED else change

    def to(
        self, end: Ball, report: Callable[[float], None] = lambda fraction: None, stop: bool = True
    ) -> None:
        """Go straight to `end`; unless told to `stop` there, the last step may pass it."""
        marks = [whole := float(abs(end - self.u))]
        direction, steps = ((end - self.u) / abs(end - self.u)).mid(), 0
        while whole and not self.step(direction, end if stop else None) and (stop or self.u < end):
            left, steps = float(abs(end - self.u)), steps + 1
            report(1 - left / whole)
            if steps % PERIOD == 0:
                marks.append(left)
                self._look_ahead(marks)

    def _look_ahead(self, marks: Sequence[float]) -> None:
        """Refuse the rest if it is too long. `marks` are the distances left, after each `PERIOD` of steps."""
        *_, earlier, later = [0, *(max(x - y, SHORTEST) for x, y in itertools.pairwise(marks))]
        if earlier and 20 * PERIOD * self.length > later:  # otherwise a singularity is near
            # The steps in a unit of u go as a power of x.
            power = min(4, 2 * math.log(earlier / later) / (earlier + later)) or SHORTEST
            afford(self.stepper, PERIOD / later * math.expm1(min(500, power * marks[-1])) / power, self.bits)

    def at(self, u: Ball) -> list[Ball]:
        """Each unknown at a real u that the steps have passed."""
        i = bisect.bisect_right(self.pieces, u.mid(), key=lambda piece: piece[0])
        start, h, series = self.pieces[max(0, i - 1)]
        return [f(((u - start) / h).mid()).mid() for f in series]
