"""The paper's identities, each written once, under its number in hep-th/0012146.

An identity is a function that returns its two sides. It is solved by calling it on `Series`,
verified by calling it on python-flint's series, and typeset or proved by calling it on symbols.
`d(f, x)` is df/dx in all of these, and `let` names a part for the typesetter.
"""

from typing import Any, TypeAlias

from dsflint.calculus import d, let
from dsflint.kernel import Kernel

#: Any of the kinds of series above. They share arithmetic, but no base class.
S: TypeAlias = Any
Sides: TypeAlias = tuple[S, S]


def conv(gamma: S, a: S) -> Sides:
    """(39), for the Yukawa theory."""
    return 2 * gamma, -a + a**2 * d(gamma**2 / a, a)


def step(gamma: S, t: S, a: S) -> S:
    """γ (2a d/da − 1) T, the operator of (56) and (57)."""
    return gamma * (2 * a * d(t, a) - t)


def operator_chain(gamma: S, a: S) -> Sides:
    """(53), with T₂ and T₃ from (56) and T₄ from (57), for the scalar theory."""
    t2 = let("T2", step(gamma, gamma, a))
    t3 = let("T3", step(gamma, t2, a))
    t4 = let("T4", step(gamma, t3, a))
    return 6 * gamma, -a + 11 * t2 - 6 * t3 + t4


def operator_form(gamma: S, a: S, kernel: Kernel) -> Sides:
    """(60), P(s a γ d/da) a^(1/s) = −a^(1 + 1/s), for any kernel.

    The j-th power of the operator turns a^(1/s) into U_j a^(1/s), where U_1 = γ and
    U_{j+1} = γ (1 + s a d/da) U_j. For s = −2, U_j = (−1)^(j−1) T_j.
    """
    u = gamma
    total = kernel.slope * u
    for j, p in enumerate(kernel.coefficients[2:], start=2):
        u = let(f"U{j}", gamma * (u + kernel.s * a * d(u, a)))
        total = total + p * u
    return total, -a
