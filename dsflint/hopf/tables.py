"""What the `trees` and `bphz` verbs return."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpz

from dsflint.display import typeset
from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.hopf import bphz, brackets, cuts, drawing, elements, equation, feynman
from dsflint.hopf.elements import Tree
from dsflint.hopf.feynman import Primitive
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, counted, simplest, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.physics.model import constants
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import gammas
from dsflint.results.base import Result
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series, leading_terms

_SHOWN_TERMS = 6


def one_tree(request: object) -> str | None:
    """The tree that was asked for, or None if the request is a number of nodes."""
    if isinstance(request, str) and not set(request) & set("[]()"):
        return None
    return Tree(request)._trees[0] if isinstance(request, str | list | elements.Element) else None  # type: ignore[arg-type]


def _in_logs(name: Math, amplitude: list[Exact]) -> Math:
    return name + " = " + typeset.polynomial(enumerate(amplitude), "L")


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

    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Weights":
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
class Shares(Weights, formerly="GeneralShares"):
    """Trees with n nodes. `r[tree]` is a tree's share of what `series` shows; `r.total` is their sum."""

    #: The theory. Pickles hold it by this name.
    _kernel: System
    _digits: int | None = None

    @property
    def _primitive(self) -> Primitive:
        return Primitive.of(System.of(self._kernel), "trees")

    def amplitude(self, tree: Tree | str) -> Series:
        """The renormalised self-energy of any one tree, without its weight and aⁿ: a polynomial in L."""
        return Series(feynman.amplitude(self._primitive, Tree(tree)._trees[0], self._digits), var="L")

    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Shares":
        """The table with values for some of its parameters."""
        system = self._primitive.system.substituted({**values, **named})
        return shares(system, self._nodes if len(self) > 1 else next(iter(self._values)), self._digits)

    def _page(self) -> Page:
        primitive = self._primitive
        system, ratio, loops = (
            primitive.system,
            primitive.ratio(self._nodes),
            self._nodes * primitive.term.loops,
        )
        name = typeset.symbol("γ" if system.normalisation.slope is None else "G")
        whole = Math(f"{name.text}_{loops}", f"{name.latex}_{{{loops}}}")
        is_plain = system.rational_kernel and self._digits is None
        negative, size = typeset.signed(ratio)
        factor = "-" * negative + size
        share = Math(
            f"share = {factor.text} × weight × dΣ[t]/dL at L = 0",
            rf"\text{{share}} = {factor.latex} \times \text{{weight}} \times d\Sigma[t]/dL \,|_{{L=0}}",
        )
        formulas = [(formula, "") for formula in ([] if is_plain else system.formulas)]
        formulas += [(equation.formula(self._s), "(63)" * (self._s == -2)), (share, "")]
        if len(self) == 1:
            amplitude = feynman.amplitude(primitive, next(iter(self._values)), self._digits)
            formulas.append((_in_logs(Math("Σ[t]", r"\Sigma[t]"), amplitude), ""))
        trees, notes = "one of the trees", []
        if self._complete:
            trees = f"the {counted(len(self), 'tree')}"
            notes = [f"The shares sum to {whole.text} = {typeset.number(self._total).text}."]
        notes += ['r.amplitude("[…]") is Σ[t], a polynomial in L = log(q²/μ²).'] * (len(self) > 1)
        table = self._table(Math(f"share of {whole.text}", rf"\text{{share of }} {whole.latex}"))
        title = f"{system.short_name if is_plain else system.name}: {trees} at {counted(loops, 'loop')}"
        return Page(title, formulas, table, notes, 'r["[…]"] is a share')


def weights(request: object, s: Exact) -> Weights:
    tree = one_tree(request)
    return Weights(
        s, {tree: equation.weight(tree, s)} if tree else equation.weights(brackets.listable(request), s)
    )


def shares(system: System, request: object, digits: object) -> Shares:
    primitive, wanted = Primitive.of(system, "trees"), gammas.digits_for(system, digits)
    (s,) = constants.rounded(
        [primitive.s], wanted + 20 if wanted and constants.among([primitive.s]) else None
    )
    constants.require_exact([s])
    if one_tree(request) is None:
        n = brackets.listable(request)
        equation.check_memory(n, n * (n * primitive.bits + 2 * equation.bits([s])))
    return Shares(s, feynman.shares(primitive, weights(request, s)._values, wanted), system, wanted)


@dataclass(frozen=True, repr=False, eq=False)
class Subtraction(Result):
    """BPHZ for a tree or an X_n. `bare` and `counterterm` are series in ε; `renormalised` is one in L."""

    #: The theory. Pickles hold it by this name.
    _kernel: System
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
        x, n, system = self._subject, self._loops, System.of(self._kernel)
        rule = Math(
            "φ(B₊(F)) = φ(F)/P(-nε), at n loops",
            r"\phi(B_+(F)) = \phi(F)/P(-n\epsilon) \text{ at } n \text{ loops}",
        )
        general = Math(
            "1/P(x) = -c B(x), for the term c a^k B(…)",
            r"1/P(x) = -c\,B(x) \text{ for the term } c\,a^k B(\ldots)",
        )
        formulas = [
            *([] if system.rational_kernel else [*system.formulas, *[general] * (system.s is None)]),
            rule,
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
        title = f"{system.short_name}: BPHZ renormalisation of {subject}"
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


def subtraction(system: System, request: object, order: int) -> Subtraction:
    tree = one_tree(request)
    n = len(tree) // 2 if tree else whole(request, "the number of loops", most=10**9)
    phi = bphz.Regularised(bphz.primitive(system, "bphz"), n + 1 + whole(order, "order", 0, 1000))
    parts = phi.tree_parts(tree) if tree else phi.series_parts(n)[-1]
    bare, counterterm = ([simplest(part[i]) for i in range(phi.length)] for part in (parts[-1], parts[0]))
    subject = Math(tree, tree) if tree else Math(f"X_{n}", f"X_{{{n}}}")
    return Subtraction(
        system, subject, n, bare, counterterm, [*map(simplest, bphz.renormalised(parts).coeffs())]
    )
