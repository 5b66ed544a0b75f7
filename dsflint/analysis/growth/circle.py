"""The laws of all the singularities on the circle of convergence, for terms that extrapolation cannot read.

The terms are divided by (n!)^σ, and differential approximants give each base and power. What is left of

    c_n ~ Σ over the singularities of baseⁿ · Σ_k A_k Γ(n + power − k)/n!

is linear in the A_k, which are fitted by least squares. A rival fit has k in steps of ½, so corrections in
fractional powers of n widen the errors.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from flint import fmpq

from dsflint.analysis.growth import approximants, large_order, strangers
from dsflint.analysis.growth.approximants import Root
from dsflint.analysis.growth.extrapolation import recognise
from dsflint.analysis.growth.large_order import Found, Law, NoLaw
from dsflint.analysis.subject import Coefficient
from dsflint.numbers.balls import Ball, acb, arb, log2, working

#: The working precision: the normal equations of a long series lose most of it.
BITS = 1000
#: The σ that are tried, and the numbers of A_k for each singularity, up to `MOST_UNKNOWNS` in all.
FACTORIALS, SIZES, MOST_UNKNOWNS = (
    [fmpq(k, 2) for k in (0, 2, 4, 6, -2, -4, 1, -1)],
    (2, 3, 4, 6, 9, 13, 18),
    60,
)
#: The error of a constant is this many times the distance between its fits.
CAUTION = 6
#: A base must be known to this fraction of it, and a power to this much.
VAGUEST_BASE, VAGUEST_POWER = 0.1, 2
#: The bits by which the terms may grow faster or slower than their nearest singularity says.
MOST_EXCESS = 3
#: The most that the error of a power is widened for corrections in fractional powers of n.
MOST_WIDENED = 4
#: The laws must give the last terms to this fraction of them.
WORST_MISS = 0.05
#: A fraction is recognised only at this chance of an accident: these errors are less cautious than others.
CHANCE = 1e-4


@dataclass(frozen=True)
class Flattened:
    """The terms at `orders`, over (n!)^σ · sizeⁿ, so that they neither grow nor fall by much."""

    terms: Sequence[Ball]
    orders: range
    sigma: fmpq
    size: Ball

    @cached_property
    def fits(self) -> list[list[Root]]:
        """A base of these is that of one step, over size^step."""
        return approximants.fits(self.terms)

    def height(self, j: int) -> float:
        return _height(self.terms, j)

    def bases(self, root: Root) -> list[Ball]:
        """The bases of the series itself for which a root stands, one for each step."""
        step = self.orders.step
        return [self.size * root.base.root(step) * acb(fmpq(2 * k, step)).exp_pi_i() for k in range(step)]


def _height(terms: Sequence[Ball], j: int) -> float:
    """log₂ of the largest of the terms up to the jth, of enough to get past a change of sign."""
    return max(log2(abs(c)) for c in terms[max(0, j - 2) : j + 1])


def flattened(terms: Sequence[Coefficient]) -> Flattened:
    """The terms with the σ that bends their logarithm least."""
    orders = large_order.filled(terms)
    orders = orders[next(j for j, n in enumerate(orders) if abs(terms[n]) > 0) :]
    if orders[0] == orders.step and abs(terms[0]) > 0:
        orders = range(0, orders.stop, orders.step)
    balls = [arb(terms[n]) for n in orders]
    late = [j for j in range(len(orders) // 5, len(orders)) if abs(balls[j]) > 0 and orders[j]]
    late = late[:: 1 + len(late) // 200]
    rows = [[arb(n + 1).lgamma(), arb(n), arb(n).log(), arb(1)] for n in (orders[j] for j in late)]
    is_smooth = all(balls[j] * balls[j - 2] > 0 for j in late[2:])
    # Where the signs beat, the noise is too much for a power of n to be told from a factorial.
    rows = rows if is_smooth else [[x, y, one] for x, y, _, one in rows]
    bend = float(strangers.least_squares(rows, [abs(balls[j]).log() for j in late])[0])
    sigma = min(FACTORIALS, key=lambda s: abs(float(s) - bend) * int(s.q) ** 2)
    balls = [c / arb.fac_ui(n) ** sigma for c, n in zip(balls, orders, strict=True)]
    size = arb(2) ** (
        (_height(balls, late[-1]) - _height(balls, late[0])) / (orders[late[-1]] - orders[late[0]])
    )
    scale = abs(balls[late[0]]).mid() / size.mid() ** orders[late[0]]
    flat = [c / scale / size.mid() ** n for c, n in zip(balls, orders, strict=True)]
    return Flattened(flat, orders, sigma, size.mid())


def _excess(root: Root, flat: Flattened) -> float:
    """The bits by which a root outgrows the second half of the terms."""
    last, half = len(flat.terms) - 1, len(flat.terms) // 2
    power = float(root.power.real.mid()) - 1
    rise = (last - half) * log2(abs(root.base)) + power * math.log2(flat.orders[last] / flat.orders[half])
    return rise - flat.height(last) + flat.height(half)


def _parts(flat: Flattened) -> tuple[list[Root], list[Root]]:
    """The singularities on the circle, and the others that are near enough to disturb their constants."""
    # A zero of Q_m need not be a singularity of these terms.
    roots = [x for x in approximants.recurring(flat.fits) if _excess(x, flat) < MOST_EXCESS]
    sharp = [
        x
        for x in roots
        if x.base.real.rad() < VAGUEST_BASE * abs(x.base) and x.power.real.rad() < VAGUEST_POWER
    ]
    radius = abs(sharp[0].base) if sharp else arb(0)
    on = [x for x in sharp if abs(x.base).overlaps(radius)]
    if all(_excess(x, flat) < -MOST_EXCESS for x in on) or any(abs(x.base) > radius for x in roots):
        return [], []
    near = [
        x for x in roots if x not in on and abs(x.base.mid()) > radius.mid() / 2 and abs(x.power.mid()) < 10
    ]
    # Roots behind a singularity only stand for its cut.
    return on, [x for x in near if all(abs((x.base.mid() / y.base.mid()).arg()) > 0.2 for y in on)]


class _Amplitudes:
    """The fits of the A_k. A complex root has two real unknowns for each, as it stands for a pair."""

    def __init__(self, flat: Flattened, roots: Sequence[Root]) -> None:
        self.flat, self.roots, self.shape = flat, roots, cache(self._shape)
        self.widths = [1 if x.base.imag.is_zero() else 2 for x in roots]
        self.gamma = cache(lambda i, halves: (roots[i].power.mid() + fmpq(halves, 2)).gamma())
        self.rise = cache(lambda i, j: roots[i].base.mid() ** j / arb.fac_ui(flat.orders[j]))

    def _shape(self, i: int, j: int, halves: int) -> list[Ball]:
        """The part of term j that root i gives, with k = halves/2."""
        z = self.rise(i, j) * self.gamma(i, 2 * self.flat.orders[j] - halves)
        return [z.real] if self.widths[i] == 1 else [2 * z.real, -2 * z.imag]

    def fit(self, size: int, stride: int = 2, dropped: int = 0) -> tuple[list[list[Ball]], Ball]:
        """For each root, `size` of the A_k, `stride` halves apart; and the worst miss of the last terms."""
        end, unknowns = len(self.flat.terms) - dropped, size * sum(self.widths)
        used = range(max(end // 3, end - 2 * unknowns - 2), end)
        places = [(i, k * stride) for i in range(len(self.roots)) for k in range(size)]
        rows = [[x for i, halves in places for x in self.shape(i, j, halves)] for j in used]
        if len(used) <= unknowns or not all(x.is_finite() for x in rows[0]):
            return [[acb(arb.nan())] * size for _ in self.roots], arb.nan()
        solved = strangers.least_squares(rows, self.flat.terms[used[0] : end])
        misses = (
            sum(map(arb.__mul__, row, solved)) - self.flat.terms[j] for j, row in zip(used, rows, strict=True)
        )
        miss = max(map(abs, list(misses)[-4:]), key=log2) / arb(2) ** self.flat.height(end - 1)
        parts = iter(solved)
        return [[acb(*[next(parts) for _ in range(w)]) for _ in range(size)] for w in self.widths], miss

    def best(self) -> list[list[Ball]]:
        """The A_k of each root with their errors, from the size at which its fits agree best."""
        best: list[list[Ball]] = []
        for size in (k for k in SIZES if k == SIZES[0] or k * sum(self.widths) <= MOST_UNKNOWNS):
            found, miss = self.fit(size)
            if not miss < WORST_MISS:
                continue
            rivals = [self.fit(size - 1)[0], self.fit(size, dropped=1 + len(self.flat.terms) // 10)[0]]
            rivals = [x for x in rivals if x[0][0].is_finite()] + [[x[::2] for x in self.fit(size, 1)[0]]]
            if not all(x.is_finite() for rival in rivals for row in rival for x in row):
                continue
            for i, row in enumerate(found):
                del row[(size + 1) // 2 :]
                for k, x in enumerate(row):
                    row[k] = _widened(x, CAUTION * max((abs(x - y[i][k]).mid() for y in rivals), key=log2))
            best = [
                min(rows, key=lambda row: row[0].real.rad())
                for rows in zip(best or found, found, strict=True)
            ]
            if found[0][0].real.rad() > 100 * best[0][0].real.rad():
                break
        return best


def _widened(x: Ball, error: Ball) -> Ball:
    """A complex ball with more radius. One that is real stays so."""
    return x + acb(arb(0, error), 0 if x.imag.is_zero() else arb(0, error))


def _wary(root: Root, flat: Flattened) -> Ball:
    """The power, with a wider error if it is much vaguer than the base.

    Over N terms, an error δ in the logarithm of the base is as bad as one of about Nδ in the power. A
    correction in a fractional power of n adds to the second alone, and misleads all the fits alike.
    """
    error = root.power.real.rad()
    ratio = error * abs(root.base.mid()) / (2 * len(flat.terms) * root.base.real.rad())
    return _widened(root.power, error * (ratio.min(MOST_WIDENED) - 1).max(0))


def _found(x: Ball, chance: float = CHANCE) -> Found:
    """A complex ball as a fraction or a real ball, if it is one."""
    if not x.imag.contains(0):
        return x
    exact = recognise(x.real, chance) if chance else None
    return x.real if exact is None else exact


def _law(
    flat: Flattened, root: Root, amplitudes: Sequence[Ball], terms: Sequence[Coefficient], count: int
) -> Law:
    orders, last, step = flat.orders, flat.orders[-1], flat.orders.step
    is_negative = root.base.imag.is_zero() and root.base.real < 0
    base = (
        flat.size
        * (-root.base if is_negative else root.base).root(step)
        * (-1 if is_negative and step % 2 else 1)
    )
    base = _found(base) if root.base.imag.is_zero() else base
    # An error in the base or the power is made up for by the constant, at the orders where that is fitted.
    doubt = (last * acb(base).real.rad() / abs(acb(base).mid())).max(math.log(last) * root.power.real.rad())
    constant = _widened(amplitudes[0], abs(amplitudes[0]) * doubt)
    corrections: list[Found] = [fmpq(1)]
    for k, x in enumerate(amplitudes[1 : count + 1], 1):
        c = _widened(x / amplitudes[0], 10 * doubt * last**k)
        if not c.is_finite() or not (c.rel_accuracy_bits() >= large_order.FEWEST_BITS or c.rad() < CHANCE**2):
            break
        corrections.append(_found(c, CHANCE**2))
    j = max(range(len(orders) - 3, len(orders)), key=lambda j: log2(abs(flat.terms[j])))
    alternates, n = is_negative and step % 2 == 0, orders[j]
    unit = arb(terms[n]).mid() / flat.terms[j].mid() / arb.fac_ui(n) ** flat.sigma
    constant *= unit * root.base.mid() ** j / acb(base).mid() ** n * (-1) ** (n // step * alternates)
    constant = constant.real if root.base.imag.is_zero() else constant
    return Law(
        flat.sigma, base, _found(root.power), constant, corrections, orders, alternates, by_approximants=True
    )


def _refuse_strangers(flat: Flattened, roughly: bool) -> None:
    if (stranger := strangers.named(dict(zip(flat.orders, flat.terms, strict=True)), roughly)) is not None:
        raise NoLaw(
            f"the terms through order {flat.orders[-1]:,} show no law of growth of this form: {stranger}"
        )


def find(terms: Sequence[Coefficient], count: int) -> list[Law]:
    """The laws to be added, the strongest first, each with up to `count` corrections. There may be none.

    >>> fibonacci = [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610]
    >>> (law,) = find(fibonacci, 0)
    >>> float(law.base), law.power
    (1.618033988749..., 1)
    """
    with working(BITS):
        flat = flattened(terms)
        _refuse_strangers(flat, roughly=False)
        on, near = _parts(flat)
        on = [Root(x.base, acb(_found(_wary(x, flat)))) for x in on]
        on.sort(key=lambda x: -float(x.power.real.mid()))
        fitted = (on and _Amplitudes(flat, on + near).best()) or (
            near and on and _Amplitudes(flat, on).best()
        )
        # Where a constant is lost in its own fit, the root was no singularity of these terms.
        kept = [
            (x, row) for x, row in zip(on, fitted or [], strict=False) if not row[0].contains(0) or x is on[0]
        ]
        laws = [_law(flat, x, row, terms, count) for x, row in kept]
        if not laws:
            _refuse_strangers(flat, roughly=True)
        laws.sort(key=lambda law: -log2(abs(law.at(flat.orders[-1], 1))))
        return [x for law in laws for x in ([law, law.conjugate()] if isinstance(law.base, acb) else [law])]
