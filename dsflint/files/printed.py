"""Formulas in a file: a coefficient such as 160 - 16*zeta(3), and a whole series as a system prints it."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.files import decimals
from dsflint.files.cells import Grid, LineError, Value, entry
from dsflint.language.functions import symbol
from dsflint.language.meaning import Meaning
from dsflint.language.reading import formula
from dsflint.language.tokens import NAME
from dsflint.language.tree import TextError
from dsflint.numbers import kinds
from dsflint.numbers.exact import simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.series import Series, systems

_CONSTANT = re.compile(r"(?i)\b(?:pi|zeta[0-9]*|sqrt)\b|[πζ√]")
#: As gp writes a rational function: no product is implied, and only + and - have spaces.
_OPERAND = r"[-(]*(?:[0-9]+|[A-Za-z]\w*)\)*"
_EXPLICIT = re.compile(rf"{_OPERAND}(?:(?:[*/^]| [-+] ){_OPERAND})*")
_END = re.compile(
    rf"\+\s*O[(\[]\s*(?P<variable>{NAME})\s*\]?\s*"
    r"(?:(?:\^|\*\*)\s*\(?(?P<order>-?[0-9]{1,9})\)?|(?P<raised>[⁰¹²³⁴-⁹]{1,9}))?\s*\)?\s*[;.]?\s*$"
)
_SERIES_DATA = re.compile(
    r"SeriesData\[[^,]*,\s*(?P<point>[^,]*),\s*\{(?P<terms>[^{}]*)\},"
    r"\s*(?P<low>-?\d{1,9}),\s*(?P<stop>-?\d{1,9}),\s*(?P<root>\d+)\s*\]\s*;?\s*$"
)
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
#: The variable and the decimals go by such names while a printed series is parsed.
_STAND_IN = "printed_"


class _Expanded(Meaning):
    """A formula as a series. A name that is not in `known` is a parameter."""

    def __init__(self, known: Mapping[str, Series]) -> None:
        super().__init__()
        self.known = known

    def lift(self, number: fmpq) -> Series:
        return Series([number])

    def name(self, name: str) -> Series:
        if name in self.known:
            return self.known[name]
        return Series([symbol(name)])

    def function(self, name: str, x: Series) -> Series:
        if name != "zeta" or systems.polynomial_length(x) != 1 or not isinstance(x[0], fmpz):
            raise InputError("of functions, only roots and ζ of a whole number are read")
        return Series([symbolic.zeta(int(x[0]))])


def constant(text: str, names: Collection[str] = ()) -> Coefficient | None:
    """A formula in π, ζ values and roots, or one with parameters that is spelled as dsflint or gp writes it.

    Any other text is more likely a date, a remark or a slip, unless its parameters are among `names`.

    >>> constant("Pi^2/3 - Zeta[2]"), constant("2*c^2"), constant("1-Feb")
    (1/6*pi^2, 2*c^2, None)
    """
    text = text.removeprefix("'")
    has_constant = bool(_CONSTANT.search(text))
    if "." in text or not (has_constant or names or re.search(r"[*^]|/[0-9(]| [-+] |^-", text)):
        return None
    try:
        (value,) = systems.terms(_Expanded(_zetas(text)).value(formula(text)), 0, 1)
    except InputError:
        return None
    if used := kinds.parameters([value]):
        if _EXPLICIT.fullmatch(text) and (re.search(r"[*^]|/\(", text) or {*used} <= {*names}):
            return value
        return value if str(value) == text and text.lower() not in ("-inf", "-infinity", "-nan") else None
    return value if has_constant else None


class _Named(Meaning):
    """A formula as a coefficient, in names that are all `known`."""

    def __init__(self, known: Mapping[str, Coefficient], length: int) -> None:
        super().__init__()
        self.known, self.steps = known, -2 * length  # what is written out is not limited

    def name(self, name: str) -> Coefficient:
        return self.known[name] if name in self.known else super().name(name)


def in_names(text: str, known: Mapping[str, Coefficient]) -> Coefficient:
    return simplest(_Named(known, len(text))(formula(text)))


def _zetas(text: str) -> dict[str, Series]:
    """The names such as zeta3, which ζ values have in Sage and gp."""
    return {name: Series([symbolic.named(name)]) for name in re.findall(r"\bzeta[0-9]+", text)}


def note(parameters: Sequence[str]) -> list[str]:
    return [f"Parameters: {', '.join(parameters)}."] * bool(parameters)


def series(lines: Sequence[tuple[int, str]], most_rows: int, digits: int | None) -> Grid | None:
    """Mathematica's SeriesData, or a sum that ends in O(…). None if the lines hold neither."""
    if not re.search(r"[\])²³⁴-⁹]|O\[", lines[-1][1]):
        return None
    lines = list(itertools.dropwhile(lambda row: not re.search(r"[+^\[]|^[-\s(]*\d|\d\s*-", row[1]), lines))
    text, line = "\n".join(text for _, text in lines), lines[0][0] if lines else 1
    if data := _SERIES_DATA.search(text):
        if data["point"].strip() != "0" or data["root"] != "1":
            raise LineError(line, "this SeriesData is not in whole powers of its variable, about 0")
        low, stop = int(data["low"]), int(data["stop"])
        terms = [entry(cell.strip(), line) for cell in data["terms"].split(",") if data["terms"].strip()]
        return _table(min(low, 0), [*[fmpz()] * min(low, most_rows), *terms], stop, most_rows, ())
    if not (end := _END.search(text)):
        return None
    stop = int(end["order"] or (end["raised"] or "1").translate(_RAISED))
    body = re.sub(r"^[^=]*=", lambda label: "\n" * label[0].count("\n"), text[: end.start()])
    try:
        h, notes = _sum(body.replace("−", "-"), end["variable"], digits)
    except TextError as error:
        raise LineError(line, f"in the series that starts here, {error.reason}") from None
    low = min(0, systems.lowest_order(h))
    if (systems.polynomial_length(h) or 0) > stop:
        raise LineError(line, f"the series has a term of order {stop} or more, where its O(…) starts")
    return _table(low, systems.terms(h, low, stop) if stop - low <= most_rows else [], stop, most_rows, notes)


