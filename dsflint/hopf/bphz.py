"""BPHZ renormalisation, the triple series in a, L and ε that the paper replaces (sections 2.2 and 3.2).

Each loop integral is regulated by a factor (l²)^(−ε). A subdiagram with n loops then scales as
(q²)^(−nε), and its outermost integral is the Mellin transform B_n = 1/P(−nε) of the one-loop kernel.
So φ(B₊(F)) = B_n φ(F). Dimensional regularisation multiplies B_n by a function that is 1 at ε = 0
for fixed nε, which changes φ and leaves every renormalised value as it is.

A vertex with k loops and m places, with n_i loops in place i, has the factor −c B(x₁, …, x_m) at
x_i = −(n_i + k/m) ε. Any other way to share its own loops among the places gives the same limit.

The renormalised character is φ ∘ (S ⋆ Θ_{−εL}) = Σ_k e^(−kεL) parts[k], where parts[k] sums
φ(S(x′)) φ(x″) over the terms x′ ⊗ x″ of Δx in which x″ has k loops. So parts[0] is the counterterm
φ(S(x)), and the last part is φ(x). Anything with n loops is held times εⁿ, as a truncated power series.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from dsflint.display.progress import progress
from dsflint.expansion import constants
from dsflint.hopf import equation
from dsflint.hopf.brackets import Trees, by_place, children, head, nodes
from dsflint.hopf.decorations import Decorations
from dsflint.numbers import kinds
from dsflint.numbers.exact import whole
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Taylor
from dsflint.series import Series
from dsflint.series.graph.online import multiply

Parts: TypeAlias = list[Polynomial]
_ZERO, _ONE = fmpq_poly(), fmpq_poly([1])


class Regularised:
    """The unrenormalised character φ of a theory, to `length` terms in ε."""

    def __init__(self, theory: Decorations, length: int) -> None:
        self.theory, self.length = theory, length
        self.vertices: dict[tuple[str, tuple[int, ...]], Polynomial] = {}
        self.values: dict[Trees, Polynomial] = {(): _ONE}

    def times(self, f: Polynomial, g: Polynomial) -> Polynomial:
        return multiply(f, g, self.length)

    @cached_property
    def _tables(self) -> dict[str, Taylor]:
        return self.theory.tables(self.length)

    def vertex(self, name: str, inside: tuple[int, ...]) -> Polynomial:
        """−c εᵏ B(x₁, …) for a vertex with `inside` loops in its places. For a kernel it is ε/P(−nε)."""
        if (name, inside) not in self.vertices:
            k, terms = self.theory.terms[name].loops, [fmpq()] * self.length
            x = [-n - fmpq(k, len(inside)) for n in inside]
            for powers, c in self._tables[name].items():
                terms[sum(powers)] += c * math.prod(map(pow, x, powers))
            self.vertices[name, inside] = polynomial([*[0] * (k - 1), *terms][: self.length]) * (1 / sum(x))
        return self.vertices[name, inside]

    def _places(self, tree: str) -> list[Trees]:
        return by_place(children(tree), len(self.theory.terms[head(tree)].places))

    def __call__(self, forest: Trees) -> Polynomial:
        if forest not in self.values:
            if len(forest) == 1:
                places = self._places(forest[0])
                root = self.vertex(head(forest[0]), tuple(map(self.theory.loops, places)))
                self.values[forest] = reduce(self.times, map(self, places), root)
            else:
                self.values[forest] = self.times(self(forest[:1]), self(forest[1:]))
        return self.values[forest]

    def _attach(self, total: Parts, name: str, places: Sequence[Parts]) -> Parts:
        """Add to `total` the parts that keep the root, by ΔB₊ = B₊ ⊗ 1 + (id ⊗ B₊)Δ in each place."""
        for pick in itertools.product(*([(k, f) for k, f in enumerate(parts) if f] for parts in places)):
            inside, factors = zip(*pick, strict=True)
            k = self.theory.terms[name].loops + sum(inside)
            total[k - 1] += reduce(self.times, factors, self.vertex(name, inside))
        return total

    def _dot(self, terms: Iterable[tuple[Coefficient, Parts, Parts]]) -> Parts:
        """The parts of Σ c·x·y, from those of each x and y."""
        total: Parts = []
        for c, x, y in terms:
            total += [_ZERO] * (len(x) + len(y) - 1 - len(total))
            for i, f in enumerate(x if c == 1 else (scaled(f, c) for f in x)):
                for j, g in enumerate(y):
                    total[i + j] += self.times(f, g)
        return total

    def tree_parts(self, tree: str) -> Parts:
        """The parts of one tree, whose cuts need not be listed."""
        seen, n = itertools.count(1), self.theory.loops((tree,))

        def parts(node: str) -> Parts:
            below = [
                reduce(lambda x, y: self._dot([(1, x, y)]), map(parts, forest), [_ONE])
                for forest in self._places(node)
            ]
            found = self._attach([_ZERO] * self.theory.loops((node,)), head(node), below)
            done((next(seen) / nodes([tree])) ** 2)
            return _with_counterterm(found)

        self.check_time(n, n * math.comb(n - 1 + self.theory.places, n - 1))
        with progress("BPHZ") as done:
            return parts(tree)

    def series_parts(self, n: int) -> list[list[Parts]]:
        """The parts of each Green function's X_m, for m from 1 to n. No tree is listed."""
        theory, found = self.theory, []
        powers = len(theory.exponents) * n**4 // 24 + len(theory.terms) * math.comb(n + 2 * theory.places, n)
        self.check_time(n, n**3 // 6 + n**2 if theory.plain else powers)
        with progress(f"BPHZ to {n} loops") as done:
            for parts in self._by_closed_coproduct(n) if theory.plain else self._by_equations(n):
                found.append(parts)
                done((len(found) / n) ** (3.5 if theory.plain else 5))
        return found

    def _by_closed_coproduct(self, n: int) -> Iterator[list[Parts]]:
        """ΔX = X ⊗ 1 + Σ_k (1 − X)^(1+sk) ⊗ a^k X_k, which saves a factor n."""

        def dot(terms: Iterable[tuple[Coefficient, Polynomial, Polynomial]]) -> Polynomial:
            return sum((scaled(self.times(f, g), c) for c, f, g in terms), _ZERO)

        s, bare, counterterms = self.theory.s, [_ZERO], [_ZERO]
        inserted, pruned = (equation.Insertions([x], _ONE, dot) for x in (bare, counterterms))
        for m in range(1, n + 1):
            bare.append(self.times(self.vertex("", (m - 1,)), inserted((1 + s,), m - 1)[m - 1]))
            cuts = [self.times(pruned((1 + s * k,), m - k)[m - k], bare[k]) for k in range(1, m + 1)]
            counterterms.append((parts := _with_counterterm(cuts))[0])
            yield [parts]

    def _by_equations(self, n: int) -> Iterator[list[Parts]]:
        """The parts form a character, so they obey the equations of the X_r. This needs no charge."""
        x: list[list[Parts]] = [[[]] for _ in self.theory.system.greens]
        inserted = equation.Insertions(x, [_ONE], self._dot)
        for m in range(1, n + 1):
            found = [[_ZERO] * m for _ in x]
            for name, term in self.theory.terms.items():
                for orders in equation.splits(m - term.loops, len(term.places)):
                    places = [inserted(u, k)[k] for u, k in zip(term.places, orders, strict=True)]
                    self._attach(found[term.green], name, places)
            for row, parts in zip(x, found, strict=True):
                row.append(_with_counterterm(parts))
            yield [row[m] for row in x]

    def check_time(self, n: int, products: int) -> None:
        """Refuse a job at n loops that needs this many `products` of series in ε, if it would take hours."""
        theory, length = self.theory, self.length
        per_order = theory.bits + 2 * n.bit_length()
        size = length * ((length + n) * per_order + n * theory.exponent_bits)
        products += math.comb(length + theory.places, length) * (theory.places > 1)  # for the terms of H
        if others := kinds.foreign([*theory.samples, *theory.exponents]):
            symbols = len(symbolic.common_ring(others)[0])
            products *= 10 * length if theory.plain else math.comb(length + symbols, symbols)
        advice = "the differential equation needs no ε and goes much further"
        equation.check_time(f"BPHZ at {n:,} loops, with {length:,} terms in ε,", products, size, advice)


def _with_counterterm(parts: list[Polynomial]) -> list[Polynomial]:
    """S ⋆ id = ē: the antipode is minus the sum of all the other terms."""
    return [-sum(parts, _ZERO), *parts]


def moment(parts: Sequence[Polynomial], n: int) -> Polynomial:
    """φ ∘ (S ⋆ Yⁿ)."""
    return sum((part * k**n for k, part in enumerate(parts)), _ZERO)


def renormalised(parts: Sequence[Polynomial]) -> Polynomial:
    """The limit ε → 0 of Σ_n φ ∘ (S ⋆ Yⁿ) (−εL)ⁿ/n!, as a polynomial in L. Every pole must cancel."""
    loops = len(parts) - 1
    terms = []
    for n in range(loops + 1):
        series = moment(parts, n)
        if series.truncate(loops - n):
            raise ArithmeticError(f"a pole in ε is left in the term L^{n} at {loops} loops")
        terms.append(series[loops - n] * (-1) ** n / math.factorial(n))
    return polynomial(terms)


def loop_series(system: System, n: int, digits: int | None = None) -> list[Series]:
    """n loops of what `series` shows for each Green function, by BPHZ, with no differential equation.

    The terms are exact. With `digits` they may hold constants, and the caller rounds them.

    >>> from dsflint import scalar
    >>> loop_series(scalar._system, 4)
    [a + 11*a^2 + 376*a^3 + 20241*a^4 + O(a^5)]
    """
    theory, rows = Decorations(system), [list[Coefficient]([0]) for _ in system.greens]
    last = whole(n, "the number of loops", most=10**9) // theory.step
    for m, found in enumerate(Regularised(theory, max(1, last)).series_parts(last), start=1):
        for row, parts in zip(rows, found, strict=True):
            row += [*[0] * (theory.step - 1), renormalised(parts)[1] * theory.ratio(m)]
            constants.require_exact(row[-1:] if digits is None else [])
    return [Series(row, precision=n + 1) for row in rows]
