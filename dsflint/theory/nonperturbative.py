"""The verbs that go beyond perturbation theory."""

from typing import TYPE_CHECKING, Literal

from dsflint.analysis.sums.choices import Couplings, Hints, Method, Side
from dsflint.analysis.verbs import resum
from dsflint.numbers.exact import Number
from dsflint.series import Series
from dsflint.series.long_runs.options import Folder
from dsflint.theory.group import Scheme, Verbs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dsflint.analysis.growth.law_table import Growth
    from dsflint.analysis.guess.guessed import Guess
    from dsflint.analysis.stokes.constant_table import Stokes
    from dsflint.analysis.sums.resummation import Resummation
    from dsflint.analysis.transseries.sector_table import Transseries
    from dsflint.results.numerical import Propagator, Sweep, Value

__all__ = ["NonperturbativeVerbs", "resum"]  # the first release had `resum` here


class NonperturbativeVerbs(Verbs):
    def value(
        self,
        *,
        a: Couplings | None = None,
        g: Couplings | None = None,
        side: Side | None = None,
        sigma: Number | complex | None = None,
        digits: int = 30,
    ) -> "Value | Sweep":
        """The anomalous dimension γ at any coupling, to any number of digits.

        For Yukawa theory, a proved enclosure from (1): √(a/2π) = exp(p₀²) erfc(p₀), with
        p₀ = (γ + 2)/√(2a). Otherwise by integrating (20), or the equations of any finite system, with an
        estimate of the error. Any other theory has its series summed. `r.value` is γ, and `r.values["V"]`
        that of the Green function V. For a polynomial kernel, `r.rainbow` and `r.chain` are the sums
        (24) to (27). Where the series has no unique sum, as for s > 0, γ is the median sum.

        a: the coupling, such as 10, 1e-3 or 2*pi, or a list of them
        g: the coupling as g, where a = g²/(4π)^(d/2)
        side: above or below, for a lateral sum
        sigma: the constant of the trans-series, beside exp(−t/a) a^power (1 + …)
        digits: significant digits, at most 5,000

        >>> import dsflint
        >>> print(dsflint.yukawa.value(a="2*pi").value)  # the critical point
        -2.0
        """
        from dsflint.analysis.values.evaluation import Asked
        from dsflint.physics.nonperturbative import value
        from dsflint.physics.nonperturbative.coupling import at_each_coupling, dimension_of
        from dsflint.the_paper import erfc

        system = self._system
        work = value.of_system(system, erfc.method, Asked.read(digits, side, sigma))
        return at_each_coupling(
            dimension_of(system), a, g, f"{system.short_name}: the anomalous dimension", work
        )

    def propagator(
        self,
        *,
        a: Number | None = None,
        g: Number | None = None,
        L: Number | None = None,
        q2: Number | None = None,
        digits: int = 30,
    ) -> "Propagator":
        """The self-energy Σ(q²), the running coupling and the Landau pole.

        From (37) and (38) for Yukawa theory, and otherwise from the duality (61), (62):
        d log G/dL = γ(a Gˢ), with G = 1 − Σ. `r.value` is Σ, `r.coupling` is a Gˢ, and `r.pole` is the L
        at which that is infinite. `r.greens["V"]` is the Green function V. A theory that is no finite system
        has its series summed, which shows no pole.

        a: the coupling at q² = μ², where Σ = 0
        g: the coupling as g, where a = g²/(4π)^(d/2)
        L: log(q²/μ²)
        q2: q² in units of μ², in place of L
        digits: significant digits, at most 5,000

        >>> import dsflint
        >>> r = dsflint.scalar.propagator(a=10, L=-1)
        >>> print(r.value, r.pole)
        -0.7... 0.965221154773675
        """
        from dsflint.numbers import balls
        from dsflint.physics.nonperturbative import any_theory, propagator
        from dsflint.physics.nonperturbative.coupling import dimension_of, read_coupling
        from dsflint.the_paper import erfc

        system, wanted = self._system, balls.read_digits(digits)
        coupling, momentum = read_coupling(dimension_of(system), a, g), propagator.read_momentum(L, q2)
        if kernel := any_theory.plain_kernel(system):
            return propagator.propagator(erfc.method(kernel), coupling, momentum, wanted, system.greens[0])
        return any_theory.propagator(system, coupling, momentum, wanted)

    def resum(
        self,
        n: int | None = None,
        *,
        a: Couplings | None = None,
        g: Couplings | None = None,
        scheme: Scheme = "MOM",
        method: Method | None = None,
        side: Side | None = None,
        singularity: Number | None = None,
        leroy: Number | None = None,
        strong: Number | None = None,
        series: Series | None = None,
        digits: int = 30,
    ) -> "Resummation | Sweep":
        """γ from its first n loops, by resummation, beside the exact value.

        The series (2) or (4) is cut at its least term, or summed as ∫ dt exp(−t/a) B(t) with a Padé
        approximant to its Borel transform B. `r.value` is the sum and `r.error` an estimate of its error,
        made from the n loops alone. n is 30 unless given, and at most 500.

        a: the coupling, such as 10, -1/2 or 1+2i, or a list of them
        g: the coupling as g, where a = g²/(4π)^(d/2)
        scheme: MOM, MS or MSbar, as for series
        method: truncation, pade, conformal (Padé after a conformal map) or leroy; by default the best wins
        side: above or below, to pass a singularity on the path; by default, the mean of the two
        singularity: the nearest singularity T of B, where the terms grow as n!/Tⁿ; it adds method=leroy
        leroy: b, for the Borel–Leroy sum alone, with Γ(n + b + 1) in place of n!
        strong: the power of a with which the sum grows at large a; it adds method=leroy
        series: a Series of your own, to sum in place of γ
        digits: the most digits to work to, at most 300

        >>> import dsflint
        >>> r = dsflint.yukawa.resum(30, g=30)
        >>> abs(r.value - r.exact) < r.error < 1e-5
        True
        """
        from dsflint.physics import large_orders
        from dsflint.the_paper import erfc

        hints = Hints(singularity, leroy, strong)
        return large_orders.resum(
            self._system, erfc.method, n, a, g, method, side, series, digits, hints, scheme
        )

    def guess(self, n: int | None = None) -> "Guess":
        """An equation for γ(a), guessed from its first n loops as if the theory were not known.

        `r.equation` is text for `solve`, and `r.series` is its solution. Without n, loops are added until an
        equation fits. For Yukawa theory it is (39), and for the scalar theory (52).

        >>> import dsflint
        >>> print(dsflint.yukawa.guess(30).equation)
        2*a*γ*γ' - γ^2 - 2*γ = a
        """
        from dsflint.physics import large_orders

        return large_orders.guess(self._system, n)

    def growth(self, n: int = 4, *, scheme: Scheme = "MOM", digits: int = 30) -> "Growth":
        """How G_n grows at large order, with n exact corrections.

        G_n ~ constant · baseⁿ · Σ c_k Γ(n + power − k), from (60) linearised about γ. `r.base`, `r.power`
        and `r.corrections`, the c_k from c_0 = 1, are exact. `r.constant` is the Stokes constant.
        The law is that of what `series` shows. Where the theory is no finite system, or its equations give no
        such law, it is extrapolated from the coefficients, and `r.derived` is false.

        scheme: MOM, MS or MSbar, as for series
        digits: significant digits of the constant, at most 3,000

        >>> import dsflint
        >>> r = dsflint.yukawa.growth(2)
        >>> r.base, r.power, r.corrections
        (2, 1/2, [1, -5/4, -43/32])
        >>> print(r.constant)  # 1/(e√π)
        0.207553748710297
        """
        from dsflint.physics import large_orders

        return large_orders.growth(self._system, n, digits, scheme)

    def transseries(self, n: int = 8, *, order: int = 2) -> "Transseries":
        """The exponentially small sectors of γ, to n terms each.

        γ = Σ σ^m · exp(−m·t/a) · a^power · Σ logʲ(a) f_j(a) solves (60), where m counts the instantons of
        each action t. `r.actions` are the t. `r[2, 0, 0]` is a sector, with `.action`, `.power`, `.series`
        and `.logs`, all exact. `r["V"]` is the trans-series for the Green function V. `r.ok` says whether the
        claims in `r.checks` hold.

        order: the most instantons in a sector

        >>> import dsflint
        >>> dsflint.yukawa.transseries(3)[1].series[:3]
        [1, 5/8, -43/128]
        """
        from dsflint.analysis.transseries import instantons
        from dsflint.physics import differential

        return instantons.transseries(differential.linearisable(self._system), n, order)

    def stokes(self, *, digits: int = 30) -> "Stokes":
        """The actions of γ, each with its Stokes constant.

        The action t adds K·Γ(n − power)·|t|^(power − n)·sign(t)ⁿ to γ[n], to leading order. The lists
        `r.constants`, `r.errors` and `r.forms` are in the order of `r.actions`. An error is an estimate, and
        a form is a guess. A constant that was not found is None, and `r.reasons` says why.

        digits: significant digits, at most 3,000; a farther constant may have fewer

        >>> import dsflint
        >>> dsflint.yukawa.stokes().forms
        [2*sqrt(2)*exp(-1)/sqrt(pi)]
        """
        from dsflint.analysis.stokes import fitting
        from dsflint.physics import differential

        return fitting.stokes(differential.linearisable(self._system, "stokes"), digits)

    def plot(
        self,
        what: Literal["gamma", "propagator", "resum", "growth", "singularities", "borel"],
        n: int | None = None,
        *,
        a: Number | None = None,
        g: Number | None = None,
        scheme: Scheme = "MOM",
        side: Side | None = None,
        out: Folder | None = None,
    ) -> "Figure":
        """A matplotlib figure of γ, Σ, resummation, growth or the Borel plane.

        gamma: γ from 0 to a, with the rainbow, the chain, and the series cut at up to n loops
        propagator: Σ and the running coupling against L, up to the Landau pole
        resum: the true error of each method at a, against the loops used, up to n
        growth: G_n over its asymptotic form, up to n
        singularities: those that differential approximants find, from n loops
        borel: the poles of the Padé approximant from n loops, in the Borel plane

        a: the coupling
        g: the coupling as g, where a = g²/(4π)^(d/2)
        scheme: MOM, MS or MSbar, for resum, growth and borel
        side: above or below, as for resum
        out: a .png, .pdf, .svg or .eps file to write

        >>> import dsflint
        >>> dsflint.scalar.plot("gamma", a=20).axes[0].get_xlim()[1].item()
        20.0
        """
        from dsflint.analysis.plots import plot
        from dsflint.physics import large_orders
        from dsflint.the_paper import erfc

        return plot(
            lambda: large_orders.chart(self._system, erfc.method, what, n, a, g, side, scheme),
            out,
            self._letter,
        )
