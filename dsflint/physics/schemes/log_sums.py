"""G = Σ aᵏ H_k(z) with z = aL: the leading logarithms H₀, the next-to-leading ones H₁, and so on.

With γ = Σ γ_n aⁿ and β = Σ β_n aⁿ, the equation dG/dL = (γ + β a d/da) G reads

    H_k′ = Σ_(j ≤ k) (γ_(k−j+1) + β_(k−j+1) (j + z d/dz)) H_j.

In terms of u = 1 − β₁z and T = −log(u)/β₁, each H_k is u^(−γ₁/β₁) times a polynomial in 1/u and T.
If β₁ = 0, these become T = z and exp(γ₁z).
"""

import itertools
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, SupportsIndex, overload

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import PrecisionError, unknown_word
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import EXACT
from dsflint.physics.schemes.cut import Cut
from dsflint.results.base import Result
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series, systems

if TYPE_CHECKING:
    from sympy import Expr

_SHOWN_FORMS, _SHOWN_COLUMNS, _SHOWN_TERMS = 4, 3, 6


@dataclass(frozen=True, repr=False, eq=False)
class LogSums(Result):
    """G = Σ aᵏ r[k](z) with z = aL. `r[k]` is an endless series, and `r.forms[k]` its closed form in sympy.

    `r["V"]` is the same for the Green function V.
    """

    title: str
    green: str
    #: For each Green function: γ₁, γ₂, …, and the orders of G at L = 0 from a⁰.
    _gammas: Mapping[str, Sequence[Coefficient]]
    _starts: Mapping[str, Sequence[Coefficient]]
    #: β₁, β₂, ….
    _beta: Sequence[Coefficient]
    formulas: Sequence[tuple[Math, str]] = ()
    notes: Sequence[str] = ()
    #: The parameters.
    names: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self._beta)

    def __iter__(self) -> Iterator[Series]:
        return iter(self._series)

    @overload
    def __getitem__(self, k: str) -> "LogSums": ...
    @overload
    def __getitem__(self, k: SupportsIndex) -> Series: ...
    def __getitem__(self, k: SupportsIndex | str) -> "Series | LogSums":
        if isinstance(k, str):
            if k not in self._gammas:
                raise unknown_word("Green function", k, self._gammas)
            return replace(self, green=k)
        if not 0 <= (k := operator.index(k)) < len(self):
            raise PrecisionError(f"k = {k} is outside this table, which has k = 0 to {len(self) - 1}")
        return self._series[k]

    def __getstate__(self) -> dict[str, object]:
        return {key: x for key, x in vars(self).items() if key not in ("_series", "_closed", "forms")}

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "LogSums":
        """The sums with values for some of their parameters."""
        given = Values({**values, **named}, self.names)
        return replace(
            self,
            title=given.title(self.title),
            _gammas={name: given(row) for name, row in self._gammas.items()},
            _starts={name: given(row) for name, row in self._starts.items()},
            _beta=given(self._beta),
            names=given.left,
        )

    @cached_property
    def _series(self) -> list[Series]:
        gamma, beta, found = self._gammas[self.green], self._beta, list[Series]()
        for k, start in enumerate(self._starts[self.green]):
            found.append(systems.declare(f"H{k}", 0, [], "z"))
            parts = (
                h * (gamma[k - j] + j * beta[k - j]) + h.theta() * beta[k - j] for j, h in enumerate(found)
            )
            found[k].define(sum(parts, Series()).integral() + start)
        return found

    @cached_property
    def _closed(self) -> list[list[Polynomial]]:
        """Entry [k][p] is the polynomial in T beside u^(−γ₁/β₁ − p) in H_k."""
        gamma, beta = (list(map(in_field, row)) for row in (self._gammas[self.green], self._beta))
        found: list[list[Polynomial]] = []
        for k, start in enumerate(self._starts[self.green]):
            sources = [polynomial()] * (k + 1 if beta[0] else 1)
            for j, p, f in ((j, p, f) for j, h in enumerate(found) for p, f in enumerate(h)):
                sources[p] += scaled(f, gamma[k - j] + j * beta[k - j])
                slope = scaled(scaled(f, gamma[0] + p * beta[0]) + f.derivative(), beta[k - j])
                if beta[0]:  # z d/dz = (1/u − 1)/β₁ d/dT
                    sources[p + 1] += scaled(slope, 1 / beta[0])
                    sources[p] -= scaled(slope, 1 / beta[0])
                else:
                    sources[p] += slope.left_shift(1)
            h = [_integrated(f, in_field((p - k) * beta[0])) for p, f in enumerate(sources)]
            h[-1] += polynomial([start - sum(f[0] for f in h)])
            found.append(h)
        return found

    def _parts(self, k: int) -> Iterator[tuple[Coefficient, list[Coefficient]]]:
        """H_k as pairs e, c in Σ uᵉ c[q] log(u)^q; or, if β₁ = 0, in exp(ez) Σ c[q] z^q."""
        gamma, beta = in_field(self._gammas[self.green][0]), in_field(self._beta[0])
        for p, f in enumerate(self._closed[k]):
            if beta and f:
                yield in_field(-gamma / beta - p), [c / (-beta) ** q for q, c in enumerate(f.coeffs())]
            elif f:
                yield gamma, f.coeffs()

    def _expanded(self, k: int, n: int) -> list[Coefficient]:
        """The first n coefficients of the closed form of H_k."""
        on, beta, total = Cut(EXACT), in_field(self._beta[0]), polynomial()
        log = polynomial([0, *(-(beta**j) / j for j in range(1, n))] if beta else [0, 1])
        for e, row in self._parts(k):
            total += on.times(on.exp(scaled(log, e), n), on.compose(polynomial(row), log, n), n)
        return [total[j] for j in range(n)]

    @cached_property
    def forms(self) -> "list[Expr]":
        import sympy

        def exact(c: Coefficient) -> "Expr":
            return (
                sympy.Rational(int(c.p), int(c.q)) if isinstance(c := in_field(c), fmpq) else sympy.sympify(c)
            )

        z, beta = sympy.Symbol("z"), self._beta[0]
        base = 1 - exact(beta) * z if beta else sympy.exp(z)
        log = sympy.log(base) if beta else z
        return [
            sympy.Add(
                *(
                    (base ** exact(e) if beta else sympy.exp(exact(e) * z))
                    * sympy.Add(*(exact(c) * log**q for q, c in enumerate(row)))
                    for e, row in self._parts(k)
                )
            )
            for k in range(len(self))
        ]

    @property
    def _bracket(self) -> str:
        """The name of 1 − β₁z on display, which no parameter has."""
        return next(x for k in itertools.count(1) if (x := "u" * k) not in self.names)

    def _formula(self, k: int) -> Math:
        u = self._bracket
        log, terms = Math(f"log({u})", rf"\log({u})") if self._beta[0] else Math("z", "z"), []
        for e, row in self._parts(k):
            x = typeset.number(e) if self._beta[0] else typeset.polynomial([(1, e)], "z")
            front = Math(f"{u}^({x.text})", f"{u}^{{{x.latex}}}") if self._beta[0] else "exp" + x.bracketed()
            for q, c in enumerate(row):
                factors = [front] * (e != 0) + [log.raised(q)] * (q > 0)
                terms.append((c, typeset.joined(factors, "*", r"\,") if factors else None))
        return Math(f"H_{k} = ", f"H_{{{k}}} = ") + typeset.combination(terms, 200)

    def _page(self) -> Page:
        g = typeset.symbol(self.green)
        ansatz = g + Math(" = Σ a^k H_k(z), z = a L", r" = \sum_k a^k H_k(z),\quad z = aL")
        if self._beta[0]:
            ansatz += (
                Math(", ", r",\quad ")
                + f"{self._bracket} = "
                + typeset.polynomial([(0, 1), (1, -self._beta[0])], "z")
            )
        shown = [ansatz, *map(self._formula, range(min(len(self), _SHOWN_FORMS)))]

        def table(count: int) -> Table:
            return Table(
                [Math("n", "n"), *(Math(f"H_{k}", f"H_{{{k}}}") for k in range(count))],
                _SHOWN_TERMS,
                lambda n: [n, *(systems.terms(self[k], n, n + 1)[0] for k in range(count))],
            )

        notes = ["The table has the coefficients of z^n. r[k] is all of H_k, and r.forms[k] its closed form."]
        notes += [f'r["{name}"] is the same for {name}.' for name in self._gammas if name != self.green]
        return Page(
            self.title,
            [*self.formulas, *((formula, "") for formula in shown)],
            table(len(self)),
            [*notes, *Values.note(self.names), *self.notes],
            preview=table(_SHOWN_COLUMNS) if len(self) > _SHOWN_COLUMNS else None,
        )


def _integrated(source: Polynomial, rate: Coefficient) -> Polynomial:
    """The polynomial f with f′ + rate·f = source. If the rate is 0, it has no constant term."""
    if not rate:
        return source.integral()
    found = polynomial()
    while source:
        share = scaled(source, 1 / rate)
        found, source = found + share, -share.derivative()
    return found
