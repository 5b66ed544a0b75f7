"""The limit of a sequence v_n ~ v + v_1/n + v_2/n² + …, by Richardson's extrapolation.

At equally spaced n_0 … n_K, v ≈ Σ_j (−1)^(K−j) C(K, j) n_jᴷ v(n_j) / (K! stepᴷ). The error falls with K until
something else in the sequence, magnified by the weights, takes over. So every K on a ladder is tried.

From few terms, a ratio of polynomials in n often does better, so Wynn's ρ algorithm has rungs of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import mul

from flint import fmpq, fmpz

from dsflint.numbers.balls import Ball, arb

#: An error is this many times the distance between extrapolations. What fades as slowly as 1/log n moves
#: by only a few per cent of itself from one to the other.
CAUTION = 50
#: A rational is recognised if the chance that a real number lies so near to one so simple is under this.
CHANCE = 1e-3
#: The terms before its first node that a run may look at, to take differences.
BEHIND = 2
#: Noise is looked for in differences of at least this order, that end at this many of the last terms.
ROUGH_ORDER, ROUGH_ENDS = 8, 4
#: A rational extrapolation costs K² operations.
MOST_RATIONAL = 24
#: A run that has gone astray can give a number too large or small to write as a fraction.
_FAR = arb((1, 10**6))


@dataclass(frozen=True)
class Run:
    """One extrapolation, from the values at these orders."""

    orders: range

    @cached_property
    def weights(self) -> list[Ball]:
        k = len(self.orders) - 1
        scale = 1 / (arb.fac_ui(k) * arb(self.orders.step) ** k)
        return [
            scale * fmpz.bin_uiui(k, j) * arb(n) ** k * (-1) ** (k - j) for j, n in enumerate(self.orders)
        ]

    def limit(self, values: Sequence[Ball]) -> Ball:
        return sum(map(mul, self.weights, values))


class RationalRun(Run):
    """K is even. The limit is not finite if the values are those of a simpler ratio."""

    def limit(self, values: Sequence[Ball]) -> Ball:
        before, column = [arb(0)] * len(values), [x.mid() for x in values]
        for k in range(1, len(values)):
            gaps = zip(before[1:], pairwise(column), strict=False)
            before, column = column, [(x + k * self.orders.step / (z - y)).mid() for x, (y, z) in gaps]
        return column[0] + arb(0, values[-1].rad()) if all(x.is_finite() for x in values) else arb.nan()


def ladder(orders: range, most: int) -> list[tuple[Run, ...]]:
    """Rungs of rising K, up to `most`. Each is a run that ends at the last order, and three of lower K
    to compare it with, which end there too, and a twentieth and a tenth earlier."""
    gap, steps = max(1, len(orders) // 20), [1]
    early, earlier = orders[:-gap], orders[: -2 * gap]
    while steps[-1] < most:
        steps.append(steps[-1] + 1 + steps[-1] // 6)
    rungs = []
    for kind, ks in [(Run, steps), (RationalRun, range(2, MOST_RATIONAL + 1, 2))]:
        for lower, k in pairwise(ks):
            runs = [(orders, k), (orders, lower), (early, lower), (earlier, lower)]
            # Two rational extrapolations in a row may stall at the same wrong value.
            runs += [(orders, k + 2)] * (kind is RationalRun)
            if k <= most and all(j + BEHIND < len(x) for x, j in runs):
                rungs.append(tuple(kind(x[-j - 1 :]) for x, j in runs))
    return rungs


def agreed(rungs: Sequence[Sequence[Run]], value: Callable[[Run], Ball], relative: bool = False) -> Ball:
    """The value on the rung whose runs agree best, with an estimate of its error as the radius."""
    best, least = arb.nan(), arb.pos_inf()
    for rung in rungs:
        first, *others = values = [value(run) for run in rung]
        if all(x.is_finite() for x in values):
            spread = max((abs(first.mid() - x.mid()) for x in others), key=arb.mid)
            error = (CAUTION * spread + first.rad()).upper()
            doubt = error / abs(first.mid()) if relative else error
            if doubt < least:
                best, least = arb(first.mid(), error), doubt.mid()
    return best


def roughness(values: Sequence[Ball]) -> Ball:
    """The noise in the last values, as from rounded terms: what is left in their high differences.

    Extrapolations of a few terms can agree by luck, and then only this shows that they know no more.
    """
    found, k = [], len(values) - ROUGH_ENDS
    while k >= ROUGH_ORDER:
        weights = [fmpz.bin_uiui(k, j) * (-1) ** j for j in range(k + 1)]
        windows = (values[len(values) - k - 1 - shift :] for shift in range(ROUGH_ENDS))
        differences = [sum(map(mul, weights, x), arb(0)).mid() / 2**k for x in windows]
        if all(x.is_finite() for x in differences):
            is_smooth = len({bool(x > 0) for x in differences}) == 1  # those of noise alternate
            found.append((max(map(abs, differences), key=arb.mid), is_smooth))
        k = 2 * k // 3
    size, is_smooth = min(found, key=lambda pair: pair[0].mid(), default=(arb(0), True))
    return arb(0) if is_smooth else size


def recognise(x: Ball, chance: float = CHANCE) -> fmpq | None:
    """The simplest fraction in a ball, if it is too simple to be there by accident.

    >>> recognise(arb("1.91666666667 +/- 1e-11")), recognise(arb("3.14159265359 +/- 1e-11"))
    (23/12, None)
    """
    if x.is_zero():
        return fmpq()
    if not x.is_finite() or not x.rad() < chance or not 1 / _FAR < abs(x).upper() < _FAR:
        return None
    centre, radius = (fmpq(m) * fmpq(2) ** int(e) for m, e in (x.mid().man_exp(), x.rad().man_exp()))
    rest, (p, q), before = centre, (fmpz(1), fmpz(0)), (fmpz(0), fmpz(1))
    while True:
        whole = rest.floor()
        (p, q), before = (whole * p + before[0], whole * q + before[1]), (p, q)
        if x.rad() * q * q > chance:
            return None
        if abs(centre - fmpq(p, q)) <= radius:
            return fmpq(p, q)
        rest = 1 / (rest - whole)
