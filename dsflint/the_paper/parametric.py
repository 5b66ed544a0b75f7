"""The parametric solution of sections 2.3 to 2.5: α(p), β(p), and the way back from them to γ(a).

Each zero D = −k of the kernel gives one. With z = (q²/μ²)^k and G ∝ z (1 − Σ), as in (28) and (40),
the parameter is p = dG/dz, and α = z/G, β = −G d²G/dz². These are series in x = −p^s/P′(0).
"""

import math
from dataclasses import dataclass, replace

from flint import fmpq, fmpz

from dsflint.display import typeset
from dsflint.display.progress import refuse_if_slow
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, Number, abridge, counted, rational, simplest, whole
from dsflint.numbers.kinds import Kind, in_field
from dsflint.physics.model.kernel import SCALAR, YUKAWA, Kernel, factors
from dsflint.physics.perturbative import by_orders
from dsflint.results.asymptotic import Asymptotic
from dsflint.results.coefficients import Column
from dsflint.series import Options, Series, a, request, rescaled
from dsflint.series.evaluators import confirm
from dsflint.series.graph.nodes import Confirmation
from dsflint.support import cache
from dsflint.the_paper import equations
from dsflint.the_paper.calculus import S, d, power, typeset_identity
from dsflint.the_paper.equations import Sides
from dsflint.the_paper.graded import Grading


def choices(kernel: Kernel) -> list[Exact]:
    """The k that give a parametric solution, the smallest first."""
    linear = (f for f, _ in factors(kernel.coefficients)[1] if len(f) == 2 and f[0] != 0 and kernel.s != 0)
    roots = [simplest(in_field(f[0]) / f[1]) for f in linear]
    return sorted(roots, key=lambda k: (1, 0, False) if isinstance(k, Kind) else (0, abs(k), k < 0))


@dataclass(frozen=True)
class Parametrisation:
    kernel: Kernel
    k: Exact

    @classmethod
    def of(cls, kernel: Kernel, k: Number | None) -> "Parametrisation":
        from dsflint.physics.model.reader import read_constant

        valid, p = choices(kernel), kernel.formula.text
        kinds.require_rationals([kernel.s], "a parametric solution")
        if kernel.s == 0:
            raise InputError("with s = 0 the coupling does not run, so there is no series in the parameter p")
        if not valid:
            raise InputError(
                f"a parametric solution needs a factor D + k with rational k ≠ 0, and {p} has none"
            )
        if k is None:
            k = valid[0]
        else:
            k = read_constant(k, "k") if kinds.foreign(valid) else simplest(rational(k, "k"))
        if k not in valid:
            raise InputError(
                f"k={abridge(k)} gives no parametric solution, which needs k ≠ 0 and a factor D + k "
                f"in {p}; use k={' or '.join(map(abridge, valid))}"
            )
        return cls(kernel, k)

    @property
    def scale(self) -> Exact:
        """p α = 1 + scale·Σ A_n xⁿ: the 6 of (46), which (34) does without."""
        return fmpz(1) if self.kernel == YUKAWA else self.kernel.slope

    @property
    def labels(self) -> list[str]:
        """The numbers of the equations for α, for β and for γ."""
        if self.kernel == YUKAWA:
            return ["(33)", "", "(5)"]
        return ["(44)", "(45)", "(48)"] if self.kernel == SCALAR and self.k == 1 else ["(49)", "(50)", "(51)"]

    def identities(self, alpha: S, beta: S, p: S, k: S = None, kernel: Kernel | None = None) -> list[Sides]:
        """The equation for α, and that for β unless β is constant. sympy brings its own k and kernel."""
        k, kernel = self.k if k is None else k, kernel or self.kernel
        if self.kernel == YUKAWA:
            return [equations.yukawa_alpha(alpha, p)]
        if self.kernel == SCALAR:
            second = equations.scalar_beta(alpha, beta, p, k)
        else:
            second = equations.beta_equation(alpha, beta, p, k, kernel)
        return [equations.alpha_equation(alpha, beta, p), second]

    def gamma_identity(self, gamma: S, a: S, series: S) -> Sides:
        """γ in terms of series(x) = Σ A_n xⁿ."""
        if self.kernel == YUKAWA:
            return equations.erfc_series(gamma, a, series)
        if self.kernel == SCALAR:
            return equations.scalar_series(gamma, a, series, self.k)
        return equations.parametric_series(gamma, a, series, self.k, self.kernel)

    def on_series(self, big_a: S, big_b: S, x: S) -> list[Sides]:
        """The identities, for Σ A_n xⁿ and Σ B_n xⁿ put into (46) and (47)."""
        s = self.kernel.s
        grading = Grading(lambda f: s * x * d(f, x), s, -self.kernel.slope * x)
        alpha, beta = grading(1 + self.scale * big_a, -1), grading(1 + big_b, 2 + s)
        return [grading.aligned(*sides) for sides in self.identities(alpha, beta, grading(1, 1))]

    def formulas(self) -> list[tuple[Math, str]]:
        """The identities and then that for γ, each with its number."""
        shown = [
            typeset_identity(lambda *symbols, i=i: self.identities(*symbols)[i], "α", "β", "p")[0]
            for i in range(1 if self.kernel == YUKAWA else 2)
        ]
        shown.append(typeset_identity(self.gamma_identity, "γ", "a", "A")[0])
        return list(zip(shown, filter(None, self.labels), strict=True))

    def definitions(self) -> list[tuple[Math, str]]:
        """What A_n and B_n are coefficients of."""
        kernel, s = self.kernel, self.kernel.s

        def lines(alpha: S, beta: S, p: S, x: S, big_a: S, big_b: S) -> list[Sides]:
            variable = -1 / (kernel.slope * p**2) if s == -2 else -power(p, s) / kernel.slope
            second = fmpq(1, 2) if kernel == YUKAWA else power(p, 2 + s) * (1 + big_b(x))
            return [(alpha, (1 + self.scale * big_a(x)) / p), (beta, second), (x, variable)]

        labels = ["(34)", "", ""] if kernel == YUKAWA else ["(46)", "(47)", ""]
        return [
            (typeset_identity(lambda *symbols, i=i: lines(*symbols)[i], *"αβpxAB")[0], label)
            for i, label in enumerate(labels)
        ]


