"""The growth of G_n where the root of a polynomial kernel that is nearest to 0 is irrational.

With γ = p Σ G_n xⁿ and a = −p²x, a small change φ of G obeys P(D) φ = −(1 + s) a φ, where
D = sγ x d/dx by the duality. The root ρ of P nearest to 0 gives the solution

    φ = exp(−1/(base·x)) · x^ν · Σ f_k xᵏ,    base = ps/ρ.

The change that this makes in γ at fixed coupling is proportional to
exp(−1/(base·x)) x^(−power) Σ c_k (base·x)ᵏ, and is the discontinuity that fixes G_n at large n. It is the
first sector of the trans-series. `expansion` finds it for the numbers that the engine does not have:
algebraic ones, and floating point whose precision falls from term to term.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import mul

import flint
from flint import fmpq, fmpq_poly

from dsflint.analysis.growth import derived, laws
from dsflint.analysis.growth.large_order import Found, Law
from dsflint.analysis.growth.law_table import Growth
from dsflint.analysis.transseries.linearised import Linearised
from dsflint.display import typeset
from dsflint.display.progress import progress
from dsflint.numbers.balls import arb, short, working, zeros
from dsflint.numbers.ordinary import ordinary
from dsflint.physics.model.kernel import Kernel
from dsflint.physics.model.system import System
from dsflint.physics.nonperturbative import singularities
from dsflint.physics.perturbative import finite


@dataclass(frozen=True)
class Field:
    """Numbers that include ρ: balls, or polynomials in ρ modulo its minimal polynomial."""

    rho: Found
    #: The number that stands for a rational, or for a sum of products.
    reduce: Callable[[Found], Found]
    invert: Callable[[Found], Found] = lambda x: 1 / x

    @classmethod
    def of_balls(cls, root: derived.Action) -> "Field":
        return cls(root.value.real, lambda x: (+arb(x)).mid())

    @classmethod
    def exact(cls, factor: fmpq_poly) -> "Field":
        return cls(fmpq_poly([0, 1]), lambda x: fmpq_poly(x) % factor, lambda x: x.xgcd(factor)[1])


def expansion(
    kernel: Kernel, field: Field, count: int, before: Callable[[int], None] = lambda k: None
) -> tuple[Found, Found, list[Found]]:
    """The base, the power and c_0 … c_(count−1).

    Write Dʲφ as the prefactor of φ times a series φ_j. Then φ_(j+1) = H·χ_j, where H = Σ G_(n+1) xⁿ
    and χ_j = ρφ_j + ps·x (ν + x d/dx) φ_j. As P(ρ) = 0, order k + 1 of the equation fixes f_k.
    `before(k)` is called before the work on c_k.
    """
    rho, reduce, p, s = field.rho, field.reduce, fmpq(kernel.slope), fmpq(kernel.s)
    coefficients = kernel.coefficients
    degree = len(coefficients) - 1
    series = finite.endless(System.of(kernel))[0][1 : count + 3]
    h = [reduce(g) for g in series]
    powers = [reduce(rho**j) for j in range(degree + 1)]
    slopes = [0, *(j * powers[j - 1] for j in range(1, degree + 1))]
    over_slope, over_rho = field.invert(reduce(sum(map(mul, slopes, coefficients)))), field.invert(rho)
    # ps·ν, from order 1.
    nu = reduce((1 + s) * p * p * over_slope - rho * h[1])
    zero = reduce(0)
    phi = [[x, reduce(slope * (rho * h[1] + nu))] for x, slope in zip(powers, slopes, strict=True)]
    chi = [[reduce(rho * x), zero] for x in powers[:-1]]

    def update(j: int, k: int) -> None:
        chi[j][k] = reduce(rho * phi[j][k] + (nu + p * s * (k - 1)) * phi[j][k - 1])

    base, power = reduce(p * s * over_rho), reduce((p - nu) / (p * s))
    # G·δγ = Dφ − φ (1 + s x d/dx) γ, and G is a multiple of x^(1/s).
    weights = [reduce(p * (1 + s * n) * g) for n, g in enumerate(series, start=1)]
    corrections, scale = [reduce(1)], over_rho
    for k in range(1, count):
        before(k)
        # First with f_k = f_(k+1) = 0, and then corrected for the f_k that balances order k + 1.
        phi[0].append(zero)
        for j in range(degree):
            chi[j].append(zero)
            update(j, k)
            update(j, k + 1)
            phi[j + 1].append(reduce(sum(map(mul, h, reversed(chi[j])))))
        excess = sum(phi[j][k + 1] * coefficients[j] for j in range(1, degree + 1))
        f = reduce(-excess * over_slope / (p * s * k))
        carried = reduce(f * (rho * h[1] + nu + p * s * k))
        for j in range(degree + 1):
            phi[j][k] = reduce(phi[j][k] + powers[j] * f)
            phi[j][k + 1] = reduce(phi[j][k + 1] + slopes[j] * carried)
        for j in range(degree):
            update(j, k)
        change = phi[1][k] - sum(map(mul, weights, reversed(phi[0][:k])))
        scale = reduce(scale * rho / (p * s))
        corrections.append(reduce(reduce(change) * scale))
    return base, power, corrections


def applies(system: System) -> bool:
    """Whether the theory is a polynomial kernel with one nearest root, which is real and irrational."""
    kernel = system.rational_kernel
    with working(200):
        if kernel is None or not singularities.of(kernel):
            return False
        first, *others = singularities.roots(kernel)
        is_tied = bool(others) and abs(first.value).overlaps(abs(others[0].value))
    return first.factor.degree() > 1 and first.multiplicity == 1 and not is_tied


def rounded_laws(kernel: Kernel, linearised: Linearised, count: int, digits: int) -> list[Law]:
    """The law in floating point, where a later correction is smaller and so needs fewer bits."""

    def rounded(falls: Sequence[float]) -> tuple[Found, Found, list[Found]]:
        with working(bits := max(200, flint.ctx.prec)), progress("the corrections") as report:

            def before(k: int) -> None:
                flint.ctx.prec = max(100, bits - int(falls[k]))
                report((k / len(falls)) ** 2)

            return expansion(kernel, Field.of_balls(singularities.roots(kernel)[0]), len(falls), before)

    return derived.laws(linearised, count, digits, lambda *_: rounded)


def growth(kernel: Kernel, linearised: Linearised, count: int, digits: int) -> Growth:
    """The law with all but its constant as polynomials in the root."""
    found = laws.result(rounded_laws(kernel, linearised, 0, digits), "", digits)
    with working(200):
        root = singularities.roots(kernel)[0]
    with progress("the exact corrections") as report:
        base, power, rest = expansion(
            kernel, Field.exact(root.factor), count + 1, lambda k: report((k / count) ** 3)
        )
    cells = [typeset.polynomial(enumerate(x.coeffs()), "ρ", width=10**9) for x in (base, power, *rest)]
    minimal = typeset.polynomial(reversed(list(enumerate(root.factor.coeffs()))), "D")
    base, power, *rest = map(ordinary, _algebraic(root, [base, power, *rest]))
    note = f"ρ ≈ {short(root.value.real, 15)} is a root of {minimal.text}."
    errors = {"constant": found.error}
    return replace(found, base=base, power=power, corrections=rest, errors=errors, cells=cells, notes=[note])


def _algebraic(root: derived.Action, polynomials: Sequence[fmpq_poly]) -> list[Found]:
    """Polynomials in an irrational root, as sympy numbers."""
    import sympy

    with working(200):
        reals = [z.real for z, _ in zeros(root.factor) if z.imag.is_zero()]
    minimal = sympy.Poly([int(c) for c in reversed(root.factor.numer().coeffs())], sympy.Symbol("D"))
    rho = sympy.rootof(minimal, sum(x < root.value.real for x in reals))
    powers = [sympy.expand(rho**k) for k in range(root.factor.degree())]
    return [
        sympy.Add(*(sympy.Rational(int(c.p), int(c.q)) * x for c, x in zip(f.coeffs(), powers, strict=False)))
        for f in polynomials
    ]
