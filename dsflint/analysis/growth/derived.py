"""The law of a divergent series from its differential equation, where only the constant is left to fit.

Let exp(−t/x) x^β Σ f_k xᵏ be the solution of the linearised equation with the least |t|. Then

    h_n ~ constant · baseⁿ · Σ_k c_k Γ(n + power − k),    base = 1/t,  power = −β,  c_k = f_k tᵏ.

If −t is an action too, or t has two powers, two laws are added. A constant is fitted at a large order, and
tested at another.

A farther singularity is made the nearest by a shift u of every base. That is Euler's transformation of the
Borel transform, h_n → Σ_k C(n, k) n!/k! (−u)^(n − k) h_k, under which a law keeps its form and its power.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from dsflint.analysis.growth import large_order
from dsflint.analysis.growth.large_order import Found, Law
from dsflint.analysis.transseries.linearised import Linearised
from dsflint.analysis.transseries.sectors import Sectors
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.numbers.algebraic import surds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, acb, acb_mat, arb, bits_for, log2, short, working, zeros
from dsflint.numbers.kinds import Coefficient, foreign, in_field
from dsflint.series import Series, systems

MOST_ORDERS = 20_000
#: The terms that show whether the series ends, or has only every other order.
_SURVEYED = 40
_LOST_IN_A_SHIFT = 6
#: The base, the power and the corrections of a law.
Parts: TypeAlias = tuple[Ball, Ball, Sequence[Ball]]


class NotDerived(InputError):
    """The equation does not give a law of this form, though the terms may still show one."""


class Unsettled(NotDerived):
    """No constant fits. Its estimates fall exponentially if it is 0, and drift if the law is wrong."""

    def __init__(self, n: int, is_falling: bool) -> None:
        self.is_falling = is_falling
        super().__init__(
            f"the terms do not settle to their expected form by n = {n:,}: the Stokes constant of the "
            "nearest singularity seems to vanish, so the series grows more slowly or converges"
        )


@dataclass(frozen=True)
class Action:
    """A root of a characteristic polynomial: a complex ball, and its minimal polynomial."""

    value: Ball
    factor: fmpq_poly
    multiplicity: int

    @property
    def is_real(self) -> bool:
        return bool(self.value.imag.is_zero())


def roots(f: fmpq_poly) -> list[Action]:
    """The roots of f at the working precision, the smallest first."""
    found = [Action(z, factor, times) for factor, times in f.factor()[1] for z, _ in zeros(factor)]
    return sorted(found, key=lambda root: (log2(abs(root.value)), abs(root.value).mid()))


def nearest(system: Linearised) -> tuple[list[Action], float]:
    """The least actions of the main unknown, and log₂ of how many times further the next singularity is."""
    with working(200):
        own = roots(system.characteristic(-1))
        if not own:
            return [], 0
        size, unit = abs(own[0].value), system.equations.unit
        tied = [t for t in own if abs(t.value).overlaps(size)]
        if not all(t.is_real for t in tied):
            raise NotDerived(
                f"complex actions are tied for nearest to 0, at |t| = {short(abs(size * unit))}, so "
                "the terms are a sum of laws that beat against each other"
            )
        # The equation is not linear, so twice the nearest singularity is another.
        return tied, min([1.0, *(log2(abs(t.value) / size) for t in own[len(tied) :])])


class Asymptotics:
    """The law of the sector m, with any number of corrections."""

    def __init__(self, sectors: Sectors, m: tuple[int, ...]) -> None:
        self.sectors, self.m, self.t = sectors, m, sectors.basis.actions[0]
        self.first = sectors.sector(m, sectors.equations.main, 1)
        self.base, self.power = 1 / self.t, -in_field(self.first.power)
        if self.first.logs[1:]:
            raise NotDerived(f"the action {self.first.action} is repeated, and has a sector with a logarithm")

    def exact(self, count: int) -> list[Coefficient]:
        return _scaled(systems.terms(self.first.series, 0, count), self.t * self.sectors.equations.unit)

    def __call__(self, count: int) -> Parts:
        """In balls."""
        if foreign([self.t, self.power]) and not self.first.free:
            corrections = _scaled(self.sectors.rounded(self.m, count), as_ball(self.t))
        else:
            corrections = _scaled(
                list(map(as_ball, systems.terms(self.first.series, 0, count))), as_ball(self.first.action)
            )
        return as_ball(self.base), as_ball(self.power), corrections


def _scaled(terms: Sequence[Found], ratio: Found) -> list[Found]:
    return [c * ratio**k for k, c in enumerate(terms)]


def from_sectors(system: Linearised, t: Coefficient) -> list[Asymptotics]:
    """The law for each power that the action t has."""
    try:
        sectors = Sectors(system, only=t)
    except InputError as error:
        raise NotDerived(str(error)) from None
    sectors.solve(sectors.units())
    return [Asymptotics(sectors, m) for m in sectors.units()]


def _widened(x: Ball, radius: Ball) -> Ball:
    error = arb(0, abs(radius).upper())
    return x + (acb(error, error) if isinstance(x, acb) else error)


def shifted(parts: Parts, shift: Ball) -> Parts:
    """The law after a shift of its base. With v = shift/base and q = 1 − power,

    c_m → (1 − v)^q Σ_j c_j (1 − v)ʲ (−v)^(m − j) (Γ(q + m)/Γ(q + j))² / (m − j)!.
    """
    base, power, corrections = parts
    if not shift:
        return base, power, corrections
    v, found, terms = shift / base, [], list[Ball]()
    with progress("a farther singularity") as report:
        for m, c in enumerate(corrections):
            step = -v * (m - power) ** 2
            terms = [*(x * step / (m - j) for j, x in enumerate(terms)), c * (1 - v) ** (m + 1 - power)]
            found.append(sum(terms))
            report((m / len(corrections)) ** 2)
    return base - shift, power, found


def _term(h: Series, n: int, shift: Ball) -> Ball:
    """h_n after a shift."""
    if not shift:
        return arb(systems.terms(h, n, n + 1)[0])
    total, weight = arb(0), arb(1)
    for k, c in reversed(list(enumerate(systems.terms(h, 0, n + 1)))):
        total, weight = total + weight * c, -weight * shift * k * k / (n - k + 1)
    return total


def form(base: Ball, power: Ball, corrections: Sequence[Ball], n: int) -> Ball:
    """baseⁿ Σ c_k Γ(n + power − k), with its last two terms added to the radius."""
    terms, falling, top = [], arb(1), n + power
    for k, c in enumerate(corrections):
        terms.append(c * falling)
        falling /= top - k - 1
    return base**n * top.gamma() * _widened(sum(terms), sum(map(abs, terms[-2:])))


def _needed(n: int, gap: float, bits: float) -> int:
    """The corrections that give `bits` bits at order n, or else those up to the least term.

    Term k is about 1/(C(n, k)·dᵏ), where 1 + d = 2^gap.
    """
    k, fall = 1, 0.0
    while fall < bits and (gain := math.log2((n / k - 1) * (2**gap - 1))) > 0:
        k, fall = k + 1, fall + gain
    return k + 3


def _fitted(h: Series, parts: Sequence[Parts], n: int, shift: Ball) -> list[Ball]:
    """The constants of the laws, from as many orders, down from n."""
    orders = range(n, n - len(parts), -1)
    matrix = [[form(*part, k) for part in parts] for k in orders]
    terms = [[_term(h, k, shift)] for k in orders]
    found = acb_mat(matrix).solve(acb_mat(terms), nonstop=True, algorithm="lu").entries()
    return list(found) if any(isinstance(x, acb) for x in matrix[0]) else [x.real for x in found]


def constants(
    h: Series, expansions: Sequence[Asymptotics], orders: range, gap: float, digits: int, shift: Ball = 0
) -> list[Ball]:
    """The Stokes constants, from h at two large orders that are in step with `orders`.

    A radius is an estimate. Of two constants, one that is too small to be seen is returned as 0.
    After the `shift`, all other singularities must be 2^gap times as far as those of `expansions`.
    """
    goal = bits_for(digits)
    with working(100):
        bases, powers, _ = zip(*(shifted(f(1), shift) for f in expansions), strict=True)
        # The bits an order by which the strongest law outgrows the weakest, and that cancel in a shift.
        spread = log2(max(abs(x).mid() for x in bases) / min(abs(x).mid() for x in bases))
        lost = spread + _LOST_IN_A_SHIFT * bool(shift)
    least = 1.25 * (goal + 40) / max(gap, 1e-9) + 10 * max(float(abs(p)) for p in powers)
    if least > MOST_ORDERS:
        raise InputError(
            f"{digits:,} digits of the constant need about {int(least):,} loops, and the limit is "
            f"{MOST_ORDERS:,}; ask for fewer digits"
        )
    sizes = []
    for attempt in range(4):
        n = min(MOST_ORDERS, int(least * 1.5**attempt))
        n, lower = (k - (k - orders[-1]) % orders.step for k in (n, n - 1 - n // 30 - orders.step // 2))
        systems.terms(h, n, n + 1)
        with working(goal + (100 << 2 * attempt) + int(lost * n)):
            count = _needed(lower, gap, (goal + 40) * (2 + attempt) // 2 + spread * n)
            parts = [shifted(f(count), shift) for f in expansions]
            pairs = list(zip(_fitted(h, parts, n, shift), _fitted(h, parts, lower, shift), strict=True))
            found = [_widened(x, x.mid() - y.mid()) for x, y in pairs]
            floor = max(abs(x.mid()) for x in found) * arb((1, -goal))
            found = [arb(0) if x.contains(0) and abs(x) < floor else x for x in found]
        sizes.append(log2(floor))
        if any(not x.is_zero() for x in found) and all(x.rel_accuracy_bits() >= goal for x in found):
            return found
        if n > MOST_ORDERS - orders.step or not any(
            2**-10 < abs(x.mid() / y.mid()) < 2**10 for x, y in pairs
        ):
            break
    raise Unsettled(n, len(sizes) < 2 or not sizes[-1] > sizes[0] - 20)


def laws(system: Linearised, count: int, digits: int) -> list[Law]:
    """The law with `count` corrections, or two to be added, the stronger first. None without an action."""
    (tied, gap), equations = nearest(system), system.equations
    if not tied:
        return []
    h = equations.solved[equations.main]
    try:
        orders = large_order.filled(systems.terms(h, 0, _SURVEYED))
    except large_order.NoLaw as error:
        raise NotDerived(str(error)) from None
    if orders.step > len(tied):
        raise NotDerived("the nearest actions do not account for the terms that are zero")
    tied = [t for t in tied if orders.step == 1 or t.value.real > 0]  # otherwise one law does for both
    expansions = [f for t in tied for f in from_sectors(system, surds.root_near(t.factor, t.value))]
    if len(expansions) > 2 or any(isinstance(as_ball(f.power), acb) for f in expansions):
        raise NotDerived("the action nearest to 0 is repeated, and its laws are complex or more than two")
    found = []
    for f, constant in zip(expansions, constants(h, expansions, orders, gap, digits), strict=True):
        with working(bits_for(digits) + 100):
            exact = list(map(in_field, [f.base, f.power, *f.exact(count + 1)]))
            base, power, *rest = map(as_ball, exact) if foreign(exact) else exact
            law = Law(fmpq(1), base, power, constant / equations.scale, rest, orders, derived=True)
        found += [replace(law, exact=exact)] * (not constant.is_zero())
    return sorted(found, key=lambda law: (-float(law.power), -log2(law.constant)))
