"""A page as text, HTML or LaTeX."""

import html
import itertools
import shutil
import sys
import textwrap
from collections.abc import Sequence

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.page import NUMBERS, Cell, Drawing, Page, Table
from dsflint.display.typeset import Math, latex_text, printable
from dsflint.numbers.exact import abridge

_NOTEBOOK_WIDTH = 110
#: Longer text and formulas are cut on display.
_MOST_CHARACTERS = 1500


def plain(cell: Cell) -> str:
    """A cell, whole and on one line."""
    if isinstance(cell, NUMBERS):
        return str(fmpq(cell))
    return cell if isinstance(cell, str) else cell.name if isinstance(cell, Drawing) else cell.text


class _View:
    """The part of a page that is displayed, with the width left for each number."""

    def __init__(self, page: Page, width: int, full: bool = False) -> None:
        self.page, self.full = page, full
        self.table = (None if full else page.preview) or page.table or Table.of([], [])
        self.rows = self.table.shown(full)
        columns = list(zip(*filter(None, self.rows), strict=True))
        self.numeric = [any(isinstance(cell, NUMBERS) for cell in column) for column in columns]
        self.numeric = self.numeric or [False] * len(self.table.columns)
        short = [column for column in columns if not any(map(_is_long, column))]
        room = width - sum(max(map(_breadth, column)) + 2 for column in short)
        self.digits = sys.maxsize if full else max(24, room // max(1, len(columns) - len(short)) - 2)
        self.abridged = None in self.rows

    def text(self, cell: Cell) -> str:
        if isinstance(cell, NUMBERS):
            text = abridge(cell, self.digits)
            self.abridged |= "…" in text
            return text
        text = cell if isinstance(cell, str) else cell.text
        if len(text) > _MOST_CHARACTERS and not self.full:
            self.abridged = True
            return f"{text[: _MOST_CHARACTERS - 300]} … {text[-200:]}"
        return text

    def typesets(self, cell: Math) -> bool:
        return self.full or len(cell.text) <= _MOST_CHARACTERS

    def notes(self) -> list[str]:
        """Call this last: it knows by then whether anything was left out."""
        ways = filter(None, [self.page.access, "r.save(FILE) or out=FILE writes everything"])
        return [*self.page.notes, *([f"Abridged: {'; '.join(ways)}."] if self.abridged else [])]


def _is_long(cell: Cell) -> bool:
    return isinstance(cell, NUMBERS) and fmpq(cell).height_bits() > 32


def _breadth(cell: Cell) -> int:
    """The room to leave for a cell that is not a long number. Longer text can be wrapped."""
    text = cell.text if isinstance(cell, Drawing) else plain(cell)
    return min(30, max(map(len, text.split("\n"))))


def as_text(page: Page, full: bool = False) -> str:
    width = max(40, shutil.get_terminal_size().columns - 1)
    view = _View(page, width, full)

    def wrap(text: str, indent: str = "") -> list[str]:
        return textwrap.wrap(printable(text), width, initial_indent=indent, subsequent_indent=indent * 3)

    blocks = [wrap(page.title)]
    labelled = (f"{view.text(formula)}    {label}" for formula, label in page.formulas)
    blocks.append([line for text in labelled for line in wrap(text, "  ")])
    if page.table:
        gap = ["⋮"] + [""] * (len(view.table.columns) - 1)
        cells = [[printable(view.text(c)) for c in row or gap] for row in [view.table.columns, *view.rows]]
        blocks.append(_grid(cells, view.numeric, None if full else width))
    blocks.append([line for note in view.notes() for line in wrap(note)])
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _grid(cells: list[list[str]], numeric: Sequence[bool], width: int | None) -> list[str]:
    """Aligned columns. Numbers go to the right; the widest text is wrapped until the table fits."""
    widths = [max(len(line) for cell in col for line in cell.split("\n")) for col in zip(*cells, strict=True)]
    flexible = [i for i, is_number in enumerate(numeric) if not is_number]
    while width and flexible and sum(widths) + 2 * (len(widths) - 1) > width:
        widest = max(flexible, key=widths.__getitem__)
        if widths[widest] <= 12:
            break
        widths[widest] -= 1
    lines = []
    for row in [cells[0], [printable("─") * w for w in widths], *cells[1:]]:
        stacks = [
            cell.split("\n") if "\n" in cell or len(cell) <= w else textwrap.wrap(cell, w)
            for cell, w in zip(row, widths, strict=True)
        ]
        for parts in itertools.zip_longest(*stacks, fillvalue=""):
            padded = zip(parts, widths, numeric, strict=True)
            lines.append("  ".join(p.rjust(w) if right else p.ljust(w) for p, w, right in padded).rstrip())
    return lines


def as_html(page: Page) -> str:
    view = _View(page, _NOTEBOOK_WIDTH)

    def show(cell: Cell) -> str:
        if isinstance(cell, Drawing):
            return cell.svg
        if isinstance(cell, Math) and view.typesets(cell):
            return rf"\({html.escape(cell.latex)}\)"
        # MathJax does not look for delimiters across elements, so a $ or \ in text stays text.
        escaped = html.escape(view.text(cell))
        return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")

    def row(tag: str, cells: Sequence[Cell]) -> str:
        sides = ("right" if is_number else "left" for is_number in view.numeric)
        aligned = zip(cells, sides, strict=False)
        inner = "".join(f'<{tag} style="text-align:{side}">{show(c)}</{tag}>' for c, side in aligned)
        return f"<tr>{inner}</tr>"

    parts = [f"<p><b>{show(page.title)}</b></p>"]
    for formula, label in page.formulas:
        displayed = Math(formula.text, r"\displaystyle " + formula.latex)
        parts.append(f'<p style="margin:0.4em 2em">{show(displayed)}&emsp;&emsp;{show(label)}</p>')
    if page.table:
        gap = ["⋮"] * len(view.table.columns)
        body = "".join(row("td", cells or gap) for cells in view.rows)
        style = "margin-left:0;table-layout:auto;font-variant-numeric:tabular-nums"
        head = row("th", view.table.columns)
        parts.append(f'<table style="{style}"><thead>{head}</thead><tbody>{body}</tbody></table>')
    parts += [f'<p style="margin:0;opacity:0.75"><small>{show(note)}</small></p>' for note in view.notes()]
    return f"<div>{''.join(parts)}</div>"


def as_latex(page: Page) -> str:
    """The abridged page, for math mode."""
    view = _View(page, _NOTEBOOK_WIDTH)

    def show(cell: Cell) -> str:
        if isinstance(cell, NUMBERS):
            return typeset.number(cell, view.digits).latex
        if isinstance(cell, Math) and view.typesets(cell):
            return cell.latex
        return rf"\text{{{latex_text(cell.name if isinstance(cell, Drawing) else view.text(cell))}}}"

    lines = [
        show(page.title),
        *(rf"{show(formula)} \qquad {show(label)}" for formula, label in page.formulas),
    ]
    if page.table:
        gap = [Math("⋮", r"\vdots")]
        head, *body = (" & ".join(map(show, cells or gap)) for cells in [view.table.columns, *view.rows])
        sides = "".join("r" if is_number else "l" for is_number in view.numeric)
        lines.append(rf"\begin{{array}}{{{sides}}} {head} \\ \hline " + r" \\ ".join(body) + r" \end{array}")
    return r"\begin{array}{l} " + r" \\ ".join(lines) + r" \end{array}"
