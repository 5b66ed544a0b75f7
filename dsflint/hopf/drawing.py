"""Trees as pictures: text with the root on the left, and SVG with the root on top."""

import heapq
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from dsflint.display.page import Drawing, Illustrated
from dsflint.display.sentences import escaped
from dsflint.display.typeset import Math, printable, symbol
from dsflint.hopf.brackets import NAME, Trees, by_place, children, head, nodes
from dsflint.numbers.exact import Exact, abridge, counted

#: One term of a sum: its sign and coefficient, then trees (which end with "]") and other signs.
Term: TypeAlias = Sequence[str]

_ACROSS, _DOWN, _MARGIN = 12, 13, 5  # pixels
#: What a letter of a name adds to the width of a vertex, and what names add to the length of an edge.
_LETTER, _LONGER = 8, 9
#: Of a long sum.
_SHOWN_TERMS, _SHOWN_NODES = 40, 400


class Picture(Drawing):
    """A tree with its brackets, for a table. It is drawn only if shown: a file needs just the name."""

    #: The length of the longest name in the table, by which the names are lined up.
    width: int

    def __init__(self, tree: str, width: int) -> None:
        vars(self).update(name=tree, width=width)

    @property
    def text(self) -> str:
        first, *rest = _lines(self.name)
        if self.width > 18:  # too wide to go side by side in 80 columns
            return "\n".join([self.name, first, *rest])
        return "\n".join([f"{first:{self.width}} {self.name}", *rest])

    @property
    def svg(self) -> str:
        box = f"display:inline-block;text-align:center;min-width:{_ACROSS * self.width // 2}px"
        return f'<span style="{box}">{_svg(self.name)}</span> <code>{self.name}</code>'


def _branches(tree: str) -> list[tuple[str, str]]:
    """Each child by place and then by size, with the number of its place unless that is the first."""
    places = enumerate(by_place(children(tree)), start=1)
    return [(str(j) * (j > 1), child) for j, forest in places for child in sorted(forest, key=len)]


def _lines(tree: str) -> list[str]:
    """
    >>> print("\\n".join(_lines("[[][[][]]]") + _lines("B[C[]|B[C[]]]")))
    ●─●─●
    │ └─●
    └─●
    B─C
    └─2─B─C
    """
    lines, dot = [], head(tree) or "●"
    forest = sorted(_branches(tree), key=lambda branch: (len(branch[0]), branch[0], -len(branch[1])))
    for i, (place, child) in enumerate(forest):
        last, edge = i == len(forest) - 1, f"─{place}─" if place else "─"
        first, *rest = _lines(child)
        lines.append((dot if i == 0 else "└" if last else "├").ljust(len(dot), "─") + edge + first)
        lines += [(" " if last else "│").ljust(len(dot + edge)) + line for line in rest]
    return lines or [dot]


def _svg(tree: str) -> str:
    dots: list[tuple[int, int]] = []
    edges: list[str] = []
    labels: list[str] = []
    room = _LETTER * max(map(len, NAME.findall(tree)), default=0)
    down, leaves = _DOWN + _LONGER * bool(room), itertools.count(_MARGIN, _ACROSS + room)

    def label(text: str, x: int, y: int, size: int) -> None:
        labels.extend([f'<text x="{x}" y="{y + 4}" font-size="{size}">{text}</text>'] * bool(text))

    def place(node: str, y: int) -> int:
        below = [(number, place(child, y + down)) for number, child in _branches(node)]
        x = (below[0][1] + below[-1][1]) // 2 if below else next(leaves)
        dots.append((x, y))
        label(head(node), x + _MARGIN, y, 11)
        for number, to in below:
            edges.append(f"M{x} {y}L{to} {y + down}")
            label(number, (x + to) // 2 + 3, y + down // 2 - 1, 8)
        return x

    place(tree, _MARGIN)
    width, height = (max(axis) + _MARGIN for axis in zip(*dots, strict=True))
    circles = "".join(f'<circle cx="{x}" cy="{y}" r="3"/>' for x, y in dots)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width + room}" height="{height}" role="img" '
        f'fill="currentColor" style="vertical-align:middle;max-width:none"><title>{tree}</title>'
        f'<path d="{"".join(edges)}" stroke="currentColor" fill="none"/>{circles}{"".join(labels)}</svg>'
    )


