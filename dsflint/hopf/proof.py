"""The steps of section 3.2, each carried out on the trees themselves: the `hopf` verb.

A step yields its cases as (name, holds). It is given the X_k and the character φ, and works out
everything else, so that a wrong weight or a wrong Feynman rule makes it fail.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from dsflint.display.progress import progress
from dsflint.display.typeset import Math
from dsflint.hopf import bphz, brackets, cuts, equation
from dsflint.hopf.brackets import Trees, nodes
from dsflint.hopf.cuts import Terms
from dsflint.hopf.decorations import Decorations
from dsflint.hopf.elements import Element, add_up, element
from dsflint.hopf.operators import b_plus, befoot, coproduct
from dsflint.numbers.exact import Exact, abridge, counted, simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.physics.perturbative import gammas
from dsflint.results.report import Claim, Report

MOST_LOOPS = 12
_MOMENT = r"\phi \circ (S \star Y^n)(X_m)"
Cases: TypeAlias = Iterator[tuple[str, bool]]


def split_by_trunk(cut: cuts.Pairs, loops: Callable[[Trees], int] = nodes) -> dict[int, Terms]:
    """For each k, the sum of S(x′) x″ over the terms of `cut` = Δx in which x″ has k `loops`."""
    pruned: dict[Trees, list[tuple[Trees, Coefficient]]] = defaultdict(list)
    for (left, trunk), c in cut.items():
        pruned[trunk].append((left, c))
    antipodes = {
        left: cuts.antipode(left) for left in {left for terms in pruned.values() for left, _ in terms}
    }
    parts: dict[int, list[tuple[Trees, Coefficient]]] = defaultdict(list)
    for trunk, terms in pruned.items():
        image = cuts.collect((f, c * d) for left, c in terms for f, d in antipodes[left].items())
        parts[loops(trunk)] += cuts.product(image, {trunk: 1}).items()
    return {k: cuts.collect(terms) for k, terms in parts.items()}


def s_star_y(parts: dict[int, Terms], n: int) -> Element:
    """(S ⋆ Yⁿ)(x), from the parts of x."""
    return element(cuts.collect((f, c * k**n) for k, part in parts.items() for f, c in part.items()))


def _powers(x: Sequence[Coefficient], exponent: Exact, count: int) -> list[Coefficient]:
    """The first coefficients of (1 − x)^exponent, where x[0] is zero."""
    powers = equation.Insertions([x], x[0] + 1, lambda terms: sum((f * g * c for c, f, g in terms), x[0]))
    return powers((exponent,), count - 1)


class Proof:
    """The steps, for x[k] = X_k from k = 0, and φ held as in `bphz`."""

    def __init__(self, theory: Decorations, x: Sequence[Element], phi: Callable[[Trees], fmpq_poly]) -> None:
        self.theory, self.s, self.x, self.phi = theory, theory.s, x, phi
        self.loops = range(1, len(x))
        #: The pairs (m, k) with m < k.
        self.pairs = list(itertools.combinations(self.loops, 2))
        #: The orders of the products of one, two and three X's. Nearly all the time goes on these.
        self.monomials = [
            orders
            for count in (1, 2, 3)
            for orders in itertools.combinations_with_replacement(self.loops, count)
            if sum(orders) in self.loops
        ]
        self.done: Callable[[float], None] = lambda fraction: None

    def split(self, orders: tuple[int, ...]) -> dict[int, Terms]:
        costs = [4 ** sum(each) / len(each) ** 2 for each in self.monomials]
        self.done(sum(costs[: self.monomials.index(orders)]) / sum(costs))
        return split_by_trunk(coproduct(math.prod((self.x[m] for m in orders), start=Element(1)))._terms)

    def places(self, j: int) -> Exact:
        """2j − 1 for s = −2: the propagators of a j-loop diagram, into which a subdiagram can go."""
        return simplest(-1 - self.s * j)

    def fixed_point(self) -> Cases:
        inserted = _powers(self.x, 1 + self.s, len(self.loops))
        for k in self.loops:
            yield f"k = {k}", self.x[k] == b_plus(inserted[k - 1])

    def closed_coproduct(self) -> Cases:
        powers = {k: _powers(self.x, 1 + self.s * k, len(self.x) - k) for k in self.loops}
        for n in self.loops:
            cut = add_up(powers[k][n - k] @ self.x[k] for k in range(1, n + 1))
            yield f"order {n}", coproduct(self.x[n]) == self.x[n] @ 1 + cut

    def proposition_1(self) -> Cases:
        for k in self.loops:
            # One pass over the edges gives F_t(X_k) for every t.
            found: dict[str, list[tuple[Trees, Coefficient]]] = defaultdict(list)
            for trees, c in self.x[k]._terms.items():
                for (branch, rest), times in cuts.branches(trees).items():
                    found[branch].append((rest, c * times))
            for m in range(1, k):
                for t in brackets.level(m):
                    expected = self.x[m][t] * self.places(k - m) * self.x[k - m]
                    yield f"t = {t}, k = {k}", element(cuts.collect(found[t])) == expected

    def norm(self, m: int) -> Exact:
        return sum((w**2 for _, w in self.x[m].items()), fmpq())

    def proposition_1_summed(self) -> Cases:
        for m, k in self.pairs:
            expected = self.norm(m) * self.places(k - m) * self.x[k - m]
            yield f"m = {m}, k = {k}", befoot(self.x[m], self.x[k]) == expected

    @cached_property
    def parts(self) -> dict[int, dict[int, Terms]]:
        return {m: self.split((m,)) for m in self.loops}

    @cached_property
    def moments(self) -> dict[tuple[int, int], fmpq_poly]:
        """ε^m φ∘(S ⋆ Yⁿ)(X_m), for each (n, m)."""
        found: dict[tuple[int, int], fmpq_poly] = {}
        for m, parts in self.parts.items():
            values = [
                sum((self.phi(f) * c for f, c in parts.get(k, {}).items()), fmpq_poly()) for k in range(m + 1)
            ]
            found |= {(n, m): bphz.moment(values, n) for n in self.loops}
        return found

    def sigma(self, n: int, m: int) -> fmpq:
        """σⁿ_m = lim εⁿ φ∘(S ⋆ Yⁿ)(X_m)."""
        return self.moments[n, m][m - n] if n <= m else fmpq()

    def poles(self) -> Cases:
        for n, m in self.pairs:
            yield f"n = {n}, m = {m}", not self.moments[n, m].truncate(m - n)

    def products(self) -> Cases:
        first = {m: s_star_y(parts, 1) for m, parts in self.parts.items()}
        for orders in self.monomials[len(self.loops) :]:
            parts = self.split(orders)
            second = 2 * first[orders[0]] * first[orders[1]] if len(orders) == 2 else 0
            yield " ".join(f"X_{m}" for m in orders), s_star_y(parts, 1) == 0 and s_star_y(parts, 2) == second

    def recursion(self, sigma: Callable[[int, int], Coefficient], n: int, m: int) -> Coefficient:
        """The right side of Proposition 2."""
        return sum(self.places(m - i) * sigma(1, i) * sigma(n - 1, m - i) for i in range(1, m))

    def proposition_2(self) -> Cases:
        for n, m in itertools.combinations_with_replacement(self.loops[1:], 2):
            yield f"n = {n}, m = {m}", self.sigma(n, m) == self.recursion(self.sigma, n, m)

    def duality(self) -> Cases:
        """(68) as an identity of polynomials in z and free symbols σ¹_m, order by order in a."""
        z, *free = fmpq_mpoly_ctx.get(("z", *(f"s{m}" for m in self.loops))).gens()
        table = {(1, m): free[m - 1] for m in self.loops}
        for n, m in itertools.product(self.loops[1:], self.loops):
            table[n, m] = self.recursion(lambda n, m: table[n, m], n, m)
        sigma: list[Coefficient] = [
            0 * z,
            *(sum(table[n, m] * z**n / math.factorial(n) for n in self.loops) for m in self.loops),
        ]
        inverse = _powers(sigma, -1, len(self.loops))  # type: ignore[arg-type]
        running = {m: _powers(sigma, self.s * m, len(sigma) - m) for m in self.loops}
        for k in self.loops:
            left = sum(sigma[m].derivative("z") * inverse[k - m] for m in range(1, k + 1))
            yield f"order {k}", left == sum(table[1, m] * running[m][k - m] for m in range(1, k + 1))

    def coefficients(self) -> Cases:
        step = self.theory.step
        gamma = gammas.of(self.theory.system, step * len(self.loops)).gamma
        for m in self.loops:
            yield f"m = {m}", self.sigma(1, m) == gamma[step * m]


def _linear(slope: Exact, name: str, constant: str = "") -> str:
    """slope·name + constant, spelled so that it serves as text and as LaTeX."""
    top, bottom = ("" if abs(x) == 1 else abridge(abs(x)) for x in (slope.numerator, slope.denominator))
    term = f"{'-' * (slope < 0)}{top}{name}{bottom and '/'}{bottom}" if slope else "0"
    return f"{term} {constant}".strip()


def _steps(proof: Proof) -> Iterator[tuple[str, str, str, Cases]]:
    """Each step's label, its statement as text and as LaTeX, and its cases."""
    s = proof.s
    k_m, m_i = _linear(-s, "(k-m)", "- 1"), _linear(-s, "(m-i)", "- 1")
    sk, sm = _linear(s, "k", "+ 1"), _linear(s, "m")
    yield "(63)", equation.formula(s).text, equation.formula(s).latex, proof.fixed_point()
    yield (
        "ΔX",
        f"ΔX = X ⊗ 1 + Σ_k (1 - X)^({sk}) ⊗ a^k X_k",
        rf"\Delta X = X \otimes 1 + \sum_k (1 - X)^{{{sk}}} \otimes a^k X_k",
        proof.closed_coproduct(),
    )
    yield (
        "Prop. 1",
        f"F_t(X_k) = w [{k_m}] X_(k-m), for each tree t of weight w in X_m",
        rf"F_t(X_k) = w\,[{k_m}]\,X_{{k-m}} \text{{ for each }} t \text{{ of weight }} w \text{{ in }} X_m",
        proof.proposition_1(),
    )
    yield (
        "Prop. 1",
        f"F_(X_m)(X_k) = N_m [{k_m}] X_(k-m)",
        rf"F_{{X_m}}(X_k) = N_m\,[{k_m}]\,X_{{k-m}}",
        proof.proposition_1_summed(),
    )
    yield "(65)", "φ∘(S⋆Y^n)(X_m) = O(1/ε^n)", rf"{_MOMENT} = O(\epsilon^{{-n}})", proof.poles()
    yield (
        "(67)",
        "S⋆Y is 0 on products, S⋆Y² is 0 on three factors, and S⋆Y²(X_i X_j) = 2 S⋆Y(X_i) S⋆Y(X_j)",
        r"S \star Y(X_i X_j) = S \star Y(X_i X_j X_k) = S \star Y^2(X_i X_j X_k) = 0,\quad "
        r"S \star Y^2(X_i X_j) = 2\, S \star Y(X_i)\, S \star Y(X_j)",
        proof.products(),
    )
    yield (
        "Prop. 2",
        f"σ^n_m = Σ_i [{m_i}] σ^1_i σ^(n-1)_(m-i)",
        rf"\sigma^n_m = \sum_i [{m_i}]\, \sigma^1_i \sigma^{{n-1}}_{{m-i}}",
        proof.proposition_2(),
    )
    yield (
        "(68)",
        f"(dσ/dz)/(1 - σ) = Σ_m σ^1_m (1 - σ)^({sm}), for free symbols σ^1_m",
        rf"\frac{{d\sigma/dz}}{{1 - \sigma}} = \sum_m \sigma^1_m (1 - \sigma)^{{{sm}}}"
        r" \text{ for free symbols } \sigma^1_m",
        proof.duality(),
    )
    yield (
        "(60)",
        "γ = Σ_m σ^1_m a^m solves the differential equation",
        r"\gamma = \sum_m \sigma^1_m a^m \text{ solves the differential equation}",
        proof.coefficients(),
    )


