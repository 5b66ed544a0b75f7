"""The Borel–Leroy sum with a conformal map, as it is used for critical exponents.

With the nearest singularity T, the Leroy parameter b and the power λ at strong coupling,

    B(t) = Σ c_n tⁿ/Γ(n + b + 1),    t = −4Tw/(1 − w)²,    B ≈ (1 − w)^(−2λ) Σ B_k wᵏ,
    sum = ∫ du uᵇ exp(−u) B(a·u).

There is one B_k for each term. Where b and λ are not given, they are put where the sum depends least on
them and on the last two terms. That dependence gives the error.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from dsflint.analysis.sums import laplace
from dsflint.analysis.sums.borel import Borel, Sum, binomials
from dsflint.analysis.sums.choices import Side
from dsflint.numbers.balls import Ball, acb, acb_mat, arb, arb_mat, log2, short

#: The values of b and λ that are tried. A series of over `SHORT` terms gets every other one, with b
#: stretched in proportion to its length.
LEROYS, STRONGS, SHORT = range(0, 21, 2), [k / 2 for k in range(-2, 9)], 24
#: The error is this many times the dependence. The least of many dependences is small partly by luck.
CAUTION = 2
#: Places in the lists of b and of λ.
Point: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Leroy:
    """The sums of `series`, with its singularity at T. b and λ are chosen where they are None.

    T is `guessed` if it comes from the terms, and then the error of `estimate` does not allow for it.
    """

    series: Borel
    singularity: Ball
    b: Ball | None = None
    strong: Ball | None = None
    guessed: bool = False

    def _tried(self) -> tuple[list[Ball], list[Ball]]:
        """The values of b and of λ. One that was given stands alone."""
        skip, stretch = 1 + (self.series.order > SHORT), min(4, max(1, self.series.order // SHORT))
        return (
            [arb(x * stretch) for x in LEROYS[::skip]] if self.b is None else [self.b.mid()],
            [arb(x) for x in STRONGS[::skip]] if self.strong is None else [self.strong.mid()],
        )

    def _map(self, strong: Ball) -> Ball:
        """The matrix that takes the coefficients of B to the B_k: tⁿ(1 − w)^(2λ) in powers of w."""
        size, columns = self.series.order + 1, []
        column = binomials(2 * strong, size)
        for n in range(size):
            scale = (-4 * self.singularity) ** n
            columns.append([0] * n + [c * scale for c in column])
            column = list(itertools.accumulate(itertools.accumulate(column[:-1])))
        return arb_mat(columns).transpose()

    def _moments(self, a: Ball, ray: laplace.Ray, bs: Sequence[Ball], strongs: Sequence[Ball]) -> list[Ball]:
        """For each λ, the matrix of ∫ du uᵇ exp(−u) wᵏ (1 − w)^(−2λ), with a row for each b."""
        powers = float(bs[0]), float(bs[-1]) + max(0, float(strongs[-1]))
        nodes = laplace.nodes(abs(self.singularity / a), ray, self.series.digits, *powers)
        roots = [(1 - a * u / self.singularity).sqrt() for u, _ in nodes]
        ws = acb_mat([_powers((r - 1) / (r + 1), self.series.order) for r in roots])
        weights = [[weight * u**b for u, weight in nodes] for b in bs]
        rises = ([((r + 1) / 2) ** (2 * strong) for r in roots] for strong in strongs)
        return [acb_mat([list(map(acb.__mul__, row, rise)) for row in weights]) * ws for rise in rises]

    def estimate(self, a: Ball, side: Side | None) -> tuple[Sum, str]:
        """The sum at a, and the parameters that gave it."""
        (bs, strongs), terms = self._tried(), [arb(c) for c in self.series.terms]
        rays = laplace.rays([laplace.Singularity(acb(self.singularity))], a)
        rays = rays[::-1] if side == "below" else rays
        moments, maps = self._moments(a, rays[0], bs, strongs), list(map(self._map, strongs))
        gammas = [[(n + b + 1).rgamma() for n in range(len(terms))] for b in bs]
        transforms = arb_mat([[c.mid() * x for c, x in zip(terms, row, strict=True)] for row in gammas])
        partial: dict[Point, list[Ball]] = {}
        for j, (moment, matrix) in enumerate(zip(moments, maps, strict=True)):
            mapped = matrix * transforms.transpose()
            for i in range(len(bs)):
                parts = (moment[i, k] * mapped[k, i] for k in range(len(terms)))
                partial[i, j] = list(itertools.accumulate(parts))
        doubts = {point: self._dependence(partial, point) for point in _inner(len(bs), len(strongs))}
        i, j = min(doubts, key=lambda point: log2(doubts[point]))

        def weights(ray: laplace.Ray) -> list[Ball]:
            """The sum is linear in the terms, and these are their factors."""
            row = self._moments(a, ray, [bs[i]], [strongs[j]])[0] * maps[j]
            return [row[0, n] * x for n, x in enumerate(gammas[i])]

        first = weights(rays[0])
        other = [x.conjugate() for x in first] if isinstance(a, arb) else weights(rays[-1])
        here, there = (sum(c.mid() * x for c, x in zip(terms, f, strict=True)) for f in (first, other))
        rounding = sum(c.rad() * abs(x) for c, x in zip(terms, first, strict=True))
        error = CAUTION * doubts[i, j] + rounding + abs(here - partial[i, j][-1]).upper()
        found = Sum.of_sides(here, there, error, side, self.series.digits)
        return found, f"singularity={short(self.singularity)} leroy={short(bs[i])} strong={short(strongs[j])}"

    def _dependence(self, partial: dict[Point, list[Ball]], point: Point) -> Ball:
        """How far the sum moves when terms are dropped, here and at the next values of b and λ."""
        (i, j), order = point, self.series.order
        near = [p for p in [point, (i - 1, j), (i + 1, j), (i, j - 1), (i, j + 1)] if p in partial]
        first = next((n for n, c in enumerate(self.series.terms) if abs(c) > 0), order)
        dropped = max(2, order // 4)
        if order - dropped < first:
            return arb.pos_inf()
        moves = [partial[p][-k] for p in near for k in (1, 2)] + partial[point][-1 - dropped :]
        return max((abs(x - partial[point][-1]).mid() for x in moves), key=log2)


def _powers(w: Ball, highest: int) -> list[Ball]:
    """1, w, w², …, as midpoints, since the radii of complex balls grow with each product."""
    return list(itertools.accumulate([w] * highest, lambda x, y: (x * y).mid(), initial=acb(1)))


def _inner(*sizes: int) -> list[Point]:
    """The points that have a neighbour on each side, in the directions that are searched."""
    rows, columns = (range(1, size - 1) or range(1) for size in sizes)
    return list(itertools.product(rows, columns))
