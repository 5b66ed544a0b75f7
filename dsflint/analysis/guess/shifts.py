"""The recurrence of a linear differential equation, as text for the solver.

In aⁱ·g⁽ʲ⁾ the coefficient of aⁿ is (n − i + j)(n − i + j − 1)…(n − i + 1)·g(n − i + j). For an exponential
generating function, that of aⁿ/n! is n(n − 1)…(n − i + 1)·g(n − i + j).
"""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping

from flint import fmpq, fmpz, fmpz_poly

from dsflint.analysis.guess.relations import Monomial
from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.language.sequences import MOST_INDEX
from dsflint.series import Series

#: A linear equation: for (), and for each derivative (j,), its factor by powers of a.
Linear = Mapping[Monomial, Mapping[int, fmpz]]


def _factors(equation: Linear, exponential: bool) -> tuple[dict[int, fmpz_poly], int]:
    """The p_j of Σ p_j(n) g(n − j) = 0, and an n from which that holds and gives g(n)."""
    found: dict[int, fmpz_poly] = defaultdict(fmpz_poly)
    for (j,), factor in ((m, factor) for m, factor in equation.items() if m):
        for i, c in factor.items():
            top, count = (0, i) if exponential else (j - i, j)
            found[j - i] += c * math.prod((fmpz_poly([top - k, 1]) for k in range(count)), start=fmpz_poly(1))
    ahead = max(s for s, p in found.items() if p)
    factors = {ahead - s: found[s](fmpz_poly([-ahead, 1])) for s in sorted(found, reverse=True) if found[s]}
    roots = (int(root) for root, _ in factors[0].roots())
    start = 1 + max(-1, max(factors) - 1, *roots, *(i + ahead for i in equation.get((), ())))
    common = functools.reduce(fmpz_poly.gcd, factors.values(), fmpz_poly())
    common *= 1 if factors[0].leading_coefficient() > 0 else -1
    return {j: p // common for j, p in factors.items()}, start


def recurrence(equation: Linear, h: Series, name: Math, exponential: bool) -> list[Math]:
    """The recurrence for the terms of h, and its initial values. `equation` is that of h, or of its e.g.f."""
    factors, start = _factors(equation, exponential)
    if start > MOST_INDEX or len(factors) < 2:
        return []

    def gives(n: int) -> bool:
        return factors[0](n) != 0 and sum(p(n) * fmpq(h[n - j]) for j, p in factors.items()) == 0

    while start > max(factors) and gives(start - 1):
        start -= 1

    def term(j: int, p: fmpz_poly) -> tuple[bool, Math]:
        content, parts = p.factor()
        shown = [typeset.number(abs(content), typeset.WHOLE)] * (abs(content) != 1)
        for f, k in parts:
            x = typeset.polynomial([(i, c) for i, c in enumerate(f.coeffs()) if c][::-1], "n", typeset.WHOLE)
            x = x if x.text == "n" else x.bracketed()
            shown.append(x.raised(k))
        return content < 0, typeset.joined([*shown, name + (f"(n - {j})" if j else "(n)")], "*", r"\,")

    right = typeset.signed_sum([term(j, -p) for j, p in factors.items() if j])
    values = [name + f"({n}) = " + typeset.number(c, typeset.WHOLE) for n, c in enumerate(h[:start])]
    return [term(0, factors[0])[1] + " = " + right, typeset.joined(values, ", ", r",\quad ")]
