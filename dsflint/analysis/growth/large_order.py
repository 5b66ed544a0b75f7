"""The law c_n ~ constant · baseⁿ · (n!)^(σ−1) · Σ_k c_k Γ(n + power − k), from the coefficients alone.

Differences of log c_n tend to σ, then log base, then the power, and each is extrapolated in turn. One that
is recognised as a rational is exact from then on. If it is not, each run goes on with its own value.

Two singularities at ±t are parted by multiplying Σ c_n xⁿ/(n!)^σ by a high power of 1 ± x/t.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

from flint import fmpq, fmpz_poly

from dsflint.analysis.growth.extrapolation import (
    BEHIND,
    CAUTION,
    CHANCE,
    ROUGH_ENDS,
    Run,
    agreed,
    ladder,
    recognise,
    roughness,
)
from dsflint.analysis.subject import Coefficient
from dsflint.errors import InputError
from dsflint.numbers.balls import Ball, acb, arb, arb_poly, bits_for, log2, working
from dsflint.numbers.exact import counted

#: An fmpq if it was recognised, or else a ball whose radius is an estimate of its error.
Found: TypeAlias = Any

FEWEST_TERMS = 10
#: The constant must be known to this many bits, which is one digit.
FEWEST_BITS = 4
#: A series that has the form gives a bit for every TERMS_PER_BIT terms. One that gives less has something
#: else in it, and is refused unless that leaves `PLENTY` bits.
TERMS_PER_BIT, PLENTY = 5, 20
#: A fraction is tried this readily where a later step will test it: no base settles after a wrong σ.
TRIAL_CHANCE = 0.2
#: A wrong power adds at least this many times its error to that of the constant: a third of it, with caution.
LEVERAGE = CAUTION / 3


class NoLaw(InputError):
    """The terms do not have the form, or are too few to show it."""


@dataclass(frozen=True)
class Law:
    """A law that holds at `orders`, whose step is 2 for a series in a². The terms between are zero."""

    factorials: Found
    base: Found
    power: Found
    constant: Ball
    corrections: Sequence[Found]
    orders: range
    #: Whether there is also a factor (−1)^(n // step), which with an even step no base can give.
    alternates: bool = False
    #: Whether all but the constant came from an equation.
    derived: bool = False
    #: If so, the base, the power and the corrections. The fields above are balls if one is irrational.
    exact: Sequence[Found] = ()
    #: Whether it came from differential approximants. Its numbers may then be complex balls.
    by_approximants: bool = False

    def conjugate(self) -> "Law":
        """The law of the other singularity of a complex pair."""
        numbers = [self.base, self.power, self.constant, *self.corrections]
        base, power, constant, *rest = (x.conjugate(exact=True) if isinstance(x, acb) else x for x in numbers)
        return replace(self, base=base, power=power, constant=constant, corrections=rest)

    @property
    def bits(self) -> int:
        return int(self.constant.rel_accuracy_bits())

    def at(self, n: int, count: int) -> Ball:
        """The form at order n, with its first `count` terms."""
        kind = acb if isinstance(self.base, acb) else arb
        sigma, base, power = (kind(x).mid() for x in (self.factorials, self.base, self.power))
        terms = (kind(c).mid() * (n + power - k).gamma() for k, c in enumerate(self.corrections[:count]))
        sign = (-1) ** (n // self.orders.step * self.alternates)
        return sign * self.constant.mid() * base**n * arb.fac_ui(n) ** (sigma - 1) * sum(terms)


class _Fit:
    """The extrapolations of terms with one nearest singularity."""

    def __init__(self, terms: Sequence[Coefficient], orders: range, most: int) -> None:
        self.orders, self.rungs = orders, ladder(orders, most)
        step, last = orders.step, orders[-1]
        self.flips = bool(terms[last] * terms[last - step] < 0)

        def sign(n: int) -> int:
            return -1 if (terms[last] < 0) != (self.flips and (last - n) // step % 2 == 1) else 1

        self.sign = sign(last % step)
        # A term of the wrong sign has no logarithm, and that spoils just the runs that use it.
        self.log: Callable[[int], Ball] = cache(lambda n: (sign(n) * arb(terms[n])).log())
        self.log_factorial: Callable[[int], Ball] = cache(lambda n: arb(n + 1).lgamma())

    def rise(self, f: Callable[[int], Ball], n: int, times: int = 1) -> Ball:
        step = self.orders.step
        return f(n) - f(n - step) if times == 1 else f(n) - 2 * f(n - step) + f(n - 2 * step)

    def settle(
        self, value: Callable[[Run], Ball], relative: bool = False, chance: float = CHANCE
    ) -> tuple[Found, Callable[[Run], Ball]]:
        """A quantity, and the value that each run goes on with."""
        value = cache(value)
        found = agreed(self.rungs, value, relative)
        exact = recognise(found, chance)
        return (found, lambda run: value(run).mid()) if exact is None else (exact, lambda run: arb(exact))

    def factorials(self) -> tuple[Found, Callable[[Run], Ball]]:
        ratio = cache(lambda n: self.rise(self.log, n, 2) / self.rise(self.log_factorial, n, 2))
        return self.settle(lambda run: run.limit(list(map(ratio, run.orders))), chance=TRIAL_CHANCE)

    def slopes(self, run: Run, sigma: Ball) -> list[Ball]:
        """The rise of log(c_n/(n!)^σ) in a step, which is step·log base + (power − 1)·(that of log n) + …"""
        return [self.rise(self.log, n) - sigma * self.rise(self.log_factorial, n) for n in run.orders]

    def base(
        self, sigma: Callable[[Run], Ball], chance: float = CHANCE
    ) -> tuple[Found, Callable[[Run], Ball]]:
        return self.settle(
            lambda run: (run.limit(self.slopes(run, sigma(run))) / self.orders.step).exp(), True, chance
        )

    def law(self, count: int, mixing: Sequence[fmpq] = (fmpq(1),), chance: float = CHANCE) -> Law:
        """With c_0 … c_(count−1). The terms may have been multiplied by Σ_j mixing[j] (1 − base·x)ʲ."""
        step = self.orders.step
        factorials, sigma = self.factorials()
        base, b = self.base(sigma, chance)
        rise_of_log = cache(lambda n: arb(fmpq(n, n - step)).log())

        def power_of(run: Run) -> Ball:
            level, slopes = step * b(run).log(), self.slopes(run, sigma(run))
            return 1 + run.limit(
                [(x - level) / rise_of_log(n) for x, n in zip(slopes, run.orders, strict=True)]
            )

        power, p = self.settle(power_of, chance=chance)
        if not arb(power).rad() < 1:  # no digit of the constant can follow
            return Law(factorials, base, power, arb.nan(), [fmpq(1)], self.orders)
        amplitudes = cache(
            lambda run: _unmixed(self.amplitudes(run, sigma(run), b(run), p(run), count), p(run), mixing)
        )
        constant = self.sign * agreed(self.rungs, lambda run: amplitudes(run)[0], relative=True)
        if constant.is_finite():
            longest = self.orders[-max(len(rung[0].orders) for rung in self.rungs) - ROUGH_ENDS :]
            scaled = self.scaled(longest, *(arb(x).mid() for x in (factorials, base, power)))
            constant = arb(constant.mid(), constant.rad().max(CAUTION * roughness(scaled)))
        corrections: list[Found] = [fmpq(1)]
        for k in range(1, count):
            c = self.settle(lambda run, k=k: amplitudes(run)[k] / amplitudes(run)[0])[0]  # type: ignore[misc]
            if not isinstance(c, fmpq) and c.rel_accuracy_bits() < FEWEST_BITS:
                break
            corrections.append(c)
        if self.flips and step % 2:
            base, constant = -base, constant * (-1) ** (self.orders[-1] % step)
        return Law(factorials, base, power, constant, corrections, self.orders, self.flips and not step % 2)

    def scaled(self, orders: range, sigma: Ball, base: Ball, power: Ball) -> list[Ball]:
        """The terms over baseⁿ · (n!)^(σ−1) · Γ(n + power)."""
        values, gamma, log_base = [], (orders[0] + power).gamma(), base.log()
        for n in orders:
            values.append((self.log(n) - n * log_base - (sigma - 1) * self.log_factorial(n)).exp() / gamma)
            gamma *= (n + power).rising(orders.step)
        return values

    def amplitudes(self, run: Run, sigma: Ball, base: Ball, power: Ball, count: int) -> list[Ball]:
        """constant · c_k, for k below `count`."""
        values = self.scaled(run.orders, sigma, base, power)
        found = [run.limit(values)]
        for k in range(1, count):
            values = [
                (x - found[-1].mid()) * (n + power - k) for x, n in zip(values, run.orders, strict=True)
            ]
            found.append(run.limit(values))
        return found


def _unmixed(mixed: list[Ball], power: Ball, mixing: Sequence[fmpq]) -> list[Ball]:
    """Undo a product with Σ_j mixing[j] uʲ. The factor u = 1 − base·x takes the term Γ(n + power − k)/n!
    to the next, times power − k − 1."""
    found: list[Ball] = []
    for k, x in enumerate(mixed):
        shares = range(1, min(k + 1, len(mixing)))
        found.append(x - sum(mixing[j] * found[k - j] * (power - k).rising(j) for j in shares))
    return found


def filled(terms: Sequence[Coefficient]) -> range:
    """The orders that the terms come to fill, such as the even ones."""
    present = [n for n, c in enumerate(terms) if abs(c) > 0]
    if len(present) < FEWEST_TERMS:
        found = counted(len(present), "term")
        raise NoLaw(f"a law of growth needs {FEWEST_TERMS} terms that are not zero, and here are {found}")
    late = present[len(present) // 3 :]
    step = math.gcd(*(n - late[0] for n in late))
    if present[-1] + 2 * step < len(terms):
        raise NoLaw(f"the terms after order {present[-1]:,} are zero, so they follow no law of growth")
    return range(present[-1] % step or step, present[-1] + 1, step)


def _most(orders: range, bits: int) -> int:
    """The highest K worth trying. Each step of K gains over a bit, until half of the terms are in use."""
    return min(2 * len(orders) // 3, 30 + 2 * bits // 3)


def _single(terms: Sequence[Coefficient], orders: range, count: int, bits: int) -> list[Law]:
    fit = _Fit(terms, orders, _most(orders, bits))
    law = fit.law(count)
    if law.bits < PLENTY:
        # From few terms, the constant is the sharpest test of the base and the power.
        trial = fit.law(count, chance=TRIAL_CHANCE)
        simplicity = math.prod(int(x.q) ** 2 for x in (trial.base, trial.power) if isinstance(x, fmpq))
        if trial.bits > law.bits and trial.constant.rad() * simplicity < LEVERAGE * CHANCE * abs(
            trial.constant
        ):
            return [trial]
    return [law]


def _pair(terms: Sequence[Coefficient], orders: range, count: int, bits: int) -> list[Law]:
    """The laws of two singularities at ±t, the stronger first."""
    step = orders.step
    # Every other term gives σ and the base roughly. The half with the larger terms is the smoother.
    halves = [orders[::-2][::-1], orders[-2::-2][::-1]]
    half = max(halves, key=lambda x: log2(abs(arb(terms[x[-1]]))) - _trend(terms, halves[0]) * x[-1])
    rough = _Fit(terms, half, min(6, len(half) // 2))
    sigma, of_run = rough.factorials()
    if not isinstance(sigma, fmpq) or rough.flips:
        return []
    size = arb(rough.base(of_run)[0]).mid()
    degree = min(len(orders) // 4, bits)
    scale = {n: size**n * arb.fac_ui(n) ** sigma for n in orders}
    flat = arb_poly([terms[n] / scale[n] for n in orders])
    laws = []
    for sign in (1, -1):
        smooth = flat * arb_poly(fmpz_poly([1, sign]) ** degree)
        part = {n: smooth[j] * scale[n] for j, n in enumerate(orders)}
        fit = _Fit([part.get(n, 0) for n in range(len(terms))], orders[degree:], _most(orders[degree:], bits))
        if fit.flips != (sign < 0):
            return []
        # The factor, as a series in u = 1 − base·x, needs the base of this very law.
        ratio = (size / arb(fit.base(lambda run: arb(sigma))[0]).mid()) ** step
        factor = (1 + ratio * arb_poly([1, -1]) ** step) ** degree
        law = fit.law(count, [factor[j] / factor[0] for j in range(count)])
        laws.append(replace(law, constant=law.constant / factor[0], orders=orders))
    # What grows by a lower factorial, as the (−1)ⁿ/n beside n!/e in the derangements, is no partner.
    laws = [law for law in laws if not arb(law.factorials) < sigma]
    if not laws or not all(_is_settled(law, bits) for law in laws) or not _predicts(laws, terms):
        return []
    if len(laws) == 1:
        return laws
    laws.sort(key=lambda law: -log2(abs(law.at(orders[-1], 1))))
    first, second = (abs(arb(law.base)) for law in laws)
    if not first.overlaps(second):
        return [laws[bool(first < second)]]
    return laws[::-1] if arb(laws[0].power) < arb(laws[1].power) else laws


def _trend(terms: Sequence[Coefficient], orders: range) -> float:
    """The bits that the last terms gain in one order."""
    last, before = (log2(abs(arb(terms[n]))) for n in (orders[-1], orders[-2]))
    return (last - before) / orders.step


def _predicts(laws: Sequence[Law], terms: Sequence[Coefficient]) -> bool:
    """Whether the laws account for the last terms, so that nothing large was smoothed away unseen."""
    for n in laws[0].orders[-6:]:
        parts = [law.at(n, len(law.corrections)) for law in laws]
        if not abs(terms[n] - sum(parts)) < sum(map(abs, parts)) / 20:
            return False
    return True


def _is_settled(law: Law, bits: int) -> bool:
    needed = min(bits, PLENTY, len(law.orders) // TERMS_PER_BIT)
    return bool(law.constant.is_finite()) and law.bits >= max(FEWEST_BITS, needed)


def find(terms: Sequence[Coefficient], count: int, digits: int) -> list[Law]:
    """The law of c_0, c_1, …, with up to `count` corrections; or two to be added, for singularities at ±t.

    The terms are exact or balls. `digits` are aimed at, and each law's `bits` says what was reached.

    >>> (law,) = find([math.comb(2 * n, n) // (n + 1) for n in range(100)], 1, 10)  # Catalan numbers
    >>> law.factorials, law.base, law.power, law.corrections
    (0, 4, -1/2, [1, -3/2])
    """
    orders, bits = filled(terms), bits_for(digits) + 10 * count
    # The weights of a run add up to about (2e·n/K)ᴷ, and that much is lost by cancellation.
    k = _most(orders, bits)
    lost = int(k * math.log2(6 * len(orders) / k) + (count + BEHIND + 8) * math.log2(len(terms)))
    best: list[Law] = []
    with working(2 * bits + lost + 100):
        for attempt in (_single, _pair):
            laws = attempt(terms, orders, count + 1, bits)
            if laws and _is_settled(laws[0], bits) and (not best or laws[0].bits > best[0].bits):
                best = laws
            if best and best[0].bits >= bits_for(digits):
                break
        if not best:
            raise NoLaw(f"these {len(terms):,} terms show no law of growth: {_why(terms, orders)}")
    return best


def _why(terms: Sequence[Coefficient], orders: range) -> str:
    late = orders[len(orders) // 2 : -2]
    if not all(terms[n] * terms[n + 2 * orders.step] > 0 for n in late):
        return "their signs do not settle, as for a complex pair of singularities, but no such pair fits them"
    return (
        "extrapolations of constant · base^n · (n!)^(σ-1) · Γ(n + power) do not agree. The terms may be "
        "too few or too coarse, or hold a factor of another form. If guess "
        "finds an equation, its series has as many terms as are needed"
    )
