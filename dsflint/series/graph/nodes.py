"""The graph under a `Series`: one small class for each operation. Unknowns give it cycles."""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz, nmod_poly

from dsflint.errors import PrecisionError, SolveError
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient, Kind
from dsflint.series.graph.online import OnlineProduct, exact_poly, multiply

ZERO = fmpz(0)
SIGNATURE_TERMS = 16
#: (x, shift) → w stands for the series with coefficient w(m)·x[m] at order m + shift.
Parts: TypeAlias = dict[tuple["Node", int], Polynomial]


class Undetermined(SolveError):
    """A coefficient is needed that no equation has fixed yet."""

    def __init__(self, unknown: "Recurrence", order: int) -> None:
        super().__init__(f"the coefficient of order {order} of {unknown.name} is needed first; give it")
        self.unknown, self.order = unknown, order

    def stall(self) -> str:
        return (
            f"solving stalls at order {self.order} of {self.unknown.name}, on which the start of a "
            "denominator or a root depends; give all values up to the first that is not 0"
        )


class Confirmation(NamedTuple):
    """The terms below order `stop` were confirmed modulo `prime`; or if that is None, could not be."""

    prime: int | None
    stop: int
    #: Why not, or what was left out.
    caveat: str = ""


class ClosedForm(NamedTuple):
    """A series is a^shift·routine(*series), for the FLINT series x/a^v of each (x, v) in `operands`."""

    routine: Callable[..., Polynomial]
    operands: Sequence[tuple["Node", int]]
    shift: int = 0


class Node:
    """A stream of coefficients. Those below order `low` are zero, and `terms[i]` has order low + i.

    `terms` only ever grows, by right values, so an interrupt cannot leave a node unusable.
    """

    confirmed: Confirmation | None = None
    #: How a note speaks of this kind of node.
    description = "one operation"
    #: Set once all that this node reads has been solved for good. Searches for unknowns stop here.
    settled = False
    #: Whether the fast evaluator has supplied terms.
    by_fast = False
    #: The roots with parameters that were taken to be positive, for these terms.
    assumed: Sequence[Kind] = ()

    def __init__(self, low: int, terms: Iterable[Coefficient] = ()) -> None:
        self.low = low
        #: The first order that is computed, not given.
        self.start = low
        self.terms: list[Coefficient] = [simplest(term) for term in terms]

    @property
    def known(self) -> int:
        """The lowest order not yet computed."""
        return self.low + len(self.terms)

    def edges(self) -> list[tuple["Node", int]]:
        """Pairs (x, delay): our order n reads x up to order n − delay."""
        return []

    def definition(self) -> list[tuple["Node", int]]:
        """The edges by which a checkpoint knows this node. They never grow, nor change with a release."""
        return self.edges()

    def signature(self) -> Sequence[Coefficient]:
        """Numbers by which a checkpoint tells this node from others of its class with the same operands.

        A node that reads no other is known by its first terms.
        """
        if self.edges():
            return []
        self.extend(self.low + SIGNATURE_TERMS)
        return self.terms[:SIGNATURE_TERMS]

    def foreign(self) -> Sequence[Kind]:
        """The coefficients in this node's own definition that are not rational."""
        return ()

    def expected(self, n: int, p: int, operands: Sequence[nmod_poly]) -> nmod_poly | None:
        """Our terms below order n modulo p, by another route than `extend`, or None if there is none.

        `operands` are the terms of what `needs(n)` lists. Each polynomial starts at its node's `low`.
        """
        return None

    def needs(self, n: int) -> list[tuple["Node", int]]:
        """Pairs (x, m): our orders below n read x below order m. Raises if they cannot be had."""
        return [(x, n - delay) for x, delay in self.edges()]

    def aim_at(self, n: int) -> None:
        """Notice that `extend` is about to be called, up to n."""

    def extend(self, n: int) -> None:
        """Compute the orders below n, given all that `needs(n)` lists."""
        for order in range(self.known, n):
            self.terms.append(simplest(self.compute(order)))

    def compute(self, n: int) -> Coefficient:
        raise NotImplementedError

    def copies(self, length: int) -> float:
        """The memory that computing the terms takes, as a multiple of the memory that they fill."""
        return 1

    def forget(self, length: int) -> None:
        del self.terms[length:]

    def __getitem__(self, n: int) -> Coefficient:
        return self.terms[n - self.low] if n >= self.low else ZERO

    def source(self) -> "Node":
        """The node to evaluate before `read`."""
        return self

    def read(self, n: int) -> Coefficient:
        return self[n]


