"""A function of a few variables, kept as factors that each depend on one linear form in them.

Γ(1−x−y) Γ(1+x)/Γ(1−y) is three series in one variable each, and its Taylor coefficients are cheap.
Gamma functions are kept by their logarithms, in which γ_E and the even ζ values cancel at once.
What has no such shape is one series in t, for the point (t x, t y, …), whose coefficients hold x, y, ….
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from flint import fmpq

from dsflint.errors import InputError
from dsflint.numbers import kinds
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.series import Series, rescaled, systems

#: The coefficient of each variable, of which the first that is not 0 is 1. The series in t has `RAY`.
Form: TypeAlias = tuple[Coefficient, ...]
RAY: Form = ()
_T = "#"  # no name of a user's


def fraction(c: Coefficient, name: str) -> tuple[list[Coefficient], list[Coefficient]]:
    """The numerator and denominator of c, as polynomials in one name, from the constant term up."""
    if name not in kinds.parameters([c]):
        return [in_field(c)], [fmpq(1)]
    names, ((top, bottom),) = symbolic.common_ring([c])
    parts = (symbolic.from_polynomials(names, f) if f else 1 for f in (top, bottom))
    above, below = (f.coefficients(name) if isinstance(f, Symbolic) else [f] for f in parts)
    return list(map(in_field, above)), list(map(in_field, below))


def linear(c: object, variables: Sequence[str]) -> tuple[Coefficient, Form] | None:
    """The constant term and the coefficient of each variable, if c is linear in them."""
    if isinstance(c, Factored):
        return None
    slopes = []
    for name in variables:
        above, below = fraction(c, name)
        if len(above) > 2 or len(below) > 1:
            return None
        c, slope = (x / below[0] for x in (*above, fmpq())[:2])
        slopes.append(in_field(slope))
    return None if {*variables} & {*kinds.parameters(slopes)} else (in_field(c), tuple(slopes))


def normal(slopes: Form) -> tuple[Coefficient, Form]:
    """A linear function as a multiple of a form."""
    scale = next(filter(None, slopes))
    return scale, tuple(in_field(x / scale) for x in slopes)


def axis(i: int, count: int) -> Form:
    return tuple(fmpq(j == i) for j in range(count))


def termwise(
    h: Series, change: Callable[[Coefficient], Coefficient], samples: Sequence[Coefficient]
) -> Series:
    def source(start: int, stop: int) -> list[Coefficient]:
        return list(map(change, systems.terms(h, start, stop)))

    return systems.generated(systems.lowest_order(h), source, samples=samples)


def on_line(c: Coefficient, variables: Sequence[str], point: Sequence[Coefficient]) -> Series:
    """A rational function at t·point, as a series in t."""
    t = symbolic.generator(_T)
    values = {name: x * t for name, x in zip(variables, point, strict=True)}
    above, below = fraction(kinds.substituted(c, values), _T)
    return Series(above) / Series(below)


def form_of(c: Symbolic, variables: Sequence[str]) -> Form | None:
    """The one form that an irreducible polynomial depends on, or `RAY`. None if it is a constant."""
    used = [i for i, name in enumerate(variables) if name in c.parameters]
    if len(used) < 2:
        return axis(used[0], len(variables)) if used else None
    found = linear(c, variables)
    return RAY if found is None else normal(found[1])[1]


@dataclass(frozen=True)
class Factors:
    """rational · Π series[form] · exp(Σ logs[form]), with each series taken at its form."""

    rational: Coefficient
    series: Mapping[Form, Series] = field(default_factory=dict)
    logs: Mapping[Form, Series] = field(default_factory=dict)

    def __mul__(self, other: "Factors") -> "Factors":
        return Factors(
            in_field(self.rational * other.rational),
            _merged(self.series, other.series, Series.__mul__),
            _merged(self.logs, other.logs, Series.__add__),
        )

    def __pow__(self, n: int) -> "Factors":
        series = {form: h**n for form, h in self.series.items()}
        return Factors(in_field(self.rational**n), series, {form: h * n for form, h in self.logs.items()})

    def separated(self, variables: Sequence[str]) -> "Factors":
        """This product, with each factor of its rational function moved among the series."""
        groups: dict[Form, Coefficient] = {}
        constant = self.rational
        for factor, times in self.rational.factors() if isinstance(self.rational, Symbolic) else ():
            if (form := form_of(factor, variables)) is not None:
                groups[form] = groups.get(form, 1) * factor**times
                constant /= factor**times
        series = {form: on_line(c, variables, direction(form, variables)) for form, c in groups.items()}
        return Factors(in_field(constant), _merged(self.series, series, Series.__mul__), self.logs)


def direction(form: Form, variables: Sequence[str]) -> Form:
    """A point at which the form is 1. For `RAY`, the point (x, y, …) itself."""
    if form == RAY:
        return tuple(map(symbolic.generator, variables))
    return axis(next(i for i, x in enumerate(form) if x), len(form))


def _merged(
    x: Mapping[Form, Series], y: Mapping[Form, Series], join: Callable[[Series, Series], Series]
) -> dict[Form, Series]:
    return {**x, **y, **{form: join(h, y[form]) for form, h in x.items() if form in y}}


@dataclass(frozen=True)
class Factored:
    """A sum of products. It adds and multiplies with its like, and with rational functions."""

    terms: tuple[Factors, ...]
    MOST_TERMS = 200

    @classmethod
    def of(cls, x: object) -> "Factored":
        return x if isinstance(x, Factored) else cls((Factors(in_field(x)),) if x else ())

    def __add__(self, other: object) -> "Factored":
        return Factored(self.terms + Factored.of(other).terms)

    def __mul__(self, other: object) -> "Factored":
        terms = Factored.of(other).terms
        if len(self.terms) * len(terms) > self.MOST_TERMS:
            raise InputError(f"multiplied out, this has more than {self.MOST_TERMS} terms")
        return Factored(tuple(x * y for x in self.terms for y in terms))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Factored":
        return self * fmpq(-1)

    def form(self, variables: Sequence[str]) -> Form:
        """The one form that it depends on, or `RAY`."""
        parts = [term.separated(variables) for term in self.terms]
        forms = {form for part in parts for form in (*part.series, *part.logs)}
        return forms.pop() if len(forms) == 1 else RAY if forms else axis(0, len(variables))

    def along(
        self, form: Form, variables: Sequence[str], change: Callable[[Series], Series] = lambda h: h
    ) -> Series:
        """This sum as one series in `form`, or in t for `RAY`. Each factor goes through `change` first."""
        point = direction(form, variables)

        def at(h: Series, own: Form) -> Series:
            ratio = in_field(sum(x * y for x, y in zip(own, point, strict=False)))
            return change(h if own == form else rescaled(h, fmpq(1), ratio))

        total = Series()
        for term in self.terms:
            found = change(on_line(term.rational, variables, point))
            for own, h in term.series.items():
                found *= at(h, own)
            if term.logs:
                found *= systems.from_order(
                    sum((at(h, own) for own, h in term.logs.items()), Series()), 1
                ).exp()
            total += found
        return total
