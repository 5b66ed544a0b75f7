"""Rows of numbers out of text, as people, spreadsheets and other systems save them."""

import csv
import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

from flint import fmpz

from dsflint.display.progress import Passes
from dsflint.errors import InputError
from dsflint.files import printed
from dsflint.files.cells import Grid, LineError, Unread, Value, cell_value, entry, number
from dsflint.files.decimals import PLUS_MINUS, rounded
from dsflint.files.orders import by_order
from dsflint.numbers.exact import simplest
from dsflint.support.headings import fraction_columns, order_column

#: Each with its number in the file.
Lines = list[tuple[int, str]]
Rows = list[tuple[int, Sequence[str]]]

_NUMERIC_START = re.compile(r"(\w+\s*=\s*[\[{])?[\[{(\s]*[-+]?[\s(]*\.?[0-9]")
#: What a spreadsheet or a program writes in the place of a number.
_FAILURE = r"#(?:N/A|[A-Z/0]+[!?])|(?i:[-+]?inf(?:inity)?|nan|n/a|null|none)$"
_COMMENT = re.compile(rf'^\s*"?(?!{_FAILURE})(#|//|\\\\|%\s|```|sep=.$).*|\s#.*')
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LIST = re.compile(r"\s*(?:[\w\[\]%]+\s*:?=\s*)?([\[{(].*[\]})])\s*~?\s*[;:,.]?\s*", re.DOTALL)
#: Most lines of a long file are one of these, and need no cleaning.
_BARE = "-?[0-9]+(?:/[0-9]+)?"
_BARE_LINE = re.compile(rf"{_BARE}(?:([,;] ?| +|\t){_BARE}(?:\1{_BARE})*)?").fullmatch
_BARE_ROW = {c: re.compile(rf"{_BARE}(?:[{c}] *{_BARE})*").fullmatch for c in " ,\t;|"}
#: One term and its order, as in a(1) = 1, G_1 1, c[1] := 1; or 1 -> 1.
_LABELLED = re.compile(
    r"""\s*"?(?:(?P<name>[^\W\d_]+)(?:[(\[]|_?[{(]?|\s*=\s*)(?P<order>-?\d+)[)\]}]?"?(?:\s*(?::?=|->|[:,;])\s*|\s+)
    |(?P<bare>-?\d+)\s*(?::?=|->|:)\s*)
    "?(?P<term>[-+−]?\s*\(?\.?\d(?:[\w.+`*^()]|(?<=[eEdD^])-)*(?:\s*(?:/|±|\+/-)\s*\d[\w.]*(?:(?<=[eE])-\d+)?\)?)?)"?\s*(?:[,;:$]|$)""",
    re.VERBOSE,
)
_OEIS = re.compile(r"(?:%([STUO]) )?(A\d{6})(?:\s*[:=,]\s*|\s+)(?=-?\d+\s*(?:,|$))")
#: Brackets that are part of one number, as in -(21/8), 6.737(159), Zeta[3] and (2*Pi)/3.
_INNER = r"[(\[][^][(){},;]*[)\]]"
_IN_NUMBER = re.compile(rf"(?<=[-+\w*/^]){_INNER}|(?<=[-+] ){_INNER}|{_INNER}(?=[*/^])")
_GP_VECTOR = re.compile(r"(?m)^(?:Vecsmall|List)\((\[.*\])\)$")
_GP_SURD = re.compile(r"Mod\(([^,]*), (sqrt([0-9]+))\^2 - \3\)")
_WORD = re.compile(r"[^\W\d_]{2}")
_WRAPPED = (
    "two numbers a line may be orders with their coefficients, or one wrapped list; "
    "put a list on one line or in [ ], and write a table as 'n value', counting up by one"
)


def from_text(text: str, most_rows: int, digits: int | None, tracked: Passes) -> Grid:
    """A b-file, a delimited table, a list, or a printed series."""
    lines = _lines(text, most_rows, tracked)
    if not lines:
        raise InputError("it holds no numbers")
    return (
        printed.series(lines, most_rows, digits)
        or _from_oeis(lines)
        or _labelled(lines, tracked)
        or _in_brackets(lines, tracked)
        or _delimited(lines, tracked)
    )


