"""A parsed equation in LaTeX, so that its author can see how it was understood."""

import re
from collections.abc import Callable

from dsflint.display import typeset
from dsflint.language.syntax import Tree


def to_latex(equation: Tree, resolve: Callable[[Tree], Tree]) -> str:
    """`resolve` turns x(y) into a product, where it is one."""

    def latex(tree: Tree, bracket: tuple[str, ...] = ()) -> str:
        tree = resolve(tree)
        args, loose = tree.args, ("+", "neg")
        if tree.kind in bracket:
            return rf"\left({latex(tree)}\right)"
        match tree.kind:
            case "number":
                return typeset.number(tree.value or 0).latex
            case "name":
                return typeset.symbol(tree.name).latex
            case "=":
                return " = ".join(map(latex, args))
            case "+":
                return " + ".join(latex(arg, ("+",)) for arg in args).replace("+ -", "- ")
            case "neg":
                return "-" + latex(args[0], loose)
            case "*":
                above = [arg for arg in args if arg.kind != "inv"]
                below = [arg.args[0] for arg in args if arg.kind == "inv"]
                top, bottom = (product(part, bool(below)) for part in (above, below))
                return rf"\frac{{{top}}}{{{bottom}}}" if below else top
            case "^":
                return f"{{{latex(args[0], (*loose, '*', '^', 'd'))}}}^{{{latex(args[1])}}}"
            case "d":
                return latex(args[0], (*loose, "*", "^", "number")) + "'"
            case "beside":
                return rf"{latex(args[0])}\!\left({latex(args[1])}\right)"
        name = r"\theta" if tree.name in ("θ", "theta") else rf"\operatorname{{{tree.name}}}"
        return rf"{name}\left({', '.join(map(latex, args))}\right)"

    def product(factors: list[Tree], in_fraction: bool) -> str:
        text = latex(factors[0], () if in_fraction and len(factors) == 1 else ("+",)) if factors else ""
        for factor in factors[1:]:
            shown = latex(factor, ("+", "neg"))
            text += (r" \cdot " if re.match(r"\{*(\d|\\frac)", shown) else r"\,") + shown
        return text

    return latex(equation)
