"""The verbs of sections 2.1 and 3.2."""

from typing import TYPE_CHECKING

from dsflint.hopf import Tree
from dsflint.numbers.exact import Number
from dsflint.theory.group import Verbs

if TYPE_CHECKING:
    from dsflint.hopf.tables import Shares, Subtraction, Weights
    from dsflint.results.report import Report


def trees(n: int | str | Tree = 4, *, s: Number = -2) -> "Weights":
    """The rooted trees with n nodes, and their weights in X_n.

    X = a B₊(1/(1 − X)), which is (63). `r["[[][]]"]` is a tree's weight. N may be one tree in brackets.

    s: the exponent in X = a B₊((1 − X)^(1+s))

    >>> dict(trees(4).items())
    {[[[[]]]]: 1, [[[][]]]: 1, [[][[]]]: 2, [[][][]]: 1}
    """
    from dsflint.hopf import tables
    from dsflint.physics.model.reader import read_constant

    return tables.weights(n, read_constant(s, "s"))


class HopfVerbs(Verbs):
    def trees(
        self, n: int | str | Tree = 4, *, digits: int | None = None, green: str | None = None
    ) -> "Shares":
        """The rooted trees with n loops, each with its weight and its share of G_n.

        A tree's amplitude is the polynomial in L with P(D) Σ[B₊(F)] = Σ[F], as in (20), and Σ = 0 at L = 0.
        `r["[[][]]"]` is a tree's share, `r.amplitude("[[][]]")` its amplitude, and `r.total` is G_n.
        N may be one tree in brackets. With no theory, this gives the weights alone.
        With several primitives or places, a vertex has its primitive's name, and | stands between its
        places, as in `r["B[C[]|B[]]"]`.

        digits: significant digits, to get real numbers in place of exact ones
        green: the Green function, in a coupled system

        >>> import dsflint
        >>> r = dsflint.scalar.trees(3)
        >>> r["[[[]]]"], r["[[][]]"], r.total
        (206, 170, 376)
        >>> r.amplitude("[[]]")
        -11/216*L + 1/72*L^2
        """
        from dsflint.hopf import tables

        return tables.shares(self._system, n, digits, green)

    def bphz(
        self, n: int | str | Tree = 3, *, order: int = 0, digits: int | None = None, green: str | None = None
    ) -> "Subtraction":
        """The BPHZ renormalisation of X_n, or of one tree given in brackets.

        The character φ(B₊(F)) = φ(F)/P(−nε) is regularised analytically. Its counterterm is φ∘S, and
        Σ = lim φ∘(S ⋆ Θ_{−εL}), as in section 3.2. `r.bare` and `r.counterterm` are Laurent series in ε,
        and `r.renormalised` is a polynomial in L.

        order: the highest power of ε to keep
        digits: significant digits, to get real numbers in place of exact ones
        green: the Green function, in a coupled system

        >>> import dsflint
        >>> r = dsflint.yukawa.bphz("[[]]")
        >>> r.bare
        1/8*ε^-2 + 3/16*ε^-1 + 7/32 + O(ε)
        >>> r.renormalised
        -1/8*L + 1/8*L^2
        """
        from dsflint.hopf import tables

        return tables.subtraction(self._system, n, order, digits, green)

    def hopf(self, n: int = 7) -> "Report":
        """Check each step of the proof of the duality, on all trees through n loops.

        The steps are (63), Proposition 1, (65), (67), Proposition 2 with σⁿ_m = lim εⁿ φ∘(S ⋆ Yⁿ)(X_m),
        and (68) with the σ¹_m as free symbols. `r.ok` says whether all hold.
        For decorated trees it checks that the X_n solve their equations, that they generate a sub-Hopf
        algebra, which can fail if there is no invariant charge, and that BPHZ gives the Green functions.

        >>> import dsflint
        >>> dsflint.scalar.hopf(5).ok
        True
        """
        from dsflint.hopf import subalgebra

        return subalgebra.report(self._system, n)
