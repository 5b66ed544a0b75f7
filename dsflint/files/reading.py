"""Rows of numbers out of text files, as people, spreadsheets and other systems save them."""

import codecs
import csv
import itertools
import re
from dataclasses import dataclass

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import Exact, simplest

Value = Exact | str

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NUMBER = re.compile(r"([-+]?)\s*([0-9]+)(?:\.0{0,2}|\s*/\s*([0-9]*[1-9][0-9]*))?")
_NUMERIC_START = re.compile(r"(\w+\s*=\s*[\[{])?[\[{(\s]*[-+]?\s*\.?[0-9]")
#: What a spreadsheet or a program writes in the place of a number.
_FAILURE = r"#(?:N/A|[A-Z/0]+[!?])|(?i:[-+]?inf(?:inity)?|nan|n/a|null|none)$"
_COMMENT = re.compile(rf'^\s*"?(?!{_FAILURE})(#|//|%\s|```|sep=.$).*|\s#.*')
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_LIST = re.compile(r"\s*(?:[\w\[\]%]+\s*:?=\s*)?([\[{(].*[\]})])\s*[;:,.]?\s*", re.DOTALL)


@dataclass(frozen=True)
class Grid:
    """A table as read. Without a heading, `columns` is empty; a plain list has one column."""

    columns: list[str]
    rows: list[list[Value]]


