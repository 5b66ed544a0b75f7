"""A theory with no polynomial kernel as the subject of the verbs that need only its coefficients."""

from contextlib import suppress
from dataclasses import replace

from dsflint.analysis import charts, summation
from dsflint.analysis import growth as laws
from dsflint.analysis.subject import Subject
from dsflint.analysis.verbs import Side
from dsflint.display.charts import Chart
from dsflint.errors import InputError
from dsflint.language.reals import Real
from dsflint.model.system import Model, System, as_system
from dsflint.nonperturbative.instantons import equations_of
from dsflint.numbers import kinds
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import read_digits
from dsflint.numbers.exact import whole
from dsflint.numbers.kinds import Coefficient
from dsflint.perturbative import general
from dsflint.results.growth import Growth
from dsflint.results.resummation import Resummation
from dsflint.series import Options, Series, systems
from dsflint.support import cache

#: Extrapolation and Padé approximants use up digits, about so many for each loop.
_DIGITS_A_LOOP = 2
#: The loops from which a law of growth is drawn: so many for each digit, between two limits.
_LOOPS_A_DIGIT, _FEWEST, _MOST = 4, 80, 300
#: All that are taken where the work grows faster than n³.
_SLOW_LOOPS = 50


def _series(system: System, n: int, digits: int | None, tabulated: bool) -> Series:
    """γ, or if `tabulated` the series of what the verb `series` shows."""
    if general.is_rational(system) and tabulated:
        return general.endless(system)[system.main]
    found = general.series(
        system, n, None, None, None if general.is_rational(system) else digits, Options.of()
    )
    return found._as_series() if tabulated else found.gamma


@cache.remembered
def _balls(system: System, n: int, digits: int, tabulated: bool) -> list[Coefficient]:
    terms = systems.terms(_series(system, n, digits + _DIGITS_A_LOOP * n, tabulated), 0, n + 1)
    return [as_ball(c) if isinstance(c, kinds.Kind) else c for c in terms]


def subject(model: Model, verb: str, digits: int, growth: bool = False, least: int = 0) -> Subject:
    """γ, to any order. For `growth`, what `series` shows, and only so many loops as take seconds,
    or `least`."""
    system = as_system(model)
    general.require_values(system, verb)
    if general.is_rational(system):
        return Subject.of(_series(system, 1, None, growth))
    if not growth:
        return Subject(lambda n: _balls(system, max(1, n - 1), digits, False)[:n], None)
    slow = general.shape(system, system.charge is None).products > 3 or system.charge is None
    loops = _SLOW_LOOPS if slow else min(_MOST, max(_FEWEST, _LOOPS_A_DIGIT * digits))
    return Subject.listed(_balls(system, max(least, loops), digits, True))


def exact_gamma(model: Model, n: int | None) -> Series:
    system = as_system(model)
    general.require_values(system, "guess")
    kinds.require_rationals(systems.terms(_series(system, 8, None, False), 0, 9), "guess")
    return _series(system, n or _SLOW_LOOPS, None, False)


def coupling(a: object, g: object) -> object:
    if g is not None:
        raise InputError("g= needs a dimension of spacetime, which only scalar and yukawa have; use a=")
    if a is None:
        raise InputError("give a coupling, as in a=1/10")
    return a


def resum(model: Model, loops: object, method: str | None, side: Side | None, digits: int) -> summation.Job:
    series, notes = summation.prepare(subject(model, "resum", digits), loops, digits)

    def work(x: Real) -> Resummation:
        title = f"{model.name}: γ at {x.text}, from {series.order} loops"
        return summation.resum(series, title, x, method, side, digits, remarks=notes)

    return f"{model.name}: γ from {series.order} loops", work


def growth(model: Model, n: object, digits: object) -> Growth:
    count = whole(n, "the number of corrections", least=0, most=laws.MOST_CORRECTIONS)
    wanted = read_digits(digits, laws.MOST_DIGITS)
    more = "For more, compute a longer series, with digits= at twice its length, and ask for its growth."
    found = laws.growth(subject(model, "growth", wanted, growth=True), count, wanted, [more])
    what = "the coefficients of γ" if as_system(model).s is None else "G_n"
    title = found.title.replace("The growth of a series", f"{model.name}: the growth of {what}")
    return replace(found, title=title)


def chart(model: Model, what: str, n: object, a: object, g: object, side: Side | None) -> Chart:
    a = coupling(a, g) if what == "resum" or g is not None else a
    least = (
        whole(n, "the number of loops", most=charts.MOST_GROWTH) if what == "growth" and n is not None else 0
    )
    equations = None
    if what == "borel":
        with suppress(InputError):  # only a rational kernel has actions to mark
            equations = equations_of(model)
    found = charts.of_subject(
        subject(model, "plot", 20, what == "growth", least), what, n, a, side, equations
    )
    name = as_system(model).label or "the theory"
    return replace(
        found, title=found.title.replace("a series", f"$\\gamma$ of {name}").replace("A series", name)
    )
