"""A Mellin transform F(x₁, …, x_m), and the Taylor coefficients of H = (x₁ + … + x_m)·F."""

import itertools
import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from dsflint.display.progress import progress
from dsflint.errors import InputError
from dsflint.expansion import factored
from dsflint.expansion.analytic import Analytic
from dsflint.expansion.factored import RAY, Factored, Factors, Form
from dsflint.language.tree import Tree
from dsflint.numbers.exact import factorial
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.rings import Element, Ring
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.physics.model import separation, spot_check
from dsflint.physics.model.real_ring import Reals
from dsflint.physics.model.terms import Group, Rational, Separable, Taylor, Transform, products_of
from dsflint.series import Series, a, has_pole, systems

#: The orders that are examined for poles when a transform is read. A later one is examined when it is used.
_EXAMINED = 6


@dataclass(frozen=True, eq=False)
class Mellin:
    """A transform as it was typed: the formula `tree` in `variables`, with `values` for parameters."""

    name: str
    variables: tuple[str, ...]
    tree: Tree
    values: Mapping[str, Coefficient]

    @cached_property
    def _total(self) -> Coefficient:
        return sum(map(symbolic.generator, self.variables))

    @cached_property
    def _value(self) -> Coefficient | Factored:
        """H."""
        return Analytic(self.variables, self.values)(self.tree) * self._total

    def simplest(self) -> Transform:
        """The transform as a `Rational`, if H is a rational function of one variable, or as `Separable`."""
        if isinstance(self._value, Factored):
            return self
        found: Transform
        if len(self.variables) == 1:
            found = Rational(*factored.fraction(self._value, self.variables[0]))
        elif products := separation.products(self._value, self.variables):
            found = Separable(self, products)
        else:
            return self
        spot_check.fraction(self.tree, self.variables, self.values, found)
        return found

    def series(self) -> Series:
        return Factored.of(self._value).along((fmpq(1),), self.variables)

    def require_simple_pole(self) -> None:
        h = Factored.of(self._value).along(RAY, self.variables)
        low = systems.lowest_order(h)
        terms = systems.terms(h, low, max(0, low) + (1 if len(self.variables) == 1 else _EXAMINED))
        for c in terms:
            self._require_polynomial(c)
        rest = map(symbolic.generator, self.variables[1:])
        on_pole = {self.variables[0]: -sum(rest, fmpq())}
        if not any(c.substituted(on_pole) if isinstance(c, Symbolic) else c for c in terms):
            raise InputError(f"{self.name} has no pole at {self._pole}, where it must have a simple one")

    @property
    def _pole(self) -> str:
        return f"{' + '.join(self.variables)} = 0"

    def _require_polynomial(self, c: Coefficient) -> None:
        for factor, times in c.factors() if isinstance(c, Symbolic) else ():
            used = [name for name in self.variables if name in factor.parameters]
            if times > 0 or not used:
                continue
            if factor == self._total:
                order = "a double pole" if times == -1 else f"a pole of order {1 - times}"
                raise InputError(f"{self.name} has {order} at {self._pole}, where it must have a simple one")
            where = f"in {used[0]} alone" if len(used) == 1 else f"at {factor} = 0"
            raise InputError(f"{self.name} has a pole {where}; near the origin only {self._pole} may be one")

    def taylor(self, n: int, ring: Ring) -> Taylor:
        """The terms of H below degree n. Exact ones are held against the value of the formula.

        >>> from dsflint.language.reading import formula
        >>> from dsflint.numbers.rings import EXACT
        >>> Mellin("B", ("x", "y"), formula("exp(2*x)/((x+y)*(1-y))"), {}).taylor(2, EXACT)
        {(0, 0): 1, (1, 0): 2, (0, 1): 1}
        """
        found = self._taylor(n, ring)
        if not isinstance(ring, Reals):
            spot_check.taylor(self.tree, self.variables, self.values, found, n)
        return found

    def _taylor(self, n: int, ring: Ring) -> Taylor:
        names = self.variables
        walk = Analytic(names, self.values, ring.series if isinstance(ring, Reals) else None)
        total = Factored.of(walk(self.tree) * self._total if walk.real else self._value)
        parts = [term.separated(names) for term in total.terms]
        if any(_is_singular(part.series[RAY]) for part in parts if RAY in part.series):
            parts = [walk.as_product(total)]
        # Poles may cancel between the parts, as in (f(x) − f(y))/(x − y). They are divided out at the end.
        poles: dict[Form, int] = {}
        for form, h in (pair for part in parts for pair in part.series.items() if has_pole(pair[1])):
            poles[form] = max(poles.get(form, 0), -systems.lowest_order(h))
        common = Factors(fmpq(1), {form: a**k for form, k in poles.items()})
        found: Taylor = {}
        size = n + sum(poles.values())
        for part in parts:
            for powers, c in self._expanded(part * common, size, ring).items():
                found[powers] = found[powers] + c if powers in found else c
        for form in (form for form, k in poles.items() for _ in range(k)):
            found, size = self._divided(found, form, size, ring), size - 1
        return dict(zip(found, ring.aligned(list(found.values())), strict=True))

    @property
    def parts(self) -> list[Factors]:
        """The terms of H, each as factors that depend on one linear form."""
        return [term.separated(self.variables) for term in Factored.of(self._value).terms]

    @cached_property
    def is_product(self) -> bool:
        """Whether H is a sum of products of power series, each in one variable or in the sum of all."""
        count = len(self.variables)
        allowed = {(fmpq(1),) * count, *(factored.axis(i, count) for i in range(count))}
        return all(
            {*part.series, *part.logs} <= allowed and not any(map(has_pole, part.series.values()))
            for part in self.parts
        )

    def _divided(self, table: Taylor, form: Form, n: int, ring: Ring) -> Taylor:
        """The quotient by a form, from the highest power of its first variable down."""
        i, *others = (j for j, slope in enumerate(form) if slope)
        slopes, rest, found = list(map(ring.element, form)), dict(table), {}
        levels: list[set[tuple[int, ...]]] = [set() for _ in range(n)]
        for key in table:
            levels[key[i]].add(key)
        for level in reversed(range(1, n)):
            for key in sorted(levels[level]):
                lower = _shifted(key, i, -1)
                found[lower] = rest[key]
                for j in others:
                    levels[level - 1].add(moved := _shifted(lower, j, 1))
                    rest[moved] = rest.get(moved, ring.zero) - slopes[j] * rest[key]
        if any(rest[key] != 0 for key in levels[0]):
            pole = sum(slope * symbolic.generator(x) for slope, x in zip(form, self.variables, strict=True))
            self._require_polynomial(1 / pole)
        return found

    def _expanded(self, part: Factors, n: int, ring: Ring) -> Taylor:
        count = len(self.variables)
        axes = [factored.axis(i, count) for i in range(count)]
        table: Taylor = {(0,) * count: ring.element(part.rational)}
        # A factor in one variable is a product of polynomials along its axis, so those come last.
        for form in sorted({**part.series, **part.logs}, key=axes.__contains__):
            if form == RAY:
                table = _times(table, dict(self._on_ray(part.series[form], n, ring)), n, ring)
                continue
            terms = _factor(part, form, n, ring)
            if form in axes:
                aligned = ring.aligned([*terms, *table.values()])
                table = _along(
                    dict(zip(table, aligned[n:], strict=True)), axes.index(form), aligned[:n], ring
                )
            else:
                table = _times(table, _of_form(ring.aligned(terms), form, ring), n, ring)
        return table

    def _on_ray(self, h: Series, n: int, ring: Ring) -> Iterator[tuple[tuple[int, ...], Element]]:
        def monomials(c: Coefficient, names: Sequence[str]) -> Iterator[tuple[tuple[int, ...], Element]]:
            if not names:
                yield (), ring.element(c)
                return
            above, below = factored.fraction(c, names[0])
            if len(below) > 1:
                self._require_polynomial(c)
            for k, x in enumerate(above):
                if x:
                    yield from (((k, *rest), y) for rest, y in monomials(x / below[0], names[1:]))

        for c in filter(None, systems.terms(h, 0, n)):
            yield from monomials(c, self.variables)


