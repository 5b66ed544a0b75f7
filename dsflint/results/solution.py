"""The solution of the user's own equations."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.page import Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError, unknown_word
from dsflint.numbers import kinds
from dsflint.numbers.exact import abridge, factorial, simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.positive import OtherBranch
from dsflint.results.base import Result
from dsflint.results.lazy import known_below
from dsflint.series import Series, leading_terms, systems
from dsflint.support.stored import Stored

_Afresh = Callable[[Mapping[str, fmpq]], "Solution"]

if TYPE_CHECKING:
    from dsflint.language.tree import Tree


class UnknownName(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])  # without the quotes that a KeyError adds


@dataclass(frozen=True)
class Problem(Stored):
    """What was solved, by the name of each unknown."""

    #: The two sides of its equation, as trees of the language that have been read.
    equations: Mapping[str, tuple["Tree", "Tree"]]
    #: Its lowest order, and the coefficients from there that were given or found before solving.
    starts: Mapping[str, tuple[int, Sequence[Coefficient]]]

    def substituted(self, values: Mapping[str, Coefficient]) -> "Problem | None":
        """None unless the values are rational."""
        from dsflint.language.tree import literal

        if kinds.foreign(values.values()):
            return None
        meant = {name: literal(fmpq(simplest(x)), 0) for name, x in values.items()}
        return Problem(
            {name: (y.substituted(meant), z.substituted(meant)) for name, (y, z) in self.equations.items()},
            {
                name: (low, [kinds.substituted(c, values) for c in terms])
                for name, (low, terms) in self.starts.items()
            },
        )


@dataclass(frozen=True, repr=False, eq=False)
class Solution(Result, Mapping[str, Series]):
    """A mapping from the name of each unknown to its `Series`."""

    _series: dict[str, Series]
    #: The unknown whose coefficients are tabulated on display. Files hold them all, this one first.
    _main: str
    _variable: str
    _orders: range
    _title: str
    _formulas: Sequence[Math]
    _notes: Sequence[str]
    #: Whether to show n! times each coefficient too.
    _exponential: bool = False
    #: None in a pickle of the first release, and after `subs` of a value that is not rational.
    _problem: Problem | None = None
    #: Solves the equations afresh, with values for parameters. None where `_problem` is, and in a pickle.
    _afresh: _Afresh | None = None

    def __getstate__(self) -> dict[str, object]:
        return {name: x for name, x in vars(self).items() if name != "_afresh"}

    def __post_init__(self) -> None:
        """Compute the orders on display, or say that the series end before them, as in some pickles."""
        if (stop := known_below(self._series.values(), self._orders.stop)) < self._orders.stop:
            note = f"Only the orders below {stop} were kept; solve again for the rest."
            vars(self).update(_orders=range(self._orders.start, stop), _notes=[note, *self._notes])

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def _as_series(self) -> Series:
        return self._series[self._main]

    def _which_series(self) -> list[str]:
        return [f"Of the unknowns, this is {self._main}."] * (len(self) > 1)

    def subs(self, values: Mapping[object, object] = {}, /, **named: object) -> "Solution":
        """The solution with values for some of its parameters.

        If they change the sign of a root, the equations are solved again. A pickle refuses such values.

        >>> from dsflint import solve
        >>> solve("g = a + c*g^2", 4).subs(c=2)["g"][:5]
        [0, 1, 2, 8, 40]
        """
        own = {name: kinds.parameters(systems.foreign(h)) for name, h in self.items()}
        given = symbolic.read_values({**values, **named}, sorted({p for ps in own.values() for p in ps}))
        title = f"{self._title}, at " + ", ".join(f"{name} = {abridge(x)}" for name, x in given.items())
        afresh = self._afresh_with(given)
        try:
            series = {y: h.subs({p: given[p] for p in own[y] if p in given}) for y, h in self.items()}
        except OtherBranch:
            if afresh is None:
                raise
            return replace(afresh({}), _title=title)
        for h in series.values():
            h[self._orders[-1]]
        problem = self._problem and self._problem.substituted(given)
        return replace(self, _series=series, _title=title, _problem=problem, _afresh=afresh)

    def _afresh_with(self, given: Mapping[str, Coefficient]) -> _Afresh | None:
        if (afresh := self._afresh) is None or kinds.foreign(given.values()):
            return None
        return lambda more: afresh({name: fmpq(x) for name, x in {**given, **more}.items()})

    def __getitem__(self, name: str) -> Series:
        found = self._series.get(typeset.spelled_among(str(name), self._series))
        if found is None:
            raise UnknownName(str(unknown_word("name", name, self._series)))
        return found

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def _table(self, names: Sequence[str], counting: bool = False) -> Table:
        def row(i: int) -> list[Coefficient]:
            n = self._orders[i]
            cells = [systems.terms(self[name], n, n + 1)[0] for name in names]
            counts = [simplest(self._as_series()[n] * factorial(max(0, n)))] if counting else []
            return [n, *cells, *counts]

        headings = [typeset.symbol("order" if "n" in self._series else "n"), *map(typeset.symbol, names)]
        count = Math(f"n! {self._main}", rf"n!\,{typeset.symbol(self._main).latex}")
        return Table([*headings, *[count] * counting], len(self._orders), row)

    def _page(self) -> Page:
        shown = list(self._formulas)
        for name, h in list(self._series.items())[:12]:
            start = leading_terms(h, 4)
            shown.append(Math(f"{name} = {start.text}", f"{typeset.symbol(name).latex} = {start.latex}"))
        assumed = dict.fromkeys(c for h in self.values() for c in systems.assumed(h))
        signs = [f"A root was taken as {abridge(c)}, which assumes that this is positive." for c in assumed]
        return Page(
            self._title,
            [(formula, "") for formula in shown],
            self._table(sorted(self, key=lambda name: name != self._main)),
            [*self._notes[:-1], *signs, *self._notes[-1:]],
            f'r["{self._main}"][n] is whole',
            {"variable": self._variable} | {f"positive root {k}": c for k, c in enumerate(assumed, start=1)},
            preview=self._table([self._main], self._exponential),
        )
