"""The differential equations of a finite system: as text for the solver, and as a subject of analysis."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from dsflint.analysis.transseries.linearised import Equations
from dsflint.display import typeset
from dsflint.display.lettering import in_text
from dsflint.errors import InputError
from dsflint.expansion.factored import axis
from dsflint.language.meaning import Value
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.physics.model import kernel
from dsflint.physics.model.system import System
from dsflint.physics.model.terms import Powers
from dsflint.physics.perturbative import finite, gammas
from dsflint.results.odes import Odes
from dsflint.series import systems
from dsflint.solver.typed import Typed
from dsflint.solver.verb import solve

#: The loops through which the text is solved, to confirm it.
_CONFIRMED = 8


def require_finite(system: System, job: str, instead: str) -> None:
    if not system.is_finite:
        lacking = (
            "an invariant charge" if system.charge is None else "rational transforms that factorise by places"
        )
        raise InputError(f"{job} needs a finite system, and so {lacking}; {system.advice(instead)}")


def _names(system: System) -> dict[int, str]:
    """The name of each γ by the number of its Green function, the main one first."""
    return {r: system.gamma_name(r).text for r in system.main_first}


def _inner_names(system: System, count: int) -> list[str]:
    """The names of the unknowns that several insertion places bring."""
    names = ["w"] if count == 1 else [f"w{i + 1}" for i in range(count)]
    while {*names} & {*system.parameters}:
        names = [f"w{name}" for name in names]
    return names


def linearisable(system: System, job: str = "a trans-series") -> Equations:
    """The equations with their series, in the variable of the series that `series` shows.

    The inner unknowns of several insertion places come first, and the main γ is the last.
    """
    system.require_values(job)
    require_finite(system, job, "growth")
    kinds.require_rationals(system.numbers or (), job)
    names, reduction, norm = _names(system), finite.Reduction(system), system.normalisation
    inner, series = _inner_names(system, len(reduction.inner)), finite.endless(system)

    def sides(values: Mapping[str, Value], a: Value) -> list[tuple[Value, Value]]:
        found = [values[names[r]] for r in range(len(names))]
        at = finite.Unknowns(found, [values[name] for name in inner], a, system.charge or ())
        return [
            *at.inner_sides(reduction),
            *(at.sides(reduction.odes[r], found[r], r) for r in reversed(names)),
        ]

    solved = dict(zip(inner, series[len(names) :], strict=True))
    solved |= {names[r]: norm.scale * series[r] for r in reversed(names)}
    title = f"{system.name}: the trans-series of {names[system.main]}"
    return Equations(sides, solved, title, unit=norm.unit, scale=norm.scale)


def _sum(terms: Sequence[tuple[Coefficient, str]]) -> str:
    """Σ c·x as text, where an empty x stands for 1."""
    return typeset.combination(
        ((c, typeset.Math(x, "") if x else None) for c, x in terms), typeset.WHOLE
    ).text


def _operator(coefficients: Sequence[Coefficient], d: str) -> tuple[Coefficient, str]:
    """A polynomial in the operator `d`, as a constant and the text of its factors."""

    def power(x: str, n: int) -> str:
        return "" if n == 0 else f"({x})" + f"^{n}" * (n > 1)

    content, factors = kernel.factors(coefficients) if coefficients[1:] else (sum(coefficients), [])
    texts = []
    for f, times in factors:
        terms = [(c, d if j == c == 1 else power(d, j)) for j, c in enumerate(f)]
        texts.append(power(_sum(terms[::-1]), times) + " ")
    return in_field(content), "".join(texts)


class _Lines:
    """The text of each equation of a finite system."""

    def __init__(self, system: System, inner: Sequence[str]) -> None:
        self.names, self.inner, self.charge = _names(system), inner, system.charge or ()

    def _dual(self, place: Powers) -> str:
        names, charge = self.names, self.charge
        running = (charge[0], f"a*{names[0]}*d/da") if len(names) == 1 else (int(any(charge)), "a*β*d/da")
        return _sum([*((u, names[r]) for r, u in enumerate(place)), running])

    def _insertion(self, insertion: finite.Insertion) -> str:
        terms = []
        for polynomial, w in insertion.parts:
            c, text = _operator(polynomial, self._dual(insertion.place))
            terms.append((c, text + ("(1)" * bool(text) if w is None else self.inner[w])))
        return text if (text := _sum(terms)) in self.inner else f"({text})"

    def _source(self, source: finite.Source) -> str:
        powers = [("a", source[0]), *((self._insertion(x), k) for x, k in Counter(source[1]).items())]
        return "*".join(x + f"^{k}" * (k > 1) for x, k in powers if k)

    def line(self, name: str, ode: finite.Ode, place: Powers) -> str:
        factored = partial(_operator, d=self._dual(place))
        content, left = factored(ode.below)
        right = []
        for source in sorted(ode.sources, key=lambda source: source[0]):
            (c, text), operand = factored(ode.sources[source]), self._source(source)
            right.append((c / content, text + (f"({operand})" if text and source[1] else operand)))
        # A line that gives its unknown outright would be taken for an abbreviation.
        if left or len(self.names) + len(self.inner) == 1:
            return f"{left}{name} = {_sum(right)}"
        return f"0 = {_sum([*right, (-1, name)])}"


def equations(system: System) -> Odes:
    """The equation for each γ, with D written out as γ + β a d/da and each polynomial in D factored."""
    require_finite(system, "equations", "series")
    names, reduction, charge = _names(system), finite.Reduction(system), system.charge or ()
    for taken in {*system.parameters} & {*names.values(), "d", "θ", "theta", *["β"] * (len(names) > 1)}:
        raise InputError(
            f"these equations need the name {taken}; rename the parameter, as with .subs({taken}='c')"
        )
    inner = dict(zip(_inner_names(system, len(reduction.inner)), reduction.inner, strict=True))
    writer, beta = (
        _Lines(system, list(inner)),
        _sum([(charge[r], name) for r, name in sorted(names.items())]),
    )
    lines = [writer.line(name, reduction.odes[r], axis(r, len(names))) for r, name in names.items()]
    lines += [writer.line(name, x.ode, x.place) for name, x in inner.items()]
    lines += [f"β = {beta}"] * (len(names) > 1 and any(charge))
    lines += [f"{name}(0) = 0" for name in names.values()]
    text = "\n".join([*lines, *(f"{name}(0) = {_sum([(x.start, '')])}" for name, x in inner.items())])
    solved, expected = solve(text, _CONFIRMED, var="a"), gammas.of(system, _CONFIRMED).gammas
    for r, name in names.items():
        if systems.terms(solved[name] - expected[system.greens[r]], 0, _CONFIRMED + 1) != [0] * (
            _CONFIRMED + 1
        ):
            raise ArithmeticError(f"the equation that was written for {name} does not give its series")
    formulas = [(formula, "") for formula in Typed(text, "a", {}).formulas()]
    note = f"Confirmed: solved as text, they give the theory's series through {_CONFIRMED} loops."
    return Odes(
        f"{system.name}: the differential equation{'s' * (len(names) + len(inner) > 1)} for γ",
        in_text(text, system.coupling),
        formulas,
        [note],
    )
