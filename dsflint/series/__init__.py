"""The power-series engine. It knows no physics."""

from dsflint.series.long_runs.options import Options
from dsflint.series.series import Series, a, compute_all, has_pole, leading_terms, rescaled

__all__ = ["Options", "Series", "a", "compute_all", "has_pole", "leading_terms", "rescaled"]
