"""The equations of any theory on decorated trees. With X_r = 1 − G_r, they are

    X_r = Σ aᵏ B[f₁ | … | f_m],    f = Π (1 − X_q)^u_q,

with one summand, and one name of a vertex, for each term c aᵏ B(f₁, …, f_m) in the equation of G_r.
The factor −c is part of the vertex's Feynman rule. `equation` has the case of undecorated trees.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import TypeAlias

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.hopf import brackets, drawing, equation
from dsflint.hopf.brackets import MOST_NODES, NAME, Trees, by_place, children, head
from dsflint.numbers.exact import counted, simplest, whole
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import EXACT, Ring
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Powers, Taylor

#: In one table. That is about as many as there are undecorated trees with 17 nodes.
MOST_TREES = 700_000
#: Where children go: a place, their Green function, and the most of them that have a weight.
Slot: TypeAlias = tuple[int, int, int]


class Decorations:
    """The vertices of a theory, and the trees that are made of them.

    A theory is `plain` if it has one term with one place. Its trees are undecorated, and their nodes
    are counted in place of their loops, of which each node has `step`.
    """

    def __init__(self, system: System) -> None:
        self.system, terms = system, system.terms
        self.plain = len(system.greens) == len(terms) == 1 and len(terms[0].places) == 1
        self.step = terms[0].loops if self.plain else 1
        #: The s of a plain theory, whose argument is G^(1+s).
        self.s: Coefficient = simplest(terms[0].places[0][0] - 1) if self.plain else None
        uses = Counter(term.name for term in terms)
        numbers = {name: itertools.count(1) for name in uses}
        #: The term of each vertex, by name. A primitive B that stands in several is B.1, B.2 and so on.
        self.terms = {t.name + f".{next(numbers[t.name])}" * (uses[t.name] > 1): t for t in terms}
        if self.plain:
            self.terms = {"": replace(terms[0], loops=1)}
        self.places = max((len(term.places) for term in terms), default=1)
        self.fewest = min((term.loops for term in self.terms.values()), default=1)
        self.exponents = [e for term in terms for u in term.places for e in u]
        self.exponent_bits = equation.bits([in_field(1), *self.exponents])
        self._weights: dict[str, Coefficient] = {}
        self.count, self._ways = cache(self._count), cache(self._ways_to_fill)
        self.level, self._forests = cache(self._level), cache(self._forests_of)

    def green(self, name: object) -> int:
        """The number of the Green function that a user names, or of the main one for None."""
        if name is not None and name not in self.system.greens:
            raise InputError(f"green must be one of {', '.join(self.system.greens)}, not {name!r:.60}")
        return self.system.main if name is None else self.system.greens.index(name)

    def own(self, tree: str) -> str:
        """A user's tree, which must be made of these vertices. In a plain theory they need no name."""
        if self.plain:
            tree = NAME.sub(lambda name: name[0] * (name[0] != self.terms[""].name), tree)
        if (term := self.terms.get(name := head(tree))) is None:
            names = ", ".join(key or term.name for key, term in self.terms.items())
            what = f"a vertex {name}" if name else "a vertex without a name"
            raise InputError(f"the tree has {what}, and the vertices of this theory are {names or 'none'}")
        if len(places := by_place(children(tree))) > len(term.places):
            raise InputError(f"{term.name} has {counted(len(term.places), 'place')}, and {tree} needs more")
        return brackets.graft(brackets.placed(tuple(map(self.own, forest)) for forest in places), name)

    def root(self, tree: str) -> int:
        """The number of the Green function that a tree belongs to."""
        return self.terms[head(tree)].green

    def loops(self, forest: Trees) -> int:
        names = NAME.findall("".join(forest))
        return sum(self.terms[name].loops for name in names) if names else brackets.nodes(forest)

    def weight(self, tree: str) -> Coefficient:
        """The coefficient of a tree in X. Each place and each Green function in it gives a factor."""
        if (found := self._weights.get(tree)) is None:
            places, known = self.terms[head(tree)].places, self._weights
            found = 1
            for u, forest in zip(places, by_place(children(tree)), strict=False):
                for r in {*map(self.root, forest)}:
                    alike = tuple(child for child in forest if self.root(child) == r)
                    found *= equation.weight_above(alike, u[r] - 1, {t: self.weight(t) for t in alike})
            found = known[tree] = simplest(found)
        return found

    def weights(self, green: int, n: int) -> dict[str, Coefficient]:
        """Each tree of a Green function with n loops, and its weight."""
        if self.plain:
            return equation.weights(n, self.s)
        return {tree: self.weight(tree) for tree in self.level(green, n)}

    def tables(self, n: int, ring: Ring = EXACT) -> dict[str, Taylor]:
        """For each vertex, the terms of −c·H below degree n."""
        return {
            name: {js: c * ring.element(-term.factor) for js, c in term.transform.taylor(n, ring).items()}
            for name, term in self.terms.items()
        }

    @cached_property
    def samples(self) -> list[Coefficient]:
        """The first coefficients of the Feynman rules, which tell what kind of numbers they hold."""
        return [c for table in self.tables(5).values() for c in table.values()]

    @property
    def bits(self) -> int:
        """About what each node adds to the size of a coefficient."""
        return equation.bits(self.system.numbers or [in_field(1), *self.samples])

    def ratio(self, n: int) -> Coefficient:
        """The coefficient that `series` shows, over the term in L of Σ. For (4) it is 6(−36)^(n−1)."""
        return simplest(-self.system.normalisation.ratio(n * self.step))

    # Counting and listing, which share only the slots

    @cached_property
    def _slots(self) -> dict[str, tuple[Slot, ...]]:
        def most(exponent: Coefficient) -> int:
            return next((k for k in range(MOST_NODES) if exponent == k), MOST_NODES)

        return {
            name: tuple((j, r, most(e)) for j, u in enumerate(term.places) for r, e in enumerate(u) if e != 0)
            for name, term in self.terms.items()
        }

    def _count(self, green: int, n: int) -> int:
        """The number of trees of a Green function with n loops."""
        if self.plain:
            return brackets.counts(n)[-1]
        roots = [(name, t.loops) for name, t in self.terms.items() if t.green == green and t.loops <= n]
        return sum(self._ways(self._slots[name], n - loops) for name, loops in roots)

    def _ways_to_fill(self, slots: tuple[Slot, ...], n: int) -> int:
        """The number of ways to put n loops into the slots, by Pólya's recursions for multisets."""
        if n == 0 or not slots:
            return int(n == 0)
        if slots[1:]:
            return sum(self._ways(slots[:1], k) * self._ways(slots[1:], n - k) for k in range(n + 1))
        ((j, r, most),) = slots
        # i copies of a tree with d loops
        copies = [(i, d, self.count(r, d)) for d in range(1, n + 1) for i in range(1, min(most, n // d) + 1)]
        if most >= n:
            return sum(d * trees * self._ways(slots, n - i * d) for i, d, trees in copies) // n
        copies += [(i, 0, 1) for i in range(1, most + 1)]  # exactly `most` trees, of which some are empty
        return sum(c * self._ways(((j, r, most - i),), n - i * d) for i, d, c in copies) // max(1, most)

    def listable(self, request: object, greens: Sequence[int], most: int = MOST_TREES) -> int:
        """`request` as a number of loops, unless the `greens` have more than `most` such trees."""
        if self.plain:
            return brackets.listable(request)
        n = whole(request, "the number of loops", most=10**12)
        counts = [sum(self.count(r, k) for r in greens) for k in range(1, min(n, MOST_NODES) + 1)]
        k = n if n <= MOST_NODES else counts.index(max(counts)) + 1
        if (count := counts[k - 1]) > most:
            number = f"{count:,}" if count < 10**30 else f"about 10^{math.log10(count):.0f}"
            found = f"there are {'already ' * (k < n)}{number} trees with {k} loops"
            raise InputError(f"{found}, and the limit is {most:,}")
        return whole(n, "the number of loops", most=MOST_NODES)

    def _level(self, green: int, n: int) -> list[str]:
        """The trees of a Green function with n loops whose weight is not 0, in spelling order."""
        return sorted(
            brackets.graft(tuple(sorted(forest)), name)
            for name, term in self.terms.items()
            if term.green == green and term.loops <= n
            for forest in self._forests(self._slots[name], n - term.loops, 1)
        )

    def _forests_of(self, slots: tuple[Slot, ...], n: int, least: int) -> list[Trees]:
        """The children that put n loops into the slots. Those in the first slot have `least` or more each."""
        if n == 0 or not slots:
            return [()] * (n == 0)
        (j, r, most), *others = slots
        found = [*self._forests(slots[1:], n, 1)]
        for d in (d for d in range(least, n + 1) if self.count(r, d)):
            for i in range(1, min(most, n // d) + 1):  # the smallest children: i trees with d loops
                if rests := self._forests(((j, r, most - i), *others), n - i * d, d + 1):
                    trees = ["|" * j + tree for tree in self.level(r, d)]
                    found += [f + g for f in itertools.combinations_with_replacement(trees, i) for g in rests]
        return found

    # Display

    def order_name(self, letter: Math, green: int, n: int) -> Math:
        """The name of order n of a series such as X or γ, with its Green function if there are several."""
        if len(self.system.greens) == 1:
            return letter + Math(f"_{n}", f"_{{{n}}}")
        name = typeset.symbol(self.system.greens[green])
        return letter + Math(f"_({name.text},{n})", f"_{{{name.latex},{n}}}")

    def x_name(self, green: int, n: int) -> Math:
        return self.order_name(Math("X", "X"), green, n)

    def formula(self, green: int) -> Math:
        """The equation of one X, in the brackets of its trees."""
        greens = [*map(typeset.symbol, self.system.greens)]

        def power(base: Math, exponent: Coefficient) -> Math:
            k = typeset.number(exponent)
            raised = Math(f"^{k.text if k.text.isalnum() else k.bracketed().text}", f"^{{{k.latex}}}")
            return base if exponent == 1 else base + raised

        def argument(u: Powers) -> Math:
            factors = [power(g, e) for g, e in zip(greens, u, strict=True) if e != 0]
            return typeset.joined(factors or [typeset.number(1)], " ")

        terms = [
            power(Math("a", "a"), t.loops)
            + Math(" ", r"\,")
            + drawing.as_math(f"{name or t.name}[")
            + typeset.joined([*map(argument, t.places)], " | ")
            + "]"
            for name, t in self.terms.items()
            if t.green == green
        ]
        own = greens[green]
        x = Math(f"X_{own.text}", f"X_{{{own.latex}}}") if greens[1:] else Math("X", "X")
        return x + " = 1 - " + own + " = " + typeset.joined(terms or [typeset.number(0)], " + ")
