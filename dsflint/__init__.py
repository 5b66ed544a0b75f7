"""Exact solutions of Dyson-Schwinger equations, after Broadhurst and Kreimer, hep-th/0012146.

>>> import dsflint
>>> dsflint.yukawa.series(6)[1:]
[1, 1, 4, 27, 248, 2830]
"""

from dsflint import pickles as pickles
from dsflint.analysis.verbs import growth, guess, plot, resum, stokes, transseries, value
from dsflint.errors import InputError, PrecisionError, SolveError
from dsflint.numbers.symbols.symbolic import parameter
from dsflint.results.loaded import load
from dsflint.series import Series, a
from dsflint.solver.verb import solve
from dsflint.support.cache import clear_cache
from dsflint.theory import Theory, scalar, wess_zumino, yukawa
from dsflint.theory.hopf import trees
from dsflint.theory.published import paper

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "PrecisionError",
    "Series",
    "SolveError",
    "Theory",
    "a",
    "clear_cache",
    "growth",
    "guess",
    "load",
    "paper",
    "parameter",
    "plot",
    "resum",
    "scalar",
    "solve",
    "stokes",
    "transseries",
    "trees",
    "value",
    "wess_zumino",
    "yukawa",
]


def load_ipython_extension(shell: object) -> None:
    """Called by `%load_ext dsflint`."""
    import importlib

    importlib.import_module("dsflint_magics.ipython").register(shell)
