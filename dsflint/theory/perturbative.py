"""The verbs of sections 1 to 3.1."""

from typing import TYPE_CHECKING, Literal

from dsflint.errors import InputError
from dsflint.model.kernel import Kernel
from dsflint.numbers.exact import Exact, Number
from dsflint.perturbative import forms
from dsflint.results.coefficients import Coefficients
from dsflint.series import Series
from dsflint.series.long_runs.options import Evaluator, Executor, Folder, Options
from dsflint.theory.base import Verbs

if TYPE_CHECKING:
    from dsflint.results.asymptotic import Asymptotic
    from dsflint.results.logs import Logs
    from dsflint.results.report import Report


def _bphz(kernel: Kernel, n: int) -> list[Exact]:
    from dsflint.hopf import bphz

    return bphz.loop_coefficients(kernel, n)


_ROUTES = {"bphz": forms.Route(_bphz, "From BPHZ subtraction, in a triple series in a, L and ε.")}


class PerturbativeVerbs(Verbs):
    def series(
        self,
        n: int = 10,
        *,
        form: Literal["conv", "chain", "operator", "ode", "parametric", "logs", "bphz"] | None = None,
        k: Number | None = None,
        mod: int | None = None,
        evaluator: Evaluator | None = None,
        workers: int | None = None,
        executor: Executor = None,
        checkpoint: Folder | None = None,
        memory: Number | None = None,
    ) -> Coefficients:
        """The coefficients G_1 … G_n of the anomalous dimension.

        γ = p Σ G_n (−a/p²)ⁿ with p = P′(0), as in (2) and (4). `r[n]` is G_n and `r.gamma` is γ(a).

        form: conv (39), chain (53), operator (60), ode (52), parametric (51), logs (20) or bphz
        k: with form=parametric, the factor D + k of the kernel to use
        mod: a prime, to get the G_n modulo it
        evaluator: force flint or fast; the result is the same
        workers: the most threads to use
        executor: a concurrent.futures executor or a Dask Client to run on
        checkpoint: a folder that keeps finished work, from which the same call resumes
        memory: the GB that may be used, in place of what the machine reports

        >>> import dsflint
        >>> dsflint.scalar.series(4)[1:]
        [1, 11, 376, 20241]
        """
        options = Options.of(evaluator, workers, executor, checkpoint, memory)
        return forms.series(self._kernel, n, form, mod, options, k, _ROUTES)

    def asymptotic(
        self,
        n: int = 10,
        *,
        k: Number | None = None,
        mod: int | None = None,
        evaluator: Evaluator | None = None,
        workers: int | None = None,
        executor: Executor = None,
        checkpoint: Folder | None = None,
        memory: Number | None = None,
    ) -> "Asymptotic":
        """The coefficients A_n and B_n of the parametric solution.

        α = (1 + 6 Σ A_n xⁿ)/p and β = 1 + Σ B_n xⁿ with x = −1/(6p²), as in (44) to (50). They are
        `r.A[n]` and `r.B[n]`. In the Yukawa theory, (34) has A_n = (2n−1)!! and a constant β.

        k: the factor D + k of the kernel to use; 1, 2 or 3 in the scalar theory, the smallest by default
        mod, evaluator, workers, executor, checkpoint, memory: as for series

        >>> import dsflint
        >>> r = dsflint.scalar.asymptotic(3)
        >>> r.A[1:], r.B[1:]
        ([1, 23, 952], [5, 172, 8775])
        """
        from dsflint.perturbative import parametric

        options = Options.of(evaluator, workers, executor, checkpoint, memory)
        return parametric.asymptotic(self._kernel, n, k, mod, options)

    def logs(self, n: int = 6) -> "Logs":
        """The self-energy Σ through n loops, as polynomials in L = log(q²/μ²).

        The double series of section 2.2, from (20). `r[n, k]` is C(n,k), the coefficient of aⁿLᵏ, and
        `r[n]` is all of order aⁿ. The time grows like n⁴.

        >>> import dsflint
        >>> dsflint.scalar.logs(2)[2]
        -11/216*L + 1/72*L^2
        """
        from dsflint.perturbative import logs

        return logs.logs(self._kernel, n)

    def rainbow(self, n: int = 10) -> Coefficients:
        """The rainbow approximation to G_1 … G_n, beside the full values.

        The solution of P(−γ) = a, (23) to (25): the share of the unbranched trees. `r[n]` is
        normalised as G_n, and `r.gamma` is the series in a.

        >>> import dsflint
        >>> dsflint.scalar.rainbow(3)[1:]
        [1, 11, 206]
        """
        from dsflint.perturbative import approximations

        return approximations.rainbow(self._kernel, n)

    def chain(self, n: int = 10) -> Coefficients:
        """The chain approximation to G_1 … G_n, beside the full values.

        The asymptotic series of (26) and (27): the share of the trees whose other nodes all hang from
        the root. `r[n]` is normalised as G_n, and `r.gamma` is the series in a.

        >>> import dsflint
        >>> dsflint.scalar.chain(3)[1:]
        [1, 11, 170]
        """
        from dsflint.perturbative import approximations

        return approximations.chain(self._kernel, n)

    def duality(
        self,
        n: int = 12,
        *,
        gamma: Series | None = None,
        a: Number | None = None,
        g: Number | None = None,
        L: Number | None = None,
        digits: int | None = None,
    ) -> "Report":
        """Test the propagator-coupling duality through aⁿ, to all powers of L.

        Theorem 1, d log(1−Σ)/dL = γ(a/(1−Σ)²), the dictionary (61) and (62), and the pair (59) and (60).
        Σ comes from the momentum equation (20) and γ from the coupling equation.

        gamma: a series in a, to test in the place of the theory's own γ
        a, g, L, digits: any of these adds a row that tests (62) in numbers, beyond perturbation theory

        >>> import dsflint
        >>> dsflint.yukawa.duality(10).ok
        True
        """
        from dsflint.perturbative import duality

        if a is None and g is None and L is None and digits is None:
            return duality.duality(self._kernel, n, gamma)
        from dsflint.nonperturbative.propagator import duality_claim

        if gamma is not None:
            raise InputError(
                "a series has no value at a coupling, so gamma= cannot go with a=, g=, L= or digits="
            )
        return duality.duality(self._kernel, n, more=[lambda: duality_claim(self._kernel, a, g, L, digits)])

    def check(self, n: int = 30, *, gamma: Series | None = None) -> "Report":
        """Test each series identity of the paper through order n.

        The residuals are computed on python-flint's own series, apart from the solver. A row gives
        the order through which an identity holds, or the first term that fails.

        gamma: a series in a, to test in the place of the theory's own γ

        >>> import dsflint
        >>> wrong = dsflint.scalar.series(20).gamma + dsflint.a**17
        >>> dsflint.scalar.check(16, gamma=wrong).ok, dsflint.scalar.check(17, gamma=wrong).ok
        (True, False)
        """
        from dsflint.perturbative import check

        return check.check(self._kernel, n, gamma)

    def derive(self) -> "Report":
        """Redo the paper's computer algebra, exactly, in sympy.

        The angular averages (11) and (15), and each step from the integral equations (12) and (16)
        through (20) to the coupling equation (60). Another kernel gets the steps that start from (20).

        >>> import dsflint
        >>> [claim.label for claim in dsflint.yukawa.derive()][:3]
        ['(11)', '(9) → (12)', '(12) → (14)']
        """
        from dsflint.perturbative import derive

        return derive.derive(self._kernel)
