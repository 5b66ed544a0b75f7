"""Series in 1/p: equations in p are rewritten in t = 1/p, for which d/dp = −t² d/dt."""

from dsflint.language.tree import TextError, Tree, literal

_OF_POWERS = ("borel", "laplace", "reversion")


def inverted(side: Tree, old: str, new: str) -> Tree:
    """A tree that has been read, with 1/`new` for the variable `old`."""

    def change(tree: Tree) -> Tree:
        def node(kind: str, *args: Tree) -> Tree:
            return Tree(kind, tree.column, args)

        t = Tree("name", tree.column, name=new)
        reciprocal, square = node("*", literal(1, 0), node("inv", t)), node("^", t, literal(2, 0))
        if tree.kind == "name" and tree.name == old:
            return reciprocal
        if tree.kind == "*":  # x/(1/t) is x t
            factors = [t if x == node("inv", reciprocal) else x for x in tree.args]
            return t if factors == [literal(1, 0), t] else node("*", *factors)
        if tree.kind in ("d", "d/"):
            return node("*", node("neg", square), tree)
        if tree.kind == "θ" or tree.name == "theta":
            return node("neg", tree)
        if tree.kind == "at" and tree.args[1] == reciprocal:
            return tree.args[0]
        if tree.kind in ("at", "integral") or (tree.kind == "call" and tree.name in _OF_POWERS):
            raise TextError(f"this has no meaning for a series in 1/{old}", tree.column)
        return tree

    return side.rewritten(change)
