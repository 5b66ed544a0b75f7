"""The verbs `duality` and `check` for any equations: the single series is held against the double one."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.errors import InputError, PrecisionError
from dsflint.numbers.approximate import Approximate
from dsflint.numbers.exact import whole
from dsflint.numbers.general import Polynomial, polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import EXACT, Element, Residues
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import by_orders, double, residuals, single, sizing
from dsflint.results.report import Claim, Report
from dsflint.series import Series, a, has_pole, systems
from dsflint.series.evaluators import confirm

_SHOWN = 3

#: For each Green function, a list by order.
_ByGreen = list[list[Element]]


def duality(system: System, n: int, given: object) -> Report:
    """Each γ against dG/dL at L = 0, and each G against the one that the γ give by the duality."""
    if system.charge is None:
        raise InputError(
            "the duality needs an invariant charge Q, with the arguments of each term in G multiplying to "
            "G·Q^loops, and these equations have none; use check"
        )
    n = whole(n, "the order")
    greens, gammas = _both(system, n, given)
    return _report(
        system, f"{system.name}: propagator-coupling duality", list(_dual(system, greens, gammas)), given
    )


def check(system: System, n: int, given: object) -> Report:
    """The rows of `duality`, where it holds, after one for each equation itself."""
    n = whole(n, "the order")
    greens, gammas = _both(system, n, given)
    claims = list(_residuals(system, greens))
    notes = ["The equations are tested at a random value of L and of each symbol."]
    if system.charge is not None:
        claims += [replace(claim, evidence=()) for claim in _dual(system, greens, gammas)]
    else:
        claims += _slopes(system, greens, gammas) if given is not None else ()
        notes.append("There is no invariant charge, so there is no single series to compare.")
    return _report(
        system, f"{system.name}: its equations, and one route against the other", claims, given, notes
    )


def _report(
    system: System, title: str, claims: list[Claim], given: object, notes: Sequence[str] = ()
) -> Report:
    formulas = [(formula, "") for formula in (*system.formulas, system.charge_formula) if formula]
    whose = "the single series in a" if given is None else "the series given"
    routes = [f"The Green functions come from the double series in a and L, and γ from {whose}."]
    return Report(title, claims, formulas=formulas, notes=[*routes * (system.charge is not None), *notes])


def given_gamma(n: int, given: object) -> list[Coefficient]:
    """The orders 0 to n of a user's γ(a)."""
    if isinstance(given, str):
        raise InputError(f"gamma must be a series in a, such as r.gamma + dsflint.a**17, not {given!r}")
    h = Series(getattr(given, "gamma", given))  # a table of G_n stands for its γ
    try:
        terms = systems.terms(h, 0, n + 1)
    except PrecisionError:
        raise InputError(f"gamma ends in O(a^{h.precision}), so it cannot be tested through a^{n}") from None
    if has_pole(h) or terms[0]:
        raise InputError(f"gamma must vanish at a = 0, but has a term of order a^{h.valuation()}")
    return terms


def given_gammas(system: System, n: int, given: object) -> dict[str, list[Coefficient]]:
    """The orders 0 to n of each γ that a user gives, by the name of its Green function."""
    named = (
        given if isinstance(given, Mapping) else {} if given is None else {system.greens[system.main]: given}
    )
    for name in named.keys() - {*system.greens}:
        raise InputError(f"gamma names {name!r}, and the Green functions are {', '.join(system.greens)}")
    theirs = {name: given_gamma(n, h) for name, h in named.items()}
    if any(isinstance(c, Approximate) for terms in theirs.values() for c in terms):
        raise InputError("gamma must be exact to be tested, and this one has real coefficients")
    return theirs


def _both(system: System, n: int, given: object) -> tuple[_ByGreen, _ByGreen]:
    """The Green functions by definition, and the γ by duality or as given."""
    theirs = given_gammas(system, n, given)
    sizing.require_room(
        lambda order, ring: by_orders.flattened(system, order, ring, by_orders.tables(system, order, ring)),
        n,
        EXACT,
        by_orders.shape(system, True, exact=False),
    )
    tables = by_orders.tables(system, n, EXACT)
    greens = double.green_functions(system, n, EXACT, tables)
    own = (
        [[f[1] for f in g] for g in greens]
        if system.charge is None
        else single.by_orders(system, n, EXACT, tables)
    )
    return greens, [theirs.get(name, terms) for name, terms in zip(system.greens, own, strict=True)]


def failed(label: str, statement: Math, order: str, excess: Polynomial) -> Claim:
    """The claim that fails at `order`, where its two sides differ by `excess`, a polynomial in L."""
    k = next(k for k in range(len(excess)) if excess[k] != 0)
    term = typeset.polynomial([(k, excess[k])], "L", 24).text + " + …" * (excess.degree() > k)
    return Claim(label, statement, False, (f"at {order}: left - right = {term}",))


def _claim(label: str, statement: Math, left: Sequence[Polynomial], right: Sequence[Polynomial]) -> Claim:
    """The two sides are lists of polynomials in L."""
    for m, (f, g) in enumerate(zip(left, right, strict=True)):
        if excess := f - g:
            return failed(label, statement, f"a^{m}", excess)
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
    """Each equation as it is defined, modulo a prime."""
    n, failures = len(greens[0]) - 1, list[int | None]()
    tables = by_orders.tables(system, n, EXACT)

    def test(p: int) -> None:
        ring = Residues(p)
        squares = [[[ring.element(f[k]) for f in green] for k in range(n + 1)] for green in greens]
        failures.extend(residuals.first_failures(system, squares, tables, ring))

    if (outcome := confirm.attempt(test)).prime is None:
        raise InputError(f"the equations cannot be tested, as {outcome.caveat}")
    for name, order in zip(system.greens, failures, strict=True):
        g = typeset.symbol(name)
        shown = Math(
            f"d{name}/dL = Σ c a^k H(D_1, …) f_1 …, {name} = 1 at L = 0",
            rf"d{g.latex}/dL = \sum c\,a^k H(D_1, \ldots) f_1 \cdots,\quad {g.latex}|_{{L=0}} = 1",
        )
        finding = f"through a^{n}" if order is None else f"at a^{order}: the two sides differ"
        yield Claim(f"equation of {name}", shown, order is None, (finding,))
