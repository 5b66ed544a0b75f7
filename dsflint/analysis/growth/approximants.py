"""The singularities of a series, by differential approximants (Guttmann and Jensen).

Σ_k Q_k(x) θᵏ f = P(x), with θ = x d/dx and k up to m, is fitted to the terms for many choices of the
degrees. At a simple zero x of Q_m, the terms gain a part that goes as x⁻ⁿ n^(power − 1), where

    power = Q_(m−1)(x) / (x Q_m′(x)) − m + 1.

A true singularity recurs in nearly every fit, and the spread of the fits gives its error.
"""

import contextlib
import random
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from dsflint.display.progress import progress
from dsflint.numbers.balls import Ball, acb, arb, arb_mat, arb_poly, log2, to_fmpq, working, zeros

#: The most terms that are fitted, since the work grows as their cube, and the most fits, of which
#: a series of over `LONG` terms gets two thirds.
MOST_TERMS, MOST_FITS, LONG = 80, 24, 60
#: The bits to which zeros are found, and the relative distance within which two are one double zero.
ROOT_BITS, TOGETHER = 150, 2e-4
#: The fewest fits from which a singularity is judged.
FEWEST_FITS = 6
#: A singularity recurs if half of the fits put it within this fraction of its distance.
RECURS = 0.03
#: An error is this many times the distance within which half of the fits lie. They share most of their
#: terms, and so most of their error.
SPREADS = 10


@dataclass(frozen=True)
class Root:
    """A singularity at 1/base. Both are complex balls."""

    base: Ball
    power: Ball


def bits_for_fits(count: int) -> int:
    """The working precision for `count` terms. Half of it may be lost in solving."""
    return 400 + 3 * min(count, MOST_TERMS)


