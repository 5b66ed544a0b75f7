"""The value of an equation's tree: on the engine's lazy series, and on truncated ones."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from dsflint.display.progress import progress, refuse_if_slow
from dsflint.errors import InputError
from dsflint.language.functions import GAMMA_RATIO, MOST_FACTORIAL, symbol, whole_argument
from dsflint.language.meaning import MOST_STEPS, Indices, Meaning, Value
from dsflint.language.tree import Tree
from dsflint.numbers.exact import abridge, factorial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import multivariate, symbolic
from dsflint.series import Series, systems
from dsflint.solver.endless.gathering import Gathering
from dsflint.solver.endless.ranges import Unproved
from dsflint.solver.endless.tails import Expansion, Tail
from dsflint.solver.truncated import Imprecise, Truncated, Truncation

#: The most that the exponents around any one term may multiply to, unless its leading coefficient is ±1.
MAX_POWER = 10_000
#: How many orders of a series are read to bound the terms of an endless sum that it stands in.
ORDERS_READ = 8
#: If these two terms of an endless sum, counted from its first, start together, it is taken to stall.
STALLED = (3, 6)
MOST_ZETA = 1000
#: The cost of an endless sum is judged from this many of its last terms.
SAMPLED = 32
#: The seconds for each order of a term that is a series of its own.
WRITTEN_SECONDS = 2e-5


class Head(NamedTuple):
    """The first coefficients of an unknown, from order `low`."""

    low: int
    terms: Sequence[Coefficient]

    @property
    def end(self) -> int:
        return self.low + len(self.terms)


def _require_product(factors: Sequence[Series]) -> None:
    """Refuse a product of polynomials whose leading coefficient would be too large."""
    if all(map(systems.polynomial_length, factors)):
        leading = [c for x in factors if isinstance(c := systems.leading_coefficient(x), symbolic.Symbolic)]
        fractions = symbolic.common_ring(leading)[1] if leading else []
        if fractions and all(bottom is None for _, bottom in fractions):  # or they may cancel
            multivariate.require_product([top for top, _ in fractions])


class _WithConstants(Meaning):
    """Values whose coefficients may hold parameters, π and ζ values."""

    unknowns: Collection[str]

    def __init__(self, variable: str) -> None:
        super().__init__()
        self.variable = variable
        self._expanded: dict[Tree, fmpq | Expansion] = {}

    def expansion(self, x: Value) -> Expansion:
        """What is known by now of the first terms of x."""
        raise NotImplementedError

    def _expand(self, tree: Tree) -> fmpq | Expansion:
        if (found := self._expanded.get(tree)) is None:
            x = self(tree)
            found = self._expanded[tree] = x if isinstance(x, fmpq) else self.expansion(x)
        return found

    def tail(self, tree: Tree, indices: Indices) -> Tail:
        """What the formula of an endless sum or product shows of where its terms start."""
        return Tail(tree, indices, self.span(tree, indices)[0], self._expand)

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind in ("*", "call") and (found := self._with_gammas(tree, indices)) is not None:
            return found
        if tree.kind != "call" or tree.name not in ("zeta", "gamma"):
            return super()._evaluate(tree, indices)
        if tree.name == "gamma":
            if not isinstance(k := self(tree.args[0], indices), fmpq):
                return self.function("gamma", k)
            if k.q != 1:
                raise InputError(f"Γ({k}) cannot be held exactly; {GAMMA_RATIO}")
            return fmpq(factorial(int(whole_argument(k, "Gamma", 1, MOST_FACTORIAL)) - 1))
        k = self.number(tree.args[0], indices, "the argument of zeta")
        return self.lift(symbolic.zeta(int(whole_argument(k, "zeta", 2, MOST_ZETA))))

    def taken(self, h: Series) -> Value:
        """A known series, as a value of this kind."""
        return h

    def _with_gammas(self, tree: Tree, indices: Indices) -> Value | None:
        """A product with Γ functions of the variable, expanded together so that constants cancel."""
        if not any(self.variable in t.names() for t in tree.calls("gamma")):
            return None
        from dsflint.solver import gammas

        factors = tree.args if tree.kind == "*" else (tree,)
        rest = tuple(t for t in factors if {*t.names()} & {*self.unknowns})
        known = Tree("*", tree.column, tuple(t for t in factors if t not in rest))
        if not known.calls("gamma") or (h := gammas.expanded(known, self.variable, indices)) is None:
            return None
        return self.times(self.taken(h), self(Tree("*", tree.column, rest), indices))


class OnTruncated(_WithConstants):
    """Each unknown is its head. An endless sum is taken through the orders below the ring's cap."""

    def __init__(self, variable: str, ring: Truncation, heads: Mapping[str, Head]) -> None:
        super().__init__(variable)
        self.ring = ring
        self.series = {name: ring.series(head.terms, head.low, head.end) for name, head in heads.items()}
        self.series[variable] = ring.series([1], 1)
        self.unknowns, self.plain = {*heads}, OnSeries(variable)

    def lift(self, number: fmpq) -> Truncated:
        return self.ring.series([number])

    def name(self, name: str) -> Truncated:
        return self.series[name] if name in self.series else self.ring.series([symbol(name)])

    def taken(self, h: Series) -> Truncated:
        low = systems.lowest_order(h)
        return self.ring.series(systems.terms(h, low, low + self.ring.cap), low, low + self.ring.cap)

    def function(self, name: str, x: Truncated) -> Truncated:
        return x.function(name)

    def compose(self, f: Truncated, g: Truncated) -> Truncated:
        return f(g)

    def expansion(self, x: Truncated) -> Expansion:
        terms = {x.low + i: c for i, c in enumerate(x.body.coeffs()) if c != 0}
        return terms, x.end

    def _expand(self, tree: Tree) -> fmpq | Expansion:
        # A truncated series has an O(…) even where it is exact, which a power x^(-k) would bring down.
        if {*self.unknowns}.isdisjoint(tree.names()):
            return self.plain._expand(tree)
        return super()._expand(tree)

    def endless(self, tree: Tree, indices: Indices) -> Truncated:
        tail, neutral = self.tail(tree, indices), int(tree.kind == "product")

        def term(k: int) -> Truncated:
            found: Truncated = self.value(tree.args[0], {**indices, tree.name: fmpq(k)})
            return found

        try:
            early = list(tail.early(self.ring.cap))
        except Unproved as error:
            # The terms may yet start ever later if a coefficient that is still open vanishes.
            one, other = (term(tail.first + i) - neutral for i in STALLED)
            if other and other.low <= one.low:
                self.ring.vanish(other.leading(), str(error))
            raise Imprecise from None
        total: Truncated = self.lifted(self.combined(tree.kind, [term(k) for k, _ in early]))
        return total + self.ring.series([], end=self.ring.cap + total.low * neutral)


