"""Sums and products of nodes, kept in a normal form so that equal work is done once.

Sums are flat, polynomials are added up, scalars and powers of the variable are taken out of
products, and a node that already exists is used again.
"""

import functools
import weakref
from collections.abc import Callable, Hashable, Iterable

from flint import fmpq, fmpq_poly

from dsflint.numbers import kinds
from dsflint.numbers.general import Polynomial, polynomial, scaled
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.series.graph.nodes import Known, Linear, Node, Parts, Product, Recurrence

#: Longer polynomials are treated like any other series.
MOST_DEGREE = 4096
MOST_BITS = 2**24
#: A polynomial with so few terms multiplies a series as a sum of shifts.
FEW_TERMS = 8

ONE = fmpq_poly([1])
_existing: weakref.WeakValueDictionary[Hashable, Node] = weakref.WeakValueDictionary()


def _shared(key: Hashable, make: Callable[[], Node]) -> Node:
    # Keys hold ids, not nodes, or no cycle could be freed. A node keeps its operands' ids in use.
    node = _existing.get(key)
    if node is None:
        node = _existing[key] = make()
    return node


def _key(numbers: Iterable[Coefficient]) -> Hashable:
    # Hashing an fmpq imports a module, which fails when a node is freed as Python exits.
    return tuple(c if isinstance(c, Kind) else (int(c.numerator), int(c.denominator)) for c in numbers)


def constant(value: Coefficient, order: int = 0) -> Node:
    return Known([value], order)


def is_polynomial(x: Node) -> bool:
    return isinstance(x, Known) and x.precision is None


def is_zero(x: Node) -> bool:
    return isinstance(x, Known) and x.precision is None and not x.given


def parts(x: Node) -> Parts:
    return x.parts if isinstance(x, Linear) else {(x, 0): ONE}


def combine(terms: Iterable[tuple[Node, int, Polynomial]]) -> Node:
    """The sum over (x, shift, w) of the series with coefficient w(m)·x[m] at order m + shift."""
    total: Parts = {}
    monomials: dict[int, Coefficient] = {}
    for outer, shift, weight in terms:
        for (x, inner), w in parts(outer).items():
            w = w * weight(fmpq_poly([inner, 1]))
            if isinstance(x, Known) and x.precision is None:
                for m, c in enumerate(x.given, start=x.low):
                    monomials[m + inner + shift] = monomials.get(m + inner + shift, fmpq()) + c * w(m)
            else:
                total[x, inner + shift] = total.get((x, inner + shift), fmpq_poly()) + w
    # A truncated series keeps its say in the precision even where it cancels.
    total = {key: w for key, w in total.items() if w or isinstance(key[0], Known)}
    total |= {(x, 0): ONE for x in _polynomials(monomials)}
    if not total:
        return Known([])
    (x, shift), w = next(iter(total.items()))
    if len(total) == 1 and shift == 0 and w == ONE:
        return x
    key = frozenset((id(x), shift, _key(w.coeffs())) for (x, shift), w in total.items())
    return _shared(key, lambda: Linear(total))


def _polynomials(monomials: dict[int, Coefficient]) -> list[Node]:
    """The monomials as one dense polynomial, or one each if they lie far apart."""
    orders = sorted(n for n, c in monomials.items() if c != 0)
    if not orders:
        return []
    if orders[-1] - orders[0] > MOST_DEGREE + 4 * len(orders):
        return [constant(monomials[n], n) for n in orders]
    terms = [monomials.get(n, fmpq()) for n in range(orders[0], orders[-1] + 1)]
    return [_shared(("polynomial", orders[0], _key(terms)), lambda: Known(terms, orders[0]))]


def scale(x: Node, c: Coefficient, shift: int = 0) -> Node:
    """c·a^shift·x."""
    return combine([(x, shift, polynomial([c]))])


def add(*terms: Node) -> Node:
    return combine((x, 0, ONE) for x in terms)


def subtract(x: Node, y: Node) -> Node:
    return combine([(x, 0, ONE), (y, 0, -ONE)])


def theta(x: Node) -> Node:
    """a dx/da."""
    return combine([(x, 0, fmpq_poly([0, 1]))])


def tail(x: Node, start: int) -> Node:
    """x without its orders below `start`."""
    return x if start <= x.low else Recurrence("a tail", start, rule=x)


def without_constants_below(x: Node, start: int) -> Node:
    """x from order `start` on. Dropping the idle terms of its polynomial part helps `rescale`."""
    polynomials = [y for y, _ in parts(x) if isinstance(y, Known) and y.precision is None and y.low < start]
    return (
        subtract(x, add(*(Known(y.given[: start - y.low], y.low) for y in polynomials))) if polynomials else x
    )


def product(f: Node, g: Node) -> Node:
    for x, y in (f, g), (g, f):
        if isinstance(x, Known) and x.precision is None:
            if isinstance(y, Known) and y.precision is None:
                p, q = polynomial(x.given), polynomial(y.given)
                if len(p) + len(q) <= MOST_DEGREE and (len(p) + len(q)) * (_bits(p) + _bits(q)) <= MOST_BITS:
                    return Known((p * q).coeffs(), x.low + y.low)
            monomials = [(n, c) for n, c in enumerate(x.given, start=x.low) if c != 0]
            if len(monomials) <= 1 or len(monomials) * len(parts(y)) <= FEW_TERMS:
                return combine((y, n, polynomial([c])) for n, c in monomials)
    (f, c, j), (g, d, k) = _primitive(f), _primitive(g)
    weight = ONE
    for x, y in (f, g), (g, f):
        w = parts(y).get((x, 0))
        if w is not None and len(parts(y)) == 1 and w.degree() == 1 and _is_even(w[1]):
            # x·(2p a d/da + q) x = (p a d/da + q) x², and a square costs half a product.
            f, g, weight = x, x, polynomial([w[0], w[1] / 2])
    node = _shared(("product", frozenset((id(f), id(g)))), lambda: Product(f, g))
    return combine([(node, j + k, scaled(weight, c * d))])


def _bits(p: Polynomial) -> int:
    """The bits in a rational. Any other kind counts as large, which keeps each product short."""
    if isinstance(p, fmpq_poly):
        return int(p.numer().height_bits() + p.denom().bit_length())
    return sum(c.height_bits() for c in p.coeffs()) * 16


def _is_even(c: Coefficient) -> bool:
    """Whether halving c brings in no new denominator that would matter."""
    return isinstance(c, Kind) or c.p % 2 == 0


def _primitive(x: Node) -> tuple[Node, Coefficient, int]:
    """(y, c, k) with x = c·a^k·y, where y is the same for all such multiples of x."""
    if not isinstance(x, Linear):
        return x, fmpq(1), 0
    live = [(shift, w) for (y, shift), w in x.parts.items() if w and not is_polynomial(y)]
    if not live:
        return x, fmpq(1), 0
    numbers = [c for _, w in live for c in w.coeffs() if c != 0]
    if others := kinds.foreign(numbers):
        c = others[0].content(numbers)
    else:
        c = functools.reduce(fmpq.gcd, numbers, fmpq()) * (-1 if live[0][1].leading_coefficient() < 0 else 1)
    k = min(shift for shift, _ in live)
    return scale(x, 1 / c, -k), c, k


def power(x: Node, n: int) -> Node:
    """xⁿ for n ≥ 0, by squaring."""
    result = constant(1)
    for bit in bin(n)[2:]:
        result = product(result, result)
        if bit == "1":
            result = product(result, x)
    return result