def _sum(text: str, variable: str, digits: int | None) -> tuple[Series, list[str]]:
    found: dict[str, decimals.Rounded] = {}

    def named(match: re.Match[str]) -> str:
        if match[0].isdigit() or not (x := decimals.rounded(match[0])):
            return match[0]
        found[name := f"{_STAND_IN}{len(found)}"] = x
        return f"({name})"

    text = re.sub(rf"(?<![\w.]){decimals.DECIMAL.pattern}", named, text, flags=re.VERBOSE)
    text = re.sub(rf"(?<![^\W\d]){variable}(?![A-Za-z0-9_])", f" {_STAND_IN}", text)
    longest = max([digits or 0, *(x.digits for x in found.values())])
    known = {name: Series([x.coefficient(longest, digits)]) for name, x in found.items()}
    h = _Expanded(known | _zetas(text) | {_STAND_IN: Series([0, 1])}).value(formula(text.replace("\n", " ")))
    return h, [*decimals.note(list(found.values()), digits), *note(kinds.parameters(systems.foreign(h)))]


def _table(low: int, terms: Sequence[Value], stop: int, most_rows: int, notes: Sequence[str]) -> Grid:
    """The orders from `low` to below `stop`. Those after `terms` are 0."""
    if not 0 < stop - low <= most_rows:
        raise InputError(f"the series must have from 1 to {most_rows:,} terms; most_rows= raises the limit")
    cells = itertools.chain(
        (c if isinstance(c, str) else simplest(c) for c in terms), itertools.repeat(fmpz())
    )
    return Grid([], [[fmpz(n), c] for n, c in zip(range(low, stop), cells, strict=False)], tuple(notes))
