"""From equations to rules: turn "this series vanishes" into "the next coefficient is this".

Let u be an unknown whose coefficients are given below order K. A series R reads u with some least
delay d, and for n ≥ K

    R[n + d] = ℓ(n)·u[n] + rest[n + d],

where `rest` reads u with a longer delay. ℓ is a rational function, plus terms such as 2ⁿ from u(2a)
or 1/n! from a Borel transform. `_Splitter` builds ℓ and `rest`,
 and R = 0 becomes the rule u[n] = −rest[n + d]/ℓ(n). A system is done one equation at a
time, each seeing the rules made so far, which is Gaussian elimination on the graph.
"""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from dsflint.errors import InputError, SolveError
from dsflint.numbers import general
from dsflint.numbers.exact import abridge
from dsflint.numbers.general import Polynomial, scaled
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.series.evaluators.dispatch import LOCK, coefficient
from dsflint.series.graph import algebra
from dsflint.series.graph.algebra import ONE
from dsflint.series.graph.composition import OnlineComposition
from dsflint.series.graph.dilation import Dilated
from dsflint.series.graph.nodes import (
    Divided,
    Known,
    Linear,
    Node,
    Product,
    Recurrence,
    Scaled,
    Termwise,
    Undetermined,
)
from dsflint.series.graph.walks import postorder, unsettled, unsolved
from dsflint.series.rules import rescale

#: How many leading orders of an equation may cancel before we give up on it.
MOST_CANCELLATIONS = 24


#: A factor that is not rational counts as 0 if it is at this many orders in a row.
SAMPLES = 24

_Factor = Callable[[int], Coefficient]


class WrongStart(SolveError):
    """The given coefficients fail an equation. The message ends in `hint`."""

    def __init__(self, reason: str, hint: str = "") -> None:
        super().__init__(reason + hint)
        self.hint = hint


@dataclass(frozen=True)
class _Split:
    """x[n + d] = (top(n)/bottom(n) + the sum of `others` at n)·u[n] + rest[n + d]."""

    top: Polynomial
    bottom: Polynomial
    rest: Node
    others: tuple[_Factor, ...] = ()

    def lowest_terms(self) -> tuple[Polynomial, Polynomial]:
        common = general.gcd(self.top, self.bottom)
        return self.top / common, self.bottom / common

    def factor(self, n: int) -> Coefficient:
        rational = self.top(n) and in_field(self.top(n)) / self.bottom(n)
        return in_field(sum((f(n) for f in self.others), rational))

    def times(self, factor: _Factor, rest: Node) -> "_Split":
        """The split of a series whose order n + d is factor(n) times ours."""
        return _Split(fmpq_poly(), ONE, rest, (lambda n: factor(n) * self.factor(n),))


def _weighted(factors: Sequence[_Factor], weight: _Factor) -> tuple[_Factor, ...]:
    return (lambda n: weight(n) * sum(f(n) for f in factors),) if factors else ()


