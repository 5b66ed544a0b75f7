"""How a solution starts, where the engine cannot tell from the values that were given.

The engine needs each new coefficient to enter linearly, and the first ones may not. So the unknowns are
given symbols for their first coefficients, and the equations are evaluated on those. The lowest order
that does not vanish is a polynomial in the symbols, and each of its linear factors is a way on. As
soon as the engine accepts the coefficients fixed so far, it takes over.
"""

import itertools
import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError, SolveError, TooLarge, origin
from dsflint.numbers import kinds
from dsflint.numbers.general import General, Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.series.graph.nodes import Undetermined
from dsflint.series.rules.implicit import WrongStart
from dsflint.solver.meanings import Head, OnTruncated
from dsflint.solver.truncated import Imprecise, Truncation
from dsflint.solver.typed import Typed

Heads = dict[str, Head]

#: How many coefficients of each unknown are symbols. More are tried if fewer fix nothing.
WINDOWS = (1, 2, 4, 7)
#: The search gives up beyond these.
DEEPEST_POLE, MOST_ORDERS, MOST_EVALUATIONS, MOST_DEGREE = 3, 10, 150, 200
#: The most monomials that one evaluation may make, and a third of what all may.
MOST_WORK = 100_000
#: The names of our symbols start with this, which no parameter's can.
_MARK = "?"


class _Zero(Exception):
    """The evaluation can go on only where this vanishes."""


class _TooLarge(Exception):
    """The evaluation was given up. The message gives the size that it had reached."""


class _Surds:
    """The search works with symbols, which algebraic numbers do not mix with. So a name stands for each."""

    def __init__(self) -> None:
        self.values: dict[str, Coefficient] = {}

    def named(self, c: Coefficient) -> Coefficient:
        if not kinds.primes([c]):
            return c
        name = next((name for name, x in self.values.items() if x == c), f"§{len(self.values)}")
        self.values[name] = c
        return symbolic.generator(name)

    def exact(self, c: Coefficient) -> Coefficient:
        return kinds.substituted(c, self.values)

    def vanishes(self, c: Coefficient) -> bool:
        factors = c.factors() if self.values and isinstance(c, Symbolic) else ()
        return c == 0 or any(not _symbols(f) and self.exact(f) == 0 for f, _ in factors)


def _symbols(c: Coefficient) -> list[str]:
    return [name for name in kinds.parameters([c]) if name.startswith(_MARK)]


class _Searching(Truncation):
    def __init__(self, cap: int, fresh: Callable[[], Coefficient], surds: _Surds) -> None:
        super().__init__(cap)
        self.fresh, self.surds, self.work = fresh, surds, 0
        #: What was taken not to vanish.
        self.divisors: list[Coefficient] = []

    def element(self, c: Coefficient) -> Coefficient:
        return super().element(self.surds.named(c))

    def multiply(self, f: Polynomial, g: Polynomial, n: int) -> Polynomial:
        product = super().multiply(f, g, n)
        for c in product.terms if isinstance(product, General) else ():
            terms, degree = c.size() if isinstance(c, Symbolic) else (0, 0)
            self.work += terms + 10
            if self.work > MOST_WORK or terms * 50 > MOST_WORK or (degree > MOST_DEGREE and _symbols(c)):
                raise _TooLarge(f"a coefficient with {terms:,} terms of degree up to {degree:,}")
        return product

    def inverse(self, c: Coefficient) -> Coefficient:
        self.divisors += [c] * bool(_symbols(c))
        return super().inverse(c)

    def root(self, c: Coefficient, k: int) -> Coefficient:
        if not _symbols(c):
            return self.surds.named(super().root(self.surds.exact(c), k))
        if (found := c.any_root(k)) is None:  # its sign is not known yet, and the engine tests the start
            self.divisors.append(c)
            raise _Zero(c - self.fresh() ** k)
        return found

    def vanish(self, c: Coefficient, problem: str) -> None:
        if _symbols(c):
            raise _Zero(c)
        super().vanish(c, problem)