def has_factors(transform: Transform) -> bool:
    """Whether `factors_in_balls` takes the transform."""
    return not isinstance(transform, Mellin) or len(transform.variables) == 1 or transform.is_product


def factors_in_balls(
    h: Transform, n: int, ring: Ring
) -> list[tuple[Coefficient, dict[Group, list[Element]]]]:
    """H as a sum of products, each a constant and n Taylor coefficients for each group of places."""

    def terms(f: Transform) -> list[Element]:
        table = f.taylor(n, ring)
        return [table.get((j,), ring.zero) for j in range(n)]

    if not isinstance(h, Mellin):
        return [(fmpq(1), {group: terms(f) for group, f in p.items()}) for p in products_of(h)]
    if len(h.variables) == 1:
        return [(fmpq(1), {(0,): terms(h)})]
    return [
        (
            p.rational,
            {tuple(i for i, x in enumerate(f) if x): _factor(p, f, n, ring) for f in {**p.series, **p.logs}},
        )
        for p in h.parts
    ]


def _factor(part: Factors, form: Form, n: int, ring: Ring) -> list[Element]:
    """n terms of the factor of `part` that depends on `form`."""
    terms = _terms(part.series.get(form, a**0), n, ring)
    return ring.convolve(terms, ring.exp(_terms(part.logs[form], n, ring)), n) if form in part.logs else terms


