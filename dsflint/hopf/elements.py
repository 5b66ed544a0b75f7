"""What a user holds: trees, forests, their linear combinations, and tensors."""

import math
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self, TypeAlias

from flint import fmpq

from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.hopf import brackets, cuts, drawing
from dsflint.hopf.brackets import MOST_NODES, Trees, nodes
from dsflint.hopf.drawing import order
from dsflint.numbers.exact import Exact, Number, as_rational, rational, simplest, whole
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.ordinary import ordinary
from dsflint.support.stored import Stored

#: In one operation, which then takes seconds and about a gigabyte at most.
MOST_TERMS = 3_000_000

#: An element, a forest in brackets, or a number.
Like: TypeAlias = "Element | Number"


def check_terms(count: int, what: str) -> None:
    if count > MOST_TERMS:
        number = f"{count:,}" if count < 10**18 else f"about 10^{math.log10(count):.0f}"
        raise InputError(f"{what} takes {number} terms to expand, and the limit is {MOST_TERMS:,}")


def check_nodes(count: int) -> None:
    if count > MOST_NODES:
        raise InputError(f"the result would have {count:,} nodes, and the limit is {MOST_NODES}")


class _Linear(Stored):
    """A sum of rational multiples of f₁ ⊗ … ⊗ f_r, for forests f. It is immutable."""

    #: An Element has forests for keys, and a Tensor has tuples of them.
    _terms: dict[Any, Coefficient]
    # These make sympy and NumPy leave a mixed operation to us.
    _op_priority = 100.0
    __array_ufunc__ = None

    def _slots(self) -> dict[tuple[Trees, ...], Coefficient]:
        """The terms, with a tuple of forests for every key."""
        return self._terms

    def _rank(self) -> int | None:
        """The number of tensor factors. Zero has any."""
        return next(map(len, self._terms), None)

    def _new(self, terms: dict[Any, Coefficient]) -> Self:
        raise NotImplementedError

    def _operand(self, other: object) -> "_Linear | None":
        if isinstance(other, float):
            raise InputError(f"{other} is not exact; write it as a Fraction")
        if (number := as_rational(other)) is not None:
            unit = () if isinstance(self, Element) else ((),) * (self._rank() or 2)
            return self._new({unit: simplest(number)} if number else {})
        if not isinstance(other, _Linear):
            return None
        if self and other and self._rank() != other._rank():
            raise InputError(f"cannot combine {self._rank()} tensor factors with {other._rank()}")
        return other

    def __add__(self, other: object) -> Self:
        if (y := self._operand(other)) is None:
            return NotImplemented
        return self._new(cuts.collect([*self._terms.items(), *y._terms.items()])) if self else y  # type: ignore[return-value]

    __radd__ = __add__

    def __neg__(self) -> Self:
        return self._new({key: -c for key, c in self._terms.items()})

    def __sub__(self, other: object) -> Self:
        return NotImplemented if (y := self._operand(other)) is None else self + -y

    def __rsub__(self, other: object) -> Self:
        return -self + other

    def __mul__(self, other: object) -> Self:
        if (number := as_rational(other)) is not None:
            scale = simplest(number)
            return self._new({key: c * scale for key, c in self._terms.items() if scale})
        if (y := self._operand(other)) is None:
            return NotImplemented
        if not (self and y):
            return self * 0
        check_terms(len(self) * len(y), "this product")
        for slots in zip(zip(*self._slots(), strict=True), zip(*y._slots(), strict=True), strict=True):
            check_nodes(sum(max(map(nodes, forests)) for forests in slots))
        if self._rank() == 1:
            return self._new(cuts.product(self._terms, y._terms))
        return self._new(
            cuts.collect(
                (tuple(tuple(sorted(f + g)) for f, g in zip(left, right, strict=True)), c * d)
                for left, c in self._terms.items()
                for right, d in y._terms.items()
            )
        )

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Self:
        return self.__mul__(1 / rational(other, "a divisor"))

    def __pow__(self, exponent: int) -> Self:
        return math.prod([self] * whole(exponent, "an exponent", 0, MOST_NODES), start=self * 0 + 1)

    def __matmul__(self, other: "Like | Tensor") -> "Tensor":
        x, y = self._slots(), _linear(other)._slots()
        check_terms(len(x) * len(y), "this tensor product")
        return tensor({f + g: c * d for f, c in x.items() for g, d in y.items()})

    def __rmatmul__(self, other: Like) -> "Tensor":
        return Element(other) @ self

    def _number(self) -> Coefficient | None:
        """The number that this is a multiple of the unit by, or None."""
        if len(self) > 1 or any(map(any, self._slots())):
            return None
        return next(iter(self._terms.values()), 0)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, _Linear):
            return self._terms == other._terms
        number = as_rational(other)
        return NotImplemented if number is None else bool(number == self._number())

    def __hash__(self) -> int:
        number = self._number()
        return hash(frozenset(self._terms) if number is None else simplest(number))

    def __len__(self) -> int:
        return len(self._terms)

    # Display

    def _math(self) -> typeset.Math:
        return drawing.sum_as_math(drawing.spell(self._slots()))

    def __repr__(self) -> str:
        return typeset.printable(self._math().text)

    def _repr_pretty_(self, printer: typeset.Printer, cycle: bool) -> None:
        # Inside a list or a dictionary, a picture of several lines would not line up.
        alone = len(printer.stack) <= 1
        width = shutil.get_terminal_size().columns - 10
        printer.text(drawing.sum_as_text(drawing.spell(self._slots()), width) if alone else repr(self))

    def _repr_html_(self) -> str:
        return drawing.sum_as_html(drawing.spell(self._slots()))

    def _latex_(self) -> str:
        return self._math().latex