class Known(Node):
    """Given coefficients: a polynomial, or a series known only below order `precision`."""

    def __init__(
        self,
        terms: Sequence[Coefficient],
        low: int = 0,
        precision: int | None = None,
        assumed: Sequence[Kind] = (),
    ) -> None:
        nonzero = [i for i, term in enumerate(terms) if term != 0]
        if nonzero:
            super().__init__(low + nonzero[0], terms[nonzero[0] : nonzero[-1] + 1])
        else:
            super().__init__(precision or 0)
        self.given = tuple(self.terms)
        self.precision, self.assumed = precision, assumed

    def signature(self) -> Sequence[Coefficient]:
        return self.given

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign(self.given)

    def needs(self, n: int) -> list[tuple[Node, int]]:
        if self.precision is not None and n > self.precision:
            raise PrecisionError(
                f"order {n - 1} is needed of a series known only below order {self.precision}"
            )
        return []

    def compute(self, n: int) -> Coefficient:
        return ZERO

    def read(self, n: int) -> Coefficient:
        return self[n] if n < self.known else ZERO


class Linear(Node):
    """A sum of series, each shifted and with its coefficient m multiplied by a polynomial in m."""

    def __init__(self, parts: Parts) -> None:
        super().__init__(min(x.low + shift + (w(x.low) == 0) for (x, shift), w in parts.items()))
        self.parts = parts
        self._plan = [
            (x, shift, exact_poly([simplest(c) for c in w.coeffs()])) for (x, shift), w in parts.items()
        ]

    def edges(self) -> list[tuple[Node, int]]:
        return list(self.parts)

    def signature(self) -> Sequence[Coefficient]:
        return [c for w in self.parts.values() for c in (fmpq(len(w)), *w.coeffs())]

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign(self.signature())

    def compute(self, n: int) -> Coefficient:
        total: object = None
        for x, shift, weight in self._plan:
            term = x[n - shift]
            if term:
                term = term if weight.is_one() else term * weight(n - shift)
                total = term if total is None else total + term
        return ZERO if total is None else total


class Product(Node):
    #: Beyond this many coefficients at once, one polynomial product beats the online one.
    BULK = 16

    def __init__(self, f: Node, g: Node) -> None:
        super().__init__(f.low + g.low)
        self.f, self.g = f, g
        self._online = OnlineProduct(f.terms, g.terms)

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.f, self.g.low), (self.g, self.f.low)]

    def aim_at(self, n: int) -> None:
        self._online.aim_at(n - self.low)

    def extend(self, n: int) -> None:
        if n - self.known <= self.BULK:
            return super().extend(n)
        length = n - self.low
        product = multiply(exact_poly(self.f.terms[:length]), exact_poly(self.g.terms[:length]), length)
        for i in range(len(self.terms), length):
            self.terms.append(simplest(product[i]))
        return None

    def compute(self, n: int) -> Coefficient:
        term: Coefficient = self._online.coefficient(n - self.low)
        return term

    def forget(self, length: int) -> None:
        super().forget(length)
        self._online = OnlineProduct(self.f.terms, self.g.terms)