class _Splitter:
    def __init__(self, root: Node, unknown: Recurrence) -> None:
        self.unknown = unknown
        self.done: dict[Node, _Split] = {}
        self.delays: dict[Node, int | None] = {}
        nodes = postorder([root], lambda y: (x for x, _ in y.edges() if not x.settled))
        self.delays = dict.fromkeys(nodes) | {unknown: 0}
        changed = True
        while changed:  # Bellman and Ford; all cycles have a positive delay
            changed = False
            for x in nodes:
                if x is not unknown and (delay := self._shortest(x)) != self.delays[x]:
                    self.delays[x], changed = delay, True

    def _shortest(self, x: Node) -> int | None:
        return min((d + step for y, step in x.edges() if (d := self.delay(y)) is not None), default=None)

    def delay(self, x: Node) -> int | None:
        """The least delay with which x reads the unknown, or None if it does not."""
        if x not in self.delays:
            self.delays[x] = None if x.settled else self._shortest(x)
        return self.delays[x]

    def split(self, x: Node, delay: int) -> _Split:
        """The split of x at `delay`, which is at most x's own."""
        if self.delay(x) != delay:
            return _Split(fmpq_poly(), ONE, x)
        if x not in self.done:
            self.done[x] = self._split(x, delay)
        return self.done[x]

    def _split(self, x: Node, delay: int) -> _Split:
        if x is self.unknown:
            return _Split(ONE, ONE, Known([]))
        if isinstance(x, Linear):
            top, bottom, rests, others = fmpq_poly(), ONE, [], tuple[_Factor, ...]()
            for (y, shift), weight in x.parts.items():
                part = self.split(y, delay - shift)
                rests.append((part.rest, shift, weight))
                if part.top or part.others:
                    w = weight(fmpq_poly([delay - shift, 1]))
                    common = bottom * part.bottom / general.gcd(bottom, part.bottom)
                    top, bottom = top * (common / bottom) + w * part.top * (common / part.bottom), common
                    others += _weighted(part.others, w)
            return _Split(top, bottom, algebra.combine(rests), others)
        first = self.unknown.start + delay
        if isinstance(x, Recurrence) and x.rule is not None and first >= x.start:
            part = self.split(x.rule, delay)
            if x.divisor is None:
                return part
            rest, below = Recurrence(x.name, first, rule=part.rest), x.divisor(fmpq_poly([delay, 1]))
            rest.divisor = x.divisor
            return _Split(part.top, part.bottom * below, rest, _weighted(part.others, lambda n: 1 / below(n)))
        if isinstance(x, Termwise):
            part = self.split(x.x, delay)
            later = algebra.tail(part.rest, first)
            same = Scaled(later, x.scale, x.ratio) if isinstance(x, Scaled) else Termwise(later, x.factor)
            return part.times(lambda n: x.factor(n + delay), same)
        if isinstance(x, Divided) and first >= x.low:
            part = self.split(x.x, delay)
            return part.times(
                lambda n: 1 / x.divisor(n + delay), Divided(part.rest, first, x.divisor, x.name)
            )
        if isinstance(x, Product):
            # Take the leading term out of the factor that lets the other be read so early.
            f, g = (x.f, x.g) if self.delay(x.g) == delay - x.f.low else (x.g, x.f)
            leading = algebra.scale(g, coefficient(f, f.low), f.low)
            later = algebra.tail(f, f.low + 1)
            if f is g:
                square = algebra.constant(-(coefficient(f, f.low) ** 2), x.low)
                return self.split(algebra.add(leading, leading, square, algebra.product(later, later)), delay)
            return self.split(algebra.add(leading, algebra.product(later, g)), delay)
        if isinstance(x, OnlineComposition):
            return self.split(self._open(x, delay), delay)
        if isinstance(x, Dilated):
            return self.split(x.opened(coefficient(x.f, x.f.low)), delay)
        raise Undetermined(self.unknown, self.unknown.start)

    def _open(self, x: OnlineComposition, delay: int) -> Node:
        """f(g), written with the terms that read the unknown at `delay` in the open."""
        f, g = x.f, x.g
        if self.delay(g) == delay - (f.low - 1) * g.low or x.strict or g.low > 1:
            # With `strict`, the term left out is f's own.
            lead = algebra.power(g, f.low)
            lead = algebra.tail(lead, f.low + 1) if x.strict else lead
            later = OnlineComposition(algebra.tail(f, f.low + 1), g, x.strict)
            return algebra.add(algebra.scale(lead, coefficient(f, f.low)), later)
        slope = coefficient(g, 1)
        if slope == 0:
            return OnlineComposition(f, algebra.tail(g, 2))
        straight = f if slope == 1 else Scaled(f, fmpq(1), in_field(slope))
        return algebra.add(straight, OnlineComposition(f, g, strict=True))


def _soonest(equation: Node, candidates: Sequence[Recurrence]) -> list[tuple[_Splitter, int]]:
    """The candidates whose first free coefficient `equation` reads at its lowest order, with their delays."""
    splitters = [_Splitter(equation, u) for u in candidates]
    readers = [(s, d) for s in splitters if (d := s.delay(equation)) is not None]
    order = min((s.unknown.start + d for s, d in readers), default=0)
    return [(s, d) for s, d in readers if s.unknown.start + d == order]


def _eliminate(
    equation: Node, candidates: Sequence[Recurrence], others: Sequence[Node] = ()
) -> tuple[Recurrence, int]:
    """Give one of the candidates a rule, by which `equation` vanishes from the returned order on."""
    u = candidates[0]
    for _ in range(MOST_CANCELLATIONS):
        readers = _soonest(equation, candidates)
        if not readers:
            break
        splitter, delay = readers[0]
        u, part = splitter.unknown, splitter.split(equation, delay)
        if part.others and any(map(part.factor, range(u.start, u.start + SAMPLES))):
            rest = algebra.scale(part.rest, -1, -delay)
            u.rule = Divided(rest, u.start, part.factor, u.name)
            return u, u.start + delay
        if part.others or not part.top:
            equation = part.rest
            continue
        top, bottom = part.lowest_terms()
        if zeros := resonances(top, u.start):
            better = _mixed(equation, delay, u, len(zeros), candidates, others)
            if better is not None:
                equation = better
                continue
        over = 1 / top.leading_coefficient()
        weight = scaled(bottom(fmpq_poly([-delay, 1])), -over)
        u.divisor = scaled(top, over) if top.degree() > 0 else None
        u.rule = algebra.without_constants_below(algebra.combine([(part.rest, -delay, weight)]), u.start)
        return u, u.start + delay
    raise Undetermined(u, u.start)


