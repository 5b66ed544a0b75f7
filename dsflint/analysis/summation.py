"""Sums of a divergent series Σ c_n aⁿ from its first terms, each with an estimate of its error.

After the constant term, the sum is c_0 + ∫ dt exp(−t/a) B(t), with B = Σ c_(n+1) tⁿ/n!.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import flint
from flint import fmpq, fmpq_poly

from dsflint.display.progress import progress
from dsflint.errors import InputError, PrecisionError, unknown_word
from dsflint.language.reals import Real
from dsflint.numbers.balls import (
    Ball,
    acb,
    arb,
    bits_for,
    gauss,
    log2,
    short,
    to_fmpq,
    to_mpf,
    working,
    zeros,
)
from dsflint.numbers.exact import Exact, whole
from dsflint.results.numerical import Estimate, Resummation
from dsflint.series import Series, has_pole

METHODS = ("truncation", "pade", "conformal")
FEWEST_TERMS = 4
#: Beyond this an exact Padé approximant is one call to FLINT of over a second.
MOST_TERMS = 120
MOST_DIGITS = 300


@dataclass(frozen=True)
class Approximant:
    """top/bottom as a function of t, or of w = (√(1 + t/T) − 1)/(√(1 + t/T) + 1) if T = `cut` is given.

    That map takes the plane, cut from −T to −∞, to the unit disc.
    """

    top: fmpq_poly
    bottom: fmpq_poly
    cut: fmpq | None

    @cached_property
    def poles(self) -> list[Ball]:
        """The poles in the plane of t. Those outside the disc of w are on another sheet."""
        with working(64):
            found = [z for z, _ in zeros(self.bottom)]
            return (
                found if self.cut is None else [4 * self.cut * w / (1 - w) ** 2 for w in found if abs(w) < 1]
            )

    def laplace(self, a: Ball, digits: int) -> Ball:
        """∫ dt exp(−t/a) top/bottom, along a ray that passes just above any pole on the positive axis.

        The real part is then the principal value, and the imaginary part measures the ambiguity.
        """
        poles = [complex(t / a) for t in self.poles if abs(log2(abs(t / a))) < 900]
        angles = [abs(math.atan2(u.imag, u.real)) for u in poles]
        angle = min([0.5, *(x / 2 for x in angles if x)]) if 0 in angles else 0.0
        if self.cut is not None:
            poles.append(-(2.0 ** max(-900, min(900, log2(self.cut / a)))))
        ray = acb(0, angle).exp()
        top, bottom = (flint.acb_poly(f) for f in (self.top, self.bottom))
        scale = None if self.cut is None else a / self.cut
        rule = gauss(digits + 8, flint.ctx.prec)
        total, r, reach = acb(0), 0.0, 2.303 * (digits + 5) / math.cos(angle)
        while True:
            # On a panel this far from every singularity, each node gains over a digit.
            length = min([8.0, *(abs(r * complex(ray) - u) / 2 for u in poles)])
            end = r + max(length, r * 1e-15)
            part, step, start = acb(0), ray * (arb(end) - r), ray * r
            for x, weight in rule:
                u = start + step * x
                z = u * a if scale is None else u * scale / ((1 + u * scale).sqrt() + 1) ** 2
                part += weight * (-u).exp() * top(z) / bottom(z)
            total, r = total + part * step, end
            if r > reach and not log2(abs(part)) > log2(abs(total)) - 3.33 * digits:
                return a * total


class Borel:
    """The Borel transform of a series, given as c_0 … c_N, and its approximants."""

    def __init__(self, terms: Sequence[Exact], nearest: Ball | None = None) -> None:
        self.terms, self.nearest = terms, nearest
        self.transform = [fmpq(c) / math.factorial(n) for n, c in enumerate(terms[1:])]
        self._found: dict[tuple[str, int], Approximant] = {}

    @cached_property
    def cut(self) -> fmpq:
        """The distance to the nearest singularity: known, or else that of the nearest stable Padé pole."""
        nearest, n = self.nearest, len(self.transform)
        with working(64):
            if nearest is None:
                poles, earlier = (self.approximant("pade", k).poles for k in (n, n - 2))
                stable = [t for t in poles if any(abs(t - u) < abs(t) / 4 for u in earlier)]
                nearest = min(map(abs, stable or poles), key=log2, default=arb(1))
            close = fmpq(*_nearest_fraction(nearest))
            return close if close and abs(nearest / close - 1) < 1e-12 else to_fmpq(nearest, 12)

    @cached_property
    def mapped(self) -> list[fmpq]:
        """The transform as a series in w, from t = 4Tw/(1 − w)²."""
        scaled = [b * (4 * self.cut) ** k for k, b in enumerate(self.transform)]
        return scaled[:1] + [
            sum((scaled[k] * math.comb(n + k - 1, n - k) for k in range(1, n + 1)), fmpq())
            for n in range(1, len(scaled))
        ]

    def approximant(self, method: str, n: int) -> Approximant:
        """From n terms: the Padé approximant nearest to the diagonal, of those that exist."""
        if (method, n) not in self._found:
            series = Series((self.transform if method == "pade" else self.mapped)[:n])
            for degree in range(n // 2, -1, -1):
                try:
                    top, bottom = series.pade(n - 1 - degree, degree)
                    break
                except InputError:
                    continue
            self._found[method, n] = Approximant(top, bottom, None if method == "pade" else self.cut)
        return self._found[method, n]

    def sum(self, method: str, n: int, a: Ball, digits: int) -> Ball:
        """The sum from n terms, as a complex ball, for a > 0."""
        if method == "truncation":
            return acb(self.truncated(n, a)[0])
        return self.terms[0] + self.approximant(method, n).laplace(a, digits)

    def truncated(self, n: int, a: Ball) -> tuple[Ball, Ball]:
        """The sum up to its least term, with half of that term, and an estimate of the error."""
        terms = [c * a**k for k, c in enumerate(self.terms[: n + 1])]
        orders = [k for k in range(1, n + 1) if self.terms[k]]
        if not orders or 2 * orders[-1] < n:  # a polynomial, for all that can be seen
            return sum(terms), arb(0)
        # One term may be small by accident, so each is judged with the next.
        pairs = zip(orders, [*orders[1:], orders[-1]], strict=True)
        sizes = {k: abs(terms[k]).max(abs(terms[j])) for k, j in pairs}
        least = min(orders, key=lambda k: sizes[k].mid())
        error = sizes[least]
        if least == orders[-1] and len(orders) > 1:  # still falling: allow for a geometric tail
            ratio = abs(terms[least] / terms[orders[-2]])
            error *= 1 / (1 - ratio) if ratio < 1 else n
        elif len(orders) > 2 and all(terms[k] * terms[least] > 0 for k in orders[-3:]):
            error *= math.sqrt(2 * math.pi * least)  # terms of one sign: a whole plateau of them is in doubt
        return sum(terms[:least]) + terms[least] / 2, error

    def estimate(self, method: str, a: Ball, digits: int) -> tuple[Ball, Ball]:
        """The sum from all the terms, and its estimated error: twice the most that it moves when the
        last one or two terms, or the last quarter, are dropped, plus any ambiguity from poles."""
        n = len(self.transform)
        if method == "truncation":
            return self.truncated(n, a)
        found = self.sum(method, n, a, digits)
        others = {(method, k) for k in (n - 1, n - 2, 3 * n // 4)}
        if n < 10:  # the first conformal approximants may agree with each other and all be wrong
            others |= {("pade", n), ("pade", n - 1)}
        moved = max((abs(found.real - self.sum(*other, a, digits).real) for other in others), key=log2)
        return found.real, 2 * moved + abs(found.imag) + found.real.rad()


def _nearest_fraction(x: Ball) -> tuple[int, int]:
    exact = to_fmpq(x, 60)
    return Fraction(int(exact.p), int(exact.q)).limit_denominator(10_000).as_integer_ratio()


def read_order(n: object) -> int:
    return whole(n, "the number of terms", least=FEWEST_TERMS, most=MOST_TERMS)


def of_series(h: Any, n: int) -> Borel:
    if not isinstance(h, Series):
        raise InputError(f"the series must be a dsflint.Series, such as r.gamma, not {repr(h)[:60]}")
    try:
        if has_pole(h):
            raise InputError("the series has negative powers; multiply it by a power of a first")
        return Borel(h[: n + 1])
    except PrecisionError:
        raise InputError(
            f"this series is known only through order {(h.precision or 0) - 1}, not {n}"
        ) from None


def precision(n: int, digits: int) -> int:
    """Working bits. The polynomials of an approximant cancel by a few bits a term."""
    return bits_for(digits) + 4 * n + 50


def resum(
    series: Borel,
    title: str,
    a: Real,
    method: str | None,
    digits: int,
    exact: Ball | None = None,
    remarks: Sequence[str] = (),
) -> Resummation:
    if method is not None and method not in METHODS:
        raise unknown_word("method", method, METHODS)
    n, notes = len(series.transform), list(remarks)
    names, estimates = METHODS if method is None else (method,), {}
    with working(precision(n, digits)), progress("resumming") as report:
        x = a.ball()
        for i, name in enumerate(names):
            report(i / len(names))
            found, bound = series.estimate(name, x, digits + 2) if x != 0 else (arb(series.terms[0]), arb(0))
            bound += abs(found) / arb(10) ** digits
            missed = None if exact is None else to_mpf(abs(found.mid() - exact.mid()).max(exact.rad()))
            estimates[name] = Estimate(to_mpf(found), to_mpf(bound), missed)
            if name != "truncation" and x != 0:
                notes += _poles_on_the_path(name, series.approximant(name, n))
    return Resummation(
        title=title,
        estimates=estimates,
        method=min(estimates, key=lambda name: estimates[name].error),
        exact=None if exact is None else to_mpf(exact),
        digits=digits,
        notes=notes,
    )


def of_user(h: Any, n: int, a: Real, method: str | None, digits: int) -> Resummation:
    return resum(of_series(h, n), f"The sum of a series at {a.text}, through order {n}", a, method, digits)


def _poles_on_the_path(name: str, approximant: Approximant) -> list[str]:
    poles = [t.real for t in approximant.poles if t.imag.is_zero() and t.real > 0]
    if not poles:
        return []
    count = "a pole on the path, at" if len(poles) == 1 else f"{len(poles)} poles on the path, from"
    return [
        f"{name}: {count} t = {short(min(poles, key=log2), 4)}. The sum is the principal value, and its "
        "error includes π times the residue."
    ]
