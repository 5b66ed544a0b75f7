"""Trees as pictures: text with the root on the left, and SVG with the root on top."""

import heapq
import itertools
from collections.abc import Sequence
from typing import TypeAlias

from dsflint.display.page import Drawing, Illustrated
from dsflint.display.sentences import escaped
from dsflint.display.typeset import Math, printable
from dsflint.hopf.brackets import Trees, children, nodes
from dsflint.numbers.exact import Exact, abridge, counted

#: One term of a sum: its sign and coefficient, then trees (which start with "[") and other signs.
Term: TypeAlias = Sequence[str]

_ACROSS, _DOWN, _MARGIN = 12, 13, 5  # pixels
#: Of a long sum.
_SHOWN_TERMS, _SHOWN_NODES = 40, 400


class Picture(Drawing):
    """A tree with its brackets, for a table. It is drawn only if shown: a file needs just the name."""

    def __init__(self, tree: str) -> None:
        object.__setattr__(self, "name", tree)

    @property
    def text(self) -> str:
        first, *rest = _lines(self.name)
        if len(self.name) > 18:  # too wide to go side by side in 80 columns
            return "\n".join([self.name, first, *rest])
        return "\n".join([f"{first:{len(self.name)}} {self.name}", *rest])

    @property
    def svg(self) -> str:
        box = f"display:inline-block;text-align:center;min-width:{_ACROSS * len(self.name) // 2}px"
        return f'<span style="{box}">{_svg(self.name)}</span> <code>{self.name}</code>'


def _lines(tree: str) -> list[str]:
    """
    >>> print("\\n".join(_lines("[[][[][]]]")))
    ●─●─●
    │ └─●
    └─●
    """
    lines = []
    forest = sorted(children(tree), key=len, reverse=True)
    for i, child in enumerate(forest):
        last = i == len(forest) - 1
        first, *rest = _lines(child)
        lines.append(("●─" if i == 0 else "└─" if last else "├─") + first)
        lines += [("  " if last else "│ ") + line for line in rest]
    return lines or ["●"]


def _svg(tree: str) -> str:
    dots: list[tuple[int, int]] = []
    edges: list[str] = []
    leaves = itertools.count(_MARGIN, _ACROSS)

    def place(node: str, y: int) -> int:
        below = [place(child, y + _DOWN) for child in sorted(children(node), key=len)]
        x = (below[0] + below[-1]) // 2 if below else next(leaves)
        dots.append((x, y))
        edges.extend(f"M{x} {y}L{to} {y + _DOWN}" for to in below)
        return x

    place(tree, _MARGIN)
    width, height = (max(axis) + _MARGIN for axis in zip(*dots, strict=True))
    circles = "".join(f'<circle cx="{x}" cy="{y}" r="3"/>' for x, y in dots)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" role="img" '
        f'fill="currentColor" style="vertical-align:middle;max-width:none"><title>{tree}</title>'
        f'<path d="{"".join(edges)}" stroke="currentColor" fill="none"/>{circles}</svg>'
    )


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
    latex = text.replace("] [", r"]\,[").replace("⊗", r"\otimes").replace("…", r"\ldots ")
    return Math(text, latex.replace("(", r"\text{(").replace(")", ")}"))


def illustrated(formula: Math) -> Illustrated:
    """A formula in which a notebook draws each tree. The trees must stand outside all braces."""
    parts, depth = [""], 0
    for c in formula.latex:
        if (depth == 0 and c == "[") or (depth == 0 and parts[-1].startswith("[")):
            parts.append("")
        parts[-1] += c
        depth += (c == "[") - (c == "]")
    shown = (_svg(p) if p.startswith("[") else rf"\({{}}{escaped(p)}{{}}\)" for p in parts if p)
    return Illustrated(formula.text, formula.latex, "".join(shown))


def sum_as_text(terms: Sequence[Term], width: int) -> str:
    """The terms side by side, in as many rows as `width` needs."""
    rows: list[list[list[str]]] = [[]]
    used = 0
    for term in terms:
        blocks = [[*map(printable, _lines(word) if word[0] == "[" else [word])] for word in term]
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
    shown = (" ".join(_svg(word) if word[0] == "[" else escaped(word) for word in term) for term in terms)
    spans = (f'<span style="display:inline-block;margin:3px 0">{term}</span>' for term in shown)
    return f"<div>{' '.join(spans)}</div>"
