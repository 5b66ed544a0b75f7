"""A table, unabridged, as CSV, a b-file or LaTeX."""

import csv
import io
import itertools
import math
import re
import sys
from collections.abc import Iterator, Sequence

from flint import fmpz

from dsflint.display import sentences
from dsflint.display.page import NUMBERS, Cell, Page, Table
from dsflint.display.render import MOST_CHARACTERS, plain
from dsflint.display.typeset import Math, latex_text, numeral, to_ascii
from dsflint.errors import InputError
from dsflint.files import sector_constants
from dsflint.numbers.exact import abridge, simplest
from dsflint.numbers.kinds import Kind
from dsflint.series.evaluators.selection import in_decimal

OEIS_DIGITS = 1000
#: The digits on a line of LaTeX's article class, and those that the gap between two columns would hold.
_LINE, _PADDING = 68, 3
_GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
_BREAK = "\\allowbreak\n"


def written(table: Table) -> Iterator[list[tuple[Cell, str]]]:
    """Each cell of each row with its `plain` text. Whole numbers are converted many at a time."""
    rows, ahead = itertools.tee(table.rows())
    digits = in_decimal(cell for row in ahead for cell in row if isinstance(cell, fmpz))
    for row in rows:
        yield [(cell, next(digits) if isinstance(cell, fmpz) else plain(cell)) for cell in row]


