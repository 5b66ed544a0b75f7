"""The paper's identities, each written once, under its number in hep-th/0012146.

An identity is a function that returns its two sides. It is solved by calling it on `Series`,
verified by calling it on python-flint's series, and typeset or proved by calling it on symbols.
`d(f, x)` is df/dx in all of these, and `let` names a part for the typesetter.
"""

from collections.abc import Callable
from typing import TypeAlias

from dsflint.physics.model.kernel import Kernel
from dsflint.the_paper.calculus import S, d, integral, let, operate, power, ratio

Sides: TypeAlias = tuple[S, S]
#: D = d/dL, or a series taken as a function.
Map: TypeAlias = Callable[[S], S]


def recursion(g: S, x: S) -> Sides:
    """(3), summed over n, for g = Σ G_n xⁿ in the Yukawa theory."""
    return g, x + x * d(g**2, x) - g**2


def erfc_series(gamma: S, a: S, series: Map) -> Sides:
    """(5), where series(x) = Σ (2n−1)!! xⁿ."""
    return gamma, 2 * series(-a / (gamma + 2) ** 2)


# Section 2.1. Here x = q², and Σ is taken at x.


def yukawa_loop(mean: S, q2: S, l2: S) -> S:
    """The mean over angles of q·l/(q+l)² in (9), by (10), from the mean of 1/(q+l)²."""
    return (1 - (q2 + l2) * mean) / 2


def average_4(mean: S, q2: S, l2: S, least: S) -> Sides:
    """(11), for the mean of 1/(q+l)² over angles in four dimensions; `least` is min(q², l²)."""
    return q2 * l2 * mean, least


def yukawa_subtracted(sigma: S, a: S, x: S, mu2: S) -> Sides:
    """(12), with F from (13)."""
    f = a / 2 * integral(lambda x, y: (y / x) ** 2 / y, 1 / (1 - sigma), x)
    return sigma, a / 2 * integral(lambda x, y: 1 / y, 1 / (1 - sigma), x, mu2) + f.subs(x, mu2) - f


def yukawa_integral(sigma: S, a: S, x: S) -> Sides:
    """(14)."""
    return x**3 * d(sigma, x), a * integral(lambda x, y: y, 1 / (1 - sigma), x)


def average_6(mean: S, q2: S, l2: S, least: S) -> Sides:
    """(15), which is (11) in six dimensions."""
    return q2 * l2 * mean, least - least**3 / (3 * q2 * l2)


def scalar_subtracted(sigma: S, a: S, x: S, mu2: S) -> Sides:
    """(16), with F from (17)."""
    f = a / 6 * integral(lambda x, y: (y**3 / x**3 - 3 * y**2 / x**2 + 3 * y / x) / y, 1 / (1 - sigma), x)
    return sigma, a / 6 * integral(lambda x, y: 1 / y, 1 / (1 - sigma), x, mu2) + f.subs(x, mu2) - f


def scalar_integral(sigma: S, a: S, x: S) -> Sides:
    """(18)."""
    return x**4 * d(sigma, x), a / 2 * integral(lambda x, y: (x - y) ** 2, 1 / (1 - sigma), x)


# Section 2.2


def momentum(sigma: S, a: S, D: Map, kernel: Kernel) -> Sides:
    """(20), for any kernel. The paper's s = −2 makes the power 1."""
    return power(1 - sigma, -1 - kernel.s) * operate(kernel.coefficients, D, sigma, "D"), a


def rainbow(gamma: S, a: S, kernel: Kernel) -> Sides:
    """(23), P(−γ) = a. For any s it is P(−mγ)/m = a, as a line takes an insertion in m = −1 − s ways."""
    m = -1 - kernel.s
    terms = (p * (-m) ** j * power(gamma, j + 1) for j, p in enumerate(kernel.coefficients[1:]))
    return sum(-term for term in terms), a


# Section 2.3


def yukawa_second_order(g: S, z: S) -> Sides:
    """(29), for G(z) of (28)."""
    return 2 * g * d(d(g, z), z), -1


def yukawa_first_integral(g: S, z: S, constant: S, log: Map) -> Sides:
    """(30). With p = G′ and the constant fixed at z = 1, it is (31)."""
    return d(g, z) ** 2, -log(g) + constant


def yukawa_alpha(alpha: S, p: S) -> Sides:
    """(33)."""
    return alpha, 1 / p + d(alpha, p) / (2 * p)


def yukawa_closed_form(p: S, root_pi: S, exp: Map, erfc: Map) -> S:
    """α(p) of (36)."""
    return root_pi * exp(p**2) * erfc(p)


def conv(gamma: S, a: S) -> Sides:
    """(39), for the Yukawa theory."""
    return 2 * gamma, -a + a**2 * d(gamma**2 / a, a)


# Sections 2.4 and 2.5


def scalar_fourth_order(g: S, y: S) -> Sides:
    """(41), for G(y) of (40)."""
    g2 = d(d(g, y), y)
    return g * g2 + g / 6 * d(5 * y * g2 + y * d(y * g2, y), y), -1


def alpha_equation(alpha: S, beta: S, p: S) -> Sides:
    """(44) and (49), for any kernel."""
    return alpha, 1 / p + beta / p * d(alpha, p)


def scalar_beta(alpha: S, beta: S, p: S, k: S) -> Sides:
    """(50), which is (45) for k = 1."""
    w = alpha * beta
    return beta, 1 + beta / 6 * d((11 * k - 6) * w - k**3 * w * d(w, p), p)


