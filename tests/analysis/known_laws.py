"""Seeded families of series whose laws of growth are known, and which are not long and clean.

Run as a script, it prints how often the estimated errors of `growth` cover the true ones.
"""

import random
import statistics

import mpmath
from flint import arb, fmpq
from mpmath import mpf

from dsflint import InputError, growth


def real(x):
    return x if isinstance(x, mpf | mpmath.mpc) else mpf(int(fmpq(x).p)) / int(fmpq(x).q)


def case(dice, length, factor=lambda n: 1, angle=0, digits=None):
    """Terms with one law, or a complex pair, and a further singularity; and the true numbers."""
    sigma, size, constant = dice.choice([0, 0, 1]), mpf(dice.uniform(1, 5)), mpf(dice.uniform(0.2, 3))
    power = mpf(dice.choice([dice.uniform(0.1, 2), 0.5, 1.5]))
    c, far, weight = dice.uniform(-1, 1), dice.choice([-0.7, -0.5, 0.3, 0.5]), dice.uniform(-1, 1)
    base = size * mpmath.expj(angle) if angle else size

    def term(n):
        main = constant * mpmath.gamma(n + power) * (1 + mpf(c) / (n + 2)) * factor(mpf(n))
        main *= 2 * (base**n).real if angle else base**n
        rest = weight * (far * size) ** n * mpmath.gamma(n + mpf(1) / 3)
        return (main + rest) * mpmath.factorial(n) ** (sigma - 1)

    terms = list(map(term, range(length)))
    if digits:
        terms = [
            arb(float(x) * (1 + dice.uniform(-1, 1) / 10**digits), abs(float(x)) / 10**digits) for x in terms
        ]
    return terms, {"factorials": sigma, "base": base, "power": power, "constant": constant}


def short(dice):
    return case(dice, dice.choice([15, 20]))


def fractional(dice):
    c, theta = dice.choice([-0.5, 0.1, 0.5, 1]), dice.choice([0.5, 0.53, 0.83, 1.5])
    return case(dice, dice.choice([20, 30, 50]), lambda n: 1 + c / (n + 1) ** theta)


def pairs(dice):
    return case(dice, dice.choice([20, 30, 50]), angle=dice.uniform(0.5, 2.6))


def rounded(dice):
    return case(dice, dice.choice([20, 30]), digits=dice.choice([6, 8, 10]))


def strangers(dice):
    c, q = dice.choice([-1, 0.5, 2]), dice.choice([1, 2, -1])
    factor = dice.choice([lambda n: mpmath.exp(c * mpmath.sqrt(n)), lambda n: mpmath.log(n + 2) ** q])
    return case(dice, dice.choice([30, 50]), factor)


def outcomes(family, count):
    """For each series, the refusal, or the estimated and the true error of each number."""
    dice = random.Random(0)
    with mpmath.workdps(50):
        for _ in range(count):
            terms, true = family(dice)
            try:
                r = growth(terms, 0, digits=12)
            except InputError as refusal:
                yield str(refusal)
            else:
                yield {
                    name: (r.errors.get(name, 0), abs(real(getattr(r, name)) - x)) for name, x in true.items()
                }


def is_covered(errors):
    return all(true <= estimate for estimate, true in errors.values())


if __name__ == "__main__":
    print(
        "| family | series | get a law | all covered | median error of the base | median error/true | named |"
    )
    for family in (short, fractional, pairs, rounded, strangers):
        found = list(outcomes(family, 40))
        laws = [x for x in found if isinstance(x, dict)]
        bases = [x["base"] for x in laws] or [(0, 1)]
        error, ratio = (
            float(statistics.median(x)) for x in zip(*((e, e / t) for e, t in bases), strict=True)
        )
        named = sum(isinstance(x, str) and "they hold" in x for x in found)
        covered = sum(map(is_covered, laws))
        print(
            f"| {family.__name__} | 40 | {len(laws)} | {covered} | {error:.0e} | {ratio:.0f} | {named} |",
            flush=True,
        )