class Element(_Linear):
    """An element of the Hopf algebra H: a linear combination of forests, with rational coefficients.

    It is made from a forest in brackets, a number, or a dictionary from forests to numbers. Elements
    add and multiply, and `x @ y` is x ⊗ y. `x[forest]` is a coefficient; iteration gives the forests.

    >>> x = Element({"[[]]": 2, "[] []": -1})
    >>> x * Tree("[]") + 3
    3 + 2 [] [[]] - [] [] []
    >>> x["[[]]"]
    2
    """

    def __init__(self, value: "Like | Mapping[Any, Number]" = 0) -> None:
        if isinstance(value, Element):
            self._terms = value._terms
        elif isinstance(value, Mapping):
            terms = ((Forest(key)._trees, rational(c, "a coefficient")) for key, c in value.items())
            self._terms = cuts.collect(terms)
        elif (number := as_rational(value)) is not None:
            self._terms = cuts.collect([((), simplest(number))])
        else:
            self._terms = {_read(value): 1}

    def _slots(self) -> dict[tuple[Trees, ...], Coefficient]:
        return {(forest,): c for forest, c in self._terms.items()}

    def _rank(self) -> int:
        return 1

    def _new(self, terms: cuts.Terms) -> Any:
        return element(terms)

    def __getitem__(self, forest: "Forest | str") -> Exact:
        return ordinary(simplest(self._terms.get(Forest(forest)._trees, 0)))

    def __iter__(self) -> Iterator["Forest"]:
        return (forest for forest, _ in self.items())

    def __contains__(self, forest: "Forest | str") -> bool:
        return self[forest] != 0

    def items(self) -> Iterator[tuple["Forest", Exact]]:
        """Each forest with its coefficient, in the order of display."""
        for trees in sorted(self._terms, key=lambda trees: order((trees,))):
            yield forest(trees), ordinary(simplest(self._terms[trees]))


class Forest(Element):
    """A product of trees, in any order. `Forest()` is the empty forest, the unit e of the paper.

    >>> Forest("[[]] []") == Tree("[]") * Tree("[[]]")
    True
    """

    def __init__(self, value: "Forest | str" = "") -> None:
        self._terms = {_read(value): 1}

    @property
    def _trees(self) -> Trees:
        trees: Trees = next(iter(self._terms))
        return trees

    @property
    def trees(self) -> tuple["Tree", ...]:
        """The factors, smallest first."""
        return tuple(map(tree, sorted(self._trees, key=len)))

    @property
    def degree(self) -> int:
        """The number of nodes."""
        return nodes(self._trees)

    def __lt__(self, other: "Forest") -> bool:
        return order((self._trees,)) < order((other._trees,)) if isinstance(other, Forest) else NotImplemented