class Recurrence(Node):
    """A few given coefficients, then rule[n] / divisor(n). Until it has a rule, it is an unknown."""

    def __init__(
        self, name: str, low: int, head: Iterable[Coefficient] = (), rule: Node | None = None
    ) -> None:
        super().__init__(low, head)
        self.name, self.rule = name, rule
        self.start = self.known
        self.divisor: Polynomial | None = None
        #: A series that must vanish, from which `implicit` derives the rule.
        self.equation: Node | None = None
        #: Set on the helpers behind quotients, roots and so on: checks the operand, returns the head.
        self.prepare: Callable[[], Sequence[Coefficient]] | None = None
        #: Set on a helper whose `low` rests on the guess that this coefficient does not cancel.
        self.guess: Undetermined | None = None
        #: Set on a helper that FLINT can also compute in one call.
        self.closed: ClosedForm | None = None

    def signature(self) -> Sequence[Coefficient]:
        divisor = self.divisor.coeffs() if self.divisor else []
        return [fmpq(self.start), *self.terms[: self.start - self.low], *divisor]

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign(self.signature())

    def edges(self) -> list[tuple[Node, int]]:
        return [] if self.rule is None else [(self.rule, 0)]

    def needs(self, n: int) -> list[tuple[Node, int]]:
        if self.rule is None:
            raise Undetermined(self, self.known)
        return [(self.rule, n)]

    def compute(self, n: int) -> Coefficient:
        assert self.rule is not None
        if self.divisor is None:
            return self.rule[n]
        return divided(self.rule[n], self.divisor(n), self.name, n)

    def source(self) -> Node:
        return scaling.source() if (scaling := self.scaling) else self

    def read(self, n: int) -> Coefficient:
        return scaling.read(n) if (scaling := self.scaling) and n >= self.start else self[n]

    @property
    def scaling(self) -> "Scaled | None":
        """The rule of this unknown, if it is only a view of an integer twin."""
        rule = self.rule
        return rule if self.divisor is None and isinstance(rule, Scaled) and rule.integer_twin else None


def divided(c: Coefficient, divisor: Coefficient, name: str, n: int) -> Coefficient:
    """The order n of an unknown, where its equation says that divisor times it is c."""
    if divisor != 0:
        return c / divisor
    if c != 0:
        raise SolveError(f"no solution: no coefficient of order {n} in {name} satisfies the equation")
    raise SolveError(f"many solutions: the equation leaves order {n} of {name} free; give its value")


class Divided(Node):
    """x[n]/divisor(n) from order `low`: the rule of an unknown whose factor is not rational in n."""

    def __init__(self, x: Node, low: int, divisor: Callable[[int], Coefficient], name: str) -> None:
        super().__init__(low)
        self.x, self.divisor, self.name = x, divisor, name

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.x, 0)]

    def signature(self) -> Sequence[Coefficient]:
        return [self.divisor(self.low + k) for k in range(4)]

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign(self.signature())

    def compute(self, n: int) -> Coefficient:
        return divided(self.x[n], self.divisor(n), self.name, n)


class Termwise(Node):
    """x[n]·factor(n). One coefficient can be read without paying for the fractions before it."""

    def __init__(self, x: Node, factor: Callable[[int], Coefficient]) -> None:
        super().__init__(x.low)
        self.x, self.factor = x, factor

    def edges(self) -> list[tuple[Node, int]]:
        return [(self.x, 0)]

    def signature(self) -> Sequence[Coefficient]:
        return [self.factor(n) for n in range(4)]

    def compute(self, n: int) -> Coefficient:
        return self.x[n] * self.factor(n)

    def source(self) -> Node:
        return self.x.source()

    def read(self, n: int) -> Coefficient:
        return ZERO if n < self.low else simplest(self.x.read(n) * self.factor(n))


class Scaled(Termwise):
    """scale·x(ratio·a)."""

    def __init__(self, x: Node, scale: Coefficient, ratio: Coefficient, integer_twin: bool = False) -> None:
        super().__init__(x, lru_cache(16)(lambda n: scale * ratio**n))  # a short result is read repeatedly
        self.scale, self.ratio = scale, ratio
        #: Whether x solves a rescaled copy of the equation of the unknown whose rule this is.
        self.integer_twin = integer_twin

    def foreign(self) -> Sequence[Kind]:
        return kinds.foreign([self.scale, self.ratio])
