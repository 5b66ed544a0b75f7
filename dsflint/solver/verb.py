"""`solve`: the user's own equations."""

from dsflint.errors import InputError
from dsflint.numbers.exact import Number, rational, whole
from dsflint.results.solution import Solution
from dsflint.series import Options
from dsflint.series.long_runs.options import Evaluator, Executor, Folder
from dsflint.support.expressions import Formulas


def solve(
    equations: Formulas,
    n: int = 10,
    *,
    var: str | None = None,
    mod: int | None = None,
    evaluator: Evaluator | None = None,
    workers: int | None = None,
    executor: Executor = None,
    checkpoint: Folder | None = None,
    memory: Number | None = None,
    **values: Number,
) -> Solution:
    """Your own equations, solved as power series through order n.

    Write one a line, or with semicolons between, as on paper, in LaTeX, or as the OEIS, Mathematica or
    PARI/GP has them; or give a list of sympy's or Sage's equations.
    Initial values are lines such as g(0) = 1. A name with no equation is a parameter, and
    c=2 gives it a value. `r["g"]` is the `Series` named g. The text is never evaluated as Python.
    A linear recurrence, such as a(n) = n*a(n-1) + 1; a(0) = 1, gives its generating function.

    var: the name of the variable, where the text leaves that open; 1/p asks for a series in 1/p
    mod, evaluator, workers, executor, checkpoint, memory: as for series

    >>> solve("2γ = -a + a^2 d/da γ^2/a", 4)["γ"][:5]  # (39)
    [0, -1/2, 1/8, -1/8, 27/128]
    >>> solve("G.f. A(x) satisfies A(x) = x*exp(Sum_{k>=1} A(x^k)/k).", 6)["A"][:7]  # rooted trees
    [0, 1, 1, 2, 4, 9, 20]
    >>> solve("g = a + c*g^2", 3)["g"][3]
    2*c^2
    """
    from dsflint.language import cas
    from dsflint.solver.solving import solution

    n = whole(n, "the order")
    options = Options.of(evaluator, workers, executor, checkpoint, memory)
    var = str(var) if cas.owns(var) else var
    numbers = {name: rational(x, f"the value of {name}") for name, x in values.items()}
    try:
        return solution(cas.equations(equations), var, numbers, n, options, mod)
    except RecursionError:
        raise InputError("the equations are nested too deeply to solve") from None
