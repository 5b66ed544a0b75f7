"""The first few terms of a series, and O(aⁿ)."""

from collections.abc import Callable

from dsflint.display import typeset
from dsflint.errors import PrecisionError, SolveError
from dsflint.numbers.exact import Exact
from dsflint.series.evaluators.dispatch import coefficient
from dsflint.series.graph import algebra
from dsflint.series.graph.nodes import Known, Node
from dsflint.series.graph.walks import unsolved
from dsflint.series.rules import implicit


def first_terms(node: Node, name: str, orders: int, find_precision: Callable[[], int | None]) -> typeset.Math:
    """Up to `orders` terms that are not zero, in the variable `name`. This never raises."""
    waiting = [u.name for u in unsolved(node) if u.equation is None]
    if waiting:
        text = f"<a series that waits for the definition of {', '.join(waiting)}>"
        return typeset.Math(text, rf"\text{{{typeset.latex_text(text)}}}")
    terms: list[tuple[int, Exact]] = []
    n = node.low
    try:
        implicit.settle(node)
        while len(terms) < orders and n < node.low + 4 * orders:
            terms += [(n, c)] if (c := coefficient(node, n)) else []
            n += 1
    except (PrecisionError, SolveError):
        pass
    shown = typeset.polynomial(terms, name, width=30)
    if isinstance(node, Known) and node.precision is None and n >= node.low + len(node.given):
        return shown
    precision = find_precision()
    more = algebra.is_polynomial(node) or (precision is not None and precision > n)
    parts = [shown] * bool(terms) + [typeset.Math("...", r"\cdots")] * more
    if not algebra.is_polynomial(node):
        order = typeset.polynomial([(n if precision is None else precision, 1)], name)
        parts.append(typeset.Math(f"O({order.text})", f"O({order.latex})"))
    return typeset.Math(" + ".join(p.text for p in parts), " + ".join(p.latex for p in parts))
