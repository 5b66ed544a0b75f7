"""The verbs that take any series: a Series, a result, a loaded table, a list, or the name of a file.

A theory has the same verbs as methods, which know more, and is handed on to them.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Literal, Protocol, runtime_checkable

from dsflint.analysis.sums.choices import Couplings, Hints, Method, Side
from dsflint.numbers.exact import Number
from dsflint.results.own_letter import letter_of, lettered
from dsflint.series.long_runs.options import Folder

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dsflint.analysis.growth.law_table import Growth
    from dsflint.analysis.guess.guessed import Guess
    from dsflint.analysis.stokes.constant_table import Stokes
    from dsflint.analysis.sums.resummation import Resummation
    from dsflint.analysis.transseries.sector_table import Transseries
    from dsflint.results.numerical import Sweep, Value


@runtime_checkable
class HasVerbs(Protocol):
    """A theory, as far as the analysis needs to know one."""

    growth: Callable[..., "Growth"]
    guess: Callable[..., "Guess"]
    resum: Callable[..., "Resummation | Sweep"]
    transseries: Callable[..., "Transseries"]
    stokes: Callable[..., "Stokes"]
    value: Callable[..., "Value | Sweep"]
    plot: Callable[..., "Figure"]


def growth(series: object, n: int = 4, *, digits: int = 30) -> "Growth":
    """How the coefficients of a series grow, with up to n corrections.

    h_n ~ constant · baseⁿ · (n!)^(σ−1) · Σ c_k Γ(n + power − k), where `r.factorials` is σ. For the divergent
    solution of a differential equation, all but `r.constant` is derived exactly, and `r.derived` is true.
    Otherwise the law is extrapolated from the coefficients: `r.base`, `r.power` and `r.corrections` are then
    rationals where they were recognised, and real elsewhere. `r.error` is an estimate of the error of
    `r.constant`. Where extrapolation fails, as on few terms, differential approximants are used. Other
    singularities at the same distance are in `r.partner`. A series that does not have this form is refused.

    digits: significant digits to aim at, at most 1,000, or 3,000 if derived; a table gives what it allows

    The Catalan numbers:

    >>> from dsflint import a
    >>> r = growth((1 - (1 - 4 * a).sqrt()) / (2 * a))
    >>> r.factorials, r.base, r.power
    (0, 4, -1/2)
    >>> print(r.constant)  # 1/√π
    0.564189583547756
    """
    if isinstance(series, HasVerbs):
        return series.growth(n, digits=digits)
    from dsflint.analysis.growth import laws
    from dsflint.analysis.subject import Subject

    return laws.growth(Subject.of(series), n, digits)


@lettered
def guess(series: object, n: int | None = None) -> "Guess":
    """An equation that a series obeys, guessed from its orders 0 to n.

    It may be rational, algebraic, linear differential, or polynomial in the series and its derivatives, and
    must fit terms that played no part in finding it. `r.ok` says whether there is one. `r.equation` is text
    for `solve`, and `r.series` continues the series. Without n, a table is used whole.
    `r.recurrence` is the recurrence of a linear equation. The exponential generating function is tried too.

    >>> r = guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796])
    >>> print(r.equation)
    a*g^2 - g = -1
    g(0) = 1
    >>> r.series[20]
    6564120420
    """
    if isinstance(series, HasVerbs):
        return series.guess(n)
    from dsflint.analysis.guess import guessing

    return guessing.of_subject(series, n)


@lettered
def resum(
    series: object,
    n: int | None = None,
    *,
    a: Couplings,
    method: Method | None = None,
    side: Side | None = None,
    singularity: Number | None = None,
    leroy: Number | None = None,
    strong: Number | None = None,
    digits: int = 30,
) -> "Resummation | Sweep":
    """The sum of a divergent series at a, from its orders 0 to n.

    The series is cut at its least term, or summed as ∫ dt exp(−t/a) B(t) with a Padé approximant to its Borel
    transform B. `r.value` is the sum and `r.error` an estimate of its error. `r.ambiguity` is half the
    distance between the two sides of a singularity on the path. n is at most 500. Without it, an
    endless series gives 30 orders and a table up to 120.

    a: the coupling, such as 10, -1/2 or 1+2i, or a list of them
    method: truncation, pade, conformal (Padé after a conformal map) or leroy; by default the best wins
    side: above or below, to pass a singularity on the path; by default, the mean of the two
    singularity: the nearest singularity T of B, where the terms grow as n!/Tⁿ; it adds method=leroy
    leroy: b, for the Borel–Leroy sum alone, with Γ(n + b + 1) in place of n!
    strong: the power of a with which the sum grows at large a; it adds method=leroy
    digits: the most digits to work to, at most 300

    Euler's series Σ n! (−a)ⁿ, whose sum at a = 1 is the Gompertz constant, and at a = −1 is (Ei(1) ∓ iπ)/e:

    >>> from dsflint import a
    >>> euler = (1 / (1 + a)).laplace()
    >>> print(resum(euler, 10, a=1).value)
    0.596347362323194
    >>> print(resum(euler, 10, a=-1, side="above").value)
    (0.697174883235066 - 1.15572734979092j)
    """
    hints = Hints(singularity, leroy, strong)
    if isinstance(series, HasVerbs):
        return series.resum(n, a=a, method=method, side=side, digits=digits, **hints._asdict())
    from dsflint.analysis.subject import Subject
    from dsflint.analysis.sums import summation
    from dsflint.numbers import balls

    wanted = balls.read_digits(digits, summation.MOST_DIGITS)
    title, work = summation.of_subject(Subject.of(series), n, method, side, wanted, hints)
    return summation.at_each(a, title, summation.read_coupling, work)


@partial(lettered, shown=False)
def value(
    series: object,
    *,
    a: Couplings,
    side: Side | None = None,
    sigma: Number | complex | None = None,
    digits: int = 30,
) -> "Value | Sweep":
    """The solution of an equation at a point, to any number of digits.

    The subject is a result of `solve` or `guess`. Its series, convergent or not, starts Taylor steps along
    the ray to a. `r.value` is the main unknown, `r.values` has each by name, and `r.error` is an estimate.
    On a Stokes line the value is the median sum, and `r.ambiguity` is half the distance between the lateral
    sums. A pole or branch point on the way is refused. Equations that cannot be stepped go to `resum`.

    a: the point, such as 10, -1/2 or 1+2i, or a list of them
    side: above or below, for a lateral sum
    sigma: the constant of the trans-series, beside exp(−t/a) a^power (1 + …)
    digits: significant digits

    Lambert's W, beyond its radius 1/e, and a median sum:

    >>> from dsflint import solve
    >>> print(value(solve("w*exp(w) = a; w(0) = 0"), a=10).value)
    1.7455280027407
    >>> print(value(solve("C (2θ - 1) C = C - x; C(0) = 0"), a="1/10").value)
    0.116012417317093
    """
    if isinstance(series, HasVerbs):
        return series.value(a=a, side=side, sigma=sigma, digits=digits)
    from dsflint.analysis.values import evaluation

    return evaluation.of_solution(series, a, evaluation.Asked.read(digits, side, sigma))


def transseries(series: object, n: int = 8, *, order: int = 2) -> "Transseries":
    """The exponentially small sectors of a solved equation, to n terms each.

    g = Σ σ^m · exp(−m·t/a) · a^power · Σ logʲ(a) f_j(a), where m counts the instantons of each action t.
    The subject is a result of `solve` or `guess`, whose equations are differential.
    `r.actions` are the t. `r[2, 0]` is a sector, with `.action`, `.power`, `.series` and
    `.logs`, all exact. `r.ok` says whether the claims in `r.checks` hold.

    order: the most instantons in a sector

    A Riccati equation:

    >>> from dsflint import solve
    >>> r = transseries(solve("a^2 g' = g - a + g^2"), 4)
    >>> r.actions, r[1].power, r[2].series[:4], r.ok
    ([1], 2, [1, -2, 6, -24], True)
    """
    if isinstance(series, HasVerbs):
        return series.transseries(n, order=order)
    from dsflint.analysis.transseries import instantons

    return instantons.of_solution(series, n, order)


def stokes(series: object, *, digits: int = 30) -> "Stokes":
    """The actions of a solved equation, each with its Stokes constant.

    The action t adds K·Γ(n − power)·|t|^(power − n)·sign(t)ⁿ to the coefficient n, to leading order. The
    lists `r.constants`, `r.errors` and `r.forms` are in the order of `r.actions`. An error is an estimate,
    and a form is a guess. A constant that was not found is None, and `r.reasons` says why.

    digits: significant digits, at most 3,000; a farther constant may have fewer

    >>> from dsflint import solve
    >>> r = stokes(solve("C (2θ - 1) C = C - x"))
    >>> r.actions, r.forms
    ([1/2], [sqrt(2)*exp(-1)/(2*sqrt(pi))])
    """
    if isinstance(series, HasVerbs):
        return series.stokes(digits=digits)
    from dsflint.analysis.stokes import fitting

    return fitting.stokes(series, digits)


@lettered
def plot(
    series: object,
    what: Literal["growth", "singularities", "borel", "resum"],
    n: int | None = None,
    *,
    a: Number | complex | None = None,
    side: Side | None = None,
    out: Folder | None = None,
) -> "Figure":
    """A matplotlib figure of the growth of a series, its singularities, its Borel plane, or its resummation.

    growth: the coefficients over their asymptotic form, up to order n
    singularities: those that differential approximants find, from the orders up to n
    borel: the poles of the Padé approximant from n orders, in the Borel plane, and the actions of an equation
    resum: the estimated error of each method at a, against the orders used, up to n

    a: the coupling
    side: above or below, as for resum
    out: a .png, .pdf, .svg or .eps file to write

    >>> from dsflint import a
    >>> plot((1 / (1 + a)).laplace(), "growth").axes[0].get_xlabel()
    'order $n$'
    """
    if isinstance(series, HasVerbs):
        return series.plot(what, n, a=a, side=side, out=out)
    from dsflint.analysis import plots
    from dsflint.analysis.subject import Subject

    return plots.plot(lambda: plots.of_subject(Subject.of(series), what, n, a, side), out, letter_of(series))
