"""The verbs of sections 1 to 3.1."""

from typing import Literal

from dsflint.exact import Number
from dsflint.perturbative import forms
from dsflint.results.coefficients import Coefficients
from dsflint.series.options import Evaluator, Executor, Folder, Options
from dsflint.theory.base import Verbs


class PerturbativeVerbs(Verbs):
    def series(
        self,
        n: int = 10,
        *,
        form: Literal["conv", "chain", "operator"] | None = None,
        mod: int | None = None,
        evaluator: Evaluator | None = None,
        workers: int | None = None,
        executor: Executor = None,
        checkpoint: Folder | None = None,
        memory: Number | None = None,
    ) -> Coefficients:
        """The coefficients G_1 … G_n of the anomalous dimension.

        γ = p Σ G_n (−a/p²)ⁿ with p = P′(0), as in (2) and (4). `r[n]` is G_n and `r.gamma` is γ(a).

        form: the equation to solve: conv (39), chain (53) or operator (60)
        mod: a prime, to get the G_n modulo it
        evaluator: force flint or fast; the result is the same
        workers: the most threads to use
        executor: a concurrent.futures executor or a Dask Client to run on
        checkpoint: a folder that keeps finished work, from which the same call resumes
        memory: the GB that may be used, in place of what the machine reports

        >>> import dsflint
        >>> dsflint.scalar.series(4)[1:]
        [1, 11, 376, 20241]
        """
        options = Options.of(evaluator, workers, executor, checkpoint, memory)
        return forms.series(self._kernel, n, form, mod, options)
