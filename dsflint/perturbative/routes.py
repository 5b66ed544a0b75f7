"""The verbs `duality` and `check` for any equations: the single series is held against the double one."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from flint import fmpq

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.model.factored import fraction
from dsflint.model.rings import EXACT, Element
from dsflint.model.system import System
from dsflint.numbers import kinds, symbolic
from dsflint.numbers.approximate import Approximate
from dsflint.numbers.exact import whole
from dsflint.numbers.general import polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.perturbative import general, sizing
from dsflint.perturbative.residuals import given_gamma
from dsflint.results.report import Claim, Report
from dsflint.series import Series, a, systems

#: The equations are tested term by term, with no recursion, so only through this order.
_MOST_RESIDUAL = 12
_SHOWN = 3

#: For each Green function, a list by order.
_ByGreen = list[list[Element]]


def duality(system: System, n: int, given: object, title: str) -> Report:
    """Each γ against dG/dL at L = 0, and each G against the one that the γ give by the duality."""
    if system.charge is None:
        raise InputError(
            "the duality needs an invariant charge Q, with the arguments of each term in G multiplying to "
            "G·Q^loops, and these equations have none; use check"
        )
    n = whole(n, "the order")
    greens, gammas = _both(system, n, given)
    return _report(
        system, f"{title}: propagator-coupling duality", list(_dual(system, greens, gammas)), given
    )


def check(system: System, n: int, given: object, title: str) -> Report:
    """The rows of `duality`, where it holds, after one for each equation itself."""
    n = whole(n, "the order")
    greens, gammas = _both(system, n, given)
    claims = list(_residuals(system, [green[: _MOST_RESIDUAL + 1] for green in greens]))
    notes = ["The equations are tested at a random value of L and of each symbol."]
    if system.charge is not None:
        claims += [replace(claim, evidence=()) for claim in _dual(system, greens, gammas)]
    else:
        claims += _slopes(system, greens, gammas) if given is not None else ()
        notes.append("There is no invariant charge, so there is no single series to compare.")
    return _report(system, f"{title}: its equations, and one route against the other", claims, given, notes)


def _report(
    system: System, title: str, claims: list[Claim], given: object, notes: Sequence[str] = ()
) -> Report:
    formulas = [(formula, "") for formula in (*system.formulas, system.charge_formula) if formula]
    whose = "the single series in a" if given is None else "the series given"
    routes = [f"The Green functions come from the double series in a and L, and γ from {whose}."]
    return Report(title, claims, formulas=formulas, notes=[*routes * (system.charge is not None), *notes])


def _both(system: System, n: int, given: object) -> tuple[_ByGreen, _ByGreen]:
    """The Green functions by definition, and the γ by duality or as given."""
    named = (
        given if isinstance(given, Mapping) else {} if given is None else {system.greens[system.main]: given}
    )
    for name in named.keys() - {*system.greens}:
        raise InputError(f"gamma names {name!r}, and the Green functions are {', '.join(system.greens)}")
    theirs = {name: given_gamma(n, h) for name, h in named.items()}
    if any(isinstance(c, Approximate) for terms in theirs.values() for c in terms):
        raise InputError("gamma must be exact to be tested, and this one has real coefficients")

    sizing.require_room(
        partial(general.by_slopes, system), n, EXACT, general.shape(system, True, exact=False)
    )
    greens = general.by_definition(system, n, EXACT)
    own = (
        [[f[1] for f in g] for g in greens] if system.charge is None else general.by_duality(system, n, EXACT)
    )
    return greens, [theirs.get(name, terms) for name, terms in zip(system.greens, own, strict=True)]


def _claim(label: str, statement: Math, left: Sequence[Element], right: Sequence[Element]) -> Claim:
    """The two sides are lists of polynomials in L."""
    for m, (f, g) in enumerate(zip(left, right, strict=True)):
        if excess := f - g:
            k = next(k for k in range(len(excess)) if excess[k] != 0)
            term = typeset.polynomial([(k, excess[k])], "L", 24).text + " + …" * (excess.degree() > k)
            return Claim(label, statement, False, (f"at a^{m}: left - right = {term}",))
    return Claim(label, statement, True, (f"through a^{len(left) - 1}",))


def _slopes(system: System, greens: _ByGreen, gammas: _ByGreen) -> Iterator[Claim]:
    for r, (green, gamma) in enumerate(zip(greens, gammas, strict=True)):
        g, name, slopes = typeset.symbol(system.greens[r]), system.gamma_name(r), [f[1] for f in green]
        shown = Math(
            f"d{g.text}/dL = {name.text} at L = 0", rf"\left.d{g.latex}/dL\right|_{{L=0}} = {name.latex}"
        )
        claim = _claim(name.text, shown, *([polynomial([c]) for c in side] for side in (slopes, gamma)))
        starts = (typeset.polynomial(enumerate(side[: _SHOWN + 1]), "a") for side in (slopes, gamma))
        evidence = tuple(
            Math(f"{side:5} = {terms.text} + …", rf"\text{{{side}}} = {terms.latex} + \cdots")
            for side, terms in zip(("left", "right"), starts, strict=True)
        )
        yield replace(claim, evidence=evidence)


def _dual(system: System, greens: _ByGreen, gammas: _ByGreen) -> Iterator[Claim]:
    assert system.charge is not None
    yield from _slopes(system, greens, gammas)
    n = len(gammas[0]) - 1
    series = [Series(gamma) for gamma in gammas]
    beta = sum((s * gamma for s, gamma in zip(system.charge, series, strict=True)), Series())
    for r, green in enumerate(greens):
        u, columns = a**0, []
        for k in range(n + 1):
            columns.append(systems.terms(u, 0, n + 1))
            u = Series(columns[-1], precision=n + 1)
            u = (series[r] * u + beta * u.theta()) / (k + 1)
        g, name = typeset.symbol(system.greens[r]), system.gamma_name(r)
        shown = Math(
            f"D^k {g.text} = ({name.text} + β a d/da)^k 1 at L = 0, for all k",
            rf"\left.D^k {g.latex}\right|_{{L=0}} = \left({name.latex} + \beta a\frac{{d}}{{da}}\right)^k 1",
        )
        yield _claim("Theorem 1", shown, green, [polynomial(c[m] for c in columns) for m in range(n + 1)])


def _residuals(system: System, greens: _ByGreen) -> Iterator[Claim]:
    """Each equation as it is defined, on the series engine, with L as a symbol and the others at a point."""
    n, log = len(greens[0]) - 1, symbolic.generator("L")
    tables = general.tables(system, n, EXACT)

    def at_point(c: Coefficient) -> Coefficient:
        names = symbolic.common_ring([c])[0]
        return kinds.substituted(
            c, {name: fmpq(random.Random(name).randrange(10**6, 10**7)) for name in names}
        )

    def derivatives(h: Series) -> list[Series]:
        """h, Dh, D²h, …, at one value of L."""
        parts = (fraction(c, "L") for c in systems.terms(h, 0, n + 1))
        orders, found = [polynomial(above) / below[0] for above, below in parts], []
        for _ in range(n + 2):
            found.append(Series([f(at_point(log)) for f in orders], precision=n + 1))
            orders = [f.derivative() for f in orders]
        return found

    series = [
        Series([sum(at_point(c) * log**k for k, c in enumerate(f.coeffs())) for f in g]) for g in greens
    ]
    for r, (name, green) in enumerate(zip(system.greens, greens, strict=True)):
        right = Series()
        for term in (t for t in system.terms if t.green == r):
            places = [
                derivatives(
                    math.prod(
                        ((g.log() * at_point(x)).exp() for g, x in zip(series, u, strict=True)), start=a**0
                    )
                )
                for u in term.places
            ]
            for key, c in tables[term.transform].items():
                part = math.prod(
                    (place[j] for place, j in zip(places, key, strict=True)), start=a**term.loops
                )
                right += part * at_point(term.factor * c)
        sides = [
            [polynomial([c]) for c in systems.terms(h, 0, n + 1)] for h in (derivatives(series[r])[1], right)
        ]
        g = typeset.symbol(name)
        shown = Math(
            f"d{name}/dL = Σ c a^k H(D_1, …) f_1 …, {name} = 1 at L = 0",
            rf"d{g.latex}/dL = \sum c\,a^k H(D_1, \ldots) f_1 \cdots,\quad {g.latex}|_{{L=0}} = 1",
        )
        starts = [polynomial([f[0] - int(m == 0)]) for m, f in enumerate(green)]
        claim = _claim(f"equation of {name}", shown, starts, [polynomial()] * (n + 1))
        yield _claim(claim.label, shown, *sides) if claim.ok else claim
