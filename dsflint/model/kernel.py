"""The data that fix a theory: a polynomial P(D) and an exponent s."""

from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.language.meaning import Meaning, Value
from dsflint.language.reading import formula
from dsflint.language.tree import pointing
from dsflint.numbers import sage
from dsflint.numbers.exact import Exact, Number, rational, simplest
from dsflint.pickles import Stored
from dsflint.series import Series

MAX_DEGREE = 40
MAX_BITS = 10_000


@dataclass(frozen=True)
class Kernel(Stored):
    """The equation P(D) G = −a G^(1+s) for G = 1 − Σ, with D = d/dL. The paper's (20) has s = −2."""

    #: p_0, p_1, … in P = Σ p_j D^j. Always p_0 = 0 and p_1 ≠ 0.
    coefficients: tuple[Exact, ...]
    s: Exact

    @classmethod
    def parse(cls, text: str, s: Number = -2) -> "Kernel":
        if hasattr(text, "free_symbols") or sage.owns(text):  # a polynomial of theirs, in any one variable
            found = Series(text)
            text = typeset.polynomial(enumerate(found), "D", MAX_BITS).text if found.precision is None else ""
        if not isinstance(text, str):
            raise InputError(f'a kernel is a polynomial in D, as text such as "D*(D+2)", not {text!r}')
        with pointing(text, "kernel"):
            p = _InD().value(formula(text, "D"))
        if p[0] != 0 or p[1] == 0:
            reason = f"P(0) = {p[0]}" if p[0] != 0 else "P'(0) = 0"
            raise InputError(
                f"the kernel {text} has no simple zero at D = 0 ({reason}), "
                "so γ is not a power series that starts at order a"
            )
        return cls(tuple(map(simplest, p.coeffs())), simplest(rational(s, "s")))

    @property
    def polynomial(self) -> fmpq_poly:
        return fmpq_poly(list(self.coefficients))

    @property
    def slope(self) -> Exact:
        """p = P′(0), which normalises the series: γ = p Σ G_n (−a/p²)ⁿ, as in (2) and (4)."""
        return self.coefficients[1]

    @property
    def dimension(self) -> int | None:
        """The dimension d of spacetime, for the paper's two theories."""
        return {YUKAWA: 4, SCALAR: 6}.get(self)

    @property
    def name(self) -> str:
        return {YUKAWA: "yukawa", SCALAR: "scalar"}.get(self) or f"P = {self.formula.text}, s = {self.s}"

    @property
    def formula(self) -> typeset.Math:
        """P, in factors. Its text parses back to the same kernel."""
        content, factors = self.polynomial.factor()
        parts = [] if content == 1 else [typeset.number(content, MAX_BITS)]
        for factor, times in sorted(factors, key=lambda pair: (pair[0].degree(), abs(pair[0][0]))):
            terms = reversed(list(enumerate(factor.coeffs())))
            part = typeset.polynomial(terms, "D", MAX_BITS)
            text, latex = (form if factor[0] == 0 else f"({form})" for form in (part.text, part.latex))
            text = text.replace(" ", "")
            parts.append(
                typeset.Math(text, latex)
                if times == 1
                else typeset.Math(f"{text}^{times}", f"{latex}^{{{times}}}")
            )
        return typeset.Math("*".join(p.text for p in parts), " ".join(p.latex for p in parts))


class _InD(Meaning):
    refusal = f"not a polynomial in D of degree at most {MAX_DEGREE}"

    def lift(self, number: fmpq) -> fmpq_poly:
        return self._limited(fmpq_poly([number]))

    def name(self, name: str) -> fmpq_poly:
        if name != "D":
            raise InputError(f"the variable is D, not {name!r}")
        return fmpq_poly([0, 1])

    def times(self, x: Value, y: Value) -> Value:
        return self._limited(self.lifted(x) * y)

    def divide(self, x: Value, y: Value) -> Value:
        if y.degree() != 0:
            raise InputError(self.refusal)
        return x / y[0]

    def power(self, x: Value, exponent: Value) -> Value:
        exponent = self.lifted(exponent)
        if exponent.degree() > 0 or exponent[0] not in map(fmpq, range(MAX_DEGREE + 1)):
            raise InputError(self.refusal)
        return self._limited(x ** int(exponent[0]))

    def function(self, name: str, x: Value) -> Value:
        raise InputError(self.refusal)

    def _limited(self, p: fmpq_poly) -> fmpq_poly:
        if p.degree() > MAX_DEGREE or max(p.numer().height_bits(), p.denom().bit_length()) > MAX_BITS:
            raise InputError(f"the limits are degree {MAX_DEGREE} and {MAX_BITS:,} bits")
        return p


YUKAWA = Kernel.parse("D*(D+2)")  # (21)
SCALAR = Kernel.parse("D*(D+1)*(D+2)*(D+3)")  # (22)
