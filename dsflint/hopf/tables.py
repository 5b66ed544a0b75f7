"""What the `trees` and `bphz` verbs return."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from flint import fmpz

from dsflint.display import typeset
from dsflint.display.page import Cell, Page, Table
from dsflint.display.typeset import Math
from dsflint.errors import InputError
from dsflint.expansion import constants
from dsflint.hopf import bphz, brackets, cuts, drawing, elements, equation, feynman
from dsflint.hopf.decorations import Decorations
from dsflint.hopf.elements import Tree
from dsflint.numbers import kinds
from dsflint.numbers.exact import Exact, counted, simplest, whole
from dsflint.numbers.ordinary import ordinary
from dsflint.physics.model.system import System
from dsflint.physics.perturbative import gammas
from dsflint.results.base import Result
from dsflint.results.own_letter import lettered
from dsflint.results.values import NO_VALUES, Assignment, Values
from dsflint.series import Series, leading_terms

_SHOWN_TERMS = 6


def one_tree(request: object) -> str | None:
    """The tree that was asked for, or None if the request is a number of nodes."""
    if isinstance(request, str) and not set(request) & set("[]()"):
        return None
    return Tree(request)._trees[0] if isinstance(request, str | list | elements.Element) else None  # type: ignore[arg-type]


def _undecorated(tree: Tree | str) -> str:
    (name,) = Tree(tree)._trees
    if name.strip("[]"):
        raise InputError(f"{name} is decorated, so its weight depends on a theory; name one, as in: t trees")
    return name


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

    def _own(self, tree: Tree | str) -> str:
        return _undecorated(tree)

    def _weight(self, tree: str) -> Exact:
        return equation.weight(tree, self._s)

    def weight(self, tree: Tree | str) -> Exact:
        """The coefficient of a tree in X."""
        return ordinary(self._weight(self._own(tree)))

    def _absence(self, tree: str) -> str:
        """What to say of a tree that is not in this table."""
        size = counted(self._nodes, "node")
        held = f"the trees with {size}" if self._complete else f"{next(iter(self))} alone"
        return f"{tree}, with {counted(brackets.nodes([tree]), 'node')}, is not here: this table has {held}"

    def __getitem__(self, tree: Tree | str) -> Exact:
        if (name := self._own(tree)) not in self._values:
            raise InputError(self._absence(name))
        return ordinary(self._values[name])

    def __contains__(self, tree: Tree | str) -> bool:
        name = Tree(tree)._trees[0]
        try:
            return self._own(name) in self._values
        except InputError:  # a tree of some other theory
            return False

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Tree]:
        return map(elements.tree, self._values)

    def items(self) -> Iterator[tuple[Tree, Exact]]:
        """Each tree with `r[tree]`."""
        return zip(self, map(ordinary, self._values.values()), strict=True)

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Weights":
        """The weights with values for some of the parameters in s."""
        given = Values({**values, **named}, kinds.parameters([self._s]))
        return Weights(
            given([self._s])[0], dict(zip(self._values, given(self._values.values()), strict=True))
        )

    @property
    def _nodes(self) -> int:
        return brackets.nodes([next(iter(self._values))])

    @property
    def _complete(self) -> bool:
        return len(self) == brackets.counts(self._nodes)[-1]

    def _table(self, *more: Math) -> Table:
        names, width = list(self._values), max(map(len, self._values), default=0)

        def row(i: int) -> list[Cell]:
            tree = names[i]
            is_ladder = "[" not in tree[tree.index("]") :]
            is_bush = len(brackets.children(tree)) == brackets.nodes([tree]) - 1
            mark = " and ".join(["rainbow"] * is_ladder + ["chain"] * is_bush)
            weight = [self._weight(tree)] if more else []
            return [drawing.Picture(tree, width), *weight, self._values[tree], mark]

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
    """Trees with n loops. `r[tree]` is a tree's share of what `series` shows; `r.total` is their sum."""

    #: The theory. Pickles hold it by this name.
    _kernel: System
    _digits: int | None = None
    #: For decorated trees, which have no `_s`: their loops, and the number of their Green function.
    _loops: int | None = None
    _green: int = 0

    @cached_property
    def _theory(self) -> Decorations:
        return Decorations(System.of(self._kernel))

    def __getstate__(self) -> dict[str, object]:
        return {name: x for name, x in vars(self).items() if name != "_theory"}

    @property
    def _complete(self) -> bool:
        if self._loops is None:
            return super()._complete
        is_listed = self._loops <= brackets.MOST_NODES and all(map(self._weight, list(self._values)[:1]))
        return is_listed and len(self) == self._theory.count(self._green, self._loops)

    def _own(self, tree: Tree | str) -> str:
        return self._theory.own(Tree(tree)._trees[0])

    def _weight(self, tree: str) -> Exact:
        return super()._weight(tree) if self._loops is None else simplest(self._theory.weight(tree))

    def _absence(self, tree: str) -> str:
        if self._loops is None or not self._complete:
            return super()._absence(tree)
        theory = self._theory
        its = theory.x_name(theory.root(tree), theory.loops((tree,))).text
        ours = theory.x_name(self._green, self._loops).text
        return f"{tree} has the weight {self._weight(tree)} in {its}, and this table has the trees of {ours}"

    def amplitude(self, tree: Tree | str) -> Series:
        """The renormalised self-energy of any one tree, without its weight and aⁿ: a polynomial in L."""
        return Series(feynman.amplitude(self._theory, self._own(tree), self._digits), var="L")

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Shares":
        """The table with values for some of its parameters."""
        system = System.of(self._kernel).substituted({**values, **named})
        loops = self._loops or self._nodes * self._theory.step
        n, left = divmod(loops, Decorations(system).step)  # a value of 0 may leave one primitive
        if left and self._complete:
            raise InputError(f"with these values no tree has {counted(loops, 'loop')}")
        request = n if self._complete else next(iter(self._values))
        return shares(system, request, self._digits, system.greens[self._green])

    def _page(self) -> Page:
        theory, n = self._theory, self._loops or self._nodes
        system, ratio, loops = theory.system, theory.ratio(n), n * theory.step
        name = typeset.symbol("γ" if system.normalisation.slope is None else "G")
        whole = theory.order_name(name, self._green, loops)
        is_plain = system.rational_kernel and self._digits is None
        negative, size = typeset.signed(ratio)
        factor = "-" * negative + size
        share = Math(
            f"share = {factor.text} × weight × dΣ[t]/dL at L = 0",
            rf"\text{{share}} = {factor.latex} \times \text{{weight}} \times d\Sigma[t]/dL \,|_{{L=0}}",
        )
        formulas = [(formula, "") for formula in ([] if is_plain else system.formulas)]
        if theory.plain:
            formulas += [(equation.formula(self._s), "(63)" * (self._s == -2)), (share, "")]
        else:
            formulas += [(f, "") for f in (*map(theory.formula, range(len(system.greens))), share)]
        if len(self) == 1:
            amplitude = feynman.amplitude(theory, next(iter(self._values)), self._digits)
            formulas.append((_in_logs(Math("Σ[t]", r"\Sigma[t]"), amplitude), ""))
        trees, notes = "one of the trees", []
        if self._complete:
            trees = f"the {counted(len(self), 'tree')}"
            notes = [f"The shares sum to {whole.text} = {typeset.number(self._total).text}."]
        notes += ['r.amplitude("[…]") is Σ[t], a polynomial in L = log(q²/μ²).'] * (len(self) > 1)
        notes += ["A number on an edge is its insertion place, if not the first."] * (theory.places > 1)
        notes += ["green= chooses the Green function."] * (len(system.greens) > 1 and self._complete)
        table = self._table(Math(f"share of {whole.text}", rf"\text{{share of }} {whole.latex}"))
        title = f"{system.short_name if is_plain else system.name}: {trees} at {counted(loops, 'loop')}"
        return Page(title, formulas, table, notes, 'r["[…]"] is a share')


