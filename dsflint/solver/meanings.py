"""The value of an equation's tree: on the engine's lazy series, and on truncated ones."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.language.functions import MOST_FACTORIAL, whole_argument
from dsflint.language.meaning import Indices, Meaning, Value
from dsflint.language.tree import Tree
from dsflint.numbers import symbolic
from dsflint.numbers.exact import abridge, factorial
from dsflint.numbers.kinds import Coefficient
from dsflint.series import Series, systems
from dsflint.solver.truncated import Imprecise, Ring, Truncated

#: The most that the exponents around any one term may multiply to, unless its leading coefficient is ±1.
MAX_POWER = 10_000
#: An endless sum is cut after so many terms in a row that start too late to matter.
LATE_TERMS = 3
#: How far ahead its exponents are watched for a turn.
LOOK_AHEAD = 1000
MOST_ZETA = 1000


class Head(NamedTuple):
    """The first coefficients of an unknown, from order `low`."""

    low: int
    terms: Sequence[Coefficient]

    @property
    def end(self) -> int:
        return self.low + len(self.terms)


def _constant(name: str) -> Coefficient:
    return symbolic.generator("pi" if name in ("π", "Pi") else name)


class _WithConstants(Meaning):
    """Values whose coefficients may hold parameters, π and ζ values."""

    def _evaluate(self, tree: Tree, indices: Indices) -> Value:
        if tree.kind != "call" or tree.name not in ("zeta", "gamma"):
            return super()._evaluate(tree, indices)
        k = self.number(tree.args[0], indices, f"the argument of {tree.name}")
        if tree.name == "gamma":
            return fmpq(factorial(int(whole_argument(k, "Gamma", 1, MOST_FACTORIAL)) - 1))
        return self.lift(symbolic.zeta(int(whole_argument(k, "zeta", 2, MOST_ZETA))))


class OnTruncated(_WithConstants):
    """Each unknown is its head. An endless sum is taken through the orders below the ring's cap."""

    def __init__(self, variable: str, ring: Ring, heads: Mapping[str, Head]) -> None:
        super().__init__()
        self.ring = ring
        self.series = {name: ring.series(head.terms, head.low, head.end) for name, head in heads.items()}
        self.series[variable] = ring.series([1], 1)

    def lift(self, number: fmpq) -> Truncated:
        return self.ring.series([number])

    def name(self, name: str) -> Truncated:
        return self.series[name] if name in self.series else self.ring.series([_constant(name)])

    def function(self, name: str, x: Truncated) -> Truncated:
        return x.function(name)

    def compose(self, f: Truncated, g: Truncated) -> Truncated:
        return f(g)

    def endless(self, tree: Tree, indices: Indices) -> Truncated:
        total: Truncated = self.lifted(self.combined(tree.kind, [x for _, x, _ in self.early(tree, indices)]))
        return total + self.ring.series([], end=self.ring.cap + total.low * (tree.kind == "product"))

    def early(
        self, tree: Tree, indices: Indices, report: Callable[[float], None] = lambda _: None
    ) -> list[tuple[int, Value, int]]:
        """The terms of an endless sum or product that matter below the cap: each index, its term, and
        the order at which that starts, or for a product first differs from 1."""
        body, span = tree.args[0], self.span(tree, indices)
        # A factor such as binomial(k, 100) may vanish for long, and says nothing of the terms to come.
        factors = body.args if body.kind == "*" and tree.kind == "sum" else ()
        is_number = [{*t.names()} <= {tree.name, *indices} for t in factors]
        weight, rest = (
            Tree("*", body.column, tuple(t for t, n in zip(factors, is_number, strict=True) if n == wanted))
            for wanted in (True, False)
        )
        found, late, stalled, latest = [], 0, 0, None
        turn = self._last_turn(tree, indices, span)
        for k in span:
            inner = {**indices, tree.name: fmpq(k)}
            term = self.value(rest if factors else body, inner)
            change = term - 1 if tree.kind == "product" else term
            if change.low < self.ring.cap:
                report(max(0, change.low) / self.ring.cap)
                found.append((k, self.times(self(weight, inner), term) if factors else term, change.low))
            late = late + 1 if change.low >= self.ring.cap and k >= turn else 0
            if late == LATE_TERMS + 8 * (not change):  # a term that cancels may be one of a pattern
                break
            moved = latest is None or change.low > latest or change.low >= self.ring.cap or k <= turn
            stalled, latest = (0, min(change.low, self.ring.cap)) if moved else (stalled + 1, latest)
            if stalled >= self.ring.patience:
                if not change:
                    raise Imprecise
                self.ring.vanish(
                    change.leading(),
                    f"the terms of this {tree.kind} do not start ever later, so it is no formal series",
                )
        return found

    def _last_turn(self, tree: Tree, indices: Indices, span: Sequence[int]) -> int:
        """The last index at which an exponent changes direction, as that of x^((k-50)^2) does."""
        turn = span[0]
        for power in tree.args[0].walk():
            names = {*power.args[1].names()} if power.kind == "^" else set()
            if (
                power.kind != "^"
                or power.args[1].kind == "name"
                or {*power.args[0].names()} <= {tree.name, *indices}
            ):
                continue
            if tree.name in names and names <= {tree.name, *indices} and _is_polynomial(power.args[1]):
                numbers = Meaning()
                values = [numbers(power.args[1], {**indices, tree.name: fmpq(k)}) for k in span[:LOOK_AHEAD]]
                rising = [y > x for x, y in itertools.pairwise(values)]
                turns = [span[i] for i in range(1, len(rising)) if rising[i] != rising[i - 1]]
                turn = max([turn, *turns])
        return turn