def _shapes(count: int) -> Iterator[tuple[int, list[int], int]]:
    """The terms to use, the degrees of Q_0 … Q_m, and the number of terms of P. They use at least the first
    six sevenths of the terms, so that their spread shows a drift."""
    orders = (1, 2) if count < 24 else (2, 3)
    drops = range(0, max(3, count // 7), max(1, count // 25))
    for free in (1, 2, 0, 3, 4) if count < 40 else (2, 5, 8, 0):
        for used in (count - drop for drop in drops):
            for m in orders:
                degree, spare = divmod(used - free + 1, m + 1)
                if degree > 1:
                    yield used, [degree - 1 + (m - k < spare) for k in range(m + 1)], free


def _fit(terms: Sequence[Ball], degrees: Sequence[int], free: int) -> list[Root]:
    """The roots of one approximant, with Q_m(0) = 1. P takes up the first `free` orders."""
    m = len(degrees) - 1
    places = [(k, j) for k in range(m + 1) for j in range(k == m, degrees[k] + 1)]
    thetas = [[c * n**k for n, c in enumerate(terms)] for k in range(m + 1)]
    rows = range(free, len(terms))
    matrix = arb_mat([[thetas[k][n - j] if j <= n else 0 for k, j in places] for n in rows])
    solved = matrix.solve(arb_mat([[-thetas[m][n]] for n in rows]), algorithm="approx").entries()
    entries = iter(solved)
    qs = [
        arb_poly([1] * (k == m) + [next(entries) for _ in range(k == m, degrees[k] + 1)])
        for k in range(m + 1)
    ]
    with working(ROOT_BITS):
        rounded = fmpq_poly([to_fmpq(c, ROOT_BITS) if c.mid() != 0 else fmpq() for c in qs[m].coeffs()])
        found = [x.mid() for x, times in zeros(rounded) for _ in range(times)]
    points, roots = list(map(complex, found)), []
    for z in points:
        together = [x for x, other in zip(found, points, strict=True) if abs(z - other) <= TOGETHER * abs(z)]
        x = acb(sum(together) / len(together)).mid()
        roots.append(Root((1 / x).mid(), _power(qs, x, len(together)).mid()))
    return [root for root in roots if root.base.is_finite() and root.power.is_finite()]


def _power(qs: Sequence[Ball], x: Ball, times: int) -> Ball:
    """The power at a zero of Q_m. A double zero has two, from its indicial equation, and this is the larger.
    It is NaN where they are equal, which means a logarithm, or where the singularity is of any other kind."""
    m = len(qs) - 1
    if times == 1:
        return qs[m - 1](x) / (x * qs[m].derivative()(x)) - m + 1
    scale = x * x * qs[m].derivative().derivative()(x) / 2
    if times > 2 or m < 2 or abs(qs[m - 1](x) / scale) > 10 * TOGETHER:
        return acb(arb.nan())
    middle = (1 - x * qs[m - 1].derivative()(x) / scale) / 2
    square = (middle**2 - qs[m - 2](x) / scale).mid()
    return square.sqrt() - middle - m + 2 if square.real > TOGETHER else acb(arb.nan())


def fits(terms: Sequence[Ball]) -> list[list[Root]]:
    """The roots of each approximant to terms of about one size.

    Each fit gets the terms moved at random within their errors, which so enter the spread. Exact terms are
    moved a little too, or a series that obeys a small equation would make every larger fit singular.
    """
    terms, dice, found = terms[:MOST_TERMS], random.Random(0), []
    least = arb((1, -bits_for_fits(len(terms)) // 2))
    with working(bits_for_fits(len(terms))), progress("fitting approximants") as report:
        shapes = list(_shapes(len(terms)))[: MOST_FITS if len(terms) <= LONG else 2 * MOST_FITS // 3]
        for used, degrees, free in shapes:
            moved = [(c + (c.rad() + least) * dice.uniform(-1, 1)).mid() for c in terms[:used]]
            with contextlib.suppress(ZeroDivisionError):
                found.append(_fit(moved, degrees, free))
            report(len(found) / len(shapes))
    return [roots for roots in found if roots]


def recurring(found: Sequence[Sequence[Root]]) -> list[Root]:
    """The singularities on which the fits agree, with their errors as radii, the nearest first. Of a complex
    pair, only that whose base has a positive imaginary part."""
    if len(found) < FEWEST_FITS:
        return []
    places = [[complex(root.base) for root in roots] for roots in found]
    seeds, agreed = [z for row in places[:3] for z in row if z.imag >= 0], list[Root]()
    for seed in seeds:
        for _ in range(2):
            nearest = [min(range(len(row)), key=lambda i, row=row: abs(row[i] - seed)) for row in places]  # type: ignore[misc]
            cluster = [roots[i] for roots, i in zip(found, nearest, strict=True)]
            seed = complex(_middle([root.base for root in cluster]))
        if statistics.median(abs(complex(root.base) - seed) for root in cluster) < RECURS * abs(seed):
            agreed.append(Root(_spread([x.base for x in cluster]), _spread([x.power for x in cluster])))
    distinct: list[Root] = []
    for root in sorted(agreed, key=lambda root: log2(root.base.real.rad()) - log2(abs(root.base))):
        z = complex(root.base)
        distinct += [root] * (
            z.imag >= 0 and all(abs(z - complex(x.base)) > RECURS * abs(z) for x in distinct)
        )
    return sorted(distinct, key=lambda root: -log2(abs(root.base)))


def _middle(values: Sequence[Ball]) -> Ball:
    """The median of the real parts, and of the imaginary."""
    return acb(statistics.median(x.real for x in values), statistics.median(x.imag for x in values)).mid()


def _spread(values: Sequence[Ball]) -> Ball:
    """The median, with an estimate of its error. It is real if most of the values are."""
    middle = _middle(values)
    error = SPREADS * sorted(abs(x - middle).mid() for x in values)[len(values) // 2] + arb(
        (1, 20 - ROOT_BITS)
    )
    return acb(arb(middle.real, error), 0 if middle.imag == 0 else arb(middle.imag, error))