def _lines(text: str, most: int, tracked: Passes) -> Lines:
    """The lines that hold something, without their comments."""
    size = text.count("\n") + (not text.endswith("\n"))
    if max(size, text.count(",") - 20 * size) > most:  # a list may be all on one line
        raise InputError(f"it has more than {most:,} rows; if there is the memory for it, raise most_rows=")
    if "# columns: " in text:  # the heading of our own b-files
        text = re.sub("(?m)^# columns: ", "", text)
    text = text if text.isascii() else text.translate(_FULL_WIDTH)
    text = re.sub(r"(?s)\(\*.*?\*\)|/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text)
    if "(" in text:
        text = _GP_SURD.sub(lambda m: m[1].replace(m[2], f"sqrt({m[3]})"), _GP_VECTOR.sub(r"\1", text))
    lines: Lines = []
    broken = False  # by a backslash, which is how Mathematica breaks a long number
    for i, raw in enumerate(tracked(text.split("\n")), start=1):
        if not broken and _BARE_LINE(raw):
            lines.append((i, raw))
            continue
        line = _COMMENT.sub("", raw).strip(" \xa0")
        if raw == '""' or (lines and re.fullmatch("#{4,}", raw) and number(lines[-1][1]) is not None):
            raise LineError(
                i, f"{raw[:8]} stands where a number should, as a spreadsheet's empty or full cell"
            )
        if (
            ", " in line
            and (grouped := re.search(r"(?<=, )[-−]?\d{1,3}(,\d{3})+\b", line))
            and '"' not in line
        ):
            raise Unread(grouped[0], i).refusal("may have a separator of thousands; write plain digits")
        if broken:
            lines[-1] = (lines[-1][0], lines[-1][1][:-1] + line.strip())
        elif line.strip('\t,;|" '):
            lines.append((i, line))
        broken = bool(lines) and lines[-1][1].endswith("\\")
    return lines


def _from_oeis(lines: Lines) -> Grid | None:
    """Data after an A-number: a line of the OEIS's `stripped` file, or an entry in its internal format."""
    if not any(map(_OEIS.match, (line for _, line in lines[:4]))):
        return None
    found = [(i, match, line[match.end() :]) for i, line in lines if (match := _OEIS.match(line))]
    name = found[0][1][2]
    for i, match, _ in found:
        if match[2] != name:
            raise LineError(i, f"{match[2]} follows {name}; keep one sequence in a file")
    if found[0][1][1]:
        data = [(i, rest) for i, match, rest in found if match[1] != "O"]
    else:
        data = [(i, _OEIS.sub("", line)) for i, line in lines if i >= found[0][0]]
    terms = [entry(cell.strip(), i) for i, line in data for cell in line.rstrip(",.").split(",")]
    for _, match, rest in found:
        if match[1] == "O":
            return Grid([], [[fmpz(n), c] for n, c in enumerate(terms, start=int(rest.split(",")[0]))])
    return Grid([], [[c] for c in terms], (f"{name} has no offset here; first= sets the first order.",))


def _entries(line: str) -> list[re.Match[str]]:
    """The labelled terms of a line that holds nothing else."""
    found: list[re.Match[str]] = []
    while match := _LABELLED.match(line, found[-1].end() if found else 0):
        found.append(match)
    return found if found and found[-1].end() == len(line) else []


def _labelled(lines: Lines, tracked: Passes) -> Grid | None:
    """Terms that each carry their order."""
    titles = itertools.takewhile(lambda row: not _entries(row[1]) and not _holds_data(row[1]), lines)
    lines = lines[len(list(titles)) :]
    if not lines or not (first := _entries(lines[0][1])):
        return None
    name, rows = first[0]["name"], Rows()
    for i, line in tracked(lines):
        entries = _entries(line)
        if not entries or any(entry["name"] != name for entry in entries):
            raise LineError(i, f"expected a term like {first[0][0].strip()[:30]!r}, as on line {lines[0][0]}")
        rows += [(i, (entry["order"] or entry["bare"], entry["term"])) for entry in entries]
    return by_order(["n", f"{name}_n"] if name and name != "n" else [], rows, tracked)


def _in_brackets(lines: Lines, tracked: Passes) -> Grid | None:
    for skipped in range(min(4, len(lines))):
        body = _LIST.fullmatch("\n".join(line for _, line in lines[skipped:]))
        if body and (len(lines) == 1 or _NUMERIC_START.match(body[1].replace("−", "-"))):
            return _bracketed(body[1], [i for i, _ in lines[skipped:]][-body[1].count("\n") - 1 :], tracked)
        if _holds_data(lines[skipped][1]):
            break
    return None


def _bracketed(body: str, numbers: list[int], tracked: Passes) -> Grid:
    """{1, 2, 3}, or rows as in {{1, 1}, {2, 11}} and PARI's [1, 1; 2, 11]."""
    group = r"[\[{(]([^\[\]{}()]*)[\]})]"
    outline, hidden = body, 1
    while hidden:
        outline, hidden = _IN_NUMBER.subn(lambda match: "_" * len(match[0]), outline)
    spans = [match.span(1) for match in re.finditer(group, outline)]
    if not spans or re.sub(r"[\[\]{}(),\s]", "", re.sub(group, "", outline)):
        raise LineError(numbers[0], "the brackets hold neither one list of numbers nor a list of rows")
    if len(spans) == 1 and ";" in body and re.search(r"\d(\s*,\s*|\s+)[-+−]?\d", body):
        spans = [match.span() for match in re.compile(r"[^;\s][^;]*").finditer(body, *spans[0])]
    rows: Rows = []
    line = seen = 0
    for start, end in tracked(spans):
        line, seen, inside = line + body.count("\n", seen, start), start, body[start:end].rstrip(", \n")
        cells = re.split("[,;]" if "," in inside or ";" in inside else r"(?<=[\d.)])(?=\s)", inside)
        if len(spans) == 1:
            terms: list[list[Value]] = []
            for cell in tracked(cells):
                line += cell.count("\n", 0, len(cell.rstrip()))
                terms.append([entry(cell.strip().strip("\"'"), numbers[line])])
                line += cell.count("\n", len(cell.rstrip()))
            return Grid([], terms)
        rows.append((numbers[line], tuple(map(str.strip, cells))))
    return by_order([], rows, tracked)


def _delimiter(line: str) -> str:
    bare = re.sub('"[^"]*"', "", line).strip()
    if _WORD.search(bare) and (lead := re.match(r"-?\d+([\t;|,])", bare)):  # a remark may hold any of them
        return lead[1]
    return next((c for c in "\t;|," if c in bare), " ")


def _fields(line: str, delimiter: str) -> list[str]:
    if _BARE_ROW[delimiter](line):
        return line.split() if delimiter == " " else line.replace(" ", "").split(delimiter)
    if delimiter == " ":
        joined = re.sub(rf"\s*({PLUS_MINUS}|/)\s*|(?<!\S)([-+−])\s+|(?<=\d) (?=\(\d+\))", r"\1\2", line)
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', joined)]
    # The csv module has a process-wide limit on the length of a field, so long digits go round it.
    long = iter(re.findall("[0-9]{1000,}", line))
    try:
        cells = next(
            csv.reader([re.sub("[0-9]{1000,}", "\1", line)], delimiter=delimiter, skipinitialspace=True)
        )
    except csv.Error:
        cells = [line]
    return [re.sub("\1", lambda _: next(long, ""), cell).strip() for cell in cells]


def _is_number(cell: str) -> bool:
    return number(cell) is not None or rounded(cell) is not None


def _is_data(cells: Sequence[str]) -> bool:
    """Whether a line is meant as numbers, even if it is mistyped, rather than as a title or heading."""
    filled = [cell.replace("−", "-") for cell in cells if cell]
    return (
        bool(filled and (_NUMERIC_START.match(filled[0]) or re.match(_FAILURE, filled[0])))
        or sum(map(_is_number, filled[-2:])) == 2
    )


def _holds_data(line: str) -> bool:
    return _is_data(_fields(line, _delimiter(line)))


def _delimited(lines: Lines, tracked: Passes) -> Grid:
    delimiter = _delimiter(lines[-1][1] if len(lines) < 3 else f"{lines[-2][1]} {lines[-1][1]}")
    if delimiter == " " and len(lines) > 1 and lines[-2][1].endswith((",", ";")):
        delimiter = lines[-2][1][-1]
    # Tuples of strings, unlike lists, cost the garbage collector nothing.
    rows: Rows = [(i, tuple(_fields(line, delimiter))) for i, line in tracked(lines)]
    _name_pandas_columns(rows)
    if len(rows) > 1 and _is_own_table(rows[0][1], rows[1:]):
        return Grid(list(rows[0][1]), [list(map(cell_value, cells)) for _, cells in rows[1:]])
    if len(rows) > 1 and rows[0][1][-1] == "error bound" and {len(cells) for _, cells in rows} == {3}:
        return Grid(list(rows[0][1]), [_at_coupling(cells, i) for i, cells in rows[1:]])
    titles = list(itertools.takewhile(lambda row: not _is_data(row[1]), rows))
    if not titles and len(rows) > 2 and _labels(rows[0][1], rows[1][1]):
        grid = by_order(list(rows[0][1]), rows[1:], tracked)
        return replace(grid, notes=(f"Line {rows[0][0]} was read as the heading.", *grid.notes))
    rows = rows[len(titles) :]
    if not rows:
        raise LineError(lines[0][0], "no numbers were found from here on")
    # A row of units may stand between the numbers and the heading that tells how to read them.
    telling = [row for row in titles if len(row[1]) == len(rows[0][1]) and fraction_columns(row[1])]
    heading = list((telling or titles)[-1][1]) if titles else []
    if len(heading) == len(rows[0][1]) > 1 and any(map(_is_number, heading)):
        raise Unread(heading[0], titles[-1][0]).refusal()  # it is a damaged first row
    remarks = _remark_columns(rows) if delimiter != " " and (heading or len(rows) > 1) else []
    if remarks:
        heading = [cell for k, cell in enumerate(heading) if k not in remarks]
        rows = [(i, [cell for k, cell in enumerate(cells) if k not in remarks]) for i, cells in rows]
        if not heading and len(rows[0][1]) == 1 and _counts(rows):
            heading = ["n"]
    if len(rows) > 1 and all(not cells[-1] for _, cells in rows[:-1]):  # each line ends in a comma
        typed = bool(rows[-1][1][-1]) or (len(heading) < 2 and f"{delimiter} " in lines[-1][1])
        filled: Rows = [(i, cells if cells[-1] else cells[:-1]) for i, cells in rows]
        if typed and {len(cells) for _, cells in filled} == {2} and _counts(filled):
            if len(heading) < 2:
                raise LineError(rows[0][0], _WRAPPED)
            rows = filled
        elif typed:
            return Grid([], [[entry(cell, i)] for i, cells in filled for cell in cells])
    grid = _table(heading, rows, delimiter, tracked)
    left_out = (f"Column {k + 1} is text, and was left out." for k in remarks)
    return replace(grid, notes=(*left_out, *grid.notes))


def _labels(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Whether a first row is the values of a parameter: short rising numbers, over long decimals."""
    values = [x.value for x in map(rounded, cells) if x]
    short = 2 * max(map(len, cells)) < min(map(len, below)) and "." in below[0]
    return short and len(values) == len(below) > 2 and values == sorted(set(values))


def _at_coupling(cells: Sequence[str], line: int) -> list[Value]:
    """A row of our table of values. The coupling is exact, and a complex number stays text."""
    key = rounded(cells[0])
    rest = (entry(cell, line) if _is_number(cell) else cell_value(cell) for cell in cells[1:])
    return [simplest(key.value) if key else cell_value(cells[0]), *rest]


def _name_pandas_columns(rows: Rows) -> None:
    """Replace the heading `,0,1` of a DataFrame with no names, which would pass for a row of numbers."""
    for k, ((i, cells), (_, below)) in enumerate(itertools.pairwise(rows)):
        if _is_data(cells):
            names = [cell for cell in cells if cell]
            if below[0] and not cells[0] and names == list(map(str, range(len(names)))):
                rows[k] = i, ["n", "c_n", *(f"c{j + 1}_n" for j in range(1, len(names)))]
            return


def _remark_columns(rows: Rows) -> list[int]:
    """The columns that hold words, and no number."""

    def is_remark(k: int) -> bool:
        cells = [cells[k] for _, cells in rows if k < len(cells)]
        return not any(_is_number(cell) or printed.constant(cell) is not None for cell in cells) and any(
            _WORD.search(cell) and not re.match(_FAILURE, cell) for cell in cells
        )

    first = rows[0][1]
    width = max(len(cells) for _, cells in rows)
    return [k for k in range(width) if (k >= len(first) or number(first[k]) is None) and is_remark(k)]


def _counts(rows: Rows) -> bool:
    """Whether the first column counts up by one."""
    start = number(rows[0][1][0])
    return start is not None and all(number(cells[0]) == start + k for k, (_, cells) in enumerate(rows))


def _table(heading: list[str], rows: Rows, delimiter: str, tracked: Passes) -> Grid:
    if not all(all(cells) for _, cells in rows):  # a spreadsheet pads with empty columns
        filled = {k for _, cells in rows for k, cell in enumerate(cells) if cell}
        used = sorted(filled.union(fraction_columns(heading) or ()))
        heading = heading[used[0] : used[-1] + 1]
        rows = [(i, cells[used[0] : used[-1] + 1]) for i, cells in rows]
    i, first = rows[0]
    heading = heading[: len(first)] if delimiter != " " and heading[:1] == ["n"] else heading
    if len(heading) == len(first) > 1 and not heading[0]:  # the index that pandas adds
        if "n" in heading:
            return _table(heading[1:], [(i, cells[1:]) for i, cells in rows], delimiter, tracked)
        heading = ["n", *heading[1:]]
    heading = heading if len(heading) == len(first) and all(heading) else []
    if heading == ["n"]:
        raise LineError(i, "there is a column of orders, but none of coefficients")
    # In a table such as k,order it is the coefficients that are called order.
    if (k := order_column(heading)) and (heading[k] == "n" or fraction_columns(heading)):
        heading = [heading[k], *heading[:k], *heading[k + 1 :]]
        rows = [(i, [*cells[k : k + 1], *cells[:k], *cells[k + 1 :]]) for i, cells in rows]
    if 0 in (fraction_columns(heading) or ()):  # numerators may count up by one, and still be no orders
        heading, rows = ["n", *heading], [(i, [str(n), *cells]) for n, (i, cells) in enumerate(rows)]
    headed = heading[:1] in (["n"], ["order"]) or (heading and delimiter != " ")
    if len(rows) == 1 and not headed and (delimiter != " " or len(first) != 2):
        return Grid([], [[entry(cell, i)] for cell in tracked(first)])
    return by_order(heading, rows, tracked, f"; {_WRAPPED}" if len(first) == 2 and not heading else "")


def _is_own_table(heading: Sequence[str], rows: Rows) -> bool:
    """A table of ours that is not one row for each order: a report, trees, or the C(n,k)."""
    if len(heading) < 2 or _is_data(heading) or heading[-1] == "n" or number(heading[-1]) is not None:
        return False
    if heading[0] == "n":
        ours = heading[1] == "k"
    else:
        keys = (cells[0] for _, cells in rows)
        ours = heading[-1] != "" and not any(map(_is_number, keys))
    return ours and all(len(cells) == len(heading) for _, cells in rows)
