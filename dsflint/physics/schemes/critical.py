"""The anomalous dimensions in minimal subtraction, from the critical point of the theory in d − 2ε.

In MS the coupling runs as da/dL = a (β − ε), and no γ depends on ε. At the fixed point ε = β, each G_r is
exp(γ_r L) times a constant. With y for the invariant charge there, and H = (x₁ + … − kε) F, the equations are

    γ_r = Σ c yᵏ H(x₁, …; β),        x_i = u_i·γ  for the argument Π G_r^u_ir.

A small change of G_r by the factor 1 + η_r exp(ωL) solves them too if

    (γ_r + ω) η_r = Σ c yᵏ Σ_i (u_i·η) H(…, x_i + ω, …; β).

This ω is the slope a dβ/da in any scheme, which gives the coupling a of MS as a series in y.
All of these are single series, and no pole in ε ever appears.
"""

from collections.abc import Mapping, Sequence

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.expansion.factored import RAY, Form
from dsflint.numbers.general import Polynomial
from dsflint.numbers.rings import Element, Ring
from dsflint.physics.model.mellin import Mellin
from dsflint.physics.model.terms import Taylor, Term
from dsflint.physics.schemes.cut import Cut
from dsflint.physics.schemes.regulated import Regulated
from dsflint.series import Series, has_pole, systems


class _Function:
    """An H whose arguments are series: by its factors if each has one linear form, or else by its table."""

    def __init__(self, transform: Mellin, n: int, on: Cut) -> None:
        parts, ring = transform.parts, on.ring
        factorises = not any(form == RAY or has_pole(f) for part in parts for form, f in part.series.items())

        def cut(factors: Mapping[Form, Series]) -> dict[Form, Polynomial]:
            terms = {form: list(map(ring.element, systems.terms(f, 0, n))) for form, f in factors.items()}
            return {form: ring.polynomial(ring.aligned(f)) for form, f in terms.items()}

        self.on, self.table = on, {} if factorises else transform.taylor(n, ring)
        self.parts = [(part.rational, cut(part.series), cut(part.logs)) for part in parts * factorises]

    def __call__(self, point: Sequence[Polynomial], n: int) -> Polynomial:
        on = self.on
        total = self._horner(self.table, point, n)
        for constant, factors, logs in self.parts if n > 0 else ():
            log = (on.compose(f, on.combined(form, point), n) for form, f in logs.items())
            product = on.exp(sum(log, on.constant(fmpq())), n)
            for form, f in factors.items():
                product = on.times(product, on.compose(f, on.combined(form, point), n), n)
            total += on.combined([constant], [product])
        return total

    def _horner(self, table: Taylor, point: Sequence[Polynomial], n: int) -> Polynomial:
        if not (table and point):
            return self.on.ring.polynomial(list(table.values()))
        parts: dict[int, Taylor] = {}
        for (j, *rest), c in table.items():
            parts.setdefault(j, {})[tuple(rest)] = c
        total = self.on.constant(fmpq())
        for j in reversed(range(min(n, max(parts) + 1))):
            total = self.on.times(total, point[0], n - j) + self._horner(parts.get(j, {}), point[1:], n - j)
        return total


def gammas(theory: Regulated, n: int, ring: Ring) -> list[list[Element]]:
    """The orders 0 to n of each γ_r, for a theory that `has_fixed_point`."""
    on, charge, first = Cut(ring), theory.require_charge(), theory.first_loops
    size, zero = max(n, first) + 1, on.constant(fmpq())
    terms = [(t, _Function(transform, size, on)) for t, transform in theory.terms if t.loops < size]
    start = [on.constant(theory.first_order(r)).left_shift(first) for r in range(len(charge))]

    def point(term: Term, gamma: Sequence[Polynomial]) -> list[Polynomial]:
        return [on.combined(u, gamma) for u in (*term.places, [-term.loops * s for s in charge])]

    def collected(shares: Sequence[Polynomial]) -> list[Polynomial]:
        """Σ c yᵏ share, for each Green function."""
        shifted = [f.left_shift(t.loops) for (t, _), f in zip(terms, shares, strict=True)]
        return [
            on.combined((t.factor * (t.green == r) for t, _ in terms), shifted) for r in range(len(charge))
        ]

    def scaling(gamma: Sequence[Polynomial], m: int) -> list[Polynomial]:
        return collected([h(point(t, gamma), m - t.loops) for t, h in terms])

    def linearised(eta: Sequence[Polynomial], m: int) -> list[Polynomial]:
        """The equation for η, less γ_r η_r and over ω, where η is scaled so that ω = Σ s_r η_r."""
        omega, shares = on.combined(charge, eta), []
        for (t, h), at_rest in zip(terms, values, strict=True):
            x, order = point(t, gamma), m - t.loops
            share = on.combined([fmpq(t.loops)], [at_rest.truncate(max(0, order))])
            for i, u in enumerate(t.places):
                weight = on.over(on.combined(u, eta).right_shift(first), omega.right_shift(first), m - first)
                share += on.times(weight, h([*x[:i], x[i] + omega, *x[i + 1 :]], order) - at_rest, order)
            shares.append(share)
        return collected(shares)

    with progress("solving") as report:
        gamma = on.solve(scaling, start, first + 1, size)
        values = [h(point(t, gamma), size - t.loops) for t, h in terms]
        report(0.3)
        eta = on.solve(linearised, [on.combined([fmpq(first)], [f]) for f in start], first + 1, size)
        report(0.7)
        omega, slope = on.combined(charge, eta), on.combined(charge, gamma).derivative()
        rate = on.over(slope.right_shift(first - 1), omega.right_shift(first), size - first)  # dlog a/dlog y
        ratio = on.exp(zero - rate.right_shift(1).integral(), size)  # y/a, as a series in y
        a = on.constant(fmpq(1)).left_shift(1)
        (y,) = on.solve(lambda y, m: [on.compose(ratio, y[0], m - 1).left_shift(1)], [a], 2, size)
        report(0.9)
        return [[f[m] for m in range(n + 1)] for f in (on.compose(f, y, size) for f in gamma)]
