"""Values for the parameters of a series."""

from collections.abc import Callable, Iterator, Mapping

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.general import polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import positive
from dsflint.series.evaluators.dispatch import LOCK, compute
from dsflint.series.graph.algebra import tail
from dsflint.series.graph.composition import Composition, OnlineComposition
from dsflint.series.graph.generated import Generated
from dsflint.series.graph.nodes import Known, Linear, Node, Product, Recurrence, Scaled
from dsflint.series.graph.walks import assumed, operands, postorder
from dsflint.series.rules import implicit, rescale

#: The number of orders that are substituted at once, so that a denominator that vanishes is reported then.
FIRST_ORDERS = 8

Change = Callable[[Coefficient], Coefficient]


def substitute(root: Node, values: Mapping[str, Coefficient]) -> Node:
    """A copy of the rules with the values put in, so that further orders cost what they do for numbers."""

    def change(c: Coefficient) -> Coefficient:
        return kinds.substituted(c, values)

    with LOCK:
        implicit.settle(root)
        left = positive.remaining(assumed(root), values)
        copy = _copy(root, {}, change) if isinstance(root, Known) else _changed(root, change)
        copy.assumed = left
        return copy


def _changed(root: Node, change: Change) -> Node:
    plain = _termwise(root, change)
    try:
        copy = _copy_all(root, change)
    except InputError:  # a rule may divide by what its solution does not
        copy = plain
    if not any(isinstance(x, Known) and x.precision is not None for x in postorder([root], operands)):
        compute({plain: min(max(root.source().known, root.low + 2), root.low + FIRST_ORDERS)})
    return copy


def _termwise(x: Node, change: Change) -> Node:
    def source(start: int, stop: int) -> Iterator[Coefficient]:
        compute({x: stop})
        return (change(x.read(n)) for n in range(start, stop))

    return Generated(x.low, source, [change(c) for y in postorder([x], operands) for c in _symbols(y)])


def _symbols(x: Node) -> list[Coefficient]:
    """A coefficient for each parameter of x that has no denominator to vanish."""
    from dsflint.numbers.symbols.symbolic import generator

    return [generator(name) for name in kinds.parameters(x.foreign())]


def _copy_all(root: Node, change: Change) -> Node:
    nodes = postorder([root], operands)
    copies: dict[Node, Node] = {}
    unknowns = []
    for x in nodes:
        if isinstance(x, Recurrence):
            copies[x] = u = Recurrence(x.name, x.low, map(change, x.terms[: x.start - x.low]))
            u.divisor = x.divisor and polynomial(map(change, x.divisor.coeffs()))
            u.equation = x.equation and Known([])
            unknowns.append((x, u))
    # Every cycle passes through a Recurrence, so the rest can be built from the bottom up.
    for x in postorder(nodes, lambda y: [] if isinstance(y, Recurrence) else operands(y)):
        if x not in copies:
            copy = _copy(x, copies, change)
            copies[x] = tail(copy, x.low)  # a polynomial that has become 0 starts at order 0
    for x, u in unknowns:
        assert x.rule is not None
        u.rule = copies[x.rule]
    rescale.make_integral([u for _, u in unknowns if u.equation])
    return copies[root]


def _copy(x: Node, copies: Mapping[Node, Node], change: Change) -> Node:
    if isinstance(x, Known):
        return Known(list(map(change, x.given)), x.low, x.precision)
    if isinstance(x, Linear):
        return Linear({(copies[y], k): polynomial(map(change, w.coeffs())) for (y, k), w in x.parts.items()})
    if isinstance(x, Product):
        return Product(copies[x.f], copies[x.g])
    if isinstance(x, Scaled):
        return Scaled(copies[x.x], *(kinds.in_field(change(c)) for c in (x.scale, x.ratio)))
    if isinstance(x, OnlineComposition):
        return OnlineComposition(copies[x.f], copies[x.g], x.strict)
    if isinstance(x, Composition):
        return Composition(copies[x.f], copies[x.g])
    return _termwise(x, change)
