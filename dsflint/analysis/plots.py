"""The numbers behind the plots that any series has. A theory passes in what more it knows."""

import cmath
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from flint import fmpq

from dsflint.analysis.growth import approximants, circle, large_order, laws
from dsflint.analysis.growth.large_order import Found, Law
from dsflint.analysis.subject import Coefficient, Subject
from dsflint.analysis.sums import summation
from dsflint.analysis.sums.borel import Borel
from dsflint.analysis.sums.choices import Side
from dsflint.analysis.transseries.linearised import Equations, Linearised
from dsflint.analysis.transseries.sector_table import Transseries
from dsflint.display.charts import ENDINGS, Chart, Curve, Panel
from dsflint.display.lettering import respelled
from dsflint.display.progress import progress
from dsflint.errors import InputError, import_extra, unknown_word
from dsflint.language.reals import Given
from dsflint.numbers.approximate import as_ball
from dsflint.numbers.balls import Ball, acb, arb, log2, short, working
from dsflint.numbers.exact import whole
from dsflint.support.atomic import check_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: The orders that a plot shows by default, and at most. The poles of a longer approximant take long to find.
ORDERS, MOST_GROWTH, MOST_BOREL = 60, 2000, 200
#: The Borel plane shows the sums of up to this many actions, from among as many of the least.
SUMMED = 4
#: The options that each plot takes.
OPTIONS = {"growth": "n", "singularities": "n", "borel": "n", "resum": "n a side"}
_METHODS = {"truncation": "optimal truncation", "pade": "Padé–Borel", "conformal": "conformal Padé–Borel"}


def to_float(x: Ball | None) -> float:
    """x as a float, or NaN, which leaves a gap in a curve, where there is no number."""
    return float(x) if x is not None and x.is_finite() and log2(x) < 1000 else math.nan


