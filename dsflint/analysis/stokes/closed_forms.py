"""A guess at a constant as ±Π bᵉ, with rational exponents e and bases among e, π, primes and values of Γ.

The exponents are an integer relation among logarithms. It is sought with the leading digits alone, and must
then fit the others, as a false one does by a chance of less than one in 2^SPARE.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpz_mat

from dsflint.display.typeset import Math, joined
from dsflint.numbers.balls import Ball, arb, fixed, working
from dsflint.numbers.kinds import Coefficient
from dsflint.support.stored import Stored

#: The bits that are kept out of the search, and the fewest and the most that it uses.
SPARE, _FEWEST, _MOST = 32, 16, 250
#: The greatest common denominator of the exponents, and the greatest exponent.
_MOST_DENOMINATOR, _MOST_EXPONENT = 240, 100
#: A base: "e", "pi", a prime, or the fraction at which Γ is taken.
Base = str | int | fmpq


@dataclass(frozen=True)
class ClosedConstant(Stored):
    sign: int
    powers: Sequence[tuple[Base, fmpq]]

    def expression(self) -> Coefficient:
        import sympy

        def value(b: Base) -> Coefficient:
            if isinstance(b, fmpq):
                return sympy.gamma(sympy.Rational(str(b)))
            return sympy.Integer(b) if isinstance(b, int) else {"e": sympy.E, "pi": sympy.pi}[b]

        return sympy.Mul(self.sign, *(value(b) ** sympy.Rational(str(e)) for b, e in self.powers))

    def spelled(self) -> Math:
        def power(b: Base, e: fmpq) -> Math:
            text = f"Γ({b})" if isinstance(b, fmpq) else str(b)
            x = Math(text, text.replace("Γ", r"\Gamma").replace("pi", r"\pi"))
            if e == fmpq(1, 2):
                return Math(f"sqrt({x.text})", rf"\sqrt{{{x.latex}}}")
            return x.raised(int(e)) if e.q == 1 else Math(f"{x.text}^({e})", f"{x.latex}^{{{e}}}")

        def product(side: int) -> list[Math]:
            own = [(b, e * side) for b, e in self.powers if e * side > 0]
            whole = {b: b ** int(e) for b, e in own if isinstance(b, int) and e.q == 1}
            first = [power(math.prod(whole.values()), fmpq(1))] * bool(whole)
            return first + [power(b, e) for b, e in own if b not in whole]

        above, below = product(1), product(-1)
        top, bottom = (joined(x or [Math("1", "1")], "*", r" \cdot ") for x in (above, below))
        if below:
            text = f"({bottom.text})" if below[1:] else bottom.text
            top = Math(f"{top.text}/{text}", rf"\frac{{{top.latex}}}{{{bottom.latex}}}")
        return "-" * (self.sign < 0) + top


def _log(b: Base) -> Ball:
    if isinstance(b, fmpq):
        return arb(b).lgamma()
    return arb(1) if b == "e" else (arb.pi() if b == "pi" else arb(b)).log()


def _bases(sizes: Sequence[object], powers: Sequence[object]) -> Iterator[list[Base]]:
    """Ever longer lists, since a short one needs fewer digits."""
    parts = [k for x in sizes if isinstance(x, fmpq) for k in (x.p, x.q) if k.bit_length() < 64]
    primes: list[Base] = [2, *(int(p) for k in parts for p, _ in k.factor())]
    fractions = [x - x.floor() for x in powers if isinstance(x, fmpq) and x.q > 2]
    gammas: list[Base] = [*fractions, fmpq(1, 3), fmpq(1, 4)]
    small: list[Base] = [3, 5, 7, 11, 13]
    for more in [], small[:1], [*small[:1], *fractions], small, [*small[:3], *gammas]:
        yield list(dict.fromkeys([*primes, "e", "pi", *more]))


def find(x: Ball, sizes: Sequence[object] = (), powers: Sequence[object] = ()) -> ClosedConstant | None:
    """A closed form for the real ball x. Rational `sizes` suggest primes, and `powers` arguments of Γ.

    >>> with working(100):
    ...     find(1 / (arb(1).exp() * arb.pi().sqrt())).spelled().text
    '1/(e*sqrt(pi))'
    """
    bits = min(x.rel_accuracy_bits(), 10**5) if isinstance(x, arb) and not x.contains(0) else 0
    if bits < SPARE + _FEWEST:
        return None
    used = min(bits - SPARE, _MOST)
    for bases in _bases(sizes, powers):
        with working(used + 30):
            logs = [abs(x).log(), *map(_log, bases)]
        rows = [[*(int(i == j) for j in range(len(logs))), fixed(y, used)] for i, y in enumerate(logs)]
        for m, *others, _ in fmpz_mat(rows).lll().tolist():
            if not 0 < abs(m) <= _MOST_DENOMINATOR or max(map(abs, others)) > _MOST_EXPONENT * abs(m):
                continue
            found = [(b, fmpq(-k, m)) for b, k in zip(bases, others, strict=True) if k]
            with working(bits + 40):
                if (abs(x).log() - sum(_log(b) * e for b, e in found)).contains(0):
                    return ClosedConstant(1 if x > 0 else -1, found)
    return None