def _is_polynomial(tree: Tree) -> bool:
    """Whether a tree of numbers is a polynomial in its indices that may be of degree 2 or more."""
    return len(tree.names()) + sum(t.kind == "^" for t in tree.walk()) > 1 and all(
        t.kind in ("number", "name", "+", "*", "neg") or (t.kind in ("^", "inv") and not t.args[-1].names())
        for t in tree.walk()
    )


class OnSeries(_WithConstants):
    """Each unknown is declared with its head. An endless sum is cut, and ends in O(x^cut)."""

    def __init__(self, variable: str, heads: Mapping[str, Head] = {}, cut: int = 12) -> None:
        super().__init__()
        self.variable, self.heads, self.cut = variable, heads, cut
        self.unknowns = {name: systems.declare(name, *head, variable) for name, head in heads.items()}
        self.power_so_far = 1

    def lift(self, number: Coefficient) -> Series:
        return systems.known(0, [number], None, None)

    def name(self, name: str) -> Series:
        if name == self.variable:
            return Series([0, 1], var=name)
        return self.unknowns[name] if name in self.unknowns else self.lift(_constant(name))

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

    def function(self, name: str, x: Series) -> Series:
        if not hasattr(x, name):
            raise InputError(f"{name} has no series with rational coefficients")
        found: Series = getattr(x, name)()
        return found

    def compose(self, f: Series, g: Series) -> Series:
        return f(g)

    def endless(self, tree: Tree, indices: Indices) -> Series:
        scout = OnTruncated(self.variable, Ring(self.cut), self.heads)
        neutral, terms = int(tree.kind == "product"), []
        scout.steps = self.steps
        with progress(f"writing out a {tree.kind}") as report:
            early = scout.early(tree, indices, lambda fraction: report(fraction / 2))
            self.steps = scout.steps
            for k, _, start in early:
                term = self.value(tree.args[0], {**indices, tree.name: fmpq(k)})
                terms.append(neutral + systems.from_order(term - neutral, start))
                report((1 + len(terms) / len(early)) / 2)
        rest = neutral + systems.known(0, [], self.cut, self.variable)
        total: Series = self.combined(tree.kind, [*terms, rest])
        return total