def claim(label: str, text: str, latex: str, cases: Cases) -> Claim:
    verdicts = dict(cases)
    wrong = next((name for name, holds in verdicts.items() if not holds), None)
    finding = f"fails at {wrong}" if wrong else counted(len(verdicts), "case")
    return Claim(label, Math(text, latex), wrong is None, (finding,))


def conclude(proof: Proof) -> Report:
    n, system = len(proof.loops), proof.theory.system
    with progress(f"hopf {n}") as proof.done:
        claims = [claim(*step) for step in _steps(proof)]
    formulas = [
        Math(
            "σ^n_m = lim ε^n φ∘(S⋆Y^n)(X_m), as ε → 0",
            rf"\sigma^n_m = \lim_{{\epsilon \to 0}} \epsilon^n\, {_MOMENT}",
        ),
        Math("σ = Σ_(m,n) σ^n_m z^n/n!, with z = -L", r"\sigma = \sum_{m,n} \sigma^n_m z^n/n!, \quad z = -L"),
    ]

    def first(value: Callable[[int], Exact]) -> str:
        return ", ".join([*(abridge(value(m)) for m in proof.loops[:5]), *["…"] * (n > 5)])

    notes = [
        f"σ^1_m = {first(lambda m: proof.sigma(1, m))}",
        f"N_m = {first(proof.norm)} is the sum of the squared weights in X_m. The paper prints "
        "Proposition 1 without it; the proof needs only the form for each tree.",
    ]
    title = f"{system.short_name}: the proof of the duality (section 3.2), through {n} loops"
    return Report(title, claims, formulas=[(formula, "") for formula in formulas], notes=notes)


def report(theory: Decorations, n: int) -> Report:
    n = brackets.listable(n, 2, MOST_LOOPS, "the proof is carried out on trees")
    # φ is kept for every forest, and each term of Δ, of which a tree has about n², carries a weight.
    equation.check_memory(theory.count(0, n), 4 * n * n * (theory.bits + n * theory.exponent_bits))
    x = [Element(0), *(equation.X(k, theory.s) for k in range(1, n + 1))]
    return conclude(Proof(theory, x, bphz.Regularised(theory, n)))
