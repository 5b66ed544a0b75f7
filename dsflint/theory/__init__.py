"""`Theory`: a kernel, and one thin method for each verb."""

from dsflint.display.typeset import number
from dsflint.model.kernel import Kernel
from dsflint.numbers import kinds
from dsflint.numbers.exact import Number
from dsflint.theory.hopf import HopfVerbs
from dsflint.theory.nonperturbative import NonperturbativeVerbs
from dsflint.theory.perturbative import PerturbativeVerbs

__all__ = ["Theory", "scalar", "yukawa"]


class Theory(PerturbativeVerbs, NonperturbativeVerbs, HopfVerbs):
    """The Dyson-Schwinger equation P(D) G = −a G^(1+s), for G = 1 − Σ and D = d/d log q².

    With s = −2 this is the paper's (20). P is a polynomial in D with rational coefficients and a
    simple zero at 0, and s is rational.

    >>> Theory("D*(D+2)", s=1).series(5)[1:]  # OEIS A177384
    [1, -2, 10, -72, 644]
    """

    def __init__(self, kernel: str, s: Number = -2) -> None:
        self._kernel = Kernel.parse(kernel, s)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names in the equation that stand for no particular number."""
        return tuple(kinds.parameters([*self._kernel.coefficients, self._kernel.s]))

    def __eq__(self, other: object) -> bool:
        return self._kernel == other._kernel if isinstance(other, Theory) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._kernel)

    def __repr__(self) -> str:
        s = self._kernel.s
        return f'Theory("{self._kernel.formula.text}", s={s if s.denominator == 1 else repr(str(s))})'

    def _latex_(self) -> str:
        return rf"{self._kernel.formula.latex}\,G = -a\,G^{{{number(1 + self._kernel.s).latex}}}"


yukawa = Theory("D*(D+2)")  # (21)
scalar = Theory("D*(D+1)*(D+2)*(D+3)")  # (22)