def resonances(divisor: Polynomial, start: int) -> list[int]:
    """The orders from `start` on at which a divisor vanishes. With parameters, none are looked for."""
    roots = divisor.roots() if isinstance(divisor, fmpq_poly) else []
    return sorted(int(root.p) for root, _ in roots if root.q == 1 and root >= start)


def _mixed(
    equation: Node,
    delay: int,
    u: Recurrence,
    zeros: int,
    candidates: Sequence[Recurrence],
    others: Sequence[Node],
) -> Node | None:
    """`equation` plus a multiple of another, such that u's factor vanishes at fewer orders.

    One entry of a system's matrix may vanish where its determinant does not. This is pivoting.
    """
    for other in others:
        for lag in (d for s, d in _soonest(other, candidates) if s.unknown is u):
            for c in fmpq(1, 1009), fmpq(1, 1013):
                mixture = algebra.add(equation, algebra.scale(other, c, delay - lag))
                with contextlib.suppress(Undetermined):
                    top, _ = _Splitter(mixture, u).split(mixture, delay).lowest_terms()
                    if top and len(resonances(top, u.start)) < zeros:
                        return mixture
    return None


def _check_start(equation: Node, owner: Recurrence, stop: int) -> None:
    """The orders of `equation` below `stop` hold no free coefficient, so they must vanish as they are."""
    for n in range(equation.low, stop):
        if (excess := coefficient(equation, n)) != 0:
            raise WrongStart(
                f"no solution for {owner.name}: at order {n} the two sides differ by {abridge(excess)}",
                "; its constant term is 0 unless another is given" if owner.start == owner.low else "",
            )


def solve_helper(helper: Recurrence) -> None:
    """Give its rule to the unknown behind a quotient, a root, exp or log. Raises `Undetermined`
    if the leading terms of the operand are not known yet."""
    assert helper.prepare is not None and helper.equation is not None
    helper.terms[:] = helper.prepare()
    helper.start = helper.known
    _eliminate(helper.equation, [helper])


def settle(*roots: Node) -> None:
    """Solve for every unknown that `roots` reach, or change nothing and raise."""
    with LOCK:
        unknowns = unsolved(*roots)
        for u in unknowns:
            if u.equation is None:
                raise SolveError(f"{u.name} has no definition yet")
        before = {x: len(x.terms) for x in postorder(unknowns, unsettled)}
        try:
            _solve(unknowns)
        except BaseException as error:
            for x in {*before, *postorder(unknowns, unsettled)}:
                if x in before or not isinstance(x, Known | Recurrence):
                    x.forget(before.get(x, 0))
            for u in unknowns:
                u.rule = u.divisor = None
                u.start = u.known
            guess = next((u.guess for u in unknowns if u.guess), None)
            if guess and isinstance(error, InputError):
                raise SolveError(f"{guess.stall()}. Taking it not to vanish, {error}") from None
            raise
        rescale.make_integral(unknowns)


def _solve(unknowns: Sequence[Recurrence]) -> None:
    waiting = sorted(unknowns, key=lambda u: u.prepare is None)
    checks = []
    while waiting:
        stalls = []
        for owner in waiting:
            assert owner.equation is not None
            try:
                if owner.prepare is not None:
                    solve_helper(owner)
                else:
                    free = [u for u in unknowns if u.rule is None and u.prepare is None]
                    free.sort(key=lambda u: u is not owner)
                    others = [u.equation for u in waiting if u.equation and u is not owner and not u.prepare]
                    checks.append((owner.equation, *_eliminate(owner.equation, free, others)))
            except Undetermined as stall:
                stalls.append(stall)
            else:
                waiting.remove(owner)
                break
        else:
            raise _explain(unknowns, waiting, stalls)
    for check in checks:
        _check_start(*check)


def _explain(
    unknowns: Sequence[Recurrence], waiting: Sequence[Recurrence], stalls: Sequence[Undetermined]
) -> SolveError:
    for owner in waiting:
        if owner.prepare is None and owner.equation is not None:
            try:
                _check_start(owner.equation, owner, owner.equation.low + MOST_CANCELLATIONS)
            except Undetermined:
                continue
    stall = min(stalls, key=lambda stall: stall.unknown.prepare is not None)
    if stall.unknown.prepare is not None:  # speak of the user's own unknown, not of our helper
        stall = next((Undetermined(u, u.start) for u in unknowns if u.prepare is None), stall)
    return SolveError(
        f"solving stalls at order {stall.order} of {stall.unknown.name}: "
        "the equations do not determine that coefficient, or are not linear in it; give its value"
    )
