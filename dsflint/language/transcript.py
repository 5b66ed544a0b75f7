"""A tree that has been read, as text and as LaTeX, so that its author can see how it was understood.

The text leaves nothing to a convention, and reads back as the same formula.
"""

import re
from collections.abc import Collection, Sequence

from dsflint.display import typeset
from dsflint.display.typeset import Math, joined
from dsflint.language.functions import spelled
from dsflint.language.reading import base_name, is_operator
from dsflint.language.tree import Tree

_LOOSE = ("+", "neg")
_COMPOUND = (*_LOOSE, "*", "^", "fraction", "sum", "product", "integral", "apply", "d/")
_BIG = {"sum": ("Sum", r"\sum"), "product": ("Product", r"\prod")}
_NAMES = {
    "theta": ("θ", r"\theta"),
    "gamma": ("Γ", r"\Gamma"),
    "zeta": ("ζ", r"\zeta"),
    "sigma": ("sigma", r"\sigma"),
    "lambertw": ("LambertW", r"\operatorname{W}"),
}
_WIDTH = 10**6


def equation(sides: Sequence[Tree], variable: str, unknowns: Collection[str] = ()) -> Math:
    """The sides, with = between them."""
    return joined([_Writer(variable, unknowns).write(side) for side in sides], " = ")


class _Writer:
    def __init__(self, variable: str, unknowns: Collection[str]) -> None:
        self.x, self.unknowns = typeset.symbol(variable), unknowns

    def write(self, tree: Tree, bracket: Collection[str] = ()) -> Math:
        fraction = tree.value is not None and tree.value.q != 1
        found = self._write(tree)
        return found.bracketed() if ("fraction" if fraction else tree.kind) in bracket else found

    def _write(self, tree: Tree) -> Math:
        args, x = tree.args, self.x
        match tree.kind:
            case "number":
                return typeset.number(tree.value or 0, _WIDTH)
            case "name":
                return typeset.symbol(tree.name)
            case "θ":
                return Math("θ", r"\theta")
            case "d/":
                return Math(f"d/d{x.text}", rf"\frac{{d}}{{d{x.latex}}}")
            case "+":
                terms = joined([self.write(t, ("+", "sum", "product")) for t in args], " + ")
                return Math(terms.text.replace("+ -", "- "), terms.latex.replace("+ -", "- "))
            case "neg":
                inner = self.write(args[0], (*_LOOSE, "apply", "sum", "product"))
                inner = inner.bracketed() if inner.text.startswith("-") else inner
                return "-" + inner
            case "*":
                return self._product(tree)
            case "^":
                base, exponent = self.write(args[0], _COMPOUND), self.write(args[1])
                plain = re.fullmatch(r"\w+", exponent.text)
                text = f"{base.text}^{exponent.text if plain else exponent.bracketed().text}"
                return Math(text, f"{{{base.latex}}}^{{{exponent.latex}}}")
            case "d":
                inner = (
                    self.write(args[0])
                    if base_name(tree) in self.unknowns
                    else Math.bracketed(self.write(args[0]))
                )
                return inner + "'"
            case "at":
                return self._composition(*args)
            case "apply":
                return joined([Math.bracketed(self.write(t)) for t in args], " ", r"\,")
            case "integral":
                inner = self.write(args[0], _LOOSE)
                return Math(f"integral({self.write(args[0]).text})", rf"\int {inner.latex}\,d{x.latex}")
            case "sum" | "product":
                return self._big(tree)
        return self._call(tree)

    def _product(self, tree: Tree) -> Math:
        text, above, below = "", [], []
        first, *rest = tree.args
        is_numerator = all(t.kind == "inv" for t in rest) and all(t.kind != "inv" for t in first.args)
        for i, factor in enumerate((*first.args, *rest) if first.kind == "*" and is_numerator else tree.args):
            if factor.kind == "inv":
                text += "/" + self.write(factor.args[0], {*_COMPOUND} - {"^"}).text
                below.append(factor.args[0])
            else:
                shown = self.write(factor, {*_COMPOUND} - {"^", "d/", "integral", *["neg"] * (not i)})
                text += "*" * bool(i) + shown.text
                above.append(factor)
        if not below:
            return Math(text, self._row(above, False))
        if is_operator(tree):  # the order of its factors matters
            return Math(text, rf"\frac{{1}}{{{self._row(below, True)}}}\," + self._row(above, False))
        return Math(text, rf"\frac{{{self._row(above, True)}}}{{{self._row(below, True)}}}")

    def _row(self, factors: list[Tree], in_fraction: bool) -> str:
        if in_fraction and len(factors) == 1:
            return self.write(factors[0]).latex
        latex, closed = "", ("+", "sum", "product", "apply", "integral")
        for i, factor in enumerate(factors):
            shown = self.write(factor, (*closed, *["neg"] * bool(i))).latex
            name = base_name(factors[i - 1])
            is_plain = name in ("", self.x.text, *factor.names()) and name not in self.unknowns
            looks_applied = not is_plain and shown.startswith((r"\left(", r"{\left("))
            sign = r" \cdot " if looks_applied or re.match(r"\{*(\d|\\frac\{\d)", shown) else r"\,"
            latex += sign * bool(i) + shown
        return latex

    def _composition(self, f: Tree, g: Tree) -> Math:
        inner, names = self.write(g), g.names()
        plain = any(t.kind == "at" for t in g.walk()) or not any(name in self.unknowns for name in names)
        outer = self.write(f)
        if plain and base_name(f) in self.unknowns:
            return Math(f"{outer.text}({inner.text})", rf"{outer.latex}\!\left({inner.latex}\right)")
        latex = rf"\left.{outer.bracketed().latex}\right|_{{{self.x.latex} \to {inner.latex}}}"
        return Math(f"compose({outer.text}, {inner.text})", latex)

    def _big(self, tree: Tree) -> Math:
        (word, sign), k = _BIG[tree.kind], typeset.symbol(tree.name)
        body, first = self.write(tree.args[0]), tree.args[1]
        low, *high = map(self.write, first.args if first.kind == "divisors" else tree.args[1:])
        if first.kind == "divisors":
            text, latex = f"{k.text}|{low.text}", rf"{k.latex} \mid {low.latex}}}"
        elif high:
            text, latex = (
                f"{k.text}={low.text}..{high[0].text}",
                f"{k.latex}={low.latex}}}^{{{high[0].latex}}}",
            )
        else:
            text, latex = f"{k.text}>={low.text}", rf"{k.latex} \ge {low.latex}}}"
        return Math(
            f"{word}_{{{text}}} ({body.text})", f"{sign}_{{{latex} {self.write(tree.args[0], _LOOSE).latex}"
        )

    def _call(self, tree: Tree) -> Math:
        args = [self.write(t) for t in tree.args]
        inner = Math.bracketed(joined(args, ", "))
        if tree.name == "factorial":
            n = self.write(tree.args[0], (*_COMPOUND, "call"))
            return n + "!"
        own = rf"\operatorname{{{tree.name}}}" if spelled(tree.name) else typeset.symbol(tree.name).latex
        name, latex = _NAMES.get(tree.name, (tree.name, own))
        special = {"sqrt": r"\sqrt", "binomial": r"\binom"}
        if name in special:
            return Math(name + inner.text, special[name] + "".join(f"{{{x.latex}}}" for x in args))
        return Math(name + inner.text, latex + inner.latex)