def solve(chosen: Parametrisation) -> tuple[Series, Series]:
    """Σ A_n xⁿ and Σ B_n xⁿ, lazily."""
    unknowns = Series.unknown("A"), Series() if chosen.kernel == YUKAWA else Series.unknown("B")
    for unknown, (left, right) in zip(unknowns, chosen.on_series(*unknowns, a), strict=False):
        unknown.define_implicitly(left - right)
    return unknowns


remembered = cache.remembered(solve)


def loop_series(chosen: Parametrisation, n: int, afresh: bool = False) -> Series:
    """Σ G_n xⁿ from the A_n, by (5) or (51).

    With u = 1 + γ/k, those say that x·u(x)^(−s) is a multiple of a. So one reversion gives x(a),
    and u is a power of x/a, with no composition.
    """
    kernel, k = chosen.kernel, fmpq(chosen.k)
    cost = math.log(3e-10 * by_orders.bits_an_order(kernel.numbers, n)) + 3 * math.log(n)
    refuse_if_slow("form=parametric to this order", cost, "the default form is far faster")
    big_a, _ = (solve if afresh else remembered)(chosen)
    x = (a * (1 + chosen.scale * big_a) ** -kernel.s).reversion()
    u = (x / a) ** (1 / fmpq(kernel.s))
    return rescaled(u - 1, k / kernel.slope, kernel.slope / (k * chosen.scale))


def _confirmed(chosen: Parametrisation, job: request.Job, *solved: Series) -> Confirmation:
    """Put the A_n and B_n into their identities modulo a prime, as the engine checks only its own rules."""
    from dsflint.solver.truncated import Modular, Truncation

    def test(p: int) -> None:
        ring = Modular(job.stop + 4, p, Truncation(0))
        big_a, big_b = (ring.series(job.reduced(h, p) if h else [], 0, job.stop) for h in solved)
        if any(left - right for left, right in chosen.on_series(big_a, big_b, ring.series([1], 1))):
            raise confirm.failure(p)

    return confirm.attempt(test, primes=[job.modulus] if job.modulus else confirm.SPARE_PRIMES)


def asymptotic(kernel: Kernel, n: int, k: Number | None, mod: int | None, options: Options) -> Asymptotic:
    """The A_n and B_n of (46), (47) and (49).

    >>> asymptotic(SCALAR, 3, 2, None, Options.of()).B[1:]
    [16, 1168, 129600]
    """
    n, chosen = whole(n, "the number of terms"), Parametrisation.of(kernel, k)
    big_a, big_b = (solve if options.afresh else remembered)(chosen)
    constant = kernel == YUKAWA
    job = request.run([big_a] if constant else [big_a, big_b], n + 1, options, mod)
    if job.notes and (outcome := _confirmed(chosen, job, big_a, big_b)).prime is None:
        job = replace(job, notes=[request.confirmation(outcome)])
    sums = "A(x) = Σ A_n x^n, and A_n = (2n-1)!!." if constant else "A(x) = Σ A_n x^n and B(x) = Σ B_n x^n."
    return Asymptotic(
        Column(job.terms(big_a, 1)),
        Column([fmpz(0)] * n if constant else job.terms(big_b, 1)),
        chosen.k,
        f"{kernel.name}: the parametric solution for k = {typeset.number(chosen.k).text}, "
        f"to {counted(n, 'term')}{job.modulo}",
        [*chosen.formulas(), *chosen.definitions()],
        [sums, *job.notes],
        job.modulus,
        tuple(kinds.parameters(kernel.numbers)),
    )