class OnSeries(_WithConstants):
    """Each unknown is declared with its head. An endless sum is cut, and ends in O(x^cut)."""

    def __init__(self, variable: str, heads: Mapping[str, Head] = {}, cut: int = 12) -> None:
        super().__init__(variable)
        self.cut = cut
        self.unknowns: dict[str, Series] = {
            name: systems.declare(name, *head, variable) for name, head in heads.items()
        }
        self.power_so_far = 1

    def lift(self, number: Coefficient) -> Series:
        return systems.known(0, [number], None, None)

    def name(self, name: str) -> Series:
        if name == self.variable:
            return Series([0, 1], var=name)
        return self.unknowns[name] if name in self.unknowns else self.lift(symbol(name))

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind != "^":
            return super()._evaluate(tree, indices)
        exponent, outer = self(tree.args[1], indices), self.power_so_far
        size = int(max(abs(exponent.p), exponent.q)) if isinstance(exponent, fmpq) else 1
        self.power_so_far *= size
        try:
            base = self(tree.args[0], indices)
        finally:
            self.power_so_far = outer
        if outer * size > MAX_POWER and size > 1 and isinstance(base, Series):
            if systems.leading_coefficient(base) not in (1, -1):
                raise InputError(f"the exponent {abridge(exponent)} takes the power beyond {MAX_POWER:,}")
            if (
                size > MAX_POWER
                and systems.lowest_order(base) == 0
                and systems.leading_coefficient(base, 1) == 1
            ):
                return (exponent * base.log()).exp()
        if indices and isinstance(base, Series):  # or its powers would seem to read the unknowns too early
            base = systems.without_leading_zeros(base)
        return self.raised(base, exponent)

    def terms(self, tree: Tree, indices: Indices) -> Iterator[tuple[int, Value]]:
        found = list(super().terms(tree, indices))
        if tree.kind == "product":
            _require_product([x for _, x in found if isinstance(x, Series)])
        return iter(found)

    def function(self, name: str, x: Series) -> Series:
        if name == "gamma":
            from dsflint.solver import gammas

            return gammas.of_series(x)
        if not hasattr(x, name):
            raise InputError(f"{name} has no series with rational coefficients")
        found: Series = getattr(x, name)()
        return found

    def compose(self, f: Series, g: Series) -> Series:
        return f(g)

    def expansion(self, x: Series) -> Expansion:
        head = Head(systems.lowest_order(x), systems.terms_so_far(x, ORDERS_READ))
        length = systems.polynomial_length(x)
        terms = {n: c for n, c in enumerate(head.terms, head.low) if c != 0}
        return terms, None if length is not None and length <= head.end else head.end

    #: False has each term of an endless sum written out, which is the form that a checkpoint holds.
    gathers = True

    def _require_time(self, count: int, series: int, steps: int) -> None:
        """Refuse a sum of `count` terms at once, from the `series` and `steps` that its sample took."""
        if 2 * series > SAMPLED:
            refuse_if_slow("an endless sum to this order", math.log(WRITTEN_SECONDS * count * self.cut))
        if steps * count > SAMPLED * MOST_STEPS:
            self._spend(MOST_STEPS)

    def endless(self, tree: Tree, indices: Indices) -> Series:
        neutral, terms, tail = int(tree.kind == "product"), list[Series](), self.tail(tree, indices)
        span, steps = range(tail.first, tail.stop(self.cut)), self.steps
        gathering = Gathering(self, tree, indices, self.variable, self.unknowns)
        with progress(f"working out a {tree.kind}") as report:
            for done, k in enumerate(reversed(span)):
                if done == SAMPLED:
                    self._require_time(len(span), len(terms) + gathering.count(), self.steps - steps)
                is_gathered = self.gathers and gathering.take(k)
                if not is_gathered and (start := tail.start(k, self.cut)) != self.cut:
                    term = self.value(tree.args[0], {**indices, tree.name: fmpq(k)})
                    terms.append(
                        term if start is None else neutral + systems.from_order(term - neutral, start)
                    )
                report(done / len(span))
        terms = [*reversed(terms), *([gathering.total()] if self.gathers else [])]
        rest = neutral + systems.known(0, [], self.cut, self.variable)
        total: Series = self.combined(tree.kind, [*terms, rest])
        return total
