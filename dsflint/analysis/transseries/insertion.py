"""Put the sectors that the user reads back into the equations, modulo a prime.

The arithmetic here shares nothing with the engine or with `expansions`, and takes each action and power from
the sector that shows it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from dsflint.analysis.transseries.linearised import Equations
from dsflint.analysis.transseries.sector_table import Sector
from dsflint.errors import InputError
from dsflint.numbers.algebraic import surds
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Coefficient, in_field, primes
from dsflint.results.report import Claim
from dsflint.series import SPARE_PRIMES, systems
from dsflint.solver.truncated import Modular, Truncated, Truncation

#: How many further terms may be needed for the last one to count, try by try.
MARGINS = (2, 8, 40)
#: The number of exact terms that show which roots the equations take.
TRIAL = 24

Found = Mapping[str, Mapping[tuple[int, ...], Sector]]


def _floor(power: Coefficient) -> int:
    return int(surds.mean(power).floor())


class _Monomial(NamedTuple):
    """σ^m · exp(−action/a) · a^fraction · log(a)^logs, where the `_floor` of the fraction is 0."""

    m: tuple[int, ...]
    action: Coefficient
    fraction: Coefficient
    logs: int


@dataclass(frozen=True, eq=False)
class _Sum:
    """Monomials with up to `order` instantons, each times a truncated series. The first has none."""

    order: int
    parts: Mapping[_Monomial, Truncated]

    def _of(self, parts: Iterable[tuple[_Monomial, Truncated]]) -> "_Sum":
        total: dict[_Monomial, Truncated] = {}
        for x, f in parts:
            total[x] = total[x] + f if x in total else f
        return _Sum(self.order, total)

    @property
    def _first(self) -> tuple[_Monomial, Truncated]:
        return next(iter(self.parts.items()))

    def __add__(self, other: Coefficient) -> "_Sum":
        one, f = self._first
        more = other.parts if isinstance(other, _Sum) else {one: f.ring.series([other])}
        return self._of([*self.parts.items(), *more.items()])

    def __mul__(self, other: Coefficient) -> "_Sum":
        if not isinstance(other, _Sum):
            return self._of((x, f * other) for x, f in self.parts.items())
        products = []
        for x, f in self.parts.items():
            room = self.order - sum(x.m)
            for y, g in other.parts.items():
                if sum(y.m) <= room:
                    index = tuple(map(sum, zip(x.m, y.m, strict=True)))
                    carry = _floor(fraction := x.fraction + y.fraction)
                    monomial = _Monomial(index, x.action + y.action, fraction - carry, x.logs + y.logs)
                    products.append((monomial, (f * g)._shifted(carry)))
        return self._of(products)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Sum":
        return self._of((x, -f) for x, f in self.parts.items())

    def __sub__(self, other: Coefficient) -> "_Sum":
        return self.__add__(-other)

    def __truediv__(self, other: "_Sum") -> "_Sum":
        return self * other**-1

    def __pow__(self, exponent: Coefficient) -> "_Sum":
        """A whole power by squaring, and any other as f^r·(1 + r·u·(1 + (r − 1)/2·u·(…)))."""
        r, (one, f) = fmpq(exponent), self._first
        total = self._of([(one, f.ring.series([1]))])
        if r.q == 1 and r >= 0:
            for bit in bin(int(r))[2:]:
                total = total * total * self if bit == "1" else total * total
            return total
        over = f.inverse()
        u = self._of((x, g * over) for x, g in self.parts.items() if x != one)
        for k in range(self.order if u.parts else 0, 0, -1):
            total = self._of([(one, f.ring.series([1])), *(u * total * ((r - k + 1) / k)).parts.items()])
        return total * f**r

    def function(self, name: str) -> "_Sum":
        """An elementary function, as F(f) + u·(F′(f) + u/2·(F″(f) + …)) for this sum f + u."""
        (one, f), centre = self._first, int(name == "log")
        u = self._of((x, g) for x, g in self.parts.items() if x != one)
        derivatives = [(f.ring.series([1], 1) + centre).function(name)]
        for _ in range(self.order if u.parts else 0):
            derivatives.append(derivatives[-1].derivative())
        total = self._of([])
        for k, g in reversed(list(enumerate(derivatives, start=1))):
            total = self._of([(one, g(f - centre)), *(u * total * fmpq(1, k)).parts.items()])
        return total

    def derivative(self) -> "_Sum":
        parts = []
        for x, f in self.parts.items():
            parts.append((x, f.derivative() + (f * x.fraction)._shifted(-1) + (f * x.action)._shifted(-2)))
            parts += [(x._replace(logs=x.logs - 1), (f * x.logs)._shifted(-1))] * bool(x.logs)
        return self._of(parts)

    def theta(self) -> "_Sum":
        return self._of((x, f._shifted(1)) for x, f in self.derivative().parts.items())


def _values(found: Found, ring: Truncation, terms: int, order: int) -> dict[str, _Sum]:
    def parts(x: Sector) -> Iterable[tuple[_Monomial, Truncated]]:
        low = _floor(x.power)
        for j, f in enumerate(x.logs):
            monomial = _Monomial(x.index, in_field(x.action), in_field(x.power) - low, j)
            yield monomial, ring.series(systems.terms(f, 0, terms), low, low + terms)

    return {
        name: _Sum(order, dict(p for m, x in own.items() if sum(m) <= order for p in parts(x)))
        for name, own in found.items()
    }


def _unsolved(equations: Equations, values: Mapping[str, _Sum]) -> set[tuple[int, ...]]:
    """The sectors in which some equation fails."""
    any_one = values[equations.main]
    one, f = any_one._first
    sides = equations.sides(values, _Sum(any_one.order, {one: f.ring.series([1], 1)}))
    return {x.m for left, right in sides for x, excess in (left - right).parts.items() if excess}


def _sees_last(equations: Equations, found: Found, values: Mapping[str, _Sum], n: int) -> bool:
    """Whether a wrong last term would show, in each sector of each unknown."""
    for k in range(values[equations.main].order + 1):
        lower = {
            name: _Sum(k, {x: f for x, f in y.parts.items() if sum(x.m) <= k}) for name, y in values.items()
        }
        for name, y in lower.items():
            level = {m: _floor(x.power) for m, x in found[name].items() if sum(m) == k and not x.vanishes}
            errors = {
                x: f.ring.series([1], level[x.m] + n - 1)
                for x, f in y.parts.items()
                if x.m in level and not x.logs
            }
            if {*level} - _unsolved(equations, lower | {name: y + _Sum(k, errors)}):
                return False
    return True


def put_back(equations: Equations, found: Found, n: int, order: int) -> Claim:
    """The claim that the sectors, to n terms, solve the equations."""
    exact, finding = Truncation(2 * TRIAL), "the last terms do not show in the equations"
    _unsolved(equations, _values(found, exact, TRIAL, 0))
    statement = f"put back, the {'sectors solve' if order else 'series solves'} the equation"
    statement += "s" * (len(found) > 1)
    numbers = [c for x in found[equations.main].values() for c in (x.action, x.power)]
    for p in primes(numbers) or SPARE_PRIMES:
        try:
            for margin in MARGINS:
                values = _values(found, Modular(2 * (n + margin + TRIAL), p, exact), n + margin, order)
                if wrong := _unsolved(equations, values):
                    return Claim(
                        "equation", statement, False, (f"not in the sector {list(min(wrong, key=sum))}",)
                    )
                if _sees_last(equations, found, values, max(n, 2)):  # a first term is only a normalisation
                    return Claim("equation", statement, True, (f"every term, modulo {abridge(p)}",))
            break
        except InputError as error:
            finding = f"could not be tried, as {error}"
    return Claim("equation", statement, False, (finding,))
