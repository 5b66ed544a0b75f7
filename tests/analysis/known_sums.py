"""Seeded families of series whose sums are known: divergent, short, rounded and slowly convergent.

Run as a script, it prints how often the estimated errors of `resum` cover the true ones.
"""

import random
import statistics
from dataclasses import dataclass

import mpmath
from flint import arb, fmpq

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


def divergent(count):
    """Each family gives the arguments of `resum`, its keywords, and the true sum."""
    for case in cases(count):
        yield (case.series(), case.order), {"a": case.coupling}, case.sum


def short(count):
    """Five to eight terms after some zeros, with cuts on the negative axis, of which the nearest is given."""
    dice = random.Random(1)
    for _ in range(count):
        powers = [fmpq(dice.choice([-9, -7, -5, -3, -2, -1, 1, 3]), 4) for _ in range(dice.randint(1, 3))]
        parts = [(dice.choice([-3, -1, 1, 2]), fmpq(dice.randint(1, 8), 8), 0, p) for p in powers]
        case, zeros = (
            Case(parts, 1, dice.randint(4, 7), fmpq(dice.choice([2, 5, 10, 20]), 10)),
            dice.randrange(3),
        )
        options = {"a": case.coupling, "singularity": -1 / max(x for _, x, _, _ in parts)}
        terms = [0] * zeros + case.series()[: case.order + 1]
        yield (terms,), options, lambda case=case, zeros=zeros: case.sum() * float(case.coupling) ** zeros


def rounded(count):
    """The divergent family, with each term off by up to a unit in its third to eighth digit."""
    dice = random.Random(2)
    for case in cases(count):
        unit = 10.0 ** -dice.randint(3, 8)
        exact = map(float, case.series()[: min(case.order, 20) + 1])
        terms = [arb(c * (1 + unit * dice.uniform(-1, 1)), abs(c) * unit) if c else 0 for c in exact]
        yield (terms,), {"a": case.coupling}, case.sum


def slow(count):
    """Σ xⁿ/(n + 1)^p, with x at or just under 1, and a geometric series that hides it at first."""
    dice = random.Random(3)
    for _ in range(count):
        x, p = dice.choice([0.9, 0.95, 0.99, 1, 1]), dice.choice([1.5, 2, 2.5, 3])
        weight, y = dice.choice([0, 1, 10, -10]), dice.choice([-0.5, 0.3, 0.5])
        terms = [x**n / (n + 1) ** p + weight * y**n for n in range(dice.choice([10, 15, 20, 30, 45]))]
        true = (mpmath.zeta(p) if x == 1 else mpmath.polylog(p, x).real / x) + weight / (1 - y)
        yield (terms,), {"a": 1}, lambda true=true: true


def ratios(count, family=divergent):
    """For each case in which a digit is claimed, the estimated error of r.value over its true error."""
    for arguments, options, true in family(count):
        r = resum(*arguments, **options, digits=12)
        if "No digit is known" not in " ".join(r._warnings()):
            with mpmath.workdps(20):
                yield float(r.error / max(abs(r.value - true()), 1e-13))


if __name__ == "__main__":
    print("| family | series | claim a digit | covered | median error/true | least |")
    count = 40
    for family in (divergent, short, rounded, slow):
        found = list(ratios(count, family))
        covered = sum(x >= 1 for x in found) / len(found)
        figures = f"{covered:.1%} | {statistics.median(found):.0f} | {min(found):.2f}"
        print(f"| {family.__name__} | {count} | {len(found)} | {figures} |", flush=True)
