"""Constants that no exact coefficient can hold, such as Euler's γ_E, Γ(1/3) and √2.

Each is carried as a symbol, so that it can cancel. One that is left needs `digits=`.
"""

from collections.abc import Callable, Iterable

import flint
from flint import fmpq

from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.language.functions import rational_power
from dsflint.numbers import balls, kinds
from dsflint.numbers.approximate import Approximate, approximate, as_ball
from dsflint.numbers.balls import Ball, arb
from dsflint.numbers.kinds import Coefficient, in_field
from dsflint.numbers.symbols import symbolic
from dsflint.support import cache

#: For the name of each symbol: the function of balls that gives it, and that function's arguments.
_meanings: dict[str, tuple[Callable[..., Ball], tuple[Coefficient, ...]]] = {}


def named(form: str, function: Callable[..., Ball], *arguments: Coefficient) -> Coefficient:
    """function(*arguments), as a symbol whose name is `form` with the arguments filled in."""
    if real := next((x for x in arguments if isinstance(x, Approximate)), None):
        return approximate(function(*map(ball, arguments)), real.bits)
    name = form.format(*(x.spelled(typeset.WHOLE)[0] if isinstance(x, kinds.Kind) else x for x in arguments))
    _meanings[name] = function, arguments
    return symbolic.generator(name)


def among(coefficients: Iterable[Coefficient]) -> list[str]:
    """The names of the constants that occur in the coefficients."""
    return [name for name in kinds.parameters(coefficients) if name in _meanings]


def require_exact(coefficients: Iterable[Coefficient]) -> None:
    if names := among(coefficients):
        what = "Euler's constant γ_E" if names[0] == "γ_E" else f"the constant {names[0]}"
        raise InputError(f"{what} cannot be held exactly; ask for real numbers, as with digits=30")


def ball(c: Coefficient, point: Callable[[str], fmpq] | None = None) -> Ball:
    """The value of c at FLINT's working precision. `point` gives each parameter a value, if any is left."""
    values = {name: point(name) for name in kinds.parameters([c])} if point else {}
    for name in among([c]):
        function, arguments = _meanings[name]
        if not (value := function(*(ball(x, point) for x in arguments))).is_finite():
            raise InputError(f"{name} is not a finite real number")
        values[name] = approximate(value, flint.ctx.prec)
    return as_ball(kinds.substituted(c, values))


def rounded(numbers: Iterable[Coefficient], digits: int | None) -> list[Coefficient]:
    """Exact numbers as real ones with `digits` digits right, or unchanged if that is None."""
    exact = list(numbers)
    if digits is None:
        return exact
    found = balls.refine(lambda: list(map(ball, exact)), digits, proved=True)
    return [approximate(x, balls.bits_for(digits) + 32, digits) for x in found]


def euler() -> Coefficient:
    return named("γ_E", arb.const_euler)


def exp(c: Coefficient) -> Coefficient:
    return fmpq(1) if c == 0 else named("exp({})", arb.exp, c)


def log(c: Coefficient) -> Coefficient:
    if isinstance(c, fmpq) and c <= 0:
        raise InputError(f"log({c}) is not a real number")
    return fmpq(0) if c == 1 else named("log({})", arb.log, c)


def power(c: Coefficient, exponent: Coefficient) -> Coefficient:
    if isinstance(exponent, fmpq):
        if isinstance(c, fmpq):
            exact = rational_power(c, exponent)
        else:
            root = c.root(int(exponent.q)) if not c.parameters and exponent.height_bits() < 8 else None
            exact = root ** int(exponent.p) if root is not None and float(root) > 0 else None
        if exact is not None:
            return exact
        if isinstance(c, fmpq) and c < 0:
            raise InputError(f"({c})^({exponent}) is not a real number")
    if exponent == fmpq(1, 2):
        return named("sqrt({})", arb.sqrt, c)
    return fmpq(1) if c == 1 else named("({})^({})", arb.__pow__, c, exponent)


def sin(c: Coefficient) -> Coefficient:
    """Exact where it is rational."""
    turns = c if isinstance(c, Approximate) else in_field(in_field(c) / symbolic.generator("pi"))
    if not isinstance(turns, fmpq):
        return named("sin({})", arb.sin, c)
    whole = turns.floor()
    sign, rest = 1 - 2 * int(whole % 2), min(turns - whole, 1 + whole - turns)
    rational = {fmpq(0): fmpq(0), fmpq(1, 6): fmpq(1, 2), fmpq(1, 2): fmpq(1)}
    return sign * (rational[rest] if rest in rational else named("sin({}*pi)", arb.sin_pi, rest))


def cos(c: Coefficient) -> Coefficient:
    return sin(c + symbolic.generator("pi") / 2)


def gamma(c: Coefficient) -> Coefficient:
    return fmpq(1) if c == 1 else named("Γ({})", arb.gamma, c)


@cache.remembered
def log_gamma(c: Coefficient, k: int) -> Coefficient:
    """The coefficient of xᵏ in log Γ(c + x), for k > 0: ψ(c), and then (−1)ᵏ ζ(k, c)/k."""
    half = c == fmpq(1, 2)
    if k == 1:
        return -euler() - 2 * log(fmpq(1 + half)) if c == 1 or half else named("ψ({})", arb.digamma, c)
    if c == 1 or half:
        return symbolic.zeta(k) * fmpq((-1) ** k * (2**k - 1 if half else 1), k)
    return named("ζ({}, {})", arb.zeta, fmpq(k), c) * fmpq((-1) ** k, k)
