"""The power-series engine. It knows no physics."""

from dsflint.series.long_runs.options import Options
from dsflint.series.series import Series, a, compute_all

__all__ = ["Options", "Series", "a", "compute_all"]
