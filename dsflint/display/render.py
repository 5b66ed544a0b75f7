"""A page as text, HTML or LaTeX."""

import itertools
import re
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

from flint import fmpq

from dsflint.display import sentences, typeset
from dsflint.display.page import NUMBERS, Cell, Drawing, Illustrated, Page, Table
from dsflint.display.typeset import Math, latex_text, printable
from dsflint.numbers.exact import abridge
from dsflint.numbers.kinds import Kind, foreign

_NOTEBOOK_WIDTH = 110
_PAPER_WIDTH = 66
_NARROWEST = 12
_GLUE = "\N{NO-BREAK SPACE}"
UNNAMED = '_ is the latest result; add "as r" to a line of %ds or %%ds to name it.'
#: A polynomial may take this many lines of its column.
KIND_LINES = 2
#: Longer text and formulas are cut on display.
MOST_CHARACTERS = 1500


def plain(cell: Cell) -> str:
    """A cell, whole and on one line."""
    if isinstance(cell, NUMBERS):
        return str(fmpq(cell))
    if isinstance(cell, Kind):
        return str(cell)
    return cell if isinstance(cell, str) else cell.name if isinstance(cell, Drawing) else cell.text


class _View:
    """The part of a page that is displayed, with the width left for each number."""

    def __init__(self, page: Page, width: int, full: bool = False) -> None:
        self.page, self.full = page, full
        self.table = (None if full else page.preview) or page.table or Table.of([], [])
        shown = self.table.shown(full)
        self.rows = [None if i is None else self.table.row(i) for i in shown]
        self.under = [() if i is None else self.table.under.get(i, ()) for i in shown]
        columns = list(zip(*filter(None, self.rows), strict=True))
        self.numeric = [
            any(isinstance(cell, NUMBERS) for cell in column) and not foreign(column) for column in columns
        ]
        self.numeric = self.numeric or [False] * len(self.table.columns)
        short = [column for column in columns if not any(map(_is_long, column))]
        room = width - sum(max(map(_breadth, column)) + 2 for column in short)
        self.digits = sys.maxsize if full else max(24, room // max(1, len(columns) - len(short)) - 2)
        self.abridged = None in self.rows
        #: Whether formulas stand among the values, so that the numbers must be typeset to match.
        self.has_formulas = any(isinstance(cell, Math | Kind) for column in columns[1:] for cell in column)

    def text(self, cell: Cell) -> str:
        if isinstance(cell, Kind):
            text = abridge(cell, min(self.digits * KIND_LINES, sys.maxsize))
            self.abridged |= "…" in text
            return text
        if isinstance(cell, NUMBERS):
            text = abridge(cell, self.digits)
            self.abridged |= "…" in text
            return text
        text = cell if isinstance(cell, str) else cell.text
        if len(text) > MOST_CHARACTERS and not self.full:
            self.abridged = True
            return f"{text[: MOST_CHARACTERS - 300]} … {text[-200:]}"
        return text

    def typesets(self, cell: Math) -> bool:
        return self.full or len(cell.text) <= MOST_CHARACTERS

    def pieces(self, text: str) -> Sequence[str | Math]:
        return [text] if self.page.verbatim else sentences.pieces(text)

    def notes(self) -> list[str]:
        """Call this last: it knows by then whether anything was left out."""
        ways = filter(None, [self.page.access, "r.save(FILE) or out=FILE writes everything"])
        notes = [*self.page.notes, *([f"Abridged: {'; '.join(ways)}."] if self.abridged else [])]
        unnamed = [UNNAMED] * (self.page.name == "_" and self.abridged)
        return [*map(self.named, notes), *unnamed]

    def named(self, sentence: str) -> str:
        """`sentence` with the variable that holds the result in the place of r."""
        return re.sub(r"(?<![\w.])r(?=\.\w|\[)", self.page.name, sentence)


def _is_long(cell: Cell) -> bool:
    return isinstance(cell, Kind) or (isinstance(cell, NUMBERS) and fmpq(cell).height_bits() > 32)


def _breadth(cell: Cell) -> int:
    """The room to leave for a cell that is not a long number. Longer text can be wrapped."""
    text = cell.text if isinstance(cell, Drawing) else plain(cell)
    return min(30, max(map(len, text.split("\n"))))


def as_text(page: Page, full: bool = False) -> str:
    width = max(40, shutil.get_terminal_size().columns - 1)
    view = _View(page, width, full)

    def wrap(text: str, indent: str = "") -> list[str]:
        return _wrapped(printable(text), width, indent, indent * 3)

    blocks = [wrap(page.title) + wrap(view.named(page.verdict))]
    labelled = (f"{view.text(formula)}    {label}" for formula, label in page.formulas)
    blocks.append([line for text in labelled for line in wrap(text, "  ")])
    if page.table:
        gap = ["⋮"] + [""] * (len(view.table.columns) - 1)
        cells = [[printable(view.text(c)) for c in row or gap] for row in [view.table.columns, *view.rows]]
        widths = _widths(cells, view.numeric, width, full)
        head, *body = cells
        runs_on = [full and any(len(row[k]) > w for row in body) for k, w in enumerate(widths)]
        right = [is_number and not long for is_number, long in zip(view.numeric, runs_on, strict=True)]
        lines = [*_aligned(head, widths, right), "  ".join(printable("─") * w for w in widths)]
        indent = " " * (widths[0] + 4)
        for row, formulas in zip(body, view.under, strict=True):
            lines += _aligned(row, widths, right, whole=full)
            for text in map(printable, map(view.text, formulas)):
                lines += _wrapped(text, width, indent, indent + "    ")
        blocks.append(lines)
    blocks.append([line for note in view.notes() for line in wrap(note)])
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _wrapped(text: str, width: int, first: str = "", others: str = "") -> list[str]:
    """The lines of `text`, indented by `first` and `others`. A short bracket is not broken."""
    glued = re.sub(rf"\([^()]{{,{width // 3}}}\)", lambda short: short[0].replace(" ", _GLUE), text)
    lines = textwrap.wrap(glued, width, initial_indent=first, subsequent_indent=others)
    return [line.replace(_GLUE, " ") for line in lines]


def _widths(cells: list[list[str]], numeric: list[bool], width: int, full: bool) -> list[int]:
    """The width of each column. The widest text is narrowed, to be wrapped, until the table fits.

    In a `full` table that does not fit, long cells run on, and so the others are not padded to match.
    """
    columns = list(zip(*cells, strict=True))
    widths = [max(len(line) for cell in column for line in cell.split("\n")) for column in columns]

    def too_wide() -> bool:
        return sum(widths) + 2 * (len(widths) - 1) > width

    if full:
        long = [i for i, w in enumerate(widths) if w > _NARROWEST and (numeric[i] or i == len(widths) - 1)]
        return [len(cells[0][i]) if i in long and too_wide() else w for i, w in enumerate(widths)]
    flexible = [i for i, is_number in enumerate(numeric) if not is_number]
    while flexible and too_wide():
        widest = max(flexible, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    return widths


def _aligned(row: list[str], widths: list[int], numeric: list[bool], whole: bool = False) -> Iterator[str]:
    """The lines of a row, with numbers to the right."""
    stacks = [
        cell.split("\n") if whole or "\n" in cell or len(cell) <= w else _wrapped(cell, w)
        for cell, w in zip(row, widths, strict=True)
    ]
    for parts in itertools.zip_longest(*stacks, fillvalue=""):
        padded = zip(parts, widths, numeric, strict=True)
        yield "  ".join(p.rjust(w) if right else p.ljust(w) for p, w, right in padded).rstrip()


def as_html(page: Page) -> str:
    view = _View(page, _NOTEBOOK_WIDTH)

    def show(cell: Cell, style: str = "") -> str:
        if isinstance(cell, Drawing):
            return cell.svg
        if isinstance(cell, Illustrated):
            return cell.html
        if isinstance(cell, Kind) or (view.has_formulas and isinstance(cell, NUMBERS)):
            view.text(cell)  # which notes any abridgement
            cell = typeset.number(cell, view.digits * (KIND_LINES if isinstance(cell, Kind) else 1))
        cell = typeset.numeral(cell) if view.has_formulas and isinstance(cell, str) else cell
        if isinstance(cell, Math) and view.typesets(cell):
            return "<wbr>".join(
                rf"\({style}{sentences.escaped(part)}\)" for part in sentences.breaks(cell.latex, 20)
            )
        text = view.text(cell)
        return "".join(show(p) if isinstance(p, Math) else _inert_html(p) for p in view.pieces(text))

    def row(tag: str, cells: Sequence[Cell]) -> str:
        sides = ("right" if is_number else "left" for is_number in view.numeric)
        aligned = zip(cells, sides, strict=False)
        inner = "".join(f'<{tag} style="text-align:{side}">{show(c)}</{tag}>' for c, side in aligned)
        return f"<tr>{inner}</tr>"

    def under(formulas: Sequence[Math]) -> str:
        span = f'colspan="{len(view.numeric) - 1}" style="text-align:left;padding-left:2em"'
        lines = "".join(f'<div style="margin:0.4em 0">{show(formula)}</div>' for formula in formulas)
        return lines and f"<tr><td></td><td {span}>{lines}</td></tr>"

    verdict = page.verdict and f"<br>{show(view.named(page.verdict))}"
    parts = [f"<p><b>{show(page.title)}</b>{verdict}</p>"]
    for formula, label in page.formulas:
        displayed = show(formula, r"\displaystyle ")
        parts.append(f'<p style="margin:0.7em 2em">{displayed}&emsp;&emsp;{show(label)}</p>')
    if page.table:
        gap = ["⋮"] * len(view.table.columns)
        rows = zip(view.rows, view.under, strict=True)
        body = "".join(row("td", cells or gap) + under(formulas) for cells, formulas in rows)
        style = "margin-left:0;table-layout:auto;font-variant-numeric:tabular-nums"
        head = row("th", view.table.columns)
        parts.append(f'<table style="{style}"><thead>{head}</thead><tbody>{body}</tbody></table>')
    parts += [f'<p style="margin:0;opacity:0.75"><small>{show(note)}</small></p>' for note in view.notes()]
    return f'<div style="overflow-x:auto">{"".join(parts)}</div>'


def _inert_html(text: str) -> str:
    """Text that stays text, and in which a long word, such as a decimal, may wrap."""
    # MathJax does not look for delimiters across elements.
    escaped = sentences.escaped(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
    long = len(sentences.runs(text, 1)) > 1
    return f'<span style="overflow-wrap:anywhere;white-space:normal">{escaped}</span>' if long else escaped


def as_latex(page: Page) -> str:
    """The abridged page, for math mode."""
    view = _View(page, _PAPER_WIDTH)

    def show(cell: Cell) -> str:
        if isinstance(cell, (*NUMBERS, Kind)):
            return typeset.number(cell, view.digits).latex
        cell = typeset.numeral(cell) if isinstance(cell, str) else cell
        if isinstance(cell, Math) and view.typesets(cell):
            return cell.latex
        text = cell.name if isinstance(cell, Drawing) else view.text(cell)
        lines = [
            "".join(
                p.latex if isinstance(p, Math) else rf"\text{{{latex_text(p)}}}" for p in view.pieces(line)
            )
            for line in _wrapped(text, _PAPER_WIDTH)
        ]
        return _array("l", lines) if len(lines) > 1 else "".join(lines)

    lines = [
        *map(show, filter(None, [page.title, view.named(page.verdict)])),
        *(rf"{show(formula)} \qquad {show(label)}" for formula, label in page.formulas),
    ]
    if page.table:
        gap = [Math("⋮", r"\vdots")]
        body = []
        for cells, formulas in zip(view.rows, view.under, strict=True):
            body += [" & ".join(map(show, cells or gap)), *(rf"& \quad {show(f)}" for f in formulas)]
        sides = "".join("r" if is_number else "l" for is_number in view.numeric)
        lines.append(_array(sides, [" & ".join(map(show, view.table.columns)), *body], r"\hline "))
    return _array("l", lines)


def _array(columns: str, rows: list[str], rule: str = "") -> str:
    # LaTeX would take a [ or * that starts a row for a part of the line break before it.
    head, *body = ("{}" * row.startswith(("[", "*")) + row for row in rows or [""])
    below = rf" \\ {rule}" + r" \\ ".join(body) if body else ""
    return rf"\begin{{array}}{{{columns}}} {head}{below} \end{{array}}"
