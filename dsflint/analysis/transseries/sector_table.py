"""A trans-series, and each of its sectors."""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from flint import fmpz

from dsflint.display import typeset
from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math, joined
from dsflint.errors import InputError, unknown_word
from dsflint.numbers.exact import Exact, counted
from dsflint.numbers.kinds import Coefficient, Kind, in_field
from dsflint.results.base import Result
from dsflint.results.lazy import known_below
from dsflint.results.own_letter import lettered
from dsflint.results.report import Report
from dsflint.series import Series, systems

#: The characters of a series in the table, and in the formula.
_IN_TABLE, _IN_FORMULA = 46, 14
#: The most sectors that stand in the formula, and the most free coefficients that a note lists.
_MOST_NAMED = 4


class NoSector(InputError, LookupError):
    pass


def _raised(variable: str, power: Coefficient) -> Math:
    shown = typeset.number(power) if isinstance(power, Kind) else Math(str(power), str(power))
    return typeset.symbol(variable).raised(shown)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sector(Result):
    """exp(−action/a) · a^power · Σ logʲ(a) · logs[j]. Each of `logs` is a `Series`; `series` is the first."""

    #: How many instantons it has of each action.
    index: tuple[int, ...]
    action: Coefficient
    power: Coefficient
    logs: Sequence[Series]
    #: The powers of a whose coefficients a resonance left free, and which were set to 0.
    free: Sequence[Coefficient]
    vanishes: bool
    #: How many were asked for.
    terms: int
    unknown: str
    variable: str

    @property
    def series(self) -> Series:
        return self.logs[0]

    def __getstate__(self) -> dict[str, object]:
        known_below(self.logs, self.terms)
        return vars(self)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        vars(self)["terms"] = known_below(self.logs, self.terms)

    def _as_series(self) -> Series:
        return self.series

    def _which_series(self) -> list[str]:
        factor = "*".join(x.text for x in self._factors())
        left_out = [f"the factor {factor}"] * bool(factor) + ["its logarithms"] * (len(self.logs) > 1)
        note = f"This is the .series of {self._label} alone, without {' or '.join(left_out)}."
        return [note] if left_out else []

    @property
    def _label(self) -> str:
        return f"[{', '.join(map(str, self.index))}]"

    def _log(self, j: int) -> Math:
        x = typeset.symbol(self.variable)
        text, latex = (f"^{j}", f"^{{{j}}}") if j > 1 else ("", "")
        return Math(f"log({x.text}){text}", rf"\log{latex}({x.latex})")

    def _first_terms(self, j: int, width: int) -> Math:
        """As many as fit."""
        shown: list[tuple[int, Exact]] = []
        for n, c in enumerate(systems.terms(self.logs[j], 0, min(self.terms, width))):
            longer = [*shown, (n, c)]
            if any(x for _, x in shown) and len(typeset.polynomial(longer, self.variable).text) > width:
                break
            shown = longer
        start, rest = typeset.polynomial(shown, self.variable), _raised(self.variable, fmpz(len(shown)))
        parts = [start] * any(c for _, c in shown) + [Math(f"O({rest.text})", f"O({rest.latex})")]
        return joined(parts, " + ")

    def _factors(self) -> list[Math]:
        """The exponential and the power, where they are not 1."""
        x, t, factors = typeset.symbol(self.variable), -in_field(self.action), []
        if isinstance(t, Kind):
            shown = typeset.combination([(t, x)], times=Math("/", "/"))
            factors.append(Math(f"exp({shown.text})", f"e^{{{shown.latex}}}"))
        elif t:
            p, q, sign = abs(t.numerator), t.denominator, "-" * (t < 0)
            text, latex = (x.text, x.latex) if q == 1 else (f"({q}*{x.text})", f"({q}{x.latex})")
            factors.append(Math(f"exp({sign}{p}/{text})", f"e^{{{sign}{p}/{latex}}}"))
        return factors + [_raised(self.variable, self.power)] * (self.power != 0)

    def _formula(self) -> Math:
        """With the first terms of each series."""
        parts = []
        for j in range(len(self.logs)):
            f = self._first_terms(j, _IN_FORMULA)
            parts.append(joined([self._log(j), f.bracketed()], "*", r"\,") if j else f)
        return joined([*self._factors(), Math.bracketed(joined(parts, " + "))], "*", r"\,")

    def _page(self) -> Page:
        title = f"The sector {self._label} of {self.unknown}: action {self.action}, power {self.power}"
        if self.vanishes:
            title = f"The sector {self._label} of {self.unknown} is 0"
        headings: list[str | Math] = ["n", "series", *map(self._log, range(1, len(self.logs)))]
        table = Table(
            headings, self.terms, lambda n: [n, *(systems.terms(f, n, n + 1)[0] for f in self.logs)]
        )
        formulas = [] if self.vanishes else [(self._formula(), "")]
        facts: dict[str, object] = {"variable": self.variable, **self._facts()}
        facts["sectors"] = [{"unknown": self.unknown, **self._facts()}]
        return Page(title, formulas, table, _free([self]), "r.series[n] is whole", facts)

    def _facts(self) -> dict[str, object]:
        return {"index": list(self.index), "action": str(self.action), "power": str(self.power)}