class _LineError(InputError):
    def __init__(self, number: int, reason: str) -> None:
        super().__init__(f"line {number}: {reason}")


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:64]:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:64:2].count(0) > data[:64:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeError:
        if encoding != "utf-8":
            raise InputError(f"it is not text, or is damaged {encoding}") from None
        text = data.decode("cp1252", "replace")  # digits are the same in every such code page
    return re.sub("[\ufeff\u200b\x1a]", "", text).replace("\r\n", "\n").replace("\r", "\n")


def number(text: str) -> Exact | None:
    """A whole number or a fraction. Other decimals may have been rounded, and are not taken."""
    match = _NUMBER.fullmatch(text.strip().replace("−", "-").replace("–", "-"))
    return match and simplest(fmpq(fmpz(match[1].strip("+") + match[2]), fmpz(match[3] or 1)))


def _exact(text: str, line: int) -> Exact:
    value = number(text)
    if value is not None:
        return value
    shown = repr(text if len(text) < 40 else text[:30] + "…")
    if not text:
        raise _LineError(line, "a number is missing")
    if re.fullmatch(r"[-+−]?[0-9][0-9.,'’\s]*([eE][-+]?[0-9]+)?", text):
        raise _LineError(
            line, f"{shown} may be rounded, or have separators; write it as plain digits or as p/q"
        )
    raise _LineError(line, f"{shown} is not a whole number or a fraction")


def from_tex(text: str) -> Grid:
    """A table that `writing.as_tex` wrote."""
    body = re.search(r"\\begin\{longtable\}[^\n]*\n(.*)\\end\{longtable\}", text, re.DOTALL)
    if not body:
        raise InputError("it has no longtable, as one written by dsflint has")
    bare = re.sub(r"\\allowbreak\s*|\\raggedright |\\hline", "", body[1])
    lines = [re.split(r"(?<!\\)&", line) for line in bare.split(r"\tabularnewline")[:-1]]
    heading, *rows = [[cell.strip().strip("$") for cell in line] for line in lines] or [[]]
    columns = [re.sub(r"_\{(\d+)\}|\\mathit|[\\{}]", r"\1", cell) for cell in heading]
    return Grid(columns, [list(map(_value, row)) for row in rows])


def _value(text: str) -> Value:
    value = number(text)
    return text.removeprefix("'") if value is None else value


def from_text(text: str) -> Grid:
    """A b-file, a delimited table, or a list."""
    text = re.sub("(?m)^# columns: ", "", text)  # the heading of our own b-files
    text = text.translate(_FULL_WIDTH)
    text = re.sub(r"\(\*.*?\*\)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    lines: list[tuple[int, str]] = []
    for i, raw in enumerate(text.split("\n"), start=1):
        line = _COMMENT.sub("", raw).strip(" \xa0")
        if raw == '""' or (lines and re.fullmatch("#{4,}", raw) and number(lines[-1][1]) is not None):
            raise _LineError(
                i, f"{raw[:8]} stands where a number should, as a spreadsheet's empty or full cell"
            )
        if (grouped := re.search(r"(?<=, )[-−]?\d{1,3}(,\d{3})+\b", line)) and '"' not in line:
            _exact(grouped[0], i)
        if lines and lines[-1][1].endswith("\\"):  # how Mathematica breaks a long number
            lines[-1] = (lines[-1][0], lines[-1][1][:-1] + line.strip())
        elif line.strip('\t,;|" '):
            lines.append((i, line))
    for skipped in range(min(4, len(lines))):
        body = _LIST.fullmatch("\n".join(line for _, line in lines[skipped:]))
        if body and _NUMERIC_START.match(body[1].replace("−", "-")):
            return _bracketed(body[1], [i for i, _ in lines[skipped:]][-body[1].count("\n") - 1 :])
        if _is_data(_fields(lines[skipped][1], _delimiter(lines[skipped][1]))):
            break
    return _delimited(lines)


def _bracketed(body: str, numbers: list[int]) -> Grid:
    """{1, 2, 3}, or pairs as in {{1, 1}, {2, 11}}."""
    groups = list(re.finditer(r"[\[{(]([^\[\]{}()]*)[\]})]", body))
    if not groups or re.sub(r"[\[\]{}(),\s]", "", re.sub(r"[\[{(][^\[\]{}()]*[\]})]", "", body)):
        raise _LineError(numbers[0], "the brackets hold neither one list of numbers nor a list of rows")
    rows = []
    for group in groups:
        line = body.count("\n", 0, group.start())
        start, cells = numbers[line], []
        for cell in re.split(
            "[,;]" if re.search("[,;]", group[1]) else r"(?<=\d)(?=\s)", group[1].rstrip(", \n")
        ):
            cells.append((numbers[line + cell[: len(cell) - len(cell.lstrip())].count("\n")], cell.strip()))
            line += cell.count("\n")
        if len(groups) == 1:
            return Grid([], [[_exact(cell.strip("\"'"), i)] for i, cell in cells])
        rows.append((start, [cell for _, cell in cells]))
    return _indexed([], rows)


def _delimiter(line: str) -> str:
    bare = re.sub('"[^"]*"', "", line).strip()
    return next((c for c in "\t;|," if c in bare), " ")


def _fields(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [
            cell.strip('"')
            for cell in re.findall(r'"[^"]*"|\S+', re.sub(r"\s*(/)\s*|(?<!\S)([-+−])\s+", r"\1\2", line))
        ]
    # The csv module has a process-wide limit on the length of a field, so long digits go round it.
    long = iter(re.findall("[0-9]{1000,}", line))
    try:
        cells = next(
            csv.reader([re.sub("[0-9]{1000,}", "\1", line)], delimiter=delimiter, skipinitialspace=True)
        )
    except csv.Error:
        cells = [line]
    return [re.sub("\1", lambda _: next(long, ""), cell).strip() for cell in cells]


def _is_data(cells: list[str]) -> bool:
    """Whether a line is meant as numbers, even if it is mistyped, rather than as a title or heading."""
    filled = [cell.replace("−", "-") for cell in cells if cell]
    return (
        bool(filled and (_NUMERIC_START.match(filled[0]) or re.match(_FAILURE, filled[0])))
        or sum(number(c) is not None for c in filled[-2:]) == 2
    )


def _delimited(lines: list[tuple[int, str]]) -> Grid:
    if not lines:
        raise InputError("it holds no numbers")
    delimiter = _delimiter(lines[-1][1] if len(lines) < 3 else lines[-2][1] + lines[-1][1])
    if delimiter == " " and len(lines) > 1 and lines[-2][1].endswith((",", ";")):
        delimiter = lines[-2][1][-1]
    rows = [(i, _fields(line, delimiter)) for i, line in lines]
    heading = rows[0][1]
    if len(rows) > 1 and _is_own_table(heading, [cells for _, cells in rows[1:]]):
        return Grid(heading, [list(map(_value, cells)) for _, cells in rows[1:]])
    titles = list(itertools.takewhile(lambda row: not _is_data(row[1]), rows))
    rows = rows[len(titles) :]
    if not rows:
        raise _LineError(lines[0][0], "no numbers were found from here on")
    heading = titles[-1][1] if titles else []
    if len(heading) == len(rows[0][1]) > 1 and number(heading[-1]) is not None:  # a damaged first row
        _exact(heading[0], titles[-1][0])
    wrapped = len(rows) > 1 and all(not cells[-1] for _, cells in rows[:-1]) and rows[-1][1][-1]
    if wrapped:  # one list over several lines, each ending in its comma
        return Grid([], [[_exact(c, i)] for i, cells in rows for c in (cells if cells[-1] else cells[:-1])])
    # A spreadsheet pads with empty columns.
    used = sorted({k for _, cells in rows for k, cell in enumerate(cells) if cell})
    heading = heading[used[0] : used[-1] + 1]
    rows = [(i, cells[used[0] : used[-1] + 1]) for i, cells in rows]
    i, first = rows[0]
    heading = heading if len(heading) == len(first) and all(heading) else []
    if heading == ["n"]:
        raise _LineError(i, "there is a column of orders, but none of coefficients")
    if heading[-1:] == ["n"] and heading[0] != "order":
        heading, rows = ["n", *heading[:-1]], [(i, [cells[-1], *cells[:-1]]) for i, cells in rows]
    if (
        len(rows) == 1
        and not (heading[:1] in (["n"], ["order"]) or (heading and delimiter != " "))
        and (delimiter != " " or len(first) != 2)
    ):
        return Grid([], [[_exact(cell, i)] for cell in first])
    return _indexed(heading, rows)


def _is_own_table(heading: list[str], rows: list[list[str]]) -> bool:
    """A table of ours that is not one row for each order: a report, trees, or the C(n,k)."""
    if len(heading) < 2 or _is_data(heading) or any(len(cells) != len(heading) for cells in rows):
        return False
    if heading[0] == "n":
        return heading[1] == "k"
    return heading[-1] != "" and all(number(cells[0]) is None for cells in rows)


def _indexed(heading: list[str], rows: list[tuple[int, list[str]]]) -> Grid:
    """Rows of equal length. If they have several numbers, the first counts up by one."""
    table: list[list[Value]] = []
    width = len(rows[0][1])
    for i, cells in rows:
        if len(cells) != width:
            raise _LineError(i, f"expected {width} fields, as on line {rows[0][0]}, and found {len(cells)}")
        row = [_exact(cell, i) for cell in cells]
        if width > 1 and (not isinstance(row[0], fmpz) or (table and row[0] - 1 != table[-1][0])):
            after = f" after {table[-1][0]}" if table else ""
            raise _LineError(i, f"the first column should count the orders, but has {cells[0][:20]}{after}")
        table.append(list(row))
    return Grid(heading, table)