def beta_equation(alpha: S, beta: S, p: S, k: S, kernel: Kernel) -> Sides:
    """(50) for any kernel P = D (D + k) Q(D), in which D acts as −k α β d/dp."""
    q = [kernel.coefficients[-1]]
    for c in reversed(kernel.coefficients[2:-1]):
        q.insert(0, c - k * q[0])
    source, w = power(alpha, -2 - kernel.s), alpha * beta
    if len(q) == 1:
        return beta, source
    inner = operate([c * (-k) ** j for j, c in enumerate(q[1:])], lambda f: w * d(f, p), w)
    return beta, source + ratio(k, q[0]) * beta * d(inner, p)


def scalar_series(gamma: S, a: S, series: Map, k: S) -> Sides:
    """(51), where series(x) = Σ A_n xⁿ. It is (48) for k = 1."""
    return gamma, 6 * k * series(-k * a / (6 * gamma + 6 * k) ** 2)


def parametric_series(gamma: S, a: S, series: Map, k: S, kernel: Kernel) -> Sides:
    """(51) for any kernel, with P′(0) in the place of 6."""
    p = kernel.slope
    return gamma, k * p * series(-a * power(1 + gamma / k, kernel.s) / (k * p**2))


def _derivatives(gamma: S, a: S) -> tuple[S, S, S]:
    return (g1 := d(gamma, a)), (g2 := d(g1, a)), d(g2, a)


def third_order(gamma: S, a: S) -> Sides:
    """(52)."""
    g1, g2, g3 = _derivatives(gamma, a)
    return (
        8 * a**3 * gamma * (gamma**2 * g3 + 4 * gamma * g1 * g2 + g1**3)
        + 4 * a**2 * gamma * (2 * gamma * (gamma - 3) * g2 + (gamma - 6) * g1**2)
        + 2 * a * gamma * (2 * gamma**2 + 6 * gamma + 11) * g1
        - gamma * (gamma + 1) * (gamma + 2) * (gamma + 3)
    ), a


def rearranged(gamma: S, a: S) -> Sides:
    """(53), with T₃ and T₄ written out as in (54) and (55)."""
    return 6 * gamma, -a + 11 * quadratic(gamma, a) - 6 * cubic(gamma, a) + quartic(gamma, a)


def quadratic(gamma: S, a: S) -> S:
    """T₂ of (56), where the paper's d/dx is a misprint for d/da."""
    return a**2 * d(gamma**2 / a, a)


def cubic(gamma: S, a: S) -> S:
    """T₃ of (54)."""
    g1, g2, _ = _derivatives(gamma, a)
    return 4 * a**2 * gamma * (gamma * g2 + g1**2) - 2 * a * gamma**2 * g1 + gamma**3


def quartic(gamma: S, a: S) -> S:
    """T₄ of (55)."""
    g1, g2, g3 = _derivatives(gamma, a)
    return (
        8 * a**3 * gamma * (gamma**2 * g3 + 4 * gamma * g1 * g2 + g1**3)
        + 4 * a**2 * gamma**2 * (2 * gamma * g2 + g1**2)
        + 4 * a * gamma**3 * g1
        - gamma**4
    )


def step(gamma: S, t: S, a: S) -> S:
    """γ (2a d/da − 1) T, the operator of (56) and (57)."""
    return gamma * (2 * a * d(t, a) - t)


def t3_in_full(gamma: S, a: S) -> Sides:
    """(54) is the T₃ of (56)."""
    return let("T3", step(gamma, let("T2", quadratic(gamma, a)), a)), cubic(gamma, a)


def t4_in_full(gamma: S, a: S) -> Sides:
    """(55) is what three steps make of γ."""
    t3 = let("T3", step(gamma, step(gamma, gamma, a), a))
    return let("T4", step(gamma, t3, a)), quartic(gamma, a)


def t2_as_step(gamma: S, a: S) -> Sides:
    """(56): its two forms of T₂."""
    return quadratic(gamma, a), step(gamma, gamma, a)


def t4_as_step(gamma: S, a: S) -> Sides:
    """(57), between (55) and (54)."""
    return let("T4", quartic(gamma, a)), step(gamma, let("T3", cubic(gamma, a)), a)


def operator_chain(gamma: S, a: S) -> Sides:
    """(53), with T₂ and T₃ from (56) and T₄ from (57), for the scalar theory."""
    t2 = let("T2", step(gamma, gamma, a))
    t3 = let("T3", step(gamma, t2, a))
    t4 = let("T4", step(gamma, t3, a))
    return 6 * gamma, -a + 11 * t2 - 6 * t3 + t4


# Section 3.1


def propagator_form(g: S, a: S, D: Map, kernel: Kernel) -> Sides:
    """(59), multiplied by √a, for g = 1 − Σ = 1/(q²Π) and any kernel."""
    return operate(kernel.coefficients, D, g, "D"), -a * power(g, 1 + kernel.s)


def coupling_form(gamma: S, a: S, kernel: Kernel) -> Sides:
    """(60) as printed, P(−2aγ d/da) a^(−1/2) = −a^(1/2), with any s but 0 in the place of −2."""
    s, root = kernel.s, ratio(1, kernel.s)
    left = operate(kernel.coefficients, lambda f: s * a * gamma * d(f, a), power(a, root), f"{s} a γ d/da")
    return left, -power(a, 1 + root)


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


def theorem_1(gamma: Map, sigma: S, a: S, L: S, kernel: Kernel) -> Sides:
    """Theorem 1, d log(1 − Σ)/dL = γ(a/(1 − Σ)²), with any s in the place of −2."""
    return d((1 - sigma).log(), L), gamma(a * power(1 - sigma, kernel.s))