def _free(sectors: Sequence[Sector], most: int | None = _MOST_NAMED) -> list[str]:
    places = [f"{_raised(x.variable, p).text} in {x._label}" for x in sectors for p in x.free]
    if not places:
        return []
    more = len(places[most:]) if most else 0
    listed = ", ".join(places[:most]) + f" and {more:,} more" * bool(more)
    if len(places) == 1:
        return [f"A resonance leaves one coefficient free, and it is set to 0: that of {listed}."]
    return [f"Resonances leave {len(places):,} coefficients free, and they are set to 0: those of {listed}."]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Transseries(Result):
    """`r[2, 0, 0]` is the `Sector` with two instantons of the first of the `actions`; iteration gives all.

    For a system, `r["h"]` is the trans-series of the unknown h. `ok` says whether the `checks` hold.
    """

    title: str
    actions: Sequence[Coefficient]
    #: The most instantons in a sector.
    order: int
    checks: Report
    _sectors: Mapping[str, Mapping[tuple[int, ...], Sector]]
    _main: str

    @property
    def ok(self) -> bool:
        return self.checks.ok

    def _as_series(self) -> Series:
        first = next(iter(self))
        return first.series * Series([0, 1], var=first.variable) ** int(first.power)

    def _which_series(self) -> list[str]:
        return ["This is the perturbative series alone, without the other sectors."] * bool(self.actions)

    def to_sage(self) -> NoReturn:
        raise InputError("a trans-series is not one series; convert the .series of a sector")

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Sector]:
        return iter(self._sectors[self._main].values())

    def __len__(self) -> int:
        return len(self._sectors[self._main])

    @lettered
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            spellings = {typeset.to_ascii(x): y for y in self._sectors for x in (y.removeprefix("γ_"), y)}
            name = spellings.get(typeset.to_ascii(key))
            if name is None:
                raise NoSector(str(unknown_word("name", key, self._sectors)))
            return replace(self, _main=name, title=self.title.removesuffix(self._main) + name)
        size = len(self.actions)
        try:
            m = tuple(map(operator.index, key if isinstance(key, tuple | list) else [key]))
        except TypeError:
            m = (-1,)
        m = m if any(m) or len(m) != 1 else (0,) * size
        if not size and m:
            raise NoSector("this equation has no exponential solutions, and so no sectors")
        if len(m) != size or min(m, default=0) < 0:
            example = ", ".join(["1", *"0" * (size - 1)])
            raise NoSector(f"give a number of instantons for each action, as in r[{example}]")
        if sum(m) > self.order:
            raise NoSector(f"the sectors end at {counted(self.order, 'instanton')}; ask for order={sum(m)}")
        return self._sectors[self._main][m]

    def _formula(self) -> Math:
        parts = []
        for x in [x for x in self if sum(x.index) <= 1 and not x.vanishes][:_MOST_NAMED]:
            number = str(x.index.index(1) + 1) * (len(x.index) > 1) if any(x.index) else None
            sigma = [] if number is None else [typeset.symbol(f"σ{number}")]
            parts.append(joined([*sigma, x._formula()], "*", r"\,"))
        parts += [Math("…", r"\ldots")] * bool(self.actions)
        total = joined(parts or [Math("0", "0")], " + ")
        return joined([typeset.symbol(self._main), total], " = ")

    def _notes(self, most: int | None) -> list[str]:
        checks = [f"{'Checked' if x.ok else 'FAILS'}: {x.statement}: {x.details[0]}." for x in self.checks]
        if not self.actions:
            return [*checks, *self.checks.notes]
        first = next(x for x in self if any(x.index))
        notes = [
            f"The action{'s are' if self.actions[1:] else ' is'} {', '.join(map(str, self.actions))}. "
            f"r{first._label} is a sector: exp(-action/{first.variable}) times a power times its .series, "
            "and its .logs."
        ]
        notes += ["The sectors that are not listed are 0."] * any(x.vanishes for x in self)
        notes += _free([x for x in self if not x.vanishes], most)
        return [*notes, *checks, *self.checks.notes]

    def _page(self) -> Page:
        columns = [(x, j) for x in self if not x.vanishes for j in range(len(x.logs))]

        def row(i: int) -> list[Cell]:
            x, j = columns[i]
            terms = x._first_terms(j, _IN_TABLE)
            return ["", "", x._log(j), terms] if j else [x._label, x.action, x.power, terms]

        terms = next(iter(self)).terms
        verdict = "" if all(claim.ok for claim in self.checks) else "A check FAILED: see r.checks."
        title = f"{self.title}, to {counted(self.order, 'instanton')} and {counted(terms, 'term')}"
        if not self.actions:
            title = self.title
            verdict = verdict or "The equation has no exponential solutions, so there are no sectors."
        table = Table(["sector", "action", "power", "series"], len(columns), row) if self.actions else None
        return Page(title, [(self._formula(), "")], table, self._notes(_MOST_NAMED), verdict=verdict)

    def _whole_page(self) -> Page:
        """A column for each series, and a row for each order."""
        first, headings, series, facts = next(iter(self)), list[str | Math](["n"]), [], []
        for name in dict.fromkeys([self._main, *reversed(list(self._sectors))]):
            for x in self._sectors[name].values():
                facts.append({"unknown": name, **x._facts()})
                for j, f in enumerate(x.logs if x is first or not x.vanishes else []):
                    headings.append(f"{name}{x._label}" + f" {x._log(j).text}" * bool(j))
                    series.append(f)
        listed = [
            (typeset.symbol(name) + f"{x._label} = " + x._formula(), "")
            for name, own in self._sectors.items()
            for x in own.values()
            if not x.vanishes
        ]
        terms = min(x.terms for own in self._sectors.values() for x in own.values())
        return replace(
            self._page(),
            table=Table(headings, terms, lambda n: [n, *(systems.terms(f, n, n + 1)[0] for f in series)]),
            formulas=[(self._formula(), ""), *listed],
            notes=self._notes(None),
            facts={"variable": first.variable, "actions": list(map(str, self.actions)), "sectors": facts},
        )
