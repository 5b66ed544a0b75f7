"""The law of a divergent series from its differential equation, where only the constant is left to fit.

Let exp(−t/x) x^β Σ f_k xᵏ be the solution of the linearised equation with the least |t|. Then

    h_n ~ constant · baseⁿ · Σ_k c_k Γ(n + power − k),    base = 1/t,  power = −β,  c_k = f_k tᵏ.

If −t is an action too, two laws are added. A constant is fitted at a large order, tested at another.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from dsflint.analysis.growth import large_order
from dsflint.analysis.growth.large_order import Found, Law
from dsflint.analysis.transseries.linearised import Linearised
from dsflint.analysis.transseries.sectors import Sectors
from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, arb, bits_for, log2, short, working, zeros
from dsflint.series import Series, systems

MOST_ORDERS = 20_000
#: The terms that show whether the series ends, or has only every other order.
_SURVEYED = 40
#: The base, the power and the corrections, given by how many bits each term falls below the first.
Expansion: TypeAlias = Callable[[Sequence[float]], tuple[Found, Found, Sequence[Found]]]


class NotDerived(InputError):
    """The equation does not give a law of this form, though the terms may still show one."""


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
        if repeated := [t for t in tied if t.multiplicity > 1]:
            raise NotDerived(
                f"the action nearest to 0, t = {short(repeated[0].value.real * unit)}, is repeated"
            )
        # The equation is not linear, so twice the nearest singularity is another.
        return tied, min([1.0, *(log2(abs(t.value) / size) for t in own[len(tied) :])])


def from_sector(system: Linearised, action: Action) -> Expansion:
    """The exact expansion for a rational action."""
    if action.factor.degree() > 1:
        raise NotDerived("the action nearest to 0 is not rational")
    t, equations = -action.factor[0] / action.factor[1], system.equations
    sectors = Sectors(system, only=t)
    sectors.solve([(1,)])
    first, ratio = sectors.sector((1,), equations.main, 1), t * equations.unit

    def expansion(falls: Sequence[float]) -> tuple[Found, Found, Sequence[Found]]:
        terms = systems.terms(first.series, 0, len(falls))
        return 1 / t, -fmpq(first.power), [c * ratio**k for k, c in enumerate(terms)]

    return expansion


def form(base: Found, power: Found, corrections: Sequence[Found], n: int) -> Ball:
    """baseⁿ Σ c_k Γ(n + power − k), with its last term added to the radius."""
    total, falling, top = arb(0), arb(1), n + arb(power)
    for k, c in enumerate(corrections):
        total += (term := c * falling)
        falling /= top - k - 1
    return arb(base) ** n * top.gamma() * (total + arb(0, abs(term).upper()))


def _falls(n: int, gap: float, bits: int) -> list[float]:
    """The bits by which each correction that is needed is below the leading term.

    Term k is about 1/(C(n, k)·dᵏ), where 1 + d = 2^gap. The list stops at `bits`, or at the least term.
    """
    falls = [0.0]
    while falls[-1] < bits and (gain := math.log2((n / len(falls) - 1) * (2**gap - 1))) > 0:
        falls.append(falls[-1] + gain)
    return falls + 2 * falls[-1:]


def _fitted(h: Series, parts: Sequence[tuple[Found, Found, Sequence[Found]]], n: int) -> list[Ball]:
    """The constant of one law from order n, or those of two from the orders n and n − 1."""
    last, before = map(arb, reversed(systems.terms(h, n - 1, n + 1)))
    if len(parts) == 1:
        return [last / form(*parts[0], n)]
    (p, q), (r, s) = ([form(*part, k) for part in parts] for k in (n, n - 1))
    return [(last * s - before * q) / (p * s - q * r), (before * p - last * r) / (p * s - q * r)]


def constants(
    h: Series, expansions: Sequence[Expansion], orders: range, gap: float, digits: int
) -> list[Ball]:
    """The Stokes constants, from h at two large orders that are in step with `orders`.

    A radius is an estimate. Of two constants, one that is too small to be seen is returned as 0.
    """
    goal = bits_for(digits)
    least = 1.25 * (goal + 40) / max(gap, 1e-9) + 10 * max(abs(float(f([0])[1])) for f in expansions)
    if least > MOST_ORDERS:
        raise InputError(
            f"{digits:,} digits of the constant need about {int(least):,} loops, and the limit is "
            f"{MOST_ORDERS:,}; ask for fewer digits"
        )
    for attempt in range(4):
        n = min(MOST_ORDERS, int(least * 1.5**attempt))
        n, lower = (k - (k - orders[-1]) % orders.step for k in (n, n - 1 - n // 30 - orders.step // 2))
        systems.terms(h, n, n + 1)
        with working(goal + (100 << 2 * attempt)):
            parts = [f(_falls(lower, gap, (goal + 40) * (2 + attempt) // 2)) for f in expansions]
            pairs = list(zip(_fitted(h, parts, n), _fitted(h, parts, lower), strict=True))
            found = [x + arb(0, abs(x.mid() - y.mid()).upper()) for x, y in pairs]
            floor = max(abs(x.mid()) for x in found) * arb((1, -goal))
            found = [arb(0) if x.contains(0) and x.rad() < floor else x for x in found]
        if any(not x.is_zero() for x in found) and all(x.rel_accuracy_bits() >= goal for x in found):
            return found
        if n > MOST_ORDERS - orders.step or not any(
            2**-10 < abs(x.mid() / y.mid()) < 2**10 for x, y in pairs
        ):
            break
    raise NotDerived(
        f"the terms do not settle to their expected form by n = {n:,}: the Stokes constant of the nearest "
        "singularity seems to vanish, so the series grows more slowly or converges"
    )


def laws(
    system: Linearised,
    count: int,
    digits: int,
    expansion: Callable[[Linearised, Action], Expansion] = from_sector,
) -> list[Law]:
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
    expansions, found = [expansion(system, t) for t in tied], []
    for f, constant in zip(expansions, constants(h, expansions, orders, gap, digits), strict=True):
        with working(bits_for(digits) + 100):
            base, power, corrections = f([0] * (count + 1))
            law = Law(fmpq(1), base, power, constant / equations.scale, corrections, orders, derived=True)
        found += [law] * (not constant.is_zero())
    return sorted(found, key=lambda law: (-float(law.power), -log2(law.constant)))
