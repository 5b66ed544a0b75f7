"""The differential equations of a finite system: as text for the solver, and as a subject of analysis."""

from collections.abc import Mapping, Sequence
from functools import partial

from dsflint.analysis.transseries.linearised import Equations
from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.language.meaning import Value
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.physics.model import kernel
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import finite, gammas
from dsflint.results.odes import Odes
from dsflint.series import systems
from dsflint.solver.typed import Typed
from dsflint.solver.verb import solve

_WHOLE = 10**9  # a width at which nothing is abridged
#: The loops through which the text is solved, to confirm it.
_CONFIRMED = 8


def require_finite(system: System, job: str, instead: str) -> None:
    if not system.is_finite:
        lacking = "an invariant charge" if system.charge is None else "rational transforms in one variable"
        raise InputError(f"{job} needs a finite system, and so {lacking}; for this theory use {instead}")


def _names(system: System) -> dict[int, str]:
    """The name of each γ by the number of its Green function, the main one first."""
    order = sorted(range(len(system.greens)), key=lambda r: r != system.main)
    return {r: system.gamma_name(r).text for r in order}


def linearisable(system: System) -> Equations:
    """The equations with their series, in the variable of the series that `series` shows."""
    require_finite(system, "a trans-series", "growth")
    kinds.require_rationals(system.numbers or (), "a trans-series")
    names, odes, norm = _names(system), finite.odes(system), system.normalisation

    def sides(values: Mapping[str, Value], a: Value) -> list[tuple[Value, Value]]:
        found = [values[names[r]] for r in range(len(odes))]
        return [
            odes[r].sides(found[r], a, finite.dual(found, r, system.charge or ())) for r in reversed(names)
        ]

    solved = {names[r]: norm.scale * finite.endless(system)[r] for r in reversed(names)}
    title = f"{system.name}: the trans-series of {names[system.main]}"
    return Equations(sides, solved, title, unit=norm.unit, scale=norm.scale)


def _sum(terms: Sequence[tuple[Coefficient, str]]) -> str:
    """Σ c·x as text, where an empty x stands for 1."""
    return typeset.combination(((c, typeset.Math(x, "") if x else None) for c, x in terms), _WHOLE).text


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


def equations(system: System) -> Odes:
    """The equation for each γ, with D written out as γ + β a d/da and each polynomial in D factored."""
    require_finite(system, "equations", "series")
    names, odes, charge = _names(system), finite.odes(system), system.charge or ()
    for taken in {*system.parameters} & {*names.values(), "d", "θ", "theta", *["β"] * (len(names) > 1)}:
        raise InputError(
            f"these equations need the name {taken}; rename the parameter, as with .subs({taken}='c')"
        )
    beta, lines = _sum([(charge[r], name) for r, name in sorted(names.items())]), []
    for r, name in names.items():
        running = (charge[0], f"a*{name}*d/da") if len(names) == 1 else (int(any(charge)), "a*β*d/da")
        factored = partial(_operator, d=_sum([(1, name), running]))
        content, left = factored(odes[r].below)
        sources = [(k, *factored(above)) for k, above in sorted(odes[r].sources.items())]
        right = [(c / content, f"{text}a" + f"^{k}" * (k > 1)) for k, c, text in sources]
        # A line that gives its unknown outright would be taken for an abbreviation.
        lines.append(
            f"{left}{name} = {_sum(right)}"
            if left or len(names) == 1
            else f"0 = {_sum([*right, (-1, name)])}"
        )
    lines += [f"β = {beta}"] * (len(names) > 1 and any(charge))
    text = "\n".join([*lines, *(f"{name}(0) = 0" for name in names.values())])
    solved, expected = solve(text, _CONFIRMED, var="a"), gammas.of(system, _CONFIRMED).gammas
    for r, name in names.items():
        if systems.terms(solved[name] - expected[system.greens[r]], 0, _CONFIRMED + 1) != [0] * (
            _CONFIRMED + 1
        ):
            raise ArithmeticError(f"the equation that was written for {name} does not give its series")
    formulas = [(formula, "") for formula in Typed(text, "a", {}).formulas()]
    note = f"Confirmed: solved as text, they give the theory's series through {_CONFIRMED} loops."
    return Odes(
        f"{system.name}: the differential equation{'s' * (len(names) > 1)} for γ", text, formulas, [note]
    )