def weights(request: object, s: Exact) -> Weights:
    if tree := one_tree(request):
        return Weights(s, {tree: equation.weight(_undecorated(tree), s)})
    return Weights(s, equation.weights(brackets.listable(request), s))


def _subject(theory: Decorations, request: object, green: object) -> tuple[str | None, int]:
    """The tree that was asked for, if it was one, and the number of the Green function."""
    r = theory.green(green)
    if (tree := one_tree(request)) is None:
        return None, r
    root = theory.root(tree := theory.own(tree))
    if green is not None and root != r:
        raise InputError(f"{tree} is a tree of {theory.system.greens[root]}, not of {green}")
    return tree, root


def shares(system: System, request: object, digits: object, green: object = None) -> Shares:
    theory, wanted = Decorations(system), gammas.digits_for(system, digits)
    tree, r = _subject(theory, request, green)
    if wanted is None:
        constants.require_exact(theory.exponents)
    elif theory.plain and constants.among([theory.s]):
        (theory.s,) = constants.rounded([theory.s], wanted + 20)
    n = theory.loops((tree,)) if tree else theory.listable(request, [r])
    nodes = brackets.nodes([tree]) if tree else max(1, n // theory.fewest)
    count = nodes if tree else theory.count(r, n)
    equation.check_memory(0 if tree else count, nodes * (nodes * theory.bits + 2 * theory.exponent_bits))
    feynman.require_time(theory, nodes, count, wanted)
    found = feynman.shares(theory, {tree: theory.weight(tree)} if tree else theory.weights(r, n), wanted)
    return Shares(theory.s, found, system, wanted, None if theory.plain else n, r)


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

    @lettered
    def subs(self, values: Assignment = NO_VALUES, /, **named: object) -> "Subtraction":
        """The result with values for some of its parameters."""
        system = System.of(self._kernel)
        given = Values({**values, **named}, system.parameters)
        bare, counterterm, renormalised = map(given, (self._bare, self._counterterm, self._renormalised))
        return Subtraction(
            system.substituted(given.values), self._subject, self._loops, bare, counterterm, renormalised
        )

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
        x, system = self._subject, System.of(self._kernel)
        rule = Math(
            "φ(B₊(F)) = φ(F)/P(-nε), at n loops",
            r"\phi(B_+(F)) = \phi(F)/P(-n\epsilon) \text{ at } n \text{ loops}",
        )
        general = Math(
            "1/P(x) = -c B(x), for the term c a^k B(…)",
            r"1/P(x) = -c\,B(x) \text{ for the term } c\,a^k B(\ldots)",
        )
        decorated = Math(
            "φ(B[F_1|…|F_m]) = -c B(x_1, …, x_m) φ(F_1)…φ(F_m) for the term c a^k B(…), "
            "at x_i = -(n_i + k/m) ε, with n_i loops in F_i",
            r"\phi(B[F_1|\ldots|F_m]) = -c\,B(x_1, \ldots, x_m) \prod_i \phi(F_i) \text{ for the term } "
            r"c\,a^k B(\ldots),\quad x_i = -(n_i + k/m)\,\epsilon \text{ with } n_i \text{ loops in } F_i",
        )
        is_tree, nodes = x.text.endswith("]"), brackets.nodes([x.text])
        rules = [general] * (not system.rational_kernel and system.s is None) + [rule]
        formulas = [
            *([] if system.rational_kernel else system.formulas),
            *(rules if Decorations(system).plain else [decorated]),
            Math(
                "Σ = lim φ∘(S ⋆ Θ), as ε → 0, where Θ = exp(-εLY)",
                r"\Sigma = \lim_{\epsilon \to 0} \phi \circ (S \star \Theta_{-\epsilon L})",
            ),
        ]
        if is_tree and nodes <= 5:
            terms = cuts.antipode((x.text,))
            s = elements.element(terms)._math()
            antipode = Math(f"S({x.text}) = {s.text}", f"S({x.latex}) = {s.latex}")
            formulas.append(drawing.illustrated(antipode, {tree for forest in terms for tree in forest}))
        found = (
            ("φ", r"\phi", self.bare),
            ("φ∘S", r"\phi \circ S", self.counterterm),
            ("Σ", r"\Sigma", self.renormalised),
        )
        for text, latex, series in found:
            first = leading_terms(series, _SHOWN_TERMS)
            value = Math(f"{text}({x.text}) = {first.text}", f"{latex}({x.latex}) = {first.latex}")
            formulas.append(drawing.illustrated(value, [x.text]) if is_tree else value)
        notes = [
            "φ is the bare value, φ∘S the counterterm, and Σ the renormalised value, "
            "in which every pole in ε has cancelled."
        ]
        if len(self._bare) > _SHOWN_TERMS:
            notes.append("Abridged: r.bare, r.counterterm and r.renormalised are whole.")
        subject = f"a tree with {counted(nodes, 'node')}" if is_tree else x.text
        title = f"{system.short_name}: BPHZ renormalisation of {subject}"
        return Page(title, [(formula, "") for formula in formulas], notes=notes)

    def _whole_page(self) -> Page:
        n, page = self._loops, self._page()
        columns = (("φ", self._bare, -n), ("φ∘S", self._counterterm, -n), ("Σ", self._renormalised[1:], 1))
        rows: list[list[Cell]] = [
            [name, k, c] for name, terms, first in columns for k, c in enumerate(terms, start=first)
        ]
        notes = [page.notes[0], "The rows are the coefficients of ε^k in φ and φ∘S, and of L^k in Σ."]
        return replace(page, table=Table.of(["in", "k", "coefficient"], rows), notes=notes)


def subtraction(system: System, request: object, order: int, digits: object, green: object) -> Subtraction:
    theory, wanted = Decorations(system), gammas.digits_for(system, digits)
    tree, r = _subject(theory, request, green)
    n = theory.loops((tree,)) if tree else whole(request, "the number of loops", most=10**9)
    phi = bphz.Regularised(theory, n + 1 + whole(order, "order", 0, 1000))
    if wanted is None:
        constants.require_exact([*theory.samples, *theory.exponents])
    parts = phi.tree_parts(tree) if tree else phi.series_parts(n)[-1][r]
    bare, counterterm = ([part[i] for i in range(phi.length)] for part in (parts[-1], parts[0]))
    exact = bare, counterterm, bphz.renormalised(parts).coeffs()
    rows = [constants.rounded(map(simplest, row), wanted) for row in exact]
    constants.require_exact(c for row in rows for c in row)
    return Subtraction(system, drawing.as_math(tree) if tree else theory.x_name(r, n), n, *rows)
