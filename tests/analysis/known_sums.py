"""A seeded family of divergent series whose sums are known, with gaps, complex singularities and few terms.

Run as a script, it prints how often the estimated errors of `resum` cover the true ones.
"""

import math
import random
import statistics
from dataclasses import dataclass

import mpmath
from flint import fmpq

from dsflint import Series, a, resum


@dataclass
class Case:
    """Σ n! b_n aⁿ, where Σ b_n tⁿ is a sum of weight·q(t^step)^power with q = 1 + x·t + y·t²."""

    parts: list
    step: int
    order: int
    coupling: fmpq

    def series(self):
        t = a**self.step
        return sum((w * (1 + x * t + y * t * t) ** p for w, x, y, p in self.parts), Series()).laplace()

    def sum(self):
        """By quadrature of the closed form, along the positive axis, where q > 0."""
        parts = [[mpmath.mpf(int(fmpq(c).p)) / int(fmpq(c).q) for c in part] for part in self.parts]

        def integrand(u):
            t = (u * int(self.coupling.p) / int(self.coupling.q)) ** self.step
            return mpmath.exp(-u) * sum(w * (1 + x * t + y * t * t) ** p for w, x, y, p in parts)

        return mpmath.quad(integrand, [0, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, 128], method="gauss-legendre")


def cases(count):
    dice = random.Random(0)

    def part():
        power = fmpq(*dice.choice([(-1, 1), (-2, 1), (-1, 2), (1, 2), (-1, 3), (-5, 4)]))
        size = fmpq(dice.randint(2, 8), 4)
        # One singularity on the negative axis, or a complex pair on either side.
        x, y = (size, 0) if dice.random() < 0.5 else (size * fmpq(dice.randint(-5, 7), 4), size**2)
        return dice.choice([-3, -1, 1, 2]), x, y, power

    for _ in range(count):
        parts, step = [part() for _ in range(dice.randint(1, 3))], dice.choice([1, 1, 1, 2, 3])
        order, coupling = dice.choice([4, 6, 8, 12, 20, 30, 45]), fmpq(dice.choice([1, 2, 5, 10, 30]), 10)
        yield Case(parts, step, order, coupling)


def ratios(count):
    """For each case in which a digit is claimed, the estimated error of r.value over its true error."""
    for case in cases(count):
        r = resum(case.series(), case.order, a=case.coupling, digits=12)
        if "No digit is known" not in " ".join(r._warnings()):
            with mpmath.workdps(20):
                yield float(r.error / max(abs(r.value - case.sum()), 1e-13)), case


if __name__ == "__main__":
    found = [ratio for ratio, _ in ratios(400)]
    print(f"{len(found)} claim a digit, and {sum(x >= 1 for x in found)} of those are covered.")
    print(f"The median ratio is {statistics.median(found):.0f}, and the worst 1/{math.ceil(1 / min(found))}.")
