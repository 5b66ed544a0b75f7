"""What the `trees` and `bphz` verbs return."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from flint import fmpz

from dsflint.display import typeset
from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.hopf import bphz, brackets, cuts, drawing, elements, equation, feynman
from dsflint.hopf.elements import Tree
from dsflint.model.kernel import Kernel
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, counted, simplest, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.results.base import Result
from dsflint.results.values import Values
from dsflint.series import Series, leading_terms

_SHOWN_TERMS = 6


def one_tree(request: object) -> str | None:
    """The tree that was asked for, or None if the request is a number of nodes."""
    if isinstance(request, str) and not set(request) & set("[]()"):
        return None
    return Tree(request)._trees[0] if isinstance(request, str | list | elements.Element) else None  # type: ignore[arg-type]


def _in_logs(name: Math, amplitude: list[Exact]) -> Math:
    shown = typeset.polynomial(enumerate(amplitude), "L")
    return Math(f"{name.text} = {shown.text}", f"{name.latex} = {shown.latex}")


@dataclass(frozen=True, repr=False, eq=False)
class Weights(Result):
    """Trees with n nodes. `r[tree]` is a tree's weight in X_n, and `r.total` is the sum of them all."""

    _s: Exact
    _values: Mapping[str, Exact]

    @cached_property
    def _total(self) -> Exact:
        return simplest(sum(self._values.values(), fmpz()))

    @property
    def total(self) -> Exact:
        return ordinary(self._total)

    def weight(self, tree: Tree | str) -> Exact:
        """The coefficient of a tree in X."""
        return ordinary(equation.weight(Tree(tree)._trees[0], self._s))

    def __getitem__(self, tree: Tree | str) -> Exact:
        (name,) = Tree(tree)._trees
        if name not in self._values:
            held = (
                f"the trees with {counted(self._nodes, 'node')}"
                if self._complete
                else f"{next(iter(self))} alone"
            )
            raise InputError(
                f"{name}, with {counted(len(name) // 2, 'node')}, is not here: this table has {held}"
            )
        return ordinary(self._values[name])

    def __contains__(self, tree: Tree | str) -> bool:
        return Tree(tree)._trees[0] in self._values

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Tree]:
        return map(elements.tree, self._values)

    def items(self) -> Iterator[tuple[Tree, Exact]]:
        """Each tree with `r[tree]`."""
        return zip(self, map(ordinary, self._values.values()), strict=True)

    def subs(self, values: Mapping[Any, Any] = {}, /, **named: Any) -> "Weights":
        """The weights with values for some of the parameters in s."""
        given = Values({**values, **named}, kinds.parameters([self._s]))
        return Weights(
            given([self._s])[0], dict(zip(self._values, given(self._values.values()), strict=True))
        )

    @property
    def _nodes(self) -> int:
        return len(next(iter(self._values))) // 2

    @property
    def _complete(self) -> bool:
        return len(self) == brackets.counts(self._nodes)[-1]

    def _table(self, *more: Math) -> Table:
        names, n = list(self._values), self._nodes
        marks = {"rainbow": "[" * n + "]" * n, "chain": f"[{'[]' * (n - 1)}]"}

        def row(i: int) -> list[Cell]:
            tree = names[i]
            mark = " and ".join(word for word, marked in marks.items() if marked == tree)
            weight = [equation.weight(tree, self._s)] if more else []
            return [drawing.Picture(tree), *weight, self._values[tree], mark]

        return Table(["tree", "weight", *more, "kind"], len(names), row)

    def _page(self) -> Page:
        n = self._nodes
        title = f"X_{n}: {counted(len(self), 'rooted tree')} with {counted(n, 'node')}"
        return Page(
            title if self._complete else f"One of the trees in X_{n}",
            [(equation.formula(self._s), "(63)" * (self._s == -2))],
            self._table(),
            [f"The weights sum to {typeset.number(self.total).text}."] * (len(self) > 1),
            'r["[…]"] is a weight',
        )


@dataclass(frozen=True, repr=False, eq=False)
class Shares(Weights):
    """Trees with n nodes. `r[tree]` is a tree's share of G_n, weight included; `r.total` is their sum."""

    _kernel: Any

    def amplitude(self, tree: Tree | str) -> Series:
        """The renormalised self-energy of any one tree, without its weight and aⁿ: a polynomial in L."""
        return Series(self._amplitude(Tree(tree)._trees[0]), var="L")

    def _amplitude(self, tree: str) -> list[Exact]:
        return list(feynman.amplitude(self._kernel, tree).coeffs())

    def _sum(self) -> tuple[Math, Exact, int]:
        """What the shares add up to, its ratio to the term in L of Σ, and its number of loops."""
        n = self._nodes
        return Math(f"G_{n}", f"G_{{{n}}}"), feynman.normalisation(self._kernel, n), n

    def _formulas(self) -> list[tuple[Math, str]]:
        return [(equation.formula(self._s), "(63)" * (self._s == -2))]

    def _page(self) -> Page:
        whole, ratio, loops = self._sum()
        negative, size = typeset.signed(ratio)
        factor = Math("-" * negative + size.text, "-" * negative + size.latex)
        share = Math(
            f"share = {factor.text} × weight × dΣ[t]/dL at L = 0",
            rf"\text{{share}} = {factor.latex} \times \text{{weight}} \times d\Sigma[t]/dL \,|_{{L=0}}",
        )
        formulas = [*self._formulas(), (share, "")]
        if len(self) == 1:
            amplitude = self._amplitude(next(iter(self._values)))
            formulas.append((_in_logs(Math("Σ[t]", r"\Sigma[t]"), amplitude), ""))
        trees, notes = "one of the trees", []
        if self._complete:
            trees = f"the {counted(len(self), 'tree')}"
            notes = [f"The shares sum to {whole.text} = {typeset.number(self._total).text}."]
        notes += ['r.amplitude("[…]") is Σ[t], a polynomial in L = log(q²/μ²).'] * (len(self) > 1)
        table = self._table(Math(f"share of {whole.text}", rf"\text{{share of }} {whole.latex}"))
        title = f"{self._kernel.name}: {trees} at {counted(loops, 'loop')}"
        return Page(title, formulas, table, notes, 'r["[…]"] is a share')


