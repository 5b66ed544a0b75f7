"""The arguments of diff, integrate, sum and the like, in the orders that other systems give them."""

from collections.abc import Sequence
from dataclasses import replace

from dsflint.language import functions
from dsflint.language.tree import TextError, Tree, literal

_ENDLESS = ("oo", "inf", "infinity", "∞")
_EXAMPLES = {
    "diff": "diff(g, x, 2)",
    "integral": "integral(g, x), or Integral g dx",
    "sum": "Sum_{k>=1} x^k, or sum(x^k, k=1..5)",
    "product": "Product_{k>=1} (1 + x^k), or product(1 + x^k, k=1..5)",
    "compose": "compose(f, g)",
    "subst": "subst(f, x, x^2)",
}


def call(name: str, args: Sequence[Tree], column: int) -> Tree:
    """The tree for a function, by its own name, with the arguments that were typed."""
    if name in functions.BINDERS:
        tree = _binder(name, args, column)
        if tree is None:
            raise TextError(f"cannot read the arguments of {name}; write {_EXAMPLES[name]}", column)
        return tree
    if name == "reversion" and len(args) == 2 and args[1].kind == "name":
        args = args[:1]
    count = functions.OF_NUMBERS.get(name, (1,))[0]
    if len(args) != count:
        raise TextError(f"too {'many' if len(args) > count else 'few'} arguments for {name}", args[-1].column)
    return Tree("call", column, tuple(args), name)


def _binder(name: str, args: Sequence[Tree], column: int) -> Tree | None:
    first, *rest = args
    if name == "compose":
        return Tree("at", column, tuple(args)) if len(args) == 2 else None
    if name == "subst":
        fits = len(args) == 3 and rest[0].kind == "name"
        return Tree("at", column, (first, rest[1]), rest[0].name) if fits else None
    if name == "diff" and first.kind != "number":
        return _derivative(first, rest, column)
    if name == "diff":
        return _derivative(first, rest, column) if rest else None
    if name == "integral" and [t.kind for t in rest] in ([], ["name"]):
        return Tree("integral", column, (first,), rest[0].name if rest else "")
    if first.kind == "range" and 1 <= len(rest) <= 2:  # PARI/GP's sum(k=1, n, term)
        return over(name, rest[-1], first.name, [*first.args, *rest[:-1]], column)
    if len(rest) == 1 and rest[0].kind == "range":  # Maple's sum(term, k=1..n)
        return over(name, first, rest[0].name, rest[0].args, column)
    limits = rest[0].args if len(rest) == 1 and rest[0].kind == "list" else rest
    if len(limits) == 3 and limits[0].kind == "name":  # Sum[term, {k, 1, n}], and sum(term, k, 1, n)
        return over(name, first, limits[0].name, limits[1:], column)
    return None


def _derivative(f: Tree, rest: list[Tree], column: int) -> Tree | None:
    rest = [part for t in rest for part in (t.args if t.kind == "list" else [t])]
    if len(rest) == 2 and rest[0].kind == "name" != rest[1].kind:
        operator = Tree("^", column, (Tree("d/", rest[0].column, name=rest[0].name), rest[1]))
        return Tree("apply", column, (operator, f))
    if any(t.kind != "name" for t in rest):
        return None
    for t in rest or [Tree("name", column)]:
        f = Tree("d", t.column, (f if t.name else replace(f, bracket="("),), t.name)
    return f


def over(kind: str, body: Tree, index: str, limits: Sequence[Tree], column: int) -> Tree:
    """A sum, a product or a definite integral, from limits[0] to limits[1] or without end."""
    if len(limits) > 2:
        raise TextError("a range has one start and one end", limits[2].column)
    low, *high = limits
    if high and high[0].kind == "name" and high[0].name.lower() in _ENDLESS:
        high = []
    if kind != "integral" and index and low.kind == "neg" and low.args[0].name.lower() in _ENDLESS:
        # Down from the upper limit, or both ways from 0.
        start = Tree("neg", column, (replace(high[0], bracket="("),)) if high else literal(1, column)
        halves = [Tree(kind, column, (_mirrored(body, index), start), index)]
        halves += [] if high else [Tree(kind, column, (body, literal(0, column)), index)]
        return Tree("+" if kind == "sum" else "*", column, tuple(reversed(halves)), bracket="(")
    if kind != "integral":
        if not index:
            raise TextError(f"name the index, as in {_EXAMPLES[kind]}", low.column)
        return Tree(kind, column, (body, low, *high), index)
    if low.value != 0 or not high:
        raise TextError("an integral must run from 0 to a series, such as the variable", low.column)
    plain = high[0] == Tree("name", column, name=index)
    return Tree(kind, column, (body,) if plain else (body, *high), index)


def _mirrored(tree: Tree, index: str) -> Tree:
    """With the index negated."""
    if tree.kind == "name" and tree.name == index:
        return Tree("neg", tree.column, (tree,), bracket="(")
    kind = "*" if tree.kind == "beside" and tree.args[0].name == index else tree.kind
    return replace(tree, kind=kind, args=tuple(_mirrored(t, index) for t in tree.args))
