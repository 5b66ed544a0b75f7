"""The sectors of a trans-series. Each obeys the linearised equation, with the lower sectors as its source.

On E^m f, an operator is x^v (I(θ) + O(x)) f, so order n of f is found by dividing by I(n). The engine does
that. Where I has a whole root n there is a resonance. That one order is found as a polynomial in log x, on
which θ is n + d/d log x, and the engine goes on from there.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq, fmpq_poly

from dsflint.analysis.expansions import Basis, Expansion, Index, dot, start, unit
from dsflint.analysis.linearised import Equations, Linearised
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.numbers.exact import simplest
from dsflint.numbers.ordinary import ordinary
from dsflint.results.transseries import Sector
from dsflint.series import Series, compute_all, rescaled, systems

#: The most orders between the start of a sector and its resonance.
MOST_HEAD = 2000
_ZERO = Series()


class _Conjugate:
    """An operator as it acts on the series beside one E^m."""

    def __init__(self, operator: Sequence[Series], action: fmpq, power: fmpq) -> None:
        symbol = Expansion(Basis([action], [power], (), logarithmic=False), {((1,), 0): Series([1])})
        self.coefficients = symbol.under(operator).logs((1,))
        for v in itertools.count(min(map(systems.lowest_order, self.coefficients))):
            self.v, self.indicial = v, _order(self.coefficients, v)
            if self.indicial:
                break

    def resonances(self) -> list[int]:
        return sorted(int(root.p) for root, _ in self.indicial.roots() if root.q == 1)

    def resonant(self, n: int, before: Sequence[fmpq_poly], source: Sequence[Series]) -> fmpq_poly:
        """Order n of the solution as a polynomial in log x, from those before it. What is free in it is 0."""
        rest, found = _order(source, n + self.v), fmpq_poly()
        for k, f in enumerate(reversed(before), start=1):
            rest += _acting(_order(self.coefficients, self.v + k), n - k, f)
        times, slope = next((r, c) for r, c in enumerate(self.indicial(fmpq_poly([n, 1])).coeffs()) if c)
        while rest:
            term = fmpq_poly([-rest.leading_coefficient() / slope]).left_shift(rest.degree())
            for _ in range(times):
                term = term.integral()
            found, rest = found + term, rest + _acting(self.indicial, n, term)
        return found


def _order(polynomial: Sequence[Series], n: int) -> fmpq_poly:
    """Order n in x of a polynomial whose coefficients are series."""
    return fmpq_poly([systems.terms(c, n, n + 1)[0] for c in polynomial])


def _acting(p: fmpq_poly, n: int, f: fmpq_poly) -> fmpq_poly:
    """p(n + d/dz) f(z)."""
    total = fmpq_poly()
    for k in itertools.count(1):
        if not f:
            break
        total, p, f = total + p(n) * f, p.derivative() / k, f.derivative()
    return total


def indices(size: int, order: int) -> list[Index]:
    """Those with up to `order` instantons, the fewest first."""
    choices = (itertools.combinations_with_replacement(range(size), k) for k in range(order + 1))
    return [tuple(map(choice.count, range(size))) for choice in itertools.chain.from_iterable(choices)]


class Sectors:
    def __init__(self, equations: Equations) -> None:
        self.equations, self.system = equations, Linearised(equations)
        found = self.system.actions()
        self._rows = [i for _, i in found]
        powers = [_Conjugate(self.system.operators[i][i], t, fmpq()).indicial.roots()[0][0] for t, i in found]
        self.basis = Basis([t for t, _ in found], powers, ())
        #: For each sector, the series beside each power of log x, for each unknown.
        self._solved = {self.basis.origin[0]: {name: [h] for name, h in equations.solved.items()}}
        #: For a sector and an unknown, the powers of x whose coefficients were free.
        self._free: dict[tuple[Index, str], list[fmpq]] = {}

    @property
    def actions(self) -> list[fmpq]:
        return [t * self.equations.unit for t in self.basis.actions]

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
            if sum(m) == 1 and self._rows[m.index(1)] == i:
                found[i] = _defined(basis, m, row[i], [], 0, [fmpq_poly([1])])
                continue
            operator = _Conjugate(row[i], dot(m, basis.actions), dot(m, basis.powers))
            roots, logs, head = operator.resonances(), _trimmed(source.logs(m)), list[fmpq_poly]()
            self._free[m, names[i]] = [dot(m, basis.powers) + n for n in roots]
            low = _lowest(logs) - operator.v
            for n in (n for n in roots if logs and n >= low):
                if n - low > MOST_HEAD:
                    raise InputError(
                        f"a resonance lies {n - low:,} orders into the sector {list(m)}, and the limit is "
                        f"{MOST_HEAD:,}; ask for order={sum(m) - 1}"
                    )
                so_far = _defined(basis, m, row[i], logs, low, head).logs(m)
                compute_all(so_far, n)
                compute_all(operator.coefficients, operator.v + n - low + 1)
                head = [_order(so_far, k) for k in range(low, n)]
                head.append(operator.resonant(n, head, logs))
            found[i] = _defined(basis, m, row[i], logs, low, head)
        self._solved[m] = {name: found[i].logs(m) for i, name in enumerate(names)}

    def sector(self, m: Index, name: str, terms: int) -> Sector:
        """As the user sees it: in the true variable, and with its lowest power taken out."""
        scale, logs, variable = self.equations.unit, _trimmed(self._solved[m][name]), self.equations.variable
        low = _lowest(logs)
        shift = systems.known(-low, [1], None, None)
        series = [f if f is _ZERO else rescaled(f * shift, scale**-low, 1 / scale) for f in logs or [_ZERO]]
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

    def units(self) -> list[Index]:
        """The indices with one instanton."""
        return [unit(i, len(self._rows)) for i in range(len(self._rows))]


def _trimmed(logs: Sequence[Series]) -> list[Series]:
    """Each series from its first term on, up to the last that is not 0."""
    found = [_ZERO if (v := start(f)) is None else systems.from_order(f, v) for f in logs]
    while found and found[-1] is _ZERO:
        found.pop()
    return found


def _lowest(trimmed: Sequence[Series]) -> int:
    return min((systems.lowest_order(f) for f in trimmed if f is not _ZERO), default=0)


def _defined(
    basis: Basis,
    m: Index,
    operator: Sequence[Series],
    source: Sequence[Series],
    low: int,
    head: Sequence[fmpq_poly],
) -> Expansion:
    """The y with operator·y + source = 0 that starts with `head`, from its highest logarithm down."""
    terms = {}
    for j in reversed(range(max([len(source), *map(len, head)]))):
        terms[m, j] = f = systems.declare(f"the sector {m}", low, [p[j] for p in head], None)  # type: ignore[arg-type]
        residual = Expansion(basis, terms).under(operator).terms[m, j]
        systems.define_together([(f, residual + source[j] if j < len(source) else residual)])
    return Expansion(basis, terms)