@dataclass
class Outcome:
    """The heads that the engine accepted, if any, and otherwise whether the way was open or closed."""

    heads: Heads | None = None
    open: bool = False
    #: For a start that was found, the other candidates. Otherwise, why none was.
    remarks: list[str] = field(default_factory=list)


def spelled(name: str, order: int, c: Coefficient, variable: str) -> Math:
    """A coefficient, as the line that would give it."""
    symbol = typeset.symbol(name)
    if order < 0:
        term = typeset.polynomial([(order, c)], variable)
        return Math(f"{name} = {term.text} + ...", rf"{symbol.latex} = {term.latex} + \cdots")
    value, primes = typeset.number(c * math.factorial(order)), "'" * order
    return Math(f"{name}{primes}(0) = {value.text}", f"{symbol.latex}{primes}(0) = {value.latex}")


class Search:
    def __init__(self, system: Typed, accepts: Callable[[Heads], Sequence[Coefficient] | None]) -> None:
        """`accepts` gives the first coefficients that the engine finds from some heads, or None."""
        self.system, self.accepts, self.surds = system, accepts, _Surds()
        self.evaluations = self.work = 0
        #: The order of the coefficient that each symbol stands for, and the lowest that any equation had.
        self.orders: dict[str, int] = {}
        self.lowest = 0
        #: What would have been a way on, with irrational coefficients.
        self.irrational: list[str] = []
        #: The size at which an evaluation was given up, if one was.
        self.too_large = ""

    def find(self) -> Outcome:
        """A power series if there is one, and otherwise a series with a pole."""
        outcome = self._explore(self._initial(0))
        first = Outcome(outcome.heads, outcome.open, outcome.remarks or self.irrational[: not outcome.heads])
        for low in sorted(
            {self.lowest, *range(-DEEPEST_POLE, 0)} - {0}, key=lambda n: (n != self.lowest, -n)
        ):
            if outcome.heads is not None or outcome.open or self._initial(low) == self._initial(0):
                break
            outcome = self._explore(self._initial(low))
        return outcome if outcome.heads is not None else first

    def refuse_if_cut_short(self, outcome: Outcome, error: InputError) -> None:
        """That a guessed constant term 0 fails with `error` does not show that there is no solution."""
        guessed = [name for name, values in self.system.given.items() if min(values, default=1) > 0]
        if self.too_large and guessed and outcome.open and not outcome.remarks and origin(error, WrongStart):
            raise TooLarge(
                f"the search for how {guessed[0]} starts is too large: it reached {self.too_large}; "
                f"give {guessed[0]}(0), or give any parameters values"
            ) from None

    def others(self, heads: Heads) -> list[str]:
        """The constant terms with which other solutions may start: they satisfy the lowest order."""
        state = self._initial(0)
        ways, _ = self._ways(state, WINDOWS[:2])
        taken = {name: head.terms[0] for name, head in heads.items()}
        found = []
        for way in ways:
            fixed = self._fixed(way)
            differing = [n for n, head in fixed.items() if head.terms and head.terms[0] != taken[n]]
            if differing:
                name = self.system.main() if self.system.main() in differing else differing[0]
                found.append(spelled(name, 0, fixed[name].terms[0], self.system.variable).text)
        return found

    def _initial(self, low: int) -> Heads:
        given = self.system.given
        return {
            name: Head(min(values) if 0 in values or min(values, default=0) < 0 else low, [])
            for name, values in given.items()
        }

    def _fresh(self, order: int = 0) -> Coefficient:
        self.orders[name := f"{_MARK}{len(self.orders)}"] = order
        return symbolic.generator(name)

    def _fixed(self, state: Heads) -> Heads:
        """The coefficients before the first that is still open, and any given ones that follow on."""
        found = {}
        for name, head in state.items():
            terms = list(map(self.surds.exact, itertools.takewhile(lambda c: not _symbols(c), head.terms)))
            while len(terms) >= len(head.terms) and head.low + len(terms) in self.system.given[name]:
                terms.append(self.system.given[name][head.low + len(terms)])
            found[name] = Head(head.low, terms)
        return found

    def _widened(self, state: Heads, window: int) -> Heads:
        ends = {name: head.end + window for name, head in self._fixed(state).items()}
        terms = {name: list(head.terms) for name, head in state.items()}
        for order in range(
            min(head.end for head in state.values()), max(ends.values())
        ):  # so that a later order has a later symbol
            for name, head in state.items():
                if head.end <= order < ends[name]:
                    given = self.system.given[name]
                    terms[name].append(given[order] if order in given else self._fresh(order))
        return {name: Head(head.low, terms[name]) for name, head in state.items()}

    def _explore(self, state: Heads) -> Outcome:
        fixed = self._fixed(state)
        if all(head.end > 0 or any(head.terms) for head in fixed.values()) and self.accepts(fixed):
            return Outcome(fixed)
        if any(head.end > MOST_ORDERS + max(self.system.given[n], default=0) for n, head in fixed.items()):
            return Outcome(open=True)
        ways, fallbacks = self._ways(state, WINDOWS)
        if fallbacks is None and not ways:
            return Outcome(open=True)
        outcome = self._choose(fixed, ways)
        for way in fallbacks or ():
            if outcome.heads is None and not outcome.open:
                outcome = self._explore(way)
            elif outcome.heads is not None:  # a constant term that was divided by may be 0 too
                zeros = [n for n, h in self._fixed(way).items() if h.terms[:1] == [0] and not fixed[n].terms]
                if zeros and fixed[zeros[0]].low == 0 and not self._is_trivial(self._explore(way)):
                    outcome.remarks.append(spelled(zeros[0], 0, 0, self.system.variable).text)
        return outcome

    def _choose(self, before: Heads, ways: Sequence[Heads]) -> Outcome:
        """The only way that is not closed; among several, a constant term 0, and otherwise a 1."""
        if len(ways) <= 1:
            return self._explore(ways[0]) if ways else Outcome()
        fixed = list(map(self._fixed, ways))

        def at(name: str, order: int) -> list[Coefficient]:
            return [f[name].terms[order - f[name].low] if order < f[name].end else None for f in fixed]

        places = [(head.end, name != self.system.main(), name) for name, head in before.items()]
        order, _, name = min(places, key=lambda place: (len({*at(place[2], place[0])}) < 2, place))
        values = at(name, order)
        labels = [spelled(name, order, c, self.system.variable).text if c is not None else "" for c in values]
        preferred = [i for c in ([0, 1] if order <= 0 else [1]) for i, x in enumerate(values) if x == c]
        outcomes = {}
        for i in dict.fromkeys([*preferred, *range(len(ways))]):
            outcomes[i] = self._explore(ways[i])
        alive = [i for i, outcome in outcomes.items() if outcome.heads is not None or outcome.open]
        chosen = [i for i in preferred if outcomes[i].heads is not None][:1] or alive
        if order > 0 and any(values[i] == 0 and not self._is_trivial(outcomes[i]) for i in alive):
            chosen = alive  # a series that starts later has as good a claim as one that starts with 1
        if len(chosen) > 1:
            listed = list(dict.fromkeys(filter(None, (labels[i] for i in sorted(chosen)))))
            remark = f"many solutions: they start with {' or '.join(listed)}; add one of these as a line"
            return Outcome(None, True, [remark] * (len(listed) > 1))
        if not chosen:
            return Outcome()
        outcome = outcomes[chosen[0]]
        if outcome.heads is not None:
            outcome.remarks += [labels[i] for i in alive if i != chosen[0] and labels[i]]
        return outcome

    def _is_trivial(self, outcome: Outcome) -> bool:
        return outcome.heads is None or not any(self.accepts(outcome.heads) or ())

    def _ways(self, state: Heads, windows: Sequence[int]) -> tuple[list[Heads], list[Heads] | None]:
        """The states with more coefficients fixed that `state` leads to, and then those in which a divisor
        vanishes. None for these if the equations do not fix more."""
        for window in windows:
            ways, fallbacks, stuck = list[Heads](), list[Heads](), False
            pending = [self._widened(state, window)]
            before = sum(head.end for head in self._fixed(state).values())
            while pending and not stuck:
                current = pending.pop()
                if sum(head.end for head in self._fixed(current).values()) > before:
                    ways += [current] * all(self._fixed(current) != self._fixed(way) for way in ways)
                    continue
                constraints, divisors = self._constraints(current)
                fallbacks += [way for c in divisors[:1] for way in self._solutions(current, c) or ()]
                options = (self._solutions(current, c) for c in constraints)
                found = next((option for option in options if option is not None), None)
                stuck = found is None
                pending += found or ()
            if not stuck:
                return ways, fallbacks
        return ways, None

    def _constraints(self, state: Heads) -> tuple[list[Coefficient], list[Coefficient]]:
        """The lowest coefficient of each residual, the simplest first; and what was divided by."""
        self.evaluations += 1
        ring = _Searching(max(len(h.terms) for h in state.values()) + 3, self._fresh, self.surds)
        found: list[Coefficient] = []
        try:
            if self.evaluations <= MOST_EVALUATIONS and self.work <= 3 * MOST_WORK:
                for _, residual in self.system.residuals(OnTruncated(self.system.variable, ring, state)):
                    found += itertools.islice(
                        itertools.filterfalse(self.surds.vanishes, residual.body.coeffs()), 1
                    )
                    self.lowest = min(self.lowest, residual.low) if residual else self.lowest
                    if found and self._urgency(found[-1]) <= (
                        min(h.end for h in self._fixed(state).values()),
                        1,
                    ):
                        break  # no other can be simpler
        except _Zero as zero:
            found.append(zero.args[0])
        except _TooLarge as size:
            self.too_large = str(size)
        except InputError as error:
            found += [] if origin(error, Imprecise) else [1]
        self.work += ring.work
        return sorted(found, key=self._urgency), ring.divisors

    def _urgency(self, c: Coefficient) -> tuple[float, int]:
        return max((self.orders[s] for s in _symbols(c)), default=-math.inf), len(_symbols(c))

    def _solutions(self, state: Heads, c: Coefficient) -> list[Heads] | None:
        """The states in which c vanishes. None if a factor is in several symbols, and linear in none."""
        found = []
        for factor in (f for f, times in c.factors() if times > 0 and _symbols(f)) if _symbols(c) else ():
            symbols = _symbols(factor)
            polynomials = {
                s: factor.coefficients(s) for s in sorted(symbols, key=lambda s: (-self.orders[s], s))
            }
            linear = [s for s, terms in polynomials.items() if len(terms) == 2]
            if not linear:
                if len(symbols) > 1:
                    return None
                self.irrational += self._described(state, factor, symbols[0])
                continue
            s = min(linear, key=lambda s: bool(_symbols(polynomials[s][1])))
            value = {s: -polynomials[s][0] / kinds.in_field(polynomials[s][1])}
            try:
                found.append(_substituted(state, value))
            except InputError:  # a denominator vanishes
                continue
        return found

    def _described(self, state: Heads, factor: Symbolic, symbol: str) -> Iterator[str]:
        for name, head in state.items():
            if symbolic.generator(symbol) in head.terms:
                order = head.low + head.terms.index(symbolic.generator(symbol))
                letter = next(c for c in "cuvw" if c not in factor.parameters)
                shown = factor.substituted({symbol: symbolic.generator(letter)}).spelled(60)[0]
                yield (
                    f"no solution with rational coefficients: that of order {order} in {name} would be "
                    f"a root {letter} of {shown}; give it as an initial value, with radicals"
                )


def _substituted(state: Heads, values: Mapping[str, Coefficient]) -> Heads:
    return {n: Head(h.low, [kinds.substituted(c, values) for c in h.terms]) for n, h in state.items()}


def explain(outcome: Outcome, error: InputError, unknowns: Container[str]) -> InputError:
    """Why `unknowns` have no start, given `error`, the engine's complaint about the values tried first."""
    if outcome.remarks:
        return SolveError(outcome.remarks[0])
    if (waiting := origin(error, Undetermined)) and waiting.unknown.name not in unknowns:
        return SolveError("solving stalls at order 0: give the constant term of each unknown")
    if isinstance(error, SolveError) and (wrong := origin(error, WrongStart)):
        return SolveError(str(error).removesuffix(wrong.hint))  # other constant terms have been tried
    return error