def _terms(h: Series, n: int, ring: Ring) -> list[Element]:
    return list(map(ring.element, systems.terms(h, 0, n)))


def _is_singular(h: Series) -> bool:
    """Whether a series in t has a denominator."""
    start = systems.terms(h, 0, _EXAMINED)
    return has_pole(h) or any(k < 0 for c in start if isinstance(c, Symbolic) for _, k in c.factors())


def _shifted(key: tuple[int, ...], i: int, step: int) -> tuple[int, ...]:
    return (*key[:i], key[i] + step, *key[i + 1 :])


def _of_form(terms: Sequence[Element], form: Form, ring: Ring) -> Taylor:
    """Σ terms[d]·form^d, by the multinomial theorem."""
    n = len(terms)
    table: Taylor = {(): ring.element(fmpq(1))}
    for slope in map(ring.element, form):
        powers = itertools.accumulate(
            (slope * ring.element(fmpq(1, j)) for j in range(1, n if slope != 0 else 1)),
            operator.mul,
            initial=ring.element(fmpq(1)),
        )
        weights = list(powers)
        table = {(*key, j): c * w for key, c in table.items() for j, w in enumerate(weights[: n - sum(key)])}
    scaled = [c * ring.element(in_field(factorial(d))) for d, c in enumerate(terms)]
    absent = {d for d, c in enumerate(terms) if c == 0}
    return {key: c * scaled[d] for key, c in table.items() if (d := sum(key)) not in absent}


def _along(table: Taylor, i: int, terms: Sequence[Element], ring: Ring) -> Taylor:
    """The product with a series in variable i."""
    n = len(terms)
    found: Taylor = {}
    lines = dict.fromkeys(key[:i] + key[i + 1 :] for key in table)
    with progress("Mellin transform") as report:
        for done, rest in enumerate(lines, start=1):
            head, tail = rest[:i], rest[i:]
            keys = [(*head, j, *tail) for j in range(n - sum(rest))]
            line = [table.get(key, ring.zero) for key in keys]
            found.update(zip(keys, ring.convolve(line, terms, len(keys)), strict=True))
            report(1 - (1 - done / len(lines)) ** 2)
    return found


def _times(f: Taylor, g: Taylor, n: int, ring: Ring) -> Taylor:
    """The product below degree n, in two variables or more."""
    if len(f) == 1 and not any(next(iter(f))):
        (c,) = f.values()
        return {key: c * x for key, x in g.items()}
    left, right = _homogeneous(f, ring), _homogeneous(g, ring)
    sums: Taylor = {}
    with progress("Mellin transform") as report:
        for done, (first, x) in enumerate(left.items(), start=1):
            for second, y in right.items():
                if (key := tuple(map(operator.add, first, second)))[0] < n:
                    sums[key] = sums[key] + x * y if key in sums else x * y
            report(done / len(left))
    return {
        (j, *middle, degree - j - sum(middle)): c
        for (degree, *middle), polynomial in sums.items()
        for j, c in enumerate(polynomial.coeffs())
    }


def _homogeneous(table: Taylor, ring: Ring) -> Taylor:
    """Polynomials in the first variable, by the total degree and the powers of all others but the last."""
    lines: dict[tuple[int, ...], dict[int, Element]] = {}
    for key, c in table.items():
        lines.setdefault((sum(key), *key[1:-1]), {})[key[0]] = c
    return {
        key: ring.polynomial([line.get(j, ring.zero) for j in range(max(line) + 1)])
        for key, line in lines.items()
    }
