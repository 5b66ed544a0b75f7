"""What minimal subtraction must satisfy, tested on the triple series modulo a prime."""

import itertools
from collections.abc import Callable, Iterator, Sequence

from dsflint.display import typeset
from dsflint.display.typeset import Math
from dsflint.numbers.general import Polynomial
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.rings import Element, Residues
from dsflint.physics.schemes.counterterms import Subtracted
from dsflint.physics.schemes.regulated import Regulated
from dsflint.results.report import Claim

Rows = Sequence[Sequence[Coefficient]]
_LOCAL = Math("no pole in ε has a power of L", r"\text{no pole in }\epsilon\text{ has a power of }L")
_SHIFT = Math("G(a, δ) = 1", r"G(a, \delta) = 1")


def _claim(label: str, statement: Math, failure: int | None, n: int) -> Claim:
    finding = f"through a^{n}" if failure is None else f"at a^{failure}: it does not hold"
    return Claim(label, statement, failure is None, (finding,))


def _first_term(excesses: Sequence[Polynomial], n: int) -> int | None:
    return next((m for m in range(n + 1) if any(f[m] != 0 for f in excesses)), None)


def _columns(triangle: Sequence[Sequence[Element]], ring: Residues) -> list[Polynomial]:
    """The series in a beside each power of L or of 1/ε."""
    return [ring.polynomial(list(column)) for column in itertools.zip_longest(*triangle, fillvalue=0)]


def _theta(f: Polynomial) -> Polynomial:
    return f.derivative().left_shift(1)


def claims(
    theory: Regulated,
    found: Sequence[Subtracted],
    gammas: Rows | None,
    shift: Sequence[Coefficient] | None,
    ring: Residues,
) -> Iterator[Claim]:
    """The residues `found` by the definition, against exact γ and an exact shift, where these are given."""
    system, n = theory.system, len(found[0].green) - 1

    def reduced(terms: Sequence[Coefficient]) -> Polynomial:
        return ring.polynomial(list(map(ring.element, terms[: n + 1])))

    for green, known in zip(system.greens, found, strict=True):
        yield _claim(f"poles of {green}", _LOCAL, known.nonlocal_order, n)
    if gammas is None:
        return
    beta = sum(reduced(row) * ring.element(s) for row, s in zip(gammas, theory.require_charge(), strict=True))
    for r, known in enumerate(found):
        g, name, gamma = typeset.symbol(system.greens[r]), system.gamma_name(r), reduced(gammas[r])
        flow = Math(f"({name.text} + β a d/da) ", rf"\left({name.latex} + \beta a\frac{{d}}{{da}}\right) ")
        identities: list[tuple[str, Math, Rows, Callable[[Polynomial, int], Polynomial]]] = [
            (
                "counterterm",
                Math("ε a dZ/da = ", r"\epsilon a\,dZ/da = ") + flow + "Z",
                known.poles,
                lambda f, k: _theta(f),
            ),
            ("running", "d" + g + "/dL = " + flow + g, known.green, lambda f, k: f * k),
        ]
        for label, statement, triangle, left in identities:
            pairs = enumerate(itertools.pairwise(_columns(triangle, ring)), start=1)
            excesses = [left(after, k) - gamma * f - beta * _theta(f) for k, (f, after) in pairs]
            yield _claim(f"{label} of {g.text}", statement, _first_term(excesses, n), n)
    if shift is not None:
        total, delta = ring.polynomial([]), reduced(shift)
        for column in reversed(_columns(found[0].green, ring)):
            total = total.mul_low(delta, n + 1) + column
        yield _claim("shift", _SHIFT, _first_term([total - 1], n), n)
