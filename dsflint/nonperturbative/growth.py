"""The growth of G_n: G_n ~ constant · baseⁿ · Σ_k c_k Γ(n + power − k).

With γ = p Σ G_n xⁿ and a = −p²x, a small change φ of G obeys P(D) φ = −(1 + s) a φ, where
D = sγ x d/dx by the duality. The root ρ of P nearest to 0 gives the solution

    φ = exp(−1/(base·x)) · x^ν · Σ f_k xᵏ,    base = ps/ρ.

The change that this makes in γ at fixed coupling is proportional to
exp(−1/(base·x)) x^(−power) Σ c_k (base·x)ᵏ, and is the discontinuity that fixes G_n at large n. It is the
first sector of the trans-series. `expansion` finds it for the numbers that the engine does not have:
algebraic ones, and floating point whose precision falls from term to term.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import mul
from typing import Any

import flint
from flint import fmpq, fmpq_poly

from dsflint.analysis.sectors import Sectors
from dsflint.display import typeset
from dsflint.display.page import Cell
from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.model.kernel import Kernel
from dsflint.nonperturbative import borel
from dsflint.nonperturbative.instantons import equations_of
from dsflint.numbers.balls import Ball, arb, bits_for, log2, short, to_mpf, working, zeros
from dsflint.numbers.exact import simplest
from dsflint.numbers.ordinary import ordinary
from dsflint.perturbative.gamma import normalised
from dsflint.results.growth import Growth
from dsflint.series import systems

MOST_DIGITS = 3000
MOST_CORRECTIONS = 1000
MOST_LOOPS = 20_000


@dataclass(frozen=True)
class Field:
    """Numbers that include ρ: balls, or polynomials in ρ modulo its minimal polynomial."""

    rho: Any
    #: The number that stands for a rational, or for a sum of products.
    reduce: Callable[[Any], Any]
    invert: Callable[[Any], Any] = lambda x: 1 / x

    @classmethod
    def of_balls(cls, root: borel.Root) -> "Field":
        return cls(root.value.real, lambda x: (+arb(x)).mid())

    @classmethod
    def exact(cls, factor: fmpq_poly) -> "Field":
        return cls(fmpq_poly([0, 1]), lambda x: fmpq_poly(x) % factor, lambda x: x.xgcd(factor)[1])


def expansion(
    kernel: Kernel, field: Field, count: int, before: Callable[[int], None] = lambda k: None
) -> tuple[Any, Any, list[Any]]:
    """The base, the power and c_0 … c_(count−1).

    Write Dʲφ as the prefactor of φ times a series φ_j. Then φ_(j+1) = H·χ_j, where H = Σ G_(n+1) xⁿ
    and χ_j = ρφ_j + ps·x (ν + x d/dx) φ_j. As P(ρ) = 0, order k + 1 of the equation fixes f_k.
    `before(k)` is called before the work on c_k.
    """
    rho, reduce, p, s = field.rho, field.reduce, fmpq(kernel.slope), fmpq(kernel.s)
    coefficients = kernel.coefficients
    degree = len(coefficients) - 1
    series = normalised(kernel)[1 : count + 3]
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


def from_sector(kernel: Kernel, root: borel.Root, count: int) -> tuple[Any, Any, list[Any]]:
    """What `expansion` gives, exactly, for a rational root."""
    equations = equations_of(kernel)
    action = root.factor[0] / root.factor[1] * kernel.slope / kernel.s
    sectors = Sectors(equations, only=action)
    sectors.solve([(1,)])
    first = sectors.sector((1,), "γ", count)
    terms = systems.terms(first.series, 0, count)
    return equations.unit / action, -fmpq(first.power), [c * action**k for k, c in enumerate(terms)]


def leading_root(kernel: Kernel) -> tuple[borel.Root, float]:
    """The root of P that governs the growth, and log₂ of how many times further the next one is."""
    if kernel.s == 0 or borel.is_one_loop(kernel):
        kind = "stops at one loop" if borel.is_one_loop(kernel) else "converges, since P(γ) = -a"
        raise InputError(f"the series of this theory {kind}, so G_n does not grow factorially")
    first, *others = borel.roots(kernel)
    size = abs(first.value)
    if not first.is_real or (others and size.overlaps(abs(others[0].value))):
        raise InputError(
            f"two roots of P are tied for nearest to 0, at |D| = {short(size)}, so G_n is a sum of "
            "terms that beat against each other, with no single base"
        )
    if first.multiplicity > 1:
        raise InputError(
            f"the root of P nearest to 0, D = {short(first.value.real)}, is repeated, so G_n does not "
            "grow as a power times a gamma function"
        )
    # The equation is not linear, so twice the nearest singularity is another.
    return first, min(1.0, log2(abs(others[0].value) / size)) if others else 1.0


def form(base: Ball, power: Ball, corrections: Sequence[Ball], n: int) -> Ball:
    """baseⁿ Σ c_k Γ(n + power − k), with its last term added to the radius."""
    total, falling = arb(0), arb(1)
    for k, c in enumerate(corrections):
        total += (term := c * falling)
        falling /= n + power - k - 1
    return base**n * (n + power).gamma() * (total + arb(0, abs(term).upper()))


def _falls(n: int, gap: float, bits: int) -> list[float]:
    """The bits by which each correction that is needed is below the leading term.

    Term k is about 1/(C(n, k)·dᵏ), where 1 + d = 2^gap. The list stops at `bits`, or at the least term.
    """
    falls = [0.0]
    while falls[-1] < bits and (gain := math.log2((n / len(falls) - 1) * (2**gap - 1))) > 0:
        falls.append(falls[-1] + gain)
    return falls + 2 * falls[-1:]


def _rounded_expansion(kernel: Kernel, falls: list[float], bits: int) -> tuple[Any, Any, list[Any]]:
    """`expansion` in floating point, where a later term is smaller and so needs fewer bits."""
    with working(bits), progress("the corrections") as report:

        def before(k: int) -> None:
            flint.ctx.prec = max(100, bits - int(falls[k]))
            report((k / len(falls)) ** 2)

        return expansion(kernel, Field.of_balls(leading_root(kernel)[0]), len(falls), before)


def constant(kernel: Kernel, digits: int) -> Ball:
    """The Stokes constant, from G_n at two large orders. The radius is an estimate."""
    goal = bits_for(digits)
    with working(200):
        root, gap = leading_root(kernel)
        power = expansion(kernel, Field.of_balls(root), 1)[1]
    loops = 1.25 * (goal + 40) / max(gap, 1e-9) + 10 * abs(float(power))
    for attempt in range(4):
        n = int(loops * 1.5**attempt)
        if n > MOST_LOOPS:
            if attempt:
                break
            raise InputError(
                f"{digits:,} digits of this theory's constant need about {n:,} loops, and the limit is "
                f"{MOST_LOOPS:,}; ask for fewer digits"
            )
        orders = n, n - 1 - n // 30
        g = normalised(kernel)[: n + 1]
        bits = goal + (100 << 2 * attempt)
        parts = _rounded_expansion(kernel, _falls(orders[1], gap, (goal + 40) * (2 + attempt) // 2), bits)
        with working(bits):
            best, other = (g[order] / form(*parts, order) for order in orders)
            found = best + arb(0, abs(best.mid() - other.mid()).upper())
        if found.is_finite() and found.rel_accuracy_bits() >= goal:
            return found
        if not abs(best.mid()) * 2**10 > abs(other.mid()):
            break
    raise InputError(
        f"G_n does not settle to its expected form by n = {orders[0]:,}: the Stokes constant of the nearest "
        "singularity seems to vanish, so the series grows more slowly or converges"
    )


def growth(kernel: Kernel, count: int, digits: int) -> Growth:
    found = constant(kernel, digits)
    with working(200):
        root = leading_root(kernel)[0]
    numbers: list[Any]
    cells: list[Cell]
    notes = []
    if root.factor.degree() == 1:
        base, power, corrections = from_sector(kernel, root, count + 1)
        numbers = [simplest(x) for x in (base, power, *corrections)]
        cells = list(numbers)
    else:
        with progress("the exact corrections") as report:
            field = Field.exact(root.factor)
            base, power, corrections = expansion(kernel, field, count + 1, lambda k: report((k / count) ** 3))
        numbers = [base, power, *corrections]
        cells = [typeset.polynomial(enumerate(x.coeffs()), "ρ", width=10**9) for x in numbers]
        minimal = typeset.polynomial(reversed(list(enumerate(root.factor.coeffs()))), "D")
        notes.append(f"ρ ≈ {short(root.value.real, 15)} is a root of {minimal.text}.")
        numbers = _algebraic(root, numbers)
    numbers = list(map(ordinary, numbers))
    return Growth(
        title=f"{kernel.name}: the growth of G_n",
        factorials=ordinary(simplest(1)),
        base=numbers[0],
        power=numbers[1],
        corrections=numbers[2:],
        constant=to_mpf(found),
        error=to_mpf(found.rad()),
        digits=digits,
        cells=cells,
        notes=notes,
    )


def _algebraic(root: borel.Root, polynomials: Sequence[fmpq_poly]) -> list[Any]:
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
