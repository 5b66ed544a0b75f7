"""The power-series engine. It knows no physics."""

from dsflint.numbers.rings import residue
from dsflint.series.evaluators.confirm import SPARE_PRIMES, failure
from dsflint.series.long_runs.options import Options
from dsflint.series.readable import compute_all, has_pole
from dsflint.series.series import Series, a, leading_terms, rescaled

__all__ = [
    "SPARE_PRIMES",
    "Options",
    "Series",
    "a",
    "compute_all",
    "failure",
    "has_pole",
    "leading_terms",
    "rescaled",
    "residue",
]
