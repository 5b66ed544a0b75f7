"""Turn an equation with fractions into one over the integers, by rescaling its series and variable.

We look for a whole number λ, and a rational μ for each node, such that x[n] = μ·X[n]/λⁿ with X
integral. Prime by prime, with e the valuation of λ and m that of μ, this asks for

    a given coefficient c at order n     m ≤ v(c) + e·n
    a part c·a^k·y of a sum              m ≤ v(c) + e·k + m(y)
    a product f·g                        m = m(f) + m(g)

and we take the least e for which these have a solution. The unknowns then become views of their
integer twins, and a fraction is built only when it is read.
"""

import functools
from collections.abc import Sequence

from flint import fmpq, fmpq_poly, fmpz

from dsflint.numbers.exact import Exact
from dsflint.series.graph.nodes import Known, Linear, Node, Product, Recurrence, Scaled
from dsflint.series.graph.walks import operands, postorder, unsettled

#: Data with fractions further out than this, such as 1/n!, would need an absurd λ.
MOST_FRACTIONS = 64
MOST_NODES = 500

#: m ≤ v(c) + e·k + the sum of m over the nodes.
_Bound = tuple[fmpq, int, tuple[Node, ...]]


def make_integral(unknowns: Sequence[Recurrence]) -> None:
    """Redefine freshly solved unknowns through an integer equation, if that is needed and possible.

    This is the last step of solving, so all that they read is then settled.
    """
    _rescale(unknowns)
    for x in postorder(unknowns, unsettled):
        x.settled = True


def _rescale(unknowns: Sequence[Recurrence]) -> None:
    for x in postorder(unknowns, unsettled):
        # A tail skips the head of its series, whose terms would hold back its own scale.
        if isinstance(x, Recurrence) and isinstance(y := x.rule, Recurrence) and y in unknowns:
            x.rule = y.rule if y.divisor is None and x.start >= y.start else y
    nodes = postorder(unknowns, lambda x: [] if isinstance(x, Scaled) else operands(x), MOST_NODES)
    bounds: dict[Node, list[_Bound]] = {}
    for x in nodes:
        found = _bounds(x)
        if found is None:
            return
        bounds[x] = found
    ratios = [x.ratio for x in nodes if isinstance(x, Scaled)]
    numbers = [c for found in bounds.values() for c, _, _ in found] + ratios
    denominator = functools.reduce(fmpz.lcm, (c.q for c in numbers), fmpz(1))
    if denominator == 1:
        return
    growth, scales = fmpz(1), dict.fromkeys(nodes, fmpq(1))
    for prime, _ in denominator.factor_smooth(16):  # a large cofactor can serve as a prime
        solution = _least_exponent(bounds, prime, max([0] + [-_valuation(r, prime) for r in ratios]))
        if solution is None:
            return
        growth *= prime ** solution[0]
        scales = {x: scale * fmpq(prime) ** solution[1].get(x, 0) for x, scale in scales.items()}
    twins = _twins(nodes, scales, fmpq(growth))
    # Helpers solved earlier are among the nodes too, and gain as much.
    for x in nodes:
        if isinstance(x, Recurrence) and x.equation is not None:
            x.rule = Scaled(twins[x], scales[x], 1 / fmpq(growth), integer_twin=True)


def _given(terms: Sequence[Exact], low: int) -> list[_Bound]:
    early = [(fmpq(c), n, ()) for n, c in enumerate(terms[:MOST_FRACTIONS], start=low) if c != 0]
    return [*early, (fmpq(1), low + MOST_FRACTIONS, ())] if len(terms) > MOST_FRACTIONS else [*early]


def _bounds(x: Node) -> list[_Bound] | None:
    """The bounds on x's m, or None for a node that no rescaling makes integral."""
    if x.foreign():
        return None
    if isinstance(x, Known) and all(isinstance(c, fmpz) for c in x.given[MOST_FRACTIONS:]):
        return _given(x.given, x.low)
    if isinstance(x, Linear):
        return [(c, shift, (y,)) for (y, shift), w in x.parts.items() for c in w.coeffs() if c != 0]
    if isinstance(x, Product):
        return [(fmpq(1), 0, (x.f, x.g))]
    if isinstance(x, Recurrence) and x.rule is not None and x.divisor is None:
        return [*_given(x.terms[: x.start - x.low], x.low), (fmpq(1), 0, (x.rule,))]
    if isinstance(x, Scaled):  # x.x is a twin or a G_n, integral as a rule; the result is exact either way
        return [(x.scale * x.ratio**x.low, x.low, ())]
    return None


def _valuation(c: fmpq, prime: fmpz) -> int:
    v = 0
    for part, sign in (c.p, 1), (c.q, -1):
        while part % prime == 0:
            power, times = prime, 1
            while part % (power * power) == 0:
                power, times = power * power, 2 * times
            part, v = part // power, v + sign * times
    return v


def _least_exponent(
    bounds: dict[Node, list[_Bound]], prime: fmpz, least: int
) -> tuple[int, dict[Node, int]] | None:
    rules = {x: [(_valuation(c, prime), k, ys) for c, k, ys in found] for x, found in bounds.items()}

    def attempt(e: int) -> dict[Node, int] | None:
        """The greatest solution, by descent from infinity. A node left out is zero."""
        m: dict[Node, int] = {}
        for _ in range(2 * sum(isinstance(x, Recurrence) for x in rules) + 6):
            before = dict(m)
            for x, options in rules.items():
                values = [
                    v + e * k + sum(m[y] for y in ys) for v, k, ys in options if all(y in m for y in ys)
                ]
                if values:
                    m[x] = min(values)
            if m == before:
                return m
        return None

    most = least + 4 * sum(abs(v) for options in rules.values() for v, _, _ in options) + 4
    best = attempt(most)
    if best is None:
        return None
    while least < most:
        middle = (least + most) // 2
        if (found := attempt(middle)) is None:
            least = middle + 1
        else:
            most, best = middle, found
    return most, best


def _twins(nodes: Sequence[Node], scales: dict[Node, fmpq], growth: fmpq) -> dict[Node, Node]:
    """For each node x, the node X with X[n] = x[n]·growthⁿ/scales[x]."""

    def rescaled(x: Node, terms: Sequence[Exact]) -> list[fmpq]:
        return [c * growth**n / scales[x] for n, c in enumerate(terms, start=x.low)]

    twins: dict[Node, Node] = {
        x: Recurrence(x.name, x.low, rescaled(x, x.terms[: x.start - x.low]))
        for x in nodes
        if isinstance(x, Recurrence)
    }
    # Every cycle passes through a Recurrence, so the rest can be built from the bottom up.
    for x in postorder(nodes, lambda y: [] if isinstance(y, Scaled | Recurrence) else operands(y)):
        if isinstance(x, Known):
            twins[x] = Known(rescaled(x, x.given), x.low, x.precision)
        elif isinstance(x, Scaled):
            twins[x] = Scaled(x.x, x.scale / scales[x], x.ratio * growth)
        elif isinstance(x, Product):
            scales[x] = scales[x.f] * scales[x.g]
            twins[x] = Product(twins[x.f], twins[x.g])
        elif isinstance(x, Linear):
            parts = x.parts.items()
            twins[x] = Linear({(twins[y], k): w * growth**k * scales[y] / scales[x] for (y, k), w in parts})
    for x, twin in twins.items():
        if isinstance(x, Recurrence) and isinstance(twin, Recurrence) and x.rule is not None:
            factor = scales[x.rule] / scales[x]
            twin.rule = twins[x.rule] if factor == 1 else Linear({(twins[x.rule], 0): fmpq_poly([factor])})
    return twins
