"""The rainbow and chain approximations: what the ladders and the bushes among the trees add to γ.

For G = 1 + Σ c aᵏ B(Gᵘ), with one insertion place in each term, let γ₁ = Σ c aᵏ H(0) be the primitives alone.

    rainbow   G − 1 is a multiple of exp(λL) − 1, where λ = Σ c aᵏ u H(λ). For one kernel that is (23).
    chain     γ = Σ c aᵏ H(D) (1 + γ₁L)ᵘ at L = 0. For one kernel that is (26) or (27), term by term.
"""

import itertools
import operator
from collections.abc import Callable, Sequence

from flint import fmpq

from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.numbers.exact import counted, whole
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Rational, Term
from dsflint.physics.perturbative import gammas
from dsflint.results.coefficients import Coefficients
from dsflint.series import Options, Series, a, request, rescaled, systems

_FORMULAS = {
    "rainbow": Math(
        "γ = γ_1 ω/ω_1, where ω = Σ c a^k u H(ω) over the terms c a^k B(G^u), and _1 puts H(0) for H",
        r"\gamma = \gamma_1\omega/\omega_1,\quad \omega = \sum c\,a^k u\,H(\omega)"
        r" \text{ over the terms } c\,a^k B(G^u),\ H(0) \text{ in } \gamma_1, \omega_1",
    ),
    "chain": Math(
        "γ = Σ c a^k H(D) (1 + γ_1 L)^u at L = 0, over the terms c a^k B(G^u), with γ_1 = Σ c a^k H(0)",
        r"\gamma = \left.\sum c\,a^k H(D)\,(1 + \gamma_1 L)^u\right|_{L=0} \text{ over the terms } "
        r"c\,a^k B(G^u),\quad \gamma_1 = \sum c\,a^k H(0)",
    ),
}


def _first(term: Term) -> Coefficient:
    """H(0)."""
    return in_field(systems.terms(term.transform.series(), 0, 1)[0])


def _rainbow(terms: Sequence[tuple[Term, Series]]) -> Series:
    """With H(λ) = H(0) + λ·rest(λ), both λ and γ are their primitives over 1 − Σ c aᵏ u rest(λ)."""
    rate, gamma = Series.unknown("λ"), Series.unknown("γ")
    feedback = primitives = weighted = Series()
    for term, source in terms:
        h, first, ((u,),) = term.transform, _first(term), term.places
        if isinstance(h, Rational):
            rest = ((Series(h.above) - first * Series(h.below)) / a)(rate) / Series(h.below)(rate)
        else:
            rest = (systems.from_order(h.series() - first, 1) / a)(rate)
        feedback, primitives, weighted = (
            feedback + source * u * rest,
            primitives + source * first,
            weighted + source * first * u,
        )
    systems.define_together(
        [(rate, weighted + rate * (feedback - 1)), (gamma, primitives + gamma * (feedback - 1))]
    )
    return gamma


def _chain(terms: Sequence[tuple[Term, Series]]) -> Series:
    """Dʲ (1 + γ₁L)ᵘ is u (u − 1) … (u − j + 1) γ₁ʲ at L = 0."""

    def weighted(h: Series, u: Coefficient) -> Series:
        def source(start: int, stop: int) -> list[Coefficient]:
            falling = itertools.accumulate((u - j for j in range(stop)), operator.mul, initial=fmpq(1))
            return list(
                map(operator.mul, systems.terms(h, start, stop), itertools.islice(falling, start, None))
            )

        return systems.generated(0, source, samples=[u, *systems.foreign(h)])

    primitives = sum((source * _first(term) for term, source in terms), Series())
    return sum((x * weighted(t.transform.series(), t.places[0][0])(primitives) for t, x in terms), Series())


def approximation(
    system: System, name: str, n: int, digits: int | None, formula: Callable[[Kernel], tuple[Math, str]]
) -> Coefficients:
    """n loops of the rainbow or the chain, beside the full series. `formula` is for a polynomial kernel."""
    if len(system.greens) > 1 or any(len(term.places) > 1 for term in system.terms):
        raise InputError(
            f"the {name} approximation nests insertions into one line, so it needs one Green function and "
            f"one insertion place in each primitive; {system.advice('series')}"
        )
    n, digits, norm = whole(n, "the number of loops"), gammas.digits_for(system, digits), system.normalisation
    full = gammas.of(system, n, digits)
    sources = [(term, term.factor * (norm.unit * a) ** term.loops) for term in system.terms]
    found = rescaled((_rainbow if name == "rainbow" else _chain)(sources), 1 / norm.scale, fmpq(1))
    job = request.run([found], n + 1, Options.of())
    values = job.terms(found, 1)
    constants.require_exact(values if digits is None else ())
    symbol = full.heading
    return Coefficients(
        constants.rounded(values, digits),
        title=f"{(system.kernel or system).name}: the {name} approximation to {counted(n, 'loop')}",
        slope=full.slope,
        sources=[found] * (digits is None),
        formulas=[formula(system.kernel)] if system.kernel else [*system.described, (_FORMULAS[name], "")],
        heading=Math(f"{name} {symbol.text}", rf"{symbol.latex}^{{\mathrm{{{name}}}}}"),
        beside=[(Math(f"full {symbol.text}", symbol.latex), full.values)],
        notes=[f"{note[:-1]}, against the rules that it was solved by." for note in job.notes],
        names=system.parameters,
        green=full.green,
    )