def weights(request: object, s: Exact) -> Weights:
    tree = one_tree(request)
    return Weights(
        s, {tree: equation.weight(tree, s)} if tree else equation.weights(brackets.listable(request), s)
    )


def shares(kernel: Kernel, request: object) -> Shares:
    tree = one_tree(request)
    found = (
        {tree: feynman.share(kernel, tree)} if tree else feynman.shares(kernel, brackets.listable(request))
    )
    return Shares(kernel.s, found, kernel)


@dataclass(frozen=True, repr=False, eq=False)
class Subtraction(Result):
    """BPHZ for a tree or an X_n. `bare` and `counterterm` are series in ε; `renormalised` is one in L."""

    _kernel: Kernel
    #: A tree in brackets, or X_n.
    _subject: Math
    _loops: int
    #: Coefficients from ε^(−loops), and from L⁰.
    _bare: list[Exact]
    _counterterm: list[Exact]
    _renormalised: list[Exact]

    def _laurent(self, terms: list[Exact]) -> Series:
        return Series(terms, precision=len(terms), var="ε") * Series([0, 1]) ** -self._loops

    @property
    def bare(self) -> Series:
        """φ, the regularised amplitude at q² = μ²."""
        return self._laurent(self._bare)

    @property
    def counterterm(self) -> Series:
        """φ ∘ S, which subtracts at q² = μ²."""
        return self._laurent(self._counterterm)

    @property
    def renormalised(self) -> Series:
        """Σ, the limit of φ ∘ (S ⋆ Θ_{−εL}) as ε → 0: a polynomial in L = log(q²/μ²)."""
        return Series(self._renormalised, var="L")

    def _page(self) -> Page:
        x, n = self._subject, self._loops
        formulas = [
            Math(
                "φ(B₊(F)) = φ(F)/P(-nε), at n loops",
                r"\phi(B_+(F)) = \phi(F)/P(-n\epsilon) \text{ at } n \text{ loops}",
            ),
            Math(
                "Σ = lim φ∘(S ⋆ Θ), as ε → 0, where Θ = exp(-εLY)",
                r"\Sigma = \lim_{\epsilon \to 0} \phi \circ (S \star \Theta_{-\epsilon L})",
            ),
        ]
        if x.text.startswith("[") and n <= 5:
            s = elements.element(cuts.antipode((x.text,)))._math()
            formulas.append(Math(f"S({x.text}) = {s.text}", f"S({x.latex}) = {s.latex}"))
        found = (
            ("φ", r"\phi", self.bare),
            ("φ∘S", r"\phi \circ S", self.counterterm),
            ("Σ", r"\Sigma", self.renormalised),
        )
        for text, latex, series in found:
            terms = leading_terms(series, _SHOWN_TERMS)
            formulas.append(Math(f"{text}({x.text}) = {terms.text}", f"{latex}({x.latex}) = {terms.latex}"))
        notes = [
            "φ is the bare value, φ∘S the counterterm, and Σ the renormalised value, "
            "in which every pole in ε has cancelled."
        ]
        if len(self._bare) > _SHOWN_TERMS:
            notes.append("Abridged: r.bare, r.counterterm and r.renormalised are whole.")
        subject = f"a tree with {counted(n, 'node')}" if x.text.startswith("[") else x.text
        title = f"{self._kernel.name}: BPHZ renormalisation of {subject}"
        shown = [drawing.illustrated(f) if "[" in f.latex else f for f in formulas]
        return Page(title, [(formula, "") for formula in shown], notes=notes)

    def _whole_page(self) -> Page:
        n, page = self._loops, self._page()
        columns = (("φ", self._bare, -n), ("φ∘S", self._counterterm, -n), ("Σ", self._renormalised[1:], 1))
        rows: list[list[Cell]] = [
            [name, k, c] for name, terms, first in columns for k, c in enumerate(terms, start=first)
        ]
        notes = [page.notes[0], "The rows are the coefficients of ε^k in φ and φ∘S, and of L^k in Σ."]
        return replace(page, table=Table.of(["in", "k", "coefficient"], rows), notes=notes)


def subtraction(kernel: Kernel, request: object, order: int) -> Subtraction:
    tree = one_tree(request)
    n = len(tree) // 2 if tree else whole(request, "the number of loops", most=10**9)
    phi = bphz.Regularised(kernel, n + 1 + whole(order, "order", 0, 1000))
    parts = phi.tree_parts(tree) if tree else phi.series_parts(n)[-1]
    bare, counterterm = ([simplest(part[i]) for i in range(phi.length)] for part in (parts[-1], parts[0]))
    subject = Math(tree, tree) if tree else Math(f"X_{n}", f"X_{{{n}}}")
    return Subtraction(
        kernel, subject, n, bare, counterterm, [*map(simplest, bphz.renormalised(parts).coeffs())]
    )
