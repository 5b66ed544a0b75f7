"""`solve`: the user's own equations."""

from dsflint.errors import InputError
from dsflint.numbers.exact import Number, whole
from dsflint.results.solution import Solution
from dsflint.series import Options, Series, request
from dsflint.series.long_runs.options import Evaluator, Executor, Folder
from dsflint.solver.system import System


def solve(
    equations: str,
    n: int = 10,
    *,
    var: str = "a",
    mod: int | None = None,
    evaluator: Evaluator | None = None,
    workers: int | None = None,
    executor: Executor = None,
    checkpoint: Folder | None = None,
    memory: Number | None = None,
) -> Solution:
    """Your own equations, solved as power series through order n.

    Write one a line, or with semicolons between. Every name but the variable is an unknown, with
    constant term 0 unless a line such as g(0) = 1 gives another. `r["g"]` is the `Series` named g.
    The text is parsed, and never evaluated as Python.

    var: the name of the variable
    mod, evaluator, workers, executor, checkpoint, memory: as for series

    The paper's (39), and the tangent:

    >>> solve("2γ = -a + a^2 d/da (γ^2/a)", 4)["γ"][:5]
    [0, -1/2, 1/8, -1/8, 27/128]
    >>> solve("y' = 1 + y^2", 7, var="x")["y"]
    x + 1/3*x^3 + 2/15*x^5 + 17/315*x^7 + 62/2835*x^9 + 1382/155925*x^11 + O(x^12)
    """
    n = whole(n, "the order")
    options = Options.of(evaluator, workers, executor, checkpoint, memory)
    try:
        system = System(equations, var)
        series = system.solve()
        formulas, notes = system.formulas(), system.notes()
    except RecursionError:
        raise InputError("the equations are nested too deeply to solve") from None
    job = request.run(list(series.values()), n + 1, options, mod)
    if mod is not None:
        series = {name: Series(job.terms(h, 0), n + 1, system.variable) for name, h in series.items()}
    title = f"{', '.join(series)} through order {system.variable}^{n}{job.modulo}"
    return Solution(
        series, system.main(), system.variable, range(n + 1), title, formulas, [*notes, *job.notes]
    )