class Tree(Forest):
    """A rooted tree. `[]` is one node, and a node's children go inside it, in any order.

    A decorated node has a name before its bracket, and | between its insertion places.

    >>> Tree("[[[]] []]")
    [[][[]]]
    >>> Tree("B[C[] B[] | C[]]")
    B[B[]C[]|C[]]
    >>> Tree([[], [[]]]).degree
    4
    """

    def __init__(self, value: "Tree | str | list[Any]") -> None:
        self._terms = {_read(value, single=True): 1}


def _read(value: object, single: bool = False) -> Trees:
    if isinstance(value, Tree if single else Forest):
        return value._trees
    if isinstance(value, str | list):
        return () if value == "1" and not single else brackets.read(str(value), single)
    if as_rational(value) == 1 and not single:
        return ()
    kind = "tree" if single else "forest"
    raise InputError(f'a {kind} is written in brackets, such as "[[][[]]]", not {value!r:.60}')


class Tensor(_Linear):
    """An element of H ⊗ … ⊗ H, from `x @ y` or `coproduct`. `t[f, g]` is the coefficient of f ⊗ g.

    >>> t = Tree("[]") @ (1 + 2 * Tree("[[]]"))
    >>> t
    [] ⊗ 1 + 2 [] ⊗ [[]]
    >>> t["[]", "[[]]"]
    2
    """

    def __init__(self) -> None:
        self._terms = {}

    def _new(self, terms: dict[tuple[Trees, ...], Coefficient]) -> Any:
        return tensor(terms)

    def __getitem__(self, forests: "tuple[Forest | str, ...]") -> Exact:
        self._check_factors(len(forests) if isinstance(forests, tuple) else 1, "forest")
        return ordinary(simplest(self._terms.get(tuple(map(_read, forests)), 0)))

    def __iter__(self) -> Iterator[tuple[Forest, ...]]:
        return (forests for forests, _ in self.items())

    def items(self) -> Iterator[tuple[tuple[Forest, ...], Exact]]:
        """Each tuple of forests with its coefficient, in the order of display."""
        for key in sorted(self._terms, key=order):
            yield tuple(map(forest, key)), ordinary(simplest(self._terms[key]))

    def map(self, *maps: Callable[[Forest], object] | None) -> Any:
        """(f ⊗ g ⊗ …)(t), for maps from forests to elements, tensors or numbers. None is the identity.

        >>> (Tree("[]") @ Tree("[[]]")).map(None, lambda f: f * f)
        [] ⊗ [[]] [[]]
        """
        self._check_factors(len(maps), "map")

        def image(key: tuple[Trees, ...], total: Any) -> Any:
            for f, trees in zip(maps, key, strict=True):
                value = f(forest(trees)) if f else forest(trees)
                both = isinstance(total, _Linear) and isinstance(value, _Linear)
                total = total @ value if both else total * value
            return total

        return add_up(image(key, simplest(c)) for key, c in self._terms.items())

    def _check_factors(self, given: int, kind: str) -> None:
        if self._rank() not in (None, given):
            raise InputError(f"this tensor has {self._rank()} factors; give one {kind} for each, not {given}")


def add_up(values: Iterable[Any]) -> Any:
    """`sum`, in linear time when the values are elements or tensors."""
    model: _Linear | None = None
    others: Any = fmpq(0)

    def terms() -> Iterator[tuple[object, Coefficient]]:
        nonlocal model, others
        for value in values:
            if isinstance(value, _Linear):
                model = model or value
                model._operand(value)  # refuses a different number of factors
                yield from value._terms.items()
            else:
                others = value + others if others else value

    total = cuts.collect(terms())
    return ordinary(others) if model is None else model._new(total) + others


def _linear(value: "Like | _Linear") -> _Linear:
    return value if isinstance(value, _Linear) else Element(value)


def _holding(kind: type[_Linear], terms: dict[Any, Coefficient]) -> Any:
    made = object.__new__(kind)
    made._terms = terms
    return made


def tree(name: str) -> Tree:
    made: Tree = _holding(Tree, {(name,): 1})
    return made


def forest(trees: Trees) -> Forest:
    made: Forest = _holding(Tree if len(trees) == 1 else Forest, {trees: 1})
    return made


def element(terms: cuts.Terms) -> Element:
    """The terms as a Tree or a Forest if they are one, else as an Element."""
    if len(terms) == 1 and 1 in terms.values():
        return forest(*terms)
    made: Element = _holding(Element, terms)
    return made


def tensor(terms: dict[Any, Coefficient]) -> Tensor:
    made: Tensor = _holding(Tensor, terms)
    return made
