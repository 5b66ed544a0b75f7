"""Rooted trees: their shares of G_n against the series, and their Hopf operations against kauri."""

import sys

from harness import compare, heading, seconds

import dsflint
from dsflint import hopf


def forget_kauri() -> None:
    """Empty kauri's caches, as `seconds` does ours."""
    for name, module in list(sys.modules.items()):
        if name.startswith("kauri"):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()
                elif type(value).__name__ == "Map":
                    value._cache.clear()


def against_kauri(name: str) -> None:
    import kauri

    ours, theirs = list(hopf.X(9)), list(kauri.trees_of_order(9))
    assert len(ours) == len(theirs)

    def peer() -> object:
        forget_kauri()
        return [getattr(kauri.bck, name)(t) for t in theirs]

    time = seconds(lambda: [getattr(hopf, name)(t) for t in ours])
    compare(f"{name}s of all {len(ours)} trees with 9 nodes", time, "kauri", seconds(peer))


def main() -> None:
    heading("Rooted trees")
    scalar = dsflint.scalar
    g = scalar.series(2000)  # this also loads the compiled evaluator, which is not to be timed
    tables = [scalar.trees(n) for n in range(1, 13)]
    assert [r.total for r in tables] == g[1:13] and scalar.series(30, form="bphz")[:] == g[1:31]
    series = seconds(lambda: scalar.series(2000))
    shares = seconds(lambda: [scalar.trees(n).total for n in range(1, 13)])
    job = f"all {sum(map(len, tables)):,} trees to 12 loops, with their shares"
    compare(job, shares, "`%ds scalar 2000`", series)
    against_kauri("coproduct")
    against_kauri("antipode")
    triple = seconds(lambda: scalar.series(30, form="bphz"))
    compare("`%ds scalar 30`", seconds(lambda: scalar.series(30)), "the same by BPHZ", triple)
    two = dsflint.Theory.from_equations(
        "G = 1 - a B(1/G) - a^2 C(1/G^3); B(x) = 1/(x (x+1)); C(x) = 1/(x (x+2))"
    )
    decorated = [two.trees(n) for n in range(1, 12)]
    assert [r.total for r in decorated] == two.series(11)[1:]
    job = f"all {sum(map(len, decorated)):,} trees of two primitives to 11 loops"
    compare(job, seconds(lambda: [two.trees(n).total for n in range(1, 12)]), "the undecorated ones", shares)


if __name__ == "__main__":
    main()
