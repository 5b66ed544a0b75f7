"""X = a B₊((1 − X)^(1+s)), the Dyson-Schwinger equation on trees. The paper has s = −2."""

import math
import operator
from collections.abc import Callable, Sequence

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


def check_memory(n: int, bits_a_tree: int) -> None:
    count = brackets.counts(n)[-1]
    if (size := count * bits_a_tree // 8) > MOST_BYTES:
        raise InputError(
            f"with coefficients as long as these, the {count:,} trees with {n} nodes would take "
            f"about {size / 1e9:,.0f} GB, and the limit is {MOST_BYTES / 1e9:.0f} GB"
        )


def check_time(job: str, products: int, bits_each: int, advice: str = "") -> None:
    """Refuse a job of too many products of polynomials. The rate is roughly a desktop processor's."""
    refuse_if_slow(job, math.log(1e-9) + math.log(1 + products) + 1.1 * math.log(1 + bits_each), advice)


@cache.remembered
def weights(n: int, s: Exact) -> dict[str, Exact]:
    """Each tree with n nodes, and its weight in X_n."""
    check_memory(n, n * bits([s]))
    smaller: dict[str, Exact] = {}
    found = {}
    with progress(f"trees with {n} nodes") as done:
        for k in range(1, n):
            smaller |= weights(k, s)
            done(3.0 ** (k - n))  # each size has about three times as many trees as the last
        for i, (tree, forest) in enumerate((trees := brackets.level(n)).items()):
            found[tree] = _weight_above(forest, s, smaller)
            if i % 1024 == 0:
                done(0.6 + 0.4 * i / len(trees))
    return found


def weight(tree: str, s: Exact) -> Exact:
    forest = children(tree)
    return _weight_above(forest, s, {child: weight(child, s) for child in forest})


def _weight_above(forest: Trees, s: Exact, known: dict[str, Exact]) -> Exact:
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


def extend_power(
    power: list[Coefficient],
    x: Sequence[Coefficient],
    exponent: Exact,
    times: Callable[[Coefficient, Coefficient], Coefficient] = operator.mul,
) -> None:
    """Append the next coefficient of (1 − Σ_{i>0} x[i] aⁱ)^exponent to those in `power`, in any ring."""
    j = len(power)
    terms = (times(x[i], power[j - i]) * (j - (exponent + 1) * i) for i in range(1, j + 1))
    power.append(sum(terms, power[0] * 0) / j)
