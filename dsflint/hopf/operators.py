"""The linear maps of sections 2.1 and 3.2. Each takes an element, or a forest in brackets."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from flint import fmpz

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.hopf import cuts
from dsflint.hopf.brackets import NAME, Trees, children, nodes
from dsflint.hopf.elements import (
    Element,
    Forest,
    Like,
    Tensor,
    add_up,
    check_nodes,
    check_terms,
    element,
    forest,
    tensor,
)
from dsflint.numbers.exact import Exact, simplest, whole
from dsflint.numbers.kinds import Coefficient

_Key = TypeVar("_Key")


def b_plus(x: Like, *more: Like, name: str = "") -> Element:
    """B₊, which joins the trees of a forest under a new root.

    The root is called `name`. x goes into its first insertion place, and `more` into the others.

    >>> b_plus("[] [[]]"), b_plus(1, "C[]", name="B")
    ([[][[]]], B[|C[]])
    """
    if name != "" and not (isinstance(name, str) and NAME.findall(f"{name}[") == [name]):
        raise InputError(f"the name of a vertex is a word such as B, not {name!r:.60}")
    places = [Element(place)._terms for place in (x, *more)]
    check_nodes(1 + sum(max(map(nodes, terms), default=0) for terms in places))
    check_terms(math.prod(map(len, places)), "this B₊")
    return element(cuts.joined(places, name))


def b_minus(x: Like) -> Element:
    """B₋, which removes the root of a tree. On undecorated trees it is the inverse of B₊.

    >>> b_minus("[[][[]]]")
    [] [[]]
    """
    terms = Element(x)._terms
    for trees in terms:
        if len(trees) != 1:
            raise InputError(f"B₋ removes the root of one tree, and {forest(trees)} has {len(trees)} roots")
    forests = (tuple(sorted(child.lstrip("|") for child in children(tree))) for (tree,) in terms)
    return element(cuts.collect(zip(forests, terms.values(), strict=True)))


def counit(x: Like) -> Exact:
    """ē, the coefficient of the empty forest.

    >>> counit(3 + Element("[]"))
    3
    """
    return Element(x)[""]


def grading(x: Like, n: int = 1) -> Element:
    """Yⁿ, where Y multiplies a forest by its number of nodes.

    >>> grading("[[][]]", 2)
    9 [[][]]
    """
    n = whole(n, "the power of Y", 0, 10_000)
    return element(cuts.collect((trees, c * nodes(trees) ** n) for trees, c in Element(x)._terms.items()))


def coproduct(x: Like) -> Tensor:
    """Δ, with ΔT = T ⊗ 1 + (id ⊗ B₊) Δ B₋T as in section 2.1. The pruned branches are on the left.

    >>> coproduct("[[][]]")
    1 ⊗ [[][]] + 2 [] ⊗ [[]] + [] [] ⊗ [] + [[][]] ⊗ 1
    """
    return tensor(_extend(cuts.coproduct, x, "coproduct"))


def antipode(x: Like) -> Element:
    """S, the inverse of the identity under convolution: S ⋆ id = ē.

    >>> antipode("[[][]]")
    - [[][]] + 2 [] [[]] - [] [] []
    """
    return element(_extend(cuts.antipode, x, "antipode"))


def _extend(of_forest: Callable[[Trees], dict[_Key, int]], x: Like, name: str) -> dict[_Key, Coefficient]:
    terms = Element(x)._terms
    nested = of_forest is cuts.antipode
    # The edge above a root is always cut, which halves the count for the antipode.
    check_terms(sum(cuts.ways(trees, nested) >> nested for trees in terms), f"this {name}")

    def images() -> Iterator[tuple[_Key, Coefficient]]:
        for i, (trees, c) in enumerate(terms.items()):
            done(i / len(terms))
            yield from ((key, c * d) for key, d in of_forest(trees).items())

    with progress(name) as done:
        return cuts.collect(images())


def convolve(f: Callable[[Forest], Any] | None, g: Callable[[Forest], Any] | None) -> Callable[[Like], Any]:
    """The map f ⋆ g = m ∘ (f ⊗ g) ∘ Δ. None stands for the identity.

    f and g take a forest to anything that adds and multiplies: an element, a number or a series.

    >>> convolve(antipode, grading)("[[]]")
    2 [[]] - [] []
    >>> convolve(antipode, grading)("[] [[]]")  # (67)
    0
    """
    for h in (f, g):
        if h is not None and not callable(h):
            raise InputError(f"convolve takes two functions of a forest, such as antipode, not {h!r:.60}")
    left, right = (h or (lambda x: x) for h in (f, g))

    def convolution(x: Like) -> Any:
        terms = coproduct(x)._terms
        on_left, on_right = (
            {trees: h(forest(trees)) for trees in {key[i] for key in terms}}
            for i, h in enumerate((left, right))
        )

        def products() -> Iterator[Any]:
            for i, ((pruned, trunk), c) in enumerate(terms.items()):
                done(i / len(terms))
                yield _scaled(on_left[pruned] * on_right[trunk], c)

        with progress("convolution") as done:
            return add_up(products())

    return convolution


def _scaled(value: Any, c: int | Exact) -> object:
    """c·value. The numbers of mpmath and sympy do not mix with FLINT's, but all mix with int."""
    if isinstance(value, int | fmpz):
        return simplest(value * c)
    return value * int(c) if c.denominator == 1 else value * int(c.numerator) / int(c.denominator)


def befoot(t: Like, x: Like) -> Element:
    """F_t(x) of section 3.2: the sum over all ways of removing the branch t from x, by cutting one edge.

    It is a derivation in x and linear in t, which must be a combination of single trees.

    >>> befoot("[]", "[[][[]]]")
    [[[]]] + [[][]]
    """
    feet = Element(t)._terms
    for trees in feet:
        if len(trees) != 1:
            raise InputError(f"F_t removes one tree t, and {forest(trees)} has {len(trees)} roots")
    terms = Element(x)._terms
    check_terms(sum(map(nodes, terms)), "this befooting")
    return element(
        cuts.collect(
            (rest, c * times * feet[branch,])
            for trees, c in terms.items()
            for (branch, rest), times in cuts.branches(trees).items()
            if (branch,) in feet
        )
    )
