"""The product, coproduct and antipode on bare dictionaries, from forests to their coefficients.

What is remembered here is shared, so no caller may change a dictionary that it is given.
A branch that is cut off forgets its insertion place, and what stays with the root does not.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import TypeAlias, TypeVar

from dsflint.hopf.brackets import Trees, children, graft, head, placed
from dsflint.numbers.kinds import Coefficient
from dsflint.support import cache

#: A coefficient is never zero.
Terms: TypeAlias = dict[Trees, Coefficient]
#: An element of H ⊗ H.
Pairs: TypeAlias = dict[tuple[Trees, Trees], Coefficient]
_Key = TypeVar("_Key")
#: The same trunks are left by many cuts.
_trunk = cache.remembered(graft)


def collect(terms: Iterable[tuple[_Key, Coefficient]]) -> dict[_Key, Coefficient]:
    """Like terms added together."""
    total: dict[_Key, Coefficient] = {}
    get = total.get
    for key, c in terms:
        total[key] = get(key, 0) + c
    return total if all(total.values()) else {key: c for key, c in total.items() if c}


def product(x: Terms, y: Terms) -> Terms:
    return collect((tuple(sorted(f + g)), c * d) for f, c in x.items() for g, d in y.items())


def joined(places: Sequence[Terms], root: str) -> Terms:
    """B₊, for a root of that name with a sum of forests in each of its places."""
    picks = (zip(*pick, strict=True) for pick in itertools.product(*(x.items() for x in places)))
    return {(graft(placed(forests), root),): math.prod(factors) for forests, factors in picks}


def _pair_product(x: Pairs, y: Pairs) -> Pairs:
    return collect(
        ((tuple(sorted(f + g)), tuple(sorted(u + v))), c * d)
        for (f, u), c in x.items()
        for (g, v), d in y.items()
    )


def _over(forest: Trees, of_tree: Callable[[str], Pairs]) -> Pairs:
    return reduce(_pair_product, map(of_tree, forest)) if forest else {((), ()): 1}


def _admissible(tree: str) -> Pairs:
    """ΔT = T ⊗ 1 + (id ⊗ B₊) Δ B₋T, of section 2.1: the pruned branches, and the trunk."""
    below, root = _over(children(tree), _admissible_kept), head(tree)
    trunks: Pairs = {(pruned, (_trunk(rest, root),)): c for (pruned, rest), c in below.items()}
    return {((tree.lstrip("|"),), ()): 1, **trunks}


def _severed(tree: str) -> Pairs:
    """For each set of edges, with the sign (−1)^edges: what falls off, and what stays with the root."""
    below, root = _over(children(tree), _severed_or_loose), head(tree)
    return {(fallen, (_trunk(rest, root),)): c for (fallen, rest), c in below.items()}


def _tree_antipode(tree: str) -> Terms:
    """S(T) = −Σ (−1)^edges (the pieces), over all sets of edges. No coproduct is used."""
    return collect((tuple(sorted(fallen + root)), -c) for (fallen, root), c in _severed(tree).items())


# Only subtrees and factors are kept: they recur, and whole trees would fill the memory.
_admissible_kept = cache.remembered(_admissible)
_antipode_kept = cache.remembered(_tree_antipode)


@cache.remembered
def _severed_or_loose(tree: str) -> Pairs:
    """The same for a child, where the edge above it may be cut as well."""
    return _severed(tree) | {(pieces, ()): c for pieces, c in _antipode_kept(tree.lstrip("|")).items()}


def coproduct(forest: Trees) -> Pairs:
    return _admissible(forest[0]) if len(forest) == 1 else _over(forest, _admissible_kept)


def antipode(forest: Trees) -> Terms:
    if len(forest) == 1:
        return _tree_antipode(forest[0])
    return reduce(product, map(_antipode_kept, forest), {(): 1})


def branches(forest: Trees) -> dict[tuple[str, Trees], int]:
    """For each edge: the branch below it, and the forest that is left without that branch."""
    return collect(
        ((branch, tuple(sorted((*forest[:i], trunk, *forest[i + 1 :])))), c)
        for i, tree in enumerate(forest)
        for (branch, trunk), c in _tree_branches(tree).items()
    )


@cache.remembered
def _tree_branches(tree: str) -> dict[tuple[str, str], int]:
    forest, root = children(tree), head(tree)
    at_root = [((child.lstrip("|"), forest[:i] + forest[i + 1 :]), 1) for i, child in enumerate(forest)]
    found = [*at_root, *branches(forest).items()]
    return collect(((branch, graft(rest, root)), c) for (branch, rest), c in found)


def ways(forest: Trees, nested: bool) -> int:
    """The cuts of a forest, up to symmetry: a bound on the terms of Δ, or of S if cuts may be `nested`."""
    return math.prod(math.comb(_tree_ways(t, nested) + m - 1, m) for t, m in Counter(forest).items())


@cache.remembered
def _tree_ways(tree: str, nested: bool) -> int:
    below = ways(children(tree), nested)
    return 2 * below if nested else 1 + below
