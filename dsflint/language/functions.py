"""The functions of the language: their spellings, and what they mean where a table can say so."""

import math
from collections.abc import Callable

from flint import fmpq, fmpz

from dsflint.errors import InputError
from dsflint.numbers.exact import abridge, factorial
from dsflint.numbers.symbols.symbolic import Symbolic, generator

#: Each kind of value has a method of the same name for these, or does without.
METHODS = (
    "exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "atan", "asinh", "atanh",
    "lambertw", "borel", "laplace", "reversion", "theta", "acos", "acosh", "gamma", "zeta",
)  # fmt: skip
RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan", "sech": "cosh", "csch": "sinh", "coth": "tanh"}
#: Functions that take a variable or an index. `calls` turns each into a tree of its own kind.
BINDERS = ("diff", "integral", "sum", "product", "compose", "subst")

PI = ("pi", "π", "Pi")
#: What a coupling may be called, where a does not occur.
COUPLINGS = ("α", "alpha", "g", "λ", "lambda")
GAMMA_RATIO = "write Γ(c+n)/Γ(c) as (Product_{j=0..n-1} (c+j))"
#: The limits on a polynomial in a kernel or a Mellin transform.
MAX_DEGREE, MAX_BITS = 40, 10_000

#: The largest argument of a factorial, and the largest number that is factored.
MOST_FACTORIAL = 10**5
MOST_FACTORED = 10**18
MOST_BITS = 10**7


def whole_argument(x: fmpq, role: str, least: int, most: int) -> fmpz:
    if x.q != 1 or not least <= x <= most:
        raise InputError(f"{role} needs a whole number from {least} to {most:,}, not {abridge(x)}")
    return x.p


def _factorial(n: fmpq) -> fmpz:
    return factorial(int(whole_argument(n, "a factorial", 0, MOST_FACTORIAL)))


def _binomial(x: fmpq, k: fmpq) -> fmpq:
    count = int(whole_argument(k, "binomial", -MOST_FACTORIAL, MOST_FACTORIAL))
    if count * x.height_bits() > 20 * MOST_FACTORIAL:
        raise InputError("this binomial coefficient is too large")
    if x.q == 1:
        return fmpq((x.p - count + 1).rising(count), factorial(count)) if count >= 0 else fmpq()
    falling = math.prod(x.p - i * x.q for i in range(count))
    return fmpq(falling, x.q**count * factorial(count)) if count >= 0 else fmpq()


def _arithmetic(name: str, function: Callable[[fmpz], fmpz]) -> Callable[[fmpq], fmpz]:
    return lambda n: function(whole_argument(n, name, 1, MOST_FACTORED))


#: Functions of numbers, for the terms of a sum: how many arguments each takes, and its value.
OF_NUMBERS: dict[str, tuple[int, Callable[..., int | fmpz | fmpq]]] = {
    "factorial": (1, _factorial),
    "binomial": (2, _binomial),
    "floor": (1, fmpq.floor),
    "ceiling": (1, fmpq.ceil),
    "sigma": (1, _arithmetic("sigma", lambda n: n.divisor_sigma(1))),
    "eulerphi": (1, _arithmetic("phi", fmpz.euler_phi)),
    "moebius": (1, _arithmetic("mu", fmpz.moebius_mu)),
    "numdiv": (1, _arithmetic("tau", lambda n: n.divisor_sigma(0))),
}

#: Names that are as often those of unknowns or parameters. They are functions only of what has no unknown.
SHARED = {
    "sigma": "sigma", "σ": "sigma", "phi": "eulerphi", "φ": "eulerphi", "mu": "moebius", "μ": "moebius",
    "tau": "numdiv", "τ": "numdiv", "Gamma": "gamma", "gamma": "gamma", "Γ": "gamma",
    "zeta": "zeta", "Zeta": "zeta", "ζ": "zeta",
}  # fmt: skip
#: Of those, the ones whose power is written before the argument, as in Γ²(x).
SPECIAL = tuple(name for name, meaning in SHARED.items() if meaning in ("gamma", "zeta"))
#: These are functions even where they lack their brackets, and so can name no unknown.
RESERVED = (
    "exp", "log", "ln", "sqrt", "borel", "laplace", "reversion", "integral", "integrate", "diff", "compose",
)  # fmt: skip

NAMES = [
    name
    for name in (*METHODS, *RECIPROCALS, *BINDERS, *OF_NUMBERS)
    if name not in ("gamma", "zeta", "sigma", "theta")
]
#: By their spelling in lower case and without underscores: those of the OEIS, Mathematica, PARI/GP, Maple,
#: Sage and sympy.
_SPELLINGS = {
    **{name: name for name in NAMES},
    **{f"arc{name[1:]}": name for name in METHODS if name.startswith("a")},
    **dict.fromkeys(["seriesreversion", "serreverse", "inverseseries", "revert"], "reversion"),
    **dict.fromkeys(["integrate", "int", "intformal"], "integral"),
    **dict.fromkeys(["deriv", "derivative"], "diff"),
    **dict.fromkeys(["add", "suminf"], "sum"),
    **dict.fromkeys(["prod", "mul", "prodinf"], "product"),
    "ln": "log", "√": "sqrt", "productlog": "lambertw", "serlaplace": "laplace", "cosec": "csc",
    "cotan": "cot", "ceil": "ceiling", "binom": "binomial",
    "moebiusmu": "moebius", "arsinh": "asinh", "artanh": "atanh",
}  # fmt: skip


def symbol(name: str) -> Symbolic:
    """The parameter that a name stands for, or π."""
    return generator("pi" if name in PI else name)


def spelled(name: str) -> str | None:
    """The function that a name spells, if any."""
    return _SPELLINGS.get(name.lower().replace("_", ""))


def rational_power(x: fmpq, exponent: fmpq) -> fmpq | None:
    """x to that power, if that is rational. An even root is the positive one."""
    if x == 0 and exponent < 0:
        raise InputError("division by zero")
    if x in (fmpq(0), fmpq(1)):
        return x if exponent else fmpq(1)
    if exponent.q > x.height_bits() + 1 and x != -1:
        return None
    k = int(exponent.q) if x != -1 else 2 - int(exponent.q % 2)
    root = fmpq(abs(x.p).root(k), x.q.root(k)) * (-1 if x < 0 else 1)
    if root**k != x:
        return None
    if root == -1:
        return fmpq(fmpz(-1) ** (exponent.p % 2))
    if abs(exponent.p) * (root.height_bits() - 1) > MOST_BITS:
        raise InputError(f"the power {abridge(exponent)} would have over {MOST_BITS:,} bits")
    return root ** int(exponent.p)
