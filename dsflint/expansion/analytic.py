"""The meaning of a kernel or a Mellin transform: a rational function where it is one, else `Factored`."""

import math
from collections.abc import Callable, Mapping, Sequence

from flint import fmpq

from dsflint.errors import InputError
from dsflint.expansion import constants, factored
from dsflint.expansion.factored import RAY, Factored, Factors, Form
from dsflint.language.functions import MAX_BITS, MAX_DEGREE, PI
from dsflint.language.meaning import NONE, Indices, Meaning, Value
from dsflint.language.tree import Tree
from dsflint.numbers import kinds
from dsflint.numbers.approximate import Approximate
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.numbers.symbols.symbolic import Symbolic
from dsflint.series import Series, a, has_pole, rescaled, systems

EULER = ("γ_E", "γE", "gamma_E", "EulerGamma", "euler_gamma", "Euler")
CONSTANTS = (*PI, *EULER, "e")
_NO_PLACE = ("derivative", "integral", "borel", "laplace", "reversion", "theta", "acos", "acosh", "O")
_MOST_MONOMIALS = 5000
_MOST_ZETA = 1000
_LIMITS = f"the limits are degree {MAX_DEGREE}, {MAX_BITS:,} bits and {_MOST_MONOMIALS:,} monomials"


class Analytic(Meaning):
    """Any name but a variable or a constant is a parameter, unless it has one of the `values`.

    `real` turns an exact series into one of balls. It spares a sum of Γ functions its exact expansion.
    """

    refusal = "this has no place in a kernel or a Mellin transform"

    def __init__(
        self,
        variables: Sequence[str] = (),
        values: Mapping[str, Coefficient] = {},
        real: Callable[[Series], Series] | None = None,
    ) -> None:
        super().__init__()
        self.variables, self.values = variables, values
        self.real = real if len(variables) == 1 else None  # balls do not mix with the x and y of a `RAY`

    def __call__(self, tree: Tree, indices: Indices = NONE) -> Value:
        return _plain(super().__call__(tree, indices))

    def lift(self, number: fmpq) -> fmpq:
        return number

    def name(self, name: str) -> Value:
        if name in self.variables or name not in (*CONSTANTS, *self.values):
            return symbolic.generator(name)
        if name in self.values:
            return self.values[name]
        return (
            symbolic.generator("pi")
            if name in PI
            else constants.euler()
            if name in EULER
            else constants.exp(1)
        )

    def times(self, x: Value, y: Value) -> Value:
        return self._limited(super().times(_plain(x), _plain(y)))

    def combined(self, kind: str, values: Sequence[Value]) -> Value:
        return self._limited(super().combined(kind, values))

    def divide(self, x: Value, y: Value) -> Value:
        return self.times(x, self.power(y, fmpq(-1)))

    def power(self, x: Value, exponent: Value) -> Value:
        if not self._is_constant(exponent):
            return self.function("exp", self.times(exponent, self.function("log", x)))
        if isinstance(exponent, fmpq) and exponent.q == 1:
            if abs(exponent) > MAX_DEGREE:
                raise InputError(_LIMITS)
            if isinstance(x, Factored):
                return Factored((self.as_product(x) ** int(exponent),))
            total, base = fmpq(1), x if exponent > 0 else 1 / x
            for _ in range(abs(int(exponent))):
                total = self.times(total, base)
            return total
        if self._is_constant(x):
            return constants.power(x, exponent)
        c, h, form = self._split(x, "this power", nonzero=True)
        return _of_series((1 + h / c) ** exponent, form) * constants.power(c, exponent)

    def function(self, name: str, x: Value) -> Value:
        match name:
            case "gamma":
                return self._gamma(x)
            case "zeta":
                if not (isinstance(x, fmpq) and x.q == 1 and 2 <= x <= _MOST_ZETA):
                    raise InputError(f"ζ takes a whole number from 2 to {_MOST_ZETA:,}, as in ζ(3)")
                return symbolic.zeta(int(x))
            case "exp" if found := factored.linear(x, self.variables):
                return self._exponential(found[1]) * constants.exp(found[0])
            case "tan" | "tanh":
                sine, cosine = (_plain(self.function(f + name[3:], x)) for f in ("sin", "cos"))
                return self.quotient(sine, cosine)
            case _ if name in _NO_PLACE:
                raise InputError(self.refusal)
        c, h, form = self._split(x, f"{name} of this", nonzero=name == "log")
        if name in ("sin", "cos"):
            sin, cos = constants.sin(c), constants.cos(c)
            found = h.cos() * sin + h.sin() * cos if name == "sin" else h.cos() * cos - h.sin() * sin
        elif name in ("exp", "sinh", "cosh"):
            up = h.exp() * constants.exp(c)
            found = up if name == "exp" else (up + (1 if name == "cosh" else -1) / up) / 2
        elif name == "log":
            found = (1 + h / c).log() + constants.log(c)
        elif c == 0:
            found = getattr(h, name)()
        else:
            raise InputError(f"the argument of {name} must vanish at the origin")
        return systems.terms(found, 0, 1)[0] if self._is_constant(x) else _of_series(found, form)

    def _gamma(self, x: Value) -> Value:
        found = factored.linear(x, self.variables)
        if found is None:
            raise InputError("the argument of Γ must be linear, as in Γ(1 - 2*x)")
        c, slopes = found
        shift = int(c.ceil()) - 1 if isinstance(c, fmpq) else 0  # Γ(x + 1) = x Γ(x) brings c into (0, 1]
        if abs(shift) > (MAX_DEGREE if any(slopes) else _MOST_ZETA):
            raise InputError(f"the argument of Γ is too large; {_LIMITS}")
        c -= shift
        steps = _plain(math.prod(x - k for k in (range(1, shift + 1) if shift > 0 else range(shift + 1, 1))))
        if steps == 0:
            raise InputError(f"Γ has a pole at {x}")
        front = constants.gamma(c) * (steps if shift > 0 else 1 / steps)
        return self.gamma_ratio(c, slopes) * front if any(slopes) else front

    def gamma_ratio(self, c: Coefficient, slopes: Form) -> Value:
        """Γ(c + slopes·variables)/Γ(c)."""
        scale, form = factored.normal(slopes)
        log = systems.generated(
            2, lambda start, stop: (constants.log_gamma(c, k) for k in range(start, stop))
        )
        first = self._exponential(tuple(constants.log_gamma(c, 1) * slope for slope in slopes))
        return first * Factored((Factors(fmpq(1), logs={form: rescaled(log, fmpq(1), scale)}),))

    def _exponential(self, slopes: Form) -> Value:
        """exp of a linear function, as one factor for each variable: only then can all of γ_E cancel."""
        logs = {factored.axis(i, len(slopes)): a * slope for i, slope in enumerate(slopes) if slope}
        return Factored((Factors(fmpq(1), logs=logs),)) if logs else fmpq(1)

    def _is_constant(self, x: Value) -> bool:
        return not isinstance(x, Factored) and not {*self.variables} & {*kinds.parameters([x])}

    def _as_series(self, x: Value) -> tuple[Series, Form]:
        whole = Factored.of(x)
        form = whole.form(self.variables)
        series = (h for term in whole.terms for h in term.series.values())
        inexact = any(isinstance(c, Approximate) for h in series for c in systems.foreign(h))
        if self.real and (inexact or any(term.logs for term in whole.terms)):
            return whole.along(form, self.variables, self.real), form
        return whole.along(form, self.variables), form

    def as_product(self, x: Factored) -> Factors:
        """A sum becomes one series."""
        if len(x.terms) == 1:
            return x.terms[0]
        h, form = self._as_series(x)
        return Factors(fmpq(1), {form: h})

    def _split(self, x: Value, function: str, nonzero: bool) -> tuple[Coefficient, Series, Form]:
        """The value of an argument at the origin, and the rest of it as a series in a form."""
        if self._is_constant(x):
            return x, Series(), RAY
        h, form = self._as_series(x)
        c = in_field(systems.terms(h, 0, 1)[0])
        if has_pole(h) or not self._is_constant(c) or (nonzero and c == 0):
            raise InputError(f"{function} has no Laurent series at the origin")
        return c, systems.from_order(h - c, 1), form

    def _limited(self, x: Value) -> Value:
        if isinstance(x, Symbolic):
            if x.size()[0] > _MOST_MONOMIALS:
                raise InputError(_LIMITS)
            for name in self.variables:
                for part in factored.fraction(x, name):
                    bits = (c.height_bits() for c in part if isinstance(c, fmpq))
                    if len(part) > MAX_DEGREE + 1 or max(bits, default=0) > MAX_BITS:
                        raise InputError(_LIMITS)
        return _plain(x)


def _plain(x: Value) -> Value:
    """A rational as an fmpq, which is how the walk knows one."""
    return (x if x.terms else fmpq()) if isinstance(x, Factored) else in_field(x)


def _of_series(h: Series, form: Form) -> Factored:
    return Factored((Factors(fmpq(1), {form: h}),))
