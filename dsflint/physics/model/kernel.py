"""The view of a theory that the paper takes: one polynomial P(D), and an exponent s."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from flint import fmpq_poly, fmpz

from dsflint.display import typeset
from dsflint.errors import InputError
from dsflint.language.functions import MAX_BITS
from dsflint.numbers import general, kinds
from dsflint.numbers.exact import Exact, simplest
from dsflint.numbers.kinds import Coefficient
from dsflint.numbers.symbols import symbolic
from dsflint.support.stored import Stored


@dataclass(frozen=True)
class Kernel(Stored):
    """The equation P(D) G = −a G^(1+s) for G = 1 − Σ, with D = d/dL. The paper's (20) has s = −2."""

    #: p_0, p_1, … in P = Σ p_j D^j. Always p_0 = 0 and p_1 ≠ 0.
    coefficients: tuple[Exact, ...]
    s: Exact
    #: What the user called D.
    variable: str = field(default="D", compare=False)

    @property
    def numbers(self) -> list[Coefficient]:
        """The coefficients and s. Any of these may have parameters, π or ζ values."""
        return [*self.coefficients, self.s]

    def substituted(self, values: Mapping[str, Coefficient]) -> "Kernel":
        *p, s = (simplest(kinds.substituted(c, values)) for c in self.numbers)
        require_simple_zero(f"{self.formula.text} at {listed(values)}", p, self.variable)
        return replace(self, coefficients=tuple(map(simplest, general.polynomial(p).coeffs())), s=s)

    @property
    def polynomial(self) -> fmpq_poly:
        return fmpq_poly(list(self.coefficients))

    @property
    def slope(self) -> Exact:
        """p = P′(0)."""
        return self.coefficients[1]

    @property
    def dimension(self) -> int | None:
        """The dimension d of spacetime, for the paper's two theories."""
        return {YUKAWA: 4, SCALAR: 6}.get(self)

    @property
    def name(self) -> str:
        return {YUKAWA: "yukawa", SCALAR: "scalar"}.get(self) or f"P = {self.formula.text}, s = {self.s}"

    @property
    def text(self) -> str:
        """What parses back to the same kernel."""
        is_clear = self.variable == "D" or not kinds.parameters(self.coefficients)
        return f"P({self.variable}) = " * (not is_clear) + self.formula.text

    @property
    def formula(self) -> typeset.Math:
        """P, in factors."""
        content, irreducible = factors(self.coefficients)
        negative, size = typeset.signed(content, MAX_BITS)
        parts = [] if content == 1 else ["-" * negative + size]
        for factor, times in irreducible:
            terms = reversed(list(enumerate(factor)))
            part = typeset.polynomial(terms, self.variable, MAX_BITS)
            part = typeset.Math(part.text.replace(" ", ""), part.latex)
            parts.append((part if factor[0] == 0 else "(" + part + ")").raised(times))
        return typeset.joined(parts, "*", " ")


def factors(coefficients: Sequence[Coefficient]) -> tuple[Coefficient, list[tuple[list[Coefficient], int]]]:
    """A polynomial in D as a constant, and the coefficients and the power of each irreducible factor."""
    if not kinds.foreign(coefficients):
        content, parts = fmpq_poly(list(coefficients)).factor()
        parts.sort(key=lambda pair: (pair[0].degree(), abs(pair[0][0])))
        return content, [(f.coeffs(), times) for f, times in parts]
    rest, found = general.polynomial(coefficients)(symbolic.generator("D")), []
    for f, times in rest.factors():
        if "D" in f.parameters:
            f = -f if str(f.coefficients("D")[-1]).startswith("-") else f
            rest /= f**times
            found.append((f.coefficients("D"), times))
    return rest, sorted(found, key=lambda pair: (len(pair[0]), pair[0][0] != 0, str(pair[0])))


def listed(values: Mapping[str, Coefficient]) -> str:
    return ", ".join(f"{name} = {typeset.number(x).text}" for name, x in values.items())


def no_simple_zero(text: str, reason: str, variable: str = "D") -> InputError:
    return InputError(
        f"the kernel {text} has no simple zero at {variable} = 0 ({reason}), "
        "so γ is not a power series that starts at order a"
    )


def require_simple_zero(text: str, start: Sequence[Coefficient], variable: str = "D") -> None:
    """`start` holds P(0) and P′(0)."""
    if start[0] != 0 or start[1] == 0:
        raise no_simple_zero(text, f"P(0) = {start[0]}" if start[0] != 0 else "P'(0) = 0", variable)


YUKAWA = Kernel(tuple(map(fmpz, (0, 2, 1))), fmpz(-2))  # (21), D (D+2)
SCALAR = Kernel(tuple(map(fmpz, (0, 6, 11, 6, 1))), fmpz(-2))  # (22), D (D+1) (D+2) (D+3)