def as_math(tree: str) -> Math:
    """The brackets of a tree, or one name. The number after a dot tells terms with one primitive apart."""
    return Math(tree, re.sub(r"[^\W\d]\w*", lambda name: symbol(name[0]).latex, tree))


def order(key: tuple[Trees, ...]) -> list[tuple[int, int, Trees]]:
    """Terms are shown by degree, then by their number of trees."""
    return [(nodes(forest), len(forest), forest) for forest in key]


def spell(slots: dict[tuple[Trees, ...], Exact]) -> list[Term]:
    """The first terms of a sum of tensor products of forests."""
    terms: list[Term] = []
    room = _SHOWN_NODES
    for key in heapq.nsmallest(_SHOWN_TERMS, slots, key=order):
        if (room := room - sum(nodes(forest) or 1 for forest in key)) < 0:
            break
        c = slots[key]
        words = [word for forest in key for word in ("⊗", *(sorted(forest, key=len) or ["1"]))][1:]
        if (size := -c if c < 0 else c) != 1:
            words[: words[0] == "1"] = [abridge(size, 30)]
        terms.append(["-"] * (c < 0) + ["+"] * (c > 0 and bool(terms)) + words)
    if left := len(slots) - len(terms):
        terms.append([f"{'+ ' * bool(terms)}… ({counted(left, 'more term')})"])
    return terms or [["0"]]


def sum_as_math(terms: Sequence[Term]) -> Math:
    text = " ".join(word for term in terms for word in term)
    words = (as_math(word).latex if word[-1] == "]" else word for term in terms for word in term)
    latex = re.sub(r"\] (?![-+⊗])", r"]\\,", " ".join(words))
    latex = latex.replace("⊗", r"\otimes").replace("…", r"\ldots ")
    return Math(text, latex.replace("(", r"\text{(").replace(")", ")}"))


def illustrated(formula: Math, trees: Iterable[str]) -> Illustrated:
    """A formula in which a notebook draws each of the `trees`. They must stand outside all braces."""
    drawn = {as_math(tree).latex: _svg(tree) for tree in trees}
    parts = re.split(f"({'|'.join(map(re.escape, drawn))})", formula.latex)
    shown = (drawn.get(p) or rf"\({{}}{escaped(p)}{{}}\)" for p in parts if p)
    return Illustrated(formula.text, formula.latex, "".join(shown))


def sum_as_text(terms: Sequence[Term], width: int) -> str:
    """The terms side by side, in as many rows as `width` needs."""
    rows: list[list[list[str]]] = [[]]
    used = 0
    for term in terms:
        blocks = [[*map(printable, _lines(word) if word[-1] == "]" else [word])] for word in term]
        needed = sum(max(map(len, block)) + 1 for block in blocks)
        if rows[-1] and used + needed > width:
            rows.append([])
            used = 0
        rows[-1] += blocks
        used += needed
    return "\n\n".join(map(_beside, rows))


def _beside(blocks: list[list[str]]) -> str:
    widths = [max(map(len, block)) for block in blocks]
    lines = itertools.zip_longest(*blocks, fillvalue="")
    return "\n".join(" ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def sum_as_html(terms: Sequence[Term]) -> str:
    shown = (" ".join(_svg(word) if word[-1] == "]" else escaped(word) for word in term) for term in terms)
    spans = (f'<span style="display:inline-block;margin:3px 0">{term}</span>' for term in shown)
    return f"<div>{' '.join(spans)}</div>"
