"""Padé approximants in floating point, all at once, as the convergents of a continued fraction.

    f = k_0 x^(m_0) / (1 + k_1 x^(m_1) / (1 + k_2 x^(m_2) / (1 + …)))

Where every m is 1 but the first, the convergents are the approximants [0/0], [0/1], [1/1], [1/2], … A term
that adds nothing makes no level, so two convergents are never the same function.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from dsflint.numbers.balls import Ball, arb, arb_poly, log2

#: A number on which the two calculations share fewer bits than this is rounding error, and counts as zero.
FEWEST_BITS = 10


@dataclass(frozen=True)
class Level:
    k: Ball
    m: int
    #: The order of the last term of f that it needs.
    order: int
    #: k from the disturbed terms.
    disturbed: Ball

    @property
    def bits(self) -> float:
        return log2(self.k) - log2(self.k - self.disturbed)


def expand(terms: Sequence[Ball], disturbed: Sequence[Ball], fewest: float = FEWEST_BITS) -> list[Level]:
    """The levels that the terms determine. `disturbed` are the terms again, each moved by its uncertainty."""
    levels: list[Level] = []
    above, rests = [arb_poly([1])] * 2, [arb_poly(list(terms)), arb_poly(list(disturbed))]
    order, left = 0, len(terms)
    while True:
        tries = (Level(rests[0][m].mid(), m, order + m, rests[1][m].mid()) for m in range(bool(levels), left))
        level = next((x for x in tries if x.k != 0 and x.bits > fewest), None)
        if level is None:
            return levels
        levels.append(level)
        order, left = level.order, left - level.m
        below = [
            f.right_shift(level.m) * (1 / k).mid()
            for f, k in zip(rests, (level.k, level.disturbed), strict=True)
        ]
        above, rests = below, [(f - g).truncate(left) for f, g in zip(above, below, strict=True)]


def convergent(levels: Sequence[Level], disturbed: bool = False) -> tuple[Ball, Ball]:
    """The numerator and the denominator of the fraction that ends with these levels."""
    before, now = (arb_poly([1]), arb_poly([])), (arb_poly([]), arb_poly([1]))
    for level in levels:
        k = level.disturbed if disturbed else level.k
        top, bottom = (f + (g * k).left_shift(level.m) for f, g in zip(now, before, strict=True))
        before, now = now, (top, bottom)
    top, bottom = (arb_poly([arb(c.mid()) for c in f.coeffs()]) for f in now)
    return top, bottom
