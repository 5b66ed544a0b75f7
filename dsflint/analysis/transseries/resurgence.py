"""Resurgence, as a check on the sectors: each shows in the growth of those below it, and in their two sums.

A sector exp(−ω/a) |a|^p Σ f_k aᵏ, relative to a series Σ c_n aⁿ, adds to c_n at large n

    K · (sign ω)ⁿ Σ_k f_k (sign ω)ᵏ Γ(n − p − k) / |ω|^(n − p − k),

with d/dp for each log |a|, and adds (sign ω)·2πi·K times itself to the sum from above less that from below.
The neighbours of the perturbative series are the sectors e_i with one instanton, with constants K_i. Those
of e_1 are e_1 + e_i, with the same K_i (twice that for i = 1), and the other e_i, with their own constants.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import add

from flint import fmpq

from dsflint.analysis.sums.borel import Borel
from dsflint.analysis.transseries.expansions import Index
from dsflint.analysis.transseries.sector_table import Sector
from dsflint.numbers.balls import Ball, acb, arb, arb_mat, arb_series, log2, short, working
from dsflint.results.report import Claim
from dsflint.series import systems
from dsflint.support.settings import borrowed

#: A check holds if it reaches ENOUGH digits. It reports at most MOST_DIGITS.
ENOUGH, MOST_DIGITS = 6, 30
#: The terms that it starts with if the next singularity is twice as far as the first, and the most it takes.
TERMS, MOST_TERMS = 60, 250
#: Digits that doubling the terms must gain for a check to count as undecided. A wrong sector gains none.
GAIN = 3
#: The two sums are compared where |action/a| is this fraction of the number of terms.
DEPTH = 0.4
BITS = 1000


class _Undecided(Exception):
    """A check that cannot be made, and why."""


def _digits(error: Ball) -> int:
    return int(min(MOST_DIGITS, max(0, -log2(error) * math.log10(2)))) if error.is_finite() else 0


def _distance(x: Sector, y: Sector) -> fmpq:
    return fmpq(y.action) - fmpq(x.action)


def _share(x: Sector, y: Sector, n: int) -> Ball:
    """What y adds to the coefficient n of x, for K = 1. The sum over k ends at its least term, its radius."""
    omega, top = _distance(x, y), n + fmpq(x.power) - fmpq(y.power)
    sign, count = 1 if omega > 0 else -1, min(n, int(top.floor())) // 2
    if count < 3:
        return arb.nan()
    order = n if any(x.index) else n + int(x.power)  # only beside an exponential is the power one of |a|
    logs, terms = [systems.terms(f, 0, count) for f in y.logs], list[Ball]()
    with borrowed("cap", len(logs)):
        z = arb_series([arb(top), -1])
        factor = z.gamma() * (-z * arb(abs(omega)).log()).exp() * sign ** (order % 2)
        for k in range(count):
            terms.append(sum(factor[j] * math.factorial(j) * f[k] for j, f in enumerate(logs)))
            factor = factor * arb(omega) / (z - k - 1)
    least = min(range(count // 4, count - 1), key=lambda k: log2(abs(terms[k]) + abs(terms[k + 1])))
    return sum(terms[:least]) + arb(0, (abs(terms[least]) + abs(terms[least + 1])).upper())


class _Growth:
    """The coefficients of x near order n as a sum over its neighbours. Constants that are not `known` are
    fitted at the highest orders, and all must then predict two lower ones."""

    def __init__(self, x: Sector, nearest: Sequence[Sector], known: Mapping[Index, Ball], n: int) -> None:
        free, lower = [y for y in nearest if y.index not in known], 5 * n // 6 - len(nearest)
        fitted = range(n - len(free), n)
        c = systems.terms(x.series, 0, n)
        shares = {k: {y.index: _share(x, y, k) for y in nearest} for k in [*fitted, lower, lower - 1]}
        if not any(c[lower - 1 :]):
            raise _Undecided("its series ends")
        rests = [[(arb(c[k]) - sum(K * shares[k][m] for m, K in known.items())).mid()] for k in fitted]
        matrix = arb_mat([[shares[k][y.index].mid() for y in free] for k in fitted])
        solution = matrix.solve(arb_mat(rests), nonstop=True).entries() if free else []
        self.constants = {**known, **{y.index: K.mid() for y, K in zip(free, solution, strict=True)}}
        parts = {k: [K * shares[k][m] for m, K in self.constants.items()] for k in (lower, lower - 1)}
        size = sum(abs(part.mid()) for own in parts.values() for part in own)
        self.digits = _digits(sum(abs(sum(own, arb(0)).mid() - c[k]) for k, own in parts.items()) / size)
        #: Whether the formula is too rough here to be held to `ENOUGH` digits.
        self.rough = _digits(sum(part.rad() for own in parts.values() for part in own) / size) <= ENOUGH
        #: Whether the coefficients fall away from the formula exponentially.
        self.slower = not known and size * n < abs(c[lower]) + abs(c[lower - 1])


class Resurgence:
    """`sector` gives any sector of the main unknown with up to two instantons."""

    def __init__(self, units: Sequence[Index], sector: Callable[[Index], Sector]) -> None:
        self.sector, self.base = sector, sector((0,) * len(units[0]))
        self.units = [x for x in map(sector, units) if not x.vanishes]
        self.claims: list[Claim] = []
        self.notes: list[str] = []
        #: The growth of the perturbative series, by the number of terms.
        self._fits: dict[int, _Growth] = {}

    def check(self, has_powers: bool = False) -> None:
        """`has_powers` says that the linearised equations have solutions without an exponential."""
        if not self.units:
            return
        with working(BITS):
            first, seen = self.units[0], self._attempt("the growth of the series", self._of_series)
            if seen:
                constants = self._constants()
                largest = max(map(log2, constants.values()))
                first = next(x for x in self.units if log2(constants[x.index]) > largest - 3 * ENOUGH)
                self._attempt("the two lateral sums", lambda: self._sums(first))
            what = f"the growth of the sector {first._label}"
            if has_powers:
                self.notes.append(f"Not checked: {what}, as solutions without an exponential share in it.")
            else:
                self._attempt(what, lambda: self._of_sector(first, seen))

    def _attempt(self, what: str, check: Callable[[], Claim | None]) -> bool:
        try:
            claim = check()
        except _Undecided as reason:
            self.notes.append(f"Not checked: {what}, as {reason}.")
            return False
        self.claims += [claim] if claim else []
        return bool(claim and claim.ok)

    def _nearest(self, x: Sector, others: Sequence[Sector]) -> tuple[list[Sector], list[int]]:
        """The neighbours that govern the growth of x, and the numbers of terms to try."""
        reach = min(abs(_distance(x, y)) for y in others)
        nearest = [y for y in others if abs(_distance(x, y)) == reach]
        beyond = [abs(_distance(x, y)) for y in others if y not in nearest]
        # The series of a neighbour diverges too, by its own neighbours.
        for y in nearest:
            own = [z for z in self.units if y.index[z.index.index(1)]]
            beyond += [reach + abs(_distance(z, w)) for z in own for w in self.units if w is not z]
        gap = math.log2(float(min([2 * reach, *beyond]) / reach))
        if gap * MOST_TERMS < TERMS:
            raise _Undecided("two singularities of its Borel transform are at nearly the same distance")
        n = math.ceil(TERMS / gap)
        return nearest, sorted({min(MOST_TERMS, n << k) for k in range(3)})

    def _fit(self, n: int) -> _Growth:
        if n not in self._fits:
            self._fits[n] = _Growth(self.base, self._nearest(self.base, self.units)[0], {}, n)
        return self._fits[n]

    def _constants(self, n: int = 0) -> dict[Index, Ball]:
        """The Stokes constants of the perturbative series, from n terms or more."""
        return self._fit(max(n, *self._fits)).constants

    def _of_series(self) -> Claim:
        nearest, sizes = self._nearest(self.base, self.units)
        digits, n = _settled(sizes, lambda n: _judged(self._fit(n)))
        shown = [short(K, max(1, min(digits, 15) - 1)) for K in self._fit(n).constants.values()]
        constants = f", with the Stokes constant{'s' * (len(shown) > 1)} {' and '.join(shown)}"
        finding = f"{digits} digits" + constants * (digits >= ENOUGH and len(shown) == 1)
        return Claim("growth", f"{_named(nearest)} the growth of the series", digits >= ENOUGH, (finding,))

    def _of_sector(self, x: Sector, seen: bool) -> Claim | None:
        above = {y.index: tuple(map(add, x.index, y.index)) for y in self.units}
        distances = {above[y.index]: abs(fmpq(y.action)) for y in self.units}
        distances |= {y.index: abs(_distance(x, y)) for y in self.units if y is not x}
        others: list[Sector] = []
        for m in sorted(distances, key=distances.__getitem__):
            # One that is twice as far as the nearest plays no part, and need not be solved for.
            if not others or distances[m] < 2 * distances[others[0].index]:
                others += [y for y in [self.sector(m)] if not y.vanishes]
        if not others:
            return None
        nearest, sizes = self._nearest(x, others)

        def digits_at(n: int) -> tuple[int, bool]:
            known = {}
            for m, K in self._constants(n).items() if seen else ():
                if (y := self.sector(above[m])) in nearest:
                    other = self.sector(m)
                    odd = (fmpq(y.power) - fmpq(x.power) - fmpq(other.power)).p % 2
                    known[y.index] = K * (1 + (m == x.index)) * (-1 if odd and other.action < 0 else 1)
            return _judged(_Growth(x, nearest, known, n))

        digits, _ = _settled(sizes, digits_at)
        statement = f"{_named(nearest)} the growth of {x._label}"
        return Claim("growth", statement, digits >= ENOUGH, (f"{digits} digits",))

    def _sums(self, x: Sector) -> Claim:
        t, variable = fmpq(x.action), x.variable
        near = [y for y in self.units if abs(fmpq(y.action)) <= 2 * abs(t)]
        steepest = max(abs(fmpq(y.power) - fmpq(self.base.power)) for y in near)

        def digits_at(n: int) -> tuple[int, bool]:
            depth = round(DEPTH * n)
            if 4 * steepest > depth:  # a power of a could outweigh an exponential
                return 0, True
            a, size = arb(t / depth), arb(abs(t) / depth)
            factor = self._constants(n)[x.index] * arb(-depth).exp() * size ** arb(fmpq(x.power))
            jump = 2 * arb.pi() * factor * (1 if t > 0 else -1)
            scale = a ** int(self.base.power)
            lost = max(0, log2(scale * self.base.series[0] / jump)) * math.log10(2)
            above = _sum(self.base, [fmpq(y.action) for y in self.units], n, a, int(lost) + 2 * ENOUGH)
            expected = jump * _sum(x, [t], n, a, 2 * ENOUGH).real
            return min(2 * ENOUGH, _digits(2 * above.imag * scale / expected - 1)), False

        digits, n = _settled(self._nearest(self.base, self.units)[1], digits_at)
        statement = (
            f"the two lateral sums across the {'positive' if t > 0 else 'negative'} axis differ by the "
            f"Stokes constant times the sum of {x._label}"
        )
        finding = f"{digits} digits at {variable} = {t / round(DEPTH * n)}"
        return Claim("sums", statement, digits >= ENOUGH, (finding,))


def _named(sectors: Sequence[Sector]) -> str:
    return " and ".join(x._label for x in sectors) + (" predict" if sectors[1:] else " predicts")


def _judged(growth: _Growth) -> tuple[int, bool]:
    if growth.slower:
        raise _Undecided("the Stokes constant of its nearest singularity seems to be 0")
    return growth.digits, growth.rough


def _settled(sizes: Sequence[int], digits_at: Callable[[int], tuple[int, bool]]) -> tuple[int, int]:
    """The digits of a check, and the terms that it took. `digits_at` also says if it is too rough."""
    found: list[int] = []
    for n in sizes:
        digits, rough = digits_at(n)
        if digits >= ENOUGH:
            return digits, n
        found.append(digits)
    if rough or len(found) == 1 or digits >= found[-2] + GAIN:
        raise _Undecided(f"{n} terms are too few for it")
    return digits, n


def _sum(x: Sector, singularities: Sequence[fmpq], n: int, a: Ball, digits: int) -> Ball:
    """The Borel sum of its series from above."""
    terms = systems.terms(x.series, 0, n)
    if not any(terms[n // 2 :]):
        return acb(sum(c * a**k for k, c in enumerate(terms)))
    return Borel(terms, digits, list(map(arb, singularities))).sum("pade", n - 1, a, "above")