def resum_digits(order: int) -> int:
    """The digits that show the error of an approximant of this order."""
    return min(60, 30 + order // 2)


def resum_chart(
    series: Borel, a: Given, side: Side | None, title: str, unit: str = "orders", exact: Ball | None = None
) -> Chart:
    """The relative error of each method: the true one if the sum is known, or else its estimate."""
    if a.rough() == 0:
        raise InputError("there is nothing to plot at a = 0")
    points = 40 if exact is not None and series.order <= 120 else 15
    orders = sorted(
        range(series.order, 1, -1 if series.order <= points else -2 * math.ceil(series.order / points / 2))
    )
    errors: dict[str, list[float]] = {method: [] for method in _METHODS}
    with working(series.bits), progress("resumming") as report:
        for n in orders:
            for method, found in errors.items():
                if exact is None:
                    estimate = series.estimate(method, a.ball(), side, n)
                    error = estimate.error / abs(estimate.value)
                else:
                    error = abs(series.sum(method, n, a.ball(), side) / exact.mid() - 1)
                found.append(max(to_float(error), 10.0**-series.digits))
            report((n / series.order) ** 2)
    curves = [
        Curve(_METHODS[method], orders, errors[method], "squares" if i == 1 else "dots", i)
        for i, method in enumerate(_METHODS)
    ]
    panel = Panel("estimated relative error" if exact is None else "relative error", curves, log=True)
    x = a.rough()
    coupling = f"{float(x):.4g}" if isinstance(x, arb) else f"{complex(x):.4g}".replace("j", "i")
    return Chart(
        f"{title}, $a = {coupling}$" + (f", from {side}" if side else ""),
        f"{unit} used",
        [panel],
        whole_x=True,
    )


def growth_chart(
    terms: Sequence[Coefficient], laws: Sequence[Law], title: str, symbol: str, unit: str
) -> Chart:
    """The terms over their asymptotic form, which is the sum of the laws."""
    last, law, curves = len(terms) - 1, laws[0], []
    labels = ["leading term", "1 correction", "2 corrections"][: len(law.corrections)]
    with working(200):
        for k, label in enumerate(labels):
            orders = [
                n for n in range(1 + last // 10, last + 1) if (n - law.orders[-1]) % law.orders.step == 0
            ]
            orders = [n for n in orders if all(n + acb(x.power).real - k > 0 for x in laws)]
            ratios = [to_float(terms[n] / acb(sum(x.at(n, k + 1) for x in laws)).real) for n in orders]
            curves.append(Curve(label, orders, ratios, "dots" if last <= 80 else "main", k))
    curves.append(Curve("", [0, last], [1, 1], "faint"))
    base, shift, sigma = _shown(law.base), _shown(law.power), _shown(law.factorials - 1)
    gamma = r"\Gamma(n)" if shift == "0" else rf"\Gamma(n {'' if shift[0] == '-' else '+'}{shift})"
    gamma += {"0": "", "-1": "/n!"}.get(sigma, rf"\,(n!)^{{{sigma}}}")
    base = base if base.isdigit() or isinstance(law.base, acb) else f"({base})"
    shape = rf"{_shown(law.constant)} \cdot {base}^n\,{gamma}"
    shape = r"\pm " * law.alternates + shape + r" + \ldots" * (len(laws) > 1)
    panel = Panel(f"${symbol}$ over its asymptotic form", curves)
    return Chart(rf"{title}: ${symbol} \sim {shape}$", f"{unit} $n$", [panel], (0, last), whole_x=True)


def _shown(x: Found) -> str:
    if isinstance(x, acb):
        return f"({complex(x):.4g})".replace("j", "i")
    return str(x) if isinstance(x, fmpq) else short(x, max(1, min(5, int(x.rel_accuracy_bits() * 0.3))))


def borel_chart(series: Borel, title: str, actions: Sequence[complex], label: str = "actions") -> Chart:
    """The poles of the Padé approximant. The actions are rings, and so are those of the higher sectors."""
    poles = [complex(t) for t in series.poles(len(series.levels("pade"))) if abs(log2(abs(t))) < 900]
    marked = sorted(actions, key=abs)
    leading = marked or [complex(s.t) for s in series.singularities] or sorted(poles, key=abs)
    if not poles or not 1e-250 < abs(leading[0]) < 1e250:
        raise InputError("the Padé approximant of these terms has no poles to show")
    reach = 1.5 * max(3 * abs(leading[0]), min(abs(leading[-1]), 6 * abs(leading[0])))
    near = [t for t in poles if abs(t) < reach]
    marks = {label: marked, "sums of actions": _sums(marked, reach)}
    curves = [
        Curve("", [-reach, reach], [0, 0], "faint"),
        *(Curve(name, *_plane(ts), "rings", 2 + i) for i, (name, ts) in enumerate(marks.items()) if ts),
        Curve(f"Padé poles ({len(near)} of {len(poles)} in view)", *_plane(near), "crosses", 1),
    ]
    seen = [t for t in itertools.chain(near, *marks.values()) if abs(t) < reach]
    height = 1.3 * max(reach / 4, *(abs(t.imag) for t in seen))
    left, right = (max(0.15 * reach, *(1.08 * side * t.real for t in seen)) for side in (-1, 1))
    return Chart(
        title, r"$\mathrm{Re}\,t$", [Panel(r"$\mathrm{Im}\,t$", curves, (-height, height))], (-left, right)
    )


def singularities_chart(terms: Sequence[Coefficient]) -> Chart:
    """The zeros of every differential approximant, and as rings those that recur."""
    with working(circle.BITS):
        flat = circle.flattened(terms)
        every, recurring = (
            [complex(1 / base) for root in roots for base in flat.bases(root)]
            for roots in (itertools.chain(*flat.fits), approximants.recurring(flat.fits))
        )
        radius = to_float(1 / flat.size)
    if not every or not 1e-250 < radius < 1e250:
        raise InputError("the differential approximants of these terms have no singularities to show")
    radius = min(map(abs, recurring), default=radius)
    rings = [z for x in recurring for z in (x, x.conjugate()) if abs(x) < 2.5 * radius]
    near = [z for z in every if abs(z) < 2.5 * radius]
    around = [cmath.rect(radius, k * math.pi / 60) for k in range(121)]
    curves = [
        Curve("", *_plane(around), "faint"),
        Curve(f"{len(flat.fits)} approximants", *_plane(near), "crosses", 1),
        *[Curve("recurring", *_plane(rings), "rings", 2)] * bool(rings),
    ]
    x, over = (
        ("a", "") if flat.sigma == 0 else ("t", f" over $(n!)^{{{flat.sigma}}}$".replace("(n!)^{1}", "n!"))
    )
    last = flat.orders[: approximants.MOST_TERMS][-1]
    panel = Panel(rf"$\mathrm{{Im}}\,{x}$", curves, (-2.6 * radius, 2.6 * radius))
    title = f"The singularities of a series{over}, through order {last}"
    return Chart(title, rf"$\mathrm{{Re}}\,{x}$", [panel], (-4 * radius, 4 * radius))


def _sums(actions: Sequence[complex], reach: float) -> list[complex]:
    """The actions of the sectors with a few instantons, other than 0 and the actions themselves."""
    found, close = [0j, *actions], [t for t in actions if abs(t) < reach][:SUMMED]
    for k in range(2, SUMMED + 1):
        for t in map(sum, itertools.combinations_with_replacement(close, k)):
            found += [t] * (abs(t) < reach and all(abs(t - u) > reach * 1e-9 for u in found))
    return found[1 + len(actions) :]


def _plane(points: Sequence[complex]) -> tuple[list[float], list[float]]:
    return [t.real for t in points], [t.imag for t in points]


def check_options(what: object, allowed: Mapping[str, str], given: Mapping[str, object]) -> None:
    if not isinstance(what, str) or what not in allowed:
        raise unknown_word("plot", what, allowed)
    for name, value in given.items():
        if value is not None and name not in allowed[what].split():
            raise InputError(
                f"plot {what} has no use for {'a number of terms' if name == 'n' else name + '='}"
            )


def _actions(result: object) -> list[complex]:
    """The actions of the equation behind a result, if it has one with a trans-series."""
    try:
        if isinstance(result, Transseries):
            return [complex(as_ball(t)) for t in result.actions]
        equations = Equations.of(result)
        return [complex(as_ball(t * equations.unit)) for t, _ in Linearised(equations).actions()]
    except (InputError, OverflowError):
        return []


def of_subject(subject: Subject, what: str, n: object, a: object, side: Side | None) -> Chart:
    if what in ("gamma", "propagator"):
        raise InputError(f"plot {what} needs a theory; a series has the plots {', '.join(OPTIONS)}")
    check_options(what, OPTIONS, {"n": n, "a": a, "side": side})
    if what == "growth":
        last = subject.at_most(ORDERS + 1 if subject.length is None else MOST_GROWTH + 1) - 1
        last = (
            last
            if n is None
            else whole(n, "the order", least=large_order.FEWEST_TERMS // 2, most=MOST_GROWTH)
        )
        return growth_chart(subject.through(last), laws.laws_of(subject, 2, 8)[0], "A series", "h_n", "order")
    if what == "singularities":
        last = subject.at_most(ORDERS + 1 if subject.length is None else MOST_GROWTH + 1) - 1
        last = last if n is None else whole(n, "the order", least=large_order.FEWEST_TERMS, most=MOST_GROWTH)
        return singularities_chart(subject.through(last))
    if what == "borel":
        series = summation.prepare(
            subject, n if n is None else summation.read_order(n, MOST_BOREL), 10, ORDERS
        )[0]
        return borel_chart(
            series, f"The Borel plane of a series, through order {series.order}", _actions(subject.source)
        )
    coupling, series = summation.read_coupling(a), summation.prepare(subject, n, 20)[0]
    return resum_chart(series, coupling, summation.read_side(side), "The sum of a series")


def plot(chart: Callable[[], Chart], out: object, letter: str) -> "Figure":
    """The figure of a chart, which is worked out only once it is clear that it can be drawn and saved."""
    target = None if out is None else check_target(out, ENDINGS)
    import_extra("matplotlib", "plot")
    from dsflint.display import figure

    drawn = figure.draw(respelled(chart(), letter))
    if target is not None:
        figure.save(drawn, target)
    return drawn
