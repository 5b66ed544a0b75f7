"""Where the solutions of a differential equation start, if no power series but 0 is among them.

Near y = 0 the equation reads P(θ) y = terms of higher order, with θ = x d/dx. A small solution therefore
starts at x^ρ, where P(ρ) = 0. The engine finds P, since it divides by P(n) to get order n.
"""

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.series import systems
from dsflint.solver.meanings import Head, OnSeries, OnTruncated
from dsflint.solver.truncated import Truncated, Truncation
from dsflint.solver.typed import Typed

#: A solution that is 0 through this many orders shows that the equation has no source term.
ZERO_ORDERS = 100
#: The coefficients of a series that solves nothing, on which an equation is tested for linearity.
_SAMPLE = (0, 3, -7, 2, 11, -5, 13, 17, -19, 23, 29, -31)


def advice(system: Typed) -> str | None:
    """The indicial roots of one equation, and a substitution after which it has a power series.

    None for a system, and if the roots are unknown or a power series can start at one of them.
    """
    y, x = system.main(), system.variable
    taken = {y, x, *system.parameters, *system.values}
    rho, u, t = (
        next((c for c in names if c not in taken), f"{names[0]}_0") for names in ("ρrs", "uvw", "tsz")
    )
    if len(system.equations) > 1 or (polynomial := _polynomial(system, y, rho)) is None:
        return None
    factors = [f.coefficients(rho) for f, _ in polynomial.factors() if rho in f.parameters]
    roots = [-f[0] / kinds.in_field(f[1]) for f in factors if len(f) == 2]
    rational = sorted((fmpq(r) for r in roots if not kinds.foreign([r])), reverse=True)
    if any(r.q == 1 and r >= 0 for r in rational):
        return None
    is_linear = _is_linear(system, y)
    roots = [*rational, *kinds.foreign(roots)]
    starts = [f"{x}^({abridge(r)})" for r in roots]
    if len(roots) < len(factors):
        starts.append(f"{x}^{rho} for a root {rho} of {abridge(polynomial, 80)} that is not rational")
    said = f"Its {'' if is_linear else 'small '}solutions other than 0 start at {' or '.join(starts)}"
    if is_linear and roots:  # the greatest root meets no other at a later order, so it has no logarithm
        r = abridge(roots[0])
        return (
            f"{said}. Substitute {y} = {starts[0]}*{u}: write {u} for {y} and (d/d{x} + ({r})/{x}) for "
            f"d/d{x}, and add {u}(0) = 1."
        )
    if rational and rational[0] > 0:
        p, q = int(rational[0].p), int(rational[0].q)
        return (
            f"{said}. Substitute {x} = {t}^{q}, write (1/({q}*{t}^{q - 1})*d/d{t}) for d/d{x}, "
            f"and add {y} = {t}^{p} + ... as a line."
        )
    return f"{said}." if is_linear else None


def _polynomial(system: Typed, y: str, rho: str) -> Symbolic | None:
    """P, in the symbol named `rho`. None unless y = 0 starts a solution, and P is not a constant."""
    meaning = OnSeries(system.variable, {y: Head(0, [fmpq(0)])})
    try:
        systems.define_together(
            [(meaning.unknowns[y], residual) for _, residual in system.residuals(meaning)]
        )
        orders = range(ZERO_ORDERS if systems.divisor(meaning.unknowns[y]) else 0)
        if any(systems.terms(meaning.unknowns[y], n, n + 1)[0] for n in orders):
            return None
    except InputError:
        return None
    found = sum(c * symbolic.generator(rho) ** k for k, c in enumerate(systems.divisor(meaning.unknowns[y])))
    return found if isinstance(found, Symbolic) else None


def _is_linear(system: Typed, y: str) -> bool:
    """Whether doubling the unknown y doubles the difference of the two sides."""

    def residual(scale: fmpq) -> Truncated:
        head = Head(0, [scale * c for c in _SAMPLE])
        meaning = OnTruncated(system.variable, Truncation(len(_SAMPLE)), {y: head})
        found: Truncated = next(system.residuals(meaning))[1]
        return found

    try:
        return not residual(fmpq(2)) - 2 * residual(fmpq(1))
    except InputError:
        return False
