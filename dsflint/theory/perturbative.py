"""The verbs of sections 1 to 3.1."""

from typing import TYPE_CHECKING, Literal

from dsflint.errors import InputError
from dsflint.numbers.exact import Number
from dsflint.physics.perturbative.gammas import digits_for
from dsflint.results.coefficients import Coefficients
from dsflint.series import Series
from dsflint.series.long_runs.options import Evaluator, Executor, Folder, Options
from dsflint.the_paper import forms
from dsflint.theory.group import Scheme, Verbs

if TYPE_CHECKING:
    from dsflint.physics.schemes.log_sums import LogSums
    from dsflint.results.asymptotic import Asymptotic
    from dsflint.results.logs import Logs
    from dsflint.results.odes import Odes
    from dsflint.results.report import Report


class PerturbativeVerbs(Verbs):
    def series(
        self,
        n: int = 10,
        *,
        scheme: Scheme = "MOM",
        form: Literal["conv", "chain", "operator", "ode", "parametric", "logs", "bphz"] | None = None,
        k: Number | None = None,
        digits: int | None = None,
        mod: int | None = None,
        evaluator: Evaluator | None = None,
        workers: int | None = None,
        executor: Executor = None,
        checkpoint: Folder | None = None,
        memory: Number | None = None,
    ) -> Coefficients:
        """The coefficients G_1 … G_n of the anomalous dimension.

        γ = p Σ G_n (−a/p²)ⁿ with p = P′(0), as in (2) and (4). `r[n]` is G_n and `r.gamma` is γ(a).
        Equations with no polynomial kernel give the coefficients of γ itself, and `r.gammas["V"]` is the γ
        of their Green function V. In MS and MSbar the table has γ itself; `r.Z[k]` is the series beside 1/εᵏ
        in the counterterm, and `r.shift` is the δ(a) in G(a, L) = G_MOM(a, L − δ).

        scheme: MOM, the kinematic scheme of the paper; or MS or MSbar, for minimal subtraction
        form: conv (39), chain (53), operator (60), ode (52), parametric (51), logs (20) or bphz
        k: with form=parametric, the factor D + k of the kernel to use
        digits: significant digits, to get real numbers in place of exact ones; at most 5,000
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
        if scheme != "MOM":
            from dsflint.physics.schemes import minimal, regulated

            system = self._system if k is None else self._system.substituted({"k": k})
            theory = regulated.of(system, scheme)
            if (form, mod, evaluator, executor, checkpoint) != (None,) * 5:
                raise InputError("form=, mod=, evaluator=, executor= and checkpoint= need scheme=MOM")
            return minimal.series(theory, n, digits, options.memory)
        return forms.series(self._system, n, form, k, mod, digits, options)

    def equations(self) -> "Odes":
        """The differential equations for γ, which are (60) for the paper's theories.

        A term c aᵏ B(f) with the transform N(x)/(x M(x)) adds to γ the y with M(D) y = N(D) c aᵏ, where
        D = γ + β a d/da. `r.text` goes into `solve` or %%ds. The theory must be a finite system: it needs an
        invariant charge, and transforms that are rational.

        >>> import dsflint
        >>> print(dsflint.yukawa.equations().text)
        (γ - 2*a*γ*d/da + 2) γ = -a
        γ(0) = 0
        """
        from dsflint.physics import differential

        return differential.equations(self._system)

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
        from dsflint.the_paper import parametric

        options = Options.of(evaluator, workers, executor, checkpoint, memory)
        return parametric.asymptotic(
            self._system.require_kernel("asymptotic", "series", symbols=True), n, k, mod, options
        )

    def logs(self, n: int = 6, *, scheme: Scheme = "MOM", digits: int | None = None) -> "Logs":
        """The self-energy Σ through n loops, as polynomials in L = log(q²/μ²).

        The double series of section 2.2, from (20). `r[n, k]` is C(n,k), the coefficient of aⁿLᵏ, and
        `r[n]` is all of order aⁿ. The time grows like n⁴. With several Green functions, `r["V"]` is
        the table for Σ = 1 − V.

        scheme: MOM, the kinematic scheme of the paper; or MS or MSbar, for minimal subtraction
        digits: significant digits, to get real numbers in place of exact ones

        >>> import dsflint
        >>> dsflint.scalar.logs(2)[2]
        -11/216*L + 1/72*L^2
        """
        from dsflint.physics.perturbative import by_orders

        system = self._system
        if scheme != "MOM":
            from dsflint.physics.schemes import minimal, regulated

            return minimal.logs(regulated.of(system, scheme), n, digits)
        formulas = forms.momentum(system) if system.quoted and digits is None else []
        return by_orders.logs(system, n, digits_for(system, digits), formulas)

    def leading(self, n: int = 2, *, scheme: Scheme = "MOM") -> "LogSums":
        """The leading logarithms, and the next n orders, each summed to all loops.

        G = Σ aᵏ H_k(z) with z = aL, from dG/dL = (γ + β a d/da) G. `r[k]` is H_k as an endless series in z,
        and `r.forms[k]` is its closed form in sympy. `r["V"]` is the same for the Green function V.
        The theory needs an invariant charge.

        scheme: MOM, the kinematic scheme of the paper; or MS or MSbar, for minimal subtraction

        >>> import dsflint
        >>> dsflint.yukawa.leading(1).forms
        [sqrt(1 - z), -log(1 - z)/(8*sqrt(1 - z))]
        """
        from dsflint.physics.schemes import leading

        return leading.leading(self._system, n, scheme)

    def rainbow(self, n: int = 10, *, digits: int | None = None) -> Coefficients:
        """The rainbow approximation to G_1 … G_n, beside the full values.

        The solution of P(−γ) = a, (23) to (25): the share of the unbranched trees. `r[n]` is
        normalised as G_n, and `r.gamma` is the series in a.
        The theory may have any transforms with one insertion place.

        digits: significant digits, to get real numbers in place of exact ones

        >>> import dsflint
        >>> dsflint.scalar.rainbow(3)[1:]
        [1, 11, 206]
        """
        from dsflint.physics.perturbative import approximations

        return approximations.approximation(self._system, "rainbow", n, digits, forms.rainbow)

    def chain(self, n: int = 10, *, digits: int | None = None) -> Coefficients:
        """The chain approximation to G_1 … G_n, beside the full values.

        The asymptotic series of (26) and (27): the share of the trees whose other nodes all hang from
        the root. `r[n]` is normalised as G_n, and `r.gamma` is the series in a.
        The theory may have any transforms with one insertion place.

        digits: significant digits, to get real numbers in place of exact ones

        >>> import dsflint
        >>> dsflint.scalar.chain(3)[1:]
        [1, 11, 170]
        """
        from dsflint.physics.perturbative import approximations

        return approximations.approximation(self._system, "chain", n, digits, forms.chain)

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
        Σ comes from the momentum equation (20) and γ from the coupling equation. For any other
        theory, the double series in a and L is held against the single series in a.

        gamma: a series in a, to test in the place of the theory's own γ
        a, g, L, digits: any of these adds a row that tests (62) in numbers, beyond perturbation theory

        >>> import dsflint
        >>> dsflint.yukawa.duality(10).ok
        True
        """
        from dsflint.the_paper import duality

        return duality.of_system(self._system, n, gamma, a, g, L, digits)

    def check(self, n: int | None = None, *, scheme: Scheme = "MOM", gamma: Series | None = None) -> "Report":
        """Test each series identity of the paper through order n.

        The residuals are computed on python-flint's own series, apart from the solver. A row gives
        the order through which an identity holds, or the first term that fails. n is 30 unless given.
        A theory with symbols or with no polynomial kernel is tested against its equations, and by its two
        routes, through order 12 unless n is given. So is any theory in MS or MSbar, with its poles in ε.

        scheme: MOM, the kinematic scheme of the paper; or MS or MSbar, for minimal subtraction
        gamma: a series in a, to test in the place of the theory's own γ

        >>> import dsflint
        >>> wrong = dsflint.scalar.series(20).gamma + dsflint.a**17
        >>> dsflint.scalar.check(16, gamma=wrong).ok, dsflint.scalar.check(17, gamma=wrong).ok
        (True, False)
        """
        if scheme != "MOM":
            from dsflint.physics.schemes import minimal, regulated

            return minimal.check(regulated.of(self._system, scheme), n, gamma)
        from dsflint.the_paper import check

        return check.of_system(self._system, n, gamma)

    def derive(self) -> "Report":
        """Redo the paper's computer algebra, exactly, in sympy.

        The angular averages (11) and (15), and each step from the integral equations (12) and (16)
        through (20) to the coupling equation (60). Another kernel gets the steps that start from (20).

        >>> import dsflint
        >>> [claim.label for claim in dsflint.yukawa.derive()][:3]
        ['(11)', '(9) → (12)', '(12) → (14)']
        """
        from dsflint.the_paper import derive

        return derive.derive(self._system.require_kernel("derive", "check"))
