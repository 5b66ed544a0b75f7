"""X = a B₊((1 − X)^(1+s)), the Dyson-Schwinger equation on trees. The paper has s = −2."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.progress import progress, refuse_if_slow
from dsflint.errors import InputError
from dsflint.hopf import brackets
from dsflint.hopf.brackets import Trees, children
from dsflint.hopf.elements import Element, element
from dsflint.numbers.exact import Exact, Number, rational, simplest
from dsflint.numbers.kinds import Coefficient, foreign, in_field
from dsflint.support import cache

MOST_BYTES = 2 * 10**9
_T = TypeVar("_T")


def X(k: int, s: Number = -2) -> Element:
    """X_k, the coefficient of a^k in X = a B₊(1/(1 − X)), which is (63). With s, in a B₊((1 − X)^(1+s)).

    >>> X(4)
    [[[[]]]] + [[[][]]] + 2 [[][[]]] + [[][][]]
    """
    found = weights(brackets.listable(k), simplest(rational(s, "s")))
    return element({(tree,): w for tree, w in found.items() if w})


def formula(s: Exact) -> typeset.Math:
    if s == -2:
        return typeset.Math("X = a B₊(1/(1 - X))", r"X = a B_+\left(\frac{1}{1 - X}\right)")
    power = typeset.number(1 + s)
    return typeset.Math(
        f"X = a B₊((1 - X)^({power.text}))", rf"X = a B_+\left((1 - X)^{{{power.latex}}}\right)"
    )


def bits(numbers: Sequence[Exact]) -> int:
    """The size of the numbers over a common denominator: about what each loop adds to a coefficient."""
    if others := foreign(numbers):
        return sum(c.height_bits() for c in others)
    below = math.lcm(*(int(x.denominator) for x in numbers))
    return max(fmpq(x * below).height_bits() for x in numbers) + below.bit_length()


def check_memory(count: int, bits_a_tree: int) -> None:
    if (size := count * bits_a_tree // 8) > MOST_BYTES:
        raise InputError(
            f"with coefficients as long as these, the {count:,} trees would take "
            f"about {size / 1e9:,.0f} GB, and the limit is {MOST_BYTES / 1e9:.0f} GB"
        )


def check_time(job: str, products: int, bits_each: int, advice: str = "") -> None:
    """Refuse a job of too many products of polynomials. The rate is roughly a desktop processor's."""
    refuse_if_slow(job, math.log(1e-9) + math.log(1 + products) + 1.1 * math.log(1 + bits_each), advice)


@cache.remembered
def weights(n: int, s: Exact) -> dict[str, Exact]:
    """Each tree with n nodes, and its weight in X_n."""
    check_memory(brackets.counts(n)[-1], n * bits([s]))
    smaller: dict[str, Exact] = {}
    found = {}
    with progress(f"trees with {n} nodes") as done:
        for k in range(1, n):
            smaller |= weights(k, s)
            done(3.0 ** (k - n))  # each size has about three times as many trees as the last
        for i, (tree, forest) in enumerate((trees := brackets.level(n)).items()):
            found[tree] = weight_above(forest, s, smaller)
            if i % 1024 == 0:
                done(0.6 + 0.4 * i / len(trees))
    return found


def weight(tree: str, s: Exact) -> Exact:
    forest = children(tree)
    return weight_above(forest, s, {child: weight(child, s) for child in forest})


def weight_above(forest: Trees, s: Exact, known: dict[str, Exact]) -> Exact:
    """The coefficient of a forest in (1 − X)^(1+s).

    With r trees, in groups of m₁, m₂, … alike, it is their weights times (−1−s)(−s)…(r−2−s)/(m₁! m₂! …).
    For s = −2 that is the multinomial of (63), whose numerator counts every factor.
    """
    top: Coefficient = 1
    bottom, alike, previous = 1, 0, ""
    for r, tree in enumerate(forest):
        alike = alike + 1 if tree == previous else 1
        top, bottom, previous = top * (r - 1 - s) * known[tree], bottom * alike, tree
    return simplest(top if bottom == 1 else in_field(top) / bottom)


def splits(total: int, parts: int) -> Iterator[tuple[int, ...]]:
    """The ways to share `total` loops among `parts` places. There are none if it is negative."""
    if parts == 1:
        yield from [(total,)] * (total >= 0)
    else:
        yield from ((k, *rest) for k in range(total + 1) for rest in splits(total - k, parts - 1))


class Insertions(Generic[_T]):
    """The products Π_r (1 − X_r)^u_r, order by order, in any algebra.

    x[r][m] is order m > 0 of X_r, and may be appended later. `dot` takes triples (c, f, g) to Σ c·f·g.
    """

    def __init__(
        self, x: Sequence[Sequence[_T]], one: _T, dot: Callable[[Iterable[tuple[Coefficient, _T, _T]]], _T]
    ) -> None:
        self.x, self.one, self.dot = x, one, dot
        self.known: dict[tuple[Coefficient, ...], list[_T]] = {}

    def __call__(self, u: tuple[Coefficient, ...], n: int) -> list[_T]:
        """The orders of the product with the exponents u, at least through n."""
        found, r = self.known.setdefault(u, [self.one]), len(u) - 1
        while (m := len(found)) <= n:
            if not any(u[:r]):  # (1 − X) df/da = −u f dX/da
                total = self.dot((m - (u[r] + 1) * i, self.x[r][i], found[m - i]) for i in range(1, m + 1))
                found.append(self.dot([(fmpq(1, m), total, self.one)]))
            else:
                others, last = self(u[:r], m), self((*[0] * r, u[r]), m)
                found.append(self.dot((1, others[i], last[m - i]) for i in range(m + 1)))
        return found
