"""One request of a verb: some series to some order, exactly or modulo a prime."""

from collections.abc import Sequence
from dataclasses import dataclass

from dsflint.exact import Exact
from dsflint.series.options import Options
from dsflint.series.series import Series, compute_all


@dataclass(frozen=True)
class Job:
    stop: int
    modulus: int | None
    #: What a result should say of how it was confirmed.
    notes: Sequence[str]

    @property
    def modulo(self) -> str:
        """The end of a title."""
        return "" if self.modulus is None else f", modulo {self.modulus}"

    def terms(self, h: Series, start: int) -> list[Exact]:
        return h[start : self.stop]


def run(series: Sequence[Series], stop: int, options: Options, mod: int | None = None) -> Job:
    """Compute the orders below `stop` of all the series, in one run."""
    compute_all(series, stop, options)
    return Job(stop, None, [])
