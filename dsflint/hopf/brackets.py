"""Rooted trees as bracket strings: reading, counting and listing them.

A tree is its canonical string, which has the children in order of size, then of spelling. A forest
is a sorted tuple of trees. Both hash, compare and pickle at C speed, and no table is needed to read them.

A decorated vertex has its name before its bracket, and | between its insertion places, of which empty
ones at the end are left out. Taken out of its parent, a child keeps one | in front for each place before
its own: the children of B[C[]|D[]] are C[] and |D[].
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterable
from typing import TypeAlias

from dsflint.errors import InputError
from dsflint.language.tree import TextError
from dsflint.numbers.exact import whole
from dsflint.support import cache

Trees: TypeAlias = tuple[str, ...]

#: In one tree or forest. This keeps every recursion well inside Python's limit.
MOST_NODES = 100
#: The largest trees that are listed. There are 634,847 of them.
MOST_LISTED = 17
#: The name of a vertex.
NAME = re.compile(r"[^\W\d][\w.]*(?=\s*\[)")


def head(tree: str) -> str:
    """All that stands before the first bracket: the name of the root, after the bars of a child."""
    return tree.partition("[")[0]


def graft(forest: Trees, root: str = "") -> str:
    """B₊: the tree whose root has the head `root` and these children."""
    inside = "".join(sorted(forest, key=len))  # the sort is stable, and the forest is in spelling order
    if "|" in inside:
        inside = "|".join("".join(sorted(place, key=len)) for place in by_place(forest))
    return f"{root}[{inside}]"


@cache.remembered
def children(tree: str) -> Trees:
    """The children of the root, each with the bars of its place."""
    found, depth, bars = [], 0, ""
    start = tree.index("[") + 1
    for end, c in enumerate(tree[start:-1], start=start + 1):
        if c == "[":
            depth += 1
        elif c == "]":
            if not (depth := depth - 1):
                found.append(bars + tree[start:end])
                start = end
        elif c == "|" and not depth:
            start, bars = end, bars + c
    return tuple(sorted(found))


def by_place(forest: Trees, least: int = 1) -> list[Trees]:
    """The forest in each insertion place, from the children of a vertex with at least `least` places.

    >>> by_place(children("B[C[]||D[]]"))
    [('C[]',), (), ('D[]',)]
    """
    places: list[Trees] = [()] * least
    for child in forest:
        j = len(child) - len(bare := child.lstrip("|"))
        places += [()] * (j + 1 - len(places))
        places[j] += (bare,)
    return places


def placed(places: Iterable[Trees]) -> Trees:
    """The children of a vertex that has these forests in its places."""
    return tuple(sorted("|" * j + tree for j, forest in enumerate(places) for tree in forest))


def nodes(forest: Iterable[str]) -> int:
    return "".join(forest).count("[")


def read(text: str, single: bool = False) -> Trees:
    """The forest that `text` spells, which must be one tree if `single`. Spaces and commas are ignored.

    >>> read("[[[]], []] []")
    ('[[][[]]]', '[]')
    """
    try:
        return _read(text, single)
    except TextError as error:
        raise error.pointing(text, "tree") from None


def _read(text: str, single: bool) -> Trees:
    families: list[list[list[str]]] = [[[]]]  # the places of each open vertex
    opened: list[tuple[int, str]] = []
    seen = 0
    for token in re.finditer(rf"({NAME.pattern}\s*)?\[|[^,\s]", text):
        c, column = token[0][-1], token.start()
        if c == "[":
            if single and families[0][0]:
                raise TextError("a second tree starts here, and one tree is wanted", column)
            if (seen := seen + 1) > MOST_NODES:
                raise TextError(f"the limit is {MOST_NODES} nodes", column)
            families.append([[]])
            opened.append((column, token[0][:-1].strip()))
        elif c == "]":
            if not opened:
                raise TextError("this ] closes nothing", column)
            tree = graft(placed(map(tuple, families.pop())), opened.pop()[1])
            families[-1][-1].append(tree)
        elif c == "|" and opened:
            families[-1].append([])
        else:
            raise TextError(f"{c!r} is not a bracket; a tree is written like [[][[]]] or B[C[]|B[]]", column)
    if opened:
        raise TextError("this [ is not closed", text.index("[", opened[-1][0]))
    if single and not families[0][0]:
        raise TextError("there is no tree here; the smallest is []", 0)
    return tuple(sorted(families[0][0]))


def counts(n: int) -> list[int]:
    """The numbers r_1 … r_n of rooted trees, from m r_{m+1} = Σ_k (Σ_{d|k} d r_d) r_{m+1−k}.

    >>> counts(8)  # OEIS A000081
    [1, 1, 2, 4, 9, 20, 48, 115]
    """
    r, sums = [0, 1], [0]
    for m in range(1, n):
        sums.append(sum(d * r[d] for d in range(1, m + 1) if m % d == 0))
        r.append(sum(sums[k] * r[m + 1 - k] for k in range(1, m + 1)) // m)
    return r[1 : n + 1]


def subtractions(n: int) -> int:
    """The terms of the BPHZ forest formula through n loops: 2^k for each tree with k ≤ n nodes.

    >>> subtractions(3)
    22
    """
    return sum(r << k for k, r in enumerate(counts(n), start=1))


def listable(n: object, least: int = 1, most: int = MOST_LISTED, task: str = "trees are listed") -> int:
    """`n` as a number of nodes, unless there are too many such trees to go through."""
    size = whole(n, "the number of nodes", least, 10**12)
    if size <= most:
        return size
    if size <= 60:
        number = f"{counts(size)[-1]:,}"
    else:  # Otter's asymptotic formula
        number = f"about 10^{size * math.log10(2.955765285651995) + math.log10(0.43992 / size**1.5):,.0f}"
    raise InputError(f"there are {number} rooted trees with {size:,} nodes; {task} up to {most} nodes")


@cache.remembered
def level(n: int) -> dict[str, Trees]:
    """Each tree with n nodes and its children, in spelling order: the rainbow first and the chain last."""
    if n == 1:
        return {"[]": ()}
    found = {}
    # A tree is a smaller one, the stem, with one more child that comes no earlier than any other.
    for size in range(1, n):
        shoots = list(level(size))
        for stem, forest in level(n - size).items():
            last = max(reversed(forest), key=len, default="")
            if len(last) <= 2 * size:
                for shoot in shoots[bisect_left(shoots, last) :] if len(last) == 2 * size else shoots:
                    found[f"{stem[:-1]}{shoot}]"] = tuple(sorted((*forest, shoot)))
    return {tree: found[tree] for tree in sorted(found)}
