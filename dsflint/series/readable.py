"""Reading the coefficients of a `Series`, one by one or as the series of another library."""

import operator
import sys
from collections.abc import Iterable, Iterator
from typing import Any, Self, SupportsIndex, overload

from flint import fmpq_poly, fmpq_series

from dsflint.errors import InputError, PrecisionError
from dsflint.numbers import sage
from dsflint.numbers.exact import Exact, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.series import convert
from dsflint.series.evaluators.dispatch import compute
from dsflint.series.graph import algebra
from dsflint.series.graph.nodes import Known, Node, Undetermined
from dsflint.series.graph.walks import assumed, demands, operands, postorder
from dsflint.series.long_runs import memory
from dsflint.series.long_runs.options import Options
from dsflint.series.rules import helpers, implicit

DEFAULT_ORDERS = 20  # of an endless series, where a conversion is given no length


class Readable:
    __slots__ = ("_node", "_variable")
    _node: Node
    #: None until a name other than the default is chosen.
    _variable: str | None

    @overload
    def __getitem__(self, index: SupportsIndex) -> Exact: ...
    @overload
    def __getitem__(self, index: slice) -> list[Exact]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Exact | list[Exact]:
        if not isinstance(index, slice):
            return ordinary(self._read([operator.index(index)])[0])
        stop = self._end("a slice needs an end") if index.stop is None else index.stop
        if index.start is None and index.stop is None and has_pole(self):
            raise InputError(f"a list from order 0 would drop the pole; use h[{self.valuation()}:{stop}]")
        step = whole(1 if index.step is None else index.step, "the step of a slice")
        return list(map(ordinary, self._read(range(index.start or 0, stop, step))))

    def _read(self, orders: range | list[int]) -> list[Exact]:
        if orders:
            if orders[-1] - orders[0] > 10**6 and isinstance(self._node, Known):
                memory.require_terms(len(orders[: memory.MOST_TERMS + 1]), Options.of().memory)
            try:
                compute_all([self], orders[-1] + 1)
            except PrecisionError:
                known = f"{self._variable or 'a'}^{self.precision}"
                raise PrecisionError(
                    f"order {orders[-1]} is not known: the series ends in O({known})"
                ) from None
        return list(map(self._node.read, orders))

    def __iter__(self) -> Iterator[Exact]:
        self._end("it cannot be listed")
        return iter(self[:])

    def _end(self, problem: str | None = None) -> int:
        """Where the data end. For an endless series: an error, or else as far as it has been computed."""
        node, precision = self._node, self.precision
        if isinstance(node, Known) and precision is None:
            return node.low + len(node.given)
        if precision is None and problem:
            raise InputError(f"the series has no end, so {problem}; use h[:n] or h.truncate(n)")
        return max(node.source().known, node.low + DEFAULT_ORDERS) if precision is None else precision

    @property
    def precision(self) -> int | None:
        """The n in O(aⁿ): the first order that is not known. None if every order is."""
        limits = [x.precision for x in postorder([self._node], operands) if isinstance(x, Known)]
        if all(limit is None for limit in limits):
            return None
        implicit.settle(self._node)

        def knows(n: int) -> bool:
            try:
                demands({self._node: n})
            except PrecisionError:
                return False
            return True

        known, step = self._node.low, 1
        while knows(known + step):
            known, step = known + step, 2 * step
        while step := step // 2:
            known += step * knows(known + step)
        return known

    def valuation(self) -> int:
        """The order of the first term that is not zero. An error if none is found in 1,000 orders."""
        compute_all([self], self._node.low + 1)
        return helpers.valuation(self._node)

    # Conversion. Without n: all that a truncated series knows, or 20 orders of an endless one.

    def _known(self, n: int | None) -> Known:
        node = self._node
        if n is None and isinstance(node, Known):
            return node
        if n is None:
            precision = self.precision
            n = max(0, node.low) + DEFAULT_ORDERS if precision is None else precision
        n = whole(n, "the number of orders", least=min(0, node.low))
        return Known(self._read(range(node.low, n)), node.low, n, assumed(node))

    def to_fmpq_poly(self, n: int | None = None) -> fmpq_poly:
        """The orders below n, as a FLINT polynomial."""
        return convert.to_poly(self._known(n))

    def to_fmpq_series(self, n: int | None = None) -> fmpq_series:
        """The orders below n, as a FLINT series. Its arithmetic obeys `flint.ctx.cap`."""
        n = max(self._end(), DEFAULT_ORDERS) if n is None and algebra.is_polynomial(self._node) else n
        known = self._known(n)
        return fmpq_series(convert.to_poly(known), prec=known.precision)

    def to_sympy(self, n: int | None = None) -> Any:
        """The orders below n and O(aⁿ), as a sympy expression."""
        return convert.to_sympy(self._known(n), self._variable or "a")

    def to_sage(self, n: int | None = None) -> Any:
        """The orders below n, as Sage's power series, or its Laurent series if there is a pole."""
        return convert.to_sage(self._known(n), self._variable or "a")

    def to_pandas(self, n: int | None = None) -> Any:
        """The orders below n, as a pandas Series indexed by the order."""
        return convert.to_pandas(self._known(n))

    def _sympy_(self) -> object:
        return self.to_sympy()

    def _sage_(self, n: int | None = None) -> object:
        if sage.in_operator(sys._getframe(1)):
            raise AttributeError("_sage_")
        return self.to_sage(n)

    def __getstate__(self) -> tuple[object, ...]:
        """A pickle holds the coefficients computed so far, not the equation."""
        known = self._known(None if isinstance(self._node, Known) else self._end())
        return list(known.given), known.low, known.precision, self._variable, *known.assumed

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        terms, low, precision, self._variable, *positive = state
        self._node = Known(terms, low, precision, positive)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __copy__(self) -> Self:
        return self


def compute_all(series: Iterable[Readable], n: int, options: Options | None = None) -> None:
    """Compute the orders below n of several series, in one run."""
    goals = {h._node: n for h in series}
    try:
        compute(goals, options)
    except Undetermined:
        implicit.settle(*goals)
        compute(goals, options)


def has_pole(h: Readable) -> bool:
    """Whether h has a negative power."""
    return any(h[h._node.low : 0])
