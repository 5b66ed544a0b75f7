"""The sectors of a trans-series. Each obeys the linearised equation, with the lower sectors as its source.

On E^m f, an operator is x^v (I(θ) + O(x)) f, so order n of f is found by dividing by I(n). The engine does
that. Where I has a whole root n there is a resonance. That order, and a few before it, are found as
polynomials in log x, on which θ is n + d/d log x, and the engine goes on from there.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import mul

from flint import fmpq

from dsflint.analysis.transseries.expansions import Basis, Expansion, Index, dot, start, unit
from dsflint.analysis.transseries.linearised import Linearised
from dsflint.analysis.transseries.sector_table import Sector
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.numbers.algebraic import surds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, arb
from dsflint.numbers.exact import simplest
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.numbers.kinds import Coefficient, foreign, in_field
from dsflint.numbers.ordinary import ordinary
from dsflint.series import Series, compute_all, rescaled, systems

#: What lies more than this many orders into a sector is worked out only when it is asked for.
NEAR = 64
_ZERO = Series()


def _conjugate(
    operator: Sequence[Series], action: Coefficient, power: Coefficient
) -> tuple[list[Series], int, Polynomial]:
    """An operator as it acts on the series beside one E^m: its coefficients, v and I."""
    symbol = Expansion(Basis([action], [power], (), logarithmic=False), {((1,), 0): Series([1])})
    coefficients = symbol.under(operator).logs((1,))
    v = min(map(systems.lowest_order, coefficients))
    while not (indicial := _order(coefficients, v)):
        v += 1
    return coefficients, v, indicial


class _Equation:
    """operator·y + source = 0 in the sector m. Each of y and the source is a series for each power of log x.

    A head is the orders of y from `low` on, each as a polynomial in log x.
    """

    def __init__(self, basis: Basis, m: Index, operator: Sequence[Series], source: Sequence[Series]) -> None:
        self.basis, self.m, self.operator, self.source = basis, m, operator, _trimmed(source)
        action, power = dot(m, basis.actions), dot(m, basis.powers)
        self.coefficients, self.v, self.indicial = _conjugate(operator, action, power)
        self.low = _lowest(self.source) - self.v if self.source else 0
        #: The head that normalises a sector with one instanton.
        self.given: list[Polynomial] = []
        #: The whole roots of I, in order, with their multiplicities.
        self.resonances = surds.whole_roots(self.indicial.coeffs())

    def solved(self) -> list[Series]:
        if not self.source and not self.given:
            return []
        roots = [n for n in self.resonances if n >= self.low + len(self.given)]
        gaps = [n - k for k, n in itertools.pairwise([self.low, *roots])]
        far = next((roots[i:] for i, gap in enumerate(gaps) if gap > NEAR), [])
        near = self._past([n for n in roots if n not in far])
        if not far:
            return near
        whole = functools.cache(lambda: self._past(roots))

        def level(j: int) -> Series:
            def terms(begin: int, stop: int) -> list[Coefficient]:
                logs = near if stop <= far[0] else whole()
                return systems.terms(logs[j] if j < len(logs) else _ZERO, begin, stop)

            return systems.generated(min([far[0], *map(systems.lowest_order, near[j : j + 1])]), terms)

        return [level(j) for j in range(len(near) + sum(self.resonances[n] for n in far))]

    def _past(self, roots: Sequence[int]) -> list[Series]:
        """y, as far as the first resonance that is not among these."""
        head = list(self.given)
        for n in roots:
            if n > self.low + len(head) + NEAR:
                logs = self.defined(head)
                compute_all(logs, n)
                head = [_order(logs, k) for k in range(self.low, n)]
            compute_all(self.coefficients, self.v + n - self.low + 1)
            while self.low + len(head) <= n:
                head.append(self._following(head))
        return self.defined(head)

    def _following(self, head: Sequence[Polynomial]) -> Polynomial:
        """The order of y that follows the head. What is free in it is 0."""
        n = self.low + len(head)
        rest, found, times = _order(self.source, n + self.v), polynomial(), self.resonances.get(n, 0)
        for k, f in enumerate(reversed(head), start=1):
            rest += _acting(_order(self.coefficients, self.v + k), n - k, f)
        slope = self.indicial(polynomial([n, 1]))[times]
        while rest:
            term = polynomial([-rest.leading_coefficient() / slope]).left_shift(rest.degree())
            for _ in range(times):
                term = term.integral()
            found, rest = found + term, rest + _acting(self.indicial, n, term)
        return found

    def defined(self, head: Sequence[Polynomial]) -> list[Series]:
        """y from the engine, from its highest logarithm down."""
        m, terms = self.m, {}
        # The engine looks a few orders past a start, so none may be close to a resonance that is ahead.
        ahead = [n - NEAR // 2 for n in self.resonances if n >= self.low + len(head)]
        for j in reversed(range(max([len(self.source), *map(len, head)]))):
            first = self.low if any(len(p) > j for p in head) else _lowest(self.source[j:]) - self.v
            first = max(self.low, min([first, *ahead]))
            given = [p[j] for p in head[first - self.low :]]
            terms[m, j] = f = systems.declare(f"the sector {list(m)}", first, given, None)
            residual = Expansion(self.basis, terms).under(self.operator).terms[m, j]
            systems.define_together([(f, sum(self.source[j : j + 1], residual))])
        return Expansion(self.basis, terms).logs(m)


def _trimmed(logs: Sequence[Series]) -> list[Series]:
    """Each series from its first term on, up to the last that is not 0."""
    found = [_ZERO] * len(logs)
    for j, f in sorted(enumerate(logs), key=lambda pair: systems.lowest_order(pair[1])):
        if any(g is not _ZERO for g in found) and systems.lowest_order(f) > _lowest(found) + NEAR:
            found[j] = f
        elif (v := start(f)) is not None:
            found[j] = systems.from_order(f, v)
    while found and found[-1] is _ZERO:
        found.pop()
    return found


def _lowest(trimmed: Sequence[Series]) -> int:
    return min((systems.lowest_order(f) for f in trimmed if f is not _ZERO), default=0)


def _from_zero(f: Series) -> Series:
    """f, with its leading zeros as terms, so that a display or a pickle need not look beyond them."""
    return systems.generated(0, functools.partial(systems.terms, f))


def _order(coefficients: Sequence[Series], n: int) -> Polynomial:
    """Order n in x of a polynomial whose coefficients are series."""
    return polynomial([systems.terms(c, n, n + 1)[0] for c in coefficients])


def _acting(p: Polynomial, n: int, f: Polynomial) -> Polynomial:
    """p(n + d/dz) f(z)."""
    total = polynomial()
    for k in itertools.count(1):
        if not f:
            break
        total, p, f = total + scaled(f, p(n)), p.derivative() * fmpq(1, k), f.derivative()
    return total


def indices(size: int, order: int) -> list[Index]:
    """The indices of the sectors with up to `order` instantons, the fewest first."""
    choices = (itertools.combinations_with_replacement(range(size), k) for k in range(order + 1))
    return [tuple(map(choice.count, range(size))) for choice in itertools.chain.from_iterable(choices)]


def _powers(system: Linearised, t: Coefficient, i: int, times: int) -> list[Coefficient]:
    """The powers of x beside exp(−t/x), for an action that row i has `times` times."""
    indicial = _conjugate(system.operators[i][i], t, fmpq())[2]
    if times == 1:
        return [-indicial[0] / indicial[1]]
    found = [] if foreign(indicial.coeffs()) else [in_field(p) for p, _ in surds.roots(indicial)]
    if len(found) < times:
        raise InputError(
            f"the action {t * system.equations.unit} is repeated, and its sectors were not found to have the "
            f"form exp(-t/{system.equations.variable}) times distinct powers times series"
        )
    return sorted(found, key=surds.mean)


class Sectors:
    """The sectors of a system; or with `only`, an action in x of the main unknown, of that alone."""

    def __init__(self, system: Linearised, only: Coefficient | None = None) -> None:
        self.system, self.equations = system, (equations := system.equations)
        actions = system.actions([] if only is None else [len(system.names) - 1])
        found = [
            (t, i, power)
            for (t, i), times in Counter(actions).items()
            if only is None or t == only
            for power in _powers(system, t, i, times)
        ]
        self._rows = [i for _, i, _ in found]
        self.basis = Basis([t for t, _, _ in found], [power for _, _, power in found], ())
        #: For each sector, the series beside each power of log x, for each unknown.
        self._solved = {self.basis.origin[0]: {name: [h] for name, h in equations.solved.items()}}
        #: For a sector and an unknown, the powers of x whose coefficients were free.
        self._free: dict[tuple[Index, str], list[Coefficient]] = {}

    @property
    def actions(self) -> list[Coefficient]:
        return [t * self.equations.unit for t in self.basis.actions]

    @property
    def has_powers(self) -> bool:
        """Whether the linearised equations have solutions without an exponential."""
        diagonal = (row[i] for i, row in enumerate(self.system.operators))
        return any(_conjugate(operator, fmpq(), fmpq())[2].degree() > 0 for operator in diagonal)

    def solve(self, wanted: Iterable[Index]) -> None:
        """Define these sectors. All that lie below one must be among them, or defined already."""
        missing = sorted((m for m in wanted if m not in self._solved), key=sum)
        with progress("the sectors") as report:
            for _, group in itertools.groupby(missing, key=sum):
                level = list(group)
                basis = replace(self.basis, kept={*self._solved, *level})
                lower = [m for m in self._solved if any(m)]
                small = {name: self._expansion(basis, name, lower) for name in self.system.names}
                sources = self.system.combined(self.equations.residuals(basis, small))
                for m in level:
                    self._solve(basis, m, [source.logs(m) for source in sources])
                    report((missing.index(m) / len(missing)) ** 2)

    def _expansion(self, basis: Basis, name: str, wanted: Iterable[Index]) -> Expansion:
        return Expansion(basis, {(m, j): f for m in wanted for j, f in enumerate(self._solved[m][name])})

    def _solve(self, basis: Basis, m: Index, sources: Sequence[Sequence[Series]]) -> None:
        names, found = self.system.names, dict[int, Expansion]()
        for i in reversed(range(len(names))):
            row = self.system.operators[i]
            source = Expansion(basis, {(m, j): s for j, s in enumerate(sources[i])})
            for k, y in found.items():
                source += y.under(row[k])
            equation = _Equation(basis, m, row[i], source.logs(m))
            if sum(m) == 1 and self._rows[m.index(1)] == i:
                equation.given = [polynomial([1])]
            free = [n for n in equation.resonances if n > 0 or not equation.given]
            self._free[m, names[i]], logs = [dot(m, basis.powers) + n for n in free], equation.solved()
            found[i] = Expansion(basis, {(m, j): f for j, f in enumerate(logs)})
        self._solved[m] = {name: found[i].logs(m) for i, name in enumerate(names)}

    def sector(self, m: Index, name: str, terms: int) -> Sector:
        """As the user sees it: in the true variable, and with its lowest power taken out."""
        scale, logs, variable = self.equations.unit, _trimmed(self._solved[m][name]), self.equations.variable
        low = _lowest(logs)
        shift = systems.known(-low, [1], None, None)
        series = [f if f is _ZERO else rescaled(f * shift, scale**-low, 1 / scale) for f in logs or [_ZERO]]
        series = [_from_zero(f) if systems.lowest_order(f) > NEAR else f for f in series]
        return Sector(
            index=m,
            action=ordinary(simplest(dot(m, self.actions))),
            power=ordinary(simplest(dot(m, self.basis.powers) + low)),
            logs=[Series(f, var=variable) for f in series],
            free=[ordinary(simplest(p)) for p in self._free.get((m, name), [])],
            vanishes=not logs,
            terms=terms,
            unknown=name,
            variable=variable,
        )

    def rounded(self, m: Index, count: int) -> list[Ball]:
        """The first terms in x of a sector of the main unknown's own, without a resonance, in floating point.

        Exact algebraic terms grow far longer than the digits that a fit needs.
        """
        action, power = dot(m, self.basis.actions), dot(m, self.basis.powers)
        operator, v, indicial = _conjugate(self.system.operators[-1][-1], action, power)
        rows = [[as_ball(c).mid() for c in systems.terms(f, v + 1, v + count)] for f in operator]
        thetas = [[arb(int(j == 0))] for j in range(len(rows))]  # θʲ of the sector
        with progress("the corrections") as report:
            for n in range(1, count):
                rest = sum(sum(map(mul, row, reversed(f))) for row, f in zip(rows, thetas, strict=True))
                term = (-rest / as_ball(indicial(n))).mid()
                for j, f in enumerate(thetas):
                    f.append(term * n**j)
                report((n / count) ** 2)
        return thetas[0]

    def units(self) -> list[Index]:
        """The indices with one instanton."""
        return [unit(i, len(self._rows)) for i in range(len(self._rows))]