def as_csv(page: Page, table: Table) -> Iterator[str]:
    def line(cells: list[tuple[Cell, str]]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerow(itertools.starmap(_inert, cells))
        return buffer.getvalue()

    table = sector_constants.as_columns(page, table)
    yield line([(cell, plain(cell)) for cell in table.columns])
    yield from map(line, written(table))


def _inert(cell: Cell, text: str) -> str:
    """A spreadsheet takes text that starts with = + - or @ for a formula, unless a quote precedes it."""
    numeric = isinstance(cell, NUMBERS) or not text.strip("+-0123456789./eE")
    return "'" + text if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not numeric else text


def as_b_file(page: Page, table: Table) -> Iterator[str]:
    yield "# " + " ".join(to_ascii(page.title).split()) + "\n"
    yield from sector_constants.as_comments(page, "#")
    if len(table.columns) > 2 or "sectors" in page.facts:
        yield "# columns: " + " ".join(to_ascii(plain(c)).replace(" ", "") for c in table.columns) + "\n"
    for row in written(table):
        if not all(isinstance(cell, NUMBERS) for cell, _ in row):
            raise InputError(
                "a .txt file is a b-file, for exact numbers alone; save this as .json, .csv or .tex"
            )
        yield " ".join(text for _, text in row) + "\n"


def b_file_faults(table: Table) -> str:
    """What keeps a table of numbers from being a b-file that the OEIS accepts; "" if nothing does."""
    fractions = long = False
    too_long = fmpz(10) ** OEIS_DIGITS
    for row in table.rows():
        for x in map(simplest, (cell for cell in row if isinstance(cell, NUMBERS))):
            fractions |= x.denominator != 1
            long |= not -too_long < x < too_long
    faults = {
        "fractions": fractions,
        f"{len(table.columns)} columns in place of 2": len(table.columns) != 2,
        f"terms of over {OEIS_DIGITS:,} digits": long,
    }
    return "it has " + ", and ".join(filter(faults.get, faults)) if any(faults.values()) else ""


def as_tex(page: Page, table: Table) -> Iterator[str]:
    comments = [page.title, "Needs the packages amsmath and longtable.", *page.notes]
    yield from (f"% {' '.join(to_ascii(text).split())}\n" for text in comments)
    yield from sector_constants.as_comments(page, "%")
    yield r"\begingroup\renewcommand{\arraystretch}{1.25}\setlength{\LTleft}{0pt}\raggedright" + "\n"
    for formula, label in page.formulas if page.table else ():  # or else they are the table
        if len(formula.text) <= MOST_CHARACTERS:
            yield rf"\smallskip\hangindent=2em {_tex(formula)}\quad {_tex(label)}\par" + "\n"
    rows = [table.columns, *(table.row(i) for i in table.shown(False) if i is not None)]
    sample = [list(map(_as_wide, column)) for column in zip(*rows, strict=True)]
    for places in _parts(sample):
        shares = dict(zip(places, _shares([sample[k] for k in places]), strict=True))
        yield from _longtable(table, shares, page.verbatim)
    yield "\\endgroup\n"


def _tex(cell: Cell, share: float = 1, verbatim: bool = False) -> str:
    """`cell` in LaTeX's text mode, free to break so as to fit into its `share` of the line."""
    room = max(1, int(share * _LINE + 0.1) - _PADDING)
    step = min(10, room)
    if isinstance(cell, NUMBERS):
        return "$" + _BREAK.join(re.findall(rf"-?[0-9]{{1,{step}}}/?", plain(cell))) + "$"
    cell = Math(*cell.spelled(sys.maxsize)) if isinstance(cell, Kind) else cell
    cell = numeral(cell) if isinstance(cell, str) else cell
    if isinstance(cell, Math):
        return f"${_BREAK.join(sentences.breaks(_unboxed(cell.latex), step, room + 1))}$"
    parts = [plain(cell)] if verbatim else sentences.pieces(plain(cell))
    cramped = any(len(word) > room for word in plain(cell).split())
    return (r"\allowbreak{}" * cramped).join(
        _tex(part, share)
        if isinstance(part, Math)
        else _BREAK.join(map(latex_text, sentences.runs(part, step, min(sentences.UNBROKEN, room + 1))))
        for part in parts
    )


def _longtable(table: Table, shares: dict[int, float], verbatim: bool) -> Iterator[str]:
    """The columns of `table` whose places are in `shares`, each with that share of the line."""

    def line(cells: Sequence[Cell]) -> str:
        # \raggedright also keeps a [ that starts a row from being read as a part of the line break before it.
        shown = (rf"\raggedright {_tex(cells[k], share, verbatim)}" for k, share in shares.items())
        return " & ".join(shown) + r" \tabularnewline"

    columns = "".join(rf"p{{\dimexpr {share:.3f}\linewidth-2\tabcolsep\relax}}" for share in shares.values())
    yield rf"\begin{{longtable}}{{{columns}}}" + f"\n{line(table.columns)} \\hline\\endhead\n"
    yield from (line(row) + "\n" for row in table.rows())
    yield "\\end{longtable}\n"


def _parts(sample: list[list[str]]) -> list[list[int]]:
    """The places of the columns, in groups that fit on the line. Each starts with the orders, if any."""
    orders, widths = sample[0][1:], [max(map(len, column)) + _PADDING for column in sample]
    has_orders = len({n for n in orders if n.lstrip("-").isdigit()}) == len(orders)
    groups = [[0]]
    for k in range(1, len(sample)):
        if has_orders and groups[-1][1:] and sum(widths[j] for j in groups[-1]) + widths[k] > _LINE:
            groups.append([0])
        groups[-1].append(k)
    return groups


def _as_wide(cell: Cell) -> str:
    """Text that is about as wide as `cell` will be."""
    return abridge(cell, _LINE) if isinstance(cell, NUMBERS) else plain(cell).replace("e-", "××10-")


def _unboxed(latex: str) -> str:
    r"""A formula without the boxes that TeX never breaks: a long \text or \frac, and \left … \right."""

    def word_by_word(text: re.Match[str]) -> str:
        return _BREAK.join(rf"\text{{{word}}}" for word in re.findall(r"\s*\S+\s*", text[1]))

    def inline(fraction: re.Match[str]) -> str:
        is_long = max(map(len, fraction.groups())) > _LINE and "\\," in fraction[0]
        return r"\left({}\right)\left({}\right)^{{-1}}".format(*fraction.groups()) if is_long else fraction[0]

    latex = re.sub(rf"\\frac{_GROUP}{_GROUP}", inline, latex)
    latex = re.sub(r"\\(l)eft\b|\\(r)ight\b", r"\\big\1\2", latex)
    return re.sub(r"(?<![_^])\\text\{([^{}\\$]{12,})\}", word_by_word, latex)


def _shares(columns: list[list[str]]) -> list[float]:
    """The part of the line for each column: what its longest word needs, and then more for longer cells."""
    words = [max(len(c) if len(c) < 9 else max(map(len, c.split(" "))) for c in column) for column in columns]
    fits = (k for k in range(sentences.UNBROKEN, 0, -1) if sum(min(n, k) + _PADDING for n in words) <= _LINE)
    longest = next(fits, 1)
    least = [min(word, longest) + _PADDING for word in words]
    more = [
        min(_LINE, max(map(len, column))) + _PADDING - n for column, n in zip(columns, least, strict=True)
    ]
    granted = min(1, max(0, _LINE - sum(least)) / max(1, sum(more)))
    widths = [n + granted * extra for n, extra in zip(least, more, strict=True)]
    return [math.floor(1000 * width / max(_LINE, sum(widths))) / 1000 for width in widths]
